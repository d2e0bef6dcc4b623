/// The commands on one case or one trajectory.
module internal Groma.Cli.RunCommands

open System
open System.CommandLine
open Groma.Reports
open Groma.Sessions
open Groma.Solver
open Groma.Verification

let private runPlan = Session.run ReportFolders.renderer

/// A run goes on with the scheme and the weights that it had, unless the options name others.
let private inheriting (parsed: ParseResult) (earlier: Judged.Run) (choice: SolverChoice) : SolverChoice =
    let isNamed = (Options.value parsed SolverChoice.scheme).IsSome

    if not isNamed && choice.Command.IsNone && earlier.Facts.Scheme = Some Scheme.other.Name then
        Input.refuse
            $"The earlier run was made by {earlier.Solver}. Give its command with --solver, or name a --scheme of Groma's."

    let scheme, definition =
        match earlier.Facts.Definition with
        | _ when isNamed -> choice.Scheme, choice.Definition
        | Some facts -> choice.Scheme, Some(SchemeFile.write facts)
        | None -> defaultArg earlier.Facts.Scheme choice.Scheme, None

    {| choice with
        Scheme = scheme
        Definition = definition
        Regularisation =
            choice.Regularisation
            |> Option.orElse (Some earlier.Weights |> Option.filter ((<>) Regularisation.fejer.Name)) |}

let private refuseSameFolder (options: SessionOptions) (folder: string) =
    let full (path: string) =
        let info = IO.DirectoryInfo(IO.Path.TrimEndingDirectorySeparator(IO.Path.GetFullPath path))

        match (if info.Exists then Option.ofObj (info.ResolveLinkTarget true) else None) with
        | Some target -> target.FullName
        | None -> info.FullName

    if options.Out |> Option.exists (fun out -> full out = full folder) then
        Input.refuse $"{folder}: --out would replace the run that --from goes on from. Choose another folder."

let run: Command * string =
    let checks = Options.text "--checks" "all|none" "With none, only solve. The default is all."

    let demand =
        Options.text "--demand" "ID,..." "Also fail if one of these invariants breaks, though the scheme waives it."

    let from =
        Options.text "--from" "DIR" "Go on from the finished run in DIR, with its clock, strain, scheme and weights."

    Commands.define
        "run"
        "Solve one case, check every step, and write its trajectory and time series."
        "groma run case.toml --out reports/mine"
        [ CaseChoice.file ]
        ([ CaseChoice.set :> Option; checks; demand; from ] @ SolverChoice.options @ Options.running)
    <| fun parsed ->
        let options, folder = Options.session parsed, Options.folder parsed from |> Option.map EarlierRun.folderOf
        Option.iter (refuseSameFolder options) folder

        let isChecked = defaultArg (Options.choice parsed checks [ "all", true; "none", false ]) true
        let demanded = defaultArg (Options.value parsed demand |> Option.map SolverChoice.idsOf) []

        if not (isChecked || demanded.IsEmpty) then
            Input.refuse "--demand has no use with --checks none."

        let earlier = Option.map (EarlierRun.read isChecked) folder

        let choice =
            match earlier with
            | Some one -> inheriting parsed one.Run (SolverChoice.read parsed)
            | None -> SolverChoice.read parsed

        let named = SolverChoice.toSolver choice
        let chosen = if isChecked then Some(Scheme.demanding demanded named.Scheme) else None

        let flags =
            [ if not isChecked then yield! [ checks.Name; "none" ]
              if not demanded.IsEmpty then yield! [ demand.Name; String.Join(',', demanded) ]
              match folder with
              | Some one -> yield! [ from.Name; one ]
              | None -> ()
              yield! SolverChoice.words choice ]

        CaseChoice.withExperiment parsed (fun experiment ->
            let case, solver = experiment.Case, experiment.SolvedBy named
            let study, from = Experiment.withTrajectory named chosen earlier experiment

            let starts =
                [ for resolved in Plan.validate [ study ] do
                      if from.IsSome then
                          yield! [ resolved.Plus; resolved.Minus; Json.write from.Value ] ]

            if not (isChecked || experiment.Checks.IsEmpty) then
                Exit.note "With --checks none, the conditions under [checks] are not judged either."

            match earlier with
            | Some one ->
                if one.Run.Solver <> solver.Name || one.Run.Case.M <> case.M then
                    Exit.note
                        $"The run in {one.Folder} was of {one.Run.Solver} with M = {one.Run.Case.M}; this one is of {solver.Name} with M = {case.M}."

                if chosen.IsSome && Double.IsNaN one.Dissipated then
                    Exit.note $"The run in {one.Folder} has no record of Σ dt D since t = 0, so dissipated is NaN."
            | None -> ()

            runPlan
                options
                [ Study.trajectoryName; Study.seriesName ]
                (Recipes.create
                    case.Name
                    ("run" :: CaseChoice.words experiment.Source @ flags)
                    ("run" :: Experiment.identity experiment :: flags @ starts)
                    [ study ]))

