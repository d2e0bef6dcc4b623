/// Runs that may fail or stop, refining as far as needed, ensembles, and studies that claim nothing.
module Groma.Tests.ExploringTests

open Expecto
open Groma.Solver
open Groma.Verification

let private diverging = { Cases.firstExperiment with Steps = Steps.Count 200 }
let private looking work = work |> Work.map (fun _ -> Evidence.empty) |> Study.define "A look"
let private run case = Work.run Solver.builtIn Probe.result case

/// Its strain is 2t.
let private uniform = { Cases.blank with N = 4; M = 2; Stress = Stress.Formula "1"; Steps = Steps.Count 10 }

[<Tests>]
let tests =
    testList
        "exploring"
        [ test "a study may claim nothing only if it says so, and is then no pass" {
              equal Verdict.Inconclusive (resultsOf [ looking (run small) ]).Verdict
              equal Verdict.NotApplicable (resultsOf [ Study.exploring (looking (run small)) ]).Verdict
          }
          test "exploring hides neither a run nor a claim that fails" {
              equal Verdict.Fail (resultsOf [ Study.exploring (looking (run diverging)) ]).Verdict
              let claim = run small |> Work.map (fun _ -> Evidence.atMost "No" 1.0 0.0) |> Study.define "A claim"
              equal Verdict.Fail (resultsOf [ Study.exploring claim ]).Verdict
          }
          test "a run that may fail says where it first broke, and counts for nothing" {
              let step = (checkOf "monotonicity" (Ran.check Catalogue.all diverging)).FirstViolation.Value

              let claim (result: RunResult) =
                  Evidence.near "The step" (float (result.BrokeAt "monotonicity").Value) (float step) 0.0

              let results =
                  resultsOf [ run diverging |> Work.allowingFailure |> Work.map claim |> Study.define "Broken" ]

              equal (Verdict.Pass, 0) (results.Verdict, results.Runs.Length)
              refusal (fun () -> (Run.check Catalogue.all small).BrokeAt "monotonic") |> mentions "monotonicity"
          }
          test "a run inside a computation counts" {
              let inner = Work.computeLong "Inner" 1.0 (fun job -> (job.Run(run diverging)).Steps)
              equal Verdict.Fail (resultsOf [ Study.exploring (looking inner) ]).Verdict
          }
          test "a run stops at the first frame that meets the condition, and later times are NaN" {
              let stopped strain =
                  let probe =
                      Probe.zip
                          (Probe.stopWhen (fun state -> state.PlasticStrain > strain) _.Time)
                          (Probe.atEnd _.PlasticStrain)

                  Ran.measure Solver.builtIn Catalogue.all probe uniform

              let result, (time, atEnd) = stopped 0.5
              equal (Verdict.Pass, 3, 3) (result.Verdict, result.Steps, result.StepsChecked)
              near 0.3 1e-15 time.Value
              holds "The end was not reached" (System.Double.IsNaN atEnd)
              equal None (fst (snd (stopped 5.0)))
          }
          test "refining ends when it is enough or the levels run out, and reports each run once" {
              let runs enough =
                  Levels.refine Parameter.N [ 4; 8; 16; 32 ] { uniform with Stress = Stress.Formula "0.1" }
                  |> Work.until (fun found -> found.Finest >= enough) (Work.run Solver.builtIn (Probe.atEnd _.N))
                  |> looking
                  |> fun study -> (resultsOf [ study ]).Runs |> List.map _.Case.N

              equal [ 4; 8 ] (runs 8)
              equal [ 4; 8; 16; 32 ] (runs 100)
          }
          test "random data are seeded, and admissible at the highest contrast" {
              let density seed =
                  let case =
                      { uniform with
                          N = 48
                          L = 2.0
                          Plus = Field.random seed 2 1.0
                          Smoothing = Smoothing.Sampled }

                  (State.initialUnder Regularisation.fejer case).Density Species.Plus

              equal (density 1) (density 1)
              holds "Seeds differ" (density 1 <> density 2)

              for seed in 1..20 do
                  near 0.95 0.05 (Norm.max [ for d in density seed -> d / 2.0 - 1.0 ])

              refusal (fun () -> Field.random 1 2 nan) |> mentions "contrast"
          }
          test "an ensemble is its mean and its standard deviation" {
              let drawn members =
                  Work.compute "None" id
                  |> Work.map (fun () -> Evidence.ensemble "E" "x" "y" members)
                  |> Study.define "E"

              let curves = (studyOf (drawn [ for y in [ 1.0; 2.0; 3.0 ] -> [ 0.0, y ] ])).Figures.Head.Lines
              allNear [ 2.0; 3.0; 1.0 ] 1e-15 [ for curve in curves -> curve.Y.[0] ]

              refusal (fun () -> Evidence.ensemble "E" "x" "y" [ [ 0.0, 1.0 ]; [ 1.0, 1.0 ] ])
              |> mentions "same x"
          }
          inSandbox "slow: a sweep over N and M shows both, and groma order reads its exports" (fun box ->
              box.Write(
                  "case.toml",
                  CaseFile.write { Cases.blank with Plus = Field.random 1 1 0.5; End = 0.1; Steps = Steps.Auto }
              )
              |> ignore

              let swept =
                  finish (start box [ "sweep"; "case.toml"; "--N"; "16,32,64,128"; "--M"; "2,4,8,16"; "--out"; "s" ])

              let table = (box.Results "s").Studies.Head.Tables.Head
              equal [ "M", [| 2.0; 4.0; 8.0; 16.0 |] ] [ for axis in table.Along.Value -> axis.Name, axis.Values ]

              for file in System.IO.Directory.GetFiles(box.Path "s/tables") do
                  groma box swept.Code [ "order"; file; "--out"; "o" ] |> ignore
                  equal table.Levels (box.Results "o").Studies.Head.Tables.Head.Levels) ]
