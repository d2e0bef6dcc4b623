/// Data that depend on s = x1 + x2 alone stay so. The system is then one-dimensional, and can be solved
/// with no regularisation at all: the stress is (δ − ⟨δ⟩)/4.
module internal Groma.Verification.Diagonal

open System
open System.Threading

/// A periodic function of s by its modes: (frequency, cosine amplitude, sine amplitude).
type Waves = (int * float * float) list

let evaluate (weight: int -> float) (waves: Waves) (s: float) : float =
    waves
    |> List.sumBy (fun (k, c, d) ->
        weight k * (c * Double.CosPi(2.0 * float k * s) + d * Double.SinPi(2.0 * float k * s)))

/// ρ⁺, ρ⁻, their densities, and the stress, as functions of s at equally spaced points.
type Profile =
    { Plus: float[]
      Minus: float[]
      PlusDensity: float[]
      MinusDensity: float[]
      Stress: float[] }

/// The profiles at ascending times, for a Fejér order or, without one, for the limit M = ∞.
let solve
    (resolution: Spectral.Resolution)
    (m: int option)
    (l: float)
    (a: float -> float)
    (plus: Waves, minus: Waves)
    (times: float[])
    : Profile[] =
    let p = resolution.Points
    // The mode (k, k) is weighted once along each axis.
    let weight (k: int) = m |> Option.map (fun m -> pown (Fejer.weight m k) 2) |> Option.defaultValue 1.0

    let kernel =
        Array.init p (fun i ->
            [ 1 .. p / 2 ]
            |> List.sumBy (fun k -> weight k / 2.0 * Double.CosPi(Fejer.phase p k i))
            |> fun sum -> sum / float p)

    let convolve, differentiate = Matrix.init p p (fun k i -> kernel.[Floats.wrap p (i - k)]), Spectral.derivative p
    let apply (matrix: Matrix) (values: float[]) = Matrix.toRows (Matrix.multiply (Matrix.ofRows p values) matrix)

    let profile (state: float[]) =
        let rhoPlus, rhoMinus = Array.splitAt p state
        let dPlus, dMinus = apply differentiate state |> Array.map ((+) l) |> Array.splitAt p

        { Plus = rhoPlus
          Minus = rhoMinus
          PlusDensity = dPlus
          MinusDensity = dMinus
          Stress = apply convolve (Floats.subtract rhoPlus rhoMinus) }

    let rate (t: float) (state: float[]) =
        let now, applied = profile state, a t
        let flux (sign: float) = Array.map2 (fun v d -> sign * (applied + v) * d) now.Stress
        Array.append (flux -1.0 now.PlusDensity) (flux 1.0 now.MinusDensity)

    [| for waves in [ plus; minus ] do
           for i in 0 .. p - 1 -> evaluate weight waves (float i / float p) |]
    |> Spectral.rungeKutta CancellationToken.None rate resolution.Steps times
    |> Array.map profile

/// A function of s at the nodes of an N×N mesh, moved along x1 by a fraction of a cell.
let onMesh (n: int) (offset: float) (values: float[]) : float[] =
    let positions = Array.init n (fun k -> (float k + offset) / float n)

    let line =
        Matrix.toRows (Matrix.multiply (Spectral.interpolation values.Length positions) (Matrix.ofRows 1 values))

    Floats.onNodes n (fun i j -> line.[(i + j) % n])
