/// A short Markdown summary, as for a pull request or a night's log.
module internal Groma.Reports.Summary

open Groma.Verification

let render (results: Judged.Results) : string =
    let text, from = Tables.markdownText, results.Provenance

    [ $"# {(Verdict.label results.Verdict).ToUpperInvariant()}: {text results.Title}\n"
      $"{text results.Summary}\n"
      for problem in Explanation.problems results |> List.filter (fun problem -> problem.Reason <> results.Summary) do
          $"- **{Verdict.name problem.Verdict}** {text problem.Name}: {text (Explanation.oneLine problem)}\n"
      if not results.Studies.IsEmpty then
          [ for study in results.Studies ->
                [ study.Name; Verdict.label study.Verdict; Problems.order study; Problems.expectedOrder study ] ]
          |> Tables.markdownTable [ "Study"; "Verdict"; "Order"; "Expected" ] "---"
      text $"Groma {from.Version}, commit {from.Commit}; {from.Started}; {Text.digits 3 from.Seconds} s."
      + "\n" ]
    |> String.concat "\n"
