/// Verdicts, orders, margins and speed over the runs of a folder, and where each change first appeared.
module internal Groma.Reports.HistoryPage

open System
open Giraffe.ViewEngine
open Groma.Verification

/// A subfolder's results, or why they cannot be read.
type Entry = { Folder: string; Results: Result<Results, string> }

type private Step = { Folder: string; Results: Results; Changes: string list }

/// Each finished run is compared with the finished one before it.
let private withChanges (runs: (string * Results) list) =
    let compare (last: Results option) (folder: string, results: Results) =
        let changes = if results.Complete then last |> Option.map (fun old -> Baseline.changes old results) else None

        { Folder = folder; Results = results; Changes = defaultArg changes [] },
        (if results.Complete then Some results else last)

    fst (List.mapFold compare None runs)

let private date (results: Results) = (results.Provenance.Started.Replace('T', ' ').PadRight 19).Substring(0, 19)

let private commit (results: Results) = results.Provenance.Commit.Substring(0, min 10 results.Provenance.Commit.Length)

/// Millions of node-steps a second, checks included.
let private speed (results: Results) =
    (results.Runs |> List.sumBy (fun run -> float run.Steps * pown (float run.Case.N) 2))
    / (results.Runs |> List.sumBy _.Seconds)
    / 1e6

let private linkTo (step: Step) =
    a [ _href $"{Uri.EscapeDataString step.Folder}/index.html"; _class "number" ] [ str (date step.Results) ]

let private changeList (changes: string list) =
    match changes with
    | [] -> str ""
    | [ only ] -> str only
    | first :: _ ->
        Html.folded
            false
            $"{changes.Length} changes: {first}"
            [ ul [] [ for change in List.truncate 100 changes -> li [] [ str change ] ] ]

let private runTable (steps: Step list) =
    [ for index, step in List.rev (List.indexed steps) ->
          [ str (string (index + 1))
            linkTo step
            Html.mono (commit step.Results)
            Html.annotated (Html.badge step.Results.Verdict) (if step.Results.Complete then "" else "unfinished")
            Html.number (if step.Results.Complete then Text.digits 3 step.Results.Provenance.Seconds else "")
            Html.number (if step.Results.Runs.IsEmpty then "" else Text.digits 3 (speed step.Results))
            changeList step.Changes ] ]
    |> Html.grid
        "wide"
        [ "Run"
          "Started (UTC)"
          "Commit"
          "Verdict"
          "Seconds"
          "10⁶ node-steps/s"
          "Changed since the run before" ]

let private trends (steps: Step list) (measure: Results -> (string * float) list) =
    let points =
        [ for index, step in List.indexed steps do
              for name, value in measure step.Results -> name, float (index + 1), value ]

    [ for name, own in points |> List.groupBy (fun (name, _, _) -> name) ->
          let line: Series = { Name = name; X = [| for _, x, _ in own -> x |]; Y = [| for _, _, y in own -> y |] }
          LineCharts.trend line ]
    |> Html.group "multiples"

let private series (title: string) (runs: (string * Results) list) =
    let steps = withChanges runs
    let latest = List.last steps

    [ h2 [] [ str title ]
      p
          []
          [ str "Latest: "
            Html.badge latest.Results.Verdict
            match steps |> List.tryFind (fun step -> not step.Changes.IsEmpty) with
            | Some first ->
                yield!
                    [ str ". The first run in which something changed is "
                      linkTo first
                      str $", commit {commit first.Results}." ]
            | None -> str ". Nothing has changed beyond round-off." ]
      runTable steps
      if steps.Length > 1 then
          Html.heading "Speed"
          trends steps (fun results -> [ if not results.Runs.IsEmpty then "10⁶ node-steps a second", speed results ])
          Html.heading "Orders"

          trends steps (fun results ->
              [ for study in results.Studies do
                    if not study.Tables.IsEmpty then study.Name, defaultArg study.Order nan ])

          Html.heading "Worst margins"

          trends steps (fun results ->
              [ for check, _ in ReportPage.worstChecks results.Runs do
                    if check.Frames > 0 then check.Id, check.Margin ]) ]

let render (entries: Entry list) : string =
    let readable =
        [ for entry in entries do
              for results in Option.toList (Result.toOption entry.Results) -> entry.Folder, results ]

    [ h1 [] [ str "Groma: history" ]
      Html.remark "Runs are grouped by title, the most recent group first. A change is what groma compare would report."
      for entry in entries do
          match entry.Results with
          | Error cause -> p [ _class "note" ] [ str $"{entry.Folder} is left out: {cause}" ]
          | Ok _ -> ()
      for title, runs in
          readable |> List.sortByDescending (snd >> _.Provenance.Started) |> List.groupBy (snd >> _.Title) do
          yield! series title (List.rev runs) ]
    |> Html.page "Groma: history" true
