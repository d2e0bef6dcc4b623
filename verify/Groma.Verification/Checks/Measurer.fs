namespace Groma.Verification

open System
open System.Numerics.Tensors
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
    let mask, entropies = RowScan.mask n, Array.init team.Size (fun _ -> EntropyRoom n)
    // The frame's three fields, and two for each of at most two pieces of work.
    let fields, shifts = Array.create 7 Array.empty<float>, Array.zeroCreate<int> 7

    // For each thread two sets of rows, which take turns as this row and the next.
    let buffers =
        Array.init (2 * team.Size) (fun _ ->
            let rows = Array.init fields.Length (fun _ -> PaddedRow n)
            rows, { Plus = rows.[0]; Minus = rows.[1]; Stress = rows.[2] })

    let plusRows, minusRows = Array.zeroCreate<SpeciesRow> n, Array.zeroCreate<SpeciesRow> n
    let stressRows = Array.zeroCreate<StressRow> n
    // Eight addresses for each thread, and room to keep them off the next one's cache line.
    let upcomingRows = Array.init team.Size (fun _ -> Array.zeroCreate<nativeint> 24)
    let next (k: int) = if k = n - 1 then 0 else k + 1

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
        let following, room = upcomingRows.[part], entropies.[part]

        let inline upcoming (k: int) =
            { First = following.[k]
              Second = following.[k + 1]
              Third = following.[k + 2]
              Fourth = following.[k + 3] }

        fill used (fst buffers.[2 * part + first % 2]) following first

        for j in first .. stop - 1 do
            let (rows, here), (nextRows, above) = buffers.[2 * part + j % 2], buffers.[2 * part + 1 - j % 2]
            let plus = Span(plusRows, j, 1)
            let earlier = if j = first then Span.Empty else Span(minusRows, j - 1, 1)
            let mutable field = 3
            fill used nextRows following (next j)

            RowScan.species (n, l, mask, room) (here.Plus, above.Plus, upcoming 0) plus earlier
            RowScan.species (n, l, mask, room) (here.Minus, above.Minus, upcoming 4) (Span(minusRows, j, 1)) plus
            RowScan.stress mask here.Stress above.Stress here.Plus here.Minus &stressRows.[j]

            for work in alongside do
                work.OnRow(part, j, here, rows.[field], rows.[field + 1])
                field <- field + 2

        RowScan.complete room (Span(minusRows, stop - 1, 1))

    let read (field: int) (values: float[]) (shift: int) =
        fields.[field] <- values
        shifts.[field] <- shift

    let plusSummary, minusSummary = SpeciesSummary(n, l, plusRows), SpeciesSummary(n, l, minusRows)
    let stressSummary = StressSummary(n, stressRows)

    let drive =
        lazy
            (let rows = Array.zeroCreate<StressRow> n
             Array.zeroCreate<float>(n * n), rows, StressSummary(n, rows))

    /// Measures a frame. Nodes can be located until the next call.
    member _.Measure(frame: Frame, stress: float[], alongside: RowWork list) : Measures =
        read 0 frame.Plus 0
        read 1 frame.Minus 0
        read 2 stress 0
        let mutable field = 3

        for work in alongside do
            read field work.First work.Shift
            read (field + 1) work.Second work.Shift
            field <- field + 2

        let used = field
        team.Share(n, fun part first stop -> scanRows alongside used part first stop)

        { Plus = plusSummary.Of frame.Plus
          Minus = minusSummary.Of frame.Minus
          Stress = stressSummary.Of(frame.AppliedStress, stress)
          Extra = None }

    /// For the frame that was measured last, the measures of its stress with τ added.
    member _.MeasureDrive(frame: Frame, stress: float[], tau: float[]) : StressMeasures =
        let total, found, summary = drive.Value
        TensorPrimitives.Add(ReadOnlySpan stress, ReadOnlySpan tau, Span total)
        read 2 total 0

        Team.forEach team n (fun part j ->
            let (rows, here), (nextRows, above) = buffers.[2 * part], buffers.[2 * part + 1]
            fill 3 rows upcomingRows.[part] j
            nextRows.[2].View(total, next j)
            RowScan.stress mask here.Stress above.Stress here.Plus here.Minus &found.[j])

        summary.Of(frame.AppliedStress, total)
