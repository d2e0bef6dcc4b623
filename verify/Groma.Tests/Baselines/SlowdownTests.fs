/// The flag for a slowdown, on made-up timings.
module Groma.Tests.SlowdownTests

open Expecto
open Groma.Reports
open Groma.Verification

/// Results whose runs each took so many seconds, on a machine of this pace.
let private timed (seconds: float) (before: float, after: float) (cores: float) =
    let results = BaselineTests.accepted.Value
    let pace: Pace = {| SecondsBefore = before; SecondsAfter = after; Cores = cores |}

    { results with
        Runs = [ for run in results.Runs -> { run with Seconds = seconds } ]
        Pace = Some pace }

let private taking (seconds: float) = timed seconds (1e-3, 1e-3) 2.0

let private flagOf (earlier: Judged.Results list) (stored: Judged.Results) =
    Slowdown.flag (Slowdown.timing earlier stored)

let private slowAnd (change: Judged.Results -> Judged.Results) () = change (taking 3.0)

let private innocent: (string * (unit -> Judged.Results)) list =
    [ "a little noise", (fun () -> taking 1.3)
      "a slower machine", (fun () -> timed 3.0 (3e-3, 3e-3) 2.0)
      "a machine that slowed down meanwhile", (fun () -> timed 3.0 (1e-3, 3e-3) 2.0)
      "a somewhat busy machine", (fun () -> timed 1.6 (1e-3, 1e-3) 1.55)
      "a very busy machine", (fun () -> timed 9.0 (1e-3, 1e-3) 0.8)
      "a damaged pace", (fun () -> timed 3.0 (0.0, nan) 2.0)
      "results without a pace", (fun () -> { taking 3.0 with Pace = None })
      "another thread count", slowAnd (fun results -> { results with Judged.Results.Provenance.Threads = 99 })
      "another processor", slowAnd (fun results -> { results with Judged.Results.Provenance.Processor = "other" })
      "fewer studies", slowAnd (Baseline.only "decay")
      "more steps",
      slowAnd (fun results -> { results with Runs = [ for run in results.Runs -> { run with Steps = 999 } ] })
      "unfinished results", slowAnd (fun results -> { results with Complete = false }) ]

[<Tests>]
let tests =
    testList
        "slowdowns"
        [ test "twice the time is flagged, also on a machine that has become faster" {
              mentions "2 times as long" (flagOf [ taking 1.0 ] (taking 2.0)).Value
              mentions "most was lost in 'Linear decay'" (flagOf [ taking 1.0 ] (timed 1.0 (5e-4, 5e-4) 2.0)).Value
          }

          for name, stored in innocent do
              test $"no flag for {name}" { equal None (flagOf [ taking 1.0 ] (stored ())) }

          test "no flag for short work, or after one lucky night" {
              equal None (flagOf [ taking 0.001 ] (taking 0.1))
              equal None (flagOf [ taking 0.5; taking 1.0; taking 1.0 ] (taking 1.0))
          }

          inSandbox "the history and compare show the flag, and nothing fails" (fun box ->
              for day, stored in List.indexed [ taking 1.0; { taking 1.0 with Pace = None }; taking 2.0 ] do
                  let dated = { stored with Judged.Results.Provenance.Started = string day }
                  box.Write($"{day}/results.json", Json.write dated) |> ignore

              ReportFolders.writeHistory (box.Path "") |> ignore
              let page = box.Read "index.html"
              mentions "Slower: the same runs took 2 times" (page.Substring(0, page.IndexOf "</header>"))
              mentions "Slower" (groma box 0 [ "compare"; "0"; "2" ]))

          inSandbox "slow: a run stores its pace, unless it was resumed" (fun box ->
              let paceAfter (words: string list) =
                  groma box 0 ([ "run"; caseFile "short"; "--out" ] @ words) |> ignore
                  (ResultsFile.load (box.Path words.Head)).Pace

              let pace = (paceAfter [ "fresh" ]).Value
              holds "The workload was timed" (pace.SecondsBefore > 0.0 && pace.SecondsAfter > 0.0)
              equal None (paceAfter [ "resumed"; "--resume" ])) ]
