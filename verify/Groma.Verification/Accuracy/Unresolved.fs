/// What the points and steps of a solution pass over. Refining does not show it, as long as every level misses it alike.
module internal Groma.Verification.Unresolved

open System.Numerics
open Groma.Solver
open MathNet.Numerics.IntegralTransforms

/// For so many equal steps, ten times the drift of ρ from the part of ∫a that their ends miss.
let ofLoad (case: Case) : int -> float =
    let a = Outline.appliedStress case

    let simpson (steps: int) =
        MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(a, 0.0, case.End, 2 * max 1 (steps / 2))

    let fine, noise = lazy (simpson 1_000_006), 1e-12 * case.End * Model.largestStress case
    fun steps -> 10.0 * case.L * max 0.0 (abs (simpson (min steps 1_000_006) - fine.Value) - noise)

/// For so many points in x1, the size of the data's shorter waves on the rows of a mesh. The flow runs along those rows,
/// and can carry to a node what lies between them all.
let ofData (case: Case) (n: int) : int -> float =
    let samples = 8192

    let spectra =
        [ for species, j in List.allPairs [ Species.Plus; Species.Minus ] [ 0 .. 1 + (n - 1) / 128 .. n - 1 ] do
              let f = (InitialData.functionOf case species).Value
              let row = Array.init samples (fun i -> Complex(f.Invoke(float i / float samples, float j / float n), 0.0))
              Fourier.Forward(row, FourierOptions.Matlab)
              row ]

    fun points ->
        Norm.max
            [ for spectrum in spectra do
                  let short =
                      spectrum |> Array.mapi (fun k c -> if min k (samples - k) > points / 2 then c else Complex.Zero)

                  Fourier.Inverse(short, FourierOptions.Matlab)
                  Floats.maxAbs (Array.map (fun (c: Complex) -> c.Real) short) ]
