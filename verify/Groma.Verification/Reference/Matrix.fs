namespace Groma.Verification

open System
open Groma.Solver
open Groma.Verification.Simd

/// A dense matrix, padded with zeros to whole tiles. Math.NET's managed product is too slow to run on every step.
[<Sealed>]
type internal Matrix(rows: int, columns: int, isPinned: bool) =
    let padded = roundUp (2 * width ()) columns
    // Rows a power of two apart would crowd into a few sets of the cache.
    let stride = if padded % 64 = 0 then padded + 8 else padded
    let length = roundUp 4 rows * stride
    let data = GC.AllocateArray<float>(length + 8, isPinned)
    // The first entry is on a cache line, until the collector moves it.
    let start = int (-(addressOf data 0) &&& 63n) / 8

    /// Pinning keeps a small matrix fast for a whole run, but makes it costly to collect.
    new(rows: int, columns: int) = Matrix(rows, columns, false)

    member _.Rows: int = rows
    member _.Columns: int = columns
    member _.Stride: int = stride
    member _.Data: Span<float> = Span(data, start, length)
    member _.Row(row: int) : Span<float> = Span(data, start + row * stride, columns)

    /// Everything from an entry on, padding included.
    member this.From(row: int, column: int) : Span<float> = this.Data.Slice(row * stride + column)

    member _.Item
        with get (row: int, column: int): float = data.[start + row * stride + column]
        and set (row: int, column: int) (value: float) = data.[start + row * stride + column] <- value

module internal Matrix =
    let inline init (rows: int) (columns: int) ([<InlineIfLambda>] entry: int -> int -> float) : Matrix =
        let matrix = Matrix(rows, columns)

        for row in 0 .. rows - 1 do
            for column in 0 .. columns - 1 do
                matrix.[row, column] <- entry row column

        matrix

    let ofRows (columns: int) (values: float[]) : Matrix =
        let matrix = Matrix(values.Length / columns, columns)

        for row in 0 .. matrix.Rows - 1 do
            Span(values, row * columns, columns).CopyTo(matrix.Row row)

        matrix

    let toRows (matrix: Matrix) : float[] =
        let values = Array.zeroCreate (matrix.Rows * matrix.Columns)

        for row in 0 .. matrix.Rows - 1 do
            matrix.Row(row).CopyTo(Span(values, row * matrix.Columns, matrix.Columns))

        values

    let transpose (matrix: Matrix) : Matrix = init matrix.Columns matrix.Rows (fun row column -> matrix.[column, row])

    let inline private fourRowsOn<'L, 'V when Lanes<'L, 'V>>
        (left: Span<float>)
        (skip: int)
        (b: Matrix)
        (product: Span<float>)
        =
        let right = b.Data
        let stride, inner = b.Stride, b.Rows

        for tile in 0 .. (b.Columns - 1) / (2 * width ()) do
            let column = tile * 2 * width ()
            let mutable x0 = 'L.All 0.0
            let mutable x1 = x0
            let mutable x2 = x0
            let mutable x3 = x0
            let mutable y0 = x0
            let mutable y1 = x0
            let mutable y2 = x0
            let mutable y3 = x0

            for k in 0 .. inner - 1 do
                let x, y = load<'V> right (k * stride + column), load<'V> right (k * stride + column + width ())
                let a0, a1 = 'L.All(item left k), 'L.All(item left (k + skip))
                let a2, a3 = 'L.All(item left (k + 2 * skip)), 'L.All(item left (k + 3 * skip))
                x0 <- 'L.MulAdd(a0, x, x0)
                y0 <- 'L.MulAdd(a0, y, y0)
                x1 <- 'L.MulAdd(a1, x, x1)
                y1 <- 'L.MulAdd(a1, y, y1)
                x2 <- 'L.MulAdd(a2, x, x2)
                y2 <- 'L.MulAdd(a2, y, y2)
                x3 <- 'L.MulAdd(a3, x, x3)
                y3 <- 'L.MulAdd(a3, y, y3)

            storePair product column x0 y0
            storePair product (column + stride) x1 y1
            storePair product (column + 2 * stride) x2 y2
            storePair product (column + 3 * stride) x3 y3

    /// Writes four rows of a·b, from the row `from` of a, to the rows of c from `into`. Both are multiples of four.
    let fourRows (a: Matrix) (from: int) (b: Matrix) (c: Matrix) (into: int) : unit =
        optimiseAtOnce ()

        if a.Columns <> b.Rows || c.Columns <> b.Columns || from >= a.Rows || into >= c.Rows then
            invalidArg (nameof c) "The shapes of the matrices do not fit."

        if b.Columns = 0 then ()
        elif isWide () then fourRowsOn<Wide, _> (a.From(from, 0)) a.Stride b (c.From(into, 0))
        else fourRowsOn<Portable, _> (a.From(from, 0)) a.Stride b (c.From(into, 0))

    let multiplyInto (team: WorkerTeam) (a: Matrix) (b: Matrix) (c: Matrix) : unit =
        Team.forEach team (roundUp 4 a.Rows / 4) (fun _ tile -> fourRows a (4 * tile) b c (4 * tile))

    let multiplyBy (team: WorkerTeam) (a: Matrix) (b: Matrix) : Matrix =
        let c = Matrix(a.Rows, b.Columns)
        multiplyInto team a b c
        c

    let multiply (a: Matrix) (b: Matrix) : Matrix = multiplyBy WorkerTeam.Solo a b
