module Groma.Tests.EstimatorTests

open Expecto
open Groma.Verification

let private halving (values: float list) = values |> List.mapi (fun k value -> 0.5 ** float k, value)

let private errors = halving >> Estimator.ofErrors 1e-14

let private values = halving >> Estimator.ofValues 1e-14

let private verdict (estimate: Estimate) = (Columns.create "" Columns.firstOrder 0.0 [||] estimate).Verdict

[<Tests>]
let tests =
    testList
        "the estimator"
        [ test "a power law is recovered for any ratios and any row order" {
              let h = [ 0.3; 1.0; 0.07; 0.21; 0.05 ]

              for p in [ 0.25; 1.0; 3.7 ] do
                  allNear [ p; p; p; p ] 1e-9 (Estimator.ofErrors 0.0 [ for x in h -> x, 3.0 * x ** p ]).Orders
                  let estimate = Estimator.ofValues 0.0 [ for x in h -> x, 5.0 - 3.0 * x ** p ]
                  allNear [ p; p; p ] 1e-8 estimate.Orders

                  allNear
                      [ 5.0; p; 0.0 ]
                      1e-7
                      [ estimate.Extrapolated.Value; estimate.FittedOrder.Value; estimate.Confidence.Value ]
          }

          test "the confidence interval is Student's" {
              // log₂ e = 0, −1.1, −2: the slope is 1 with a standard error of √(1/300), and t(0.975; 1) = 12.7062.
              let estimate = errors [ 1.0; 2.0 ** -1.1; 0.25 ]
              near 1.0 1e-12 estimate.FittedOrder.Value
              near (12.7062 * sqrt (1.0 / 300.0)) 1e-5 estimate.Confidence.Value
          }

          test "a diverging sequence never gets a positive order" {
              for estimate in
                  [ Estimator.ofValues 0.0 [ 1.0, 1.0; 2.0, 1.1; 4.0, 1.15 ]
                    values [ 1.0; 2.0; 3.0; 4.0 ]
                    values [ 0.0; 1.0; -1.0; 3.0 ]
                    errors [ 1.0; 0.5; 0.25; 0.5 ]
                    errors [ 1.0; 1.0 ] ] do
                  equal
                      (Behaviour.Divergent, Verdict.Fail, None)
                      (estimate.Behaviour, verdict estimate, estimate.Extrapolated)

                  atMost 0.0 (defaultArg estimate.Order 0.0)
          }

          test "an oscillation has no order" {
              for estimate in [ values [ 1.0; -0.5; 0.25; -0.125 ]; errors [ 1.0; 0.1; 0.4; 0.2 ] ] do
                  equal
                      (Behaviour.Oscillatory, None, Verdict.Fail)
                      (estimate.Behaviour, estimate.Order, verdict estimate)
          }

          test "a value that is not finite fails at any level, whatever is expected" {
              for bad in [ nan; infinity ] do
                  for k in 0..3 do
                      for estimate in [ errors; values ] |> List.map ((|>) (List.updateAt k bad [ 8.0; 4.0; 2.0; 1.0 ])) do
                          equal (Behaviour.Invalid, None) (estimate.Behaviour, estimate.Order)
                          equal Verdict.Fail (Columns.create "" Expectation.Observed 0.0 [||] estimate).Verdict

              equal Verdict.Fail (verdict (Estimator.ofErrors nan (halving [ 2.0; 1.0 ])))
          }

          test "zero error is exact" {
              for estimate in [ errors [ 0.0; 0.0; 0.0 ]; errors [ 1e-16; 3e-16 ]; values [ 2.0; 2.0; 2.0 ] ] do
                  equal (Behaviour.Exact, None, Verdict.Pass) (estimate.Behaviour, estimate.Order, verdict estimate)
          }

          test "too few levels are inconclusive" {
              for estimate in [ errors []; errors [ 1.0 ]; values [ 1.0; 0.5 ] ] do
                  equal Verdict.Inconclusive (verdict estimate)
          }

          test "levels at the round-off floor are left out, and it says so" {
              let estimate = errors [ 1e-4; 1e-8; 1e-12; 2e-16; 3e-16 ]
              near (log 1e4 / log 2.0) 1e-9 estimate.Order.Value
              equal 2 estimate.LeftOut
              mentions "2 levels at the round-off floor" estimate.Note.Value
          }

          test "coarse levels neither fail a good solver nor hide a lost order" {
              equal Verdict.Pass (verdict (errors [ 0.1; 9.0; 1.0; 0.5; 0.25 ]))
              equal Verdict.Fail (verdict (errors [ 64.0; 32.0; 16.0; 8.0; 4.0; 2.0; 1.2 ]))
              equal Verdict.Fail (verdict (errors [ 16.0; 4.0; 1.0 ]))
          } ]
