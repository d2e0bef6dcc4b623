/// Which charts a report has. The page and `figures/` both go by this.
module internal Groma.Reports.Charts

open Groma.Verification
open Groma.Reports.Chart

/// When a broken solver fails every study of a suite, a few of its runs tell the story.
let private mostFailures = 4

/// The plain runs that get a section. A shard's runs belong to no study yet, and have nothing to draw unless they failed.
let featuredRuns (results: Judged.Results) : (int * Judged.Run) list =
    List.indexed results.Runs
    |> List.filter (fun (_, run) -> run.Study.IsNone && (results.Complete || run.Plots.IsSome))

/// The runs within studies whose failure is drawn.
let drawnCulprits (results: Judged.Results) : (int * Judged.Run) list =
    results.Studies
    |> List.sortBy (fun study -> study.Verdict <> Verdict.Fail)
    |> List.choose (Explanation.culprit results)
    |> List.truncate mostFailures

/// Every chart, with the name of its files.
let ofResults (results: Judged.Results) : (string * Chart) list =
    [ for index, run in featuredRuns results @ drawnCulprits results do
          yield! RunCharts.all (RunCharts.create results index run)
      for index, study in List.indexed results.Studies do
          yield! StudyCharts.tables index study @ StudyCharts.figures index study @ StudyCharts.maps index study ]
