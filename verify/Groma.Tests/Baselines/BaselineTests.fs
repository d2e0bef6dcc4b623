module Groma.Tests.BaselineTests

open Expecto
open Groma.Verification

let internal accepted =
    lazy
        (let results =
            resultsOf
                [ Study.ofCase Catalogue.all small
                  Sweep.toStudy (Sweep.over Parameter.Steps [ 20; 40; 80 ] small)
                  KnownSolutions.linearDecay () ]

         let fault = { Name = "sign"; Description = "A wrong sign"; CaughtBy = [ "residual" ] }

         { results with
             Studies = [ for study in results.Studies -> { study with Faults = [ fault ] } ] })

/// Results as they come back from a compact baseline.
let internal compacted (results: Judged.Results) =
    CompactReader.read "" (CompactWriter.write "why" ((Anchor.onto None results)))

let private onHead change items = change (List.head items) :: List.tail items

let internal onRun change (results: Judged.Results) = { results with Runs = onHead change results.Runs }

let internal onCheck id change =
    onRun (fun run ->
        { run with
            Checks = [ for check in run.Checks -> if check.Id = id then change check else check ] })

let internal onStudy change (results: Judged.Results) = { results with Studies = onHead change results.Studies }

let private onTable change = onStudy (fun study -> { study with Tables = onHead change study.Tables })

let internal onColumn change = onTable (fun table -> { table with Columns = onHead change table.Columns })

let internal onFindings change (results: Judged.Results) =
    { results with
        Studies = [ for study in results.Studies -> { study with Findings = List.map change study.Findings } ] }

let private regressions: (string * (Judged.Results -> Judged.Results)) list =
    [ "the verdict went from pass to fail", onCheck "energy" (fun check -> { check with Verdict = Verdict.Fail })
      "the verdict went from pass to not-applicable",
      onCheck "energy" (fun check -> { check with Verdict = Verdict.NotApplicable })
      "the margin drifted", onCheck "monotonicity" (fun check -> { check with Margin = check.Margin + 1e-9 })
      "the margin is NaN", onCheck "entropy" (fun check -> { check with Margin = nan })
      "check 'finite' has gone missing", onRun (fun run -> { run with Checks = run.Checks.Tail })
      "the solution drifted",
      onRun (fun run -> { run with Fingerprint = Array.map ((+) 1e-10) run.Fingerprint; Uncertainty = 1.0 })
      "the solution is NaN", onRun (fun run -> { run with Fingerprint = Array.updateAt 5 nan run.Fingerprint })
      "its case has changed", onRun (fun run -> { run with Judged.Run.Case.M = 3 })
      "the order drifted", onStudy (fun study -> { study with Order = Some(study.Order.Value + 1e-6) })
      "the order is NaN", onColumn (fun column -> { column with Judged.Column.Estimate.Order = None })
      "the value at steps = 80 drifted",
      onColumn (fun column -> { column with Values = Array.map ((*) 1.0001) column.Values })
      "study 'Linear decay' has gone missing", (fun results -> { results with Studies = List.take 1 results.Studies })
      "run 'Linear decay / steps = 80' has gone missing",
      (fun results -> { results with Runs = List.take 8 results.Runs })
      "its levels have changed", onTable (fun table -> { table with Levels = Array.map ((*) 2.0) table.Levels })
      "the verdict went from pass to inconclusive", (fun results -> { results with Verdict = Verdict.Inconclusive })
      "steps': the verdict went", onStudy (fun study -> { study with Verdict = Verdict.Fail })
      $"run '{small.Name}': the verdict went", onRun (fun run -> { run with Verdict = Verdict.Fail })
      "to inconclusive", onColumn (fun column -> { column with Verdict = Verdict.Inconclusive })
      "5 steps': the verdict went", onFindings (fun finding -> { finding with Verdict = Verdict.Fail })
      "5 steps': the value is NaN", onFindings (fun finding -> { finding with Value = nan })
      "5 steps': the value drifted", onFindings (fun finding -> { finding with Value = 1.001 * finding.Value })
      "5 steps' has gone missing", onFindings (fun finding -> { finding with Claim = "Another"; Facts.Id = None })
      "steps': table '", onStudy (fun study -> { study with Tables = [] })
      "': column '", onTable (fun table -> { table with Columns = table.Columns.Tail })
      "fault 'sign' has gone missing", onStudy (fun study -> { study with Faults = [] })
      "it is no longer caught",
      onStudy (fun study -> { study with Faults = [ { study.Faults.Head with CaughtBy = [] } ] })
      "fingerprint has another length", onRun (fun run -> { run with Fingerprint = [||] })
      "hold nothing to compare", (fun results -> { results with Runs = []; Studies = [] })
      "the new results are unfinished", (fun results -> { results with Complete = false }) ]

