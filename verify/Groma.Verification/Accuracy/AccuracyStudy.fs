/// How far a run is from the real model, as a study.
module internal Groma.Verification.AccuracyStudy

open Groma.Solver

/// The figures, for programs.
let jsonName = "data/accuracy.json"

/// The case that reaches the target; or if none does, the one that came nearest.
let private confirmedName, bestName = "target/case.toml", "target/best.toml"

let private settingsOf (candidates: Solver list) (case: Case) (attempt: Attempt) =
    let solver = candidates.[attempt.Candidate]
    solver, Target.settings solver attempt.N case

/// The command that runs a case file of the output folder.
let private commandFor (folder: string) (name: string) (solver: Solver) =
    let toRun: CaseToRun = { File = name; Options = solver.Options.Value }
    toRun.Command folder

/// Where the target is missed, a sentence may say how else to reach it.
let private ofReach
    (folder: string)
    (candidates: Solver list)
    (case: Case)
    (instead: string option)
    (target: float)
    (reach: TargetOutcome)
    =
    let how (attempt: Attempt) =
        let solver, settings = settingsOf candidates case attempt
        let order = if solver.Regularisation = Regularisation.none then "" else $", M = {settings.M}"
        $"{solver.Name} with N = {attempt.N}{order}, sampled data and {attempt.Steps} automatic steps"

    let filed (name: string) (claim: string) (verdict: Verdict) (attempt: Attempt) =
        let solver, settings = settingsOf candidates case attempt

        Evidence.all
            [ Evidence.finding
                  { Claim = $"The error of the {claim} run towards the target {Text.exact target} is at most"
                    Value = attempt.Error.Bar
                    Verdict = verdict
                    Detail = $"by a run of {how attempt}." }
              |> Evidence.withId $"target-{Text.exact target}/{claim}"
              |> Evidence.withReplay name solver.Options.Value
              Evidence.file name (CaseFile.writeWith solver.Terms settings) ]

    let missed (best: Attempt) (cause: string) (hint: string) =
        filed bestName "best" Verdict.Inconclusive best
        |> Evidence.otherwise
            cause
            $"{defaultArg instead hint} Or settle for the best error reached: {Text.digits 3 best.Error.Bar}, by {how best}."

    let unconfirmed = $"No reference is good enough to confirm an error of {Text.exact target}."

    match reach with
    | TargetOutcome.Confirmed found ->
        let command = commandFor folder confirmedName candidates.[found.Candidate]

        Evidence.all
            [ filed confirmedName "last" (Verdict.ofBool (found.Error.Bar <= target)) found
              Evidence.saying
                  $"The target {Text.exact target} is reached with N = {found.N}, where the error is at most {Text.bound 3 found.Error.Bar}: {command}" ]
    | TargetOutcome.TooFar(best, candidate, n) ->
        missed
            best
            $"The target {Text.exact target} would need N ≈ {Text.digits 2 n} with {candidates.[candidate].Name}, which is too long to confirm."
            (if candidates.Length > 1 && candidates.Head.Regularisation = Regularisation.none then
                 "If the data have kinks, smooth them: those converge slowly under any scheme."
             elif not candidates.Head.IsBuiltIn then
                 "Give your solver a higher order, or drop --solver to let Groma choose among its schemes."
             else
                 "Leave the scheme and the regularisation open, if you can.")
    | TargetOutcome.NoReference(Some best) ->
        missed best unconfirmed "If the data have kinks, smooth them, so that the reference converges sooner."
    | TargetOutcome.NoReference None ->
        Evidence.finding
            { Claim = $"Runs towards the target {Text.exact target} whose error could be told"
              Value = 0.0
              Verdict = Verdict.Inconclusive
              Detail = "at least 1" }
        |> Evidence.withId $"target-{Text.exact target}/told"
        |> Evidence.otherwise
            unconfirmed
            (defaultArg instead "Give the data as smooth, periodic formulas, or take a shorter time.")

