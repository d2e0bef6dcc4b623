/// What the points and steps of a solution pass over. Refining does not show it, as long as every level misses it alike.
module internal Groma.Verification.Unresolved

open System.Numerics
open Groma.Solver
open MathNet.Numerics.IntegralTransforms

/// The extra stress at uniform densities, in t, x1 and x2.
let private extraAtRest (outline: Outline) (t: float) (x1: float) (x2: float) =
    let l = outline.Case.L
    outline.Kernel.Terms.ExtraStressAt(t, x1, x2, l, l, 0.0, 0.0, l)

/// For so many equal steps, ten times the drift of ρ from the part of ∫a that their ends miss; and of ∫τ, at a few points.
let ofLoad (outline: Outline) : int -> float =
    let case = outline.Case

    let missed (size: float) (load: System.Func<float, float>) =
        let simpson (steps: int) =
            MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(load, 0.0, case.End, 2 * max 1 (steps / 2))

        let fine, noise = lazy (simpson 1_000_006), 1e-12 * case.End * size
        fun steps -> 10.0 * case.L * max 0.0 (abs (simpson (min steps 1_000_006) - fine.Value) - noise)

    let loads =
        [ missed outline.LargestStress outline.Applied
          if Option.ofObj outline.Kernel.Terms.Extra |> Option.exists _.ReadsTime then
              for k in 1..4 do
                  missed
                      0.0
                      (System.Func<_, _>(fun t ->
                          extraAtRest outline t (float k * sqrt 2.0 % 1.0) (float k * sqrt 3.0 % 1.0))) ]

    fun steps -> Norm.max [ for load in loads -> load steps ]

/// For so many points a side, the size of the shorter waves of some functions along a line, which are seen on 8,192 points.
let private shortWaves (lines: (float -> float) list) : int -> float =
    let samples = 8192

    let spectra =
        [ for f in lines do
              let line = Array.init samples (fun i -> Complex(f (float i / float samples), 0.0))
              Fourier.Forward(line, FourierOptions.Matlab)
              line ]

    fun points ->
        Norm.max
            [ 0.0
              for spectrum in spectra do
                  let short =
                      spectrum |> Array.mapi (fun k c -> if min k (samples - k) > points / 2 then c else Complex.Zero)

                  Fourier.Inverse(short, FourierOptions.Matlab)
                  Floats.maxAbs (Array.map (fun (c: Complex) -> c.Real) short) ]

/// Those of the initial data on the rows of a mesh. The flow runs along those rows, and can carry to a node what lies between
/// them all.
let ofData (case: Case) (n: int) : int -> float =
    shortWaves
        [ for species in [ Species.Plus; Species.Minus ] do
              let f = (InitialData.functionOf case species).Value

              for j in 0 .. 1 + (n - 1) / 128 .. n - 1 do
                  fun x1 -> f.Invoke(x1, float j / float n) ]

/// Those of the extra stress on some rows and columns, as far as they could move ρ over the whole run.
let ofExtraStress (outline: Outline) : int -> float =
    let case = outline.Case

    let lines =
        match outline.Kernel.Terms.Extra with
        | null -> []
        | extra ->
            [ for k in 0..15 do
                  let t, place = case.End * (float k * sqrt 2.0 % 1.0), float k / 16.0
                  if extra.ReadsX1 then fun x1 -> extraAtRest outline t x1 place
                  if extra.ReadsX2 then fun x2 -> extraAtRest outline t place x2 ]

    shortWaves lines >> (*) (case.L * case.End)
