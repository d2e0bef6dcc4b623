/// Accepted results, and what has changed since.
module internal Groma.Verification.Baseline

/// The results without what only the report draws.
let accept (reason: string) (date: string) (results: Judged.Results) : Judged.Results =
    { results with
        Accepted = Some { Reason = reason; Date = date }
        Runs =
            [ for run in results.Runs ->
                  { run with
                      Plots = None
                      Checks = [ for check in run.Checks -> { check with Clauses = [] } ] } ]
        Studies =
            [ for study in results.Studies ->
                  { study with
                      Figures = []
                      Panels = []
                      Facts = { study.Facts with Bars = None; Listings = None } } ]
        Files = [ ResultsFile.name ] }

let runName (run: Judged.Run) : string =
    run.Study |> Option.map (fun study -> $"{study} / {run.Name}") |> Option.defaultValue run.Name

/// A sentence on the runs that were held to no check, if there are any.
let ofUnchecked (side: string) (results: Judged.Results) : string option =
    match results.Runs |> List.filter _.Checks.IsEmpty with
    | [] -> None
    | runs ->
        let which = if runs.Length = 1 then $"the run {Text.excerpt runs.Head.Name}" else $"{runs.Length} runs"
        Some $"Nothing was checked in {which} of {side}, so nothing shows that the numbers are right."

/// The studies that a text of --only chooses, with their runs. A run that has no study goes by its own name.
let only (text: string) (results: Judged.Results) : Judged.Results =
    let matches = SuiteRuns.chooses text
    let runs = results.Runs |> List.filter (Changes.ownerOf >> matches)
    let studies = results.Studies |> List.filter (fun study -> matches study.Name)
    let verdict, summary = Conclusion.overall runs studies
    { results with Runs = runs; Studies = studies; Verdict = verdict; Summary = summary }

/// Everything that changed by more than round-off, one sentence each.
let changes (before: Judged.Results) (after: Judged.Results) : string list =
    Changes.between before after |> List.map _.Sentence
