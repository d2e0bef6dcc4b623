/// Pictures, tables and comparisons say what the numbers are.
module Groma.Tests.RecordTests

open Expecto
open Groma.Reports
open Groma.Verification

let private extremes (grid: Grid) = Array.min (Array.concat grid.Values), Array.max (Array.concat grid.Values)

[<Tests>]
let tests =
    testList
        "true records"
        [ test "a wall between the samples of a picture is drawn at its height" {
              let n = 200

              for wall in [ 1; 2; 101; 199 ] do
                  let d = Array.init n (fun i -> if i = wall then 100.5 else 0.5)
                  let row = Array.scan (fun sum cell -> sum + (cell - 1.0) / float n) 0.0 d
                  let field = Field.Nodes(onNodes n (fun i _ -> row.[i]))
                  let case = { Cases.blank with N = n; M = 2; Plus = field; End = 1e-4; Steps = Steps.Count 1 }
                  let first = (resultsOf [ Study.ofCase Catalogue.all case ]).Runs.Head.Plots.Value.Snapshots.Head.Plus
                  equal (0.5, 100.5) (extremes first)
                  near (float wall / float n) (1.0 / 64.0) first.X.[Array.findIndex ((=) 100.5) first.Values.[7]]
          }

          test "a heatmap keeps a single peak, hole or NaN" {
              let field =
                  onNodes 130 (fun i j ->
                      if (i, j) = (3, 5) then 9.0
                      elif (i, j) = (77, 1) then -4.0
                      else 0.0)

              equal (-4.0, 9.0) (extremes (Heatmap.ofField "" field))
              field.[130 * 8 + 1] <- nan
              equal 1 (Array.concat (Heatmap.ofField "" field).Values |> Array.filter System.Double.IsNaN).Length
          }

          test "the coarsest level of a sweep has no difference, and a NaN elsewhere is named" {
              let table = (studyOf (Sweep.toStudy (Sweep.over Parameter.N [ 16; 32 ] small))).Tables.Head
              let stored = (ResultsFile.load (fixture "third-release/sweep.json")).Studies.Head.Tables.Head

              for one in [ table; stored ] do
                  equal [ "" ] (List.distinct (Cells.rounded 5 one).Head.Tail)

              let errors = columnOf Measure.Errors [| 0.5 |] 0.0 "" Expectation.Converges [| nan |]
              equal "not finite" (Cells.rounded 5 { table with Levels = [| 2.0 |]; Columns = [ errors ] }).Head.[1]
          }

          test "what is NaN on both sides fails a comparison, but has not drifted" {
              let results = resultsOf [ Study.ofCase Catalogue.all small ]
              let run = results.Runs.Head

              let broken =
                  { results with
                      Runs = [ { run with Uncertainty = nan; Fingerprint = Array.updateAt 0 nan run.Fingerprint } ] }

              equal [ Aspect.NotFinite ] (Changes.between broken broken |> List.map _.Aspect)
              omits "drift" (String.concat "\n" (ChangeText.lines true (Digest.create broken broken)))
          } ]
