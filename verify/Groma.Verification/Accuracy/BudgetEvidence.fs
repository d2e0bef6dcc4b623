/// A run's error and its parts, as bars, findings and pictures.
module internal Groma.Verification.BudgetEvidence

let labelled (split: ErrorSplit) : (string * ErrorPart option) list =
    [ "mesh", split.Mesh
      "step", split.Step
      "regularisation", split.Regularisation
      "total", split.Total ]

let private bars (id: string) (subject: string) (split: ErrorSplit) =
    let told =
        [ for name, part in labelled split do
              match part with
              | Some one -> name, one
              | None -> () ]

    let untold = labelled split |> List.filter (snd >> Option.isNone) |> List.map fst

    Evidence.all
        [ if not told.IsEmpty then
              { Evidence.empty with
                  BarCharts =
                      [ { Title = $"The error of {subject} is at most"
                          Rows =
                            [ for name, part in told ->
                                  { Label = name; Value = part.Bar; Measured = Some part.Measured } ] } ] }
          for name, part in told do
              Evidence.finding
                  { Claim = $"The error of {subject} ({name}) is at most"
                    Value = part.Bar
                    Verdict = Verdict.NotApplicable
                    Detail = $"measured as {Text.digits 3 part.Measured} ± {Text.digits 2 part.Unsure}" }
              |> Evidence.withId $"{id}/{name}"
              |> Evidence.asResults
          if not untold.IsEmpty then
              Evidence.notShown
                  $"the error of {subject} ({Text.list untold}), which could not be measured closely enough" ]

/// For the species with the larger error: each part as a field, and the row on which the run is furthest off.
let private pictures (stages: float[] list) =
    let errors = Mesh.subtract stages.Head (List.last stages) |> Array.map abs
    let size = errors.Length / 2
    let worst, n = System.Array.IndexOf(errors, Norm.max errors), Mesh.size errors.[.. size - 1]

    let name, fields =
        (if worst < size then "ρ⁺" else "ρ⁻"), [ for stage in stages -> Array.sub stage (worst / size * size) size ]

    let j = worst % size / n
    let row (field: float[]) = [ for i in 0 .. n - 1 -> float i / float n, field.[j * n + i] ]

    [ Evidence.chart
          $"{name} at the end, along x2 = {Text.digits 3 (float j / float n)}"
          "x1"
          name
          [ "this run", row fields.Head; "the real model", row (List.last fields) ]
      Evidence.heatmaps
          $"The error of {name} at the end: the first three add up to the last"
          [ for label, from, until in [ "mesh", 1, 2; "step", 0, 1; "regularisation", 2, 3; "total", 0, 3 ] ->
                Heatmap.ofField label (Mesh.subtract fields.[from] fields.[until]) ] ]

/// A premise that fails, and so makes the study inconclusive.
let private untold (case: Case) =
    let cause, remedy =
        if case.Plus.IsNodes || case.Minus.IsNodes then
            "The error cannot be told, since nodal values say nothing of the data between the nodes.",
            "Give the data as formulas, or read them from a file."
        else
            "The error cannot be told, since no affordable reference is clearly more accurate than this run.",
            "Try a coarser mesh or a shorter time; or let groma sweep estimate the error from the run's own levels."

    Evidence.atMost "The total error can be told: 0 if so, and 1 if not" 1.0 0.0
    |> Evidence.withId "total-told"
    |> Evidence.otherwise cause remedy

/// The largest part of the error, and the setting that lowers it. A given number of steps must grow with N to stay stable.
let private advice (solver: Solver) (case: Case) (budget: ErrorBudget) (total: ErrorPart) =
    let split, twiceTheSteps = budget.Split.Of budget.Measure, $"--set steps={2L * int64 budget.Steps}"

    let moreSteps =
        match case.Steps with
        | Steps.Count steps when steps > 0 -> twiceTheSteps
        | _ -> ""

    let finer = $"--set N={2 * case.N} {moreSteps}".TrimEnd()

    let otherScheme =
        if solver.IsBuiltIn && solver.Scheme.IsOfPaper && (Scheme.thirdOrder.Obstacle solver.Terms).IsNone then
            $", or use --scheme third-order {moreSteps}".TrimEnd()
        else
            ""

    let told =
        [ split.Mesh, "the mesh's", $"refine it with {finer}{otherScheme}"
          split.Step, "the steps'", $"take twice as many, with {twiceTheSteps}"
          split.Regularisation,
          "the regularisation's",
          (if 2 * case.M <= case.N then
               $"use --regularisation none, or --set M={2 * case.M}"
           else
               "use --regularisation none") ]
        |> List.choose (fun (part, whose, change) -> part |> Option.map (fun one -> one.Measured, whose, change))

    let seek = "To find settings that reach an error E, add --target E."

    match List.sortDescending told with
    // Without a part of more than twice the total, what is left is larger than the total was.
    | (size, _, _) :: _ when size > 2.0 * total.Bar ->
        $"The parts cancel, so lowering one of them can raise the total. {seek}"
    // A part that is not told may be the largest, unless one that is makes up most of the total.
    | (size, whose, change) :: _ when size > 0.0 && (told.Length = 3 || 2.0 * size > total.Measured) ->
        $"The largest part is {whose}. To lower it, {change}."
    | _ -> seek

let create (solver: Solver) (case: Case) (budget: ErrorBudget) : Evidence =
    let ofNodes = bars "fields" "ρ" budget.Split.InSup
    let inL1 = bars "l1" "ρ in L¹" budget.Split.InL1

    Evidence.all
        [ if budget.Measure = ErrorMeasure.Mean then
              inL1
              // At a wall it is as large as the wall, if it can be told at all.
              { ofNodes with Caveats = [] }
          else
              ofNodes
              { inL1 with Caveats = [] }
          bars "strain" "the plastic strain" budget.Split.OfStrain
          match (budget.Split.Of budget.Measure).Total with
          | Some total ->
              let why =
                  if budget.Measure = ErrorMeasure.Mean then
                      " The data have walls, so that is the norm to go by."
                  else
                      ""

              Evidence.saying
                  $"At the end, ρ is within {Text.bound 3 total.Bar} of the real model {ByMeasure.where budget.Measure}.{why}"

              Evidence.saying (advice solver case budget total)
              if not budget.Stages.IsEmpty then yield! pictures budget.Stages
          | None -> Evidence.provided (untold case) Evidence.empty ]