let audit: Command * string =
    let trajectory = Commands.file "TRAJECTORY.h5" "The frames, from any program."

    let swap, ramp =
        Options.flag "--swap-axes" "The file holds [frame, i, j].",
        Options.flag "--remove-ramp" "The file holds ρ + L·x1, not the periodic part."

    let stress = Options.text "--stress" "FORMULA" "a(t), to replay the steps between frames."

    let case =
        Options.text
            "--case"
            "CASE.toml"
            "The case that was run: gives a(t) and the model, and checks the first frame and the times."

    let checks = Options.text "--checks" "all|bounds" "With bounds, only the pointwise bounds. The default is all."

    Commands.define
        "audit"
        "Check a trajectory that another program wrote."
        "groma audit mine.h5 --stress \"3*t\" --out reports/mine"
        [ trajectory ]
        [ stress
          case
          CaseChoice.set
          checks
          SolverChoice.scheme
          SolverChoice.regularisation
          SolverChoice.model
          SolverChoice.promise
          SolverChoice.courant
          swap
          ramp
          SolverChoice.tolerance
          Options.out
          Options.threads ]
    <| fun parsed ->
        let options, choice = Options.session parsed, SolverChoice.withoutShift (SolverChoice.read parsed)

        let request =
            { AuditedFile.request (Commands.path parsed trajectory) with
                Layout = { SwapAxes = Options.isSet parsed swap; RemoveRamp = Options.isSet parsed ramp }
                Tolerance = defaultArg choice.Tolerance Precision.fixedPoint
                Scheme =
                    match SolverChoice.toScheme choice with
                    | _ when (Options.value parsed SolverChoice.scheme).IsNone ->
                        using (Trajectory.read (Commands.path parsed trajectory)) _.Scheme
                    | named -> named
                Regularisation = Option.map Regularisation.parse choice.Regularisation
                BoundsOnly = Options.choice parsed checks [ "all", false; "bounds", true ] = Some true }

        let words =
            [ "audit"
              request.Path
              for flag in [ swap; ramp ] do
                  if Options.isSet parsed flag then flag.Name
              for option in [ stress; case; checks ] do
                  match Options.value parsed option with
                  | Some value -> yield! [ option.Name; value ]
                  | None -> ()
              yield! SolverChoice.words choice ]

        let runWith (settings: string list) (full: AuditRequest) =
            let study = Audit.study full
            runPlan options [] (Recipes.create $"Audit of {study.Name}" (words @ settings) (words @ settings) [ study ])

        let run (terms: ModelTerms option) (background: Background) =
            runWith [] { request with Background = background; Terms = terms }

        let ofCase (experiment: Experiment) =
            Experiment.refuseUntil "audit" experiment
            Experiment.refuseExact "audit" experiment

            runWith
                (CaseChoice.settingWords experiment.Source)
                { request with
                    Background = Background.Case experiment.Case
                    Terms = Some experiment.Terms
                    OwnChecks = experiment.Checks }

        let ofModelFile = choice.ModelFile |> Option.map (fun _ -> ModelTerms.ofFacts choice.Terms)

        match Options.value parsed stress, Options.value parsed case with
        | _, Some _ when ofModelFile.IsSome -> Input.refuse "Give either --model or --case: a case has its own model."
        | Some _, Some _ -> Input.refuse "Give either --stress or --case: a case has its own a(t)."
        | _, None when not (isNull (parsed.GetResult CaseChoice.set)) -> Input.refuse "--set needs --case."
        | Some formula, None -> run ofModelFile (Background.Stress formula)
        | None, Some path -> CaseChoice.withSource (CaseChoice.sourceAt parsed path) ofCase
        | None, None -> run ofModelFile Background.Unknown
