/// The end of a report: the checks over all runs, the paper's statements, and where the results came from.
module internal Groma.Reports.Appendix

open Giraffe.ViewEngine
open Groma.Verification

/// Each check in the run where its verdict is worst, and among those where the given number is least.
let worstBy (room: Judged.Check -> float) (runs: Judged.Run list) : (Judged.Check * Judged.Run) list =
    let severity (check: Judged.Check, _) =
        List.findIndex ((=) check.Verdict) [ Verdict.Fail; Verdict.Inconclusive; Verdict.Pass; Verdict.NotApplicable ],
        (if System.Double.IsNaN(room check) then -infinity else room check)

    [ for run in runs do
          for check in run.Checks -> check, run ]
    |> List.groupBy (fst >> _.Id)
    |> List.map (snd >> List.minBy severity)

let allRuns (runs: Judged.Run list) : XmlNode list =
    let room (check: Judged.Check) =
        match check.Used with
        | Some used -> -used.Share
        | None -> check.Margin

    [ Html.section "runs" $"""The checks over {if runs.Length = 1 then "its run" else $"all {runs.Length} runs"}"""
      yield! ChecksView.overview [ for check, run in worstBy room runs -> check, Baseline.runName run ]
      [ for run in runs ->
            [ Html.annotated
                  (str (Baseline.runName run))
                  (if run.Verdict = Verdict.Pass then "" else (Explanation.ofRun run).Cause)
              Html.badge run.Verdict
              Html.number (Text.whole run.Steps)
              Html.number (Text.digits 3 run.MaxCourant)
              Html.number (string run.StressCadence)
              Html.number (Text.digits 2 run.Seconds) ] ]
      |> Html.grid "wide" [ "Run"; "Verdict"; "Steps"; "Largest C"; "Stress recomputed every"; "Seconds" ]
      |> List.singleton
      |> Html.folded false "Every run" ]

let traceability (results: Judged.Results) : XmlNode list =
    let faultsWereRun = results.Studies |> List.exists (fun study -> not study.Faults.IsEmpty)

    let tested =
        results.Traceability
        |> List.filter (fun trace -> trace.Verdict.IsPass || trace.Verdict.IsFail)
        |> List.length

    let caught (trace: Trace) =
        if trace.Checks.IsEmpty || not faultsWereRun then
            str ""
        elif trace.Faults.IsEmpty then
            str "none"
        else
            Html.folded true (Text.count trace.Faults.Length "fault") [ Html.remark (Text.list trace.Faults) ]

    [ Html.section "traceability" "Traceability to the paper"
      Html.remark
          "Al Zareef, El Hajj and Zurek, “Convergence of a scheme for a two dimensional nonlocal system of transport equations”."
      [ for trace in results.Traceability ->
            [ Html.annotated (strong [ _class "number" ] [ str trace.Statement ]) trace.Subject
              Html.annotated (str (String.concat "; " (trace.Checks @ trace.Studies))) (defaultArg trace.Remark "")
              caught trace
              Html.badgeOr "not tested here" trace.Verdict ] ]
      |> Html.grid
          "wide"
          [ "Statement"
            "Checks and studies"
            (if faultsWereRun then "Faults that its checks catch" else "")
            "Result" ]
      |> List.singleton
      |> Html.folded true $"{tested} of the paper's {results.Traceability.Length} statements are tested here" ]

let provenance (from: Provenance) : XmlNode list =
    [ Html.section "provenance" "Provenance"
      Html.paragraph "To reproduce these results:"
      pre [] [ str from.Command ]
      Html.facts
          [ "Groma", $"{from.Version}, commit {from.Commit}"
            "Runtime", $"{from.Runtime} on {from.System}"
            "Processor", from.Processor
            "Run", $"""{from.Started}, {Text.digits 3 from.Seconds} s on {Text.count from.Threads "thread"}"""
            "Seeds", (if from.Seeds.IsEmpty then "none" else Text.list (List.map string from.Seeds)) ]
      if not from.Cases.IsEmpty then
          [ for case in from.Cases ->
                [ str case.Name; Html.annotated (str (RunView.describeCase case)) (RunView.describeData case) ] ]
          |> Html.grid "wide" [ "Name"; "Resolved case" ]
          |> List.singleton
          |> Html.folded false (Text.count from.Cases.Length "resolved case") ]
