/// Nothing is lost, however a run ends. The processes here are really killed.
module Groma.Tests.DurabilityTests

open System
open System.Diagnostics
open System.IO
open System.Threading
open Expecto
open Groma.Verification

let private long =
    { small with
        N = 40
        Smoothing = Smoothing.Sampled
        End = 150.0
        Steps = Steps.Auto
        Output = Output.Every 100 }

let private runIn (box: Sandbox) case out =
    [ "run"; box.Write("case.toml", CaseFile.write case); "--out"; out; "--checkpoint-every"; "0" ]

/// The shell does the watching, so that a busy test process cannot be late.
let private terminateAtCheckpoint box (child: Process) =
    let script = "while kill -0 $0 && [ ! -f out/.groma/jobs/0.checkpoint ]; do sleep 0.01; done; kill -TERM $0"
    finish (launch box [] "sh" [ "-c"; script; string child.Id ]) |> exitsWith 0 |> ignore

let private contents (box: Sandbox) (folder: string) =
    [ for file in Array.sort (Directory.GetFiles(box.Path folder)) ->
          string (Path.GetFileName file), File.ReadAllBytes file ]

let private sameAs (box: Sandbox) (expected: string) =
    equal (numbers (box.Results expected)) (numbers (box.Results "out"))

    holds
        "The trajectories are equal"
        (File.ReadAllBytes(box.Path $"{expected}/trajectory.h5") = File.ReadAllBytes(box.Path "out/trajectory.h5"))

    holds "The work is cleared away" (not (box.Has "out/.groma"))

let private onUnix name body =
    inSandbox name (fun box -> if OperatingSystem.IsWindows() then skiptest "It needs POSIX signals." else body box)

