/// What makes a script's verdict trustworthy. Here this assembly stands for the script; tools/check-scripts.sh runs real ones.
module Groma.Tests.ScriptTests

open System
open System.Collections.Generic
open System.IO
open System.Reflection
open Expecto
open Groma.Cli
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let private isOwn (assembly: Assembly) = assembly = Assembly.GetExecutingAssembly()

let private below (limit: unit -> float) =
    [ Study.ofCase
          [ Check.create "limit" "1 ≤ limit." (fun _ -> [ Comparison.atMost "1 ≤ limit" 1.0 (limit ()) 0.0 ]) ]
          small ]

/// Each stands for the top-level code of a script, and is only read.
type private Scripts =
    static member Run() = Script.run [||] "" []
    static member Drops() = Scripts.Run() |> ignore

    static member PassesOn() : unit =
        Scripts.Drops()
        exit (Scripts.Run())

    static member MayExit() = if Scripts.Run() = 2 then exit 2
    static member Asserts() : unit = exit (if Scripts.Run() = 1 && Scripts.Run() = 0 then 0 else 1)
    static member Computes() : unit = exit (Scripts.Run() - 1)
    static member Tests() : unit = exit (runTestsWithCLIArgs [] [||] (testCase "" Scripts.Drops))
    static member Describes() = printfn "%A" (Sweep.over Parameter.N [ 4; 8 ] Cases.blank |> Sweep.toStudy)
    static member DescribesTests() = testCase "" (fun () -> Expect.equal 1 2 "")
    static member ExitsZero() : unit = exit 0
    static member Checks() = List.map (fun case -> Ran.check [] case) [ Cases.blank ]
    static member Expects() = Expect.equal 1 2 ""
    static member Judges() : unit = exit (if Math.Sin(float Environment.ProcessId) > 0.0 then 1 else 0)

let private endings =
    [ "Drops", [ 0 ], None
      "Drops", [ 1 ], Some 1
      "Drops", [ 2; 1 ], Some 2
      "Drops", [ 130 ], Some 130
      "PassesOn", [ 1; 0 ], Some 1
      "MayExit", [ 1 ], Some 1
      "Asserts", [ 1; 0 ], None
      "Computes", [ 1 ], None
      "Tests", [ 1; 0 ], None
      "MayExit", [], Some 2
      "Describes", [], Some 2
      "DescribesTests", [], Some 2
      "ExitsZero", [], Some 2
      "Checks", [], None
      "Expects", [], None
      "Tests", [], None
      "Judges", [], None ]

let mutable private topLevelLimit = 0.0

let private scriptHash (value: obj) = ScriptHash.compute isOwn [] value

/// Equal inputs must give one hash, and different ones another.
let private follows (make: float -> obj) =
    equal (scriptHash (make 1.0)) (scriptHash (make 1.0))
    Expect.notEqual (scriptHash (make 1.0)) (scriptHash (make (Math.BitIncrement 1.0))) "The change must show"

let private holders: (string * (float -> obj)) list =
    [ "a captured number", fun x -> below (fun () -> x)
      "a function in a case", fun x -> Study.ofCase [] { small with Stress = Stress.Function(fun t -> x * t) }
      "a formula", fun x -> Study.ofCase [] { small with Stress = Stress.Formula(Text.exact x) }
      "a delegate", fun x -> Func<float>(fun () -> x) :> obj
      "a dictionary", fun x -> Dictionary(dict [ "limit", x ])
      "a matrix", fun x -> array2D [ [ 0.0; x ] ]
      "the end of a long list", fun x -> List.replicate 100_000 0.0 @ [ x ]
      "a constant in code", fun x -> if x = 1.0 then below (fun () -> 2.0) else below (fun () -> 3.0)
      "a top-level value",
      fun x ->
          topLevelLimit <- x
          below (fun () -> topLevelLimit) ]

/// Leaves the folder as if a run had been stopped after its job, with a marked result that shows when it is reused.
let private interrupt (box: Sandbox) =
    let results = box.Results "out"
    box.Write("out/.groma/results.json", Json.write results) |> ignore

    JobStore.save
        (box.Path "out/.groma/jobs/0")
        { JobOutput.Empty with Runs = [ { results.Runs.Head with Summary = "Reused." } ] }

