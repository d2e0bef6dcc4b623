/// groma script: running a study of one's own.
module internal Groma.Cli.ScriptCommand

open System
open System.CommandLine
open Groma.Sessions
open Groma.Verification

let command: Command * string =
    let file =
        Commands.file "STUDY.fsx" "An F# script. Groma's libraries, Math.NET, Expecto and FsCheck are referenced."

    Commands.define
        "script"
        "Run a study written in F#. It needs the .NET SDK 10.0.300 or later."
        "groma script study.fsx --out reports/mine"
        [ file; Options.forwarded ]
        []
    <| fun parsed ->
        let path = Commands.path parsed file
        TextFile.read path |> ignore

        Interpreter.run
            Environment.CurrentDirectory
            path
            (parsed.GetValue Options.forwarded |> Option.ofObj |> Option.defaultValue [||])
