/// A solver's command: its words, its name and its identity.
module Groma.Tests.CallCommandTests

open System
open System.IO
open Expecto
open FsCheck
open FsCheck.FSharp
open Groma.Verification

let internal withShell (name: string) (body: Sandbox -> unit) : Test =
    inSandbox name (fun box ->
        if OperatingSystem.IsWindows() then skiptest "It needs /bin/sh."
        body box)

let internal executable (box: Sandbox) (name: string) (text: string) : unit =
    File.SetUnixFileMode(box.Write(name, text), UnixFileMode.UserRead ||| UnixFileMode.UserExecute)

let private words =
    [ for text, expected in
          [ " python3\t-u  a.py\n", [ "python3"; "-u"; "a.py" ]
            """a 'b c' "d e"f'' '' g\ h""", [ "a"; "b c"; "d ef"; ""; "g h" ]
            """ "it's \"so\"" '\' \' """, [ "it's \"so\""; @"\"; "'" ]
            """$HOME ~ *.py "\$x" a|b >c #d""", [ "$HOME"; "~"; "*.py"; "$x"; "a|b"; ">c"; "#d" ]
            """C:\new\x.exe "C:\Program Files\y" \\host\z""", [ @"C:\new\x.exe"; @"C:\Program Files\y"; @"\\host\z" ] ] do
          test $"the words of {Text.slug text}" { equal (Some expected) (ShellWords.split Text.Posix text) }

      test "an open quote has no words" {
          for text in [ "a 'b"; "a \"b"; "a \"b\\\""; "'a' '" ] do
              equal None (ShellWords.split Text.Posix text)
      }

      test "splitting undoes quoting" {
          let word = Gen.elements "ab/.=- \t\r\n'\"\\$`#é" |> Gen.arrayOf |> Gen.map String
          let lines = Gen.listOf word |> Gen.scaleSize (fun size -> size % 8)

          for platform in [ Text.Posix; Text.Windows ] do
              Check.One(
                  Config.QuickThrowOnFailure.WithReplay(1UL, 3UL).WithMaxTest(2000).WithQuietOnSuccess true,
                  Prop.forAll (Arb.fromGen lines) (fun words ->
                      ShellWords.split platform (ShellWords.join platform words) = Some words)
              )
      } ]

let private parsing =
    [ withShell "a command that cannot start is refused" (fun box ->
          box.Write("plain.py", "") |> ignore

          for text, cause in
              [ " ", "is empty"
                "'' a", "is empty"
                "sh 'a", "not closed"
                "groma-no-such-program a", "not found on the PATH"
                "./absent", "was not found."
                "/tmp", "was not found."
                "./plain.py", "is not executable"
                "plain.py", "put ./ before its name"
                "THREADS=1 sh", "start with 'env'"
                "~/solver", "not expanded" ] do
              mentions cause (refusal (fun () -> SolverCommand.parseIn (box.Path "") text)))

      withShell "the name is that of the script" (fun box ->
          executable box "x/solver.py" ""
          box.Write("case.toml", "") |> ignore

          for text, name in
              [ "sh -u case.toml x/solver.py", "solver.py"
                "x/solver.py case.toml", "solver.py"
                "sh -m mine.solver", "mine.solver"
                "/bin/sh -c 'a b'", "sh" ] do
              equal name (SolverCommand.parseIn (box.Path "") text).Name)

      withShell "MATLAB and Octave get no files after code" (fun box ->
          for text, expected in
              [ "env /opt/bin/matlab -batch solver", false
                "env octave-cli --eval solver", false
                "env octave-cli solver.m", true
                "env mine -batch", true ] do
              let arguments = SolverCommand.arguments (SolverCommand.parseIn (box.Path "") text) [ "IN" ]
              equal expected (List.contains "IN" arguments)) ]

/// A solver in the folder code, started from the folder work, under a root of any name.
let private identityUnder (box: Sandbox) (root: string) =
    let at (name: string) = box.Path $"{root}/{name}"

    for name in
        [ "bin/python"
          "code/solver.py"
          "settings/a.toml"
          "work/notes.txt"
          "extra/a.txt"
          "added/a.txt" ] do
        if not (File.Exists(at name)) then Storage.writeText (at name) name

    let variable name = if name = "PYTHONPATH" then Some $"""absent{Path.PathSeparator}{at "path"}""" else None

    [ at "code/solver.py"
      "--with=../settings/a.toml"
      at "extra"
      "--log=run.log"
      "addpath('../added'); go" ]
    |> SolverIdentity.compute variable (at "work") (at "bin/python")

let private identity =
    [ for name, matters in
          [ "bin/python", true
            "code/solver.py", true
            "code/package/deep/flux.py", true
            "code/fast.mexa64", true
            "code/libfast.so.1", true
            "code/Library.dll", true
            "settings/a.toml", true
            "extra/model.R", true
            "added/step.m", true
            "work/helper.m", true
            "path/Module.jl", true
            "bin/other-tool.py", false
            "work/run.log", false
            "work/octave-workspace", false
            "code/__pycache__/flux.py", false
            "code/.git/hook.py", false
            "work/venv/lib/numpy.py", false
            "work/out/copy.py", false
            "work/running/copy.py", false ] do
          inSandbox $"""{name} is {if matters then "part" else "no part"} of the identity""" (fun box ->
              let before = identityUnder box "a"

              for sign in [ "venv/pyvenv.cfg"; "out/results.json"; "out/index.html"; "running/.groma/lock" ] do
                  box.Write($"a/work/{sign}", "") |> ignore

              box.Write($"a/{name}", "one") |> ignore
              let first = identityUnder box "a"
              box.Write($"a/{name}", "two") |> ignore
              equal (matters, matters) (before <> first, first <> identityUnder box "a"))

      inSandbox "the identity depends on neither place nor time" (fun box ->
          let here = identityUnder box "a"
          File.SetLastWriteTimeUtc(box.Path "a/code/solver.py", DateTime(2001, 1, 1))
          equal (here, here) (identityUnder box "a", identityUnder box "deep/er")
          holds "All was hashed" (snd here))

      withShell "the identity depends on the words" (fun box ->
          let identityOf text = (SolverCommand.parseIn (box.Path "") text).Identity
          equal 4 ([ "sh a b"; "sh  'a' b"; "sh 'a b'"; "sh b a"; "sh a" ] |> List.distinctBy identityOf).Length)

      withShell "links are followed, but not round a circle or into a device" (fun box ->
          box.Write("shared/flux.py", "one") |> ignore
          box.Write("work/solver.sh", "") |> ignore

          for link, target in [ "shared", "../shared"; "self", "."; "zero.py", "/dev/zero"; "loop.py", "loop.py" ] do
              File.CreateSymbolicLink(box.Path $"work/{link}", target) |> ignore

          let before = SolverCommand.parseIn (box.Path "work") "sh solver.sh"
          box.Write("shared/flux.py", "two") |> ignore
          holds "All was hashed" before.IsFullyHashed

          Expect.notEqual
              (SolverCommand.parseIn (box.Path "work") "sh solver.sh").Identity
              before.Identity
              "It changed")

      withShell "a command says when there is too much to hash" (fun box ->
          using (File.Create(box.Path "huge.so")) _.SetLength(300L <<< 20)
          equal false (SolverCommand.parseIn (box.Path "") "sh").IsFullyHashed) ]

[<Tests>]
let tests = testList "call commands" (words @ parsing @ identity)
