/// Studies pass on the solver, and fail on what is wrong.
module Groma.Tests.StudyTests

open System.IO
open System.Text.RegularExpressions
open Expecto
open Groma.Verification

let private claiming (evidence: Evidence) (work: Work<'T>) = Work.map (fun _ -> evidence) work

let private idle = Work.compute "idle" ignore

let private sweep parameter levels =
    Sweep.over parameter levels { small with M = 4; N = 8; Smoothing = Smoothing.Fejer }

[<Tests>]
let tests =
    testList
        "studies"
        [ for study in Studies.knownSolutions Scale.Quick do
              Conformance.asTest study

          test "a halved stress fails the manufactured study by its order alone" {
              let study solver = studyOf (KnownSolutions.manufactured solver [ 16; 32; 64 ])

              equal
                  Verdict.Pass
                  (firstColumn (study (Solver.ofImplementation (PlainSolver.implementation "" PlainSolver.paper))))
                      .Verdict

              let halved = study Faults.halvedStress.Solver
              equal (Verdict.Fail, Verdict.Fail) (halved.Verdict, (firstColumn halved).Verdict)
          }

          test "a sweep misses an order that it does not have" {
              let result = studyOf (sweep Parameter.Steps [ 20; 40; 80 ] |> Sweep.expecting 2.0 0.1 |> Sweep.toStudy)
              equal Verdict.Fail result.Verdict
              near 1.0 0.1 result.Order.Value
          }

          test "a sweep whose differences vanish shows no order, but is exact" {
              let atRest = Sweep.over Parameter.Steps [ 2; 4; 8 ] { Cases.blank with Smoothing = Smoothing.Sampled }
              let verdict sweep = (studyOf (Sweep.toStudy sweep)).Verdict
              equal Verdict.Inconclusive (verdict (Sweep.expecting 7.0 0.1 atRest))
              equal Verdict.Pass (verdict { atRest with Expectation = Expectation.exact })
              equal Verdict.Fail (verdict { sweep Parameter.Steps [ 20; 40; 80 ] with Expectation = Expectation.exact })
          }

          test "a sweep of two levels is inconclusive" {
              equal Verdict.Inconclusive (studyOf (Sweep.toStudy (sweep Parameter.N [ 8; 16 ]))).Verdict
          }

          test "a sweep with an unstable level fails" {
              equal Verdict.Fail (studyOf (Sweep.toStudy (sweep Parameter.Steps [ 1; 20; 40; 80 ]))).Verdict
          }

          test "a sweep over N scales the steps and shares one quadrature" {
              let cases = (Levels.refine Parameter.N [ 12; 16; 20 ] (sweep Parameter.N []).Case).Items
              equal [ Steps.Count 18; Steps.Count 24; Steps.Count 30 ] (cases |> List.map _.Steps)
              equal [ Smoothing.FejerWith 1200 ] (cases |> List.map _.Smoothing |> List.distinct)
          }

          test "parameters are refined together, by lists of one length" {
              let together axes =
                  (Levels.refineTogether axes small).Items |> List.map (fun case -> case.Name, case.Steps)

              equal
                  [ "N = 10, M = 2", Steps.Count 12; "N = 20, M = 4", Steps.Count 24 ]
                  (together [ Parameter.N, [ 20; 10 ]; Parameter.M, [ 4; 2 ] ])

              equal [ "steps = 7, N = 20", Steps.Count 7 ] (together [ Parameter.Steps, [ 7 ]; Parameter.N, [ 20 ] ])
              mentions "2 of N, 1 of M" (refusal (fun () -> together [ Parameter.N, [ 20; 10 ]; Parameter.M, [ 4 ] ]))
          }

          test "a study that claims nothing does not pass" {
              for evidence in [ Evidence.empty; Evidence.observed "" 1.0; Evidence.chart "" "" "" [ "", [ 0.0, 1.0 ] ] ] do
                  equal
                      Verdict.Inconclusive
                      (studyOf (Study.define "" (Work.run Solver.builtIn Probe.result small |> claiming evidence)))
                          .Verdict
          }

          test "a crashed study fails and loses no other" {
              let good work = claiming (Evidence.atMost "" 0.0 1.0) work

              let results =
                  resultsOf
                      [ Study.define
                            "job"
                            (Work.zip (Work.compute "bad" (fun () -> (failwith "boom": unit))) idle |> good)
                        Study.define "conclusion" (idle |> Work.map (fun () -> failwith "bang"))
                        Study.define "good" (good idle) ]

              equal [ Verdict.Fail; Verdict.Fail; Verdict.Pass ] (results.Studies |> List.map _.Verdict)
              equal Verdict.Fail results.Verdict
              mentions "boom" results.Studies.Head.Reason
          }

          test "a job that says that it failed fails its study, whatever the conclusion" {
              let study =
                  Work.computeLong "" 1.0 (fun job -> job.Fail "Found it.")
                  |> claiming (Evidence.atMost "" 0.0 1.0)
                  |> Study.define ""

              equal (Verdict.Fail, "Found it.") ((studyOf study).Verdict, (studyOf study).Reason)
          }

          test "studies of one name keep their own runs and files" {
              let study case =
                  Study.define
                      "Twin"
                      (Work.run Solver.builtIn Probe.result case |> claiming (Evidence.file "data/a.csv" case.Name))

              let plan = Groma.Cli.Recipes.create "" [] [] [ study small; study FaultStudy.probes.[1] ]
              let results, files = concluded plan
              equal [ "Twin"; "Twin [2]" ] (results.Studies |> List.map _.Name)
              equal [ Some "Twin"; Some "Twin [2]" ] (results.Runs |> List.map _.Study)
              equal [ "data/a.csv", small.Name; "data/a [2].csv", FaultStudy.probes.[1].Name ] files
          }

          test "a norm that keeps growing with M fails the uniform bounds" {
              let verdicts growth =
                  let norms m : UniformBounds.Norms =
                      { ValueInL2 = growth m
                        DensityInLLogL = growth m
                        StressGradientSquare = growth m ** 2.0 }

                  Levels.ofList "M" [ for m in [ 16.0; 32.0; 64.0 ] -> m, List.replicate 9 (norms m) ]
                  |> UniformBounds.evidence false Cases.blank
                  |> Evidence.verdicts

              equal (List.replicate 6 Verdict.Pass) (verdicts (fun m -> 1.0 - 1.0 / m))
              equal (List.replicate 6 Verdict.Fail) (verdicts (fun m -> 100.0 * m * m))

              for slowly in [ log; (fun m -> log m - 1.0 / m); log >> sqrt; log >> log ] do
                  Expect.notEqual (Verdict.combine (verdicts (fun m -> 0.01 * slowly m))) Verdict.Pass "A slow growth"
          }

          test "the folders of the library depend only on those before them, and are those of the map" {
              let project =
                  File.ReadAllText(Path.Combine(repository, "verify/Groma.Verification/Groma.Verification.fsproj"))

              let compiled =
                  [ for found in Regex.Matches(project, "<(?:Compile Include|Import Project)=\"(\\w+)/") ->
                        found.Groups.[1].Value ]

              let map = File.ReadAllText(Path.Combine(repository, "docs/code.md"))
              let library = map.Substring(map.IndexOf "`verify/Groma.Verification`")
              let mapped = [ for found in Regex.Matches(library, @"(?m)^\| `(\w+)/` \|") -> found.Groups.[1].Value ]
              // F# sees only earlier files, so it is enough that no folder's files are interleaved with another's.
              let stretches = compiled |> List.pairwise |> List.filter (fun (a, b) -> a <> b) |> List.map snd
              equal (List.truncate (stretches.Length + 1) mapped) (compiled.Head :: stretches)
          }

          test "the nightly suite holds every quick study, reaches N = 2048, and runs the faults" {
              let nightly = Suites.nightly 1UL
              equal [] (Suites.quick () |> List.map _.Name |> List.except (nightly |> List.map _.Name))
              equal 2048 (nightly |> List.collect _.Jobs |> List.map _.N |> List.max)
              Expect.contains (nightly |> List.map _.Name) (Studies.faults ()).Name "The faults"
          } ]
