/// Declaring commands.
module internal Groma.Cli.Commands

open System
open System.CommandLine
open Groma.Sessions
open Groma.Verification

let file (name: string) (description: string) : Argument<string> = Argument<string>(name, Description = description)

let path (parsed: ParseResult) (argument: Argument<string>) : string = parsed.GetRequiredValue argument

let define
    (name: string)
    (description: string)
    (example: string)
    (arguments: Argument list)
    (options: Option list)
    (action: ParseResult -> int)
    : Command * string =
    let command = Command(name, description)
    List.iter command.Arguments.Add arguments
    List.iter command.Options.Add options
    command.SetAction(Func<ParseResult, int>(fun parsed -> Exit.guard (fun () -> action parsed)))
    command, example

/// Runs an action whose lines go with the notes, so that standard output can hold a result alone.
let aside (action: unit -> int) : int =
    let standardOutput = Console.Out
    Console.SetOut Console.Error

    try
        action ()
    finally
        Console.SetOut standardOutput

/// Prints a line, which may hold a user's text.
let say (line: string) : unit = Console.Out.WriteLine(Text.oneLine line)
