/// The commands that run one kind of Groma's own studies.
module internal Groma.Cli.SuiteCommands

open System.CommandLine
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let private runPlan = Session.run ReportFolders.renderer

let conform: Command * string =
    Commands.define
        "conform"
        "Test a solver in any language, or a scheme file: its steps, its invariants and its order."
        $"groma conform --solver \"{Text.python} solver.py\" --out reports/mine"
        []
        (SolverChoice.options
         @ [ SolverChoice.model; SolverChoice.stiffness; Options.seed ]
         @ Options.running)
    <| fun parsed ->
        let options, choice = Options.session parsed, SolverChoice.read parsed

        if choice.Command.IsNone && choice.Definition.IsNone && choice.ModelFile.IsNone then
            Input.refuse
                $"conform needs --solver COMMAND, such as --solver \"{Text.python} solver.py\". `groma init --solvers` writes one to start from. Or give it a scheme file with --scheme, or a model with --model."

        let solver, seed = SolverChoice.toSolver choice, defaultArg (Options.givenSeed parsed) Suites.quickSeed
        let words = "conform" :: SolverChoice.words choice, seed, []
        runPlan options [] (Recipes.seeded $"Conformance of {solver.Name}" words (Conformance.suite seed solver))

let faults: Command * string =
    Commands.define
        "faults"
        "Run the wrong solvers, and show which checks catch each."
        "groma faults --out reports/faults"
        []
        Options.running
    <| fun parsed ->
        runPlan
            (Options.session parsed)
            []
            (Recipes.create
                "Wrong solvers"
                [ "faults" ]
                [ "faults" ]
                [ Studies.faults ()
                  Studies.thirdOrderFaults ()
                  Studies.otherSchemeFaults ()
                  Studies.weightFaults ()
                  yield! Studies.termFaults () ])

let properties: Command * string =
    let cases = Options.text "--cases" "COUNT" "How many problems to generate. The default is 2000."

    Commands.define
        "properties"
        "Try the solver on generated problems; a failure is shrunk to a case file."
        "groma properties --cases 100000 --seed 7"
        []
        ([ cases; Options.seed; SolverChoice.model; SolverChoice.stiffness ]
         @ SolverChoice.options
         @ Options.running)
    <| fun parsed ->
        let options, choice, title = Options.session parsed, SolverChoice.read parsed, "Generated problems"

        let count, seed =
            defaultArg (Options.whole parsed cases 100_000_000) 2000,
            Session.seedFor options title (Options.givenSeed parsed)

        let words = [ "properties"; "--cases"; string count ], seed, SolverChoice.words choice

        let solver = SolverChoice.toSolver (SolverChoice.withoutShift choice)
        let plan = Recipes.seeded title words [ Studies.propertiesOf solver seed count ]
        runPlan options [] { plan with OtherSolvers = [ solver ] }
