/// The suite that any solver must pass.
[<RequireQualifiedAccess>]
module Groma.Verification.Conformance

open Expecto
open Groma.Solver

/// The probes that catch every known fault of a scheme that Groma knows.
let private probes (solver: Solver) =
    let ofCase (solver: Solver) (case: Case) =
        Study.ofRun solver Catalogue.all (Pacing.forSolver solver { case with Name = $"{solver.Name}: {case.Name}" })

    let first = solver.Scheme.Probes.Head

    [ yield! List.map (ofCase solver) solver.Scheme.Probes
      ofCase (Solver.withUnequalSteps solver) { first with Name = "Unequal steps"; Steps = Steps.Count 30 }
      ofCase solver FaultStudy.longRun ]

let private transport = Transport.steady
let private transportLevels = [ 32; 64; 128 ]

let private known (solver: Solver) (seed: uint64) (againstExact: Study list) =
    probes solver
    @ [ Properties.study solver seed 100; yield! againstExact; Study.againstTrueSolution solver ]

/// That a solver converges to the spectral solution under internal stress, at its scheme's order if that has one.
let convergence (solver: Solver) : Study = Study.againstTrueSolution solver

/// The suite for any solver and scheme, with the seed of its generated problems. A scheme that Groma knows is held to
/// its residual and its order; any other to its promises, and to the true solution.
let suite (seed: uint64) (solver: Solver) : Study list =
    Model.requireSolvable solver

    if solver.Scheme.IsKnown && not solver.Terms.IsPlain then
        // Other terms spoil the exact solution.
        known solver seed []
    elif solver.Scheme.IsKnown then
        // The exact solution is that of Fejér's data, which other weights are given ready-made.
        let ready (species: Species) = Field.Function(transport.Value species 0.0)

        (if solver.Regularisation = Regularisation.fejer then
             transport.Case
         else
             { transport.Case with
                 Plus = ready Species.Plus
                 Minus = ready Species.Minus
                 Smoothing = Smoothing.Sampled })
        |> Levels.refine Parameter.N transportLevels
        |> Work.sweep solver (Probe.nodalErrors transport.Truth)
        |> Work.map (
            Evidence.errors
                "Errors against the exact solution"
                (Expectation.Order(solver.Scheme.Order.Value, StudyTolerance.wideWindow))
        )
        |> Study.define transport.Case.Name
        |> Study.within solver.Name
        |> Study.describe "Data that do not depend on x2 feel no stress, so the exact solution is a shift."
        |> fun ofTransport -> ofTransport :: VariedProblems.walls solver
        |> known solver seed
    else
        [ Survey.study solver seed 200
          Study.againstTrueSolution solver
          if solver.Terms.ExtraStress = "" then Responses.study solver ]
        @ VariedProblems.studies solver

/// For a stepper of the paper's scheme: checked runs on the probes that catch every known fault, generated problems,
/// and order 1 against an exact and the spectral solution.
let studies (solver: Implementation) : Study list =
    let theirs = Solver.ofImplementation solver

    known
        theirs
        Suites.quickSeed
        [ KnownSolutions.transport $"{solver.Name}: {transport.Case.Name}" theirs transportLevels transport ]

/// A study as an Expecto test. A failure carries the text of any counterexample's case file.
let asTest (study: Study) : Test = Testing.test study

/// The same suite as an Expecto test list.
let tests (solver: Implementation) : Test = Testing.tests "conformance" (studies solver)
