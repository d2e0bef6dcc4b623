/// Stored files keep opening.
module Groma.Tests.CompatibilityTests

open System.IO
open System.Text.Json.Nodes
open Expecto
open Groma.Verification

let private stored name = fixture $"format-1/{name}"

[<Tests>]
let tests =
    testList
        "compatibility"
        [ for name in [ "results.json"; "baseline.json" ] do
              test $"a stored {name.Replace('.', ' ')} opens whole and renders" {
                  let results = ResultsFile.read (stored name)
                  let parse (text: string) = nonNull (JsonNode.Parse text)

                  // Later releases may add fields, but must keep every one that was stored.
                  let rec keeps (old: JsonNode | null) (again: JsonNode | null) =
                      match old, again with
                      | (:? JsonObject as a), (:? JsonObject as b) ->
                          a |> Seq.forall (fun field -> keeps field.Value b.[field.Key])
                      | (:? JsonArray as a), (:? JsonArray as b) -> a.Count = b.Count && Seq.forall2 keeps a b
                      | _ -> JsonNode.DeepEquals(old, again)

                  holds
                      "Every field survives"
                      (keeps (parse (File.ReadAllText(stored name))) (parse (Json.write results)))

                  mentions results.Summary (Groma.Reports.Report.html results)
              }

          test "a stored case still gives its stored results" {
              let today = resultsOf [ Study.ofCase Catalogue.all (CaseFile.read (stored "case.toml")) ]
              equal [] (Baseline.changes (ResultsFile.read (stored "results.json")) today)
          }

          test "a stored trajectory opens whole" {
              use trajectory = Trajectory.read (stored "trajectory.h5")
              equal (4, 3, 1.5, [| 0..6 |]) (trajectory.N, trajectory.M, trajectory.L, trajectory.Steps)

              let _, last =
                  Runner.run Context.Plain RunRequest.Standard (Prepared.ofCase (CaseFile.read (stored "case.toml")))

              Floats.distance last.Minus (trajectory.Frame Trajectory.plainLayout 6).Minus |> atMost 1e-12
          }

          for format in [ 1; 2; 3 ] do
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
                      let old = ResultsFile.read (stored "results.json")
                      equal [] (Baseline.changes old { old with Runs = [ result ] })) ]
