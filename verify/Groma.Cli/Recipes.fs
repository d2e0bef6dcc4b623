/// The plan behind each command. A shard carries its plan's recipe, from which the merge makes the plan again.
module internal Groma.Cli.Recipes

open Groma.Verification

let create (title: string) (words: string list) (recipe: string list) (studies: Study list) : Plan =
    { Title = title
      Studies = studies
      Command = Text.commandLine ("groma" :: words)
      Recipe = recipe }

let scales = [ "quick", Scale.Quick; "nightly", Scale.Nightly ]

let suiteTitle (scale: Scale) : string = scale.Pick("The quick suite", "The nightly suite")

let parameters = [ "--N", Parameter.N; "--M", Parameter.M; "--steps", Parameter.Steps ]

let private nameIn (names: (string * 'T) list) (value: 'T) = names |> List.find (snd >> (=) value) |> fst

type private StoredSuite = {| Scale: string; Seed: uint64 |}

let suiteName (scale: Scale) : string = scale.Pick("quick", "nightly")

let private suiteRecipe (scale: Scale) (seed: uint64) =
    [ "verify"; Json.write ({| Scale = suiteName scale; Seed = seed |}: StoredSuite) ]

let suite (scale: Scale) (seed: uint64) : Plan =
    create
        (suiteTitle scale)
        (SuiteRuns.words (suiteName scale) (Some seed) [])
        (suiteRecipe scale seed)
        (Suites.create scale seed)

/// The history and --resume go by the title, so each selection has its own.
let partTitle (scale: Scale) (names: string list) : string =
    let joined = String.concat "; " names

    let chosen =
        if names.Length <= 2 then
            joined
        else
            $"{names.Length} studies, selection {(Text.sha256 joined).Substring(0, 6)}"

    $"Part of the {suiteName scale} suite: {chosen}"

/// The named studies of a suite. The texts are those that chose them, for the command line.
let part (scale: Scale) (seed: uint64) (texts: string list) (names: string list) : Plan =
    let studies = Suites.create scale seed |> List.filter (fun study -> List.contains study.Name names)
    // Results record only the seeds that were used, so an unused one must not keep --resume from knowing them.
    let used = if studies |> List.forall _.Seeds.IsEmpty then None else Some seed

    create
        (partTitle scale names)
        (SuiteRuns.words (suiteName scale) used texts)
        (suiteRecipe scale (defaultArg used Suites.quickSeed) @ names)
        studies

[<NoEquality; NoComparison>]
type SweepRecipe =
    { Case: Case
      Axes: (Parameter * int list) list
      Expectation: Expectation
      Solver: SolverChoice }

/// JSON has no infinity, so an exact expectation is a kind of its own.
type private StoredExpectation = {| Kind: string; Order: float; Window: float |}

type private StoredSweep =
    {| Case: string
       Axes: {| Parameter: string; Levels: int list |} list
       Expectation: StoredExpectation
       Solver: SolverChoice |}

let private namedExpectations =
    [ "exact", Expectation.exact; "converges", Expectation.Converges; "observed", Expectation.Observed ]

let writeSweep (recipe: SweepRecipe) : string =
    let stored: StoredSweep =
        {| Case = CaseFile.write recipe.Case
           Solver = recipe.Solver
           Axes =
            [ for parameter, levels in recipe.Axes -> {| Parameter = nameIn parameters parameter; Levels = levels |} ]
           Expectation =
            match recipe.Expectation with
            | Expectation.Order(order, window) when recipe.Expectation <> Expectation.exact ->
                {| Kind = "order"; Order = order; Window = window |}
            | named -> {| Kind = nameIn namedExpectations named; Order = 0.0; Window = 0.0 |} |}

    Json.write stored

let readSweep (text: string) : SweepRecipe =
    let stored = Json.read<StoredSweep> Shards.fileName text

    { Case = (CaseFile.parse Shards.fileName stored.Case).Case
      Solver = stored.Solver
      Axes = [ for axis in stored.Axes -> (Map parameters).[axis.Parameter], axis.Levels ]
      Expectation =
        (Map namedExpectations).TryFind stored.Expectation.Kind
        |> Option.defaultValue (Expectation.Order(stored.Expectation.Order, stored.Expectation.Window)) }

let private sweepOptions (recipe: SweepRecipe) =
    [ for parameter, levels in recipe.Axes do
          yield! [ nameIn parameters parameter; String.concat "," (List.map string levels) ]
      match recipe.Expectation with
      | exact when exact = Expectation.exact -> yield! [ "--expect"; "exact" ]
      | Expectation.Order(order, window) -> yield! [ "--expect"; Text.exact order; "--within"; Text.exact window ]
      | _ -> ()
      yield! SolverChoice.words recipe.Solver ]

let private sweepStudy (solver: Solver) (recipe: SweepRecipe) =
    match recipe.Axes with
    | [] -> Input.refuse "A sweep needs --N, --M or --steps."
    | (parameter, levels) :: further ->
        let sweep = Sweep.over parameter levels recipe.Case
        let name = String.concat " and " (sweep.Name :: List.map (fst >> Levels.label) further)
        Sweep.toStudyWith solver further { sweep with Name = name; Expectation = recipe.Expectation }

/// The source is the case file's name, for the command line.
let sweep (source: string) (recipe: SweepRecipe) : Plan =
    let solver = SolverChoice.toSolver recipe.Solver
    let study = sweepStudy solver recipe

    create
        study.Name
        ("sweep" :: source :: sweepOptions recipe)
        [ "sweep"; writeSweep recipe ]
        (study :: SolverChoice.vouching solver)

let ofShards (record: ShardRecord) : Plan =
    let plan =
        match record.Recipe with
        | "verify" :: text :: names ->
            let stored = Json.read<StoredSuite> Shards.fileName text
            let scale = (Map scales).[stored.Scale]
            if names.IsEmpty then suite scale stored.Seed else part scale stored.Seed names names
        | [ "sweep"; text ] -> sweep "" (readSweep text)
        | _ -> Input.refuse "These shards are of a command that cannot be merged."

    { plan with Command = record.Command }
