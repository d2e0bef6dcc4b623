/// The report: the verdict and what failed first, then the evidence, then where it came from.
module internal Groma.Reports.ReportPage

open Giraffe.ViewEngine
open Groma.Verification

/// When a broken solver fails every run of a suite, a few of them tell the story.
let private failedRunsInFull = 4

let private banner (results: Results) =
    header
        [ _class (Verdict.name results.Verdict) ]
        [ Html.badge results.Verdict
          h1 [] [ str results.Title ]
          Html.paragraph results.Summary
          match results.Runs, results.Studies with
          | [ run ], [] -> yield! [ for note in run.Notes -> Html.paragraph note ]
          | _ ->
              ul
                  []
                  [ for problem in Problems.ofResults results ->
                        li
                            []
                            [ Html.badge problem.Verdict
                              str " "
                              Html.linkTo problem.Anchor problem.Name
                              str $": {problem.Reason}" ] ]
          for accepted in Option.toList results.Accepted do
              Html.remark $"Accepted as a baseline on {accepted.Date}: {accepted.Reason}" ]

let private overview (results: Results) =
    [ for index, run in List.indexed results.Runs do
          if run.Study.IsNone then
              [ Html.linkTo (Problems.runAnchor index) run.Name
                Html.badge run.Verdict
                str ""
                str ""
                str "every step" ]
      for index, study in List.indexed results.Studies do
          [ Html.linkTo (Problems.studyAnchor index) study.Name
            Html.badge study.Verdict
            Html.number (Problems.order study)
            Html.number (Problems.expectedOrder study)
            str study.Source ] ]
    |> Html.grid "wide" [ "Run or study"; "Verdict"; "Order"; "Expected"; "Bears on" ]

/// Each check at its worst over all runs.
let worstChecks (runs: RunResult list) : (CheckResult * RunResult) list =
    let severity (check: CheckResult, _) =
        List.findIndex ((=) check.Verdict) [ Verdict.Fail; Verdict.Inconclusive; Verdict.Pass; Verdict.NotApplicable ],
        (if System.Double.IsNaN check.Margin then -infinity else check.Margin)

    [ for run in runs do
          for check in run.Checks -> check, run ]
    |> List.groupBy (fst >> _.Id)
    |> List.map (snd >> List.minBy severity)

let private allRuns (runs: RunResult list) =
    let place (check: CheckResult) (run: RunResult) =
        if check.Frames = 0 then "" else $"{Baseline.runName run}: {Problems.placeOf check}"

    [ Html.section "runs" $"The checks over all {runs.Length} runs"
      Html.remark RunView.marginNote
      RunView.checkTable [ for check, run in worstChecks runs -> check, place check run ]
      [ for run in runs ->
            [ Html.annotated (str (Baseline.runName run)) (if run.Verdict = Verdict.Pass then "" else run.Summary)
              Html.badge run.Verdict
              Html.number (Text.whole run.Steps)
              Html.number (Text.digits 3 run.MaxCourant)
              Html.number (string run.StressCadence)
              Html.number (Text.digits 2 run.Seconds) ] ]
      |> Html.grid "wide" [ "Run"; "Verdict"; "Steps"; "Largest C"; "Stress recomputed every"; "Seconds" ]
      |> List.singleton
      |> Html.folded false "Every run" ]

let private traceability (results: Results) =
    let faultsWereRun = results.Studies |> List.exists (fun study -> not study.Faults.IsEmpty)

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
            "Result" ] ]

let private provenance (from: Provenance) =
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

let render (results: Results) : string =
    let plain, inStudies = List.indexed results.Runs |> List.partition (fun (_, run) -> run.Study.IsNone)

    let failed =
        inStudies
        |> List.filter (fun (_, run) -> run.Verdict <> Verdict.Pass)
        |> List.truncate failedRunsInFull
    // A shard's runs belong to no study yet, and have nothing to draw unless they failed.
    let featured = plain |> List.filter (fun (_, run) -> results.Complete || run.Plots.IsSome)
    let isLong = results.Complete && featured.Length + results.Studies.Length > 1

    [ banner results
      if isLong then
          nav
              []
              [ if results.Runs.Length > 1 then Html.linkTo "runs" "The checks over all runs"
                Html.linkTo "traceability" "Traceability"
                Html.linkTo "provenance" "Provenance" ]

          overview results
      for index, run in featured do
          yield! RunView.render index run
      for index, study in List.indexed results.Studies do
          yield! StudyView.render results index study
      for index, run in failed do
          yield! RunView.render index run
      if results.Runs.Length > 1 then yield! allRuns results.Runs
      if not results.Traceability.IsEmpty then yield! traceability results
      yield! provenance results.Provenance ]
    |> Html.page $"{Verdict.name results.Verdict}: {results.Title}" (results.Runs.Length + results.Studies.Length > 0)
