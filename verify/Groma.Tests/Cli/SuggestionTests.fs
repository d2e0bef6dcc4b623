/// What a command suggests works as it is printed, from the folder that the user is in.
module Groma.Tests.SuggestionTests

open System.Text.Json
open System.Text.RegularExpressions
open Expecto
open Groma.Verification

/// Runs the last command that some output ends a line with.
let private follow (box: Sandbox) (code: int) (out: string) =
    let line = (Seq.last (Regex.Matches(out, @": groma (.*?)\)?$", RegexOptions.Multiline))).Groups.[1].Value
    groma box code (ShellWords.split Text.Posix line).Value

let private smooth =
    "[model]\nL = 1.0\nM = 4\nstress = \"0.2*t\"\n[initial]\nplus = \"0.1*sin(2*pi*(x1+x2))\"\nminus = \"0.05*cos(2*pi*(x1-x2))\"\n[mesh]\nN = 16\n[time]\nend = 0.5\nsteps = 16\n"

[<Tests>]
let tests =
    testList
        "suggestions"
        [ inSandbox "slow: a sweep's lower bound passes" (fun box ->
              box.Write("my case.toml", smooth) |> ignore
              let out = groma box 1 [ "sweep"; "my case.toml"; "--N"; "16,32,64,128"; "--expect"; "0.5" ]
              mentions "--at-least 0.5 holds" out
              follow box 0 out |> ignore)

          inSandbox "slow: the replay of a waived bound's counterexample fails on that bound" (fun box ->
              let search = [ "search"; "--check"; "density-growth"; "--scheme"; "third-order"; "--problems"; "400" ]
              let out = follow box 1 (groma box 1 (search @ [ "--out"; "my search" ]))
              mentions "demanded and broke: density-growth" out)

          inSandbox "slow: a target that is out of reach gives the best run, which repeats" (fun box ->
              box.Write("case.toml", smooth) |> ignore
              let asked = [ "accuracy"; "case.toml"; "--target"; "1e-9"; "--scheme"; "imex-upwind"; "--out"; "a" ]
              let out = groma box 1 asked
              omits "not finite" out
              follow box 0 out |> ignore

              let best =
                  JsonDocument.Parse(box.Read "a/data/accuracy.json").RootElement.GetProperty("target").GetProperty
                      "best"

              equal (best.GetProperty("N").GetInt32()) (CaseFile.read (box.Path "a/target/best.toml")).N
              atMost 1e-2 (best.GetProperty("total").GetDouble()))

          inSandbox "slow: a table's flags pass, for each column its own" (fun box ->
              box.Write(
                  "my table.csv",
                  "N,\"a, b\",zero,low\n8,4.000e-2,0,5.00e-4\n16,9.150e-3,0,1.25e-4\n32,2.060e-3,0,3.13e-5\n64,4.670e-4,0,7.81e-6\n"
              )
              |> ignore

              for name, flags, suggested in
                  [ fixture "tables/verdicts/slightly-high.csv", [ "--expect"; "2" ], "--at-least 2 holds"
                    fixture "tables/verdicts/finer-is-roundoff.csv", [ "--expect"; "5" ], "--at-least 5 holds"
                    fixture "tables/verdicts/floor-at-finest.csv", [ "--at-least"; "4" ], "--floor 2.6e-8"
                    fixture "tables/verdicts/zero-column.csv", [ "--at-least"; "2" ], "--expect err_z=exact"
                    "my table.csv", [ "--expect"; "2"; "--within"; "0.05" ], "--expect zero=exact" ] do
                  let asked = [ "order"; name; "--errors" ] @ flags
                  let out = groma box 1 asked
                  mentions suggested out
                  follow box 0 out |> ignore

                  for column in
                      JsonDocument
                          .Parse(groma box 1 (asked @ [ "--json" ]))
                          .RootElement.GetProperty("columns")
                          .EnumerateArray() do
                      let isPass = column.GetProperty("verdict").GetString() = "pass"
                      equal isPass (column.GetProperty("remedy").ValueKind = JsonValueKind.Null)
                      equal isPass (column.GetProperty("remedyFacts").ValueKind = JsonValueKind.Null))

          test "files of one name are told apart in their replays" {
              let study name =
                  Evidence.all
                      [ Evidence.atMost "" 2.0 1.0 |> Evidence.withReplay "a/b.toml" [ "--x" ]
                        Evidence.file "a/b.toml" name ]
                  |> fun found -> Work.compute "" ignore |> Work.map (fun () -> found) |> Study.define name

              let results, files = Testing.conclude 1 "" [ study "first"; study "second" ]
              equal [ "a/b.toml", "first"; "a/b [2].toml", "second" ] files

              equal
                  [ "groma run a/b.toml --x"; "groma run 'a/b [2].toml' --x" ]
                  [ for one in results.Studies -> one.Facts.Remedy.Value.Command.Value ]
          } ]
