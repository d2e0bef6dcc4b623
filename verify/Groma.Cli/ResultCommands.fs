/// The commands that work on stored results.
module internal Groma.Cli.ResultCommands

open System
open System.CommandLine
open System.IO
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let private say = Commands.say

let accept: Command * string =
    let run = Commands.file "RUN" "The results to accept: a folder or a results.json."
    let reason = Options.text "--reason" "TEXT" "Why these results are right."
    let out = Options.text "--out" "DIR" "Where the baseline lives. The default is reports/baseline."

    let format =
        Options.text
            "--format"
            "compact|full"
            "Only what is compared, or every field. The default is that of the baseline there, or else compact."

    Commands.define
        "accept"
        "Record passing results as the baseline."
        "groma accept reports/today --reason \"Finer meshes in the quick suite\""
        [ run ]
        [ reason; out; format ]
    <| fun parsed ->
        let source, target =
            Commands.path parsed run, defaultArg (Options.folder parsed out) (Path.Combine(Folders.root, "baseline"))

        let why =
            Options.value parsed reason
            |> Option.filter (String.IsNullOrWhiteSpace >> not)
            |> Option.defaultWith (fun () -> Input.refuse "accept needs --reason, to say why these results are right.")

        let wantsCompact = Options.choice parsed format [ "compact", true; "full", false ]
        let stored = ResultsFile.load source

        match stored with
        | results when not (Verdict.isTrouble results.Verdict) && results.Complete ->
            SuiteRuns.refusePartAsBaseline results

            match BaselineFolder.accept target why wantsCompact stored with
            | Some replaced ->
                let digest = Digest.create replaced stored
                List.iter say (ChangeText.lines false digest)
                say $"Against the baseline before: {Digest.conclusion digest}."

                if wantsCompact.IsNone && not replaced.IsCompact then
                    say "It keeps the full format. With --format compact it is short enough to review."
            | None -> ()

            Option.iter say (Baseline.ofUnchecked source results)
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
        | None -> Session.merge ReportFolders.renderer options (SweepRecipe.ofShards record) record

let report: Command * string =
    let folder = Commands.file "DIR" "An output folder; or a folder of them, for the history page."

    Commands.define "report" "Render the report again from stored results." "groma report reports" [ folder ] []
    <| fun parsed ->
        match Commands.path parsed folder with
        | path when not (Directory.Exists path) -> Input.refuse $"{path}: no such folder."
        | path when File.Exists(Path.Combine(path, ResultsFile.name)) ->
            let results = ReportFolders.renderAgain path
            say $"{(Verdict.label results.Verdict).ToUpperInvariant()}: {results.Summary}"
            say $"Report: {Path.Combine(path, Report.pageName)}"
            Exit.ofVerdict results.Verdict
        | path ->
            say $"History: {ReportFolders.writeHistory path}"
            Exit.passed
