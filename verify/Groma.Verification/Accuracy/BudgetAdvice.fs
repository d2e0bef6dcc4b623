/// What to change to lower a run's error. The parts can cancel, and a mesh can be too coarse to gain from a higher order, so each
/// change is tried.
module internal Groma.Verification.BudgetAdvice

open Groma.Solver

/// A change of settings, and the error that a run had with it; none if that run would have taken too long.
type Advice = { Flags: string; Tried: float option }

/// Another solver, with the flags that choose it, and other values of N, M and steps.
[<NoEquality; NoComparison>]
type private Change = { Solver: Solver; Options: string list; Counts: (string * int) list }

/// Each part with its size, whose it is, and the changes that are meant to lower it. The largest is first, and any that is not told last.
let private parts (solver: Solver) (case: Case) (budget: ErrorBudget) =
    let split, twiceTheSteps = budget.Split.Of budget.Measure, [ "steps", 2 * min budget.Steps (Limits.steps / 2) ]
    let setting (counts: (string * int) list) = { Solver = solver; Options = []; Counts = counts }

    // A given number of steps must grow with N, and for the third-order scheme, to stay stable.
    let moreSteps =
        match case.Steps with
        | Steps.Count steps when steps > 0 -> twiceTheSteps
        | _ -> []

    let ofMesh =
        [ setting (("N", 2 * case.N) :: moreSteps)
          if solver.IsBuiltIn && solver.Scheme.IsOfPaper && (Scheme.thirdOrder.Obstacle solver.Terms).IsNone then
              { Solver = Solver.following Scheme.thirdOrder solver
                Options = [ "--scheme"; Scheme.thirdOrder.Name ]
                Counts = moreSteps } ]

    let ofRegularisation =
        [ if solver.Regularisation <> Regularisation.none then
              { Solver = Solver.regularisedBy Regularisation.none solver
                Options = [ "--regularisation"; "none" ]
                Counts = [] }

              if 2 * case.M <= case.N then setting [ "M", 2 * case.M ] ]

    [ split.Mesh, "the mesh's", ofMesh
      split.Step, "the steps'", [ setting twiceTheSteps ]
      split.Regularisation, "the regularisation's", ofRegularisation ]
    |> List.map (fun (part, whose, changes) -> part |> Option.map _.Measured, whose, changes)
    |> List.sortByDescending (fun (size, _, _) -> size)

/// The case as --set would make it, so that M = "N/4" follows N. None if its data or its model would change too.
let private changed (file: Experiment option) (case: Case) (counts: (string * int) list) =
    match file with
    | _ when counts.IsEmpty -> Some case
    | Some given ->
        let problem (read: Experiment) =
            CaseFile.writeWith read.Terms { read.Case with N = case.N; M = case.M; Steps = case.Steps }

        let numbers = [ for name, count in counts -> name, float count ]
        let reread = Experiment.ofSource (CaseSource.setNumbers "--set" numbers given.Source)
        if problem reread = problem given then Some reread.Case else None
    | None ->
        let given = Map counts

        Some
            { case with
                N = defaultArg (given.TryFind "N") case.N
                M = defaultArg (given.TryFind "M") case.M
                Steps = defaultArg (given.TryFind "steps" |> Option.map Steps.Count) case.Steps }

/// In node-steps of the paper's scheme: some twenty seconds.
let private affordable = 2e9

/// A change is advised if it leaves at most this share of the error. Less of a gain is not worth a user's run.
let private usefulShare = 0.9

/// The total error, if it is told and is more than round-off.
let private toLower (budget: ErrorBudget) =
    if budget.IsRoundOff budget.Measure then None else (budget.Split.Of budget.Measure).Total

/// The changes that help, for the largest part that has any. Their runs are no evidence, and are not kept.
let find
    (solver: Solver)
    (file: Experiment option)
    (case: Case)
    (real: TrueReference)
    (budget: ErrorBudget)
    : Advice list =
    let errorWith (other: Solver) (posed: Case) =
        let run, last = Run.measure other Catalogue.all (Probe.atEnd ByMeasure.ofState) posed
        let effort = ErrorBudget.effortFor budget.Measure budget.RoundOff last >> min Effort.Slight

        match (if run.Verdict.IsPass then real.On(posed.N, effort) else None) with
        | Some reference -> ByMeasure.gap budget.Measure last reference.AtEnd ||> (+)
        | None -> nan

    let ifItHelps (total: ErrorPart) (change: Change) =
        let flags =
            change.Options @ [ for name, count in change.Counts -> $"--set {name}={count}" ]
            |> String.concat " "

        let cost (posed: Case) =
            change.Solver.Scheme.Expense.Time
            * (change.Solver.Outline posed).ExpectedSteps
            * pown (float posed.N) 2

        try
            match changed file case change.Counts with
            | None -> None
            | Some posed when cost posed > affordable -> Some { Flags = flags; Tried = None }
            | Some posed ->
                let error = errorWith change.Solver posed
                if error <= usefulShare * total.Measured then Some { Flags = flags; Tried = Some error } else None
        with Input.Refused _ ->
            // Such as steps = "theorem" under another regularisation.
            None

    match toLower budget with
    | Some total ->
        parts solver case budget
        |> Seq.map (fun (_, _, changes) -> List.choose (ifItHelps total) changes)
        |> Seq.tryFind (List.isEmpty >> not)
        |> Option.defaultValue []
    | None -> []

/// Nothing if the error is not told, or is round-off.
let sentences (solver: Solver) (case: Case) (budget: ErrorBudget) (found: Advice list) : string list =
    let worded (advice: Advice) =
        match advice.Tried with
        | Some error -> $"{advice.Flags} (tried: {Text.bound 3 error})"
        | None -> $"{advice.Flags} (not tried)"

    match toLower budget with
    | Some total ->
        [ match parts solver case budget with
          | (Some size, _, _) :: _ when size > 2.0 * total.Bar -> "The parts are larger than that, and cancel."
          // A part that is not told may be the largest, unless one that is makes up most of the total.
          | [ Some size, whose, _; _; least, _, _ ] when least.IsSome || 2.0 * size > total.Measured ->
              $"The largest part is {whose}."
          | _ -> ()
          if found.IsEmpty then
              "None of the changes that were tried lowers the error by a tenth. To find settings that reach an error E, add --target E."
          else
              $"""To lower the error, use {String.concat ", or " (List.map worded found)}.""" ]
    | None -> []
