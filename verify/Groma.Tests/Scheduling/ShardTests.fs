module Groma.Tests.ShardTests

open System.IO
open Expecto
open Groma.Cli
open Groma.Verification

[<Tests>]
let tests =
    testList
        "shards"
        [ test "they partition the nightly suite, balanced by cost" {
              let slots = Scheduler.slots (Suites.nightly 1UL)
              let cost = List.sumBy (fun (slot: Slot) -> slot.Job.Cost)

              for count in [ 1; 2; 7; 1000 ] do
                  let parts = [ for index in 1..count -> Shards.select { Index = index; Count = count } slots ]
                  equal (slots |> List.map _.Index) (List.concat parts |> List.map _.Index |> List.sort)
                  let largestJob = List.max [ for slot in slots -> slot.Job.Cost ]
                  // The bound that longest-first scheduling guarantees.
                  List.max (List.map cost parts) |> atMost (4.0 / 3.0 * max largestJob (cost slots / float count))
          }

          test "a shard with a counterexample, or with a fault that survives, fails" {
              let part study =
                  let plan = Recipes.create "" [] [] [ study ]

                  let outcomes =
                      Scheduler.run
                          1
                          (fun _ -> Context.Plain)
                          System.Threading.CancellationToken.None
                          (Scheduler.slots [ study ])

                  (Plan.part outcomes (begun plan)).Verdict

              let throwing = Implementation("throws", fun _ _ -> failwith "boom")
              equal Verdict.Fail (part (Properties.study (Solver.ofImplementation throwing) 3UL 10))
              equal Verdict.Fail (part (FaultStudy.create [ SchemeChecks.finite ] [ Faults.halvedStress ]))
              equal Verdict.Inconclusive (part (Properties.study Solver.builtIn 3UL 10))
          }

          test "a sweep's recipe keeps its axes and its expectation" {
              let axes = [ Parameter.N, [ 8; 16 ]; Parameter.M, [ 2; 4 ] ]

              let choice =
                  Json.read<SolverChoice>
                      ""
                      """{"command": "a 'b c'", "scheme": "other", "promises": [], "order": 0.1}"""

              for expectation in [ Some Expectation.exact; Some(Expectation.Order(1.0 / 3.0, 0.07)); None ] do
                  let recipe: SweepRecipe =
                      { Source =
                          CaseSource.ofText "mine.toml" (CaseFile.write small) |> CaseSource.set "" ("end", "1/8")
                        Axes = axes
                        Varied = [ "L", [ 1.0; 4.0 / 3.0 ] ]
                        Against = Some Against.RealModel
                        Expectation = expectation
                        Solver = choice }

                  let parts (one: SweepRecipe) =
                      CaseFile.write (CaseReader.read one.Source).Case,
                      one.Axes,
                      one.Varied,
                      one.Against,
                      one.Expectation,
                      one.Solver

                  equal (parts recipe) (parts (SweepRecipe.read (SweepRecipe.write recipe)))
          }

          test "a suite's plan is made again from its recipe" {
              let plan = Recipes.suite Scale.Quick 999_999_999_999_999UL

              let record: ShardRecord =
                  { Shard = { Index = 1; Count = 1 }
                    Identity = Plan.identity plan
                    Invocation = plan.Invocation
                    Recipe = plan.Recipe
                    Command = ""
                    Finished = Map.empty }

              equal (Plan.identity plan) (Plan.identity (Recipes.ofShards record))
          }

          inSandbox "slow: a merge gives a single run's numbers, and refuses shards that do not fit" (fun box ->
              let sweep (levels: string) (extra: string list) =
                  groma box 0 ([ "sweep"; caseFile "short"; "--N"; levels ] @ extra) |> ignore

              sweep "8,12,16,24" [ "--out"; "single" ]

              for index in 1..3 do
                  sweep "8,12,16,24" [ "--shard"; $"{index}/3"; "--out"; string index ]

              equal (Verdict.Inconclusive, false) ((box.Results "1").Verdict, (box.Results "1").Complete)
              groma box 0 [ "merge"; "3"; "1"; "2"; "--out"; "merged" ] |> ignore
              equal (numbers (box.Results "single")) (numbers (box.Results "merged"))

              sweep "8,12,16,32" [ "--shard"; "3/3"; "--out"; "other" ]
              sweep "8,12,16,24" [ "--shard"; "3/4"; "--out"; "quarter" ]
              let refused folders = groma box 2 ("merge" :: folders)
              mentions "missing: 2/3" (refused [ "1"; "3" ])
              mentions "duplicate" (refused [ "1"; "2"; "3"; "1" ])
              mentions "another case" (refused [ "1"; "2"; "other" ])
              mentions "one of 4" (refused [ "1"; "2"; "quarter" ])
              mentions "not a finished shard" (refused [ "1"; "2"; "single" ])
              let bytes = File.ReadAllBytes(box.Path "3/shard.bin")
              File.WriteAllBytes(box.Path "3/shard.bin", Array.updateAt 999 (bytes.[999] ^^^ 1uy) bytes)
              mentions "damaged" (refused [ "1"; "2"; "3" ])) ]
