/// The command as a user runs it.
module Groma.Tests.CommandTests

open System.CommandLine
open System.IO
open Expecto
open Groma.Verification

let private definitions = List.ofSeq (Groma.Cli.Program.root ()).Subcommands

let private misuses =
    [ [ "verfy" ], "Did you mean 'verify'?"
      [ "verify"; "--suite"; "slow" ], "--suite must be quick or nightly"
      [ "verify"; "--shard"; "3/2" ], "1 ≤ I ≤ K"
      [ "run"; "none.toml" ], "none.toml: no such file"
      [ "run"; caseFile "short"; "--thread"; "2" ], "Did you mean '--threads'?"
      [ "run"; caseFile "short"; "--threads"; "0" ], "--threads must be"
      [ "sweep"; caseFile "short" ], "needs --N, --M, --steps or --vary"
      [ "sweep"; caseFile "short"; "--N"; "16,32"; "--M"; "4" ], "all of one length"
      [ "sweep"; caseFile "short"; "--N"; "16,16,32" ], "levels that all differ"
      [ "sweep"; caseFile "short"; "--M"; "8,16,32" ], "M = 32 is above N = 16"
      [ "script"; "none.fsx" ], "no such file"
      [ "report"; "none" ], "no such folder"
      [ "verify"; "--foo" ], "'--foo' is not expected here. See --help."
      [ "init"; "-x" ], "'-x' is not expected here"
      [ "faults"; "--out"; "--fast" ], "'--fast' is not expected here" ]

/// Options that do not go together.
let private clashes =
    let short = caseFile "short"

    [ [ "sweep"; short; "--N"; "16,32,64"; "--within"; "0.1" ], "--within needs --expect or --at-least"
      [ "sweep"; short; "--N"; "16,32,64"; "--expect"; "exact"; "--within"; "0.1" ], "no use with --expect exact"
      [ "sweep"; short; "--vary"; "end=a,b" ], "must list numbers"
      [ "run"; short; "--checks"; "none"; "--demand"; "energy" ], "--demand has no use with --checks none"
      [ "run"; short; "--timeout"; "5" ], "need --solver COMMAND"
      [ "run"; short; "--solver"; "true"; "--scheme"; "other"; "--tolerance"; "1e-9" ], "--scheme other does not have"
      [ "audit"; fixture "trajectories/right.h5"; "--stress"; "t"; "--case"; short ], "either --stress or --case"
      [ "search"; "--check"; "energy"; "--claim"; "t >= 0" ], "either --check or --claim"
      [ "verify"; "--list"; "--shard"; "1/2" ], "Leave out --shard"
      [ "compare"; "a.h5"; "b.h5"; "--all" ], "no use where only fields are compared" ]

[<Tests>]
let clashTests =
    inSandbox "slow: options that do not go together exit 2 with the cause" (fun box ->
        for words, cause in clashes do
            mentions cause (groma box 2 words))

[<Tests>]
let terminalTests =
    inSandbox "slow: on a terminal the jobs get bars, and the verdict follows" (fun box ->
        let onTerminal = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))"

        let words =
            [ "-c"
              onTerminal
              "dotnet"
              tool
              "sweep"
              caseFile "short"
              "--N"
              "16,32,64,128"
              "--out"
              "out" ]

        let shown = (finish (launch box [ "TERM", "xterm"; "CI", "" ] "python3" words) |> exitsWith 0).Out
        mentions "All 4 jobs" shown
        mentions "PASS: 1 of 1 study" shown)

[<Tests>]
let fieldTests =
    inSandbox "slow: compare passes and fails two trajectories by their distance" (fun box ->
        for folder, n in [ "coarse", 16; "fine", 32 ] do
            groma box 0 [ "run"; caseFile "short"; "--set"; $"N={n}"; "--out"; folder ] |> ignore

        let compare code words = groma box code ("compare" :: words @ [ "--out"; "page" ])
        mentions "PASS" (compare 0 [ "coarse/trajectory.h5"; "coarse" ])
        mentions "FAIL" (compare 1 [ "coarse/trajectory.h5"; "fine" ])
        mentions "0.1 is allowed" (compare 0 [ "coarse"; "fine"; "--within"; "0.1" ])
        mentions "FAIL" (compare 1 [ "coarse"; "fine"; "--within"; "1e-6" ])
        mentions "FAIL" (box.Read "page/index.html"))

/// The names that a command needs before its options.
let private namesFor (command: Command) =
    [ for argument in command.Arguments do
          if argument <> Groma.Sessions.Options.forwarded then "name" ]

let private storedTimes (box: Sandbox) case =
    groma box 0 [ "run"; box.Write("case.toml", CaseFile.write case); "--out"; "out" ] |> ignore
    using (Trajectory.read (box.Path "out/trajectory.h5")) _.Times

