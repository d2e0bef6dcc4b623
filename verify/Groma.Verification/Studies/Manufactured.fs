/// Manufactured solutions: any smooth periodic functions, made a solution by forcing.
[<RequireQualifiedAccess>]
module Groma.Verification.Manufactured

open System
open System.Numerics
open System.Threading
open Groma.Solver

/// The parts of the forcing at one time, by species.
type private Parts<'T> = { Rates: 'T[]; Slopes: 'T[]; Curvatures: 'T[]; Laplacians: 'T[]; Stress: 'T[] }

/// Meshes on which to sample, until the series meets the function between the nodes too.
let private meshes = [ 8; 16; 32; 64; 128; 256 ]

/// Points that lie on no mesh, some of them outside the unit square.
let private testPoints = [ for k in 1..8 -> float k * sqrt 2.0 % 2.0 - 0.5, float k * sqrt 3.0 % 2.0 - 0.5 ]

/// The highest mode of a solution that can be derived.
let internal highestMode: int = List.last meshes / 2 - 1

let private trySeries (tolerance: float -> float) (f: float -> float -> float) =
    let resolving (points: int) =
        let samples = Floats.onMesh points f
        let series = FourierSeries.ofSamples points samples
        let miss = Floats.largest [ for x1, x2 in testPoints -> abs (FourierSeries.at x1 x2 series - f x1 x2) ]
        if miss <= tolerance (Floats.maxAbs samples) then Some series else None

    List.tryPick resolving meshes

/// The step of the differences in time.
let private timeStep (case: Case) = case.End / 2048.0

let private sizeOf (case: Case) (f: float -> float -> float) = Floats.maxAbs (Floats.onMesh 7 f) + case.L

let private rateOf (step: float) (f: float -> float -> float -> float) (t: float) (x1: float) (x2: float) =
    Floats.derivative step (fun s -> f s x1 x2) t

/// How far two estimates of a rate may differ, as a share of the solution's size over T. Round-off alone gives about 2048ε, or
/// 5e-13, and a kink a sizeable share of the rate. The value between them is a choice.
let private rateTolerance = 1e-8

/// A series resolves a function if it meets it to this share of its size, which leaves room for the round-off of its sum.
let private seriesTolerance = 1e-12

/// Whether differences with two steps agree on a function's rate at a time.
let internal isSmoothInTime (case: Case) (f: float -> float -> float -> float) (t: float) : bool =
    let h = timeStep case
    let doubt = Floats.largest [ for x1, x2 in testPoints -> abs (rateOf h f t x1 x2 - rateOf (2.0 * h) f t x1 x2) ]
    doubt <= rateTolerance * sizeOf case (f t) / case.End

/// The Fourier series of a function at a time and of its rate, if they can be resolved.
let internal tryResolve
    (case: Case)
    (f: float -> float -> float -> float)
    (t: float)
    : (FourierSeries * FourierSeries) option =
    let h = timeStep case
    let ofDifferences = 256.0 * Floats.epsilon * sizeOf case (f t) / h

    trySeries (fun largest -> seriesTolerance * (largest + case.L)) (f t)
    |> Option.bind (fun values ->
        trySeries (fun largest -> seriesTolerance * largest + ofDifferences) (rateOf h f t)
        |> Option.map (fun rates -> values, rates))

let private partsAt
    (regularisation: Regularisation, terms: ModelTerms)
    (case: Case)
    (fields: (string * (float -> float -> float -> float)) list)
    (t: float)
    =
    let ofField (name: string, f: float -> float -> float -> float) =
        if not (isSmoothInTime case f t) then
            Input.refuse
                $"A manufactured solution must be finite and smooth in t, also just outside [0, T], but {name} is not at t = {Text.number t}."

        match tryResolve case f t with
        | Some series -> series
        | None ->
            Input.refuse
                $"A manufactured solution must be finite, smooth and of period 1 in x1 and x2, but {name} at t = {Text.number t} is not resolved by {highestMode} Fourier modes."

    let values, rates = List.map ofField fields |> List.unzip

    let kernel (sign: float) =
        FourierSeries.filter (fun k1 k2 -> Complex(sign * Taper.coefficient regularisation terms case.M k1 k2, 0.0))

    let derived (factor: Complex -> Complex -> Complex) =
        let ik (p: int) = Complex(0.0, 2.0 * Math.PI * float p)
        [| for series in values -> FourierSeries.filter (fun p1 p2 -> factor (ik p1) (ik p2)) series |]

    let ofSecondOrder (factor: Complex -> Complex -> Complex) = if terms.ChangesStep then derived factor else [||]

    { Rates = Array.ofList rates
      Slopes = derived (fun ik1 _ -> ik1)
      Curvatures = ofSecondOrder (fun ik1 _ -> ik1 * ik1)
      Laplacians = ofSecondOrder (fun ik1 ik2 -> ik1 * ik1 + ik2 * ik2)
      Stress = [| kernel 1.0 values.[0]; kernel -1.0 values.[1] |] }

