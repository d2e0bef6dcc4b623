/// groma script: running a study of one's own.
module internal Groma.Cli.ScriptCommand

open System
open System.CommandLine
open System.IO
open Groma.Sessions
open Groma.Verification

/// What to do with a file that is no script, by its ending.
let private adviceFor (path: string) =
    let file = FileInfo path

    let conform (words: string list) =
        Text.commandLine [ "groma"; "conform"; "--solver"; ShellWords.join Text.platform words ]

    let asSolver (words: string list) = $"If it is a solver, test it with: {conform words}"

    match file.Extension.ToLowerInvariant() with
    | ".py" -> asSolver [ Text.python; path ]
    | ".jl" -> asSolver [ "julia"; path ]
    | ".m" ->
        let folder, name = string file.DirectoryName, string (Path.GetFileNameWithoutExtension path)
        asSolver [ "octave-cli"; "--path"; folder; "--eval"; name ]
    | ".toml" -> $"""If it is a case, solve it with: {Text.commandLine [ "groma"; "run"; path ]}"""
    | ".fs" -> "Rename it, or #load it from a script."
    | _ -> "For a solver in another language, give the command that starts it to groma conform --solver."

/// The compiler would take any other file for a source to load or for an argument, and then wait at its prompt.
let private refuseOtherFile (path: string) =
    let isScript = List.contains (FileInfo(path).Extension.ToLowerInvariant()) [ ".fsx"; ".fsscript" ]

    if File.Exists path && not isScript then
        Input.refuse $"{path}: a script is in F#, and its name ends in .fsx. {adviceFor path}"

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
        refuseOtherFile path
        TextFile.read path |> ignore
        let arguments = parsed.GetValue Options.forwarded |> Option.ofObj |> Option.defaultValue [||] |> List.ofArray

        if Options.isSet parsed watch then
            Watch.run path arguments
        else
            ScriptProcess.run Environment.CurrentDirectory path arguments
