/// Calls of mock solvers: shell scripts that copy prepared files.
module Groma.Tests.CallTests

open System
open System.Diagnostics
open System.IO
open System.Threading
open Expecto
open Groma.Verification
open Groma.Tests.CallAnswerTests
open Groma.Tests.CallCommandTests

/// The script notes the folder of the call, and has the function `answer OUT`.
let private mock (box: Sandbox) (script: string) =
    let source = Text.commandLine [ answerFile "h5py" ]

    box.Write("mock.sh", $"dirname \"$1\" >folder\nanswer() {{ cp {source} \"$1\"; }}\n{script}\n")
    |> ignore

    SolverCommand.parseIn (box.Path "") "sh mock.sh"

let private answerAll = "while [ $# -gt 0 ]; do answer \"$2\"; shift 2; done"

let private folderOf (box: Sandbox) = box.Read("folder").TrimEnd()

let private calling count command = Call.Make(command, List.replicate count question, CancellationToken.None, ignore)

let private told reply =
    match reply with
    | Reply.Answered answer -> $"answered {Text.list (Seq.map string answer.Steps)}"
    | Reply.Broke cause -> $"broke: {cause}"
    | Reply.NotTried reason -> $"not tried: {reason}"

let private answered = "answered 0, 1, 2, 3"
let private skipped = "not tried: The solver broke on an earlier problem"

let private replies =
    [ for name, script, expected in
          [ "every problem is answered", answerAll, [ answered; answered; answered ]
            "no OUT", "", List.replicate 2 "broke: The solver ended with exit code 0, but wrote no OUT."
            "only the first pair", "answer \"$2\"", [ answered; "loop over all pairs"; "loop over all pairs" ]
            "a bad OUT among good ones", $"echo >\"$2\"; shift 2; {answerAll}", [ "not an HDF5 file"; answered ]
            "an OUT that is a pipe", "mkfifo \"$2\"", [ "broke: The solver's OUT cannot be used" ]
            "a crash", "answer \"$2\"; answer \"$6\"; exit 3", [ answered; "ended with exit code 3."; skipped ]
            "a crash while writing",
            "answer \"$2\"; echo >\"$4\"; exit 1",
            [ answered; "broke: The solver ended"; skipped ]
            "a crash after a bad OUT", "echo >\"$2\"; answer \"$4\"; exit 1", [ "-hdf5. The solver ended"; skipped ]
            "a crash at the end", $"{answerAll}; exit 1", List.replicate 2 "after it had written every OUT"
            "a signal", "kill -KILL $$", [ "broke: The solver ended with exit code 137 (SIGKILL"; skipped ]
            "a closed input", $"cat; {answerAll}", [ answered ]
            "a list of the pairs",
            "sed -n 'n;p' \"$GROMA_PAIRS\" | while read -r f; do answer \"$f\"; done",
            [ answered; answered ]
            "an OUT without end", "dd if=/dev/null of=\"$2\" bs=1048576 seek=300; sleep 600", [ "grew far beyond" ]
            "a folder that the solver removes", "rm -r \"$(cat folder)\"", [ "wrote no OUT" ] ] do
          withShell name (fun box ->
              using (calling expected.Length (mock box script)) (fun call ->
                  expected |> List.iteri (fun index part -> mentions part (told (call.Reply index))))

              equal false (Directory.Exists(folderOf box)))

      withShell "a program that the system cannot start" (fun box ->
          executable box "solver" "exit 0"
          use call = calling 1 (SolverCommand.parseIn (box.Path "") "./solver")
          mentions "broke: The solver could not be started" (told (call.Reply 0)))

      withShell "Octave's silence on a function file in another folder is explained" (fun box ->
          executable box "octave-cli" "#!/bin/sh\n"
          use call = calling 1 (SolverCommand.parseIn (box.Path "") "./octave-cli elsewhere/solver.m")
          mentions "--path FOLDER --eval NAME" (told (call.Reply 0)))

      withShell "progress is the share of the node-steps" (fun box ->
          let shares = ResizeArray()

          use _call =
              Call.Make(mock box "answer \"$2\"", [ question; questionOf 3 9 ], CancellationToken.None, shares.Add)

          equal [ 0.25 ] (List.distinct (List.ofSeq shares)))

      withShell "a full disk is not the solver's fault" (fun box ->
          let command = mock box "echo 'OSError: [Errno 28] No space left on device' >&2; exit 1"
          Expect.throwsT<IOException> (fun () -> calling 1 command |> ignore) "It is a disk error"
          equal false (Directory.Exists(folderOf box)))

      withShell "a batch is split into calls whose command lines fit, and each problem keeps its own answer" (fun box ->
          let command = mock box "echo \"$0 $*\" >>lines; for f; do case $f in *out-1.h5) answer \"$f\";; esac; done"

          for platform, count, limit in [ Text.Posix, 201, 100_000; Text.Windows, 200, 8_191 ] do
              let command = { command with Platform = platform }
              use batch = Batch.Make(command, List.replicate count question, CancellationToken.None)
              let lines, most = File.ReadAllLines(box.Path "lines"), Batch.MostInOneCall command
              File.Delete(box.Path "lines")
              holds "It is split" (lines.Length > 1 && lines |> Array.forall (fun line -> line.Length < limit))

              equal
                  [ for index in 0 .. count - 1 -> index % most = 0 ]
                  [ for call, index in List.choose batch.Place [ 0 .. count - 1 ] -> (call.Reply index).IsAnswered ])

      withShell "a problem with much forcing is left out of a batch" (fun box ->
          let questions = List.map (forced (fun _ _ _ -> 1.0)) [ questionOf 64 64; question ]
          use batch = Batch.Make(mock box answerAll, questions, CancellationToken.None)
          equal [ None; Some 0 ] [ for index in 0..1 -> Option.map snd (batch.Place index) ])

      withShell "a kept folder holds the evidence, and its command line repeats one problem" (fun box ->
          let script = "echo said; echo cried >&2; echo \"$@\" >words; cp \"$GROMA_PAIRS\" list; answer \"$2\"; exit 1"
          let sentence = Words.remedy (using (calling 3 (mock box script)) _.Keep(1))
          let folder = folderOf box
          let kept (name: string) = Path.Combine(folder, name)

          try
              mentions $"kept in {folder}." sentence
              equal [ "said\n"; "cried\n" ] (List.map (kept >> File.ReadAllText) [ "stdout.txt"; "stderr.txt" ])
              mentions $"""sh mock.sh {kept "in-1.h5"} {kept "out-1.h5"}""" (File.ReadAllText(kept "command.txt"))
              holds "IN and OUT stay" (List.forall (kept >> File.Exists) [ "in-3.h5"; "out-1.h5" ])
              let again = sentence.Split("To repeat this problem: ").[1]
              finish (launch box [] "sh" [ "-c"; $"cd / && {again}" ]) |> exitsWith 1 |> ignore

              for name in [ "words"; "list" ] do
                  equal [| kept "in-2.h5"; kept "again-2.h5"; "" |] (box.Read(name).Split [| ' '; '\n' |])
          finally
              Directory.Delete(folder, true)) ]

