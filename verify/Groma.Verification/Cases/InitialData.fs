namespace Groma.Verification

open System
open System.IO
open System.Runtime.InteropServices
open System.Security.Cryptography
open Groma.Solver

/// Where an array was read. The path is absolute.
type internal ArraySource = { Path: string; Variable: string; Frame: int option }

/// Initial data of a kind for which the released union Field has no case.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal InitialData =
    | DensityFormula of text: string
    | DensityFunction of f: (float -> float -> float)
    /// Rows [j].[i] of nodal values of ρ, or of the densities' cell means.
    | Samples of rows: float[][] * isDensity: bool * source: ArraySource option

/// Carries such data as the function of a Field.Function. A case resolves them with its own L.
[<Sealed>]
type internal DataCarrier(data: InitialData, direct: Lazy<Func<float, float, float>>) =
    inherit OptimizedClosures.FSharpFunc<float, float, float>()

    member _.InitialData: InitialData = data
    override _.Invoke(x1: float, x2: float) : float = direct.Value.Invoke(x1, x2)
    override _.Invoke(x1: float) : (float -> float) = fun x2 -> direct.Value.Invoke(x1, x2)

module internal InitialData =
    let (|Of|_|) (field: Field) : InitialData option =
        match field with
        | Field.Function f ->
            match box f with
            | :? DataCarrier as carrier -> Some carrier.InitialData
            | _ -> None
        | _ -> None

    let isDensity (data: InitialData) : bool =
        match data with
        | InitialData.Samples(_, isDensity, _) -> isDensity
        | _ -> true

    let areRows (rows: float[][]) : bool =
        rows.Length > 0
        && rows
           |> Array.forall (fun row ->
               row.Length > 0 && row.Length = rows.[0].Length && Array.forall Double.IsFinite row)

    /// A hash of the numbers and not of their file, so that saving them again changes nothing.
    let hash (rows: float[][]) : string =
        use sha = IncrementalHash.CreateHash HashAlgorithmName.SHA256

        for row in rows do
            sha.AppendData(BitConverter.GetBytes row.Length)
            sha.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan row))

        Convert.ToHexStringLower(sha.GetHashAndReset(), 0, 8)

    /// Periodic and bilinear, which keeps densities nonnegative. At its own nodes it is exact.
    let private interpolant (rows: float[][]) =
        let cell (count: int) (x: float) =
            let place = (x - floor x) * float count
            let snapped = if abs (place - round place) <= 4.0 * Floats.epsilon * float count then round place else place
            struct (int snapped % count, (int snapped + 1) % count, snapped - floor snapped)

        Func<float, float, float>(fun x1 x2 ->
            let struct (i, nextI, right), struct (j, nextJ, up) = cell rows.[0].Length x1, cell rows.Length x2

            Double.Lerp(
                Double.Lerp(rows.[j].[i], rows.[j].[nextI], right),
                Double.Lerp(rows.[nextJ].[i], rows.[nextJ].[nextI], right),
                up
            ))

    let private resolve (key: string) (l: float) (data: InitialData) =
        match data with
        | InitialData.DensityFormula text -> Densities.ofFunction key l (Validation.compile key [ "x1"; "x2" ] l text)
        | InitialData.DensityFunction f -> Densities.ofFunction key l (Func<float, float, float> f)
        | InitialData.Samples(rows, isDensity, _) ->
            interpolant (if isDensity then Densities.ofCells key l rows else rows)

    /// L is used only if a user calls the field's function directly. If none is given, it is the first row's mean.
    let toField (l: float option) (data: InitialData) : Field =
        let ownMean () =
            match data with
            | InitialData.DensityFunction f ->
                match Primitive.Of((fun x1 -> f x1 0.0), abs (f 0.0 0.0) + 1.0) with
                | Some row -> row.Total
                | None -> nan
            | InitialData.Samples(rows, _, _) -> Array.average rows.[0]
            | InitialData.DensityFormula _ -> nan

        let carrier = DataCarrier(data, lazy (resolve "initial" (Option.defaultWith ownMean l) data))
        // A cast, since unbox would wrap it in another function.
        Field.Function(carrier :> obj :?> (float -> float -> float))

    let read (isDensity: bool) (source: ArraySource) : InitialData =
        InitialData.Samples(
            Input.fromFile (fun () -> ArrayFile.read source.Path source.Variable source.Frame),
            isDensity,
            Some { source with Path = Path.GetFullPath source.Path }
        )

    /// "plus", "density_minus".
    let name (species: Species) (isDensity: bool) : string =
        (if isDensity then "density_" else "") + (if species = Species.Plus then "plus" else "minus")

    /// The dataset of an HDF5 file that is meant unless another is named.
    let variable (species: Species) (isDensity: bool) : string =
        (if isDensity then "" else "rho_") + name species isDensity

    let fieldOf (case: Case) (species: Species) : Field = if species = Species.Plus then case.Plus else case.Minus

    /// The key of a case file that holds a species' data.
    let key (case: Case) (species: Species) : string =
        match fieldOf case species with
        | Of data -> "initial." + name species (isDensity data)
        | _ -> "initial." + name species false

    /// The periodic part of a species as a function; none for nodal values.
    let functionOf (case: Case) (species: Species) : Func<float, float, float> option =
        match fieldOf case species with
        | Of data -> Some(resolve (key case species) case.L data)
        | Field.Formula text -> Some(Validation.compile (key case species) [ "x1"; "x2" ] case.L text)
        | Field.Function f -> Some(Func<float, float, float> f)
        | Field.Nodes _ -> None

    /// For results, in which other data must read differently.
    let describe (data: InitialData) : string =
        match data with
        | InitialData.DensityFormula text -> $"(the primitive of the density {text})"
        | InitialData.DensityFunction _ -> "(the primitive of a function)"
        | InitialData.Samples(rows, isDensity, source) ->
            let file =
                match source with
                | Some origin -> $" from {Path.GetFileName origin.Path}"
                | None -> ""

            $"""({rows.Length}×{rows.[0].Length} {if isDensity then "densities" else "nodal values"}{file}, SHA-256 {hash rows})"""

