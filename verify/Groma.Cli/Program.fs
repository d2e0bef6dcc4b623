/// The groma command.
module internal Groma.Cli.Program

open System
open System.CommandLine
open Groma.Sessions

let private commands =
    [ VerifyCommand.command
      RunCommands.run
      SweepCommand.command
      QuestionCommands.accuracy
      QuestionCommands.truth
      QuestionCommands.search
      SuiteCommands.conform
      ScriptCommand.command
      InitCommand.command
      OrderCommand.command
      RunCommands.audit
      SuiteCommands.faults
      SuiteCommands.properties
      CompareCommand.command
      ResultCommands.accept
      ResultCommands.merge
      ResultCommands.report ]

/// The whole command line, with every command.
let root () : Command =
    let command = Command("groma", "Verification and convergence studies for the 2D Groma-Balogh model.")
    command.Options.Add(Help.HelpOption())
    command.Options.Add(VersionOption())
    List.iter (fst >> command.Subcommands.Add) commands
    command

let private dispatch (arguments: string[]) =
    Exit.guard (fun () ->
        let parsed = Options.parse (root ()) (if arguments.Length = 0 then [ "--help" ] else List.ofArray arguments)
        let code = parsed.Invoke(InvocationConfiguration(ProcessTerminationTimeout = Nullable()))

        if parsed.Action :? Help.HelpAction then
            let example =
                commands |> List.tryFind (fun (command, _) -> command.Name = parsed.CommandResult.Command.Name)

            Console.Out.WriteLine
                $"""Example:{"\n"}  {example |> Option.map snd |> Option.defaultValue "groma verify"}{"\n"}"""

            Console.Out.WriteLine
                "Exit codes: 0 all passed; 1 a check or a study did not; 2 bad input; 130 interrupted."

        if arguments.Length = 0 then Exit.badInput else code)

/// The commands that are short enough to gain from a warm start.
let private short =
    [ "run"; "sweep"; "accuracy"; "truth"; "audit"; "order"; "verify"; "conform"; Interpreter.command ]

[<EntryPoint>]
let main (arguments: string[]) : int =
    // Before parsing, which is among the code to be compiled.
    if arguments.Length > 1 && List.contains arguments.[0] short then
        WarmStart.start arguments.[0]

    Console.OutputEncoding <- Text.UTF8Encoding false

    match List.ofArray arguments with
    | first :: lifeline :: start :: script :: options when first = Interpreter.command ->
        Interpreter.run lifeline start script options
    | _ -> dispatch arguments
