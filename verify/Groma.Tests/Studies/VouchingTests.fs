/// A verdict says whether a solver was shown to solve the model, and what else it rests on.
module Groma.Tests.VouchingTests

open System
open System.Text.Json
open Expecto
open Groma.Reports
open Groma.Solver
open Groma.Verification

let private smooth =
    { Cases.blank with
        M = 4
        Stress = Stress.Formula "0.2*t"
        Plus = Field.Formula "0.1*sin(2*pi*(x1+x2))"
        Minus = Field.Formula "0.05*cos(2*pi*(x1-x2))"
        N = 16
        End = 0.5
        Steps = Steps.Count 16 }

let private right = StandIns.solver StandIns.upwind
let private halfLoad = StandIns.solver { StandIns.muscl () with Applied = fun a _ t -> a t / 2.0 }
let private levels = Levels.refine Parameter.N [ 16; 32; 64 ] smooth
let private caveat = "solves the model, since nothing here holds it against a true solution"

let private strainOf found =
    Evidence.table
        ""
        [ Quantity.value "γ" id found |> Quantity.observed
          Quantity.value "1/N" (fun _ -> 0.0) found |> Quantity.demanding Expectation.exact ]

let private strain = Probe.atEnd _.PlasticStrain
let private ownLimit solver = Work.sweep solver strain levels |> Work.map strainOf |> Study.define "Its own limit"

/// Central slopes of the density, but none in the first and last cell of a row.
let private withFlatEnds scheme =
    let create (problem: Problem) (n: int) =
        let stress = Model.convolution n (Model.symbol problem.Regularisation n problem.M)

        { new IStepper with
            member _.Advance(plus, minus, time, dt) =
                let v = stress plus minus |> Array.map ((+) (problem.AppliedStress.Invoke time))

                for rho, sign in [ plus, -1.0; minus, 1.0 ] do
                    let d = Floats.density n problem.L rho

                    for node in 0 .. n * n - 1 do
                        let at k = d.[node - node % n + (k + n) % n]
                        let slope k = if (k + n) % n % (n - 1) = 0 then 0.0 else (at (k + 1) - at (k - 1)) / 8.0
                        let i, speed = node % n, sign * v.[node]

                        rho.[node] <-
                            rho.[node]
                            + dt * speed * (if speed > 0.0 then at i - slope i else at (i - 1) + slope (i - 1)) }

    Solver.ofImplementation (Implementation("flat ends", create)) |> Solver.following scheme

let private shiftOf solver = resultsOf [ ShiftTrial.work solver |> Study.define "" |> Study.exploring ]

let private copyOf (name: string) = fixture $"third-release/{name}"

