/// How far a run is from the real model, as a study.
module internal Groma.Verification.AccuracyStudy

open Groma.Solver

/// The figures, for programs.
let jsonName = "data/accuracy.json"

let private caseName = "target/case.toml"

let private labelled (split: ErrorSplit) =
    [ "mesh", split.Mesh
      "step", split.Step
      "regularisation", split.Regularisation
      "total", split.Total ]

let private bars (subject: string) (split: ErrorSplit) =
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
            "That is usual at jumps, where nothing converges in the maximum norm; groma sweep then measures in L¹. Otherwise try a coarser mesh or a shorter time."

    Evidence.atMost "The total error can be told: 0 if so, and 1 if not" 1.0 0.0
    |> Evidence.otherwise cause remedy

let private ofBudget (case: Case) (budget: ErrorBudget) =
    Evidence.all
        [ bars "ρ" budget.Split.OfFields
          bars "the plastic strain" budget.Split.OfStrain
          match budget.Split.OfFields.Total with
          | Some total ->
              Evidence.saying $"At the end, ρ is within {Text.digits 3 total.Bar} of the real model at every node."
              yield! pictures budget.Stages
          | None -> Evidence.provided (untold case) Evidence.empty ]

let private command (solver: Solver) = Text.commandLine ([ "groma"; "run"; caseName ] @ solver.Options.Value)

let private ofReach (candidates: Solver list) (case: Case) (target: float) (reach: Reach) =
    let claim = $"The error of the last run towards the target {Text.exact target} is at most"

    let undecided (value: float) (cause: string) (remedy: string) =
        Evidence.finding { Claim = claim; Value = value; Verdict = Verdict.Inconclusive; Detail = cause }
        |> Evidence.otherwise cause remedy

    match reach with
    | Reach.Confirmed found ->
        let solver = candidates.[found.Candidate]
        let settings = Target.settings solver found.N case
        let order = if solver.Regularisation = Regularisation.none then "" else $", M = {settings.M}"
        let how = $"{solver.Name} with N = {found.N}{order}, sampled data and {found.Steps} automatic steps"

        Evidence.all
            [ Evidence.finding
                  { Claim = claim
                    Value = found.Error.Bar
                    Verdict = Verdict.ofBool (found.Error.Bar <= target)
                    Detail = $"by a run of {how}. In the output folder: {command solver}" }
              Evidence.file caseName (CaseFile.write settings) ]
    | Reach.TooFar(last, n) ->
        undecided
            last.Error.Bar
            $"The target {Text.exact target} would need N ≈ {Text.digits 2 n} with {candidates.[last.Candidate].Name}, which is too long to confirm."
            (if candidates.Length > 1 && candidates.Head.Regularisation = Regularisation.none then
                 "Ask for less. Data with kinks, such as a formula that is not periodic, converge slowly under any scheme."
             else
                 "Ask for less, or leave the scheme and the regularisation open.")
    | Reach.Untold ->
        undecided
            nan
            $"No reference is good enough to confirm an error of {Text.exact target}."
            "Ask for less, or use smooth, periodic data."

/// What is not told is null.
let json (candidates: Solver list) (case: Case) (budget: ErrorBudget option) (reach: (float * Reach) option) : string =
    let parts (pick: Both<ErrorSplit> -> ErrorSplit) =
        let blank = { Mesh = None; Step = None; Regularisation = None; Total = None }

        [ for name, part in labelled (budget |> Option.fold (fun _ one -> pick one.Split) blank) ->
              name, box (part |> Option.fold (fun _ one -> one.Bar) nan) ]

    let ofTarget (target: float, found: Reach) =
        dict
            [ "error", box target
              "confirmed", box found.IsConfirmed
              match found with
              | Reach.Confirmed run ->
                  let solver = candidates.[run.Candidate]
                  "total", box run.Error.Bar
                  "scheme", box solver.Scheme.Name
                  "regularisation", box solver.Regularisation.Name
                  "N", box run.N
                  "M", box (Target.settings solver run.N case).M
                  "steps", box run.Steps
                  "seconds", box run.Seconds
                  "case", box caseName
                  "command", box (command solver)
              | _ -> () ]

    parts _.OfFields
    @ [ "strain", box (dict (parts _.OfStrain))
        "target", reach |> Option.fold (fun _ one -> box (ofTarget one)) null ]
    |> dict
    |> Json.writeIndented

/// With a target, the candidates are the solvers that may be chosen to reach it.
let create (solver: Solver) (candidates: Solver list) (target: float option) (case: Case) : Study =
    let outline = Run.outline solver case

    Work.computeLong case.Name 1e8 (fun job ->
        let real = ErrorBudget.realModel outline
        let budget = ErrorBudget.measure job solver real case

        let reach (goal: float) =
            real |> Option.fold (fun _ ladder -> Target.find job ladder candidates case goal) Reach.Untold

        budget, target |> Option.map (fun goal -> goal, (if budget.IsSome then reach goal else Reach.Untold)))
    |> Work.standingFor (Work.run solver Probe.result case)
    |> Work.map (fun (budget, reach) ->
        Evidence.all
            [ yield! Option.toList budget |> List.map (ofBudget case)
              for goal, found in Option.toList reach do
                  ofReach candidates case goal found
              Evidence.file jsonName (json candidates case budget reach) ])
    |> Study.define $"Accuracy of {case.Name}"
    |> Study.exploring
    |> Study.describe
        "Each error is the largest at a node at the end time, against spectral solutions. The parts can cancel, so the total is measured by itself."
