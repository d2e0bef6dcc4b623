/// groma verify: a suite, or part of one.
module internal Groma.Cli.VerifyCommand

open System
open System.CommandLine
open System.IO
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let private suite = Options.text "--suite" "quick|nightly" "Which suite to run. The default is quick."

let private only =
    Option<string[]>(
        "--only",
        HelpName = "TEXT",
        Description =
            "Run only the studies whose name holds TEXT, in any case; =NAME is a whole name. Repeat it for more."
    )

let private failed =
    Options.text "--failed" "DIR" "Run only the studies that did not pass in DIR, with that run's suite and seed."

let private list = Options.flag "--list" "Print the studies' names and rough costs, and run nothing."

/// What the options ask for. The texts choose exactly the names.
type private Request = { Scale: Scale; Seed: uint64 option; Texts: string list; Names: string list }

/// No name or cost depends on the seed.
let private studiesOf (scale: Scale) = Suites.create scale Suites.quickSeed

/// A plain run and a study of one case share its name, and are chosen together.
let private namesOf (scale: Scale) = studiesOf scale |> List.map _.Name |> List.distinct

let private textsOf (parsed: ParseResult) =
    parsed.GetValue only |> Option.ofObj |> Option.defaultValue [||] |> List.ofArray

let private byName (parsed: ParseResult) =
    let scale, texts = defaultArg (Options.choice parsed suite Recipes.scales) Scale.Quick, textsOf parsed

    { Scale = scale
      Seed = Options.givenSeed parsed |> Option.orElse (scale.Pick(Some Suites.quickSeed, None))
      Texts = texts
      Names = Selection.matching $"of the {Recipes.suiteName scale} suite" (namesOf scale) texts }

let private refuseOverwriting (source: string) (out: string) =
    let full (path: string) = Path.TrimEndingDirectorySeparator(Path.GetFullPath path)

    if List.contains (full source) [ full out; full (Path.Combine(out, ResultsFile.name)) ] then
        Input.refuse $"{out}: part of the suite would replace the results that --failed reads. Choose another --out."

let private byFailure (parsed: ParseResult) (source: string) =
    let before = Selection.failuresIn source
    let all = namesOf before.Scale
    Options.folder parsed Options.out |> Option.iter (refuseOverwriting source)

    if Options.choice parsed suite Recipes.scales |> Option.exists ((<>) before.Scale) then
        Input.refuse $"{source}: these results are of the {Recipes.suiteName before.Scale} suite. Leave out --suite."

    match Options.givenSeed parsed, before.Seed with
    | Some given, Some seed when given <> seed ->
        Input.refuse $"{source}: these results have the seed {seed}, which --failed uses again. Leave out --seed."
    | _ -> ()

    let chosen =
        if before.Names.IsEmpty then
            []
        else
            Selection.matching $"that failed in {source}" before.Names (textsOf parsed)

    Selection.refuseUnknown source all chosen
    let names = all |> List.filter (fun name -> List.contains name chosen)

    { Scale = before.Scale
      Seed = before.Seed
      Texts = List.map (SuiteRuns.textFor all) names
      Names = names }

let private printCosts (request: Request) =
    Console.Out.WriteLine "CPU seconds     GB  study"

    for study in studiesOf request.Scale do
        if List.contains study.Name request.Names then
            let seconds = study.Jobs |> List.sumBy Forecast.seconds
            let bytes = Forecast.bytes 1 study.Jobs
            Console.Out.WriteLine $"%11.1f{max 0.1 seconds} %6.1f{Forecast.gigabytes bytes}  {study.Name}"

    Exit.note "The costs are rough estimates. The memory is that of the study on one thread; each thread runs one job."
    Exit.passed

let private run (options: SessionOptions) (request: Request) =
    let scale, all = request.Scale, namesOf request.Scale

    if request.Names = all then
        let seed = Session.seedFor options (Recipes.suiteTitle scale) request.Seed
        let code = Session.run ReportFolders.renderer options [] (Recipes.suite scale seed)
        ReportFolders.joinHistory options
        code
    else
        let seed = Session.seedFor options (Recipes.partTitle scale request.Names) request.Seed
        let plan = Recipes.part scale seed request.Texts request.Names
        let names, whole = String.concat "; " request.Names, studiesOf scale

        Exit.note
            $"Only {plan.Studies.Length} of the {whole.Length} studies of the {Recipes.suiteName scale} suite: {names}"

        Session.run ReportFolders.renderer options [] plan

let command: Command * string =
    Commands.define
        "verify"
        "Run a suite, or part of it: checks, convergence studies, generated problems and wrong solvers."
        "groma verify --suite quick --out reports/today"
        []
        ([ suite; only; failed; list; Options.seed; Options.shard ] @ Options.running)
    <| fun parsed ->
        let options, source, isListing = Options.session parsed, Options.folder parsed failed, Options.isSet parsed list

        if isListing && options.Shard.IsSome then
            Input.refuse "--list prints whole studies, but a shard holds jobs of many. Leave out --shard."

        match source |> Option.map (byFailure parsed) |> Option.defaultWith (fun () -> byName parsed) with
        | { Names = [] } ->
            Console.Out.WriteLine(Text.oneLine $"Nothing was run, since no study failed in {source.Value}.")
            Exit.passed
        | request when isListing -> printCosts request
        | request -> run options request
