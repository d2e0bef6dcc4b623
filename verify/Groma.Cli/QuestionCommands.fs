/// The commands that ask how accurate a run is, and how sharp a bound.
module internal Groma.Cli.QuestionCommands

open System
open System.CommandLine
open System.IO
open Groma.Reports
open Groma.Sessions
open Groma.Verification

/// What the options leave open may be chosen to reach a target. No regularisation is nearer to the model than any.
let private candidates (parsed: ParseResult) (choice: SolverChoice) =
    let isSchemeOpen = choice.Command.IsNone && (Options.value parsed SolverChoice.scheme).IsNone

    let weights =
        defaultArg
            choice.Regularisation
            (if choice.Command.IsNone then Regularisation.none else Regularisation.fejer).Name

    let canSolve (scheme: Scheme) = scheme.IsKnown && (scheme.Obstacle(ModelTerms.ofFacts choice.Terms)).IsNone
    let schemes = if isSchemeOpen then Scheme.all |> List.filter canSolve |> List.map _.Name else [ choice.Scheme ]
    [ for name in schemes -> SolverChoice.toSolver {| choice with Scheme = name; Regularisation = Some weights |} ]

let accuracy: Command * string =
    let target, json =
        Options.text
            "--target"
            "E"
            "Also find the settings that come within E of the real model soonest, and confirm them.",
        Options.flag "--json" "Print the figures as JSON."

    Commands.define
        "accuracy"
        "Measure a run's error against the real model: the mesh's part, the step's and the regularisation's."
        "groma accuracy case.toml --target 1e-3"
        [ RunCommands.caseFile ]
        ([ target; json ] @ SolverChoice.options @ Options.running)
    <| fun parsed ->
        let options, choice, goal = Options.session parsed, SolverChoice.read parsed, Options.positive parsed target
        let named = SolverChoice.toSolver choice

        let flags =
            [ yield! SolverChoice.words choice
              // Naming the default scheme keeps it from being chosen freely.
              if choice.Scheme = Scheme.imexUpwind.Name && (Options.value parsed SolverChoice.scheme).IsSome then
                  yield! [ SolverChoice.scheme.Name; choice.Scheme ]
              for error in Option.toList goal do
                  yield! [ target.Name; Text.exact error ] ]

        RunCommands.withCase parsed (fun path (case, terms) ->
            let folder = Folders.choose options (AccuracyStudy.title case)

            let study =
                AccuracyStudy.create
                    folder
                    (Solver.solving terms named)
                    (candidates parsed (SolverChoice.solving terms choice))
                    goal
                    case

            let plan =
                Recipes.create
                    study.Name
                    ([ "accuracy"; path ] @ flags)
                    ("accuracy" :: CaseFile.writeWith terms case :: flags)
                    [ study ]

            Plan.validate plan.Studies |> ignore
            let run () = Session.run ReportFolders.renderer { options with Out = Some folder } [] plan

            if Options.isSet parsed json then
                let code = Commands.aside run

                if code <> Exit.interrupted then
                    let isWritten = List.contains AccuracyStudy.jsonName (ResultsFile.load folder).Files

                    Console.Out.Write(
                        if isWritten then
                            File.ReadAllText(Path.Combine(folder, AccuracyStudy.jsonName))
                        else
                            AccuracyStudy.json folder [] case None None
                    )

                code
            else
                run ())

let search: Command * string =
    let check, problems =
        Options.text "--check" "ID" "The bound to come near, such as oscillation-sharp.",
        Options.text "--problems" "K" "How many problems to try. The default is 2000."

    Commands.define
        "search"
        "Climb towards the generated problem that uses most of a bound, or breaks it."
        "groma search --check velocity-sharp --seed 7"
        []
        ([ check; problems; Options.seed; SolverChoice.model; SolverChoice.stiffness ]
         @ SolverChoice.options
         @ Options.running)
    <| fun parsed ->
        let options, choice = Options.session parsed, SolverChoice.read parsed
        let ids = Sharpness.bounds |> List.map _.Id
        let id = (defaultArg (Options.value parsed check) "").Trim().ToLowerInvariant()

        let bound =
            Catalogue.all
            |> List.tryFind (fun one -> one.Id = id && id <> CheckNames.finite)
            |> Option.defaultWith (fun () ->
                Input.refuse $"search needs --check with a bound: {Text.list ids}.{Input.suggestion ids id}")

        let count, seed =
            defaultArg (Options.whole parsed problems 1_000_000) 2000,
            defaultArg (Options.givenSeed parsed) Suites.quickSeed

        let solver = SolverChoice.toSolver (SolverChoice.withoutShift choice)
        let study = Search.study bound solver seed count
        let words = [ "search"; "--check"; id; "--problems"; string count ], seed, SolverChoice.words choice

        Session.run
            ReportFolders.renderer
            options
            []
            { Recipes.seeded study.Name words [ study ] with OtherSolvers = [ solver ] }
