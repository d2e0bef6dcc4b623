/// Properties over generated problems: the whole catalogue, the symmetries, and agreement with the literal scheme.
module internal Groma.Verification.Properties

/// What came of a problem that did not fail.
type private Survival =
    | Held
    /// Nothing failed, but the declared tolerance could have hidden a mistake, the solver was not asked, or the model is outside the hypotheses.
    | Undecided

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

let private attempt (case: Case) (images: (Symmetry * Case) list) (solver: Solver) =
    let result, last = Run.measure solver Catalogue.all (Probe.atEnd id) case
    let complaining = Option.map (fun complaint -> Error { Case = case; Cause = Complaint.Other complaint })

    // The nodal tolerances say nothing of a guard's θ, so a guarded run is left to its residual.
    let isComparable = not solver.Scheme.HasGuard || result.GuardedSteps = Some 0

    // Two solutions, each within the summed nodal tolerances of exact.
    let literal () =
        solver.Scheme.SolveLiterally(Model.problemFor solver case, case.N, case.End, result.Steps)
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
            Some(Error { Case = case; Cause = Complaint.ImageFailed(symmetry.Name, other) })
        | other, _ when other.Steps < result.Steps -> Some(Ok Undecided)
        | other, reached ->
            symmetry.Fields case.N case.L (last.Plus, last.Minus)
            |> disagreement
                $"It breaks the symmetry under {symmetry.Name}"
                (symmetry.Scale * result.Uncertainty + other.Uncertainty)
                reached
            |> complaining

    let isIllPosed =
        result.Checks |> List.exists (fun check -> check.Id = "well-posed" && check.Verdict = Verdict.Fail)

    if result.IsOutsideHypotheses && (isIllPosed || (Model.kernelFor solver case.N case.M).IsNegative) then
        Ok Undecided
    elif result.Verdict = Verdict.Fail then
        Error { Case = case; Cause = Complaint.Failed result }
    elif result.Steps = 0 then
        Ok Undecided
    else
        (if isComparable && case.N <= largestLiteralMesh then literal () else None)
        |> Option.orElseWith (fun () -> if isComparable then List.tryPick symmetric images else None)
        |> Option.defaultValue (Ok(if result.Verdict = Verdict.Pass then Held else Undecided))

/// A drawn problem, and its images under the symmetries.
let private pose (solver: Solver) (scheme: Scheme) (symmetries: Symmetry list) (draw: Draw) : Posed<Survival> =
    let case = Generators.toCase scheme solver draw
    let problem = Model.problem case

    let images =
        [ for symmetry in Symmetries.keptBy solver case symmetries -> symmetry, Symmetries.apply symmetry case problem ]

    { Cases = case :: List.map snd images
      Judge = fun answered -> Counterexamples.guarded case (fun () -> attempt case images answered) }

/// Tries so many problems, and returns how many passed and the shrunk failure.
let search (job: JobContext) (solver: Solver) (seed: uint64) (count: int) : Search =
    let under, posed = pose solver (Generators.schemeFor solver), ref 0

    let withProgress (draw: Draw) =
        job.Progress(float posed.Value / float count)
        posed.Value <- posed.Value + 1
        under Symmetries.all draw

    // A run that fails a check needs no images to show it.
    let poseAfter (failure: Counterexample) = under (if failure.Run.IsSome then [] else Symmetries.all)
    let trials = Trials.untilFailure job solver withProgress (Generators.sample seed count)
    let counted (isMeant: Survival -> bool) = trials |> List.filter (_.Outcome >> Result.exists isMeant) |> List.length

    { Passed = counted _.IsHeld
      Undecided = counted _.IsUndecided
      Failure = Trials.counterexample job solver Generators.shrink poseAfter trials }

let private batch = 2500

/// For a scheme that Groma knows. Batch k takes the seed plus k, so a batch can be run again by itself.
let study (solver: Solver) (seed: uint64) (count: int) : Study =
    let batches = [ for k in 0 .. (count - 1) / batch -> seed + uint64 k, min batch (count - k * batch) ]
    let isDefault = solver.IsBuiltIn && solver.Name = Solver.builtIn.Name
    let owner = if isDefault then "" else $"{solver.Name}: "

    let searching (seed: uint64, count: int) =
        Work.computeLong $"seed {seed}" (1.2e6 * float count * (if solver.IsCommand then 10.0 else 1.0)) (fun job ->
            let found = search job solver seed count

            match found.Failure with
            | Some failure -> job.Fail $"Seed {seed} finds a counterexample. {failure.Complaint}"
            | None -> ()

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
                ("Solve the fixed point more closely and declare a smaller tolerance, and store float64."
                 + if solver.Terms.ReadsDensities then " Or the extra stress may be ill-posed on rough data." else "")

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
