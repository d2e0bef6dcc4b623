/// The suite that any solver must pass.
[<RequireQualifiedAccess>]
module Groma.Verification.Conformance

open Expecto

/// The probes that catch every known fault of a scheme that Groma knows.
let private probes (solver: Solver) =
    [ for probe in solver.Scheme.Probes ->
          Study.ofRun solver Catalogue.all { probe with Name = $"{solver.Name}: {probe.Name}" } ]

let private transport = Transport.steady
let private transportLevels = [ 32; 64; 128 ]

let private known (solver: Solver) (seed: uint64) (againstExact: Study) =
    probes solver @ [ Properties.study solver seed 100; againstExact; TrueSolution.study solver ]

/// That a solver converges to the spectral solution under internal stress, at its scheme's order if that has one.
let convergence (solver: Solver) : Study = TrueSolution.study solver

/// The suite for any solver and scheme, with the seed of its generated problems. A scheme that Groma knows is held to
/// its residual and its order; any other to its promises, and to the true solution.
let suite (seed: uint64) (solver: Solver) : Study list =
    if solver.Scheme.IsKnown then
        Levels.refine Parameter.N transportLevels transport.Case
        |> Work.sweep solver (Probe.nodalErrors transport.Truth)
        |> Work.map (TrueSolution.errorTable solver.Scheme "Errors against the exact solution")
        |> Study.define transport.Case.Name
        |> Study.within solver.Name
        |> Study.describe "Data that do not depend on x2 feel no stress, so the exact solution is a shift."
        |> known solver seed
    else
        [ Survey.study solver seed 200; TrueSolution.study solver ]

/// For a stepper of the paper's scheme: checked runs on the probes that catch every known fault, generated problems,
/// and order 1 against an exact and the spectral solution.
let studies (solver: Implementation) : Study list =
    let theirs = Solver.ofImplementation solver

    known
        theirs
        Suites.quickSeed
        (KnownSolutions.transport $"{solver.Name}: {transport.Case.Name}" theirs transportLevels transport)

/// A study as an Expecto test. A failure carries the text of any counterexample's case file.
let asTest (study: Study) : Test = Testing.test study

/// The same suite as an Expecto test list.
let tests (solver: Implementation) : Test = Testing.tests "conformance" (studies solver)
