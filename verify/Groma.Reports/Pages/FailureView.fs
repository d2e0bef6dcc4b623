/// A failure on a page: the cause, the remedy, the picture, and then the details.
module internal Groma.Reports.FailureView

open Giraffe.ViewEngine
open Groma.Verification
open Groma.Reports.Explanation

/// The command that runs one study of a suite alone.
let private rerun (results: Judged.Results) (problem: Problem) =
    let names =
        [ for study in results.Studies -> study.Name ]
        @ [ for _, run in Charts.featuredRuns results -> run.Name ]

    let only = Text.commandLine [ "--only"; SuiteRuns.textFor names problem.Name ]

    [ if results.Invocation.Caller.IsSuite && results.Studies.Length > 1 && not results.Invocation.IsPart then
          p [] [ str "To run it alone: "; Html.mono $"{results.Provenance.Command} {only}" ] ]

let causeAndRemedy (results: Judged.Results) (problem: Problem) : XmlNode list =
    match problem.SameAs with
    | Some(name, anchor) -> [ p [ _class "cause" ] [ str "The same as for "; Html.linkTo anchor name; str "." ] ]
    | None ->
        let told = problem.Explanation

        [ p [ _class "cause" ] [ str told.Cause ]
          match told.Evidence with
          | Some evidence -> Html.paragraph evidence
          | None -> ()
          if not told.Remedies.IsEmpty then
              p [ _class "remedy" ] [ strong [] [ str Words.remedyMark ]; str (String.concat " " told.Remedies) ]
          yield! rerun results problem ]

let details (problem: Problem) : XmlNode list =
    [ if problem.SameAs.IsNone then
          for text in problem.Explanation.Details -> p [ _class "note" ] [ str text ] ]

/// The densities, with the chart that matters beside them.
let picture (charts: RunCharts.RunCharts) : XmlNode list =
    let figures =
        [ match charts.Densities with
          | Some movie -> ChartView.movie movie
          | None -> ()
          yield! List.map ChartView.render charts.Lead ]

    [ if not figures.IsEmpty then Html.group "lead" figures ]
