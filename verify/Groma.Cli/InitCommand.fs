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
    let at (name: string) = Path.Combine(folder, name)
    let python, matlab, fortran = at "solver.py", at "solver.m", at "solver.f90"
    let say (words: string list) = Console.Out.WriteLine("  " + Text.commandLine words)
    let conform (solver: string list) = say [ "groma"; "conform"; "--solver"; ShellWords.join Text.platform solver ]
    List.iter Starter.refuseExisting [ python; matlab ]
    List.iter Starter.copy [ python; matlab ]
    let hasFortran = Path.Exists fortran

    if hasFortran then
        Exit.note $"{fortran} exists already and is kept."
        Console.Out.WriteLine $"Wrote {python} and {matlab}. Try:"
    else
        Starter.copy fortran
        Console.Out.WriteLine $"Wrote {python}, {matlab} and {fortran}. Try:"

    conform [ Text.python; python ]
    conform [ "octave-cli"; "--path"; folder; "--eval"; "solver" ]

    if not hasFortran then
        say [ "h5fc"; "-O2"; fortran; "-o"; at "solver" ]
        conform [ at "solver" ]

let private writeSchemes (folder: string) =
    let own = Path.Combine(folder, "scheme.toml")

    let examples =
        [ for name in SchemeFile.examples -> Path.Combine(folder, $"{name}.toml"), SchemeFile.exampleText name ]

    List.iter Starter.refuseExisting (own :: List.map fst examples)
    Starter.copy own
    List.iter (fun (path, text) -> Storage.writeText path text) examples
    Console.Out.WriteLine $"Wrote {own}, and as examples {Text.list (List.map fst examples)}. Try:"
    Console.Out.WriteLine("  " + Text.commandLine [ "groma"; "conform"; "--scheme"; own ])

let private writeGuards (folder: string) =
    let at (name: string) = Path.Combine(folder, name)
    let workflow (name: string) = Path.Combine(folder, ".github", "workflows", name)

    let ofSolver, ofOrders =
        [ at "test_groma.py"; workflow "groma.yml" ],
        [ at "guard_orders.py"; at "heat.py"; workflow "groma-orders.yml" ]

    let say (words: string list) = Console.Out.WriteLine("    " + Text.commandLine words)
    List.iter Starter.refuseExisting ofSolver
    let kept, fresh = List.partition Path.Exists ofOrders
    List.iter Starter.copy (ofSolver @ fresh)

    for path in kept do
        Exit.note $"{path} exists already and is kept."

    Console.Out.WriteLine "Wrote two guards. Keep the one that you need, and delete the other's files."

    Console.Out.WriteLine
        $"  For a solver of this model: {Text.list ofSolver}. Set SOLVER at the top of the test, and run:"

    say [ Text.python; "-m"; "pytest"; ofSolver.Head ]

    Console.Out.WriteLine
        $"  For any code that prints a table of errors: {Text.list ofOrders}. Set COMMAND and DEMAND, and run:"

    say [ Text.python; ofOrders.Head ]
    Console.Out.WriteLine "Each fails until you accept a baseline, and says how."

    Console.Out.WriteLine
        "For GitHub, set GROMA_ARCHIVE at the top of the workflow to the URL or path of groma-VERSION-linux-x64.tar.gz."

let command: Command * string =
    let folder = Argument<string>("DIR", Description = "Where to write them.", DefaultValueFactory = fun _ -> ".")

    let onlyReferences =
        Options.flag "--references" "Write only groma.fsx, which points editors and dotnet fsi to this tool."

    let onlySolvers =
        Options.flag "--solvers" "Write only solver.py, solver.m and solver.f90, to start a solver of your own from."

    let onlyScheme =
        Options.flag "--scheme" "Write only scheme.toml, to define a scheme of your own in, and three examples."

    let onlyGuard =
        Options.flag
            "--ci"
            "Write only two guards with their GitHub workflows: of your solver, and of the orders of any code."

    Commands.define
        "init"
        "Write a commented starter case and script."
        "groma init my-study"
        [ folder ]
        [ onlyReferences; onlySolvers; onlyScheme; onlyGuard ]
    <| fun parsed ->
        if Options.isSet parsed onlySolvers then
            writeSolvers (Commands.path parsed folder)

        if Options.isSet parsed onlyScheme then
            writeSchemes (Commands.path parsed folder)

        if Options.isSet parsed onlyGuard then writeGuards (Commands.path parsed folder)

        if Options.isSet parsed onlyReferences then
            let path = Path.Combine(Commands.path parsed folder, Starter.referencesName)
            Starter.writeReferences path
            Console.Out.WriteLine $"Wrote {path}."
        elif not (List.exists (Options.isSet parsed) [ onlySolvers; onlyScheme; onlyGuard ]) then
            writeStarter (Commands.path parsed folder)

        Exit.passed
