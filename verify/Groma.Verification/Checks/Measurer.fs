namespace Groma.Verification

open System
open Groma.Solver

/// One row of a frame: ρ⁺, ρ⁻ and v.
[<NoEquality; NoComparison>]
type internal FrameRow = { Plus: PaddedRow; Minus: PaddedRow; Stress: PaddedRow }

/// More work on each row of a frame, while it is in cache. It reads two further fields, Shift rows up.
[<AbstractClass>]
type internal RowWork(first: float[], second: float[], shift: int) =
    member _.First: float[] = first
    member _.Second: float[] = second
    member _.Shift: int = shift

    /// Part is the thread's place in the team.
    abstract OnRow: part: int * j: int * row: FrameRow * first: PaddedRow * second: PaddedRow -> unit

/// Measures frames row by row. Rows are combined in order, so the number of threads changes no bit.
[<Sealed>]
type internal Measurer(n: int, l: float, team: WorkerTeam) =
    let mask, entropies = RowScan.mask n, Array.init team.Size (fun _ -> EntropyRow n)
    // The frame's three fields, and two for each of at most two pieces of work.
    let fields, shifts = Array.create 7 Array.empty<float>, Array.zeroCreate<int> 7

    // For each thread two sets of rows, which take turns as this row and the next.
    let buffers =
        Array.init (2 * team.Size) (fun _ ->
            let rows = Array.init fields.Length (fun _ -> PaddedRow n)
            rows, { Plus = rows.[0]; Minus = rows.[1]; Stress = rows.[2] })

    let plusRows, minusRows = Array.zeroCreate<SpeciesRow> n, Array.zeroCreate<SpeciesRow> n
    let stressRows = Array.zeroCreate<StressRow> n
    let perDx, nodes = float n, float n * float n
    let next (k: int) = if k = n - 1 then 0 else k + 1
    let at (field: float[]) (i: int) (j: int) = field.[j * n + i]
    let density (field: float[]) (i: int) (j: int) = (at field (next i) j - at field i j) * perDx + l

    /// Views the row j of each field, and notes where the row after it lies.
    let fill (used: int) (rows: PaddedRow[]) (following: nativeint[]) (j: int) =
        for field in 0 .. used - 1 do
            let shifted = j + shifts.[field]
            let row = if shifted < n then shifted else shifted - n
            rows.[field].View(fields.[field], row)
            following.[field] <- Simd.addressOf fields.[field] (n * next row)

        for spare in used..7 do
            following.[spare] <- following.[0]

    let scanRows (alongside: RowWork list) (used: int) (part: int) (first: int) (stop: int) =
        let following = Array.zeroCreate<nativeint> 8

        let inline upcoming (k: int) =
            { First = following.[k]
              Second = following.[k + 1]
              Third = following.[k + 2]
              Fourth = following.[k + 3] }

        fill used (fst buffers.[2 * part + first % 2]) following first

        for j in first .. stop - 1 do
            let (rows, here), (nextRows, above) = buffers.[2 * part + j % 2], buffers.[2 * part + 1 - j % 2]
            let mutable field = 3
            fill used nextRows following (next j)

            RowScan.species n l mask entropies.[part] here.Plus above.Plus (upcoming 0) &plusRows.[j]
            RowScan.species n l mask entropies.[part] here.Minus above.Minus (upcoming 4) &minusRows.[j]
            RowScan.stress mask here.Stress above.Stress here.Plus here.Minus &stressRows.[j]

            for work in alongside do
                work.OnRow(part, j, here, rows.[field], rows.[field + 1])
                field <- field + 2

    let read (field: int) (values: float[]) (shift: int) =
        fields.[field] <- values
        shifts.[field] <- shift

    static member inline private Total(count: int, [<InlineIfLambda>] value: int -> float) : float =
        let mutable sum = 0.0

        for k in 0 .. count - 1 do
            sum <- sum + value k

        sum

    member private _.Species(frame: Frame, species: Species) : SpeciesMeasures =
        let rows, rho = (if species = Species.Plus then plusRows else minusRows), frame.Of species
        let mean (j: int) = rows.[j].Sum / perDx

        let deficit = Located.peak n (fun j -> -rows.[j].LowestDensity) (fun i j -> -(density rho i j))

        { MinDensity = { deficit with Value = -deficit.Value }
          MaxDensity = Located.peak n (fun j -> rows.[j].HighestDensity) (density rho)
          Oscillation =
            Located.peak n (fun j -> max (rows.[j].Highest - mean j) (mean j - rows.[j].Lowest)) (fun i j ->
                abs (at rho i j - mean j))
          Magnitude =
            // The sum of squares carries a NaN that the row's extremes may have dropped.
            Located.peak
                n
                (fun j -> if Double.IsNaN rows.[j].SumOfSquares then nan else max rows.[j].Highest -rows.[j].Lowest)
                (fun i j -> abs (at rho i j))
          X2Gradient =
            Located.peak n (fun j -> rows.[j].LargestX2Gap * perDx) (fun i j -> abs (at rho i (next j) - at rho i j))
          Mean = Measurer.Total(n, fun j -> rows.[j].Sum) / nodes
          MeanSquare = Measurer.Total(n, fun j -> rows.[j].SumOfSquares) / nodes
          RowMeanNorm = sqrt (Measurer.Total(n, fun j -> mean j * mean j) / perDx)
          EntropyF = Measurer.Total(n, fun j -> rows.[j].SumOfF) / nodes
          EntropyG = Measurer.Total(n, fun j -> rows.[j].SumOfG) / nodes }

    member private _.Stress(a: float, v: float[]) : StressMeasures =
        let rows = stressRows
        let speed (j: int) = max (a + rows.[j].Highest) -(a + rows.[j].Lowest)

        let outflow (i: int) (j: int) =
            let left, right = a + at v i j, a + at v (next i) j
            max (max left 0.0 + max -right 0.0) (max -left 0.0 + max right 0.0)

        let inline largest (ofRow: int -> float) = ofRow (Located.argMax n ofRow)

        { Speed = Located.peak n speed (fun i j -> abs (a + at v i j))
          // Where λ keeps its sign the outflow is one |λ|; where it changes sign, it is the jump in λ.
          Outflow = Located.peak n (fun j -> max (speed j) (max rows.[j].LargestRise rows.[j].LargestFall)) outflow
          RowMean = Located.peak n (fun j -> abs rows.[j].Sum / perDx) (fun _ _ -> 0.0)
          Highest = largest (fun j -> rows.[j].Highest)
          Lowest = -(largest (fun j -> -rows.[j].Lowest))
          Rise = largest (fun j -> rows.[j].LargestRise)
          Fall = largest (fun j -> rows.[j].LargestFall)
          X2Gradient = largest (fun j -> rows.[j].LargestX2Gap) * perDx
          MeanSquare = Measurer.Total(n, fun j -> rows.[j].SumOfSquares) / nodes
          Energy = Measurer.Total(n, fun j -> rows.[j].SumTimesDelta) / (2.0 * nodes)
          Dissipation = Measurer.Total(n, fun j -> rows.[j].SumOfSlopeProducts) }

    /// Measures a frame. Nodes can be located until the next call.
    member this.Measure(frame: Frame, stress: float[], alongside: RowWork list) : Measures =
        read 0 frame.Plus 0
        read 1 frame.Minus 0
        read 2 stress 0

        alongside
        |> List.iteri (fun k work ->
            read (3 + 2 * k) work.First work.Shift
            read (4 + 2 * k) work.Second work.Shift)

        team.Share(n, fun part first stop -> scanRows alongside (3 + 2 * alongside.Length) part first stop)

        { Plus = this.Species(frame, Species.Plus)
          Minus = this.Species(frame, Species.Minus)
          Stress = this.Stress(frame.AppliedStress, stress) }
