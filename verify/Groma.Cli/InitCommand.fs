/// groma init: starting a study, a solver or a guard of one's own.
module internal Groma.Cli.InitCommand

open System
open System.CommandLine
open System.IO
open Groma.Sessions
open Groma.Verification

let private writeStarter (folder: string) =
    let case, study = Path.Combine(folder, "case.toml"), Path.Combine(folder, "study.fsx")
    let references = Path.Combine(folder, Starter.referencesName)
    List.iter Starter.refuseExisting [ case; study ]
    List.iter Starter.copy [ case; study ]

    if Path.Exists references then
        Exit.note $"{references} exists already and is kept. The study loads it for Groma's libraries."
        Console.Out.WriteLine $"Wrote {case} and {study}. Try:"
    else
        Starter.writeReferences references
        Console.Out.WriteLine $"Wrote {case}, {study} and {references}. Try:"

    Console.Out.WriteLine("  " + Text.commandLine [ "groma"; "run"; case ])
    Console.Out.WriteLine("  " + Text.commandLine [ "groma"; "script"; study ])

let private writeSolvers (folder: string) =
    let python, matlab = Path.Combine(folder, "solver.py"), Path.Combine(folder, "solver.m")
    List.iter Starter.refuseExisting [ python; matlab ]
    List.iter Starter.copy [ python; matlab ]
    Console.Out.WriteLine $"Wrote {python} and {matlab}. Try:"

    for command in [ [ "python3"; python ]; [ "octave-cli"; "--path"; folder; "--eval"; "solver" ] ] do
        Console.Out.WriteLine("  " + Text.commandLine [ "groma"; "conform"; "--solver"; Text.commandLine command ])

let command: Command * string =
    let folder = Argument<string>("DIR", Description = "Where to write them.", DefaultValueFactory = fun _ -> ".")

    let onlyReferences =
        Options.flag "--references" "Write only groma.fsx, which points editors and dotnet fsi to this tool."

    let onlySolvers =
        Options.flag "--solvers" "Write only solver.py and solver.m, to start a solver of your own from."

    Commands.define
        "init"
        "Write a commented starter case and script."
        "groma init my-study"
        [ folder ]
        [ onlyReferences; onlySolvers ]
    <| fun parsed ->
        if Options.isSet parsed onlySolvers then
            writeSolvers (Commands.path parsed folder)

        if Options.isSet parsed onlyReferences then
            let path = Path.Combine(Commands.path parsed folder, Starter.referencesName)
            Starter.writeReferences path
            Console.Out.WriteLine $"Wrote {path}."
        elif not (Options.isSet parsed onlySolvers) then
            writeStarter (Commands.path parsed folder)

        Exit.passed
