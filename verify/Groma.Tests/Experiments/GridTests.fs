module Groma.Tests.GridTests

open Expecto
open Groma.Tests.ExperimentSupport
open Groma.Verification

let private rated = [ "parameters.rate = 1"; "model.stress = 'rate*t'" ]
let private varying varied = { plainSweep with Varied = varied }

let private random =
    [ "parameters.seed = 1"; "initial.plus = { seed = 'seed' }"; "initial.minus = { seed = 'seed' }" ]

/// Each bar of the finest rows holds the limit, and is not idly wide.
let private covers name (limits: float list) (csv: string) =
    let finest =
        List.zip (column name csv) (column $"{name}_uncertainty" csv)
        |> List.chunkBySize 3
        |> List.map List.last

    for limit, (value, bar) in List.zip limits finest do
        near limit bar value
        atMost (0.1 * limit) bar

[<Tests>]
let tests =
    testList
        "grids of parameters"
        [ test "runs.csv has every combination, with the last row of its series" {
              let results, files = swept (varying [ "rate", [ 1.0; 0.5 ]; "L", [ 1.0; 2.0; 3.0 ] ]) (rated @ uniform)
              let csv = files.["runs.csv"]
              equal Verdict.Pass results.Verdict
              equal (String.concat "," ([ "rate"; "L" ] @ Quantities.all @ [ "verdict" ])) (csv.Split('\n').[0])
              // 2L·rate·Σ dt tₙ over 16 steps to t = 1/2.
              allNear
                  [ for rate, l in List.allPairs [ 1.0; 0.5 ] [ 1.0; 2.0; 3.0 ] -> l * rate * 0.25 * 17.0 / 16.0 ]
                  1e-13
                  (column "strain" csv)

              equal 6 results.Studies.Head.Figures.Head.Lines.Length
          }

          test "a run that fails keeps its row, but is not drawn" {
              let results, files = swept (varying [ "rate", [ 1.0; 1e4; 2.0 ] ]) rated
              equal (Verdict.Fail, [ "pass"; "fail"; "pass" ]) (results.Verdict, (cells files.["runs.csv"]).["verdict"])

              let strains =
                  results.Studies.Head.Facts.Listings.Value.Head.Measured
                  |> List.find (fun one -> one.Heading = "strain")

              equal [| true; false; true |] (Array.map System.Double.IsFinite strains.Numbers)
              mentions "failed" (Map(Groma.Reports.Report.files results)).["index.html"]
          }

          test "error bars hold the limit, at the end time and where a condition stops the runs" {
              let request = { overN [ 16; 32; 64 ] with Varied = [ "rate", [ 0.3; 0.7; 1.1; 1.9 ] ] }
              let rates = snd request.Varied.Head
              covers "strain" [ for rate in rates -> rate / 4.0 ] (snd (swept request (rated @ uniform))).["runs.csv"]
              let stopped = (snd (swept request ("time.until = 'strain >= 0.05'" :: rated @ uniform))).["runs.csv"]
              covers "t" [ for rate in rates -> sqrt (0.05 / rate) ] stopped
              covers "stress" [ for rate in rates -> sqrt (0.05 * rate) ] stopped
          }

          test "a bar holds where the levels meet a jump of the load alike" {
              let starts = [ 0.2; 0.22; 0.235; 0.249; 0.25; 0.2501; 0.27; 0.3 ]
              let switched = [ "parameters.start = 0"; "model.stress = '(1 + sign(t - start))/2'" ] @ uniform
              let csv = (snd (swept { overN [ 16; 32; 64 ] with Varied = [ "start", starts ] } switched)).["runs.csv"]

              let finest =
                  List.zip (column "strain" csv) (column "strain_uncertainty" csv)
                  |> List.chunkBySize 3
                  |> List.map List.last

              let barred = List.zip starts finest |> List.filter (snd >> snd >> System.Double.IsFinite)
              holds "Most have a bar" (barred.Length >= 5)

              for start, (strain, bar) in barred do
                  near (2.0 * (0.5 - start)) bar strain
          }

          test "a density that jumps gets no bar on its extremes, and its errors are judged in L¹" {
              let band = [ "initial.plus"; "initial.density_plus = '1 + 0.9*sign(sin(2*pi*x1))'"; "model.M = 1" ]
              let _, files = swept { overN [ 16; 32; 64 ] with Varied = [ "rate", [ 0.4 ] ] } (band @ rated)
              let isBarred name = System.Double.IsFinite(List.last (column $"{name}_uncertainty" files.["runs.csv"]))
              equal (false, true) (isBarred "max_density", isBarred "strain")
              let errors, _ = swept { overN [ 16; 32 ] with Against = Some Against.Truth } band
              equal "L¹ norm" (firstColumn errors.Studies.Head).Name
          }

          test "a value with no limit gets no bar, and a condition that is never met is told" {
              let wall = [ "initial.plus = '0.5 - mod(x1, 1)'"; "time.until = 'strain > 9'" ]
              let results, files = swept { overN [ 16; 32; 64 ] with Varied = [ "rate", [ 1.0 ] ] } (wall @ rated)

              for name in [ "max_density"; "entropy" ] do
                  holds
                      $"{name} grows with N"
                      (System.Double.IsNaN(List.last (column $"{name}_uncertainty" files.["runs.csv"])))

              mentions "in 3 of 3 runs, which reached the end time first" results.Summary
          }

          test "a demanded order is judged at every point" {
              let request order =
                  { overN [ 16; 32; 64 ] with
                      Varied = [ "rate", [ 0.5; 1.0 ] ]
                      Expectation = Some(Expectation.Order(order, 0.2)) }

              let study order = (fst (swept (request order) rated)).Studies.Head
              equal (Verdict.Pass, 2) ((study 1.0).Verdict, (study 1.0).Tables.Length)
              identifiesFindings (study 1.0)
              equal Verdict.Fail (study 2.0).Verdict
          }

          test "seeds make an ensemble for each value of the other names" {
              let _, files = swept (varying [ "rate", [ 1.0; 2.0 ]; "seed", [ 1.0; 2.0; 3.0 ] ]) (rated @ random)
              let groups = column "max_density" files.["runs.csv"] |> List.chunkBySize 3
              let deviation (all: float list) = sqrt (List.sumBy (fun x -> pown (x - List.average all) 2) all / 2.0)
              allNear (List.map List.average groups) 1e-14 (column "max_density_mean" files.["ensemble.csv"])
              allNear (List.map deviation groups) 1e-14 (column "max_density_std" files.["ensemble.csv"])
              holds "The seeds differ" (deviation groups.Head > 1e-3)

              // A name that also sets the load is no mere seed.
              let _, loaded = swept (varying [ "seed", [ 1.0; 2.0 ] ]) ("model.stress = 'seed*t'" :: random)
              equal [ "runs.csv" ] (List.ofSeq loaded.Keys)
          }

          test "a bad point, too few levels and too many runs are refused at once" {
              let refused request = refusal (fun () -> swept request rated)
              mentions "That is with L = 0.1." (refused (varying [ "L", [ 1.0; 0.1 ] ]))
              mentions "three levels" (refused { overN [ 8; 16 ] with Varied = [ "rate", [ 1.0 ] ] })

              mentions
                  "20 × 17 × 3 = 1020 runs"
                  (refused { overN [ 8; 16; 32 ] with Varied = [ "rate", [ 1.0 .. 20.0 ]; "L", [ 1.0 .. 17.0 ] ] })
          }

          inSandbox "slow: shards and a resumed run give the files of a whole one" (fun box ->
              box.Write("case.toml", caseText ("time.until = 'strain >= 0.1'" :: rated @ random)) |> ignore

              let words =
                  [ "sweep"
                    "case.toml"
                    "--vary"
                    "rate=1,2"
                    "--vary"
                    "seed=1..2"
                    "--N"
                    "8,16,32"
                    "--set"
                    "end=0.4" ]

              let sweep out more = groma box 0 (words @ [ "--out"; out ] @ more) |> ignore
              sweep "whole" []
              sweep "one" [ "--shard"; "1/2" ]
              // A comment changes no work.
              box.Write("case.toml", box.Read "case.toml" + "\n# A comment") |> ignore
              sweep "two" [ "--shard"; "2/2" ]
              sweep "whole" [ "--resume" ]
              System.IO.File.Delete(box.Path "case.toml")
              groma box 0 [ "merge"; "one"; "two"; "--out"; "merged" ] |> ignore
              equal (numbers (box.Results "whole")) (numbers (box.Results "merged"))

              for name in [ "runs.csv"; "ensemble.csv" ] do
                  equal (box.Read $"whole/{name}") (box.Read $"merged/{name}")) ]
