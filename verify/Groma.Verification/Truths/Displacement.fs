namespace Groma.Verification

open Groma.Solver

/// The solution at one time, as where each point has come from: ρ(t, x) = ρ(0, y) + L (y1 − x1), for the y that moved to x.
/// The offsets are the waves of each species' η.
[<Sealed>]
type internal Displacement
    (time: float, l: float, travel: float, data: LabelledData[], offsets: Lazy<Matrix[]>, stress: Matrix, strain: float)
    =
    /// The y with y + η(y) = x, by Newton's method within a bracket. That holds a root even where the series folds a little.
    static let foot (rows: Matrix) (j: int) (reach: float) (x: float) (guess: float) =
        let mutable low, high, y, isFound = x - reach, x + reach, System.Math.Clamp(guess, x - reach, x + reach), false

        while not isFound do
            let struct (offset, slope) = Waves.at rows j y
            let miss = y - x + offset
            if miss > 0.0 then high <- y else low <- y
            let newton = y - miss / (1.0 + slope)
            let isInside = low < newton && newton < high

            let next =
                if miss = 0.0 then y
                elif isInside then newton
                else (low + high) / 2.0
            // A last step of Newton's squares its error.
            isFound <- not (abs (next - y) > (if isInside then 1e-9 else 1e-15 * (1.0 + abs y)))
            y <- next

        y

    member _.Time: float = time
    member _.Strain: float = strain

    /// For each point of a lattice, η at the foot of its characteristic: how far it has moved beyond ±∫a.
    member _.FootOffsets(species: Species, lattice: Lattice) : float[] =
        let n, rows = lattice.Side, Waves.rows lattice.Side offsets.Value.[int species]
        let shift, last = -(GromaBalogh.speed species (travel - round travel)), ref 0.0

        let reaches =
            Array.init n (fun j ->
                1e-300
                + 1.001
                  * System.Numerics.Tensors.TensorPrimitives.SumOfMagnitudes(
                      System.Span.op_Implicit (rows.Row j): System.ReadOnlySpan<float>
                  ))

        Floats.onNodes n (fun i j ->
            if i = 0 then Cancellation.current().ThrowIfCancellationRequested()
            let x = lattice.X1(i, j) - shift
            // At the start, round-off must not move a point across a wall.
            if time > 0.0 then last.Value <- x - foot rows j reaches.[j] x (x - last.Value)
            last.Value)

    /// ρ at the points of a lattice, given those offsets.
    member _.ValuesAfter(species: Species, lattice: Lattice, footOffsets: float[]) : float[] =
        let n, start, direction = lattice.Side, data.[int species].Rows lattice.Side, -(GromaBalogh.speed species 1.0)

        Floats.onNodes n (fun i j ->
            let offset = footOffsets.[j * n + i]

            start j (lattice.X1(i, j) - direction * (travel - round travel) - offset)
            - l * (direction * travel + offset))

    member this.Values(species: Species, lattice: Lattice) : float[] =
        this.ValuesAfter(species, lattice, this.FootOffsets(species, lattice))

    /// A density is a difference quotient over 1e-5, since the data need have no derivative.
    member this.State: TrueState =
        let evaluate (part: Part) (lattice: Lattice) =
            match part with
            | Part.Value species -> this.Values(species, lattice)
            | Part.Density species ->
                let half = 5e-6
                let at (sign: float) = this.Values(species, { lattice with Offset = lattice.Offset + sign * half })
                Array.map2 (fun ahead behind -> (ahead - behind) / (2.0 * half) + l) (at 1.0) (at -1.0)
            | Part.Stress ->
                let rows = Waves.rows lattice.Side stress
                Floats.onNodes lattice.Side (fun i j -> let struct (v, _) = Waves.at rows j (lattice.X1(i, j)) in v)

        TrueState(time, evaluate)
