/// The commands on one case or one trajectory.
module internal Groma.Cli.RunCommands

open System
open System.CommandLine
open Groma.Reports
open Groma.Sessions
open Groma.Solver
open Groma.Verification

let private runPlan = Session.run ReportFolders.renderer

let caseFile: Argument<string> = Commands.file "CASE.toml" "The case file."

let private withCaseAt (path: string) (action: Case * ModelTerms -> int) =
    let text, notes = TextFile.read path
    List.iter Exit.note notes
    let file = CaseFile.parse path text
    List.iter Exit.note file.Notes
    CaseFile.locating file (fun () -> action (file.Case, file.Terms))

let withCase (parsed: ParseResult) (action: string -> Case * ModelTerms -> int) : int =
    let path = Commands.path parsed caseFile
    withCaseAt path (action path)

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

        (if info.Exists then Option.ofObj (info.ResolveLinkTarget true) else None)
        |> Option.fold (fun _ target -> target.FullName) info.FullName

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
        [ caseFile ]
        ([ checks; demand; from ] @ SolverChoice.options @ Options.running)
    <| fun parsed ->
        let options, folder = Options.session parsed, Options.folder parsed from |> Option.map EarlierRun.folderOf
        Option.iter (refuseSameFolder options) folder

        let isChecked = defaultArg (Options.choice parsed checks [ "all", true; "none", false ]) true
        let demanded = defaultArg (Options.value parsed demand |> Option.map SolverChoice.idsOf) []

        if not (isChecked || demanded.IsEmpty) then
            Input.refuse "--demand has no use with --checks none."

        let earlier = Option.map (EarlierRun.read isChecked) folder

        let choice =
            SolverChoice.read parsed
            |> Option.foldBack (fun (one: EarlierRun) -> inheriting parsed one.Run) earlier

        let named = SolverChoice.toSolver choice
        let chosen = if isChecked then Some(Scheme.demanding demanded named.Scheme) else None

        let flags =
            [ if not isChecked then yield! [ checks.Name; "none" ]
              if not demanded.IsEmpty then yield! [ demand.Name; String.Join(',', demanded) ]
              for one in Option.toList folder do
                  yield! [ from.Name; one ]
              yield! SolverChoice.words choice ]

        withCase parsed (fun path (case, terms) ->
            let rest = earlier |> Option.map (fun one -> EarlierRun.rest one case)

            let solver =
                match earlier with
                | Some one -> Solver.solving (ModelTerms.startingAt one.Last.Time terms) named
                | None -> Solver.solving terms named

            let studies =
                [ Study.withTrajectory solver chosen (Option.map snd rest) (rest |> Option.fold (fun _ -> fst) case) ]

            let starts =
                [ for resolved in Plan.validate studies do
                      if rest.IsSome then
                          yield! [ resolved.Plus; resolved.Minus; Json.write (snd rest.Value) ] ]

            for one in Option.toList earlier do
                if one.Run.Solver <> solver.Name || one.Run.Case.M <> case.M then
                    Exit.note
                        $"The run in {one.Folder} was of {one.Run.Solver} with M = {one.Run.Case.M}; this one is of {solver.Name} with M = {case.M}."

                if chosen.IsSome && Double.IsNaN one.Dissipated then
                    Exit.note $"The run in {one.Folder} has no record of Σ dt D since t = 0, so dissipated is NaN."

            runPlan
                options
                [ Study.trajectoryName; Study.seriesName ]
                (Recipes.create
                    case.Name
                    ([ "run"; path ] @ flags)
                    ("run" :: CaseFile.writeWith terms case :: flags @ starts)
                    studies))

let expect =
    Options.text "--expect" "P|exact" "The order that the finest levels must show; or that all errors are round-off."

let atLeast = Options.text "--at-least" "P" "The least order that they must show; any higher one will do."

let within = Options.text "--within" "W" "How far from P the order may be. The default is 0.1."

let expected (parsed: ParseResult) : Expectation option =
    match Options.value parsed expect, Options.positive parsed within with
    | Some _, _ when (Options.value parsed atLeast).IsSome -> Input.refuse "Give either --expect or --at-least."
    | None, slack when (Options.value parsed atLeast).IsSome ->
        Options.positive parsed atLeast
        |> Option.map (fun order -> Expectation.atLeastWithin order (defaultArg slack 0.1))
    | None, Some _ -> Input.refuse "--within needs --expect or --at-least."
    | Some word, window when word.Equals("exact", StringComparison.OrdinalIgnoreCase) ->
        if window.IsSome then
            Input.refuse "--within has no use with --expect exact."
        else
            Some Expectation.exact
    | _, window ->
        Options.number parsed expect "a positive number, or exact" (fun order -> order > 0.0)
        |> Option.map (fun order -> Expectation.Order(order, defaultArg window 0.1))

let private levelsOf (option: Option<string>) (given: string) =
    [ for word in given.Split(',', StringSplitOptions.TrimEntries) ->
          match Double.TryParse(word, Globalization.NumberStyles.Float, Globalization.CultureInfo.InvariantCulture) with
          | true, level when level = floor level && level >= 1.0 && level <= float Limits.steps -> int level
          | _ -> Options.refuse option "whole numbers from 1 up, such as 16,32,64" given ]

let sweep: Command * string =
    let axes =
        [ for name, parameter in Recipes.parameters ->
              parameter,
              Options.text
                  name
                  "A,B,C"
                  $"The values of {Levels.label parameter}; an order needs three. Lists of one length go together." ]

    let accepted: Option list =
        [ yield! Seq.cast (List.map snd axes)
          expect
          atLeast
          within
          yield! SolverChoice.options
          Options.shard
          yield! Options.running ]

    Commands.define
        "sweep"
        "Refine a case, and estimate the order of convergence."
        "groma sweep case.toml --N 16,32,64,128 --expect 1"
        [ caseFile ]
        accepted
    <| fun parsed ->
        let options = Options.session parsed

        let chosen =
            [ for parameter, axis in axes do
                  for given in Option.toList (Options.value parsed axis) -> parameter, levelsOf axis given ]

        withCase parsed (fun path (case, terms) ->
            let expectation = defaultArg (expected parsed) Expectation.Converges

            let plan =
                Recipes.sweep
                    path
                    { Case = case
                      Axes = chosen
                      Expectation = expectation
                      Solver = SolverChoice.read parsed |> SolverChoice.solving terms }

            Plan.validate plan.Studies |> ignore
            runPlan options [] plan)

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
                  for value in Option.toList (Options.value parsed option) do
                      yield! [ option.Name; value ]
              yield! SolverChoice.words choice ]

        let run (terms: ModelTerms option) (background: Background) =
            let study = Audit.study { request with Background = background; Terms = terms }
            runPlan options [] (Recipes.create $"Audit of {study.Name}" words words [ study ])

        let ofModelFile = choice.ModelFile |> Option.map (fun _ -> ModelTerms.ofFacts choice.Terms)

        match Options.value parsed stress, Options.value parsed case with
        | _, Some _ when ofModelFile.IsSome -> Input.refuse "Give either --model or --case: a case has its own model."
        | Some _, Some _ -> Input.refuse "Give either --stress or --case: a case has its own a(t)."
        | Some formula, None -> run ofModelFile (Background.Stress formula)
        | None, Some path -> withCaseAt path (fun (given, terms) -> run (Some terms) (Background.Case given))
        | None, None -> run ofModelFile Background.Unknown
