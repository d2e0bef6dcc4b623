/// What a comparison says: its causes, its largest changes, and its pages.
module Groma.Tests.CompareTests

open Expecto
open Groma.Reports
open Groma.Verification
open Groma.Tests.BaselineTests

let private told (before: Judged.Results) (after: Judged.Results) = ChangeText.lines false (Digest.create before after)

let private causes (before: Judged.Results) (after: Judged.Results) =
    (Digest.create before after).Causes |> List.map ChangeText.ofCause

let private drifted = onColumn (fun column -> { column with Values = Array.map ((*) 1.01) column.Values })

let private at (commit: string) (results: Judged.Results) = { results with Judged.Results.Provenance.Commit = commit }

let private by caller request seed =
    invoked (fun asked -> { asked with Caller = caller; Request = request; Seed = seed })

let private sourced (kind: SourceKind) (hash: string) (results: Judged.Results) =
    { results with Sources = [ { Kind = kind; Name = "mine"; Hash = hash } ] }

let private rebuilt = "the build of Groma: commit aaa → bbb"

let private hostile = "<img src=x>"

[<Tests>]
let tests =
    testList
        "comparing"
        [ test "one changed L is named first, and told in a dozen lines" {
              let sweep case = (resultsOf [ Sweep.toStudy (Sweep.over Parameter.Steps [ 20; 40; 80 ] case) ])
              let before, after = sweep small, sweep { small with L = 2.0 * small.L }
              let lines = told before after
              equal $"Cause: model.L: {Text.exact small.L} → {Text.exact (2.0 * small.L)}" lines.Head
              atMost 12.0 (float lines.Length)
              mentions "of ρ" (String.concat "\n" lines)
              atMost (float (ChangeText.lines true (Digest.create before after)).Length) 60.0
          }

          test "drifts are ranked by their multiple of the allowance, not by their size" {
              let run = accepted.Value.Runs.Head

              let moved id (times: float) =
                  onCheck id (fun check -> { check with Margin = check.Margin + times * Allowance.ofMargin run check })

              let after = accepted.Value |> moved "finite" 10.0 |> moved "energy" 20.0
              let rows = (Digest.create accepted.Value after).Groups.Head.Leading

              equal
                  [ "the margin of energy", "20 × allowed"; "the margin of finite", "10 × allowed" ]
                  [ for row in rows -> row.What, snd row.Amount.Value ]
          }

          test "another build is no change, and is the likely cause only of what nothing else explains" {
              let old, next = at "aaa" accepted.Value, at "bbb" accepted.Value
              equal [] (Baseline.changes old next)
              equal [ $"Differs, with no effect: {rebuilt}" ] (causes old next)
              equal [ $"Likely cause: {rebuilt}" ] (causes old (drifted next))
              let stressed = onRun (fun run -> { run with Judged.Run.Case.Stress = "t" }) next
              let shown = $"Cause: model.stress: {old.Runs.Head.Case.Stress} → t (in 1 of 9 runs)"
              equal [ shown; $"Also differs: {rebuilt}" ] (causes old stressed)
              equal [ shown; $"Likely cause: {rebuilt}" ] (causes old (drifted stressed))
          }

          test "no cause is made up" {
              mentions "Cause unknown" (List.exactlyOne (causes accepted.Value (drifted accepted.Value)))

              mentions
                  "Cause unknown"
                  (told accepted.Value (sourced SourceKind.Script "b" (drifted accepted.Value))).Head

              let unfinished = { at "bbb" accepted.Value with Complete = false; Studies = [] }
              equal [ $"Also differs: {rebuilt}" ] (causes (at "aaa" accepted.Value) unfinished)
          }

          test "a renamed case, or another file behind the same command, is named" {
              let renamed =
                  { accepted.Value with
                      Title = "Other"
                      Studies = []
                      Runs = List.take 1 accepted.Value.Runs }

              equal [ "Likely cause: the title: A test → Other" ] (causes accepted.Value renamed)

              let hashed build work script =
                  let identity: Identity = { Build = build; Work = work; Shard = None; Script = script }
                  { accepted.Value with Facts.Identity = identity }

              let script = hashed "a" "1" (Some "x")

              mentions
                  "a file that the command reads"
                  (causes (hashed "a" "1" None) (drifted (hashed "a" "2" None))).Head

              mentions "that the script uses" (causes script (drifted (hashed "a" "1" (Some "y")))).Head
              mentions "the build" (List.exactlyOne (causes script (drifted (hashed "b" "1" (Some "y")))))
          }

          test "what failed is named: the innermost verdict, or a study that is new" {
              let firstRow before after = (Digest.create before after).Groups.Head.Leading.Head.What

              let failed = { accepted.Value with Verdict = Verdict.Fail }

              let inCheck =
                  failed
                  |> onRun (fun run -> { run with Verdict = Verdict.Fail })
                  |> onCheck "energy" (fun check -> { check with Verdict = Verdict.Fail })

              equal "check 'energy': the verdict went from pass to fail" (firstRow accepted.Value inCheck)
              let inStudy = onStudy (fun study -> { study with Verdict = Verdict.Fail }) failed
              equal "it is new, and its verdict is fail" (firstRow (Baseline.only "decay" accepted.Value) inStudy)
          }

          test "a night's fresh seed is not blamed for a study that uses none" {
              let night commit seed = accepted.Value |> at commit |> by (Caller.Suite "nightly") "" (Some(uint64 seed))
              equal [ $"Likely cause: {rebuilt}" ] (causes (night "aaa" 1) (drifted (night "bbb" 2)))
              let script seed = by Caller.Script "" (Some(uint64 seed)) accepted.Value
              equal [ "Likely cause: the seed: 1 → 2" ] (causes (script 1) (drifted (script 2)))
          }

          test "a changed script, solver or command is named" {
              let first kind = (told (sourced kind "a" accepted.Value) (sourced kind "b" (drifted accepted.Value))).Head
              equal "Likely cause: the text of the script mine has changed" (first SourceKind.Script)
              mentions "the files of the solver mine have changed" (first SourceKind.Solver)
              let other = drifted (by Caller.Command "groma b" None accepted.Value)

              equal
                  [ "Likely cause: the command: groma a → groma b" ]
                  (causes (by Caller.Command "groma a" None accepted.Value) other)
          }

          inSandbox "slow: a part of a suite passes only with --only" (fun box ->
              let stored name results = box.Write($"{name}/results.json", Json.write results)
              let whole = by (Caller.Suite "quick") "" (Some 1UL) accepted.Value
              let part = Baseline.only "decay" whole |> invoked (fun asked -> { asked with IsPart = true })

              let compare code next words =
                  groma box code ([ "compare"; stored "old" whole; stored "new" next ] @ words)

              mentions "compare that part with --only" (compare 1 part [])
              mentions "in 5 runs and 1 study" (compare 0 part [ "--only"; "LINEAR" ])
              mentions "gone missing" (compare 1 part [ "--only"; "sweep" ])
              mentions "no study or run" (compare 2 part [ "--only"; "nothing" ]))

          test "findings that moved unjudged are listed, and a stated kind decides" {
              let digest kind =
                  let results factor =
                      [ for name, value in [ "Time to yield (s)", 0.37; "Slip in metres", 5e-11 ] ->
                            Evidence.observed name (factor * value) ]
                      |> Evidence.all
                      |> kind
                      |> fun evidence -> Work.compute "" ignore |> Work.map (fun () -> evidence) |> Study.define "A"
                      |> fun study -> resultsOf [ study ]

                  let digest = Digest.create (compacted (results 1.0)) (results 5.0)
                  digest.Count, digest.MovedUnjudged

              equal [ 0, 2; 2, 0; 0, 0 ] (List.map digest [ id; Evidence.asResults; Evidence.asTimings ])
          }

          test "two single runs are paired whatever their names, and one with no checks is said to be so" {
              let run name l = resultsOf [ Study.ofCase Catalogue.all { small with Name = name; L = l } ]
              equal [] (Baseline.changes (run "a" 1.0) (run "b" 1.0))

              Expect.contains
                  (Changes.between (run "a" 1.0) (run "b" 1.1) |> List.map _.Aspect)
                  Aspect.Solution
                  "A drift"

              let unchecked = onRun (fun run -> { run with Checks = [] }) (run "a" 1.0)

              mentions
                  "Nothing was checked"
                  (List.exactlyOne (Digest.create (compacted unchecked) (run "a" 1.0)).Unjudged)
          }

          inSandbox "two tables that differ by round-off compare equal, under any file names" (fun box ->
              for name, shift in [ "a", 0.0; "b", 3e-15; "c", 1e-9 ] do
                  let rows = [ for n in [ 10.0; 20.0; 40.0 ] -> $"{n},{Text.exact (0.01 / n / n + shift)}" ]
                  let table = box.Write($"{name}.csv", String.concat "\n" ("N,e" :: rows))
                  groma box 0 [ "order"; table; "--errors"; "--at-least"; "1.5"; "--out"; name ] |> ignore

              equal
                  [ true; false ]
                  [ for other in [ "b"; "c" ] -> (Baseline.changes (box.Results "a") (box.Results other)).IsEmpty ])

          test "a failure elsewhere does not reach the chosen study" {
              let failed =
                  { onStudy (fun study -> { study with Verdict = Verdict.Fail }) accepted.Value with
                      Verdict = Verdict.Fail }

              equal [] (Baseline.changes (Baseline.only "decay" accepted.Value) (Baseline.only "decay" failed))
          }

          inSandbox "the page and the history say what the terminal says, and names stay text" (fun box ->
              let changed = onRun (fun run -> { run with Judged.Run.Case.Stress = hostile }) (drifted accepted.Value)
              box.Write("nights/1/results.json", Json.write accepted.Value) |> ignore

              box.Write(
                  "nights/2/results.json",
                  Json.write { changed with Judged.Results.Provenance.Started = "2999" }
              )
              |> ignore

              let printed = groma box 1 [ "compare"; "nights/1"; "nights/2"; "--out"; "page" ]

              let values, _ = (Digest.create accepted.Value changed).Groups.Head.Leading.Head.Amount.Value

              mentions values printed
              ReportFolders.writeHistory (box.Path "nights") |> ignore

              for page in [ box.Read "page/index.html"; box.Read "nights/index.html" ] do
                  mentions "→ &lt;img src=x&gt;" (page.Substring(0, page.IndexOf "</header>"))
                  mentions values page
                  omits hostile page

              ReportFolders.writeComparison (box.Path "page") "again" |> ignore
              mentions "holds results" (refusal (fun () -> ReportFolders.writeComparison (box.Path "nights/2") ""))
              mentions "no comparison" (refusal (fun () -> ReportFolders.writeComparison (box.Path "nights") "")))

          test "the history explains the night on which the failure began, not the latest" {
              let night (day: int) (results: Judged.Results) : HistoryPage.Entry =
                  { HasPage = true
                    Folder = $"night{day}"
                    Results = Ok({ results with Judged.Results.Provenance.Started = string day }) }

              let failed = { accepted.Value with Verdict = Verdict.Fail }
              let page = HistoryPage.render [ night 1 accepted.Value; night 2 failed; night 3 (drifted failed) ]
              mentions "It stopped passing on <a href=\"night2/" page
          } ]
