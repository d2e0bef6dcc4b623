namespace Groma.Verification

open System
open System.Numerics.Tensors
open Groma.Solver

/// What all nodes of an Euler step share.
[<NoEquality; NoComparison>]
type internal Drive =
    {
        /// a + v + τ at each node, and the a in it.
        Stress: float[]
        Applied: float
        MaxSpeed: float
        Dt: float
    }

/// One thread's room for a rate along a row. A formula runs an operation at a time over the whole row, on vectors.
[<Sealed>]
type internal RateRow(rate: Rate, n: int, l: float) =
    let inputs, stencil = StencilInput.names.Length, Stencil()

    /// The densities from d[−3] to d[N + 1], so that each cell of the stencil is a stretch of them.
    let densities = Array.zeroCreate<float>(n + StencilInput.Cells - 1)

    let program =
        match rate with
        | Rate.Formula formula -> formula.Value.Program
        | Rate.Function _ -> [||]

    let registers =
        [| for input in 0 .. inputs - 1 -> if input < StencilInput.Cells then densities else Array.zeroCreate n
           for line in program ->
               match line with
               | Instruction.Constant value -> Array.create n value
               | Instruction.Apply _ -> Array.zeroCreate n |]

    let ofFunction = Array.zeroCreate<float> n

    let read (register: int) =
        ReadOnlySpan(registers.[register], (if register < StencilInput.Cells then register else 0), n)

    let setEverywhere (input: int) (value: float) =
        if registers.[input].[0] <> value then Array.Fill(registers.[input], value)

    let run (formula: RateFormula) =
        for line in 0 .. program.Length - 1 do
            match program.[line] with
            | Instruction.Constant _ -> ()
            | Instruction.Apply(operation, first, second) ->
                let x = read first
                let y = read second
                let target = Span registers.[inputs + line]

                match operation with
                | "+" -> TensorPrimitives.Add(x, y, target)
                | "-" -> TensorPrimitives.Subtract(x, y, target)
                | "*"
                | "square" -> TensorPrimitives.Multiply(x, y, target)
                | "/" -> TensorPrimitives.Divide(x, y, target)
                | "min" -> TensorPrimitives.Min(x, y, target)
                | "max" -> TensorPrimitives.Max(x, y, target)
                | "abs" -> TensorPrimitives.Abs(x, target)
                | "negate" -> TensorPrimitives.Negate(x, target)
                | _ ->
                    let f = formula.Function line

                    for i in 0 .. n - 1 do
                        target.[i] <- f.Invoke(x.[i], y.[i])

    /// Takes the row j of a species.
    member _.Load(drive: Drive, species: Species, rho: float[], j: int) : unit =
        let row = ReadOnlySpan(rho, j * n, n)
        let own = Span(densities, StencilInput.Ahead, n)
        TensorPrimitives.Subtract(row.Slice 1, row.Slice(0, n - 1), own.Slice(0, n - 1))
        own.[n - 1] <- row.[0] - row.[n - 1]
        setEverywhere StencilInput.L l
        TensorPrimitives.MultiplyAdd(Span.op_Implicit own, float n, read StencilInput.L, own)

        for beyond in 1 .. StencilInput.Ahead do
            densities.[StencilInput.Ahead - beyond] <- own.[Floats.wrap n -beyond]

        for beyond in 0 .. StencilInput.Cells - StencilInput.Ahead - 2 do
            densities.[StencilInput.Ahead + n + beyond] <- own.[beyond % n]

        let direction = GromaBalogh.speed species 1.0
        TensorPrimitives.Multiply(ReadOnlySpan(drive.Stress, j * n, n), direction, Span registers.[StencilInput.Speed])
        setEverywhere StencilInput.MaxSpeed drive.MaxSpeed
        setEverywhere StencilInput.Dt drive.Dt
        setEverywhere StencilInput.Dx (1.0 / float n)
        stencil.Place <- struct (species, 0)
        stencil.Applied <- drive.Applied

    /// The stencil at a node of that row.
    member _.StencilAt(i: int) : Stencil =
        let values = stencil.Inputs

        for input in 0 .. inputs - 1 do
            values.[input] <- registers.[input].[if input < StencilInput.Cells then input + i else i]

        stencil.Place <- struct (stencil.Species, i)
        stencil

    /// The rate at each node of that row, from left to right.
    member this.Rates() : ReadOnlySpan<float> =
        match rate with
        | Rate.Formula formula ->
            run formula.Value
            read formula.Value.Result
        | Rate.Function f ->
            for i in 0 .. n - 1 do
                ofFunction.[i] <- f (this.StencilAt i)

            ReadOnlySpan ofFunction
