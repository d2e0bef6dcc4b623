/// Theorem 2: M is fixed and the mesh is refined.
module internal Groma.Verification.MeshLimit

open System
open System.Numerics
open MathNet.Numerics.Integration
open Groma.Solver

/// The paper's second experiment with M = 8, to T = 0.5 in 2N steps.
let shortExperiment: Case =
    { Cases.secondExperiment with
        Name = "The second experiment to t = 0.5"
        M = 8
        N = 16
        End = 0.5
        Steps = Steps.Count 32
        Output = Output.Times [] }

let successive () : Study =
    Sweep.over Parameter.N [ 16; 32; 64; 128; 256 ] shortExperiment
    |> Sweep.expecting 1.0 0.1
    |> Sweep.toStudy
    |> Study.testing "Theorem 2"

let private errorTable = Evidence.errors "Errors against the spectral solution" KnownSolutions.firstOrder

let private ofTheorem (name: string) (description: string) (work: Work<Evidence>) =
    Study.define name work
    |> Study.within "Theorem 2"
    |> Study.testing "Theorem 2, Proposition 3"
    |> Study.describe description

let private againstSpectral (cases: Levels<Case>) =
    Work.sweep Solver.builtIn (Probe.errors Truth.spectral) cases |> Work.map errorTable

let spaceAndTime (scale: Scale) : Study =
    Levels.refine Parameter.N (scale.Levels([ 32; 50; 80; 128; 200; 320 ], [ 512; 1024; 2048 ])) shortExperiment
    |> againstSpectral
    |> ofTheorem
        "space and time together"
        "The second experiment with M = 8 and 2N steps, on meshes that are not nested. The theorem states no rate; the scheme's consistency suggests order 1."

let theoremSteps (scale: Scale) : Study =
    let m = scale.Pick(2, 4)

    Levels.refine
        Parameter.N
        (scale.Levels([ 36; 54; 81; 108 ], [ 162; 216 ]))
        { shortExperiment with M = m; Steps = Steps.Theorem }
    |> againstSpectral
    |> ofTheorem
        "the theorem's own step sizes"
        $"The same with M = {m}, and the fewest steps that meet the conditions of Theorem 1. Order 1 is expected."

/// Doubling dt changes an error of order 1 in time by about its own size. That may be this share of the finest error.
/// It is a choice: a lower one needs more steps, and a higher one lets the time error mask the order in dx.
let private largestTimeShare = 0.05

let spaceAlone (scale: Scale) : Study =
    let steps, probe = scale.Pick(4096, 16384), Probe.errors Truth.spectral

    let cases =
        Levels.refine Parameter.N (scale.Levels([ 32; 48; 64; 96; 128 ], [ 192; 256 ])) shortExperiment
        |> Levels.map (fun case -> { case with Steps = Steps.Count steps })

    let longerSteps =
        { cases.Finest with
            Name = "The finest mesh with steps twice as long"
            Steps = Steps.Count(steps / 2) }

    let norms: (Errors -> float) list = [ _.Sup; _.L1; _.L2; _.DensityL1; _.DensityL2 ]

    Work.together {
        let! errors = Work.sweep Solver.builtIn probe cases
        and! doubled = Work.run Solver.builtIn probe longerSteps
        let change = Norm.max [ for norm in norms -> norm doubled / norm errors.Finest - 1.0 ]

        return
            Evidence.all
                [ errorTable errors
                  Evidence.atMost
                      "The largest relative change in any of the finest errors when dt is doubled"
                      change
                      largestTimeShare
                  |> Evidence.withId "time-error" ]
    }
    |> ofTheorem
        "space alone"
        $"Every mesh takes the same {Text.whole steps} short steps, so that the time error cannot mask the order in dx. Order 1 is expected."

let timeAlone (scale: Scale) : Study =
    let sweep =
        Sweep.over Parameter.Steps (scale.Levels([ 64; 128; 256; 512 ], [ 1024; 2048 ])) { shortExperiment with N = 64 }

    Sweep.toStudy (Sweep.expecting 1.0 0.1 { sweep with Name = "time alone" })
    |> Study.within "Theorem 2"
    |> Study.testing "Theorem 2"
    |> Study.describe
        "All runs share one mesh, so the space error cancels in their differences. Order 1 in dt is expected."

/// Lemma 6, on the solver's own reconstruction: its Fourier coefficients come from Gauss quadrature.
let reconstruction () : Study =
    let case = { shortExperiment with M = 6; N = 6; End = 0.05; Steps = Steps.Count 1 }

    let n, modes =
        case.N,
        [ for k1 in 1 .. case.M - 1 do
              for k2 in 1 - case.M .. case.M - 1 -> k1, k2 ]

    let wave (k1: int, k2: int) (x1: float) (x2: float) =
        Complex.FromPolarCoordinates(1.0, -2.0 * Math.PI * (float k1 * x1 + float k2 * x2))

    let rule = GaussLegendreRule(0.0, 1.0 / float n, 12)

    let points =
        [ for cell in 0 .. n - 1 do
              for x, w in Array.zip rule.Abscissas rule.Weights -> float cell / float n + x, w ]

    let worstExcess (solution: Solution) =
        let delta (t: float) x1 x2 =
            solution.ValueAt(Species.Plus, t, x1, x2) - solution.ValueAt(Species.Minus, t, x1, x2)

        let discrete (frame: Frame) (k: int * int) =
            let slopes = Floats.density n 0.0 (Floats.subtract frame.Plus frame.Minus)

            Seq.fold
                (+)
                Complex.Zero
                (slopes
                 |> Seq.mapi (fun node d -> d * wave k (float (node % n) / float n) (float (node / n) / float n)))
            / float (n * n)

        [ for t in [ 0.0; 0.3 * case.End; case.End ] do
              let samples =
                  [ for x1, w1 in points do
                        for x2, w2 in points -> x1, x2, w1 * w2 * delta t x1 x2 ]

              for k in modes do
                  let coefficient =
                      samples |> List.fold (fun sum (x1, x2, weighted) -> sum + weighted * wave k x1 x2) Complex.Zero

                  2.0 * Math.PI * float (fst k) * coefficient.Magnitude
                  - (solution.Frames |> Seq.map (fun frame -> (discrete frame k).Magnitude) |> Seq.max) ]
        |> Floats.largest

    let roundOff = float (points.Length * points.Length) * Floats.epsilon

    Work.compute "Fourier coefficients of the reconstruction" (fun () ->
        worstExcess (Solution.Compute(Model.problem case, n, TimeStepping.Uniform(case.End, 1))))
    |> Work.map (fun excess ->
        Evidence.atMost "The largest excess of a coefficient over its bound" excess roundOff
        |> Evidence.withId "coefficient-excess")
    |> Study.define "The Q1 reconstruction"
    |> Study.testing "Lemma 6"
    |> Study.describe
        "Each Fourier coefficient of ∂δ/∂x1 is at most the larger of the two frames' discrete coefficients; the lemma has their sum."
