/// The commands that ask what the true solution is, how near to it a run is, and how sharp a bound.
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

let private json = Options.flag "--json" "Print the figures as JSON."

/// Runs a plan that writes these files. Under --json it prints the file of its figures, or the blank text if it wrote none.
let private answer
    (parsed: ParseResult)
    (folder: string)
    (files: string list)
    (figures: string, blank: string)
    (plan: Plan)
    =
    Plan.validate plan.Studies |> ignore

    let run () =
        Session.run ReportFolders.renderer { Options.session parsed with Out = Some folder } files plan

    if Options.isSet parsed json then
        let code = Commands.aside run

        if code <> Exit.interrupted then
            let isWritten = List.contains figures (ResultsFile.load folder).Files
            Console.Out.Write(if isWritten then File.ReadAllText(Path.Combine(folder, figures)) else blank)

        code
    else
        run ()

let accuracy: Command * string =
    let target =
        Options.text
            "--target"
            "E"
            "Also find the settings that come within E of the real model soonest, and confirm them."

    Commands.define
        "accuracy"
        "Measure a run's error against the real model: the mesh's part, the step's and the regularisation's."
        "groma accuracy case.toml --target 1e-3"
        [ CaseChoice.file ]
        ([ CaseChoice.set :> Option; target; json ] @ SolverChoice.options @ Options.running)
    <| fun parsed ->
        let options, choice, goal = Options.session parsed, SolverChoice.read parsed, Options.positive parsed target
        let named = SolverChoice.toSolver choice

        let flags =
            [ yield! SolverChoice.words choice
              // Naming the default scheme keeps it from being chosen freely.
              if choice.Scheme = Scheme.imexUpwind.Name && (Options.value parsed SolverChoice.scheme).IsSome then
                  yield! [ SolverChoice.scheme.Name; choice.Scheme ]
              match goal with
              | Some error -> yield! [ target.Name; Text.exact error ]
              | None -> () ]

        CaseChoice.withPlainCase "accuracy" parsed (fun experiment ->
            let case, terms, file = experiment.Case, experiment.Terms, CaseChoice.words experiment.Source
            let folder = Folders.choose options (AccuracyStudy.title case)

            let sought (error: float) : AccuracyStudy.Goal =
                { Error = error
                  Candidates = candidates parsed (SolverChoice.solving terms choice)
                  Folder = folder
                  CaseFile = file }

            let study =
                AccuracyStudy.create (Solver.solving terms named) (Option.map sought goal) (Some experiment) case

            Recipes.create
                study.Name
                ("accuracy" :: file @ flags)
                ("accuracy" :: Experiment.identity experiment :: flags)
                [ Experiment.recordedIn study experiment ]
            |> answer parsed folder [] (AccuracyStudy.jsonName, AccuracyStudy.json folder [] case None None))

let truth: Command * string =
    let target = Options.text "--target" "E" "Refine until the error of ρ at the end is at most E; at walls, in L¹."

    Commands.define
        "truth"
        "Write the true solution of a case as a trajectory with its error bar. The data and the load may be rough."
        "groma truth case.toml --regularisation none --target 1e-5"
        [ CaseChoice.file ]
        ([ CaseChoice.set :> Option; target; json; SolverChoice.regularisation ] @ Options.running)
    <| fun parsed ->
        let goal, weights = Options.positive parsed target, Options.value parsed SolverChoice.regularisation

        let choice =
            {| SolverChoice.standard with
                Regularisation = weights |> Option.map (fun text -> (Regularisation.parse text).Name) |}

        let flags =
            [ yield! SolverChoice.words choice
              match goal with
              | Some error -> yield! [ target.Name; Text.exact error ]
              | None -> () ]

        CaseChoice.withPlainCase "truth" parsed (fun experiment ->
            let solver = SolverChoice.toSolver (SolverChoice.solving experiment.Terms choice)
            let study = TruthStudy.create solver goal experiment.Case
            let folder = Folders.choose (Options.session parsed) study.Name

            Recipes.create
                study.Name
                ("truth" :: CaseChoice.words experiment.Source @ flags)
                ("truth" :: Experiment.identity experiment :: flags)
                [ Experiment.recordedIn study experiment ]
            |> answer parsed folder [ Study.trajectoryName ] (TruthStudy.jsonName, TruthStudy.json goal None))

let search: Command * string =
    let check, problems =
        Options.text "--check" "ID" "The bound to come near, such as oscillation-sharp.",
        Options.text "--problems" "K" "How many problems to try. The default is 2000."

    let claim =
        Options.text "--claim" "CONDITION" "A conjecture of your own in place of that, such as \"max_stress <= L/2\"."

    Commands.define
        "search"
        "Climb towards the generated problem that uses most of a bound, or breaks it or your claim."
        "groma search --check velocity-sharp --seed 7"
        []
        ([ check; claim; problems; Options.seed; SolverChoice.model; SolverChoice.stiffness ]
         @ SolverChoice.options
         @ Options.running)
    <| fun parsed ->
        let options, choice = Options.session parsed, SolverChoice.read parsed
        let ids = Sharpness.bounds |> List.map _.Id
        let id = (defaultArg (Options.value parsed check) "").Trim().ToLowerInvariant()

        let named, searching =
            match
                Options.value parsed claim,
                Catalogue.all |> List.tryFind (fun one -> one.Id = id && id <> CheckNames.finite)
            with
            | Some _, _ when id <> "" -> Input.refuse "Give either --check or --claim."
            | Some condition, _ -> [ claim.Name; condition ], Search.claim condition
            | None, Some bound -> [ check.Name; id ], Search.study bound
            | None, None ->
                Input.refuse $"search needs --claim, or --check with a bound: {Text.list ids}.{Input.suggestion ids id}"

        let count, seed =
            defaultArg (Options.whole parsed problems 1_000_000) 2000,
            defaultArg (Options.givenSeed parsed) Suites.quickSeed

        let solver = SolverChoice.toSolver (SolverChoice.withoutShift choice)
        let study = searching solver seed count
        let words = ("search" :: named @ [ "--problems"; string count ]), seed, SolverChoice.words choice

        Session.run
            ReportFolders.renderer
            options
            []
            { Recipes.seeded study.Name words [ study ] with OtherSolvers = [ solver ] }
