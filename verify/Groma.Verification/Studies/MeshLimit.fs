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

let successive: Study =
    { (Sweep.over Parameter.N [ 16; 32; 64; 128; 256 ] shortExperiment
       |> Sweep.expecting 1.0 0.1
       |> Sweep.toStudy) with
        Source = "Theorem 2" }

let private againstSpectral
    (name: string)
    (description: string)
    (levels: int list)
    (cases: Case list)
    (extra: JobOutput list -> Finding list)
    =
    // The reference starts from the runs' own quadrature, so that its error is not counted against the scheme.
    let truth = ErrorNorms.ofSpectral { Points = 63; Steps = 368 } cases.Head

    let ownError =
        Job.computing "The spectral solution's own error" 3e7 (fun _ ->
            let coarser = ErrorNorms.ofSpectral { Points = 45; Steps = 184 } cases.Head

            { JobOutput.Empty with
                Values = Map [ "error", [ [| ErrorNorms.distance truth coarser |] ] ] })

    Study.create
        name
        "Theorem 2, Proposition 3"
        description
        (List.map (ErrorNorms.job RunPlan.Standard truth) cases @ [ ownError ])
    <| fun outputs ->
        let refined = List.take levels.Length outputs

        { Evidence.Empty with
            Tables = [ ErrorNorms.table "Errors against the spectral solution" levels refined ]
            Findings =
                Findings.atMost
                    "The spectral solution's own error, estimated by a coarser solve, is below 1% of the finest error"
                    (List.last outputs).Values.["error"].Head.[0]
                    ((ErrorNorms.worst (List.last refined)).Head / 100.0)
                :: extra outputs }

let spaceAndTime (scale: Scale) : Study =
    let levels = scale.Levels([ 32; 50; 80; 128; 200; 320 ], [ 512; 1024; 2048 ])

    againstSpectral
        "Theorem 2: space and time together"
        "The second experiment with M = 8 and 2N steps, on meshes that are not nested. The theorem states no rate; the scheme's consistency suggests order 1."
        levels
        (Sweep.cases Parameter.N levels shortExperiment)
        (fun _ -> [])

let theoremSteps (scale: Scale) : Study =
    let levels, m = scale.Levels([ 36; 54; 81; 108 ], [ 162; 216 ]), scale.Pick(2, 4)

    againstSpectral
        "Theorem 2: the theorem's own step sizes"
        $"The same with M = {m}, and the fewest steps that meet the conditions of Theorem 1. Order 1 is expected."
        levels
        (Sweep.cases Parameter.N levels { shortExperiment with M = m; Steps = Steps.Theorem })
        (fun _ -> [])

let spaceAlone (scale: Scale) : Study =
    let levels, steps = scale.Levels([ 32; 48; 64; 96; 128 ], [ 192; 256 ]), scale.Pick(4096, 16384)

    let cases =
        [ for case in Sweep.cases Parameter.N levels shortExperiment -> { case with Steps = Steps.Count steps } ]

    let longerSteps =
        { List.last cases with
            Name = "The finest mesh with steps twice as long"
            Steps = Steps.Count(steps / 2) }

    againstSpectral
        "Theorem 2: space alone"
        $"Every mesh takes the same {Text.whole steps} short steps, so that the time error cannot mask the order in dx. Order 1 is expected."
        levels
        (cases @ [ longerSteps ])
    <| fun outputs ->
        let finest, doubled = ErrorNorms.worst outputs.[levels.Length - 1], ErrorNorms.worst outputs.[levels.Length]
        let change = Floats.largest (List.map2 (fun a b -> abs (b / a - 1.0)) finest doubled)
        [ Findings.atMost "The largest relative change in any of the finest errors when dt is doubled" change 0.05 ]

let timeAlone (scale: Scale) : Study =
    let sweep =
        Sweep.over Parameter.Steps (scale.Levels([ 64; 128; 256; 512 ], [ 1024; 2048 ])) { shortExperiment with N = 64 }

    { Sweep.toStudy (Sweep.expecting 1.0 0.1 { sweep with Name = "Theorem 2: time alone" }) with
        Source = "Theorem 2"
        Description =
            "All runs share one mesh, so the space error cancels in their differences. Order 1 in dt is expected." }

/// Lemma 6, on the solver's own reconstruction: its Fourier coefficients come from Gauss quadrature.
let reconstruction: Study =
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

    let job =
        Job.computing "Fourier coefficients of the reconstruction" 1e7 (fun _ ->
            let prepared = Prepared.ofCase case
            let excess = worstExcess (Solution.Compute(prepared.Problem, n, prepared.Stepping))
            let roundOff = float (points.Length * points.Length) * Floats.epsilon

            { JobOutput.Empty with
                Findings = [ Findings.atMost "The largest excess of a coefficient over its bound" excess roundOff ] })

    Study.create
        "The Q1 reconstruction"
        "Lemma 6"
        "Each Fourier coefficient of ∂δ/∂x1 is at most the larger of the two frames' discrete coefficients; the lemma has their sum."
        [ job ]
        (fun _ -> Evidence.Empty)
