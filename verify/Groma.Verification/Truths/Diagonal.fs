/// Data that depend on s = x1 + x2 alone stay so. The system is then one-dimensional, and can be solved
/// with no regularisation at all: the paper's stress is (δ − ⟨δ⟩)/4.
module internal Groma.Verification.Diagonal

open System
open Groma.Solver

/// The frames at ascending times, under the outline's regularisation and model, which must have no extra stress. The data are
/// functions of s.
let solve
    (resolution: Spectral.Resolution)
    (outline: Outline)
    (plus: float -> float, minus: float -> float)
    (times: float[])
    : Frame[] =
    let p, case, regularisation = resolution.Points, outline.Case, outline.Kernel.Regularisation
    let terms = outline.Kernel.Terms
    let isSmoothed = (Prepared.quadratureOf regularisation case).IsSome
    // The mode (k, k) is weighted once along each axis.
    let weight (k: int) = pown (Taper.weight regularisation case.M k) 2

    let filter (factor: int -> float) =
        let kernel =
            Array.init p (fun i ->
                (factor 0
                 + ([ 1 .. p / 2 ] |> List.sumBy (fun k -> 2.0 * factor k * Double.CosPi(Taper.phase p k i))))
                / float p)

        Matrix.init p p (fun k i -> kernel.[Floats.wrap p (i - k)])

    let convolve, differentiate =
        filter (fun k -> weight k * GromaBalogh.coefficient terms k k), Spectral.derivative p

    let apply (matrix: Matrix) (values: float[]) = Matrix.toRows (Matrix.multiply (Matrix.ofRows p values) matrix)

    let rate (t: float) (state: float[]) =
        let stress, applied = apply convolve (Array.splitAt p state ||> Floats.subtract), outline.Applied.Invoke t
        let slopes, result = apply differentiate state, Array.zeroCreate (2 * p)
        let curvatures = if terms.Viscosity > 0.0 then apply differentiate slopes else Array.zeroCreate (2 * p)

        let derivatives (k: int) : GromaBalogh.Derivatives =
            { Slope = slopes.[k]; Curvature = curvatures.[k]; Laplacian = 2.0 * curvatures.[k] }

        for k in 0 .. p - 1 do
            let struct (ofPlus, ofMinus) =
                GromaBalogh.rates
                    (terms, case.L)
                    (t, float k / float p, 0.0)
                    (applied + stress.[k])
                    (derivatives k, derivatives (p + k))

            result.[k] <- ofPlus
            result.[p + k] <- ofMinus

        result

    let onPlane (state: float[]) (offset: int) = Floats.onNodes p (fun i j -> state.[offset + (i + j) % p])

    [| for data in [ plus; minus ] do
           for i in 0 .. p - 1 -> data (float i / float p) |]
    |> (if isSmoothed then apply (filter weight) else id)
    |> Spectral.rungeKutta rate (case.End / float resolution.Steps) times
    |> Array.map2
        (fun time state -> Frame(0, time, outline.Applied.Invoke time, p, onPlane state 0, onPlane state p))
        times
