/// Scheme files, and the commands that take them.
module Groma.Tests.SchemeFileTests

open System.IO
open Expecto
open Groma.Verification

let private rate = "rate = 'max(speed, 0)*ahead + min(speed, 0)*behind'\n"

let private example name = Path.Combine(repository, "schemes", $"{name}.toml")

[<Tests>]
let tests =
    testList
        "scheme files"
        [ for text, said in
              [ "theta = 1", "scheme.toml: rate: this key is missing"
                "rate = 'speed*ahed'",
                "scheme.toml:1: rate: at character 7 of 'speed*ahed': unknown variable 'ahed'. Did you mean 'ahead'?"
                "rate = 'speed*t'", "unknown variable 't'"
                rate + "thetta = 1", "scheme.toml:2: unknown key 'thetta'. Did you mean 'theta'?"
                rate + "theta = 1.5", "scheme.toml:2: theta: θ must be from 0 to 1"
                rate + "theta = nan", "θ must be from 0 to 1"
                rate + "theta = 1\nstages = 'heun'", "either theta or stages"
                rate + "stages = 'rk4'", "must be \"heun\" or \"ssp3\""
                rate + "order = 0", "scheme.toml:2: order:"
                rate + "courant = -1", "scheme.toml:2: courant:"
                rate + "promise = ['residual']", "scheme.toml:2: promise: 'residual' is none of the invariants"
                rate + "name = 'third-order'", "is taken"
                rate + "Theta = 1\ntheta = 0", "given twice"
                rate + "[values]\ntheta = 0.5", "Move it above"
                rate + "[values]\nx = 'ahead2'", "scheme.toml:3: values.x: the rate does not use"
                rate + "[values]\nSpeed = '1'", "is taken in formulas"
                "rate = 'x'\n[values]\nx = 'y'\ny = 'ahead'", "scheme.toml:3: values.x:"
                "[model]\nL = 1", "this is a case file" ] do
              test $"""refused: {said.Replace('.', ' ')}""" {
                  mentions said (refusal (fun () -> SchemeFile.ofText text))
              }

          test "a definition reads back from its record" {
              for scheme in
                  SchemeFile.ofText "rate = 'ü'\nname = 'a \"b\" \\'\npromise = 'none'\nvalues.'ü' = 'ahead'"
                  :: List.map SchemeFile.example SchemeFile.examples do
                  equal
                      (SchemeFile.factsOf scheme)
                      (SchemeFile.factsOf (SchemeFile.ofText (SchemeFile.textOf scheme).Value))
          }

          inSandbox "a file as other editors save it is the same scheme" (fun box ->
              for _, bytes in encodings (File.ReadAllText(example "muscl")) do
                  File.WriteAllBytes(box.Path "s.toml", bytes)

                  equal
                      (SchemeFile.textOf (SchemeFile.example "muscl"))
                      (SchemeFile.textOf (SchemeFile.read (box.Path "s.toml"))))

          test "a command can name a scheme only while it is that of its file" {
              let options change =
                  (Solver.following (change (SchemeFile.read (example "muscl"))) Solver.builtIn).Options

              equal (Some [ "--scheme"; example "muscl" ]) (options id)
              equal (Some [ "--scheme"; example "muscl"; "--promise"; "none" ]) (options (Scheme.promising []))
              equal None (options (Scheme.withTheta 0.5))
          }

          inSandbox "slow: every command that takes a scheme takes a file" (fun box ->
              let case = { small with Steps = Steps.Count 24; M = 4; N = 8; Output = Output.Every 1 }
              box.Write("case.toml", CaseFile.write case) |> ignore

              box.Write("longer.toml", CaseFile.write { case with End = 2.0 * case.End; Steps = Steps.Count 48 })
              |> ignore

              groma box 0 [ "init"; "--scheme" ] |> ignore

              for words in
                  [ [ "run"; "case.toml" ]
                    [ "audit"; "run/trajectory.h5"; "--case"; "case.toml" ]
                    [ "sweep"; "case.toml"; "--N"; "16,32,64"; "--shard"; "1/1" ]
                    [ "properties"; "--cases"; "20" ]
                    [ "search"; "--check"; "monotonicity"; "--problems"; "20" ]
                    [ "accuracy"; "case.toml" ] ] do
                  groma box 0 (words @ [ "--scheme"; "scheme.toml"; "--out"; words.Head ]) |> ignore
                  mentions "My scheme" (box.Read $"{words.Head}/results.json")

              // What was stored holds the definition, and needs its file no more.
              File.Delete(box.Path "scheme.toml")
              groma box 0 [ "merge"; "sweep"; "--out"; "merged" ] |> ignore
              groma box 0 [ "audit"; "run/trajectory.h5"; "--case"; "case.toml"; "--out"; "again" ] |> ignore
              groma box 0 [ "run"; "longer.toml"; "--from"; "run"; "--out"; "longer" ] |> ignore
              equal (box.Results "run").Runs.Head.Facts.Definition (box.Results "longer").Runs.Head.Facts.Definition
              mentions "scheme.toml" (groma box 2 [ "run"; "case.toml"; "--scheme"; "scheme.toml" ])
              mentions "Did you mean 'muscl.toml'?" (groma box 2 [ "run"; "case.toml"; "--scheme"; "muscl" ])) ]
