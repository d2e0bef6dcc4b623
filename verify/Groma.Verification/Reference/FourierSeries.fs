namespace Groma.Verification

open System
open System.Numerics
open MathNet.Numerics.IntegralTransforms

/// A real trigonometric polynomial on the torus: Σ Re(c[k1][k2 + K] exp(2πi k·x)) over 0 ≤ k1 ≤ K and |k2| ≤ K.
type internal FourierSeries = { Coefficients: Complex[][] }

module internal FourierSeries =
    /// The sums Σ f exp(−2πi k·x) over a square mesh, at [k1][k2], for so many k1 from 0 and every k2.
    let transform (points: int) (count: int) (values: float[]) : Complex[][] =
        let alongLines (lines: Complex[][]) =
            lines |> Array.iter (fun line -> Fourier.Forward(line, FourierOptions.NoScaling))
            lines

        values
        |> Array.map (fun value -> Complex(value, 0.0))
        |> Array.chunkBySize points
        |> alongLines
        |> Array.transpose
        |> Array.take count
        |> alongLines

    /// From values on a mesh of an even size, without the mesh's last mode.
    let ofSamples (points: int) (values: float[]) : FourierSeries =
        let highest, nodes = points / 2 - 1, float points * float points

        { Coefficients =
            transform points (highest + 1) values
            |> Array.mapi (fun k1 line ->
                [| for k2 in -highest .. highest ->
                       line.[Floats.wrap points k2] * ((if k1 = 0 then 1.0 else 2.0) / nodes) |]) }

    /// Multiplies each mode by a factor of (k1, k2).
    let filter (factor: int -> int -> Complex) (series: FourierSeries) : FourierSeries =
        { Coefficients =
            series.Coefficients
            |> Array.mapi (fun k1 line -> line |> Array.mapi (fun k c -> c * factor k1 (k - line.Length / 2))) }

    /// The coefficients in x1 of one row.
    let row (x2: float) (series: FourierSeries) : Complex[] =
        let highest = series.Coefficients.Length - 1

        let waves =
            [| for k2 in -highest .. highest -> Complex.FromPolarCoordinates(1.0, 2.0 * Math.PI * float k2 * x2) |]

        series.Coefficients |> Array.map (Array.fold2 (fun sum wave c -> sum + wave * c) Complex.Zero waves)

    /// A row's value where exp(2πi x1) is the given number, by Horner's rule.
    let onRow (wave: Complex) (coefficients: Complex[]) : float =
        let mutable sum = Complex.Zero

        for k1 in coefficients.Length - 1 .. -1 .. 0 do
            sum <- sum * wave + coefficients.[k1]

        sum.Real

    let wave (x1: float) : Complex = Complex.FromPolarCoordinates(1.0, 2.0 * Math.PI * x1)

    let at (x1: float) (x2: float) (series: FourierSeries) : float = onRow (wave x1) (row x2 series)
