module Groma.Tests.CaseFileTests

open System.IO
open Expecto
open Groma.Verification

let private clean =
    """name = "Fejér"
[model]
L = 1.0
M = 4
stress = "0"
[initial]
plus = "-0.1*sin(2*pi*x1)"
minus = "0.05*cos(2*pi*(x1 + x2))"
[mesh]
N = 8
[time]
end = 0.5
steps = 20
"""

let private edited (old: string) (replacement: string) =
    mentions old clean
    clean.Replace(old, replacement)

let private solved path =
    let result = Ran.check Catalogue.all (CaseFile.read path)
    result.Name, result.Verdict, result.Steps, result.Fingerprint

let private sameAsClean name (bytes: byte[]) =
    inSandbox $"a file with {name} gives the clean file's result" (fun box ->
        File.WriteAllBytes(box.Path "saved.toml", bytes)
        equal (solved (box.Write("clean.toml", clean))) (inGerman (fun () -> solved (box.Path "saved.toml"))))

let private spellings =
    [ "a whole L", "L = 1.0", "L = 1"
      "a number as the stress", "\"0\"", "0"
      "steps with an exponent", "steps = 20", "steps = 2e1"
      "a quoted number", "N = 8", "N = \"8\""
      "other letter case", "[mesh]\nN", "[Mesh]\nn"
      "a pasted π and minus", "-0.1*sin(2*pi", "−0.1*sin(2*π"
      "curly quotes and a hard space", " \"0\"", "\u00A0“0”"
      "blank lines and comments", "[time]", "\n\n# Zeit\n\t[time] # \"" ]

let private badCases =
    [ "M = 4", "M = 9", ":4: model.M: M = 9 is above N = 8"
      "M = 4", "M = 2.5", "model.M: must be a whole number"
      "L = 1.0", "L = 0", ":3: model.L: must be positive"
      "L = 1.0", "L = nan", "model.L: must be finite"
      "L = 1.0", "L = 1,5", "decimal point"
      "L = 1.0", "L = 1\nl = 2", "given twice"
      "L = 1.0", "", "model.L: this key is missing"
      "-0.1*sin(2*pi*x1)", "1/x1", ":7: initial.plus: the initial data are not finite at x1 = 0"
      "-0.1*sin(2*pi*x1)", "x", "initial.plus: at character 1 of 'x': unknown variable 'x'. Did you mean 'x1'?"
      "\"-0.1*sin(2*pi*x1)\"", "[[1, 2]]", "row j = 0 has 2 values, but N = 8"
      "\"0\"", "\"1/(t - 0.025)\"", "model.stress: the applied stress is not finite at t = 0.025"
      "\"0\"", "\"3*T\"", "could be the time or the end time"
      "\"0\"", "3*t", "need quotes"
      "stress", "stres", ":5: unknown key 'model.stres'. Did you mean 'model.stress'?"
      "[mesh]\n", "", "Did you mean 'mesh.N'?"
      "[mesh]", "[msh]", "unknown section 'msh'. Did you mean 'mesh'?"
      "N = 8", "N = 100000", "mesh.N: 100000 is above the limit of 8192"
      "steps = 20", "steps = 1e12", "beyond the limit"
      "steps = 20", "steps = \"atuo\"", "Did you mean 'auto'?"
      "steps = 20", "[output]\ntimes = [0.6]", "output.times: 0.6 is outside [0, 0.5]"
      "end = 0.5", "end = -1", "time.end: must be positive"
      "end = 0.5", "end = " + System.String('[', 100_000), "nested" ]

[<Tests>]
let tests =
    testList
        "case files"
        [ for name, bytes in encodings clean do
              sameAsClean name bytes
          sameAsClean "Windows-1252" (System.Text.Encoding.Latin1.GetBytes clean)
          for name, old, replacement in spellings do
              sameAsClean name (System.Text.Encoding.UTF8.GetBytes(edited old replacement))

          for k, (old, replacement, message) in List.indexed badCases do
              inSandbox $"bad case {k} is refused with its cause" (fun box ->
                  let path = box.Write("bad.toml", edited old replacement)
                  let refused = refusal (fun () -> CaseFile.read path)
                  mentions path refused
                  mentions message refused)

          inSandbox "a negative density is placed, and the L that it names is the least" (fun box ->
              let read (l: string) = CaseFile.read (box.Write("steep.toml", edited "L = 1.0" $"L = {l}"))
              let refused = refusal (fun () -> read "0.1")
              mentions "initial.plus: the initial density is negative" refused
              mentions "x1 = " refused
              let least = refused.Substring(refused.LastIndexOf ' ').Trim(' ', '.')
              near (0.075 * 8.0 * sqrt 0.5) 1e-6 (read least).L
              mentions "negative" (refusal (fun () -> read (Text.exact (float least - 2e-6)))))

          inSandbox "files that are not cases are refused" (fun box ->
              mentions "no such file" (refusal (fun () -> CaseFile.read (box.Path "none")))
              mentions "is a folder" (refusal (fun () -> CaseFile.read (box.Path "")))
              mentions "binary" (refusal (fun () -> CaseFile.read (fixture "trajectories/right.h5")))
              using (File.Create(box.Path "huge")) _.SetLength(FileLimits.bytes + 1L)
              mentions "limit of 64 MiB" (refusal (fun () -> CaseFile.read (box.Path "huge"))))

          test "too many stored frames are refused before anything runs" {
              for n, steps in [ 8, 2_000_000; 8192, 1000 ] do
                  let case = { Cases.blank with N = n; Steps = Steps.Count steps; Output = Output.Every 1 }

                  mentions
                      "would be stored"
                      (refusal (fun () -> Study.withTrajectory RunRequest.Standard (fun _ -> []) case))
          }

          inSandbox "a written case reads back whole, arrays and odd names included" (fun box ->
              let case =
                  { small with
                      Name = "a \"b\"\\\n[mesh] π − #"
                      Plus = Field.Nodes(Array.init 100 (fun k -> sin (float k) / 300.0))
                      Output = Output.Times [ 0.1; 1.0 / 3.0 ] }

              let again = CaseFile.read (box.Write("again.toml", inGerman (fun () -> CaseFile.write case)))
              equal case.Output again.Output
              equal (timeless (Ran.check Catalogue.all case)) (timeless (Ran.check Catalogue.all again))) ]
