/// Stored files keep opening.
module Groma.Tests.CompatibilityTests

open System.IO
open System.Text.Json.Nodes
open Expecto
open Groma.Cli
open Groma.Verification

let private stored name = fixture $"format-1/{name}"

/// Later releases may add fields, but must keep every one that was stored.
let rec private keeps (old: JsonNode | null) (again: JsonNode | null) =
    match old, again with
    | (:? JsonObject as a), (:? JsonObject as b) -> a |> Seq.forall (fun field -> keeps field.Value b.[field.Key])
    | (:? JsonArray as a), (:? JsonArray as b) -> a.Count = b.Count && Seq.forall2 keeps a b
    | _ -> JsonNode.DeepEquals(old, again)

let private survives (path: string) (again: string) =
    holds "Every field survives" (keeps (JsonNode.Parse(File.ReadAllText path)) (JsonNode.Parse again))

let private second name = ResultsFile.load (fixture $"second-release/{name}.json")

let private third name = fixture $"third-release/{name}"

[<Tests>]
let tests =
    testList
        "compatibility"
        [ for path in
              stored "results.json"
              :: stored "baseline.json"
              :: List.ofArray (Directory.GetFiles(fixture "second-release"))
              @ List.map third [ "run/results.json"; "sweep.json"; "order.json"; "unchecked.json" ] do
              test
                  $"""the stored results {Path.GetRelativePath(fixture "", path).Replace('.', ' ')} open whole and render""" {
                  survives path (Json.write (ResultsFile.load path))
                  mentions "</html>" (Groma.Reports.Report.html (ResultsFile.read path))
              }

          test "a stored compact baseline opens whole, and holds its case to its results" {
              let path = fixture "format-2/baseline.json"
              let old = ResultsFile.load path
              survives path (CompactWriter.write old.Accepted.Value.Reason old)
              equal [] (Baseline.changes old (resultsOf [ KnownSolutions.linearDecay () ]))
          }

          inSandbox
              "slow: a stored run's folder still compares clean, passes an audit, and can be gone on from"
              (fun box ->
                  let case, options = third "case.toml", [ "--scheme"; "third-order"; "--regularisation"; "jackson" ]
                  groma box 0 ([ "run"; case; "--out"; "again" ] @ options) |> ignore

                  for old in [ "run"; "baseline.json" ] do
                      equal [] (Baseline.changes (ResultsFile.load (third old)) (box.Results "again"))

                  groma box 0 [ "audit"; third "run/trajectory.h5"; "--case"; case; "--out"; "audit" ] |> ignore

                  box.Write("longer.toml", File.ReadAllText(case).Replace("0.25", "0.5").Replace("= 6", "= 12"))
                  |> ignore

                  groma box 0 [ "run"; "longer.toml"; "--from"; third "run"; "--out"; "longer" ] |> ignore)

          test "facts are recovered from the words of an older file" {
              let run = (second "too-few-steps").Runs.Head
              let told = Groma.Reports.Explanation.ofRun run

              equal
                  run.Summary
                  (String.concat " " (told.Cause :: told.Details.Head :: [ Words.remedyMark + told.Remedies.Head ]))

              equal
                  [ Standing.Promised; Standing.Waived ]
                  [ for id in [ "residual"; "energy" ] -> (checkOf id run).Facts.Standing ]

              holds "Monotonicity is excused" (checkOf "monotonicity" run).Facts.IsExcused
              near 2.0 1e-9 (second "oscillating").Studies.Head.Columns.Head.Facts.Apparent.Value.Order

              let part = second "part-of-suite"
              equal (Recipes.part Scale.Quick 1UL [ "Linear decay" ] [ "Linear decay" ]).Invocation part.Invocation
              equal part.Provenance.Identity part.Facts.Identity.Text
              equal [ Citation.Theorem 2 ] part.Studies.Head.Facts.Cites
          }

          test "a released record is a whole view of the model, also after it has been stored by a job" {
              let failing = { small with Steps = Steps.Count 1 }
              let direct = Run.check Catalogue.all failing
              let stored = Codec.decode<RunResult>(Codec.encode direct)

              holds
                  "It has what the first release lacked"
                  (stored.Checks |> List.exists (fun one -> one.Used.IsSome && one.FirstBroken.IsSome))

              equal (Json.write direct) (Json.write stored)
              equal (Json.write (Views.toRun direct)) (Json.write (Views.toRun stored))

              holds
                  "Every field is the model's"
                  (keeps (JsonNode.Parse(Json.write direct)) (JsonNode.Parse(Json.write (Views.toRun direct))))
          }

          test "a user's own record keeps its words" {
              let own =
                  { Run.check Catalogue.all small with
                      Diagnosis = "mine"
                      Summary = "It broke. What to do: Mend it." }

              let run = Views.toRun own
              equal (Json.write own) (Json.write (Views.ofRun run))
              equal [ Remark.Said("It broke.", "Mend it.") ] run.Facts.Summary
          }

          test "a user's check is judged whatever its name and source say" {
              let never = Check.create "energy" "" (fun _ -> [ Comparison.atMost "1 ≤ 0" 1.0 0.0 0.0 ])

              for source in [ "waived by the scheme"; "Theorem 1" ] do
                  let run, _ = Ran.measure Solver.thirdOrder [ { never with Source = source } ] Probe.result small
                  equal (Verdict.Fail, Diagnosis.CheckFailed) (run.Verdict, run.Diagnosis)
          }

          test "a stored case still gives its stored results" {
              let today = resultsOf [ Study.ofCase Catalogue.all (CaseFile.read (stored "case.toml")) ]
              equal [] (Baseline.changes (ResultsFile.load (stored "results.json")) today)
          }

          test "a stored trajectory opens whole" {
              use trajectory = Trajectory.read (stored "trajectory.h5")
              equal (4, 3, 1.5, [| 0..6 |]) (trajectory.N, trajectory.M, trajectory.L, trajectory.Steps)

              let _, last =
                  Runner.run Context.Plain RunRequest.Standard (Prepared.ofCase (CaseFile.read (stored "case.toml")))

              Floats.distance last.Minus (trajectory.Frame Trajectory.plainLayout 6).Minus |> atMost 1e-12
          }

          for format in [ 1..6 ] do
              inSandbox
                  $"a stored checkpoint of format {format} opens, and its run ends as the stored one did"
                  (fun box ->
                      File.Copy(fixture $"format-{format}/job.checkpoint", box.Path "job.checkpoint")
                      let seen = ResizeArray()
                      let watch = { Record = (fun _ frame _ -> seen.Add frame.Step); Save = ignore; Restore = ignore }
                      let prepared = Prepared.ofCase (CaseFile.read (stored "case.toml"))

                      let result, _ =
                          Runner.run
                              { Context.Plain with Scratch = Some(box.Path "job") }
                              { RunRequest.Standard with Recorders = [ watch ]; IsFeatured = true }
                              prepared

                      equal [ 4; 5; 6 ] (List.ofSeq seen)

                      // Earlier formats have lost the first frame, from which the strain counts.
                      let strain = result.Plots.Value.Quantities |> List.find (fun curve -> curve.Name = "strain")
                      equal (format >= 3) (Array.forall System.Double.IsFinite strain.Y)
                      let old = ResultsFile.load (stored "results.json")
                      equal [] (Baseline.changes old { old with Runs = [ result ] })) ]
