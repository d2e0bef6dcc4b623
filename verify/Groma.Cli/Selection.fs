/// Choosing studies of a suite: by name, or those that did not pass.
module internal Groma.Cli.Selection

open System
open System.Text.RegularExpressions
open Groma.Verification

let private wordsOf (text: string) = [ for word in Regex.Matches(text.ToLowerInvariant(), @"\w+") -> word.Value ]

/// The names that hold most of a text's letters, in words that may be mistyped.
let private nearNames (names: string list) (text: string) =
    let score (name: string) =
        wordsOf text
        |> List.filter (Input.nearest (wordsOf name) >> Option.isSome)
        |> List.sumBy String.length

    let best = names |> List.map score |> List.max
    if best < 4 then [] else names |> List.filter (fun name -> score name = best) |> List.truncate 4

let private offerNear (names: string list) (text: string) =
    match nearNames names text with
    | [] -> ""
    | near -> Input.offer (Some(String.Join("' or '", near)))

/// The names that some text chooses, in their own order. A text that chooses none is refused.
let matching (among: string) (names: string list) (texts: string list) : string list =
    for text in texts do
        if String.IsNullOrWhiteSpace text then
            Input.refuse "--only needs a piece of a study's name. --list prints the names."

        if not (List.exists (SuiteRuns.chooses text) names) then
            Input.refuse
                $"--only {Text.excerpt text} matches no study {among}.{offerNear names text} --list prints the names."

    names
    |> List.filter (fun name -> texts.IsEmpty || texts |> List.exists (fun text -> SuiteRuns.chooses text name))


/// What a finished run of a suite left to mend.
type Failures = { Scale: Scale; Seed: uint64 option; Names: string list }

let failuresIn (source: string) : Failures =
    let results = ResultsFile.load source

    match results.Invocation.Caller with
    | Caller.Suite _ when not results.Complete ->
        Input.refuse
            $"{source}: --failed needs finished results. Finish an interrupted run with --resume, or join shards with groma merge."
    | Caller.Suite _ when results.Verdict <> Verdict.Pass && (SuiteRuns.notPassed results).IsEmpty ->
        Input.refuse $"{source}: the verdict is {Verdict.name results.Verdict}, but no study is named as the cause."
    | Caller.Suite suite when (Map Recipes.scales).ContainsKey suite ->
        { Scale = (Map Recipes.scales).[suite]
          Seed = results.Invocation.Seed
          Names = SuiteRuns.notPassed results }
    | _ ->
        Input.refuse
            $"{source}: --failed needs results of groma verify, but these are of {Text.excerpt results.Title}. To repeat them: {results.Provenance.Command}"

/// Without a study that has since been renamed, the others' pass would look like the end of the trouble.
let refuseUnknown (source: string) (names: string list) (failed: string list) : unit =
    for name in List.except names failed do
        Input.refuse
            $"{source}: {Text.excerpt name} did not pass there, but the suite no longer has a study of that name.{offerNear names name} Choose studies with --only."
