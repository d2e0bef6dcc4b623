/// Grids of runs with errors, and conditions on a case's own numbers.
module Groma.Tests.GridErrorTests

open Expecto
open Groma.Verification
open Groma.Tests.ExperimentSupport

let private overSteps = { plainSweep with Varied = [ "steps", [ 16.0; 32.0 ] ] }

[<Tests>]
let tests =
    testList
        "grids with errors"
        [ test "each run's row has its error against the truth" {
              // Under a = t, uniform densities move by L·Σ dt tₙ₊₁, which is L·T·dt/2 more than L·T²/2.
              let results, files = swept { overSteps with Against = Some Against.Truth } uniform
              let csv = files.[GridTables.runsName]
              equal Verdict.Pass results.Verdict
              allNear [ 0.125 / 16.0; 0.125 / 32.0 ] 1e-10 (column "error" csv)
              allNear [ 0.125 / 16.0; 0.125 / 32.0 ] 1e-10 (column "error_l1" csv)
              allNear [ 0.0; 0.0 ] 1e-9 (column "error_uncertainty" csv)
              mentions "0.0078125 ±" (Groma.Reports.Terminal.render results)
          }

          test "a run whose own condition breaks keeps its numbers, and fails the grid" {
              let results, _ = swept overSteps ("checks.small = 'strain <= 0.1'" :: uniform)
              let strain = results.Studies.Head.Facts.Listings.Value.Head.Measured.Head
              equal Verdict.Fail results.Verdict
              allNear [ 0.25 * 17.0 / 16.0; 0.25 * 33.0 / 32.0 ] 1e-12 strain.Numbers
          }

          test "an order needs levels, and an exact solution no other truth" {
              let demanding = { overSteps with Expectation = Some Expectation.Converges }
              mentions "An order needs levels" (refusal (fun () -> swept demanding []))

              refusal (fun () -> swept { overN [ 8; 16 ] with Against = Some Against.RealModel } (exact "0"))
              |> mentions "it is the truth already"
          }

          test "errors on one mesh are not claimed to tend to zero" {
              let results, _ =
                  swept { plainSweep with Axes = [ Parameter.Steps, [ 16; 32 ] ]; Against = Some Against.Truth } []

              equal Verdict.NotApplicable results.Verdict
              mentions "that of the mesh is not refined" results.Summary
          }

          test "a sweep over M takes the theorem's steps of its largest M on all levels" {
              let case = { (experiment []).Case with Steps = Steps.Theorem }
              let most = Steps.Count (Model.stepCount case).Value
              equal [ most; most; most ] ((Levels.refine Parameter.M [ 1; 2; 4 ] case).Items |> List.map _.Steps)
          }

          test "a searched claim reads the numbers of each problem" {
              let case = (experiment []).Case

              let verdictOf (claim: string) =
                  let solver = Solver.solving (ModelTerms.withViscosity 0.25 ModelTerms.plain) Solver.builtIn
                  let check = Conditions.check "claim" claim
                  (checkOf "claim" (fst (Ran.measure solver [ check ] Probe.result case))).Verdict

              for name, value in [ "M", 4.0; "N", 16.0; "steps", 16.0; "end", 0.5; "viscosity", 0.25 ] do
                  equal Verdict.Pass (verdictOf $"t + {name} <= t + {value}")
                  equal Verdict.Fail (verdictOf $"t + {name} <= t + {value} - 0.01")
          } ]