[<Tests>]
let tests =
    testList
        "baselines"
        [ test "results equal their own accepted form" {
              equal [] (Baseline.changes (Baseline.accept "why" "today" accepted.Value) accepted.Value)
              equal [] (Baseline.changes (compacted accepted.Value) accepted.Value)
          }

          for message, change in regressions do
              test $"a comparison with a full or a compact baseline says: {message}" {
                  let against old = Changes.between old (change accepted.Value)
                  mentions message (String.concat "\n" (against accepted.Value |> List.map _.Sentence))
                  let places old = against old |> List.map (fun found -> found.Path, found.Aspect) |> List.sort
                  equal (places accepted.Value) (places (compacted accepted.Value))
              }

          test "a check that has come to apply and passes is no change" {
              equal
                  []
                  (Baseline.changes
                      (onCheck "energy" (fun check -> { check with Verdict = Verdict.NotApplicable }) accepted.Value)
                      accepted.Value)
          }

          test "results from before studies of one name were numbered still compare" {
              let twice = resultsOf [ KnownSolutions.linearDecay (); KnownSolutions.linearDecay () ]
              equal [] (Baseline.changes (Json.read<Judged.Results> "" ((Json.write twice).Replace(" [2]", ""))) twice)
          }

          test "a NaN on the old side, or on both, is a change too" {
              let broken = onCheck "entropy" (fun check -> { check with Margin = nan }) accepted.Value

              for after in [ accepted.Value; broken ] do
                  mentions "NaN" (Baseline.changes broken after).Head
          }

          inSandbox "slow: round-off from another processor passes, and a nudged case does not" (fun box ->
              let sweep out environment case =
                  [ tool; "sweep"; box.Write("case.toml", CaseFile.write case); "--N"; "25,50,100"; "--out"; out ]
                  |> launch box environment "dotnet"
                  |> finish
                  |> exitsWith 0
                  |> ignore

              let case = { small with Smoothing = Smoothing.FejerWith 200; End = 0.2; Steps = Steps.Count 4 }
              sweep "here" [] case
              sweep "scalar" [ "DOTNET_EnableHWIntrinsic", "0" ] case
              sweep "nudged" [] { case with Stress = Stress.Formula "0.5*cos(9*t) + 1e-8" }
              mentions "no vector instructions" (box.Results "scalar").Provenance.Processor
              mentions "needs --reason" (groma box 2 [ "accept"; "here" ])
              groma box 0 [ "accept"; "here"; "--reason"; "A first baseline" ] |> ignore
              equal "A first baseline" (box.Results "reports/baseline").Accepted.Value.Reason
              mentions "PASS" (groma box 0 [ "compare"; "reports/baseline"; "scalar" ])
              mentions "the solution drifted" (groma box 1 [ "compare"; "reports/baseline"; "nudged" ])
              mentions "not a baseline" (groma box 2 [ "accept"; "here"; "--reason"; "x"; "--out"; "scalar" ]))

          inSandbox "failed results are not accepted, and damaged ones are not read" (fun box ->
              let stored name results = box.Write($"{name}/results.json", Json.write results)

              mentions
                  "not accepted"
                  (groma
                      box
                      1
                      [ "accept"; stored "bad" { accepted.Value with Verdict = Verdict.Fail }; "--reason"; "x" ])

              holds "Nothing was written" (not (box.Has "reports"))
              let text = Json.write accepted.Value

              for damaged, cause in
                  [ text.Substring(0, 999), "damaged"
                    text.Replace("\"margin\":", "\"other\":"), "damaged"
                    text.Replace("\"format\":1", "\"format\":2"), "format 2" ] do
                  mentions cause (refusal (fun () -> ResultsFile.load (box.Write("results.json", damaged))))) ]