[<Tests>]
let tests =
    testList
        "scripts"
        [ for name, codes, expected in endings do
              test $"the exit code of a script that {name}, after {codes}" {
                  let code = typeof<Scripts>.GetMethod(name, Bytecode.declared ||| BindingFlags.Static)
                  equal expected (ScriptExit.correction isOwn [ nonNull code ] codes |> Option.map fst)
              }

          for name, make in holders do
              test $"a hash follows {name}" { follows make }

          test "the built-in suite has one hash for each seed" {
              follows (fun x -> Suites.nightly (if x = 1.0 then 1UL else 2UL))
          }

          inSandbox "a hash follows a file that a check names" (fun box ->
              let studies = below (fun () -> float (File.ReadAllText "limit.txt"))

              let after (text: string) =
                  box.Write("limit.txt", text) |> ignore
                  ScriptHash.compute isOwn [ box.Path "" ] studies

              equal (after "2") (after "2")
              Expect.notEqual (after "2") (after "0") "The change must show")

          for name, start in
              [ "run", (fun arguments studies -> Script.run arguments "Mine" studies)
                "runSeeded", (fun arguments studies -> Script.runSeeded arguments "Mine" (fun _ -> studies)) ] do
              inSandbox $"{name} resumes only an interrupted run of the same studies" (fun box ->
                  let resume = start [| "mine.fsx"; "--out"; box.Path "out"; "--resume"; "--seed"; "1" |]
                  let limited (x: float) = below (fun () -> x)
                  equal 0 (resume (limited 2.0))
                  interrupt box
                  equal 0 (resume (limited 2.0))
                  equal "Reused." (box.Results "out").Summary
                  equal 0 (resume (limited 2.0))
                  omits "Reused." (box.Results "out").Summary
                  interrupt box
                  equal 1 (resume (limited 0.0)))

          inSandbox "shards merge under their own seed, and only for the same studies" (fun box ->
              let start (limit: float) (title: string) (words: string list) =
                  Script.runSeeded (Array.ofList ("mine.fsx" :: words)) title (fun seed ->
                      below (fun () -> limit) @ [ Studies.properties seed 3 ])

              let shard (limit: float) (part: string) (out: string) =
                  equal 0 (start limit "Mine" [ "--seed"; "7"; "--shard"; part; "--out"; box.Path out ])

              let merge (limit: float) (title: string) (folders: string list) =
                  start limit title ("--merge" :: List.map box.Path folders @ [ "--out"; box.Path "merged" ])

              equal 0 (start 2.0 "Mine" [ "--seed"; "7"; "--out"; box.Path "single" ])
              shard 2.0 "1/2" "1"
              shard 2.0 "2/2" "2"
              shard 3.0 "2/2" "other"

              for folders in [ [ "1" ]; [ "1"; "2"; "2" ]; [ "1"; "other" ] ] do
                  equal 2 (merge 2.0 "Mine" folders)

              equal 2 (merge 3.0 "Mine" [ "1"; "2" ])
              equal 2 (merge 2.0 "Another" [ "1"; "2" ])
              mentions "a program that groma cannot start" (groma box 2 [ "merge"; "1"; "2" ])
              holds "Nothing was merged" (not (box.Has "merged"))
              equal 0 (merge 2.0 "Mine" [ "2"; "1" ])
              equal (numbers (box.Results "single")) (numbers (box.Results "merged")))

          inSandbox "slow: a script that exits 0 without merging is no pass, whatever its folder holds" (fun box ->
              equal 0 (Script.run [| "mine.fsx"; "--out"; box.Path "out" |] "Mine" (below (fun () -> 2.0)))
              let path = box.Write("deaf.fsx", "open Groma.Verification\nRun.check [] Cases.blank |> ignore")

              let recipe: ScriptRecipe =
                  {| Title = "Mine"
                     Path = path
                     TextHash = ScriptRecipe.textHash path
                     IsUnderFsi = false
                     WorkingFolder = box.Path ""
                     OwnArguments = []
                     Seed = None
                     CodeHash = "" |}

              let options: SessionOptions =
                  { Out = Some(box.Path "out")
                    Threads = 1
                    Resume = false
                    Shard = None
                    CheckpointSeconds = 5.0 }

              mentions "merged nothing" (refusal (fun () -> ScriptMerge.run options [ "1" ] recipe)))

          test "a script's own arguments are told from Groma's" {
              "fsi.dll --utf8output s.fsx -- --level 2 --threads 2 --resume fine --shard=1/2 --out a".Split ' '
              |> List.ofArray
              |> ScriptSession.ownArguments "s.fsx"
              |> equal [ "--level"; "2"; "fine" ]
          }

          test "of the compiler's messages, a refusal is cut to one line, and a warning is no bad input" {
              let after (said: string list) =
                  use target = new StringWriter(NewLine = "\n")
                  use messages = new Interpreter.Messages(target)
                  said |> List.iter messages.Write
                  string target, messages.SawBadInput

              for message, isBad in
                  [ "s.fsx(1,1): warning FS0020: Unused.", false
                    "System.Exception: No.\n   at f()", false
                    "s.fsx(1,1): error FS0039: Unknown.", true ] do
                  equal (message, isBad) (after [ message ])

              after [ "Groma.Verification.InputException: No.\r\n   at f()"; "\n"; "Stopped due to error" ]
              |> equal ("groma: No.\n", true)
          }

          inSandbox "a watch follows what a script loads and names, but not what it writes again" (fun box ->
              let script =
                  box.Write(
                      "a/study.fsx",
                      """#load "parts/one.fsx"; $"{__SOURCE_DIRECTORY__}/case.toml"; "python3 own.py"; "out.csv" """
                  )

              box.Write("a/parts/one.fsx", """#load "../study.fsx" "two.fs" """) |> ignore
              box.Write("a/case.toml", "N = 8") |> ignore

              let saves = ref 0

              let notices (name: string) (text: string) =
                  let hasChanged = Watch.changeOf (ScriptSources.sources script)
                  holds "Nothing has changed yet" (not (hasChanged ()))

                  File.SetLastWriteTimeUtc(
                      box.Write($"a/{name}", text),
                      DateTime.UnixEpoch.AddDays(float (Threading.Interlocked.Increment &saves.contents))
                  )

                  hasChanged ()

              equal [ false; false ] [ notices "case.toml" "N = 8"; notices "out.csv" "1" ]

              for name, text in [ "case.toml", "N = 9"; "own.py", "pass"; "parts/two.fs", ""; "parts/two.fs", "" ] do
                  holds $"{name} was saved" (notices name text)

              for name, counts in
                  [ "module.py", true; "parts/data.npy", true; "run.log", false; ".study.fsx.swp", false ] do
                  let hasChanged = Watch.changeBeside (ScriptSources.sources script)
                  box.Write($"a/{name}", "") |> ignore
                  equal (name, counts) (name, hasChanged ())) ]
