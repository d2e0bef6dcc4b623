/// What to change to lower a run's error.
module internal Groma.Verification.BudgetAdvice

/// A part of the error, and the settings that lower it.
type private Lever =
    {
        Whose: string
        Size: float
        Change: string
        /// The error that is left once those settings have been taken to their limit.
        Left: float
    }

/// The largest first. The parts can cancel, so what a change leaves is measured on the fields.
let private levers (solver: Solver) (case: Case) (budget: ErrorBudget) =
    let split, twiceTheSteps = budget.Split.Of budget.Measure, $"--set steps={2L * int64 budget.Steps}"

    // A given number of steps must grow with N to stay stable. So a finer mesh lowers the steps' part too.
    let moreSteps =
        match case.Steps with
        | Steps.Count steps when steps > 0 -> $" {twiceTheSteps}"
        | _ -> ""

    let orThirdOrder =
        if solver.IsBuiltIn && solver.Scheme.IsOfPaper && (Scheme.thirdOrder.Obstacle solver.Terms).IsNone then
            $", or use --scheme third-order{moreSteps}"
        else
            ""

    let orLargerM = if 2 * case.M <= case.N then $", or --set M={2 * case.M}" else ""

    let lever (part: ErrorPart option) (whose: string) (change: string) (a: float[], b: float[]) =
        [ match part with
          | Some told ->
              { Whose = whose
                Size = told.Measured
                Change = change
                Left = ByMeasure.distance budget.Measure a b }
          | None -> () ]

    match budget.Stages with
    | [ run; inShortSteps; regularised; real ] ->
        lever
            split.Mesh
            "the mesh's"
            $"refine the mesh with --set N={2 * case.N}{moreSteps}{orThirdOrder}"
            (regularised, real)
        @ lever split.Step "the steps'" $"take twice as many steps, with {twiceTheSteps}" (inShortSteps, real)
        @ lever split.Regularisation "the regularisation's" $"use --regularisation none{orLargerM}" (run, regularised)
        |> List.sortByDescending _.Size
    | _ -> []

let private toSeek = "To find settings that reach an error E, add --target E."

/// None if the error is not told, or is round-off.
let sentence (solver: Solver) (case: Case) (budget: ErrorBudget) : string option =
    let advised (total: ErrorPart) =
        let told = levers solver case budget

        // A norm is convex. So if less is left at the limit, every step towards the limit lowers the error too.
        match told, told |> List.tryFind (fun lever -> lever.Size > budget.RoundOff && lever.Left < total.Measured) with
        | [], _ -> toSeek
        // A part that is not told may be the largest, unless one that is makes up most of the total.
        | largest :: _, _ when told.Length < 3 && 2.0 * largest.Size <= total.Measured -> toSeek
        | largest :: _, Some lever when lever = largest ->
            $"The largest part is {lever.Whose}. To lower it, {lever.Change}."
        | largest :: _, Some lever ->
            $"The largest part is {largest.Whose}, but it cancels another. To lower the total, {lever.Change}."
        | _, None -> $"The parts cancel, so lowering one of them can raise the total. {toSeek}"

    if budget.IsRoundOff budget.Measure then
        None
    else
        Option.map advised (budget.Split.Of budget.Measure).Total
