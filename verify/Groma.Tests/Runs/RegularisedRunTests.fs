/// Guaranteed steps, and the regularisation in what a run stores.
module Groma.Tests.RegularisedRunTests

open System.IO
open Expecto
open Groma.Solver
open Groma.Verification
open Groma.Tests.RegularisedSupport

let private guaranteed =
    [ test "they keep every scheme within its limit, on data that come near the bound" {
          let courants =
              [ for one in Regularisation.all @ formulas do
                    for solver in [ own one; Solver.regularisedBy one Solver.thirdOrder ] do
                        for draw in Generators.sample 3UL 12 |> List.filter (fun draw -> draw.N <= 13) do
                            let case =
                                Generators.toCase Scheme.imexUpwind (Solver.regularisedBy one Solver.builtIn) draw

                            let run = ran solver { case with End = 4.0 * case.End; Steps = Steps.guaranteed }
                            Expect.equal run.Verdict Verdict.Pass run.Summary
                            run.MaxCourant / solver.Scheme.CourantLimit ]

          holds "Some run comes near its limit" (List.max courants > 0.9)
      }

      test "a case file holds them, and the theorem's are refused for other weights" {
          let case =
              (CaseFile.parse "case" (CaseFile.write { Cases.secondExperiment with Steps = Steps.guaranteed })).Case

          equal (Some 1904) (Model.stepCount case)
          mentions "guaranteed" (refusal (fun () -> ran (own Regularisation.none) { small with Steps = Steps.Theorem }))
      }

      test "all levels of a sweep over M take the same number" {
          let cases = Levels.refine Parameter.M [ 2; 4; 8 ] { small with Steps = Steps.guaranteed }

          let results =
              resultsOf
                  [ Work.sweep Solver.builtIn Probe.result cases
                    |> Work.map (fun _ -> Evidence.empty)
                    |> Study.define "Steps" ]

          equal [ Model.stepCount cases.Finest ] (List.distinct [ for run in results.Runs -> run.Case.Steps ])
      } ]

let private files =
    [ inSandbox "a trajectory names its regularisation, and an audit replays with it" (fun box ->
          for one in others @ [ formulas.Head ] do
              for solver in [ own one; Solver.regularisedBy one Solver.thirdOrder ] do
                  let case = { small with Steps = Steps.Count 16; Output = Output.Every 4 }

                  let request =
                      { AuditedFile.request (written box solver case) with
                          Scheme = solver.Scheme
                          Background = Background.Case case }

                  let run = Audit.run Context.Plain request
                  equal (Verdict.Pass, one.Name) (run.Verdict, run.Weights)

          let misread =
              audited
                  (written
                      box
                      (own Regularisation.jackson)
                      { small with Stress = Stress.Formula "t"; Output = Output.Every 4 })
                  (Some Regularisation.sharp)

          equal [ "jackson" ] (matches misread))

      test "the weights may be a text variable, as Octave, MATLAB and h5py write one" {
          for name in [ "octave.h5"; "weights.mat"; "h5py.h5" ] do
              use file = Hdf5File.openFile (fixture $"trajectories/programs/text-{name}")
              equal "1 - x^2" (TrajectorySettings.regularisation name file).Name
      }

      inSandbox "a checkpoint goes on only under its own regularisation" (fun box ->
          let solver = own Regularisation.jackson
          equal (ran solver small).Fingerprint (ran (Solver.restartingEvery 5 solver) small).Fingerprint
          File.Copy(fixture "format-4/job.checkpoint", box.Path "job.checkpoint")
          let prepared = Prepared.ofOutline (solver.Outline(CaseFile.read (fixture "format-1/case.toml")))

          refusal (fun () ->
              Runner.run
                  { Context.Plain with Scratch = Some(box.Path "job") }
                  { RunRequest.Standard with Solver = solver }
                  prepared)
          |> mentions "of the regularisation fejer, not of jackson")

      inSandbox "a baseline keeps it, and tells another one apart even where the numbers agree" (fun box ->
          let results one = resultsOf [ Study.ofRun (own one) Catalogue.all { small with M = 1 } ]

          let stored =
              ResultsFile.load (box.Write("results.json", CompactWriter.write "A test" (results Regularisation.sharp)))

          equal [] (Changes.between stored (results Regularisation.sharp))
          equal [ Aspect.Case ] (Changes.between stored (results Regularisation.valleePoussin) |> List.map _.Aspect))

      test "a counterexample's replay names it" {
          equal (Some [ "--regularisation"; "1 - x^2" ]) (own formulas.Head).Options
          equal None (own (Regularisation.ofWeights "mine" (fun _ _ -> 1.0))).Options
      }

      inSandbox "the commands take it in either spelling" (fun box ->
          groma box 0 [ "run"; caseFile "short"; "--regularization"; "none"; "--out"; "run" ] |> ignore
          groma box 0 [ "audit"; "run/trajectory.h5"; "--case"; caseFile "short"; "--out"; "audit" ] |> ignore
          equal "none" (box.Results "audit").Runs.Head.Regularisation.Value) ]

[<Tests>]
let tests = testList "regularisations" [ testList "guaranteed steps" guaranteed; testList "files" files ]
