namespace Groma.Verification

open System
open System.Numerics.Tensors
open Groma.Solver
open Groma.Verification.Simd

/// The modes from Lowest to Highest along each axis of an N×N mesh, with their mirror images.
type internal Band =
    { N: int
      Lowest: int
      Highest: int }

    member this.Modes: int = max 0 (this.Highest - this.Lowest + 1)
    member this.Holds(mode: int) : bool = this.Lowest <= mode && mode <= this.Highest

    /// Mode 0 and the mesh's last mode are their own mirror images, and have no sine.
    member this.WavesOf(mode: int) : int = if 2 * mode % this.N = 0 then 1 else 2

/// A way to convolve δ with a real, even symbol. One thread may use it at a time.
type internal IConvolution =
    /// Writes the stress of ρ⁺ − ρ⁻.
    abstract Apply: plus: float[] * minus: float[] * stress: float[] -> unit

    /// A function that gives Σ h[m] |c_m(δ)|² for the δ last applied, from the next one on.
    abstract QuadraticForm: h: (int -> int -> float) -> (unit -> float)

/// The defining cosine and sine sums of the DFT, as matrix products. The symbol must be even in each direction.
[<Sealed>]
type internal WaveSums(band: Band, symbol: int -> int -> float, team: WorkerTeam) =
    let n = band.N

    let waves =
        [| for mode in band.Lowest .. band.Highest do
               mode, Double.CosPi

               if band.WavesOf mode = 2 then mode, Double.SinPi |]

    let count = waves.Length
    let basis = Matrix.init count n (fun k i -> snd waves.[k] (Taper.phase n (fst waves.[k]) i))
    let transposed = Matrix.transpose basis
    let half, spectrum, filtered = Matrix(n, count), Matrix(count, count), Matrix(count, count)
    // Four rows of a field for each thread, so that the whole passes through memory once.
    let tiles = Array.init team.Size (fun _ -> Matrix(4, n, true))

    let weighted (factor: int -> int -> float) =
        let share (mode: int) = float (band.WavesOf mode) / float n

        Matrix.init count count (fun k2 k1 ->
            let m1, m2 = fst waves.[k1], fst waves.[k2]
            share m1 * share m2 * factor m1 m2)

    let factors = weighted symbol

    let analyse (plus: float[]) (minus: float[]) (tile: Matrix) (top: int) =
        for j in top .. min (top + 3) (n - 1) do
            TensorPrimitives.Subtract(ReadOnlySpan(plus, j * n, n), ReadOnlySpan(minus, j * n, n), tile.Row(j - top))

        Matrix.fourRows tile 0 transposed half top

    let synthesise (stress: float[]) (tile: Matrix) (top: int) =
        Matrix.fourRows half top basis tile 0

        for j in top .. min (top + 3) (n - 1) do
            tile.Row(j - top).CopyTo(Span(stress, j * n, n))

    let tileCount = roundUp 4 n / 4

    interface IConvolution with
        member _.Apply(plus, minus, stress) =
            Team.forEach team tileCount (fun part k -> analyse plus minus tiles.[part] (4 * k))
            Matrix.multiplyInto team basis half spectrum
            TensorPrimitives.Multiply(Span.op_Implicit spectrum.Data, Span.op_Implicit factors.Data, filtered.Data)
            Matrix.multiplyInto team transposed filtered half
            Team.forEach team tileCount (fun part k -> synthesise stress tiles.[part] (4 * k))

        member _.QuadraticForm h =
            let weights = weighted h

            fun () ->
                let mutable sum = Numerics.Vector<float>.Zero
                let coefficients = spectrum.Data
                let ofSquares = weights.Data

                for k in 0 .. coefficients.Length / Numerics.Vector<float>.Count - 1 do
                    let at = k * Numerics.Vector<float>.Count
                    let c = load<Numerics.Vector<float>> coefficients at
                    sum <- sum + load<Numerics.Vector<float>> ofSquares at * c * c

                Numerics.Vector.Sum sum / (float n * float n)