/// Runs the watch on a solver that only sleeps.
let private watching (box: Sandbox) (patience: float) isAbandoned (onGrowth: string -> unit) =
    let command = mock box "sleep 600"
    use folder = new CallFolder(command, [| question |])
    File.WriteAllText(folder.Output 0, "")
    use solver = new SolverProcess(command, folder.Files, folder.PairsFile)
    let progress _ = onGrowth (folder.Output 0)
    Watchdog.watch solver folder [| question |] (Some patience) isAbandoned CancellationToken.None progress

let private hangs =
    [ withShell "a hang is waited for once" (fun box ->
          let command = { mock box "sleep 600" with Timeout = Some 0.1 }
          use first = calling 2 command
          mentions "broke: The solver was stopped, since no OUT appeared or grew for 0.1 s" (told (first.Reply 0))
          mentions "--timeout SECONDS" (told (first.Reply 0))
          mentions skipped (told (first.Reply 1))
          File.Delete(box.Path "folder")
          use second = calling 1 command
          mentions "not tried: The solver hung" (told (second.Reply 0))
          equal false (box.Has "folder"))

      withShell "a solver whose OUT grows is waited for, until the call is abandoned" (fun box ->
          let growths = ref 0

          let grow (path: string) =
              growths.Value <- growths.Value + 1
              File.AppendAllText(path, "x")

          equal CallEnding.Abandoned (watching box 0.01 (fun () -> growths.Value = 4) grow)
          equal (CallEnding.Hung 0.01) (watching box 0.01 (fun () -> false) ignore))

      test "the default patience grows with the problem" {
          near (60.0 + 100.0 * (0.02 + 2e-4 * 2500.0)) 1e-9 (Watchdog.defaultTimeout (questionOf 50 100))
      } ]

