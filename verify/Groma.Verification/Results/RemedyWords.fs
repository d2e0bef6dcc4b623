/// Sentences from remedies.
module internal Groma.Verification.RemedyWords

let ofStep (next: NextStep) : string =
    match next with
    | NextStep.AddLevels count -> if count = 1 then "Add a finer level." else $"Add {count} finer levels."
    | NextStep.AddFinerLevel -> "Add a finer level, to see where the order settles."
    | NextStep.StayAboveRoundOff ->
        "A finer level would be round-off, so add levels between or before these, or take a harder problem."
    | NextStep.PrintMoreDigits -> "Print more digits."
    | NextStep.ClaimWhatIsShown -> "If that is enough, claim it."
    | NextStep.DeclareRoundOff ->
        "If what lies below is round-off, leave it out; if not, look for an error that is not being refined."
    | NextStep.LowerFloor -> "Lower the floor: compute in float64, with a tight tolerance. Or take a harder problem."
    | NextStep.CheckZeros -> "Check that the finest levels were computed, and not compared with themselves."
    | NextStep.FindOtherTerm ->
        "Look for a term of that order: in the scheme, in the data's smoothness, or in how the error is measured."
    | NextStep.FindUnrefinedError ->
        "Look for an error that is not being refined: a fixed step, a solver's tolerance, or the reference's own error."
    | NextStep.FindGrowth ->
        "If the error levels off, the solver and the reference solve different problems; if it grows, look for an instability."
    | NextStep.FindInexactness -> "Look for a term that the scheme does not solve exactly, or a solver's tolerance."
    | NextStep.FindNotFinite -> "Look at the first level that has no finite value: it diverged, or was not computed."
    | NextStep.MeasureNorm ->
        "Add finer levels. If it is a single value, measure a norm too, in which errors cannot cancel."
    | NextStep.InspectSetUp -> "Look at how the solver sets up: this failed before the first step."
    | NextStep.InspectStep(step, true) ->
        $"Look at what the solver does in step {step}: no check had found fault with it before."
    | NextStep.InspectStep(step, false) ->
        $"Look at what the solver does up to step {step}; store every step to find the first wrong one."
    | NextStep.CompareFirstFrame ->
        "Compare the solver's first frame with the case's data: the smoothing, the nodes i/N, and the index order [j, i]."
    | NextStep.CompareClock -> "Compare the solver's times and applied stress with the case's."
    | NextStep.MendDensities -> "Make both initial densities nonnegative: the slope of ρ in x1 must stay above −L."
    | NextStep.ShortenSteps -> "Take shorter steps."
    | NextStep.ReviewOwnCheck ->
        "Either the claim is false here, or it leaves out round-off. To allow for that, use <= or >= in a condition, and Observation.NodeTolerance in a script."
    | NextStep.WaiveOrChangeScheme ->
        "That is no fault of the solver. If you need them, take a scheme that promises them."
    | NextStep.RunByHand -> "Run the solver by hand on this case, and mend what stops it."
    | NextStep.AddCheck -> "Give it a check that applies and has something to compare."
    | NextStep.LetChecksDecide -> "Mend what the undecided check names, and run it again."
    | NextStep.ReviewClaim ->
        "Either the claim is false here, or what it measures is wrong: check that value a second way."
    | NextStep.MeetPremise -> "Meet the premise first: until then, the other claims show nothing."
    | NextStep.AddClaim -> "Add a table or a finding that can fail. To only look, use Study.exploring."
    | NextStep.MendCrash -> "Mend what that message names, and run it again."
    | NextStep.Said text -> text

let private ofShown (flag: string option) (shown: Shown) =
    let holding =
        match flag with
        | Some given -> $", so {given} holds"
        | None -> ""

    match shown with
    | Shown.LowerBound order -> $"The numbers show order {Text.exact order} or more{holding}."
    | Shown.Exact -> $"The numbers are all round-off{holding}."
    | Shown.OrderDownTo(order, size, _) -> $"The numbers show order {Text.digits 2 order} down to {Text.digits 2 size}."
    | Shown.OtherOrder order -> $"The numbers show order {Text.digits 3 order}."
    | Shown.Trend orders -> $"The finest orders are {Text.list (List.map (Text.digits 3) orders)}."

/// The command comes last, so that it can be copied.
let ofRemedy (remedy: Remedy) : string =
    [ match remedy.Shown with
      | Some shown -> ofShown remedy.Flag shown
      | None -> ()
      match remedy.Next, remedy.Flag with
      | NextStep.DeclareRoundOff, Some flag ->
          $"If what lies below is round-off, say so with {flag}; if not, look for an error that is not being refined."
      | next, _ -> ofStep next
      match remedy.Command, remedy.Flag with
      | Some command, Some _ -> $"The command for that: {command}"
      | Some command, None -> $"Replay it with: {command}"
      | None, _ -> () ]
    |> List.filter ((<>) "")
    |> String.concat " "

/// How a script's own study claims what is shown.
let inScript (shown: Shown) : string option =
    match shown with
    | Shown.LowerBound order ->
        Some
            $"""In a study of your own, that is Expectation.atLeast {order.ToString("0.0###", System.Globalization.CultureInfo.InvariantCulture)}."""
    | Shown.Exact -> Some "In a study of your own, that is Expectation.exact."
    | _ -> None
