/// A failure on a page: the cause, the remedy, the picture, and then the details.
module internal Groma.Reports.FailureView

open Giraffe.ViewEngine
open Groma.Verification
open Groma.Reports.Explanation

/// The command that runs one study of a suite alone.
let private rerun (results: Results) (problem: Problem) =
    let command = results.Provenance.Command

    [ if command.StartsWith "groma verify " && results.Studies.Length > 1 && not (command.Contains "--only") then
          p
              []
              [ str "To run it alone: "
                Html.mono $"""{command} {Text.commandLine [ "--only"; problem.Name ]}""" ] ]

let causeAndRemedy (results: Results) (problem: Problem) : XmlNode list =
    match problem.SameAs with
    | Some(name, anchor) -> [ p [ _class "cause" ] [ str "The same as for "; Html.linkTo anchor name; str "." ] ]
    | None ->
        let told = problem.Explanation

        [ p [ _class "cause" ] [ str told.Cause ]
          yield! List.map Html.paragraph (Option.toList told.Evidence)
          if not told.Remedies.IsEmpty then
              p [ _class "remedy" ] [ strong [] [ str Remedy.mark ]; str (String.concat " " told.Remedies) ]
          yield! rerun results problem ]

let details (problem: Problem) : XmlNode list =
    [ if problem.SameAs.IsNone then
          for text in problem.Explanation.Details -> p [ _class "note" ] [ str text ] ]

/// The densities, with the chart that matters beside them.
let picture (charts: RunCharts.RunCharts) : XmlNode list =
    let figures = List.map ChartView.movie (Option.toList charts.Densities) @ List.map ChartView.render charts.Lead
    [ if not figures.IsEmpty then Html.group "lead" figures ]