/// Starts an orphan, a process in a session of its own, and one that has no environment but a parent that does.
/// All of them hold the pipes open.
let private brood =
    """
    (sleep 600 & echo $! >>ids)
    (setsid sh -c 'echo $$ >>ids; env -i sh -c "echo \$\$ >>ids; exec sleep 600" & wait' &)
    echo $$ >>ids
    until [ "$(wc -l <ids)" = 4 ]; do sleep 0.01; done
    echo >ready
    """

let private isAlive (id: string) =
    try
        not (File.ReadAllText($"/proc/{id}/stat").Contains ") Z ")
    with :? IOException ->
        false

let private leavesNoProcess name (ending: string) (run: Sandbox -> SolverCommand -> unit) =
    withShell $"no process is left after {name}" (fun box ->
        if not (OperatingSystem.IsLinux()) then skiptest "It needs /proc."
        use bystander = Process.Start("sleep", "600")

        try
            run box (mock box (brood + ending))
            let ids = File.ReadAllLines(box.Path "ids")
            equal 4 ids.Length
            // A process that was killed takes a moment to go.
            holds "All are gone" (SpinWait.SpinUntil((fun () -> not (Array.exists isAlive ids)), 60_000))
            equal false bystander.HasExited
        finally
            bystander.Kill())

let private processes =
    [ for name, ending, expected in [ "an answer", answerAll, answered; "a crash", "exit 1", "broke" ] do
          leavesNoProcess name ending (fun _ command ->
              using (calling 1 command) (fun call -> mentions expected (told (call.Reply 0))))

      leavesNoProcess "a solver is stopped" "sleep 600" (fun box command ->
          use _solver = new SolverProcess(command, [ "in"; "out" ], "")
          holds "It starts" (SpinWait.SpinUntil((fun () -> box.Has "ready"), 60_000)))

      leavesNoProcess "cancellation" "answer \"$2\"; sleep 600" (fun box command ->
          use stop = new CancellationTokenSource()
          let call () = Call.Make(command, [ question ], stop.Token, (fun _ -> stop.Cancel())) |> ignore
          Expect.throwsT<OperationCanceledException> call "It is cancelled"
          equal false (Directory.Exists(folderOf box))) ]

let private lastWords =
    [ withShell "only the end of much output is held" (fun box ->
          use solver = new SolverProcess(mock box "yes | head -c 5000000; echo end", [ "in" ], "")
          equal (Some 0) (solver.Wait(TimeSpan.FromMinutes 5.0))
          let _, printed = solver.Finish()
          equal (65536, "y\nend\n") (printed.Length, printed.Substring(printed.Length - 6)))

      withShell "last words are those of the errors, if there are any" (fun box ->
          for script, expected in
              [ "echo cried >&2; echo said", "Its last words: \"cried\"."
                "echo >&2; echo said", "Its last words: \"said\"."
                "", "It printed nothing." ] do
              equal expected (Words.statement (using (calling 1 (mock box script)) _.LastWords)))

      test "the end of a traceback survives, without control codes" {
          let stack = String.replicate 500 "  File \"a.py\", line 3, in step\r\n    x = f(y)\n        ^^^^\n"
          let error = "\u001b[1;35mValueError\u001b[0m: bad\a\u202E shape " + String('x', 9000)
          let sentence = LastWords.excerpt (stack + error) ""
          mentions "line 3, in step | x = f(y) | ValueError: bad shape xxx" sentence
          equal sentence (Text.oneLine sentence)
          atMost 500.0 (float sentence.Length)
      }

      test "a message above a long stack survives" {
          let sentence = LastWords.excerpt ("ERROR: BoundsError\n" + String.replicate 40 " [1] step\n") ""
          mentions "ERROR: BoundsError | ... | [1] step" sentence
      } ]

[<Tests>]
let tests = testList "call solvers" (replies @ hangs @ processes @ lastWords)