[<Tests>]
let tests =
    testList
        "what a verdict rests on"
        [ test "an unknown scheme that is held against no truth is not shown to solve the model" {
              let observed found = Evidence.errors "" Expectation.Observed (Levels.map snd found)

              for study in
                  [ ownLimit halfLoad
                    Work.allowingFailure (Work.sweep halfLoad strain levels) |> Work.map strainOf |> Study.define ""
                    Work.computeLong "" 1e6 (fun job -> job.Run(Work.run halfLoad strain smooth))
                    |> Work.map (fun found -> Evidence.atMost "" found 1.0)
                    |> Study.define ""
                    Work.compute "" (fun () -> fst (Run.measure halfLoad Catalogue.all strain smooth))
                    |> Work.map (fun run -> Evidence.all [ Evidence.run run; Evidence.atMost "" 0.0 1.0 ])
                    |> Study.define ""
                    // Errors that are measured but not judged show nothing.
                    Work.sweep halfLoad (Probe.zip strain (Probe.nodalErrors Truth.spectral)) levels
                    |> Work.map (fun found -> Evidence.all [ strainOf (Levels.map fst found); observed found ])
                    |> Study.define "" ] do
                  let results = resultsOf [ study ]
                  equal Verdict.Pass results.Verdict
                  mentions $"Not shown: that {halfLoad.Name} {caveat}" results.Summary
          }

          test "slow: another study of the report can show it, but only for its own solver" {
              let held = Study.againstTrueSolution right
              omits "Not shown" (resultsOf [ ownLimit right; held ]).Summary
              mentions caveat (resultsOf [ ownLimit halfLoad; held ]).Summary
              equal Verdict.Fail (resultsOf [ ownLimit halfLoad; Study.againstTrueSolution halfLoad ]).Verdict
          }

          test "errors against a truth show only the terms that act, and only if an order is demanded" {
              let summary expectation case =
                  let errors =
                      Levels.refine Parameter.N [ 16; 32; 64 ] case
                      |> Work.sweep right (Probe.nodalErrors Truth.spectral)

                  let table found =
                      Evidence.table
                          ""
                          [ found
                            |> Quantity.error "L¹" (fun (errors: Errors) -> errors.L1)
                            |> Quantity.demanding expectation ]

                  let results = resultsOf [ errors |> Work.map table |> Study.define "" ]
                  equal Verdict.Pass results.Verdict
                  results.Summary

              let firstOrder = Expectation.atLeastWithin 1.0 0.3
              let inX1 = Field.Formula "0.1*sin(2*pi*x1)"
              omits "Not shown" (summary firstOrder smooth)
              mentions caveat (summary Expectation.Converges smooth)
              mentions "has the load right" (summary firstOrder { smooth with Stress = Stress.Formula "0" })
              mentions "has the internal stress right" (summary firstOrder { smooth with Plus = inX1; Minus = inX1 })
          }

          test "a demanded invariant that breaks is not called a user-defined check" {
              let solver = Solver.following Scheme.thirdOrder Solver.builtIn
              let step = Field.Formula "0.1*abs(x1 - 0.5)"

              let case =
                  { small with
                      Stress = Stress.Formula "1"
                      Smoothing = Smoothing.Sampled
                      Plus = step
                      Minus = step
                      Steps = Steps.Auto }

              let run, _ = Ran.measure solver (Scheme.demanding Scheme.invariants solver.Scheme) Probe.result case
              mentions "which were demanded and broke" run.Summary
              equal (Remark.Next NextStep.WaiveOrChangeScheme) (List.last run.Facts.Summary)
          }

          test "an unchecked run that ends in NaN fails" {
              let spoiling =
                  { new IStepper with
                      member _.Advance(plus, _, _, _) = plus.[0] <- nan }

              let solver = Solver.ofImplementation (Implementation("NaN", fun _ _ -> spoiling))

              equal
                  Verdict.Fail
                  (resultsOf
                      [ Work.requested { RunRequest.Standard with Checks = None; Solver = solver } Probe.result small
                        |> Work.map Evidence.run
                        |> Study.define "" ])
                      .Runs.Head.Verdict
          }

          test "a known scheme needs its residual checked, unless the solver is Groma's" {
              let own = Solver.ofImplementation (PlainSolver.implementation "mine" PlainSolver.paper)
              let summary solver checks = (resultsOf [ Study.ofRun solver checks small ]).Summary
              mentions caveat (summary own [ PointwiseChecks.monotonicity ])
              omits caveat (summary own Catalogue.all)
              omits caveat (summary Solver.builtIn [ PointwiseChecks.monotonicity ])
          }

          test "slow: accuracy does not blame the mesh for a wrong limit" {
              let asked solver =
                  let results, files = Testing.conclude 1 "" [ Accuracy.study solver smooth ]

                  results.Verdict,
                  JsonDocument.Parse((Map files).[AccuracyStudy.jsonName]).RootElement.GetProperty("mesh").ValueKind

              equal (Verdict.Fail, JsonValueKind.Null) (asked halfLoad)
              equal (Verdict.NotApplicable, JsonValueKind.Number) (asked right)
          }

          test "an answer that does not shift with its data is a remark, and a failure if that is promised" {
              let promising = Scheme.promising [ "shift" ] Scheme.other
              let remarked = shiftOf (withFlatEnds Scheme.other)
              equal Verdict.NotApplicable remarked.Verdict
              mentions "treats all cells alike" remarked.Summary
              equal Verdict.Fail (shiftOf (withFlatEnds promising)).Verdict

              mentions
                  "treats all cells alike"
                  (resultsOf [ Study.againstTrueSolution (withFlatEnds Scheme.other) ]).Summary

              for right in StandIns.all () do
                  equal Verdict.Pass (shiftOf (right |> Solver.following promising)).Verdict
          }

          test "a solver that computes nothing tests no statement" {
              let idle =
                  Implementation(
                      "idle",
                      fun _ _ ->
                          { new IStepper with
                              member _.Advance(_, _, _, _) = () }
                  )

              let results = resultsOf [ Study.ofRun (Solver.ofImplementation idle) Catalogue.all small ]
              let count verdict = results.Traceability |> List.filter (_.Verdict >> (=) verdict) |> List.length
              equal (0, true) (count Verdict.Pass, count Verdict.Inconclusive > 0)

              holds
                  "Only what broke counts"
                  ((ReportPage.render results).Contains $">{count Verdict.Fail} of the paper")

              let silent = resultsOf [ Study.ofRun (Solver.command "true") Catalogue.all small ]

              for remark in silent.Runs.Head.Facts.Summary do
                  match remark with
                  | Remark.FilesKept(folder, _) -> IO.Directory.Delete(folder, true)
                  | _ -> ()

              equal [ Verdict.NotApplicable ] (silent.Traceability |> List.map _.Verdict |> List.distinct)
          }

          test "a study whose own data are refused fails, and the rest goes on" {
              let negative = { small with Plus = Field.Formula "9*sin(2*pi*x1)" }

              let bad () =
                  Work.run Solver.builtIn Probe.result negative |> Work.map Evidence.run |> Study.define "bad"

              mentions "density" (refusal (fun () -> resultsOf [ bad () ]))

              for make in [ (fun () -> [ bad () ]); (fun () -> Study.refuse "No such data.") ] do
                  let studies = Study.selfContained "bad" make @ [ KnownSolutions.linearDecay () ]
                  Plan.validate studies |> ignore
                  let results = resultsOf studies
                  equal [ Verdict.Fail; Verdict.Pass ] (results.Studies |> List.map _.Verdict)
                  mentions "own data were refused" results.Studies.Head.Reason
          }

          inSandbox "an unchecked run claims nothing, and still compares clean with its released baseline" (fun box ->
              mentions "NO CLAIM" (groma box 0 [ "run"; copyOf "case.toml"; "--checks"; "none"; "--out"; "a" ])
              let results = box.Results "a"
              equal [ Verdict.NotApplicable; Verdict.NotApplicable ] [ results.Verdict; results.Runs.Head.Verdict ]
              omits "✓" (box.Read "a/index.html" |> fun page -> page.Substring(page.IndexOf "<header", 200))

              for old in [ "unchecked.json"; "unchecked-baseline.json" ] do
                  equal [] (Baseline.changes (ResultsFile.load (copyOf old)) results)) ]
