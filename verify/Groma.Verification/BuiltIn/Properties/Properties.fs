/// Properties over generated problems: the whole catalogue, the symmetries, and agreement with the literal scheme.
module internal Groma.Verification.Properties

/// What came of one problem.
type private Trial =
    | Held
    /// Nothing failed, but the declared tolerance could have hidden a mistake, the solver was not asked, or s is negative.
    | Undecided
    | Broke of Counterexample

/// What came of a search.
type Search = { Passed: int; Undecided: int; Failure: Counterexample option }

/// The literal scheme costs N⁴ an iteration.
let private largestLiteralMesh = 13

let private disagreement (what: string) (tolerance: float) (last: State) (plus: float[], minus: float[]) =
    let gap = max (Floats.distance last.Plus plus) (Floats.distance last.Minus minus)

    if gap <= tolerance then
        None
    else
        Some $"{what} by {Text.digits 2 gap}, where {Text.digits 2 tolerance} is allowed."

/// A drawn problem, and its images under the symmetries.
[<NoEquality; NoComparison>]
type private Posed = { Draw: Draw; Case: Case; Images: (Symmetry * Case) list }

let private pose (solver: Solver) (scheme: Scheme) (symmetries: Symmetry list) (draw: Draw) =
    let case = Generators.toCase scheme solver.Regularisation draw
    let problem = Model.problem case

    { Draw = draw
      Case = case
      Images = [ for symmetry in symmetries -> symmetry, Symmetries.apply symmetry case problem ] }

let private attempt (solver: Solver) (posed: Posed) =
    let case = posed.Case
    let result, last = Run.measure solver Catalogue.all (Probe.atEnd id) case
    let complaining = Option.map (fun complaint -> Broke { Case = case; Cause = Complaint.Other complaint })

    // The nodal tolerances say nothing of a guard's θ, so a guarded run is left to its residual.
    let isComparable = not solver.Scheme.HasGuard || result.GuardedSteps = Some 0

    // Two solutions, each within the summed nodal tolerances of exact.
    let literal () =
        solver.Scheme.SolveLiterally(Model.problemUnder solver.Regularisation case, case.N, case.End, result.Steps)
        |> Option.bind (fun reference ->
            disagreement
                "It differs from the literal scheme"
                (2.0 * result.Uncertainty)
                last
                (reference.Plus, reference.Minus))
        |> complaining

    let symmetric (symmetry: Symmetry, image: Case) =
        match Run.measure solver [] (Probe.atEnd id) image with
        | other, _ when other.Verdict = Verdict.Fail ->
            Some(Broke { Case = case; Cause = Complaint.ImageFailed(symmetry.Name, other) })
        | other, _ when other.Steps < result.Steps -> Some Undecided
        | other, reached ->
            symmetry.Fields case.N case.L (last.Plus, last.Minus)
            |> disagreement
                $"It breaks the symmetry under {symmetry.Name}"
                (symmetry.Scale * result.Uncertainty + other.Uncertainty)
                reached
            |> complaining

    if result.IsOutsideHypotheses && not (Model.isAdmissible solver.Regularisation case.N case.M) then
        Undecided
    elif result.Verdict = Verdict.Fail then
        Broke { Case = case; Cause = Complaint.Failed result }
    elif result.Steps = 0 then
        Undecided
    else
        (if isComparable && case.N <= largestLiteralMesh then literal () else None)
        |> Option.orElseWith (fun () -> if isComparable then List.tryPick symmetric posed.Images else None)
        |> Option.defaultValue (if result.Verdict = Verdict.Pass then Held else Undecided)

