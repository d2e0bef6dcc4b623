module Groma.Tests.EstimatorTests

open Expecto
open Groma.Verification

let private halving (values: float list) = values |> List.mapi (fun k value -> 0.5 ** float k, value)

let private errors = halving >> Estimator.ofErrors 1e-14

let private column measure expectation (numbers: float list) =
    columnOf measure [| for h, _ in halving numbers -> h |] 1e-14 "" expectation (Array.ofList numbers)

let private ofErrors = column Measure.Errors KnownSolutions.firstOrder

let private ofValues = column Measure.Values KnownSolutions.firstOrder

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
              for { Estimate = estimate; Verdict = verdict } in
                  [ ofValues [ 1.15; 1.1; 1.0 ]
                    ofValues [ 1.0; 2.0; 3.0; 4.0 ]
                    ofValues [ 0.0; 1.0; -1.0; 3.0 ]
                    ofErrors [ 1.0; 0.5; 0.25; 0.5 ]
                    ofErrors [ 1.0; 1.0 ] ] do
                  equal (Behaviour.Divergent, Verdict.Fail, None) (estimate.Behaviour, verdict, estimate.Extrapolated)
                  atMost 0.0 (defaultArg estimate.Order 0.0)
          }

          test "an oscillation has no order" {
              for found in [ ofValues [ 1.0; -0.5; 0.25; -0.125 ]; ofErrors [ 1.0; 0.1; 0.4; 0.2 ] ] do
                  equal
                      (Behaviour.Oscillatory, None, Verdict.Fail)
                      (found.Estimate.Behaviour, found.Estimate.Order, found.Verdict)
          }

          test "a value that is not finite fails at any level, whatever is expected" {
              for bad in [ nan; infinity ] do
                  for k in 0..3 do
                      for measure in [ Measure.Errors; Measure.Values ] do
                          for expectation in [ Expectation.Observed; Expectation.exact ] do
                              let found = column measure expectation (List.updateAt k bad [ 8.0; 4.0; 2.0; 1.0 ])

                              equal
                                  (Behaviour.Invalid, None, Verdict.Fail)
                                  (found.Estimate.Behaviour, found.Estimate.Order, found.Verdict)

              equal
                  Verdict.Fail
                  (Quantity.column (errorColumn "" nan KnownSolutions.firstOrder [ 1.0, 2.0; 2.0, 1.0 ])).Verdict
          }

          test "zero error shows no order, and passes only where exactness is asked for" {
              for measure, numbers in
                  [ Measure.Errors, [ 0.0; 0.0; 0.0 ]
                    Measure.Errors, [ 1e-16; 3e-16 ]
                    Measure.Values, [ 2.0; 2.0; 2.0 ] ] do
                  let found = column measure KnownSolutions.firstOrder numbers

                  equal
                      (Behaviour.Exact, None, Verdict.Inconclusive)
                      (found.Estimate.Behaviour, found.Estimate.Order, found.Verdict)

                  equal Verdict.Pass (column measure Expectation.exact numbers).Verdict

              for measure, numbers in [ Measure.Errors, [ 0.5; 0.0; 0.0 ]; Measure.Values, [ 1.3; 1.35; 1.35 ] ] do
                  equal Verdict.Inconclusive (column measure KnownSolutions.firstOrder numbers).Verdict
                  equal Verdict.Fail (column measure Expectation.exact numbers).Verdict
          }

          test "a right order that drops to zero at once was not measured on the finest levels" {
              equal Verdict.Inconclusive (ofErrors [ 0.4; 0.2; 0.1; 0.0 ]).Verdict
              equal Verdict.Inconclusive (ofValues [ 1.4; 1.2; 1.1; 1.1 ]).Verdict
              equal Verdict.Pass (ofErrors [ 6e-14; 3e-14; 1.5e-14; 9e-15 ]).Verdict
          }

          test "too few levels are inconclusive" {
              for found in [ ofErrors []; ofErrors [ 1.0 ]; ofValues [ 1.0; 0.5 ] ] do
                  equal Verdict.Inconclusive found.Verdict
          }

          test "levels at the round-off floor are left out, and it says so" {
              let estimate = errors [ 1e-4; 1e-8; 1e-12; 2e-16; 3e-16 ]
              near (log 1e4 / log 2.0) 1e-9 estimate.Order.Value
              equal 2 estimate.LeftOut
              mentions "2 levels at the round-off floor" estimate.Note.Value
          }

          test "coarse levels neither fail a good solver nor hide a lost order" {
              equal Verdict.Pass (ofErrors [ 0.1; 9.0; 1.0; 0.5; 0.25 ]).Verdict
              equal Verdict.Fail (ofErrors [ 64.0; 32.0; 16.0; 8.0; 4.0; 2.0; 1.2 ]).Verdict
              equal Verdict.Fail (ofErrors [ 16.0; 4.0; 1.0 ]).Verdict
          } ]
