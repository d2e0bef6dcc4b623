/// A column that does not pass says what its numbers do show, and what to do next.
module Groma.Tests.RemedyTests

open System
open Expecto
open Groma.Reports
open Groma.Verification

let private order p = Expectation.Order(p, 0.1)

let private tableOf (name: string) expectation =
    { TableOrders.request (fixture $"tables/verdicts/{name}.csv") with
        AreErrors = true
        Expectation = expectation }
    |> TableOrders.analyse
    |> _.Tables.Head

/// Errors on meshes that halve, with these orders between them.
let private withOrders expectation (orders: float list) =
    let errors = orders |> List.scan (fun error p -> error / 2.0 ** p) 1.0 |> Array.ofList
    columnOf Measure.Errors (Array.init errors.Length (pown 0.5)) 1e-14 "e" expectation errors

let private next (column: Judged.Column) = column.Facts.Remedy.Value.Next
let private shown (column: Judged.Column) = column.Facts.Remedy.Value.Shown

/// Errors or values of all kinds: with wrong orders, noise, plateaus, zeros and NaN.
let private generated (random: Random) =
    let pick (items: 'T list) = items.[random.Next items.Length]
    let h = Array.init (random.Next(1, 7)) (pown 0.5)

    let p, noise, size =
        pick [ -1.0; 0.0; 1.0; 1.8; 2.0; 2.3; 6.0 ], pick [ 0.0; 0.05; 0.5; 3.0 ], pick [ 1.0; 1e-6; 1e-12; 0.0 ]

    let plateau, measure = size * pick [ 0.0; 0.0; 1e-3; 0.1 ], pick [ Measure.Errors; Measure.Values ]
    let numbers = h |> Array.map (fun x -> size * x ** p * (1.0 + noise * (random.NextDouble() - 0.5)) + plateau)

    if random.Next 10 = 0 then numbers.[random.Next h.Length] <- pick [ nan; 0.0 ]

    pick [ order 2.0; Expectation.atLeast 2.0; Expectation.Converges; Expectation.exact ],
    Sequence.Of(measure, h, 1e-14, numbers)

[<Tests>]
let tests =
    testList
        "remedies"
        [ for name, expectation, verdict, step, found in
              [ "rising", order 2.0, Verdict.Inconclusive, NextStep.AddFinerLevel, None
                "scattered", Expectation.atLeast 1.0, Verdict.Inconclusive, NextStep.AddFinerLevel, None
                "coarsest-exact", order 2.0, Verdict.Inconclusive, NextStep.AddFinerLevel, None
                "slightly-high", order 2.0, Verdict.Fail, NextStep.ClaimWhatIsShown, Some(Shown.LowerBound 2.0)
                "finer-is-roundoff",
                order 5.0,
                Verdict.Inconclusive,
                NextStep.ClaimWhatIsShown,
                Some(Shown.LowerBound 5.0)
                "zero-column",
                Expectation.atLeast 2.0,
                Verdict.Inconclusive,
                NextStep.ClaimWhatIsShown,
                Some Shown.Exact ] do
              test $"the table {name} is {verdict}, and leads to {step}" {
                  let column = List.last (tableOf name expectation).Columns
                  equal (verdict, step) (column.Verdict, next column)
                  equal found (shown column |> Option.filter (_.IsTrend >> not))
              }

          test "an order down to a small plateau is inconclusive, and down to a large one a failure" {
              let column = (tableOf "floor-at-finest" (Expectation.atLeast 4.0)).Columns.Head
              equal (Verdict.Inconclusive, NextStep.DeclareRoundOff) (column.Verdict, next column)

              match shown column with
              | Some(Shown.OrderDownTo(p, size, floor)) ->
                  allNear [ 4.0; 1.23; 2.6 ] 0.01 [ p; size / 1e-7; floor / 1e-8 ]
              | other -> failtest $"It shows {other}."

              let large = withOrders (order 2.0) [ 2.0; 2.0; 2.0; 0.4 ]
              equal (Verdict.Fail, NextStep.FindUnrefinedError) (large.Verdict, next large)
              holds "It names the order above the plateau" (shown large).Value.IsOrderDownTo
          }

          for orders, verdict, doubt in
              [ [ 1.70; 1.74; 1.77 ], Verdict.Inconclusive, Some Doubt.Approaching
                [ 2.6; 2.45; 2.35 ], Verdict.Inconclusive, Some Doubt.Approaching
                [ 1.95; 2.08; 1.87 ], Verdict.Inconclusive, Some Doubt.Scattered
                [ 2.6; 1.5; 2.4; 1.6 ], Verdict.Inconclusive, Some Doubt.Scattered
                [ 1.3; 1.4; 1.45 ], Verdict.Fail, None
                [ 1.2; 0.8; 1.3; 0.9 ], Verdict.Fail, None
                [ 2.0; 1.99; 2.0; 1.2 ], Verdict.Fail, None ] do
              test $"the orders {Text.list (List.map Text.exact orders)} against 2 are {verdict}" {
                  let column = withOrders (order 2.0) orders
                  equal (verdict, doubt) (column.Verdict, column.Facts.Doubt)
              }

          test "tiny errors that go on at a lower order are no plateau" {
              let h = Array.init 6 (pown 0.5)

              let sequence =
                  Sequence.Of(Measure.Errors, h, 1e-14, h |> Array.map (fun x -> 1e-7 * max (x * x) (x / 4.0)))

              let column = Columns.allowingPlateau "" (order 2.0) sequence
              equal (Verdict.Fail, NextStep.FindOtherTerm) (column.Verdict, next column)
          }

          inSandbox "zeros and equal values in few digits call for more digits, not for exactness" (fun box ->
              for flags, cells in
                  [ [], "0.31 0.31 0.31 0.31"
                    [], "0.314 0.312 0.312 0.312"
                    [ "--errors" ], "0.0000 0.0000 0.0000"
                    [ "--errors" ], "0.0032 0.0008 0.0002 0.0000" ] do
                  box.Write(
                      "t.csv",
                      ("N,u\n" + String.Join('\n', cells.Split ' ' |> Array.mapi (fun k cell -> $"{8 <<< k},{cell}")))
                  )
                  |> ignore

                  let said = groma box 1 ([ "order"; "t.csv"; "--expect"; "2" ] @ flags)
                  mentions "Print more digits" said
                  omits "--expect exact" said

              box.Write("t.csv", "N,u\n8,0.31\n16,0.31\n32,0.31") |> ignore
              mentions "could hide 0.01" (groma box 0 [ "order"; "t.csv"; "--expect"; "exact" ]))

          test "errors below a high floor that fall at a lower order do not have any order" {
              let verdict errors =
                  let sequence = Sequence.Of(Measure.Errors, Array.init 4 (pown 0.5), 7e-4, errors)
                  (Columns.create "" (Expectation.atLeast 5.0) { sequence with MayVanish = true }).Verdict

              equal Verdict.Inconclusive (verdict [| 3.4e-4; 6.1e-5; 1.3e-5; 2.8e-6 |])
              equal Verdict.Pass (verdict [| 3e-7; 2e-7; 4e-7; 5e-7 |])
          }

          test "a lower order is named, and never offered as a claim" {
              let column = withOrders (order 2.0) [ 1.0; 1.0 ]
              equal (NextStep.FindOtherTerm, Some(Shown.OtherOrder 1.0)) (next column, shown column)
          }

          test "every generated column that does not pass has a remedy, and what that shows passes" {
              let random, steps = Random 29, Collections.Generic.HashSet<string>()

              for expectation, sequence in List.init 4000 (fun _ -> generated random) do
                  let column = Columns.allowingPlateau "" expectation sequence
                  let passesAs demand changed = equal Verdict.Pass (Columns.create "" demand changed).Verdict
                  equal (Verdict.isTrouble column.Verdict) column.Facts.Remedy.IsSome

                  match column.Facts.Remedy with
                  | None -> ()
                  | Some remedy ->
                      steps.Add(Json.word remedy.Next) |> ignore
                      omits "window" (RemedyWords.ofRemedy remedy)

                      if remedy.Next.IsAddFinerLevel then equal 0 column.Estimate.LeftOut

                      match remedy.Shown with
                      | Some(Shown.LowerBound p) -> passesAs (Expectation.atLeast p) sequence
                      | Some Shown.Exact -> passesAs Expectation.exact sequence
                      | Some(Shown.OrderDownTo(_, _, floor)) -> passesAs expectation { sequence with Floor = floor }
                      | _ -> ()

              atMost (float steps.Count) 11.0
          }

          test "a flag that would spoil another column is not suggested" {
              let table = tableOf "zero-column" (Expectation.atLeast 2.0)

              let flagAfter (tables: Judged.Table list) =
                  let trial: TriedFlags.Trial = { Tables = tables; FlagFor = (fun _ -> "--flag"); Command = None }
                  (List.last (TriedFlags.add (fun _ -> Some trial) [ table ]).Head.Columns).Facts.Remedy.Value.Flag

              let mended =
                  { table with
                      Columns = [ for one in table.Columns -> { one with Verdict = Verdict.Pass } ] }

              equal (Some "--flag") (flagAfter [ mended ])
              equal None (flagAfter [ tableOf "zero-column" Expectation.exact ])
              equal None (flagAfter [ table ])
          }

          test "every format has the remedy" {
              let table = tableOf "rising" (order 2.0)
              let work = Work.compute "" ignore |> Work.map (fun () -> { Evidence.empty with Convergence = [ table ] })
              let results = resultsOf [ Study.define "rising" work ]

              [ Terminal.render results
                JUnit.render results
                Summary.render results
                ReportPage.render results
                for _, _, write in Tables.formats do
                    write [] table ]
              |> List.iter (mentions "Add a finer level")

              mentions "\"next\":{\"kind\":\"add-finer-level\"}" (Json.write results.Studies.Head.Facts)
          }

          test "every kind of study that does not pass has one" {
              let failing = Evidence.atMost "" 2.0 1.0

              for make, step in
                  [ (fun () -> failing), NextStep.ReviewClaim
                    (fun () -> Evidence.otherwise "Cause." "Mend it." failing), NextStep.Said "Mend it."
                    (fun () -> Evidence.provided failing (Evidence.atMost "" 0.0 1.0)), NextStep.MeetPremise
                    (fun () -> Evidence.empty), NextStep.AddClaim
                    (fun () -> failwith "It threw."), NextStep.MendCrash ] do
                  equal
                      step
                      (studyOf (Work.compute "" ignore |> Work.map make |> Study.define "")).Facts.Remedy.Value.Next
          }

          test "a run that does not pass has one in its summary" {
              let never = Check.create "never" "" (fun _ -> [ Comparison.atMost "1e-12 ≤ 0" 1e-12 0.0 0.0 ])
              let wrong = Solver.misreading (fun case -> { case with L = 1.01 * case.L }) Solver.builtIn

              for run, step in
                  [ Ran.check [ never ] small, NextStep.ReviewOwnCheck
                    Ran.check [] small, NextStep.AddCheck
                    fst (Ran.measure wrong Catalogue.all Probe.result small), NextStep.InspectStep(1, true) ] do
                  equal (Remark.Next step) (List.last run.Facts.Summary)
                  mentions Words.remedyMark run.Summary
          } ]
