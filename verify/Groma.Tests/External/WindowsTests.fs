/// The rules of Windows, tried on any system.
module Groma.Tests.WindowsTests

open System.IO
open Expecto
open Groma.Verification
open Groma.Tests.CallAnswerTests
open Groma.Tests.CallCommandTests

let private parsed (box: Sandbox) (text: string) = SolverCommand.parseOn Text.Windows (box.Path "") text

[<Tests>]
let tests =
    testList
        "calls on Windows"
        [ test "a backslash escapes nothing" {
              for text, expected in
                  [ @"matlab -sd C:\work\ -batch solver", [ "matlab"; "-sd"; @"C:\work\"; "-batch"; "solver" ]
                    """a "C:\my work\" C:\(old)\$x\#1""", [ "a"; @"C:\my work\"; @"C:\(old)\$x\#1" ]
                    // As Python's shlex.join writes it.
                    """'C:\O'"'"'Neil\python.exe' a.py""", [ @"C:\O'Neil\python.exe"; "a.py" ] ] do
                  equal (Some expected) (ShellWords.split Text.Windows text)

              equal None (ShellWords.split Text.Windows "a 'b''")
          }

          test "a printed command has the quotes of cmd and PowerShell" {
              for word, expected in
                  [ @"C:\work\a.toml", @"C:\work\a.toml"
                    "--out", "--out"
                    "8,16", "\"8,16\""
                    "-a.b", "\"-a.b\""
                    "a&b", "\"a&b\""
                    @"C:\my work\", "\"C:\\my work\\\\\""
                    "say \"so\"", "\"say \"\"so\"\"\""
                    "it's $(x)", "'it''s $(x)'"
                    ShellWords.join Text.Windows [ "python"; @"my work\a.py" ], "\"python 'my work\\a.py'\"" ] do
                  equal expected (Text.commandLineOn Text.Windows [ word ])
          }

          withShell "a program is found by its ending, and has the name that it has on Linux" (fun box ->
              for name in [ "solver"; "solver.exe"; "script.py" ] do
                  executable box name ""

              let command = parsed box "./solver"
              equal (box.Path "solver.exe", "solver") (command.Program, command.Name)
              mentions "Name an .exe" (refusal (fun () -> parsed box "./script.py"))
              mentions "before you start Groma" (refusal (fun () -> parsed box "X=1 solver")))

          inSandbox "the installation around python.exe is no part of a solver" (fun box ->
              let identity program =
                  SolverIdentity.compute (fun _ -> None) (box.Path "work") (box.Write(program, "")) []

              let programs = [ "Python313/python.exe"; "Python313/solver.exe" ]
              let before = List.map identity programs
              box.Write("Python313/Lib/os.py", "changed") |> ignore
              equal [ true; false ] (List.map2 (=) before (List.map identity programs)))

          inSandbox "a kept problem is repeated by a batch file" (fun box ->
              box.Write("100% é.exe", "") |> ignore
              use folder = new CallFolder(parsed box "'./100% é'", [| question |])

              try
                  let batch = Path.Combine(folder.Path, "pair-1.cmd")
                  equal (Text.commandLineOn Text.Windows [ "cmd"; "/c"; "call"; batch ]) (folder.Keep(0, "", ""))

                  for part in [ "@chcp 65001"; "@set \"GROMA_PAIRS="; "100%% é.exe\" \""; "again-1.h5\"\r\n" ] do
                      mentions part (File.ReadAllText batch)
              finally
                  Directory.Delete(folder.Path, true))

          inSandbox "a crash is named by its status, and no exit code is a signal" (fun box ->
              box.Write("solver.exe", "") |> ignore

              for code, part in [ 0xC0000135, "(a DLL was not found)."; 137, "code 137." ] do
                  match Blame.replies (parsed box "./solver") (CallEnding.Exited code) [| None |] with
                  | [| Reply.Broke cause |] -> mentions part cause
                  | _ -> failtest "It did not break.") ]
