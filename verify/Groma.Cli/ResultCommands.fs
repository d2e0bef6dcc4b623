/// The commands that work on stored results.
module internal Groma.Cli.ResultCommands

open System
open System.CommandLine
open System.IO
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let private say (line: string) = Console.Out.WriteLine(Text.oneLine line)

let compare: Command * string =
    let old, next =
        Commands.file "OLD" "The accepted results: a folder or a results.json.",
        Commands.file "NEW" "The results to hold against them."

    Commands.define
        "compare"
        "Fail if results have changed by more than round-off."
        "groma compare reports/baseline reports/today"
        [ old; next ]
        []
    <| fun parsed ->
        let before, after = ResultsFile.read (Commands.path parsed old), ResultsFile.read (Commands.path parsed next)

        match Baseline.changes before after with
        | [] ->
            say
                $"""PASS: nothing changed beyond round-off in {Text.count before.Runs.Length "run"} and {before.Studies.Length} {if before.Studies.Length = 1 then "study" else "studies"}."""

            Exit.passed
        | changes ->
            List.iter say changes
            say $"""FAIL: {Text.count changes.Length "change"}."""
            Exit.failed

let accept: Command * string =
    let run = Commands.file "RUN" "The results to accept: a folder or a results.json."
    let reason = Options.text "--reason" "TEXT" "Why these results are right."
    let out = Options.text "--out" "DIR" "Where the baseline lives. The default is reports/baseline."

    Commands.define
        "accept"
        "Record passing results as the baseline."
        "groma accept reports/today --reason \"Finer meshes in the quick suite\""
        [ run ]
        [ reason; out ]
    <| fun parsed ->
        let source, target =
            Commands.path parsed run, defaultArg (Options.folder parsed out) (Path.Combine(Folders.root, "baseline"))

        let why =
            Options.value parsed reason
            |> Option.filter (String.IsNullOrWhiteSpace >> not)
            |> Option.defaultWith (fun () -> Input.refuse "accept needs --reason, to say why these results are right.")

        match ResultsFile.read source with
        | results when results.Verdict = Verdict.Pass && results.Complete ->
            SuiteRuns.refusePartAsBaseline results
            Session.accept target (Baseline.accept why (Machine.now ()) results)
            say $"Accepted {source} as {Path.Combine(target, ResultsFile.name)}."
            Exit.passed
        | results ->
            say
                $"FAIL: {source} is not accepted, since its verdict is {Verdict.name results.Verdict}: {results.Summary}"

            Exit.failed

let merge: Command * string =
    let folders =
        Argument<string[]>("DIR", Description = "The output folder of every shard.", Arity = ArgumentArity.OneOrMore)

    Commands.define
        "merge"
        "Join shards into the results that a single run would give."
        "groma merge shards/1 shards/2 --out reports/merged"
        [ folders ]
        [ Options.out; Options.threads ]
    <| fun parsed ->
        let options, shards = Options.session parsed, List.ofArray (parsed.GetRequiredValue folders)
        let record = Shards.gather shards

        match ScriptRecipe.tryRead record with
        | Some recipe -> ScriptMerge.run options shards recipe
        | None -> Session.merge ReportFolders.renderer options (Recipes.ofShards record) record.Outcomes

let report: Command * string =
    let folder = Commands.file "DIR" "An output folder; or a folder of them, for the history page."

    Commands.define "report" "Render the report again from stored results." "groma report reports" [ folder ] []
    <| fun parsed ->
        match Commands.path parsed folder with
        | path when not (Directory.Exists path) -> Input.refuse $"{path}: no such folder."
        | path when File.Exists(Path.Combine(path, ResultsFile.name)) ->
            let results = ReportFolders.renderAgain path
            say $"{(Verdict.name results.Verdict).ToUpperInvariant()}: {results.Summary}"
            say $"Report: {Path.Combine(path, Report.pageName)}"
            Exit.ofVerdict results.Verdict
        | path ->
            say $"History: {ReportFolders.writeHistory path}"
            Exit.passed
