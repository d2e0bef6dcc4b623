/// The results of `groma verify`, and choosing among its studies.
module internal Groma.Verification.SuiteRuns

open System


/// Whether a text of --only chooses a study: any piece of its name, or after = the whole of it.
let chooses (text: string) (name: string) : bool =
    if text.StartsWith '=' then
        name.Equals(text.Substring 1, StringComparison.OrdinalIgnoreCase)
    else
        name.Contains(text, StringComparison.OrdinalIgnoreCase)

/// The text that chooses this study and no other.
let textFor (names: string list) (name: string) : string =
    if List.filter (chooses name) (List.distinct names) = [ name ] then name else "=" + name

/// The studies that did not pass. A run outside any study is one by itself.
let notPassed (results: Judged.Results) : string list =
    [ for run in results.Runs do
          if run.Study.IsNone && run.Verdict <> Verdict.Pass then run.Name
      for study in results.Studies do
          if study.Verdict <> Verdict.Pass then study.Name ]

/// For a suite that did not pass, a line on how to go on.
let rerunAdvice (folder: string) (results: Judged.Results) : string option =
    if results.Complete && results.Invocation.Caller.IsSuite && not (notPassed results).IsEmpty then
        let command = Text.commandLine [ "groma"; "verify"; "--failed"; folder ]
        Some(Text.oneLine $"To run again only what did not pass: {command}")
    else
        None

let refusePartAsBaseline (results: Judged.Results) : unit =
    if results.Invocation.IsPart then
        Input.refuse
            "These results are of part of a suite; as the baseline they would leave its other studies unguarded. Accept a run of the whole suite."
