/// What groma script says before a script runs, about its file and its packages.
module Groma.Tests.ScriptSetupTests

open Expecto
open Groma.Cli

let private warningsFor (box: Sandbox) (line: string) =
    box.Write("loaded.fsx", line) |> ignore
    ScriptPackages.overruled (ScriptPackages.named (box.Write("study.fsx", "#load \"loaded.fsx\"")))

[<Tests>]
let tests =
    testList
        "setting up a script"
        [ inSandbox "a file that is no script is refused, with what to do instead" (fun box ->
              for name, advice in
                  [ "study.py", "groma conform --solver 'python3 study.py'"
                    "case.toml", "groma run case.toml"
                    "study.fs", "#load it"
                    "study", "ends in .fsx" ] do
                  box.Write(name, "") |> ignore
                  mentions advice (groma box 2 [ "script"; name; "--watch" ]))

          inSandbox "another version of a package that Groma carries is named, however it is asked for" (fun box ->
              for reference, expected in
                  [ "\"nuget: Tomlyn, 0.19.0\"", "in place of 0.19.0."
                    "@\"nuget:tomlyn,Version=0.19.*\"", "in place of 0.19.*."
                    "\"\"\"nuget: Include=CsvHelper, Version=[1.0, 2.0)\"\"\"", "in place of [1.0, 2.0)."
                    "\"nuget: Newtonsoft.Json, 9.0.1\"", "gets Newtonsoft.Json "
                    "\"nuget: FSharp.Core, 8.0.100\"", "gets FSharp.Core "
                    "\"nuget: MathNet.Numerics\"", "in place of the newest." ] do
                  let warning = List.exactlyOne (warningsFor box $"#r {reference}")
                  mentions expected warning
                  let advised = warning.Substring(warning.IndexOf "#r").TrimEnd '.'
                  equal [] (warningsFor box advised))

          inSandbox "Groma's own version, other packages and comments get no warning" (fun box ->
              for line in
                  [ "#r \"nuget: MathNet.Numerics, 5.0\""
                    "#r \"nuget: MathNet.Numerics.Data.Text, 4.15.0\""
                    "// #r \"nuget: Tomlyn, 0.19.0\"" ] do
                  equal [] (warningsFor box line))

          test "only an SDK as new as the runtime counts" {
              let listings = [ ""; "8.0.100 [/sdk]\n"; "8.0.100 [/sdk]\n99.0.100 [/sdk]\n" ]
              equal [ false; false; true ] (List.map Dotnet.listsSdk listings)
          } ]
