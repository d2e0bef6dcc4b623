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
            "Accepted because", defaultArg (results.Accepted |> Option.map _.Reason) ""
            "Started (UTC)", (ChangeView.date results).Trim()
            "Commit", Causes.shortCommit results
            "Command", results.Provenance.Command
            "Processor", results.Provenance.Processor ]
          |> List.filter (snd >> (<>) "")
      ) ]

let private fields (distance: FieldDistance) =
    let line (name: string) (pick: FrameDistance -> float) : Series =
        // A few hundred points draw a curve.
        let stride = 1 + distance.Frames.Length / 500
        let frames = distance.Frames |> List.chunkBySize stride |> List.map (List.maxBy _.Sup) |> Array.ofList
        { Name = name; X = frames |> Array.map _.Time; Y = Array.map pick frames }

    let curves =
        Axes.plotting (Chart.linear "t") (Chart.linear "distance") [ line "ρ at a node" _.Sup; line "ρ in L¹" _.L1 ]

    let title = $"New minus old, at t = {DistanceText.timeOf distance.Worst}"

    [ Html.heading (DistanceText.caption distance)
      ChartView.render (
          "",
          StudyCharts.ofPanels { Title = title; XLabel = "x1"; YLabel = "x2"; Grids = distance.Pictures }
      )
      Html.group
          "beside"
          [ ChartView.render ("", { Title = "The distance over time"; Content = Chart.Lines curves })
            Html.grid "numbers" DistanceText.header (DistanceText.rows distance |> List.map (List.map Html.number)) ] ]

/// Of two trajectories alone.
let ofTrajectories (old: string, next: string) (within: float option) (distance: FieldDistance) : string =
    let verdict, conclusion = FieldDistance.verdict within distance, DistanceText.conclusion within distance

    [ header
          [ _class (Verdict.name verdict) ]
          [ Html.badge verdict; h1 [] [ str $"{next} against {old}" ]; Html.paragraph conclusion ]
      yield! fields distance ]
    |> Html.page pageTitle true

/// Each side is a path and its results. Two runs also have a distance between their fields.
let render
    (old: string * Judged.Results)
    (next: string * Judged.Results)
    (slowdown: string option)
    (digest: Digest.Digest)
    (distance: FieldDistance option)
    : string =
    let verdict = Verdict.ofBool (digest.Count = 0)

    [ header
          [ _class (Verdict.name verdict) ]
          [ Html.badge verdict
            h1 [] [ str $"{(snd next).Title}: {Digest.conclusion digest}" ]
            yield! ChangeView.causes digest
            Html.remark $"{fst next} against {fst old}" ]
      yield! ChangeView.slowdown slowdown
      match distance with
      | Some measured -> yield! fields measured
      | None -> ()
      if digest.Count > 0 then
          Html.heading "The largest changes"
          yield! ChangeView.changes true digest
      Html.section "sides" "What was compared"
      yield! side "Old" old
      yield! side "New" next ]
    |> Html.page pageTitle distance.IsSome

let ofBaseline (results: Judged.Results) : string =
    [ header
          [ _class (Verdict.name results.Verdict) ]
          [ Html.badge results.Verdict
            h1 [] [ str results.Title ]
            Html.paragraph "A compact baseline holds only what groma compare needs. Its command gives the whole report." ]
      yield! side "Baseline" (ResultsFile.name, results)
      if not results.Studies.IsEmpty then
          [ for study in results.Studies ->
                [ str study.Name; Html.badge study.Verdict; Html.number (Problems.order study) ] ]
          |> Html.grid "wide" [ "Study"; "Verdict"; "Order" ] ]
    |> Html.page results.Title false
