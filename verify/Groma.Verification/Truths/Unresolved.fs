/// What falls between the points and the steps of a solution. Refining does not show it while every level misses it alike.
module internal Groma.Verification.Unresolved

open System.Numerics
open Groma.Solver
open MathNet.Numerics.IntegralTransforms

/// The extra stress at uniform densities, in t, x1 and x2.
let extraAtRest (outline: Outline) (t: float) (x1: float) (x2: float) : float =
    let l = outline.Case.L
    outline.Kernel.Terms.ExtraStressAt(t, x1, x2, l, l, 0.0, 0.0, l)

/// Points that lie on no mesh.
let probes: (float * float) list = [ for k in 1..4 -> float k * sqrt 2.0 % 1.0, float k * sqrt 3.0 % 1.0 ]

/// In each quarter of the run, the t, x1 and x2 at which the extra stress bends most, of 50,000 scattered ones. A pulse that is
/// both short and narrow lies there, and on none of the lines that are looked at otherwise.
let private findSharpestSpots (outline: Outline) : (float * float * float) list =
    let ending, width, at = outline.Case.End, 1.0 / 512.0, extraAtRest outline

    let spot (quarter: int) (k: int) =
        let share (step: float) = width + (1.0 - 2.0 * width) * (float k * step % 1.0)

        ending * (width + (1.0 - 2.0 * width) * (float quarter + float k / 50_000.0) / 4.0),
        share 0.7548776662,
        share 0.5698402910

    let bend (t: float, x1: float, x2: float) =
        let around (by: float) = at (t + by * ending) x1 x2 + at t (x1 + by) x2 + at t x1 (x2 + by)
        abs (around width + around -width - 6.0 * at t x1 x2)

    match outline.Kernel.Terms.Extra with
    | NonNull extra when extra.ReadsTime && (extra.ReadsX1 || extra.ReadsX2) ->
        [ for quarter in 0..3 -> Seq.init 50_000 (spot quarter) |> Seq.maxBy bend ]
    | _ -> []

let private knownSpots =
    System.Runtime.CompilerServices.ConditionalWeakTable<Outline, (float * float * float) list>()

/// The search evaluates the extra stress 1.4 million times, so it is made once for each outline.
let private sharpestSpots (outline: Outline) : (float * float * float) list =
    knownSpots.GetValue(outline, fun _ -> findSharpestSpots outline)

/// The points at which the extra stress is followed in time.
let pointsInTime (outline: Outline) : (float * float) list =
    probes @ [ for _, x1, x2 in sharpestSpots outline -> x1, x2 ]

/// Simpson's rule on this many steps stands for the exact integral of a load.
let private finestSteps = 1_000_006

/// Simpson's rule only stands in for a method's own rule in time, so its error counts tenfold. The factor is a choice.
let private loadSafety = 10.0

/// For so many equal steps, how far ρ may drift because they integrate a(t) inexactly, or τ at one of a few points.
let ofLoad (outline: Outline) : int -> float =
    let case = outline.Case

    let missed (size: float) (load: System.Func<float, float>) =
        let simpson (steps: int) =
            MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(load, 0.0, case.End, 2 * max 1 (steps / 2))

        let fine, noise = lazy (simpson finestSteps), 1e-12 * case.End * size
        fun steps -> loadSafety * case.L * max 0.0 (abs (simpson (min steps finestSteps) - fine.Value) - noise)

    let loads =
        [ missed outline.LargestStress outline.Applied
          if Option.ofObj outline.Kernel.Terms.Extra |> Option.exists _.ReadsTime then
              for x1, x2 in pointsInTime outline do
                  missed 0.0 (System.Func<_, _>(fun t -> extraAtRest outline t x1 x2)) ]

    fun steps -> Floats.largest [ for load in loads -> load steps ]

let private sampled (f: float -> float) = Array.init 8192 (fun i -> f (float i / 8192.0))

/// For so many points a side, the size of the shorter waves along some lines.
let private shortWaves (lines: float[] list) : int -> float =
    let spectra =
        [ for values in lines do
              let line = values |> Array.map (fun value -> Complex(value, 0.0))
              Fourier.Forward(line, FourierOptions.Matlab)
              line ]

    fun points ->
        Floats.largest
            [ 0.0
              for spectrum in spectra do
                  let short =
                      spectrum
                      |> Array.mapi (fun k c -> if min k (spectrum.Length - k) > points / 2 then c else Complex.Zero)

                  Fourier.Inverse(short, FourierOptions.Matlab)
                  Floats.maxAbs (Array.map (fun (c: Complex) -> c.Real) short) ]

/// The short waves of the initial data on the rows of a mesh. The flow runs along those rows, so it can carry to a node what
/// lies between the points of every grid.
let ofData (case: Case) (n: int) : int -> float =
    shortWaves
        [ for species in [ Species.Plus; Species.Minus ] do
              let f = (InitialData.functionOf case species).Value

              for j in 0 .. 1 + (n - 1) / 128 .. n - 1 do
                  sampled (fun x1 -> f.Invoke(x1, float j / float n)) ]

/// Their short waves on a few rows and columns, which show whether the data are smooth.
let ofDataEitherWay (case: Case) : int -> float =
    shortWaves
        [ for species in [ Species.Plus; Species.Minus ] do
              let f = (InitialData.functionOf case species).Value

              for _, x2 in probes do
                  sampled (fun x1 -> f.Invoke(x1, x2))

              // Row by row, as densities want it.
              yield! Array.transpose [ for j in 0..2047 -> [| for x1, _ in probes -> f.Invoke(x1, float j / 2048.0) |] ] ]

/// The short waves of the extra stress on some rows and columns, as far as they could move ρ over the whole run.
let ofExtraStress (outline: Outline) : int -> float =
    let case = outline.Case

    let lines =
        match outline.Kernel.Terms.Extra with
        | null -> []
        | extra ->
            let regular = [ for k in 0..15 -> case.End * (float k * sqrt 2.0 % 1.0), float k / 16.0, float k / 16.0 ]

            [ for t, column, row in regular @ sharpestSpots outline do
                  if extra.ReadsX1 then sampled (fun x1 -> extraAtRest outline t x1 row)
                  if extra.ReadsX2 then sampled (fun x2 -> extraAtRest outline t column x2) ]

    shortWaves lines >> (*) (case.L * case.End)
