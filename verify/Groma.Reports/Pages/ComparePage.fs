/// The page of groma compare, and that of a compact baseline, which holds too little for a report.
module internal Groma.Reports.ComparePage

open Giraffe.ViewEngine
open Groma.Verification

/// By this a page is known to be a comparison, which another may replace.
let pageTitle = "Groma: comparison"

let private side (name: string) (path: string, results: Judged.Results) =
    [ Html.heading $"{name}: {path}"
      Html.facts (
          [ "Results", $"{results.Title}: {results.Summary}"
            "Accepted because", results.Accepted |> Option.fold (fun _ accepted -> accepted.Reason) ""
            "Started (UTC)", (ChangeView.date results).Trim()
            "Commit", Causes.shortCommit results
            "Command", results.Provenance.Command
            "Processor", results.Provenance.Processor ]
          |> List.filter (snd >> (<>) "")
      ) ]

/// Each side is a path and its results.
let render
    (old: string * Judged.Results)
    (next: string * Judged.Results)
    (slowdown: string option)
    (digest: Digest.Digest)
    : string =
    let verdict = Verdict.ofBool (digest.Count = 0)

    [ header
          [ _class (Verdict.name verdict) ]
          [ Html.badge verdict
            h1 [] [ str $"{(snd next).Title}: {Digest.conclusion digest}" ]
            yield! ChangeView.causes digest
            Html.remark $"{fst next} against {fst old}" ]
      yield! ChangeView.slowdown slowdown
      if digest.Count > 0 then
          Html.heading "The largest changes"
          yield! ChangeView.changes true digest
      Html.section "sides" "What was compared"
      yield! side "Old" old
      yield! side "New" next ]
    |> Html.page pageTitle false

let ofBaseline (results: Judged.Results) : string =
    [ header
          [ _class (Verdict.name results.Verdict) ]
          [ Html.badge results.Verdict
            h1 [] [ str results.Title ]
            Html.paragraph "A compact baseline holds only what groma compare needs. Its command gives the whole report." ]
      yield! side "Baseline" (ResultsFile.name, results)
      if not results.Studies.IsEmpty then
          [ for study in results.Studies ->
                [ str study.Name
                  Html.badge study.Verdict
                  Html.number (study.Order |> Option.fold (fun _ order -> Text.order order) "") ] ]
          |> Html.grid "wide" [ "Study"; "Verdict"; "Order" ] ]
    |> Html.page results.Title false
