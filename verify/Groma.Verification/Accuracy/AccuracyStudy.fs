/// How far a run is from the real model, as a study.
module internal Groma.Verification.AccuracyStudy

open Groma.Solver

/// The figures, for programs.
let jsonName = "data/accuracy.json"

/// The case that reaches the target; or if none does, the one that came nearest.
let private confirmedName, bestName = "target/case.toml", "target/best.toml"

let private labelled (split: ErrorSplit) =
    [ "mesh", split.Mesh
      "step", split.Step
      "regularisation", split.Regularisation
      "total", split.Total ]

let private bars (id: string) (subject: string) (split: ErrorSplit) =
    let told =
        [ for name, part in labelled split do
              for one in Option.toList part -> name, one ]

    let untold = labelled split |> List.filter (snd >> Option.isNone) |> List.map fst

    Evidence.all
        [ if not told.IsEmpty then
              Evidence.bars $"The error of {subject} is at most" [ for name, part in told -> name, part.Bar ]
          for name, part in told do
              Evidence.finding
                  { Claim = $"The error of {subject} ({name}) is at most"
                    Value = part.Bar
                    Verdict = Verdict.NotApplicable
                    Detail = $"measured as {Text.digits 3 part.Measured} ± {Text.digits 2 part.Unsure}" }
              |> Evidence.withId $"{id}/{name}"
              |> Evidence.asResults
          if not untold.IsEmpty then
              Evidence.notShown $"the error of {subject} from: {Text.list untold}" ]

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

let private ofBudget (case: Case) (budget: ErrorBudget) =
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
                  $"At the end, ρ is within {Text.digits 3 total.Bar} of the real model {ByMeasure.where budget.Measure}.{why}"

              if not budget.Stages.IsEmpty then yield! pictures budget.Stages
          | None -> Evidence.provided (untold case) Evidence.empty ]

let private settingsOf (candidates: Solver list) (case: Case) (attempt: Attempt) =
    let solver = candidates.[attempt.Candidate]
    solver, Target.settings solver attempt.N case

/// Where the target is missed, a sentence may say how else to reach it.
let private ofReach (candidates: Solver list) (case: Case) (instead: string option) (target: float) (reach: TargetOutcome) =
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
    | TargetOutcome.Confirmed found -> filed confirmedName "last" (Verdict.ofBool (found.Error.Bar <= target)) found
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

        [ for name, part in labelled (budget |> Option.fold (fun _ one -> pick one.Split) blank) ->
              name, box (part |> Option.fold (fun _ one -> one.Bar) nan) ]

    let ofAttempt (name: string) (run: Attempt) =
        let solver, settings = settingsOf candidates case run
        let toRun: CaseToRun = { File = name; Options = solver.Options.Value }

        [ "total", box run.Error.Bar
          "scheme", box solver.Scheme.Name
          "regularisation", box solver.Regularisation.Name
          "N", box run.N
          "M", box settings.M
          "steps", box run.Steps
          "seconds", box run.Seconds
          "case", box name
          "command", box (toRun.Command folder) ]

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
        "target", reach |> Option.fold (fun _ one -> box (ofTarget one)) null ]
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

let create (solver: Solver) (goal: Goal option) (case: Case) : Study =
    let outline = Run.outline solver case
    let vouching = if solver.Scheme.IsKnown then None else Some(TrueSolution.inPlaceOfResidual solver (Some case))
    let isAmiss (evidence: Evidence) = List.exists Verdict.isTrouble (Evidence.verdicts evidence)
    let folder, candidates = goal |> Option.fold (fun _ one -> one.Folder, one.Candidates) ("", [])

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

        limit, (if isAmiss limit then Option.map withoutMesh budget else budget), Option.map reach goal)
    |> Work.standingFor (Work.run solver Probe.result case)
    |> Work.map (fun (limit, budget, reach) ->
        Evidence.all
            [ // A right limit is a premise of the split, and no claim of its own.
              if isAmiss limit then limit else Evidence.provided { limit with Convergence = [] } Evidence.empty
              yield! Option.toList budget |> List.map (ofBudget case)
              match reach with
              | Some((error, found), instead) when budget.IsSome && not (isAmiss limit) ->
                  ofReach candidates case instead error found
              | _ -> ()
              Evidence.file jsonName (json folder candidates case budget (Option.map fst reach)) ])
    |> Study.define (title case)
    |> Study.exploring
    |> Study.describe
        "Each error is that at the end time against true solutions: the largest at a node, or the mean over the nodes (L¹). The parts can cancel, so the total is measured by itself."
