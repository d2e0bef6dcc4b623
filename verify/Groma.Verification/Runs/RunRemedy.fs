/// The next step for a run that did not pass, where none of its remarks names one.
module internal Groma.Verification.RunRemedy

/// The failed checks, earliest first. Where the solver is accused, those that accuse it come before the rest.
let failedChecks (run: Judged.Run) : Judged.Check list =
    run.Checks
    |> List.filter (fun check -> check.Verdict = Verdict.Fail)
    |> List.sortBy (fun check -> check.Facts.IsExcused, check.FirstViolation)

let private nextStep (run: Judged.Run) =
    match failedChecks run with
    | [] when run.Outcome.IsDiverged -> NextStep.ShortenSteps
    | [] when not run.IsComplete -> NextStep.RunByHand
    | [] when run.Checks |> List.exists (fun check -> check.Verdict = Verdict.Inconclusive) -> NextStep.LetChecksDecide
    | [] -> NextStep.AddCheck
    | _ when run.Facts.Summary |> List.exists _.IsDemandedBroke -> NextStep.WaiveOrChangeScheme
    | _ when run.Diagnosis = Diagnosis.CheckFailed -> NextStep.ReviewOwnCheck
    | _ when run.LeftHypothesesAt = Some 0 -> NextStep.MendDensities
    | _ when run.Diagnosis = Diagnosis.LeftHypotheses -> NextStep.ShortenSteps
    | first :: _ when first.Id = CaseChecks.initialData.Id -> NextStep.CompareFirstFrame
    | first :: _ when first.Id = CaseChecks.clock.Id -> NextStep.CompareClock
    | first :: _ ->
        match first.FirstViolation with
        | Some step when step > 0 -> NextStep.InspectStep(step, run.StepsChecked >= run.Steps)
        | _ -> NextStep.InspectSetUp

/// The sentences on what to do.
let said (run: Judged.Run) : string list =
    run.Facts.Summary @ run.Facts.Notes |> List.map Words.remedy |> List.filter ((<>) "")

/// The run with a remedy, if it needs one and has none.
let complete (run: Judged.Run) : Judged.Run =
    if Verdict.isTrouble run.Verdict && (said run).IsEmpty then
        let summary = run.Facts.Summary @ [ Remark.Next(nextStep run) ]
        { run with Summary = Words.ofRemarks summary; Facts.Summary = summary }
    else
        run
