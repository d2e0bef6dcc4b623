/// Properties over generated problems: the whole catalogue, the symmetries, and agreement with the literal scheme.
module internal Groma.Verification.Properties

open FsCheck
open FsCheck.FSharp
open Groma.Solver

type Counterexample = { Case: Case; Complaint: string }

/// The literal scheme costs N⁴ an iteration.
let private largestLiteralMesh = 13

let private disagreement (what: string) (tolerance: float) (last: Frame) (plus: float[], minus: float[]) =
    let gap = max (Floats.distance last.Plus plus) (Floats.distance last.Minus minus)

    if gap <= tolerance then
        None
    else
        Some $"{what} by {Text.digits 2 gap}, where {Text.digits 2 tolerance} is allowed."

/// What is wrong with a solver on one problem, if anything.
let complaint (context: Context) (solver: Implementation option) (case: Case) : string option =
    let plan, prepared = { RunPlan.Standard with Solver = solver }, Prepared.ofCase case
    let result, last = Runner.run context.Inner plan prepared

    // Two solutions, each within the summed nodal tolerances of exact.
    let literal () =
        let reference = Literal.solve prepared.Problem case.N case.End result.Steps

        disagreement
            "It differs from the literal scheme"
            (2.0 * result.Uncertainty)
            last
            (reference.Plus, reference.Minus)

    let symmetric (symmetry: Symmetry) =
        let other, image =
            Runner.run context.Inner { plan with Checks = None } (Prepared.ofCase (Symmetries.apply symmetry prepared))

        symmetry.Fields case.N case.L (last.Plus, last.Minus)
        |> disagreement
            $"It breaks the symmetry under {symmetry.Name}"
            (symmetry.Scale * result.Uncertainty + other.Uncertainty)
            image

    if result.Verdict <> Verdict.Pass then
        Some result.Summary
    else
        (if case.N <= largestLiteralMesh then literal () else None)
        |> Option.orElseWith (fun () -> List.tryPick symmetric Symmetries.all)

/// Tries so many problems, and returns how many passed and the shrunk failure.
let search
    (context: Context)
    (solver: Implementation option)
    (seed: uint64)
    (count: int)
    : int * Counterexample option =
    // Another solver need not get through steps so stiff that the plain iteration diverges.
    let stiffness = if solver.IsNone then 8.0 else 0.3
    let passed, smallest = ref 0, ref None

    let holds (draw: Draw) =
        let case = Generators.toCase stiffness draw

        let outcome =
            try
                complaint Context.Plain solver case
            with error ->
                Some $"It threw {error.GetType().Name}: {error.Message}"

        match outcome with
        | Some text -> smallest.Value <- Some { Case = case; Complaint = text }
        | None when smallest.Value.IsNone ->
            passed.Value <- passed.Value + 1
            context.Progress(float passed.Value / float count)
        | None -> ()

        outcome.IsNone

    // FsCheck would take an exception for a failure and shrink it, so a cancelled search just runs out.
    let property (draw: Draw) = context.Cancellation.IsCancellationRequested || holds draw

    let silent =
        { new IRunner with
            member _.OnStartFixture _ = ()
            member _.OnArguments(_, _, _) = ()
            member _.OnShrink(_, _) = ()
            member _.OnFinished(_, _) = () }

    // The second number is the generator's increment, which must be odd.
    let config = Config.Quick.WithMaxTest(count).WithReplay(seed, 0x9E3779B97F4A7C15UL).WithRunner(silent)
    FsCheck.Check.One(config, Prop.forAll (Generators.arbitrary 67) property)
    context.Cancellation.ThrowIfCancellationRequested()
    passed.Value, smallest.Value

/// The text of a case file that replays a failure.
let replayText (seed: uint64) (failure: Counterexample) : string =
    $"# Seed {seed}, shrunk. {Text.oneLine failure.Complaint}\n{CaseFile.write failure.Case}"

let private batch = 2500

/// Batch k takes the seed plus k, so a batch can be run again by itself.
let study (solver: Implementation option) (seed: uint64) (count: int) : Study =
    let batches = [ for k in 0 .. (count - 1) / batch -> seed + uint64 k, min batch (count - k * batch) ]
    let owner = solver |> Option.map (fun solver -> $"{solver.Name}: ") |> Option.defaultValue ""

    let job (seed: uint64, count: int) =
        Job.computing $"seed {seed}" (4e5 * float count) (fun context ->
            let passed, failure = search context solver seed count
            let file = "counterexamples/" + Text.slug $"{owner}seed {seed}" + ".toml"

            { JobOutput.Empty with
                Values = Map [ "passed", [ [| float passed |] ] ]
                Findings =
                    [ for found in Option.toList failure ->
                          { Claim = $"Seed {seed} finds no counterexample"
                            Value = float passed
                            Verdict = Verdict.Fail
                            Detail = $"{found.Complaint} The shrunk case is {file}." } ]
                Texts = [ for found in Option.toList failure -> file, replayText seed found ] })

    { Study.create
          $"{owner}Properties of generated problems"
          "Theorem 1"
          "Random admissible problems, out to the edges: every check passes, the mesh symmetries hold, and the result is that of the paper's literal sums."
          (List.map job batches)
          (fun outputs ->
              let passed = outputs |> List.sumBy (fun output -> output.Values.["passed"].Head.[0])

              { Evidence.Empty with
                  Findings = [ Findings.atLeast "Problems that passed" passed (float count) ] }) with
        Seeds = List.map fst batches }
