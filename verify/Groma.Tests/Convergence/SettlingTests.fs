/// Orders that must have settled, error bars, and the rate of false verdicts on generated sequences.
module Groma.Tests.SettlingTests

open System
open Expecto
open Groma.Verification

let private halving count = Array.init count (pown 0.5)

/// Errors on meshes that halve, with these orders between them.
let private withOrders expectation (orders: float list) =
    let errors = orders |> List.scan (fun error order -> error / 2.0 ** order) 1.0 |> Array.ofList
    columnOf Measure.Errors (halving errors.Length) 1e-14 "" expectation errors

let private ofTable areErrors expectation (text: string) =
    use box = new Sandbox()

    let request =
        { TableOrders.request (box.Write("t.csv", text.Replace(' ', '\n'))) with
            AreErrors = areErrors }

    (TableOrders.analyse { request with Expectation = expectation }).Tables.Head.Columns.Head

let private second = Expectation.Order(2.0, 0.1)

/// A printed sequence of order p, with a term of the next order or the one after, and perhaps a plateau or noise.
let private generated (random: Random) (digits: int list) (p: float) (spoil: float -> float -> float) =
    let pick (items: 'T list) = items.[random.Next items.Length]
    let areErrors, ratio, digits = random.Next 2 = 0, pick [ 1.5; 2.0; 2.0 ], pick digits
    let h = Array.init (random.Next(4, 7)) (fun k -> ratio ** float -k)
    let next, gap, limit = 2.0 * random.NextDouble() - 0.9, pick [ 1.0; 2.0 ], (if areErrors then 0.0 else 1.0)
    let error (size: float) = 0.1 * size ** p * (1.0 + next * size ** gap)
    let cells = [| for size in h -> Text.scientific digits (limit + spoil (error size) (error (Array.last h))) |]

    { Sequence.Of((if areErrors then Measure.Errors else Measure.Values), h, 1e-14, Array.map float cells) with
        Rounding = TableCell.rounding cells }

/// The shares that pass, fail and are inconclusive, of 2,000.
let private rates (name: string) (make: Random -> Expectation * Sequence) =
    let random = Random 19
    let verdicts = List.init 2000 (fun _ -> (make random ||> Columns.create "").Verdict)
    let share verdict = float (List.filter ((=) verdict) verdicts).Length / 2000.0
    printfn $"{name}: pass {share Verdict.Pass}, fail {share Verdict.Fail}, inconclusive {share Verdict.Inconclusive}"
    share Verdict.Pass, share Verdict.Fail

let private order (random: Random) = float (random.Next(1, 5))

[<Tests>]
let tests =
    testList
        "settled orders"
        [ for expectation, orders, verdict, doubt in
              [ Expectation.Converges, [ 1.0; -0.24; 2.04 ], Verdict.Inconclusive, Some Doubt.Unsettled
                Expectation.Converges, [ 0.055 ], Verdict.Inconclusive, Some Doubt.LevelsOff
                Expectation.Converges, [ 1.6; 1.0 ], Verdict.Inconclusive, Some Doubt.LevelsOff
                Expectation.Converges, [ 0.52; 0.5 ], Verdict.Pass, None
                Expectation.Converges, [ 4.0; 9.0 ], Verdict.Pass, None
                second, [ 0.5; 2.04 ], Verdict.Inconclusive, Some Doubt.Unsettled
                second, [ 2.45; 2.0 ], Verdict.Inconclusive, Some Doubt.Unsettled
                second, [ 1.7; 1.92 ], Verdict.Pass, None
                second, [ 1.5; 1.75 ], Verdict.Inconclusive, Some Doubt.Approaching
                second, [ 1.0; 1.02 ], Verdict.Fail, None
                // The other examples of the manual.
                second, [ 1.97; 2.04 ], Verdict.Pass, None
                second, [ 1.85; 1.96 ], Verdict.Pass, None
                second, [ 1.58; 1.78; 1.84 ], Verdict.Inconclusive, Some Doubt.Approaching
                second, [ 1.95; 2.08; 1.87 ], Verdict.Inconclusive, Some Doubt.Scattered
                second, [ 1.5; 1.5; 1.5 ], Verdict.Fail, None
                Expectation.atLeast 4.0, [ 4.6; 4.9 ], Verdict.Pass, None
                Expectation.atLeast 4.0, [ 3.95; 3.95 ], Verdict.Pass, None
                Expectation.atLeast 4.0, [ 1.0; 4.9 ], Verdict.Inconclusive, Some Doubt.Unsettled
                Expectation.atLeast 4.0, [ 4.9; 3.0 ], Verdict.Fail, None
                Expectation.atLeast 2.0, [ 3.79; 2.34 ], Verdict.Inconclusive, Some Doubt.Unsettled
                Expectation.atLeast 2.0, [ 2.946; 2.803; 2.405 ], Verdict.Inconclusive, Some Doubt.Unsettled
                Expectation.atLeast 2.0, [ 2.8; 2.65; 2.45 ], Verdict.Pass, None
                Expectation.atLeast 2.0, [ 2.2; 2.19; 2.12 ], Verdict.Pass, None
                Expectation.atLeast 4.0, [ 50.0; 0.0 ], Verdict.Pass, None ] do
              test $"the orders {Text.list (List.map Text.exact orders)} under {Demand.Of expectation} give {verdict}" {
                  let column = withOrders expectation orders
                  equal (verdict, doubt) (column.Verdict, column.Facts.Doubt)
              }

          test "a column that is not judged says whether it levels off" {
              mentions "seems to converge" (withOrders Expectation.Observed [ 0.9; 1.0 ]).Reason
              mentions "seems to level off" (withOrders Expectation.Observed [ 0.15; 0.03 ]).Reason
          }

          test "under a lower bound, zeros and numbers that were at round-off from the start show nothing" {
              for errors in [ [| 0.1; 0.0; 0.0 |]; [| 1e-15; 2e-15 |]; [| 2e-14; 1e-15 |] ] do
                  let column = columnOf Measure.Errors (halving errors.Length) 1e-14 "" (Expectation.atLeast 4.0) errors
                  equal Verdict.Inconclusive column.Verdict
          }

          test "digits that cannot hold the order decide nothing, and exact numbers do" {
              for areErrors, text in
                  [ false, "N,u 20,0.4126 40,0.4122 80,0.4121"
                    true, "N,u 10,4e-2 20,9e-3"
                    false, "N,u 10,0.415 20,0.411 40,0.412" ] do
                  holds text (ofTable areErrors second text).Facts.Doubt.Value.IsTooFewDigits

              for areErrors, text in
                  [ false, "N,u 20,0.412600 40,0.412200 80,0.412100"
                    true, "N,u 1,1.6 2,0.4 4,0.1"
                    true, "N,u 1,0.04 2,0.01002" ] do
                  equal Verdict.Pass (ofTable areErrors second text).Verdict

              equal Verdict.Fail (ofTable true second "N,u 10,4.1e-2 20,2.0e-2").Verdict
          }

          test "a plateau that may be round-off names the floor under which the order passes" {
              let text = "N,u 1,3.2e-07 2,2e-08 4,1.25e-09 8,7.8225e-11 16,5.1828e-12 32,9.05e-13 64,1.319e-12"
              let column = ofTable true (Expectation.Order(4.0, 0.1)) text
              equal (Verdict.Inconclusive, Some(Doubt.Plateau 1.5e-12)) (column.Verdict, column.Facts.Doubt)
              equal Verdict.Fail (ofTable true second "N,u 1,1.00e-2 2,2.50e-3 4,6.26e-4 8,6.30e-4").Verdict
          }

          test "least squares give the published fits and bars" {
              let h = [| 3.0; 2.0; 1.5; 1.2; 1.0 |]

              for values, orders, limits, bar in
                  [ [| 0.1236; 0.1121; 0.1069; 0.1045; 0.1030 |], [ 1.4928; 1.5121 ], [ 0.097959; 0.098112 ], 0.00625636
                    [| 0.4836; 0.3921; 0.3569; 0.3425; 0.3330 |], [ 1.8847; 1.8933 ], [ 0.31126; 0.31157 ], 0.0278873 ] do
                  allNear orders 1e-4 (ErrorBar.powerFits h values |> List.map _.Order)
                  allNear limits 1e-5 (ErrorBar.powerFits h values |> List.map _.Limit)
                  near bar 1e-7 (columnOf Measure.Values h 0.0 "" Expectation.Observed values).Facts.Uncertainty.Value
          }

          test "a known order gives the bar, which is wider outside the asymptotic range" {
              let facts expectation p =
                  (columnOf Measure.Values (halving 3) 0.0 "" expectation (halving 3 |> Array.map (fun h -> h ** p)))
                      .Facts

              near (1.25 / 16.0) 1e-12 (facts second 2.0).Uncertainty.Value
              near (3.0 / 4.0) 1e-9 (facts second 1.0).Uncertainty.Value
              equal [ Some true; Some false ] [ for p in [ 2.0; 1.0 ] -> (facts second p).IsAsymptotic ]
              equal None (facts Expectation.Converges 2.0).Uncertainty
          }

          test "a sweep's bar has the scheme's order, and holds the limit that the GCI misses" {
              let case =
                  { Cases.blank with
                      Plus = Field.Formula "0.12*sin(2*pi*(x1 + x2))"
                      N = 8
                      Steps = Steps.Count 8 }

              let study =
                  Levels.refine Parameter.N [ 8; 16; 32; 64; 128 ] case
                  |> Work.sweep Solver.builtIn (Probe.atEnd (fun state -> Norm.max state.Stress))
                  |> Work.map (fun found -> Evidence.table "" [ Quantity.value "v" id found ])
                  |> Study.define ""
                  |> studyOf

              let column, limit =
                  firstColumn study, Norm.max ((Truth.states [ 1.0 ] case Truth.spectral).Head.Stress 1024)

              let error = abs (Array.last column.Values - limit)
              equal (Verdict.Inconclusive, Some false) (study.Verdict, column.Facts.IsAsymptotic)
              atMost error (column.Estimate.Gci.Value * limit)
              atMost column.Facts.Uncertainty.Value error
              equal 1 (Groma.Reports.StudyCharts.figures 0 study).Length
          }

          test "tables print the digits that tell the levels apart" {
              let column =
                  ofTable false Expectation.Observed "N,u 16,19.73925458 32,19.73921166 64,19.73920898 128,19.73920881"

              let rows =
                  Groma.Reports.Cells.rounded
                      5
                      { Title = ""
                        Parameter = "N"
                        Along = None
                        Levels = [| 1.0 .. 4.0 |]
                        Columns = [ column ] }

              equal 4 (rows |> List.distinctBy (List.item 1)).Length
              equal @"$3.6 \times 10^{-4}\%$" (Groma.Reports.Latex.number "3.6e-4%")
          }

          for digits in [ [ 16 ]; [ 3; 4; 5; 6 ] ] do
              test $"false verdicts are rare on generated sequences of {digits} digits" {
                  let right, clean = (fun p -> Expectation.Order(p, 0.1)), (fun error _ -> error)
                  let rates name = rates $"{name}, {digits} digits"

                  let offBy (shifts: float list) (random: Random) =
                      let p = order random
                      right (p + shifts.[random.Next shifts.Length]), generated random digits p clean

                  let levelling (random: Random) =
                      Seq.initInfinite (fun _ ->
                          generated random digits (order random) (fun error finest -> error + 3.0 * finest))
                      |> Seq.find _.Measure.IsErrors

                  let noise (random: Random) = generated random digits 1.0 (fun _ _ -> 0.1 * random.NextDouble())
                  atMost 0.05 (snd (rates "right order" (offBy [ 0.0 ])))

                  [ rates "wrong order" (offBy [ -0.5; 0.5; 1.0 ])
                    rates "errors that level off" (fun random -> Expectation.Converges, levelling random)
                    rates "noise alone" (fun random -> right (order random), noise random) ]
                  |> List.iter (fst >> atMost 0.01)
              } ]
