/// What a script's compiled code says about its intent. The process cannot tell: the interpreter ends a script that
/// reaches its last line with the same call as `exit 0`.
module internal Groma.Sessions.ScriptCode

open System
open System.Collections.Generic
open System.Reflection
open System.Reflection.Emit
open System.Text.RegularExpressions
open Groma.Sessions.Bytecode

/// The top-level code of each piece that the interpreter has compiled, in the order of running.
let topLevel () : MethodBase list =
    [ for assembly in AppDomain.CurrentDomain.GetAssemblies() |> Array.filter isScript do
          for kind in assembly.GetTypes() do
              yield! kind.GetMember("main@", declared ||| BindingFlags.Static) |> Seq.cast ]

let private called (instruction: Instruction) =
    match instruction.Operand with
    | Operand.Member(:? MethodBase as method) -> Some method
    | _ -> None

let private isIn (prefixes: string list) (method: MethodBase) =
    prefixes
    |> List.exists (fun prefix -> $"{method.DeclaringType}.{method.Name}".StartsWith(prefix, StringComparison.Ordinal))

let private calls (prefixes: string list) (instruction: Instruction) =
    called instruction |> Option.exists (isIn prefixes)

let private isExit = calls [ "System.Environment.Exit"; "Microsoft.FSharp.Core.Operators.Exit" ]

let private runsTests = calls [ "Expecto.Tests.runTests" ]

let private isNamed (prefixes: string list) (instruction: Instruction) =
    prefixes
    |> List.exists (fun prefix -> (string instruction.Code.Name).StartsWith(prefix, StringComparison.Ordinal))

/// For each call of exit, the instructions before it, nearest first, without those that only move a value about.
let private beforeExits (body: Instruction list) =
    let isGetter (method: MethodBase) = method.IsStatic && method.Name.StartsWith("get_", StringComparison.Ordinal)

    let moves (instruction: Instruction) =
        isNamed [ "nop"; "dup"; "tail"; "ldloc"; "stloc"; "ldsfld"; "stsfld" ] instruction
        || Option.exists isGetter (called instruction)

    body
    |> List.filter (moves >> not)
    |> List.scan (fun earlier instruction -> instruction :: earlier) []
    |> List.choose (function
        | last :: earlier when isExit last -> Some earlier
        | _ -> None)

/// Whether no path leads to the end of the code without a call of exit.
let alwaysExits (method: MethodBase) : bool =
    let body = dict [ for instruction in instructions method -> instruction.Offset, instruction ]

    let handlers =
        [ for clause in (nonNull (method.GetMethodBody())).ExceptionHandlingClauses -> clause.HandlerOffset ]

    let seen, waiting = HashSet<int>(), Stack(0 :: handlers)

    while waiting.Count > 0 do
        let instruction = body.[waiting.Pop()]

        if seen.Add instruction.Offset && not (isExit instruction) then
            match instruction.Operand with
            | Operand.Targets offsets -> List.iter waiting.Push offsets
            | _ -> ()

            match instruction.Code.FlowControl with
            | FlowControl.Branch
            | FlowControl.Return
            | FlowControl.Throw -> ()
            | _ -> waiting.Push instruction.Next

    seen |> Seq.forall (fun offset -> body.[offset].Code <> OpCodes.Ret)

/// Whether every exit is given a number that is written out, or Expecto's verdict: no code is merely passed on.
let choosesCode (method: MethodBase) : bool =
    beforeExits (instructions method)
    |> List.forall (List.tryHead >> Option.exists (fun source -> isNamed [ "ldc.i4" ] source || runsTests source))

/// The parts of the referenced libraries that compute or write at once. The rest only describes work.
let private workers =
    [ "Groma.Solver.Simulation."
      "Groma.Solver.Solution."
      "Groma.Solver.Kernel."
      "Groma.Solver.Regularisation.Symbol"
      "Groma.Solver.Problem.Symbol"
      "Groma.Verification.Run."
      "Groma.Verification.Testing.results"
      "Groma.Verification.TruthModule.states"
      "Groma.Verification.TruthModule.distance"
      "Groma.Verification.TruthModule.ownError"
      "Groma.Verification.Estimator."
      "Groma.Verification.ResultsFile."
      "Groma.Verification.CaseFile.write"
      "Groma.Reports.Report."
      "Groma.Reports.Tables."
      "Expecto.Tests.runTests"
      "FsCheck.Check." ]

let private assertions =
    [ "Expecto.Expect."; "Expecto.Flip."; "Expecto.AssertException."; "Expecto.Tests.failtest" ]

let private isKnown (method: MethodBase) =
    Regex.IsMatch(
        string (method.Module.Assembly.GetName().Name),
        @"^(System(\..*)?|FSharp\.(Core|Compiler\..*)|Groma\.(Solver|Verification|Reports|Cli)|Expecto|FsCheck)$"
    )

/// Whether top-level code can do work other than through Script: call a worker, assert outside a test, use a library
/// of which nothing is known, or come to an exit code of its own.
let worksDirectly (isOwn: Assembly -> bool) (roots: MethodBase list) : bool =
    let bodies = reachable isOwn roots
    let foreign = bodies |> List.collect (List.choose called) |> List.filter (_.Module.Assembly >> isOwn >> not)
    let uses (prefixes: string list) = List.exists (isIn prefixes) foreign

    let makesTest (method: MethodBase) =
        match method with
        | :? MethodInfo as method -> method.ReturnType = typeof<Expecto.Test>
        | _ -> false

    let isPlainZero (earlier: Instruction list) =
        match earlier with
        | source :: rest ->
            source.Code = OpCodes.Ldc_I4_0
            && rest |> List.forall (fun instruction -> instruction.Code.FlowControl <> FlowControl.Cond_Branch)
        | [] -> false

    uses workers
    || not (List.forall isKnown foreign)
    || (uses assertions && not (List.exists makesTest foreign))
    || (not (uses [ "Groma.Reports.Script." ])
        && not (bodies |> List.collect beforeExits |> List.forall isPlainZero))