/// The last value of a function, for each thread. Solvers ask row by row, and time by time.
let private remembering (compute: 'Key -> 'T) : 'Key -> 'T =
    let last = new ThreadLocal<struct ('Key * 'T) voption>()

    fun key ->
        match last.Value with
        | ValueSome(struct (kept, value)) when Collections.Generic.EqualityComparer<'Key>.Default.Equals(kept, key) ->
            value
        | _ ->
            let value = compute key
            last.Value <- ValueSome(struct (key, value))
            value

/// The sources of ρ⁺ and ρ⁻.
let private sources
    (regularisation: Regularisation, terms: ModelTerms)
    (case: Case)
    (fields: (string * (float -> float -> float -> float)) list)
    =
    let applied, atTime = Outline.appliedStress case, remembering (partsAt (regularisation, terms) case fields)

    let onRow =
        remembering (fun (struct (t, x2)) ->
            let parts, rows = atTime t, Array.map (FourierSeries.row x2)

            applied.Invoke t,
            { Rates = rows parts.Rates
              Slopes = rows parts.Slopes
              Curvatures = rows parts.Curvatures
              Laplacians = rows parts.Laplacians
              Stress = rows parts.Stress })

    let source (species: Species) =
        Func<float, float, float, float>(fun t x1 x2 ->
            let (a, row), wave = onRow (struct (t, x2)), FourierSeries.wave x1
            let stress = FourierSeries.onRow wave row.Stress.[0] + FourierSeries.onRow wave row.Stress.[1]

            let derivatives (k: int) : GromaBalogh.Derivatives =
                let at (series: Complex[][]) = if series.Length = 0 then 0.0 else FourierSeries.onRow wave series.[k]
                { Slope = at row.Slopes; Curvature = at row.Curvatures; Laplacian = at row.Laplacians }

            let struct (plus, minus) =
                GromaBalogh.rates (terms, case.L) (t, x1, x2) (a + stress) (derivatives 0, derivatives 1)

            FourierSeries.onRow wave row.Rates.[int species] - (if species = Species.Plus then plus else minus))

    source Species.Plus, source Species.Minus

/// The case with the data and the forcing under which two functions of t, x1 and x2 are its solution, the nonlocal
/// stress included. Their densities must start nonnegative. Apply it after any change to L, M or the stress. The forcing
/// follows the regularisation and the model of whichever solver runs the case.
let force (plus: float -> float -> float -> float) (minus: float -> float -> float -> float) (case: Case) : Case =
    let fields, derived =
        [ "ρ⁺", plus; "ρ⁻", minus ], Collections.Concurrent.ConcurrentDictionary<Regularisation * ModelTerms, Forcing>()

    Outline.ofCase case |> ignore

    for k in 0..4 do
        partsAt (Regularisation.fejer, ModelTerms.plain) case fields (case.End * float k / 4.0) |> ignore

    let rec under (regularisation: Regularisation) (terms: ModelTerms) : Forcing =
        derived.GetOrAdd(
            (regularisation, terms),
            fun _ ->
                let ofPlus, ofMinus = sources (regularisation, terms) case fields
                Forcing(ofPlus, ofMinus, Origin = case, Rederive = Func<Regularisation, ModelTerms, Forcing> under)
        )

    { case with
        Plus = Field.Function(plus 0.0)
        Minus = Field.Function(minus 0.0)
        Smoothing = Smoothing.Sampled
        Forcing = Some(under Regularisation.fejer ModelTerms.plain) }

/// Under the forcing of another L, M or stress, a right solver would seem not to converge.
let internal checkCurrent (case: Case) : unit =
    match case.Forcing |> Option.map _.Origin with
    | Some(:? Case as own) when own.L <> case.L || own.M <> case.M || not (obj.ReferenceEquals(own.Stress, case.Stress)) ->
        Input.refuse
            $"The forcing of {Text.excerpt case.Name} was derived for another L, M or stress. Derive it for each level: Levels.map (Manufactured.force plus minus)."
    | _ -> ()
