namespace Groma.Verification

open System
open System.Numerics.Tensors
open Groma.Solver

/// The independent stress: the defining cosine and sine sums of the DFT, as matrix products over the modes
/// from lowest to highest. The symbol must be even in each direction. One thread may use it at a time.
[<Sealed>]
type internal StressOperator(n: int, lowest: int, highest: int, symbol: int -> int -> float, team: WorkerTeam) =
    // Mode 0 and the mesh's last mode are their own mirror images, and have no sine.
    let isOwnMirror (mode: int) = 2 * mode % n = 0

    let waves =
        [| for mode in lowest..highest do
               mode, Double.CosPi

               if not (isOwnMirror mode) then mode, Double.SinPi |]

    let count = waves.Length
    let basis = Matrix.init count n (fun k i -> snd waves.[k] (Fejer.phase n (fst waves.[k]) i))
    let transposed = Matrix.transpose basis
    let field, half, spectrum = Matrix(n, n), Matrix(n, count), Matrix(count, count)
    let filtered = Matrix(count, count)

    let weighted (factor: int -> int -> float) =
        let share (mode: int) = (if isOwnMirror mode then 1.0 else 2.0) / float n

        Matrix.init count count (fun k2 k1 ->
            let m1, m2 = fst waves.[k1], fst waves.[k2]
            share m1 * share m2 * factor m1 m2)

    let factors = weighted symbol

    /// The scheme's own stress.
    new(n: int, m: int, team: WorkerTeam) = StressOperator(n, 1, min (m - 1) (n / 2), Fejer.symbol n m, team)

    new(n: int, m: int) = StressOperator(n, m, WorkerTeam.Solo)

    /// The number of cosines and sines along each axis.
    member _.Waves: int = count

    /// Writes the stress of ρ⁺ − ρ⁻.
    member _.Apply(plus: float[], minus: float[], stress: float[]) : unit =
        team.Share(
            n,
            fun _ first stop ->
                for j in first .. stop - 1 do
                    TensorPrimitives.Subtract(ReadOnlySpan(plus, j * n, n), ReadOnlySpan(minus, j * n, n), field.Row j)
        )

        Matrix.multiplyInto team field transposed half
        Matrix.multiplyInto team basis half spectrum
        TensorPrimitives.Multiply(ReadOnlySpan spectrum.Data, ReadOnlySpan factors.Data, Span filtered.Data)
        Matrix.multiplyInto team transposed filtered half
        Matrix.multiplyInto team half basis field

        team.Share(
            n,
            fun _ first stop ->
                for j in first .. stop - 1 do
                    field.Row(j).CopyTo(Span(stress, j * n, n))
        )

    member this.Of(plus: float[], minus: float[]) : float[] =
        let stress = Array.zeroCreate (n * n)
        this.Apply(plus, minus, stress)
        stress

    /// A function that gives Σ h[m] |c_m(δ)|² for the δ last applied.
    member _.QuadraticForm(h: int -> int -> float) : unit -> float =
        let weights = (weighted h).Data

        fun () ->
            let mutable sum = Numerics.Vector<float>.Zero

            for k in 0 .. weights.Length / Simd.width () - 1 do
                let coefficients = Simd.load spectrum.Data (k * Simd.width ())
                sum <- Simd.addProduct sum (Simd.load weights (k * Simd.width ())) (coefficients * coefficients)

            Numerics.Vector.Sum sum / (float n * float n)
