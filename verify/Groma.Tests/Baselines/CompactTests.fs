/// The compact baseline, and the values of findings.
module Groma.Tests.CompactTests

open System.IO
open Expecto
open Groma.Verification
open Groma.Tests.BaselineTests

let private store (box: Sandbox) (name: string) (results: Judged.Results) =
    box.Write($"{name}/results.json", Json.write results)

let private accept (box: Sandbox) (results: Judged.Results) =
    Groma.Sessions.BaselineFolder.accept (box.Path "baseline") "why" None results |> ignore
    box.Read("baseline/results.json").Split '\n'

/// Every compared number, moved by a share of its allowance.
let private shifted (share: float) (results: Judged.Results) =
    let run (run: Judged.Run) =
        { run with
            Seconds = run.Seconds + 1.0
            Fingerprint = run.Fingerprint |> Array.map ((+) (share * Allowance.ofSolution run))
            Checks =
                [ for check in run.Checks -> { check with Margin = check.Margin + share * Allowance.ofMargin run check } ] }

    let column (column: Judged.Column) =
        { column with
            Values = column.Values |> Array.map ((+) (share * Allowance.ofValue column)) }

    { results with
        Runs = List.map run results.Runs
        Provenance = { results.Provenance with Started = "2031" } }
    |> onColumn column
    |> onFindings (fun finding -> { finding with Value = finding.Value * (1.0 + share * 1e-6) })

let private findingChanges
    (claim: string)
    (before: float)
    (after: float)
    (prepare: uint64 -> Judged.Results -> Judged.Results)
    =
    let holding (value: float) = accepted.Value |> onFindings (fun _ -> (Evidence.observed claim value).Claims.Head)
    Baseline.changes (prepare 1UL (holding before)) (prepare 2UL (holding after))

/// Results whose first study has these findings: an id, a sentence and a value for each.
let private holding (findings: (string option * string * float) list) =
    let made (id: string option, claim: string, value: float) =
        { (Evidence.observed claim value).Claims.Head with Facts.Id = id }

    accepted.Value |> onStudy (fun study -> { study with Findings = List.map made findings })

let private seededBy (caller: Caller) (seed: uint64) =
    invoked (fun asked -> { asked with Caller = caller; Seed = Some seed })

