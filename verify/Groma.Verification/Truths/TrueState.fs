namespace Groma.Verification

open System.Collections.Concurrent
open Groma.Solver

/// N×N points at x1 = (i + frac(Shift + j·RowShift))/N + Offset and x2 = j/N.
type internal Lattice =
    { Side: int
      Shift: float
      RowShift: float
      Offset: float }

    member this.X1(i: int, j: int) : float =
        (float i + (this.Shift + float j * this.RowShift) % 1.0) / float this.Side + this.Offset

    member this.Sample(f: float -> float -> float) : float[] =
        Floats.onNodes this.Side (fun i j -> f (this.X1(i, j)) (float j / float this.Side))

    static member Nodes(n: int) : Lattice = { Side = n; Shift = 0.0; RowShift = 0.0; Offset = 0.0 }

    /// Each row is shifted by its own irrational share of the spacing. On a plain lattice, a mesh of about the same
    /// size would be met at the same place in neighbouring cells, and a wall on the same side of its points.
    static member Scattered(side: int) : Lattice = { Lattice.Nodes side with RowShift = (sqrt 5.0 - 1.0) / 2.0 }

[<RequireQualifiedAccess>]
type internal Part =
    | Value of Species
    | Density of Species
    | Stress

/// A trusted solution at one time, on any mesh.
[<Sealed>]
type TrueState internal (time: float, evaluate: Part -> Lattice -> float[]) =
    /// The time t.
    member _.Time: float = time
    /// The periodic part of a species at the nodes of an N×N mesh.
    member _.Of(species: Species, n: int) : float[] = evaluate (Part.Value species) (Lattice.Nodes n)

    /// Its density halfway between the nodes, where a state's lies.
    member _.Density(species: Species, n: int) : float[] =
        evaluate (Part.Density species) { Lattice.Nodes n with Shift = 0.5 }

    /// The internal stress at the nodes.
    member _.Stress(n: int) : float[] = evaluate Part.Stress (Lattice.Nodes n)

    member internal _.On(lattice: Lattice, part: Part) : float[] = evaluate part lattice

/// How far a computed solution can be off in ρ±: at the worst point, and in L¹. What cannot be told is infinite.
type internal OwnError = { Largest: float; Mean: float }

module internal TrueStates =
    /// Trigonometric interpolation from p×p points to lattices, whose matrices are kept.
    let private interpolator (p: int) : Lattice -> float[] -> float[] =
        let kept = ConcurrentDictionary<Lattice, Matrix * Matrix[]>()

        let matrices (lattice: Lattice) =
            let along (j: int) = Spectral.interpolation p (Array.init lattice.Side (fun i -> lattice.X1(i, j)))

            Spectral.interpolation p (Array.init lattice.Side (fun j -> float j / float lattice.Side)),
            Array.init (if lattice.RowShift = 0.0 then 1 else lattice.Side) (along >> Matrix.transpose)

        fun lattice field ->
            let across, along = kept.GetOrAdd(lattice, matrices)
            let rows = Matrix.multiply across (Matrix.ofRows p field)

            if along.Length = 1 then
                Matrix.toRows (Matrix.multiply rows along.[0])
            else
                let row, product = Matrix(1, p), Matrix(1, lattice.Side)

                along
                |> Array.mapi (fun j matrix ->
                    rows.Row(j).CopyTo(row.Row 0)
                    Matrix.fourRows row 0 matrix product 0
                    product.Row(0).ToArray())
                |> Array.concat

    let private stressOf (outline: Outline) (points: int) (plus: float[]) (minus: float[]) =
        (Spectral.stressOf points outline).Of(plus, minus)

    /// Of frames on a collocation grid.
    let ofFrames (outline: Outline) (frames: Frame[]) : TrueState[] =
        let interpolate = interpolator frames.[0].N

        frames
        |> Array.map (fun frame ->
            TrueState(
                frame.Time,
                fun part lattice ->
                    match part with
                    | Part.Value species -> frame.Of species
                    | Part.Density species -> Spectral.density frame.N outline.Case.L (frame.Of species)
                    | Part.Stress -> stressOf outline frame.N frame.Plus frame.Minus
                    |> interpolate lattice
            ))

    /// Of functions by species, t, x1 and x2. Densities that are not given are taken by differences.
    let ofFunctions
        (outline: Outline)
        (value: Species -> float -> float -> float -> float)
        (density: (Species -> float -> float -> float -> float) option)
        (times: float[])
        : TrueState[] =
        let case = outline.Case
        let points = max 129 (2 * case.M + 1)
        let interpolate = interpolator points

        let differenced (species: Species) (t: float) (x1: float) (x2: float) =
            Floats.derivative (1.0 / 1024.0) (fun x -> value species t x x2) x1 + case.L

        times
        |> Array.map (fun t ->
            TrueState(
                t,
                fun part lattice ->
                    match part with
                    | Part.Value species -> lattice.Sample(value species t)
                    | Part.Density species -> lattice.Sample(defaultArg density differenced species t)
                    | Part.Stress ->
                        let sampled (species: Species) = Floats.onMesh points (value species t)

                        interpolate lattice (stressOf outline points (sampled Species.Plus) (sampled Species.Minus))
            ))
