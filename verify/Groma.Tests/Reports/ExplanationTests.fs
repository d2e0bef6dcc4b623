/// What a report leads with: the cause and the remedy of a failure, and the charts.
module Groma.Tests.ExplanationTests

open System.Text.RegularExpressions
open Expecto
open Groma.Reports
open Groma.Reports.Chart
open Groma.Verification

let private times (part: string) (text: string) = Regex.Count(text, Regex.Escape part)

/// The page without its scripts and styles.
let private textOf (results: Judged.Results) =
    Regex.Replace(ReportPage.render results, "<(script|style).*?</\\1>", "", RegexOptions.Singleline)

let private tooFast =
    lazy resultsOf [ Study.ofCase Catalogue.all (CaseFile.read (caseFile "table-1-as-printed")) ]

/// Right until t = 0.4·T, when it raises one node of ρ⁻.
let private spoiling (amount: float) =
    Implementation(
        "Spoiling",
        fun problem n ->
            let right = PlainSolver.stepper PlainSolver.paper problem n

            { new Groma.Solver.IStepper with
                member _.Advance(plus, minus, time, dt) =
                    right.Advance(plus, minus, time, dt)
                    if time >= 0.4 * small.End then minus.[3 * n + 2] <- minus.[3 * n + 2] + amount }
    )
    |> Solver.ofImplementation

let private ofErrors name (errors: float list) =
    let points = errors |> List.mapi (fun k error -> 8.0 * 2.0 ** float k, error)

    Work.compute name ignore
    |> Work.map (fun () -> Evidence.table "Errors" [ errorColumn "e" 0.0 KnownSolutions.firstOrder points ])
    |> Study.define name

let private remedyOf study = String.concat " " (Explanation.problems (resultsOf [ study ])).Head.Explanation.Remedies

[<Tests>]
let tests =
    testList
        "explanations"
        [ test "a failure is its cause, its remedy and its details, in that order and once" {
              let page = textOf tooFast.Value
              let parts = [ "left the theorems"; "against a bound of 1"; "steps would do"; "<figure"; "It diverged" ]
              let places = parts |> List.map page.IndexOf
              holds $"In order: {places}" (places.Head > 0 && List.sort places = places)
              equal [ 1; 1; 1 ] [ for part in [ parts.[0]; parts.[2]; parts.[4] ] -> times part page ]
          }

          test "a failure is drawn where and when it first happened" {
              let results = resultsOf [ Study.ofRun (spoiling 1e-9) Catalogue.all small ]
              let run = results.Runs.Head
              let first = (checkOf "residual" run).FirstBroken.Value
              let movie = (RunCharts.create results 0 run).Densities.Value
              holds "Not at the start" (first.Time > 0.4 * small.End)
              mentions $"t = {Text.number first.Time}" movie.Frames.[movie.Shown].Title

              let crosses (chart: Chart) =
                  match chart.Content with
                  | Fields fields -> fields.Panels |> List.map _.Cross
                  | Lines _ -> []

              equal [ None; Some(2.0 / float small.N, 3.0 / float small.N); None ] (crosses movie.Frames.[movie.Shown])
              equal 1 (movie.Frames |> List.collect crosses |> List.choose id |> List.length)
              mentions $"in step {first.Step}" (Explanation.ofRun run).Remedies.Head
          }

          test "a run's heading counts the checks that failed apart from those that decide nothing" {
              Expect.isMatch (textOf tooFast.Value) @"\d+ checks passed; \d+ failed; \d+ inconclusive" "The heading"
          }

          test "a NaN is one failure, not one for each check" {
              let run = (resultsOf [ Study.ofRun (spoiling nan) Catalogue.all small ]).Runs.Head
              Expect.isMatch (Explanation.ofRun run).Cause @"held: finite \(step \d+\)\.$" "The cause"
          }

          test "the remedy for a missed order depends on where the orders are going" {
              mentions "Add a finer level" (remedyOf (ofErrors "a" [ 1.0; 0.7; 0.44; 0.25 ]))
              mentions "show order 0.515" (remedyOf (ofErrors "a" [ 1.0; 0.7; 0.49; 0.343 ]))
              mentions "look for an instability" (remedyOf (ofErrors "a" [ 1.0; 1.1; 1.2; 1.3 ]))
          }

          test "a cause that studies share is told once, and the first failure comes before the glance" {
              let slow = [ 1.0; 0.7; 0.49; 0.343 ]
              let results = resultsOf [ ofErrors "good" [ 1.0; 0.5; 0.25 ]; ofErrors "a" slow; ofErrors "b" slow ]

              for text in [ textOf results; Summary.render results ] do
                  equal (1, 1) (times "is not within" text, times "The same as for" text)

              let page = textOf results
              holds "The order of the page" (page.IndexOf "is not within" < page.IndexOf "Orders at a glance")
          }

          test "no heading stands empty, and every chart of the page has its files" {
              let unchecked =
                  { tooFast.Value with
                      Runs = [ { tooFast.Value.Runs.Head with Checks = []; Plots = None } ] }

              let sweep = Sweep.toStudy (Sweep.over Parameter.Steps [ 20; 40 ] small)

              for results in
                  [ tooFast.Value
                    unchecked
                    ResultsFile.load (fixture "format-1/results.json")
                    ResultsFile.load (fixture "format-1/baseline.json")
                    resultsOf [ Study.ofCase Catalogue.all small; sweep; ofErrors "good" [ 1.0; 0.5; 0.25 ] ] ] do
                  let page, files = textOf results, Report.files results |> List.map fst
                  omits "</h2><h2" page
                  omits "</h3><h" page
                  equal files (List.distinct files)

                  for found in Regex.Matches(page, "data-name=\"(.*?)\"") do
                      for extension in [ "tex"; "csv" ] do
                          Expect.contains files $"figures/{found.Groups.[1].Value}.{extension}" "A chart's file"
          }

          test "a logarithmic axis shows two decades, or whole numbers" {
              for values in
                  [ [ 2e-3; 8e-3 ]; [ 9e-4; 4e-3 ]; [ 3e-4; 1.1e-3 ]; [ 5.0 ]; [ 1.0 ]; [ 0.0; nan; 2e-9; 3.0 ] ] do
                  let positive = List.filter (fun value -> value > 0.0) values
                  let low, high = defaultArg (Axes.logarithmic "" values).Range (List.min positive, List.max positive)
                  holds $"{values} lie within" (low <= List.min positive && List.max positive <= high)
                  holds $"Two decades for {values}" (floor (log10 high) - ceil (log10 low) >= 1.0)

              equal [ "0.9"; "0.95"; "1"; "1.05"; "1.1" ] (List.map snd (Axes.logarithmic "" [ 0.89; 1.11 ]).Ticks)
          } ]
