/// The plan behind each command. A shard carries its plan's recipe, from which the merge makes the plan again.
module internal Groma.Cli.Recipes

open Groma.Verification

let create (title: string) (words: string list) (recipe: string list) (studies: Study list) : Plan =
    { Title = title
      Studies = Study.withCompanions studies
      OtherSolvers = []
      Command = Text.commandLine ("groma" :: words)
      Invocation =
        { Caller = Caller.Command
          Request = Text.commandLineOn Text.Posix ("groma" :: words)
          Seed = None
          IsPart = false }
      Recipe = recipe }

/// A command with a seed, which stands between the two lists of words.
let seeded (title: string) (before: string list, seed: uint64, after: string list) (studies: Study list) : Plan =
    let words = before @ [ "--seed"; string seed ] @ after
    let invocation = (create title (before @ after) [] []).Invocation

    { create title words words studies with
        Invocation = { invocation with Seed = Some seed } }

let scales = [ "quick", Scale.Quick; "nightly", Scale.Nightly ]

let suiteTitle (scale: Scale) : string = scale.Pick("The quick suite", "The nightly suite")

let parameters = [ "--N", Parameter.N; "--M", Parameter.M; "--steps", Parameter.Steps ]

let private nameIn (names: (string * 'T) list) (value: 'T) = names |> List.find (snd >> (=) value) |> fst


let suiteName (scale: Scale) : string = scale.Pick("quick", "nightly")

/// A part with no generated problems has no seed. The texts are those that chose the named studies of a part.
let private ofSuite
    (title: string)
    (scale: Scale)
    (seed: uint64 option)
    (texts: string list, names: string list)
    studies
    =
    let words = [ "verify"; "--suite"; suiteName scale ]

    let plan =
        create title words ("verify" :: suiteName scale :: string (defaultArg seed Suites.quickSeed) :: names) studies

    let choices =
        [ for given in Option.toList seed do
              yield! [ "--seed"; string given ]
          for text in texts do
              yield! [ "--only"; text ] ]

    { plan with
        Command = Text.commandLine ("groma" :: words @ choices)
        Invocation =
            { plan.Invocation with
                Caller = Caller.Suite(suiteName scale)
                Seed = seed
                IsPart = not texts.IsEmpty } }

let suite (scale: Scale) (seed: uint64) : Plan =
    ofSuite (suiteTitle scale) scale (Some seed) ([], []) (Suites.create scale seed)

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

    ofSuite (partTitle scale names) scale used (texts, names) studies

[<NoEquality; NoComparison>]
type SweepRecipe =
    { Case: Case
      Axes: (Parameter * int list) list
      Expectation: Expectation
      Solver: SolverChoice }

/// JSON has no infinity, so an exact expectation is stored as none.
type private StoredSweep =
    {| Case: string
       Axes: {| Parameter: Parameter; Levels: int list |} list
       Expectation: Expectation option
       Solver: SolverChoice |}

let writeSweep (recipe: SweepRecipe) : string =
    Json.write
        {| Case = CaseFile.write recipe.Case
           Solver = recipe.Solver
           Axes = [ for parameter, levels in recipe.Axes -> {| Parameter = parameter; Levels = levels |} ]
           Expectation = Some recipe.Expectation |> Option.filter ((<>) Expectation.exact) |}

let readSweep (text: string) : SweepRecipe =
    let stored = Json.read<StoredSweep> Shards.fileName text

    { Case = (CaseFile.parse Shards.fileName stored.Case).Case
      Solver = stored.Solver
      Axes = [ for axis in stored.Axes -> axis.Parameter, axis.Levels ]
      Expectation = defaultArg stored.Expectation Expectation.exact }

let private sweepOptions (recipe: SweepRecipe) =
    [ for parameter, levels in recipe.Axes do
          yield! [ nameIn parameters parameter; String.concat "," (List.map string levels) ]
      match Demand.Of recipe.Expectation with
      | Demand.Exact -> yield! [ "--expect"; "exact" ]
      | Demand.Order(order, window) -> yield! [ "--expect"; Text.exact order; "--within"; Text.exact window ]
      | Demand.AtLeast(order, slack) -> yield! [ "--at-least"; Text.exact order; "--within"; Text.exact slack ]
      | _ -> ()
      yield! SolverChoice.words recipe.Solver ]

let private sweepStudy (solver: Solver) (recipe: SweepRecipe) =
    match recipe.Axes with
    | [] -> Input.refuse "A sweep needs --N, --M or --steps."
    | (parameter, levels) :: further ->
        let sweep = Sweep.over parameter levels recipe.Case
        let name = String.concat " and " (sweep.Name :: List.map (fst >> Levels.label) further)
        Sweep.toStudyWith solver further { sweep with Name = name; Expectation = recipe.Expectation }

/// The study with, in each remedy, the demand that its own solutions meet.
let private withTriedFlags (source: string) (solver: Solver) (recipe: SweepRecipe) (study: Study) =
    let attempt (outputs: JobOutput list) (claims: (string * Shown) list) : TriedFlags.Trial option =
        let trial (expectation: Expectation) (flag: string) : TriedFlags.Trial =
            let changed = { recipe with Expectation = expectation }

            { Tables = ((sweepStudy solver changed).Conclude.Value outputs).Convergence
              FlagFor = fun _ -> flag
              Command =
                if source = "" then
                    None
                else
                    Some(Text.commandLine ("groma" :: "sweep" :: source :: sweepOptions changed)) }

        match List.distinct (List.map snd claims), Demand.Of recipe.Expectation with
        | [ Shown.Exact ], _ -> Some(trial Expectation.exact "--expect exact")
        | [ Shown.LowerBound order ], Demand.Order(_, window) ->
            Some(trial (Expectation.atLeastWithin order window) $"--at-least {Text.exact order}")
        | _ -> None

    let conclude (outputs: JobOutput list) =
        let found = study.Conclude.Value outputs
        { found with Convergence = TriedFlags.add (attempt outputs) found.Convergence }

    { study with Conclude = Some conclude }

/// The source is the case file's name, for the command line. Merged shards have none.
let sweep (source: string) (recipe: SweepRecipe) : Plan =
    let solver = SolverChoice.toSolver recipe.Solver
    let study = sweepStudy solver recipe |> withTriedFlags source solver recipe

    create study.Name ("sweep" :: source :: sweepOptions recipe) [ "sweep"; writeSweep recipe ] [ study ]

let ofShards (record: ShardRecord) : Plan =
    match record.Recipe with
    | [ "verify"; name; seed ] -> suite (Map scales).[name] (uint64 seed)
    | "verify" :: name :: seed :: names -> part (Map scales).[name] (uint64 seed) names names
    | [ "sweep"; text ] -> sweep "" (readSweep text)
    | _ -> Input.refuse "These shards are of a command that cannot be merged."
