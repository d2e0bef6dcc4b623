/// Studies against solutions known in advance.
module internal Groma.Verification.KnownSolutions

open System
open Groma.Solver

let firstOrder = Expectation.Order(1.0, 0.1)

let private againstExact (solver: Solver) (levels: int list) (exact: Exact) =
    Levels.refine Parameter.N levels exact.Case
    |> Work.sweep solver (Probe.errors exact.Truth)
    |> Work.map (Evidence.errors "Errors against the exact solution" firstOrder)

let transport (name: string) (solver: Solver) (levels: int list) (exact: Exact) : Study =
    let steps = 40
    let discreteCase = { exact.Case with Name = "Against the amplification factors"; Steps = Steps.Count steps }

    let gap (last: State) =
        Norm.max
            [ for species in [ Species.Plus; Species.Minus ] ->
                  Floats.distance (last.Of species) (Transport.discrete discreteCase steps species) ]

    Work.together {
        let! errors = againstExact solver levels exact
        and! distance, run = Work.run solver (Probe.zip (Probe.atEnd gap) Probe.result) discreteCase

        return
            Evidence.all
                [ errors
                  Evidence.atMost
                      "The distance to the product of upwind amplification factors is round-off"
                      distance
                      (2.0 * run.Uncertainty)
                  |> Evidence.withId "discrete-solution" ]
    }
    |> Study.define name
    |> Study.testing "Theorem 2"
    |> Study.describe
        "Data that do not depend on x2 feel no stress, so the exact solution is a shift. Upwind differences and Euler steps give order 1."

let manufactured (solver: Solver) (levels: int list) : Study =
    let exact = TravellingWaves.solution

    let weakerSign (t: float) =
        let velocities = Mesh.sample 16 (TravellingWaves.velocity t)
        min (Array.max velocities) -(Array.min velocities)

    againstExact solver levels exact
    |> Work.map (fun errors ->
        Evidence.all
            [ errors
              Evidence.atLeast
                  "At every sampled time the velocity takes both signs; the smaller extreme"
                  (List.min [ for k in 0..23 -> weakerSign (exact.Case.End * float k / 23.0) ])
                  0.01
              |> Evidence.withId "both-signs" ])
    |> Study.define exact.Case.Name
    |> Study.testing "Theorem 2"
    |> Study.describe
        "Travelling waves in both species, made a solution by closed-form forcing. The internal stress dominates the velocity. Order 1 is expected."

let linearDecay () : Study =
    let amplitude = 1e-6
    let mode (x1: float) (x2: float) = Double.CosPi(2.0 * (x1 + 2.0 * x2))

    let case =
        { Cases.blank with
            N = 16
            Plus = Field.Function(fun x1 x2 -> amplitude * mode x1 x2)
            Minus = Field.Function(fun x1 x2 -> -amplitude * mode x1 x2)
            Smoothing = Smoothing.Sampled }

    let rate = 2.0 * case.L * Model.coefficient case.M 1 2
    let decay (last: State) = Mesh.pairing (Mesh.subtract last.Plus last.Minus) (Mesh.sample last.N mode) / amplitude

    Levels.refine Parameter.Steps [ 5; 10; 20; 40; 80 ] case
    |> Work.sweep Solver.builtIn (Probe.zip (Probe.atEnd decay) Probe.result)
    |> Work.map (fun measured ->
        let factors = Levels.map fst measured
        // The densities differ from L by up to 2π·amplitude, and the stress is solved only so closely.
        let uncertainty =
            case.End
            * (rate * 2.0 * Math.PI * amplitude / case.L
               + 2.0 * (snd measured.Finest).FixedPointTolerance / amplitude)

        let error =
            factors
            |> Quantity.error "decay factor" (fun factor -> abs (factor - exp (-rate * case.End)))
            |> Quantity.demanding firstOrder
            |> Quantity.withRoundOff uncertainty

        Evidence.all
            [ Evidence.table "Errors against the exponential" [ error ]
              for steps, factor in factors.Points do
                  Evidence.near
                      $"The factor after {int steps} steps"
                      factor
                      ((1.0 + rate * case.End / steps) ** -steps)
                      uncertainty
                  |> Evidence.withId $"factor-{int steps}" ])
    |> Study.define "Linear decay"
    |> Study.testing "Theorem 2"
    |> Study.describe
        "A small wave in δ shrinks by 1/(1 + 2L s dt) a step, and like exp(−2L s t) in the continuum. Order 1 in dt is expected."

/// The spectral solver is a yardstick, so it is itself held against exact solutions.
let spectralSolver () : Study =
    let exacts = [ TravellingWaves.solution; Transport.reversing ]

    let errorsIn (steps: int) =
        Work.compute $"Spectral solver, {steps} steps" (fun () ->
            Map
                [ for exact in exacts ->
                      exact.Case.Name, Truth.distance exact.Case exact.Truth (Truth.resolved 15 steps Truth.spectral) ])

    Levels.ofList "steps" [ for steps in [ 23; 46; 92; 184 ] -> float steps, steps ]
    |> Work.each errorsIn
    |> Work.map (fun errors ->
        [ for exact in exacts ->
              Quantity.error exact.Case.Name (Map.find exact.Case.Name) errors
              |> Quantity.expecting 4.0 0.1
              |> Quantity.withRoundOff (64.0 * Floats.epsilon) ]
        |> Evidence.table "Largest errors against exact solutions")
    |> Study.define "The spectral reference solver"
    |> Study.describe
        "These solutions are trigonometric polynomials, so collocation is exact in space, and the Runge-Kutta steps must show order 4."