/// Initial data from densities, arrays and files. Unlike Field.Nodes, they are smoothed as the case says, and serve any N.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Field =
    let private ofRows (isDensity: bool) (rows: float[][]) =
        if not (InitialData.areRows rows) then
            Input.refuse "An array of initial data needs one row or more, all of one length, and finite values."

        InitialData.toField None (InitialData.Samples(Array.map Array.copy rows, isDensity, None))

    let private ofSource (isDensity: bool) (path: string) (variable: string) (frame: int option) =
        InitialData.toField None (InitialData.read isDensity { Path = path; Variable = variable; Frame = frame })

    /// From a density as a function of x1 and x2. It must be nonnegative, with the mean L along x1 on every row.
    let ofDensity (density: float -> float -> float) : Field =
        InitialData.toField None (InitialData.DensityFunction density)

    /// From values of the periodic part at x1 = i/columns and x2 = j/rows, indexed [j].[i]. Between them it is bilinear.
    let ofArray (rows: float[][]) : Field = ofRows false rows

    /// From the mean densities of the cells between those nodes along x1.
    let ofDensityArray (rows: float[][]) : Field = ofRows true rows

    /// As ofArray, from a .npy or CSV file. It is read at once.
    let ofFile (path: string) : Field = ofSource false path "rho" None

    /// As ofDensityArray, from such a file.
    let ofDensityFile (path: string) : Field = ofSource true path "density" None

    /// One species in a frame of a trajectory, counted from 0, or from the end if negative.
    let ofFrame (path: string) (species: Species) (frame: int) : Field =
        ofSource false path (InitialData.variable species false) (Some frame)

    /// Seeded random waves with 1 ≤ p1 ≤ modes and |p2| ≤ modes, whose density stays within L(1 ± contrast) and comes near
    /// one of the two. A contrast up to 1 is admissible on every mesh. It is a formula, so a case file can hold it.
    let random (seed: int) (modes: int) (contrast: float) : Field =
        if modes < 1 || modes > 8 || not (contrast >= 0.0 && contrast <= 1.0) then
            Input.refuse
                $"Random data need 1 to 8 modes and a contrast from 0 to 1, but have {modes} and {Text.exact contrast}."

        // Neighbouring seeds would start the generator with related numbers.
        let random = Random(BitConverter.ToInt32(SHA256.HashData(BitConverter.GetBytes seed), 0))

        let waves =
            [ for p1, p2 in List.allPairs [ 1..modes ] [ -modes .. modes ] ->
                  p1, p2, random.NextDouble(), random.NextDouble() ]

        let density (x1: float) (x2: float) =
            waves
            |> List.sumBy (fun (p1, p2, size, phase) ->
                size * Double.CosPi(2.0 * (float p1 * x1 + float p2 * x2 + phase)))

        // On 24 points a wavelength, a trigonometric polynomial shows all but cos²(π/24) of its largest value.
        let scale = contrast * pown (cos (Math.PI / 24.0)) 2 / Floats.maxAbs (Floats.onMesh (24 * modes) density)

        [ for p1, p2, size, phase in waves ->
              $"{Text.exact (scale * size / (2.0 * Math.PI * float p1))}*sin(2*pi*({p1}*x1 + {Text.exact (float p2)}*x2 + {Text.exact phase}))" ]
        |> String.concat " + "
        |> fun sum -> Field.Formula $"L*({sum})"
