namespace Groma.Verification

open System
open System.Collections.Generic

/// One line of a compiled formula. Registers are counted from the stencil's inputs on, and each line fills the next.
[<RequireQualifiedAccess>]
type internal Instruction =
    | Constant of float
    /// An operation that takes one number has it twice.
    | Apply of operation: string * first: int * second: int

/// A rate as a formula, after named values of which each may use those before it. Bad text is refused by its key.
[<Sealed>]
type internal RateFormula(values: (string * string) list, text: string) =
    static let inputs = StencilInput.names.Length
    let lines, registerOf = ResizeArray<Instruction>(), Dictionary<Instruction, int>()

    /// What is written twice is computed once.
    let emit (line: Instruction) =
        if registerOf.TryAdd(line, inputs + lines.Count) then lines.Add line
        registerOf.[line]

    let apply (operation: string) (first: int) (second: int) = emit (Instruction.Apply(operation, first, second))

    let builder: Formula.Builder<int> =
        { Number = Instruction.Constant >> emit
          Unary = fun operation x -> apply operation x x
          Binary =
            fun operation x y ->
                // Written out, so that it runs on vectors.
                if operation = "minmod" then
                    apply "max" (apply "min" x y) (apply "min" (apply "max" x y) (emit (Instruction.Constant 0.0)))
                else
                    apply operation x y
          IsTwo = fun register -> register >= inputs && lines.[register - inputs] = Instruction.Constant 2.0 }

    let compile (key: string) (names: (string * int) list) (formula: string) =
        Validation.formula key formula (Formula.parse builder names formula)

    let names =
        values
        |> List.fold
            (fun known (name, formula) -> known @ [ name, compile $"values.{name}" known formula ])
            [ for register, name in List.indexed StencilInput.names -> name, register ]

    let result = compile "rate" names text
    let program = lines.ToArray()

    let functions =
        [| for line in program ->
               match line with
               | Instruction.Constant value ->
                   OptimizedClosures.FSharpFunc<_, _, _>.Adapt(fun (_: float) (_: float) -> value)
               | Instruction.Apply(operation, _, _) ->
                   OptimizedClosures.FSharpFunc<_, _, _>.Adapt(Formula.operation operation) |]

    let operands (line: int) =
        match program.[line] with
        | Instruction.Constant _ -> struct (0, 0)
        | Instruction.Apply(_, first, second) -> struct (first, second)

    member _.Values: (string * string) list = values
    member _.Text: string = text
    member _.Program: Instruction[] = program

    /// The register that holds the rate.
    member _.Result: int = result

    member _.Function(line: int) : OptimizedClosures.FSharpFunc<float, float, float> = functions.[line]

    /// The named values that the rate does not depend on.
    member _.Unused: string list =
        let needed = HashSet [ result ]

        for line in program.Length - 1 .. -1 .. 0 do
            match program.[line] with
            | Instruction.Apply(_, first, second) when needed.Contains(inputs + line) ->
                needed.UnionWith [ first; second ]
            | _ -> ()

        [ for name, register in List.skip inputs names do
              if not (needed.Contains register) then name ]

    member _.At(stencil: Stencil) : float =
        if stencil.Registers.Length < inputs + program.Length then
            stencil.Registers <- Array.zeroCreate (inputs + program.Length)

        let registers = stencil.Registers
        stencil.Inputs.CopyTo(registers, 0)

        for line in 0 .. program.Length - 1 do
            let struct (first, second) = operands line
            registers.[inputs + line] <- functions.[line].Invoke(registers.[first], registers.[second])

        registers.[result]

    /// How far its own rounding can have moved the rate: each line rounds by ε of its result, and passes on the errors of its
    /// operands. So (ahead + 1e8) − 1e8 is off by up to 2e-8, where a solver that writes ahead is not.
    member this.Rounding(stencil: Stencil) : float =
        this.At stencil |> ignore
        let registers, errors = stencil.Registers, Array.zeroCreate<float>(inputs + program.Length)

        for line in 0 .. program.Length - 1 do
            if program.[line].IsApply then
                let struct (first, second) = operands line
                let value = registers.[inputs + line]

                let change (x: float) (y: float) =
                    let moved =
                        functions.[line].Invoke(
                            registers.[first] + x * errors.[first],
                            registers.[second] + y * errors.[second]
                        )

                    // Just outside a function's domain there is no value to compare with.
                    if Double.IsNaN moved then 0.0 else abs (moved - value)

                let passedOn = max (max (change 1.0 1.0) (change 1.0 -1.0)) (max (change -1.0 1.0) (change -1.0 -1.0))
                errors.[inputs + line] <- passedOn + Floats.epsilon * abs value

        errors.[result]
