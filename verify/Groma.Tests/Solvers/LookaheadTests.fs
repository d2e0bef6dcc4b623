/// A solver that runs ahead of the judge changes nothing but the time.
module Groma.Tests.LookaheadTests

open System
open System.Threading
open Expecto
open Groma.Solver
open Groma.Verification

let private case = { small with Stress = Stress.Formula "3*t"; Steps = Steps.Count 60 }

let private two = { Context.Plain with Threads = 2 }

let private text (result: Judged.Run, last: Frame) = Json.write { result with Seconds = 0.0 }, last.Plus, last.Minus

let private featured = { RunRequest.Standard with IsFeatured = true }

let private judgeAhead (change: FrameSource -> FrameSource) (case: Case) =
    let prepared = Prepared.ofCase case
    use source = Lookahead.over (change (Sources.create 1 (CancellationToken.None, ignore) Solver.builtIn prepared))
    fst (Runner.judgeSource two RunRequest.Standard prepared.Resolved [] source)

[<Tests>]
let tests =
    testList
        "lookahead"
        [ test "the results are the same to the last bit, however the run ends" {
              let cases =
                  [ case
                    { case with Steps = Steps.Count 1; End = 1e-3 }
                    { case with N = 90; M = 40; Smoothing = Smoothing.Sampled; Steps = Steps.Auto }
                    CaseFile.read (caseFile "table-1-as-printed") ]

              let outcomes =
                  [ for solver in [ Solver.builtIn; Solver.thirdOrder ] do
                        for one in cases do
                            holds "It runs ahead" (Lookahead.suits 2 solver one)
                            let on context = Runner.run context { featured with Solver = solver } (Prepared.ofCase one)
                            let alone = on Context.Plain
                            equal (text alone) (text (on two))
                            (fst alone).Outcome ]

              Expect.containsAll outcomes [ Outcome.Completed; Outcome.Diverged ] "Runs that break off are among them"
          }

          test "a slow check sees every frame and its predecessor unchanged, on the caller's thread" {
              let watch context =
                  let seenSoFar = ResizeArray()

                  let check =
                      Check.create "slow" "" (fun seen ->
                          Thread.Sleep 1

                          seenSoFar.Add(
                              (Environment.CurrentManagedThreadId,
                               Array.copy seen.Frame.Plus,
                               Array.copy seen.Stress,
                               seen.Previous |> Option.map (fun frame -> Array.copy frame.Minus))
                          )

                          [])

                  Runner.run context { featured with Checks = Some [ check ] } (Prepared.ofCase case) |> ignore
                  List.ofSeq seenSoFar

              let expected = watch Context.Plain
              equal 61 expected.Length
              holds "They are the same" (expected = watch two)
          }

          inSandbox "stopped again and again, it goes on from its checkpoints bit for bit" (fun box ->
              let prepared, stops = Prepared.ofCase case, ref 0

              let attempt threads =
                  use stop = new CancellationTokenSource()

                  let interrupt: Recorder =
                      { Record = (fun _ frame _ -> if frame.Step % 7 = 6 then stop.Cancel())
                        Save = ignore
                        Restore = ignore }

                  let context =
                      { two with Threads = threads; Cancellation = stop.Token; Scratch = Some(box.Path "run") }

                  try
                      Some(Runner.run context { featured with Recorders = [ interrupt ] } prepared)
                  with :? OperationCanceledException ->
                      stops.Value <- stops.Value + 1
                      None

              let resumed = Seq.initInfinite (fun k -> if k % 3 = 2 then 1 else 2) |> Seq.pick attempt
              holds $"It stopped {stops.Value} times" (stops.Value >= 4)
              equal (text (Runner.run Context.Plain featured prepared)) (text resumed))

          test "a stress that is wrong on one step is found on that step, at its node" {
              for n, clause, node in [ 12, "recomputed", Some [ 3; 8 ]; 70, "projection", None ] do
                  let wrong (source: FrameSource) =
                      let report (stress: float[]) =
                          source.ReportStress.Value stress
                          if source.Current().Step = 3 then stress.[99] <- stress.[99] + 2e-10

                      { source with ReportStress = Some report }

                  let result = judgeAhead wrong { case with N = n; Smoothing = Smoothing.Sampled; End = 0.1 }
                  let found = (checkOf "residual" result).Clauses |> List.find _.Name.Contains(clause)
                  equal (Verdict.Fail, 3, node, true) (result.Verdict, found.Step, found.Node, found.Margin < 0.0)
          }

          test "whichever thread recomputes the stress, the results are the same, and a wrong one is found" {
              let slow =
                  Check.create "slow" "" (fun _ ->
                      Thread.Sleep 2
                      [ Comparison.atMost "" 0.0 1.0 0.0 ])

              let prepared = Prepared.ofCase case

              let judged (isJudgeSlow: bool) (ahead: FrameSource -> FrameSource) =
                  let source = Sources.create 1 (CancellationToken.None, ignore) Solver.builtIn prepared

                  let report (stress: float[]) =
                      source.ReportStress.Value stress
                      if not isJudgeSlow then Thread.Sleep 2
                      if source.Current().Step = 30 then stress.[99] <- stress.[99] + 2e-10

                  use wrong = ahead { source with ReportStress = Some report }
                  let request = { featured with Checks = Some(Catalogue.all @ [ if isJudgeSlow then slow ]) }
                  let result = fst (Runner.judgeSource two request prepared.Resolved [] wrong)
                  equal (Some 30) (checkOf "residual" result).FirstViolation
                  Json.write (Array.ofList (List.take Catalogue.all.Length result.Checks))

              for isJudgeSlow in [ true; false ] do
                  equal (judged isJudgeSlow id) (judged isJudgeSlow Lookahead.over)
          }

          test "an error on the solver's thread reaches the caller" {
              let breaking (source: FrameSource) =
                  { source with
                      Advance =
                          fun () -> if source.Current().Step = 9 then raise (TimeoutException()) else source.Advance() }

              Expect.throwsT<TimeoutException> (fun () -> judgeAhead breaking case |> ignore) "It is not lost"
          }

          test "a user's own function is never called by two threads of a small run" {
              let threads = Collections.Concurrent.ConcurrentDictionary<int, bool>()

              let stress t =
                  threads.[Environment.CurrentManagedThreadId] <- true
                  3.0 * t

              Runner.run two featured (Prepared.ofCase { case with Stress = Stress.Function stress }) |> ignore
              equal 1 threads.Count
          } ]