[<Tests>]
let tests =
    testList
        "commands"
        [ inSandbox "slow: every command has help with an example" (fun box ->
              let overview = groma box 0 [ "--help" ]

              for name in definitions |> List.map _.Name do
                  mentions $"\n  {name} " overview
                  mentions $"Example:\n  groma {name}" (groma box 0 [ name; "--help" ]))

          for words, message in misuses do
              inSandbox $"misuse is refused in one line: {message.Replace('.', ' ')}" (fun box ->
                  let error = groma box 2 words
                  mentions message error
                  equal 1 (error.Trim().Split '\n').Length
                  holds "Nothing was written" (not (box.Has "reports")))

          for definition in definitions do
              let command = definition.Name

              inSandbox $"{command} refuses an unknown option, even in the place of a name" (fun box ->
                  let names = namesFor definition

                  // What follows a script's name is the script's to refuse.
                  let places =
                      [ "--bogus" :: List.skip (min 1 names.Length) names
                        if command <> "script" then names @ [ "--bogus" ] ]

                  for words in List.distinct places do
                      equal
                          "groma: '--bogus' is not expected here. See --help."
                          ((groma box 2 (command :: words)).Trim())

                  equal [||] (Directory.GetFileSystemEntries(box.Path "")))

          inSandbox "a name may start with a dash after two dashes, or if it exists" (fun box ->
              groma box 0 [ "init"; "--"; "--foo" ] |> ignore
              mentions "exists already" (groma box 2 [ "init"; "--foo" ]))

          inSandbox "init points groma.fsx to the tool, and never replaces one" (fun box ->
              box.Write("groma.fsx", "// mine") |> ignore
              groma box 0 [ "init" ] |> ignore
              mentions "exists already" (groma box 2 [ "init"; "--references" ])
              equal "// mine" (box.Read "groma.fsx")
              File.Delete(box.Path "groma.fsx")
              groma box 0 [ "init"; "--references" ] |> ignore
              mentions "Groma.Cli" (box.Read "groma.fsx")
              mentions """#I "C:\\a \"b\"\u000a/""" (Groma.Cli.Starter.references "C:\\a \"b\"\n/"))

          inSandbox "the starter case runs, in any locale, and its report renders again" (fun box ->
              groma box 0 [ "init" ] |> ignore
              mentions "exists already" (groma box 2 [ "init" ])
              let plain = groma box 0 [ "run"; "case.toml"; "--out"; "out" ]
              let first = box.Results "out"
              let german = [ "LC_ALL", "de_DE.UTF-8"; "LANG", "de_DE.UTF-8" ]
              equal plain (finish (launch box german "dotnet" [ tool; "run"; "case.toml"; "--out"; "out" ])).Out
              equal (numbers first) (numbers (box.Results "out"))
              let page = box.Read "out/index.html"
              File.Delete(box.Path "out/index.html")
              groma box 0 [ "report"; "out" ] |> ignore
              equal page (box.Read "out/index.html")

              Directory.GetFileSystemEntries(box.Path "out")
              |> Array.map (Path.GetFileName >> string)
              |> Array.sort
              |> equal
                  [| "figures"
                     "index.html"
                     "junit.xml"
                     "results.json"
                     "series.csv"
                     "summary.md"
                     "trajectory.h5" |])

          inSandbox "Table 1 as printed exits 1 with a report that says why" (fun box ->
              mentions "steps would do" (groma box 1 [ "run"; caseFile "table-1-as-printed"; "--out"; "out" ])
              mentions "hypotheses at step 24" (box.Read "out/index.html")
              groma box 1 [ "report"; "out" ] |> ignore)

          inSandbox "with no checks a run says that it checked nothing" (fun box ->
              mentions "Nothing was checked" (groma box 0 [ "run"; caseFile "short"; "--checks"; "none" ])
              mentions "diverged" (groma box 1 [ "run"; caseFile "table-1-as-printed"; "--checks"; "none" ]))

          inSandbox "slow: the trajectory keeps the frames asked for, and the first and last" (fun box ->
              allNear [ 0.0; 0.25; 0.5; 0.6 ] 1e-15 (storedTimes box { small with Output = Output.Every 5 })

              equal
                  [| 0.0; 0.123; 0.6 |]
                  (storedTimes box { small with Output = Output.Times [ 0.123 ]; Steps = Steps.Auto })

              allNear [ 0.0; 0.1; 0.6 ] 1e-15 (storedTimes box { small with Output = Output.Times [ 0.123 ] })
              mentions "0.123 is not on a step" (box.Results "out").Runs.Head.Notes.Head)

          inSandbox "lists of one length are swept together" (fun box ->
              groma box 0 [ "sweep"; caseFile "short"; "--N"; "64,16,32"; "--M"; "16,4,8"; "--out"; "out" ]
              |> ignore

              equal [ 16, 4; 32, 8; 64, 16 ] [ for run in (box.Results "out").Runs -> run.Case.N, run.Case.M ])

          inSandbox "a sweep exports its table, and a missed order exits 1" (fun box ->
              let sweep code order =
                  groma
                      box
                      code
                      [ "sweep"; caseFile "short"; "--steps"; "32,64,128"; "--expect"; order; "--out"; "out" ]

              mentions "not within" (sweep 1 "2")
              sweep 0 "1" |> ignore

              equal
                  [| ".csv"; ".md"; ".tex" |]
                  (Directory.GetFiles(box.Path "out/tables") |> Array.map (Path.GetExtension >> string) |> Array.sort))

          inSandbox "slow: a script's failure exits 1, and its bad input or bad code exits 2" (fun box ->
              let script code (last: string) =
                  groma
                      box
                      code
                      [ "script"; box.Write("my study.fsx", "open Groma.Verification\nopen Groma.Reports\n" + last) ]

              let running (studies: string) = $"[ {studies} ] |> Script.run fsi.CommandLineArgs \"Mine\" |> exit"
              let never = "Check.create \"never\" \"\" (fun _ -> [ Comparison.atMost \"\" 1.0 0.0 0.0 ])"
              mentions "never (step 0)" (script 1 (running $"Study.ofCase [ {never} ] Cases.blank"))
              mentions "ran nothing" (script 2 $"let study = Study.ofCase [ {never} ] Cases.blank")
              mentions "M = 99 is above N" (script 2 (running "Study.ofCase [] { Cases.blank with M = 99 }"))
              mentions "error FS0039" (script 2 "nonsense")) ]