[<Tests>]
let tests =
    testList
        "durability"
        [ inSandbox "slow: killed at 20 random moments, a run still ends bit for bit the same" (fun box ->
              let clock, random = Stopwatch.StartNew(), Random 20
              groma box 0 (runIn box long "whole") |> ignore
              let duration = clock.Elapsed.TotalMilliseconds
              box.Write("out/notes.txt", "mine") |> ignore
              let mutable kills = 0

              while kills < 20 do
                  let child = start box (runIn box long "out" @ [ "--resume" ])
                  // The clock only spreads the moments over start-up, stepping and publishing; nothing is asserted of it.
                  child.WaitForExit(int (random.NextDouble() * 0.7 * duration)) |> ignore
                  child.Kill()
                  let exited = finish child
                  holds exited.Error (exited.Code <> 1 && exited.Code <> 2)
                  kills <- kills + (if exited.Code = 0 then 0 else 1)

                  if box.Has "out/results.json" && (box.Results "out").Verdict = Verdict.Pass then
                      // It got to its end, so it must be whole; then it starts over.
                      groma box 0 (runIn box long "out" @ [ "--resume" ]) |> ignore
                      sameAs box "whole"
                      (box.Results "out").Files |> List.iter (fun name -> File.Delete(box.Path $"out/{name}"))

              groma box 0 (runIn box long "out" @ [ "--resume" ]) |> ignore
              sameAs box "whole"
              equal "mine" (box.Read "out/notes.txt"))

          onUnix "slow: SIGTERM stops in good order; the folder is no pass, and resumes only the same case" (fun box ->
              groma box 0 (runIn box long "whole") |> ignore
              groma box 0 (runIn box small "out") |> ignore
              let child = start box (runIn box long "out")
              terminateAtCheckpoint box child
              mentions "--resume" (finish child |> exitsWith 130).Error
              equal (Verdict.Inconclusive, false) ((box.Results "out").Verdict, (box.Results "out").Complete)

              holds
                  "The earlier pass is set aside"
                  (not (box.Has "out/index.html") && box.Has "out/.groma/previous/index.html")

              mentions "another case" (groma box 2 (runIn box { long with L = 1.5 } "out" @ [ "--resume" ]))

              let manifest = box.Read "out/.groma/results.json"
              box.Write("out/.groma/results.json", manifest.Replace(Machine.build (), "0123")) |> ignore
              mentions "another build" (groma box 2 (runIn box long "out" @ [ "--resume" ]))
              box.Write("out/.groma/results.json", manifest) |> ignore

              groma box 0 (runIn box long "out" @ [ "--resume" ]) |> ignore
              sameAs box "whole")

          onUnix
              "slow: a checkpoint goes on under other vectors, a damaged one starts again, and both say so"
              (fun box ->
                  let case = { long with N = 72; M = 72; End = 15.0 }
                  groma box 0 (runIn box case "whole") |> ignore

                  let resumed environment (tamper: string -> unit) =
                      let child = start box (runIn box case "out")
                      terminateAtCheckpoint box child
                      finish child |> exitsWith 130 |> ignore
                      tamper (box.Path "out/.groma/jobs/0.checkpoint")

                      (finish (launch box environment "dotnet" (tool :: runIn box case "out" @ [ "--resume" ]))
                       |> exitsWith 0)
                          .Out

                  mentions "other vectors" (resumed [ "DOTNET_EnableHWIntrinsic", "0" ] ignore)
                  let whole, again = (box.Results "whole").Runs.Head, (box.Results "out").Runs.Head
                  Floats.distance whole.Fingerprint again.Fingerprint |> atMost whole.Uncertainty
                  mentions "started again" (resumed [] (fun path -> File.WriteAllText(path, "damaged")))
                  equal whole.Fingerprint (box.Results "out").Runs.Head.Fingerprint)

          inSandbox "slow: running out of memory exits 2 with the need" (fun box ->
              let case = { long with N = 2048; End = 1e-4; Steps = Steps.Count 1 }

              // The first is met while the case is validated, the second while it runs.
              for limit in [ "0x4000000"; "0x14000000" ] do
                  (finish (launch box [ "DOTNET_GCHeapHardLimit", limit ] "dotnet" (tool :: runIn box case "out"))
                   |> exitsWith 2)
                      .Error
                  |> mentions "needs about")

          inSandbox "resuming skips finished jobs" (fun box ->
              let ran = Collections.Concurrent.ConcurrentBag<string>()

              let attempt failing =
                  let job name cost =
                      Job.computing name cost (fun _ ->
                          ran.Add name
                          if name = failing then raise (IOException "full") else JobOutput.Empty)

                  Scheduler.slots [ Study.ofJob (job "first" 2.0); Study.ofJob (job "second" 1.0) ]
                  |> Scheduler.run
                      1
                      (fun slot -> { Context.Plain with Scratch = Some(box.Path slot.Job.Name) })
                      CancellationToken.None

              Expect.throwsT<IOException> (fun () -> attempt "second" |> ignore) "The first attempt stops"
              equal 2 (attempt "").Count
              equal [ "first"; "second"; "second" ] (List.sort (List.ofSeq ran)))

          inSandbox "a second run in the same folder is refused and spares the first" (fun box ->
              groma box 0 (runIn box small "out") |> ignore
              let before = contents box "out"
              use _held = new OutputFolder(box.Path "out")
              mentions "another run is using this folder" (groma box 2 (runIn box small "out"))
              holds "Nothing changed" (before = contents box "out"))

          onUnix "a write that runs out of room is a clear error and spares the earlier results" (fun box ->
              groma box 0 (runIn box small "out") |> ignore
              let before = contents box "out"
              // A limit on file size stands in for a full disk; the runtime's own code mapping would hit it too.
              [ "-c"; "trap '' XFSZ; ulimit -f 2000; exec dotnet \"$@\""; "sh"; tool ]
              @ runIn box { small with L = 2.0 } "out"
              |> launch box [ "DOTNET_EnableWriteXorExecute", "0" ] "sh"
              |> finish
              |> exitsWith 2
              |> _.Error
              |> mentions "cannot write the output"

              holds "Nothing changed" (before = contents box "out"))

          inSandbox "a file that cannot be moved, as one open in Excel, leaves the earlier report in place" (fun box ->
              groma box 0 (runIn box small "out") |> ignore
              let before, earlier = contents box "out", box.Results "out"

              for name in earlier.Files do
                  let rename (source: string) (target: string) =
                      let isOpen = source = Path.Combine(box.Path "out", name)
                      Storage.move source (if isOpen then box.Path "out/.groma" else target)

                  // fsharplint:disable-next-line RedundantNewKeyword
                  using (new OutputFolder(box.Path "out", rename)) (fun folder ->
                      Expect.throwsC (fun () -> folder.Begin(earlier, [], false)) (_.Message >> mentions name))

                  holds $"Nothing changed for {name}" (before = contents box "out" && not (box.Has "out/.groma")))

          inSandbox "a folder that cannot be made is a clear error" (fun box ->
              mentions "cannot write the output" (groma box 2 (runIn box small "case.toml/out")))

          inSandbox "a file that Groma did not write is never replaced" (fun box ->
              for name in [ "index.html"; "results.json"; "trajectory.h5" ] do
                  box.Write($"in {name}/{name}", "mine") |> ignore
                  mentions "replace" (groma box 2 (runIn box small $"in {name}"))
                  equal [ name, "mine"B ] (contents box $"in {name}"))

          inSandbox "a very long run says what it will cost before it starts" (fun box ->
              use child =
                  start box (runIn box { long with Steps = Steps.Count 1_000_000_000; Output = Output.Times [] } "out")

              let first = string (child.StandardError.ReadLine())
              child.Kill()
              child.WaitForExit()
              mentions "This will cost 1.6e12 node-steps" first
              mentions "and at most 0." first) ]
