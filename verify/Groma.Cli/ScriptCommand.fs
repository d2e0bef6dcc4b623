/// groma script: running a study of one's own.
module internal Groma.Cli.ScriptCommand

open System
open System.CommandLine
open Groma.Sessions
open Groma.Verification

let command: Command * string =
    let file =
        Commands.file "STUDY.fsx" "An F# script. Groma's libraries, Math.NET, Expecto and FsCheck are referenced."

    let watch =
        Options.flag "--watch" "Run it again whenever it, or a script, case or solver that it names, is saved."

    Commands.define
        "script"
        "Run a study written in F#."
        "groma script study.fsx --out reports/mine"
        [ file; Options.forwarded ]
        [ watch ]
    <| fun parsed ->
        let path = Commands.path parsed file
        TextFile.read path |> ignore
        let arguments = parsed.GetValue Options.forwarded |> Option.ofObj |> Option.defaultValue [||] |> List.ofArray

        if Options.isSet parsed watch then
            Watch.run path arguments
        else
            ScriptProcess.run (ScriptProcess.own None Environment.CurrentDirectory path arguments)
            |> ScriptSources.explainPackages path