/// Tries problems in turn until one breaks, and tells the function of each that did not.
let private firstFailure
    (solver: Solver)
    (scheme: Scheme)
    (symmetries: Symmetry list)
    (survived: Trial -> unit)
    (draws: Draw list)
    =
    let inOneCall (chunk: Draw list) =
        let all = List.map (pose solver scheme symmetries) chunk

        Run.together solver (all |> List.collect (fun posed -> posed.Case :: List.map snd posed.Images))
        <| fun solver ->
            all
            |> List.tryPick (fun posed ->
                match Counterexamples.guarded posed.Case (fun () -> attempt solver posed) with
                | Ok(Broke failure)
                | Error failure -> Some(posed.Draw, failure)
                | Ok trial ->
                    survived trial
                    None)

    let perCall = if solver.IsCommand then Counterexamples.casesPerCall / (1 + symmetries.Length) else 1
    draws |> List.chunkBySize perCall |> List.tryPick inOneCall

/// Tries so many problems, and returns how many passed and the shrunk failure.
let search (context: JobContext) (solver: Solver) (seed: uint64) (count: int) : Search =
    let scheme = Generators.schemeFor solver
    let trials = ResizeArray<Trial>()

    let survived (trial: Trial) =
        context.Cancellation.ThrowIfCancellationRequested()
        trials.Add trial
        context.Progress(float trials.Count / float count)

    let rec shrunk (rounds: int) (draw: Draw, failure: Counterexample) =
        let symmetries = if failure.Run.IsSome then [] else Symmetries.all

        if rounds = 0 || not (Counterexamples.canShrink solver failure) then
            failure
        else
            match firstFailure solver scheme symmetries ignore (Generators.shrink draw) with
            | Some smaller -> shrunk (rounds - 1) smaller
            | None -> failure

    let failure = firstFailure solver scheme Symmetries.all survived (Generators.sample seed count)
    let passed = trials |> Seq.filter _.IsHeld |> Seq.length

    { Passed = passed
      Undecided = trials.Count - passed
      Failure = Option.map (shrunk (Counterexamples.rounds solver)) failure }

let private batch = 2500

/// For a scheme that Groma knows. Batch k takes the seed plus k, so a batch can be run again by itself.
let study (solver: Solver) (seed: uint64) (count: int) : Study =
    let batches = [ for k in 0 .. (count - 1) / batch -> seed + uint64 k, min batch (count - k * batch) ]
    let isDefault = solver.IsBuiltIn && solver.Name = Solver.builtIn.Name
    let owner = if isDefault then "" else $"{solver.Name}: "

    let searching (seed: uint64, count: int) =
        Work.computeLong $"seed {seed}" (1.2e6 * float count * (if solver.IsCommand then 10.0 else 1.0)) (fun job ->
            let found = search job solver seed count

            found.Failure
            |> Option.iter (fun failure -> job.Fail $"Seed {seed} finds a counterexample. {failure.Complaint}")

            {| Passed = found.Passed
               Undecided = found.Undecided
               Refutation =
                found.Failure
                |> Option.map (Counterexamples.refuting ReplayChecks.Catalogue solver owner seed found.Passed) |})

    Work.all (List.map searching batches)
    |> Work.map (fun searches ->
        let passed, undecided = searches |> List.sumBy _.Passed, searches |> List.sumBy _.Undecided

        let fewUndecided =
            Evidence.atMost
                "Problems that were not tried, or on which the declared tolerance could hide a mistake"
                (float undecided)
                (float count / 2.0)
            |> Evidence.withId "undecided"
            |> Evidence.otherwise
                $"{undecided} of {count} problems were not tried, or the declared tolerance could hide a mistake on them."
                "Solve the fixed point more closely and declare a smaller tolerance, and store float64."

        Evidence.all
            [ yield! searches |> List.choose _.Refutation
              Evidence.atLeast "Problems that passed" (float passed) (float (count - undecided))
              |> Evidence.withId "passed"
              if undecided > 0 then Evidence.provided fewUndecided Evidence.empty ])
    |> Work.map (Counterexamples.withinHypotheses solver)
    |> Study.define "Properties of generated problems"
    |> (if isDefault then id else Study.within solver.Name)
    |> Study.supporting (if solver.IsOfPaper then "Theorem 1" else "")
    |> Study.withSeeds (List.map fst batches)
    |> Study.describe
        "Random admissible problems, out to the edges: every check passes, the mesh symmetries hold, and the result is that of the scheme's literal sums."
