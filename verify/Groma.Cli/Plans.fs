/// The plan behind each command. A shard carries its plan's recipe, from which the merge makes the plan again.
module internal Groma.Cli.Plans

open Groma.Reports
open Groma.Verification

let create (title: string) (words: string list) (recipe: string list) (studies: Study list) : Plan =
    { Title = title
      Studies = studies
      Command = Options.commandLine ("groma" :: words)
      Recipe = recipe }

let scales = [ "quick", Scale.Quick; "nightly", Scale.Nightly ]

let suiteTitle (scale: Scale) : string = scale.Pick("The quick suite", "The nightly suite")

let suite (scale: Scale) (seed: uint64) : Plan =
    let name = scale.Pick("quick", "nightly")

    create
        (suiteTitle scale)
        [ "verify"; "--suite"; name; "--seed"; string seed ]
        [ "verify"; name; string seed ]
        (Suites.create scale seed)

let parameters = [ "--N", Parameter.N; "--M", Parameter.M; "--steps", Parameter.Steps ]

/// The option is one of the parameters; the expectation is an order and its window.
let sweep (source: string) (case: Case) (option: string) (levels: int list) (expected: (float * float) option) : Plan =
    let plain = Sweep.over (Map parameters).[option] levels case
    let sweep = expected |> Option.fold (fun sweep (order, window) -> Sweep.expecting order window sweep) plain
    let listed = String.concat "," (List.map string (List.sort levels))

    let numbers =
        [ for order, window in Option.toList expected do
              yield! [ Text.exact order; Text.exact window ] ]

    let flags =
        Seq.zip [ "--expect"; "--within" ] numbers
        |> Seq.collect (fun (flag, value) -> [ flag; value ])
        |> List.ofSeq

    create
        sweep.Name
        ([ "sweep"; source; option; listed ] @ flags)
        ([ "sweep"; CaseFile.write case; option; listed ] @ numbers)
        [ Sweep.toStudy sweep ]

let ofShards (record: ShardRecord) : Plan =
    let plan =
        match record.Recipe with
        | [ "verify"; name; seed ] -> suite (Map scales).[name] (uint64 seed)
        | "sweep" :: text :: option :: levels :: numbers ->
            let expected = List.pairwise (List.map float numbers) |> List.tryHead
            sweep "" (CaseFile.parse "shard" text).Case option [ for level in levels.Split ',' -> int level ] expected
        | _ -> Input.refuse "These shards are of a command that cannot be merged."

    { plan with Command = record.Command }