/// What is not told is null.
let json
    (folder: string)
    (candidates: Solver list)
    (case: Case)
    (budget: ErrorBudget option)
    (reach: (float * TargetOutcome) option)
    : string =
    let parts (pick: ByMeasure<ErrorSplit> -> ErrorSplit) =
        let blank = { Mesh = None; Step = None; Regularisation = None; Total = None }

        let split =
            match budget with
            | Some found -> pick found.Split
            | None -> blank

        [ for name, part in BudgetEvidence.labelled split -> name, box (defaultArg (part |> Option.map _.Bar) nan) ]

    let ofAttempt (name: string) (run: Attempt) =
        let solver, settings = settingsOf candidates case run

        [ "total", box run.Error.Bar
          "scheme", box solver.Scheme.Name
          "regularisation", box solver.Regularisation.Name
          "N", box run.N
          "M", box settings.M
          "steps", box run.Steps
          "seconds", box run.Seconds
          "case", box name
          "command", box (commandFor folder name solver) ]

    let ofTarget (target: float, found: TargetOutcome) =
        dict
            [ "error", box target
              "norm", box (if budget |> Option.exists _.Measure.IsMean then "l1" else "max")
              "confirmed", box found.IsConfirmed
              match found with
              | TargetOutcome.Confirmed run -> yield! ofAttempt confirmedName run
              | TargetOutcome.TooFar(best, _, _)
              | TargetOutcome.NoReference(Some best) -> "best", box (dict (ofAttempt bestName best))
              | TargetOutcome.NoReference None -> "best", null ]

    parts _.InSup
    @ [ "l1", box (dict (parts _.InL1))
        "strain", box (dict (parts _.OfStrain))
        "target", box (Option.toObj (Option.map ofTarget reach)) ]
    |> dict
    |> Json.writeIndented

let title (case: Case) : string = $"Accuracy of {case.Name}"

/// What a solver's error does as the mesh is refined is known only if its limit is the true solution.
let private withoutMesh (budget: ErrorBudget) =
    { budget with
        Split = ByMeasure.init (fun measure -> { budget.Split.Of measure with Mesh = None })
        Stages = [] }

/// A search for the settings that reach an error.
[<NoEquality; NoComparison>]
type Goal =
    {
        Error: float
        /// The solvers that may be chosen.
        Candidates: Solver list
        /// For the commands that are suggested: the folder of the report, and the case file with its settings.
        Folder: string
        CaseFile: string list
    }

/// The command that reaches a goal with no scheme, if it does.
let private byTruth (threads: int) (outline: Outline) (goal: Goal) =
    let real = Outline.under Regularisation.none outline

    match (if (TermSpeeds.illPosed real).IsNone then TruthStudy.solve threads (Some goal.Error) real else None) with
    | Some(found, measure) when (found.AtEnd.Of measure).Bar <= goal.Error ->
        let words =
            [ "groma"; "truth" ]
            @ goal.CaseFile
            @ [ "--regularisation"; "none"; "--target"; Text.exact goal.Error ]

        Some $"If you only need the solution, `{Text.commandLine words}` writes it to that accuracy."
    | _ -> None

/// The file is that of the case, if it has one.
let create (solver: Solver) (goal: Goal option) (file: Experiment option) (case: Case) : Study =
    let outline = Run.outline solver case
    let vouching = if solver.Scheme.IsKnown then None else Some(TrueSolution.inPlaceOfResidual solver (Some case))
    let isAmiss (evidence: Evidence) = List.exists Verdict.isTrouble (Evidence.verdicts evidence)

    let folder, candidates =
        match goal with
        | Some sought -> sought.Folder, sought.Candidates
        | None -> "", []

    Work.computeLong case.Name 1e8 (fun job ->
        let real = ErrorBudget.realModel job.Threads (goal |> Option.map _.Error) outline
        let budget = ErrorBudget.measure job solver real case

        let limit =
            match budget, vouching with
            | Some _, Some work -> job.Run work
            | _ -> Evidence.empty

        let reach (sought: Goal) =
            match real with
            | Some reference when budget.IsSome && not (isAmiss limit) ->
                let found = Target.find job reference candidates case sought.Error
                (sought.Error, found), (if found.IsConfirmed then None else byTruth job.Threads outline sought)
            | _ -> (sought.Error, TargetOutcome.NoReference None), None

        let advice =
            match real, budget, goal with
            | Some reference, Some found, None when not (isAmiss limit) ->
                Some(BudgetAdvice.find solver file case reference found)
            | _ -> None

        limit, (if isAmiss limit then Option.map withoutMesh budget else budget), advice, Option.map reach goal)
    |> Work.standingFor (Work.run solver Probe.result case)
    |> Work.map (fun (limit, budget, advice, reach) ->
        Evidence.all
            [ // A right limit is a premise of the split, and no claim of its own.
              if isAmiss limit then limit else Evidence.provided { limit with Convergence = [] } Evidence.empty
              match budget with
              | Some found -> BudgetEvidence.create case found
              | None -> ()
              match budget, advice with
              | Some found, Some changes ->
                  yield! List.map Evidence.saying (BudgetAdvice.sentences solver case found changes)
              | _ -> ()
              match reach with
              | Some((error, found), instead) when budget.IsSome && not (isAmiss limit) ->
                  ofReach folder candidates case instead error found
              | _ -> ()
              Evidence.file jsonName (json folder candidates case budget (Option.map fst reach)) ])
    |> Study.define (title case)
    |> Study.exploring
    |> Study.describe
        "Each error is that at the end time against true solutions: the largest at a node, or the mean over the nodes (L¹). The parts can cancel, so the total is measured by itself."
