namespace Groma.Verification

open System
open System.Numerics
open Groma.Solver
open Groma.Verification.Simd

/// A dense matrix, padded with zeros to whole tiles. Math.NET's managed product is too slow to run on every step.
[<Sealed>]
type internal Matrix(rows: int, columns: int) =
    let stride = roundUp (2 * width ()) columns
    let data = Array.zeroCreate<float>(roundUp 4 rows * stride)

    member _.Rows: int = rows
    member _.Columns: int = columns
    member _.Stride: int = stride
    member _.Data: float[] = data
    member _.Row(row: int) : Span<float> = Span(data, row * stride, columns)

    member _.Item
        with get (row: int, column: int): float = data.[row * stride + column]
        and set (row: int, column: int) (value: float) = data.[row * stride + column] <- value

module internal Matrix =
    let inline init (rows: int) (columns: int) ([<InlineIfLambda>] entry: int -> int -> float) : Matrix =
        let matrix = Matrix(rows, columns)

        for row in 0 .. rows - 1 do
            for column in 0 .. columns - 1 do
                matrix.[row, column] <- entry row column

        matrix

    let ofRows (columns: int) (values: float[]) : Matrix =
        init (values.Length / columns) columns (fun row column -> values.[row * columns + column])

    let toRows (matrix: Matrix) : float[] =
        Array.init (matrix.Rows * matrix.Columns) (fun k -> matrix.[k / matrix.Columns, k % matrix.Columns])

    let transpose (matrix: Matrix) : Matrix = init matrix.Columns matrix.Rows (fun row column -> matrix.[column, row])

    /// Four rows of c = a·b, two vectors at a time.
    let private fourRows (a: Matrix) (b: Matrix) (c: Matrix) (row: int) =
        let left, right, product = a.Data, b.Data, c.Data
        let skip, stride, inner = a.Stride, b.Stride, a.Columns

        for tile in 0 .. stride / (2 * width ()) - 1 do
            let column = tile * 2 * width ()
            let mutable x0 = Vector<float>.Zero
            let mutable x1 = Vector<float>.Zero
            let mutable x2 = Vector<float>.Zero
            let mutable x3 = Vector<float>.Zero
            let mutable y0 = x0
            let mutable y1 = x0
            let mutable y2 = x0
            let mutable y3 = x0

            for k in 0 .. inner - 1 do
                let x, y = load right (k * stride + column), load right (k * stride + column + width ())
                let at = row * skip + k
                let a0, a1 = spread left at, spread left (at + skip)
                let a2, a3 = spread left (at + 2 * skip), spread left (at + 3 * skip)
                x0 <- addProduct x0 a0 x
                y0 <- addProduct y0 a0 y
                x1 <- addProduct x1 a1 x
                y1 <- addProduct y1 a1 y
                x2 <- addProduct x2 a2 x
                y2 <- addProduct y2 a2 y
                x3 <- addProduct x3 a3 x
                y3 <- addProduct y3 a3 y

            let inline put (offset: int) x y =
                store product ((row + offset) * stride + column) x
                store product ((row + offset) * stride + column + width ()) y

            put 0 x0 y0
            put 1 x1 y1
            put 2 x2 y2
            put 3 x3 y3

    let multiplyInto (team: WorkerTeam) (a: Matrix) (b: Matrix) (c: Matrix) : unit =
        if a.Columns <> b.Rows || c.Rows <> a.Rows || c.Columns <> b.Columns then
            invalidArg (nameof c) "The shapes of the matrices do not fit."

        team.Share(
            roundUp 4 a.Rows / 4,
            fun _ first stop ->
                for tile in first .. stop - 1 do
                    fourRows a b c (4 * tile)
        )

    let multiply (a: Matrix) (b: Matrix) : Matrix =
        let c = Matrix(a.Rows, b.Columns)
        multiplyInto WorkerTeam.Solo a b c
        c

    /// a·x·aᵀ: the same linear map along both axes of a field.
    let alongBothAxes (a: Matrix) (x: Matrix) : Matrix = multiply a (multiply x (transpose a))
