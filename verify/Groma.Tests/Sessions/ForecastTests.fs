/// The time and the memory that a run announces, and what keeps them low.
module Groma.Tests.ForecastTests

open System
open Expecto
open Groma.Sessions
open Groma.Verification

let private run n =
    (Work.run Solver.builtIn Probe.result { small with N = n; Steps = Steps.Count 2000 }).Jobs.Head

let private slotsOf jobs = Scheduler.slots (List.map Study.ofJob jobs)

[<Runtime.CompilerServices.MethodImpl(Runtime.CompilerServices.MethodImplOptions.NoInlining)>]
let private dropped () = WeakReference(Array.zeroCreate<float> 100_000)

[<Tests>]
let tests =
    testList
        "forecasts"
        [ test "the time left follows the measured pace, and is not told before there is one" {
              let slots = slotsOf [ run 64; run 64 ]
              let headway = Headway slots

              for fraction in [ 0.0; 0.0 ] do
                  headway.Report(slots.[0], fraction)
                  equal None (headway.SecondsLeft 5.0)

              headway.Report(slots.[0], 0.5)
              near 30.0 1e-9 (headway.SecondsLeft 10.0).Value
              headway.Report(slots.[0], infinity)
              headway.Report(slots.[1], 0.0)
              headway.Report(slots.[1], nan)
              near 40.0 1e-9 (headway.SecondsLeft 40.0).Value
              near 0.5 1e-12 headway.Share
          }

          test "what an earlier sitting did counts as done, but not as pace" {
              let slots = slotsOf [ run 64; run 64 ]
              let headway = Headway slots
              headway.Report(slots.[0], infinity)
              [ 0.0; 0.6 ] |> List.iter (fun fraction -> headway.Report(slots.[1], fraction))
              equal None (headway.SecondsLeft 1.0)
              headway.Report(slots.[1], 0.7)
              near 0.85 1e-12 headway.Share
              near 30.0 1e-9 (headway.SecondsLeft 10.0).Value
          }

          test "memory counts the largest jobs that can run together, and is rounded up" {
              let jobs = [ run 64; run 512; run 256 ]
              near (run 256).Bytes 1.0 (Forecast.bytes 2 jobs - Forecast.bytes 1 jobs)
              equal (Forecast.bytes 3 jobs) (Forecast.bytes 64 jobs)
              equal "1.3 GB" (Forecast.gigabytesText 1.201e9)
          }

          test "the keeper collects garbage that outgrows the forecast, and stops with the work" {
              let garbage = dropped ()
              // Any heap has outgrown this forecast.
              MemoryKeeper.during -1e15 (fun () ->
                  Threading.SpinWait.SpinUntil((fun () -> not garbage.IsAlive), 60_000))
              |> holds "It was collected"

              Expect.throwsT<TimeoutException>
                  (fun () -> MemoryKeeper.during 1e9 (fun () -> raise (TimeoutException())))
                  "An error passes through"
          }

          inSandbox "slow: a missing, damaged or unwritable start-up cache changes nothing" (fun box ->
              let runWith cache out =
                  launch
                      box
                      [ "XDG_CACHE_HOME", box.Path cache ]
                      "dotnet"
                      [ tool; "run"; caseFile "short"; "--out"; out ]
                  |> finish
                  |> exitsWith 0
                  |> fun _ -> numbers (box.Results out)

              let first, list = runWith "cache" "first", box.Path "cache/groma/run"
              let bytes = IO.File.ReadAllBytes list
              IO.File.WriteAllBytes(list, bytes.[.. bytes.Length / 2])
              equal first (runWith "cache" "cut")
              equal [| list |] (IO.Directory.GetFiles(box.Path "cache/groma"))
              equal first (runWith "first/results.json" "unwritable"))

          test "a tiny mesh makes its steps dearer, but not its set-up" {
              let seconds n steps =
                  let case = { small with N = n; M = 2; Smoothing = Smoothing.Fejer; Steps = Steps.Count steps }
                  Forecast.seconds (Work.run Solver.builtIn Probe.result case).Jobs.Head

              near 0.1 1e-3 (seconds 3 10)
              near 1.8 1e-9 (seconds 3 2_000_000 - seconds 3 1_000_000)
              near 100.0 1e-9 (seconds 100 2_000_000 - seconds 100 1_000_000)
          }

          test "more threads do not shorten a run that cannot use them" {
              equal (Forecast.duration 2 [ run 64 ]) (Forecast.duration 64 [ run 64 ])
              near (Forecast.seconds (run 64) * 4.0) 1e-9 (Forecast.duration 2 (List.replicate 8 (run 64)))
          } ]
