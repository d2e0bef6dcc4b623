/// What a reader of a report must be able to see.
module Groma.Tests.ReadingTests

open System.IO
open System.Text.RegularExpressions
open System.Xml.Linq
open Expecto
open Groma.Reports
open Groma.Verification

let private twoStudies solver =
    resultsOf
        [ for name in [ "A"; "B" ] ->
              Work.run solver Probe.result small
              |> Work.map (fun _ -> Evidence.atMost "x" 0.0 1.0)
              |> Study.define name ]

let private passing = lazy (twoStudies Solver.builtIn)

let private cards (results: Judged.Results) =
    [ for card in Regex.Matches(ReportPage.render results, "<div class=\"invariant\">(.*?)</div>") ->
          card.Groups.[1].Value ]

let private changing id (change: Judged.Check -> Judged.Check) (results: Judged.Results) =
    let last = List.last results.Runs

    { results with
        Runs =
            [ results.Runs.Head
              { last with
                  Checks = [ for one in last.Checks -> if one.Id = id then change one else one ] } ] }

[<Tests>]
let tests =
    testList
        "reading a report"
        [ test "each of the four invariants shows its worst margin, and the worst verdict" {
              equal
                  4
                  (cards passing.Value |> List.filter (fun card -> card.Contains "✓" && card.Contains "Worst margin"))
                      .Length

              mentions (Text.digits 3 (checkOf "entropy" passing.Value.Runs.Head).Margin) (cards passing.Value).[2]

              let broken (check: Judged.Check) =
                  { check with
                      Verdict = Verdict.Fail
                      Clauses = [ { check.Clauses.Head with Margin = nan } ] }

              let card = (cards (changing "monotonicity" broken passing.Value)).Head
              List.iter (fun part -> mentions part card) [ "✗"; "not finite" ]
          }

          for evidence, said in
              [ Evidence.atMost "x" 0.12344 0.123449, "0.12344 (at most 0.12345)"
                Evidence.atMost "x" 1.0000001 1.0, "1.0000001 (at most 1)"
                Evidence.atLeast "x" 0.99996 0.999951, "0.99996 (at least 0.99995)"
                Evidence.near "x" 0.2981821265 0.298182126483 1e-9, "(within 1e-9 of 0.298182126483)"
                Evidence.atMost "x" 0.123456789 0.5, "0.123457 (at most 0.5)" ] do
              test $"a claim reads {said}" { mentions said (Words.ofFinding evidence.Claims.Head) }

          inSandbox "a history links only to pages that exist" (fun box ->
              for night in [ "first"; "second" ] do
                  box.Write($"{night}/results.json", Json.write passing.Value) |> ignore

              box.Write("second/index.html", "") |> ignore
              let page = File.ReadAllText(ReportFolders.writeHistory (box.Path ""))
              mentions "second/index.html" page
              omits "first/index.html" page)

          test "the times of JUnit's cases add up to the whole" {
              let timed =
                  { passing.Value with
                      Provenance = { passing.Value.Provenance with Seconds = 7.0 }
                      Runs = [ for run in passing.Value.Runs -> { run with Seconds = 1.5 } ] }

              let times =
                  [ for case in XDocument.Parse(JUnit.render timed).Descendants(XName.Get "testcase") ->
                        float (nonNull (case.Attribute(XName.Get "time"))).Value ]

              equal [ 4.0; 1.5; 1.5 ] (List.filter ((<>) 0.0) times)
          }

          test "the bars of accuracy have their measured parts, and its signed errors are white at zero" {
              let coarse = studyOf (Accuracy.study Solver.builtIn { (ExperimentSupport.experiment []).Case with M = 2 })

              holds
                  "Each bar has its measured part"
                  (coarse.Facts.Bars.Value.Head.Rows |> List.forall (fun bar -> bar.Measured.Value <= bar.Value))

              match (StudyCharts.ofPanels coarse.Panels.Head).Content with
              | Chart.Fields { Panels = first :: _ } ->
                  equal (Chart.Palette.Signed, 0.0) (first.Palette, fst first.Range + snd first.Range)
              | _ -> failtest "Fields were expected."
          }

          test "a bound is rounded up" {
              equal
                  [ "0.0275"; "0.0274"; "1"; "1.01e-5"; "0"; "not finite" ]
                  (List.map (Groma.Formats.Text.bound 3) [ 0.0274395; 0.0274; 0.9991; 1.0001e-5; 0.0; nan ])
          }

          test "a page with charts holds the licence of plotly.js" {
              mentions "Permission is hereby granted" (ReportPage.render passing.Value)
          } ]
