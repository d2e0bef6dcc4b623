/// The results of `groma verify`, which are known by their command: of which suite they are, and whether of all of it.
module internal Groma.Verification.SuiteRuns

open System
open System.Text.RegularExpressions

/// A part with no generated problems has no seed. The texts are those that chose a part.
let words (suite: string) (seed: uint64 option) (texts: string list) : string list =
    [ yield! [ "verify"; "--suite"; suite ]
      for seed in Option.toList seed do
          yield! [ "--seed"; string seed ]
      for text in texts do
          yield! [ "--only"; text ] ]

let private parse (results: Results) =
    Regex.Match(results.Provenance.Command, @"\Agroma verify --suite (\w+)(?: --seed ([0-9]{1,19}))?(\z| --only )")

/// The suite's name and its seed.
let tryOrigin (results: Results) : (string * uint64 option) option =
    match parse results with
    | found when found.Success ->
        Some(found.Groups.[1].Value, (if found.Groups.[2].Success then Some(uint64 found.Groups.[2].Value) else None))
    | _ -> None

let isPart (results: Results) : bool = (parse results).Groups.[3].Length > 0

/// Whether a text of --only chooses a study: any piece of its name, or after = the whole of it.
let chooses (text: string) (name: string) : bool =
    if text.StartsWith '=' then
        name.Equals(text.Substring 1, StringComparison.OrdinalIgnoreCase)
    else
        name.Contains(text, StringComparison.OrdinalIgnoreCase)

/// The studies that did not pass. A run outside any study is one by itself.
let notPassed (results: Results) : string list =
    [ for run in results.Runs do
          if run.Study.IsNone && run.Verdict <> Verdict.Pass then run.Name
      for study in results.Studies do
          if study.Verdict <> Verdict.Pass then study.Name ]

/// For a suite that did not pass, a line on how to go on.
let rerunAdvice (folder: string) (results: Results) : string option =
    if results.Complete && (tryOrigin results).IsSome && not (notPassed results).IsEmpty then
        let command = Text.commandLine [ "groma"; "verify"; "--failed"; folder ]
        Some(Text.oneLine $"To run again only what did not pass: {command}")
    else
        None

let refusePartAsBaseline (results: Results) : unit =
    if isPart results then
        Input.refuse
            "These results are of part of a suite; as the baseline they would leave its other studies unguarded. Accept a run of the whole suite."
