/// The third-order scheme's rates against trusted solutions. It is not the paper's, so these cite no theorem.
module internal Groma.Verification.ThirdOrderRates

open System
open Groma.Solver

let thirdOrder = Expectation.Order(3.0, StudyTolerance.wideWindow)

let define (name: string) (description: string) (work: Work<Evidence>) : Study =
    Study.define name work |> Study.within "Third order" |> Study.describe description

/// The steps of a run in which the guard acted. It is NaN if they were not counted, so that a claim on them fails.
let guardedSteps (run: RunResult) : float =
    match run.GuardedSteps with
    | Some steps -> float steps
    | None -> nan

/// Smooth data whose densities stay far from zero, in 2N steps.
let waves: Case =
    { Cases.blank with
        Name = "Two waves"
        N = 16
        Stress = Stress.Formula "cos(5*t)"
        Plus = Field.Formula "0.08*sin(2*pi*(x1 + x2))"
        Minus = Field.Formula "0.05*cos(2*pi*(x1 - 2*x2))"
        Smoothing = Smoothing.Sampled
        End = 0.5
        Steps = Steps.Count 32 }

let private errors (solver: Solver) (truth: Truth) (levels: int list) (case: Case) =
    Levels.refine Parameter.N levels case |> Work.sweep solver (Probe.nodalErrors truth)

let transport (solver: Solver) (levels: int list) : Study =
    let exact = Transport.reversing

    errors solver exact.Truth levels { exact.Case with Steps = Steps.Count 40 }
    |> Work.map (Evidence.errors "Errors against the exact solution" thirdOrder)
    |> define
        "transport"
        "Data that do not depend on x2, shifted by a stress that changes sign. Order 3 is expected of the nodal values and the cell means."

let manufactured (solver: Solver) (levels: int list) : Study =
    let exact = TravellingWaves.solution

    errors solver exact.Truth levels exact.Case
    |> Work.map (Evidence.errors "Errors against the exact solution" thirdOrder)
    |> define
        "a manufactured solution"
        "Travelling waves under closed-form forcing, with a velocity of both signs that the internal stress dominates. Order 3 is expected."

/// The nodal errors of ρ⁺ for an unsmoothed profile in x1, carried at speed 1 with C = 0.4.
let private carried (solver: Solver) (levels: int list) (profile: float -> float) =
    let data = Field.Function(fun x1 _ -> profile x1)

    let case =
        { Cases.blank with
            M = 1
            Stress = Stress.Formula "1"
            Plus = data
            Minus = data
            Smoothing = Smoothing.Sampled
            End = 0.5
            Steps = Steps.Count 40 }

    let norms (last: State) =
        let errors =
            Mesh.subtract last.Plus (Mesh.sample last.N (fun x1 _ -> profile (x1 - last.Time) - last.L * last.Time))

        {| Sup = Norm.max errors; L1 = Norm.l1 errors |}

    Levels.refine Parameter.N levels case |> Work.sweep solver (Probe.atEnd norms)

let touchingZero (solver: Solver) (levels: int list) : Study =
    carried solver levels (fun x -> Double.SinPi(2.0 * x) / (2.0 * Math.PI))
    |> Work.map (fun errors ->
        Evidence.table
            "Errors against the exact solution"
            [ errors |> Quantity.error "ρ⁺ in the maximum norm" _.Sup |> Quantity.expecting 2.5 0.15
              errors |> Quantity.error "ρ⁺ in L¹" _.L1 |> Quantity.observed ])
    |> define
        "a density that touches zero"
        "The density 1 + cos 2πx1 is carried at constant speed. The clamp acts round its zero, and an order of about 2.5 is expected."

let wall (solver: Solver) (levels: int list) : Study =
    // A node on the wall takes the middle of the jump.
    carried solver levels (fun x -> if x = floor x then 0.0 else 0.5 - (x - floor x))
    |> Work.map (fun errors ->
        Evidence.table
            "Errors against the exact solution"
            [ errors |> Quantity.error "ρ⁺ in L¹" _.L1 |> Quantity.expecting 0.75 0.1 ])
    |> define
        "a straight wall"
        "A scheme of order p spreads a jump over a width dx^(p/(p+1)), so the order in L¹ is expected to rise to 3/4, where the paper's scheme has 1/2."
