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
        [ match seed with
          | Some given -> yield! [ "--seed"; string given ]
          | None -> ()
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

/// Those of a sweep have a recipe of their own.
let ofShards (record: ShardRecord) : Plan =
    match record.Recipe with
    | [ "verify"; name; seed ] -> suite (Map scales).[name] (uint64 seed)
    | "verify" :: name :: seed :: names -> part (Map scales).[name] (uint64 seed) names names
    | _ -> Input.refuse "These shards are of a command that cannot be merged."