[<Tests>]
let tests =
    testList
        "compact baselines"
        [ test "each number alone is held as tightly as in the full results" {
              let results, compact = accepted.Value, compacted accepted.Value
              let run = results.Runs.Head

              let moved (share: float) =
                  [ for k in 0 .. run.Fingerprint.Length - 1 do
                        let value = run.Fingerprint.[k] + share * Allowance.ofSolution run
                        onRun (fun run -> { run with Fingerprint = Array.updateAt k value run.Fingerprint }) results
                    for check in run.Checks do
                        if check.Verdict = Verdict.Pass then
                            let margin = check.Margin + share * Allowance.ofMargin run check
                            onCheck check.Id (fun check -> { check with Margin = margin }) results ]

              for share, count in [ 1.01, 1; -1.01, 1; 0.95, 0 ] do
                  for after in moved share do
                      equal count (Baseline.changes compact after).Length
          }

          test "a check that does not apply may not fail or go missing" {
              let withVerdict verdict = onCheck "energy" (fun check -> { check with Verdict = verdict }) accepted.Value
              let old = compacted (withVerdict Verdict.NotApplicable)
              mentions "from not-applicable to fail" (Baseline.changes old (withVerdict Verdict.Fail)).Head
              let renamed = onCheck "energy" (fun check -> { check with Id = "other" }) accepted.Value
              mentions "'energy' has gone missing" (Baseline.changes old renamed).Head
          }

          inSandbox "round-off changes no line, and cannot add up over acceptances" (fun box ->
              let first = accept box accepted.Value
              equal first (accept box (shifted 0.6 accepted.Value))
              let further = shifted 1.2 accepted.Value
              let kinds = Changes.between (box.Results "baseline") further |> List.map _.Aspect |> Set
              equal (Set [ Aspect.Solution; Aspect.Margin; Aspect.Value; Aspect.Finding ]) kinds
              accept box further |> ignore
              equal [] (Baseline.changes (box.Results "baseline") further))

          inSandbox "one changed margin changes one line" (fun box ->
              let first = accept box accepted.Value
              let second = accept box (onCheck "energy" (fun check -> { check with Margin = 0.5 }) accepted.Value)
              let differing = Array.zip first second |> Array.filter (fun (a, b) -> a <> b)
              mentions "\"id\": \"energy\", \"verdict\": \"pass\", \"margin\": 0.5," (snd (Array.exactlyOne differing)))

          inSandbox "a tightened allowance reaches the baseline" (fun box ->
              accept box (onRun (fun run -> { run with Uncertainty = 1e-3 }) accepted.Value) |> ignore
              accept box accepted.Value |> ignore
              atMost accepted.Value.Runs.Head.Uncertainty (box.Results "baseline").Runs.Head.Uncertainty)

          inSandbox "a full baseline stays full until it is told otherwise" (fun box ->
              box.Write("reports/baseline/results.json", File.ReadAllText(fixture "format-1/baseline.json"))
              |> ignore

              let words = [ "accept"; store box "run" accepted.Value; "--reason"; "a \"b\"\nc" ]
              mentions "keeps the full format" (groma box 0 words)
              equal accepted.Value.Runs.Head.Summary (box.Results "reports/baseline").Runs.Head.Summary
              groma box 0 (words @ [ "--format"; "compact" ]) |> ignore
              let compact = box.Results "reports/baseline"
              equal (2, "a \"b\"\nc") (compact.Format, compact.Accepted.Value.Reason)
              groma box 0 [ "report"; "reports/baseline" ] |> ignore
              mentions "Linear decay" (box.Read "reports/baseline/index.html"))

          inSandbox "a damaged one is refused" (fun box ->
              let text = String.concat "\n" (accept box accepted.Value)

              for damaged in
                  [ text.Substring(0, text.Length / 2)
                    text.Replace("\"margin\":", "\"other\":")
                    text.Replace("\"values\": [", "\"values\": [1,") ] do
                  mentions "damaged" (refusal (fun () -> ResultsFile.load (box.Write("results.json", damaged)))))


          test "the project's own is short enough to review" {
              let lines = File.ReadAllLines(Path.Combine(repository, "reports/baseline/results.json"))
              atMost 4999.0 (float lines.Length)
              atMost 400.0 (lines |> Array.map (_.Length >> float) |> Array.max)
          }

          for claim, before, after, isChange in
              [ "An error", 1e-6, 1.001e-6, true
                "A ratio", 0.5, 0.5 + 1e-11, false
                "A defect", 5e-16, 3e-14, false
                "A long sum's defect", 3e-11, 8e-11, false
                "A defect that has grown", 5e-16, 1e-9, true
                "A count", 0.0, 1.0, true
                "Seconds for 100 steps", 1.0, 2.0, false
                "Solve (s)", 1.0, 2.0, false
                "The second time level", 1.0, 2.0, true ] do
              test $"""a finding {if isChange then "has changed" else "holds"}: {claim}""" {
                  equal isChange (not (findingChanges claim before after (fun _ -> id)).IsEmpty)
              }

          test "a reworded finding pairs by its id, and its value is still judged" {
              let old = compacted (holding [ Some "gap", "The gap", 1.0 ])
              equal [] (Baseline.changes old (holding [ Some "gap", "The distance", 1.0 ]))
              mentions "drifted" (List.exactlyOne (Baseline.changes old (holding [ Some "gap", "The distance", 2.0 ])))
          }

          test "a reworded finding keeps its accepted value" {
              let old, next = holding [ Some "gap", "The gap", 1.0 ], holding [ Some "gap", "The distance", 1.0 + 1e-9 ]
              let kept = (Anchor.onto (Some old) next).Studies.Head.Findings.Head
              equal ("The distance", 1.0) (kept.Claim, kept.Value)
          }

          test "findings pair by their sentence only if one has no id" {
              let changes old next =
                  Baseline.changes (compacted (holding [ old, "The gap", 1.0 ])) (holding [ next, "The gap", 1.0 ])

              equal [] (changes None (Some "gap"))
              equal [] (changes (Some "gap") None)
              mentions "gone missing" (List.exactlyOne (changes (Some "gap") (Some "other")))
          }

          test "a sentence does not take the partner of an id" {
              let unnamed, named = (None, "The gap", 1.0), (Some "gap", "The gap", 2.0)
              equal [] (Baseline.changes (holding [ unnamed; named ]) (holding [ named; unnamed ]))

              mentions
                  "gone missing"
                  (List.exactlyOne (Baseline.changes (holding [ unnamed; named ]) (holding [ named ])))
          }

          test "a finding with an id is a timing only if it says so" {
              let kindOf (state: Evidence -> Evidence) =
                  (state (Evidence.observed "Seconds" 1.0)).Claims.Head.Facts.Kind

              equal FindingKind.PresumedTiming (kindOf id)
              equal FindingKind.Plain (kindOf (Evidence.withId "time"))
              equal FindingKind.Timing (kindOf (Evidence.asTimings >> Evidence.withId "time"))
          }

          inSandbox "ids nest, reach results.json and scripts, and cannot be blank" (fun box ->
              let evidence = Evidence.observed "The gap" 1.0 |> Evidence.withId "gap" |> Evidence.withId "coarse"

              store box "new" (resultsOf [ Study.define "Mine" (Work.compute "It" (fun () -> evidence)) ])
              |> ignore

              equal (Some "coarse/gap") (Views.ofResults (box.Results "new")).Studies.Head.Findings.Head.Id
              mentions "blank" (refusal (fun () -> Evidence.withId " " evidence)))

          test "another seed frees a script's findings, but not those of a study that uses none" {
              equal [] (findingChanges "A mean" 1.0 2.0 (seededBy Caller.Script))
              mentions "drifted" (findingChanges "A mean" 1.0 2.0 (fun _ -> seededBy Caller.Script 1UL)).Head
              mentions "drifted" (findingChanges "A mean" 1.0 2.0 (seededBy (Caller.Suite "quick"))).Head
          } ]
