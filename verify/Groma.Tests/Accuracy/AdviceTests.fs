/// What `groma accuracy` says of its figures.
module Groma.Tests.AdviceTests

open Expecto
open Groma.Verification

let private caseWith changes = (ExperimentSupport.experiment changes).Case
let private unregularised = Solver.regularisedBy Regularisation.none Solver.builtIn
let private reasonFor solver changes = (studyOf (Accuracy.study solver (caseWith changes))).Reason

let private totalOf solver changes =
    (studyOf (Accuracy.study solver (caseWith changes))).Findings
    |> List.find (fun finding -> finding.Facts.Id = Some "fields/total")
    |> _.Value

/// At a Courant number near 1, upwinding's diffusion and the step's antidiffusion cancel.
let private cancelling =
    [ "model.stress = '1'"
      "time.end = 0.56"
      "initial.plus = '0.1*sin(2*pi*x1)'"
      "initial.minus = '0'" ]

/// The advice for a run and its stages, which are uniform fields.
let private adviceOn (run, inShortSteps, regularised, real) =
    let part (a: float) b = Some { Measured = abs (a - b); Unsure = 0.0 }

    let split =
        { Step = part run inShortSteps
          Mesh = part inShortSteps regularised
          Regularisation = part regularised real
          Total = part run real }

    BudgetAdvice.sentence
        Solver.thirdOrder
        (caseWith [])
        { Split = ByMeasure.init (fun _ -> split)
          Measure = ErrorMeasure.Largest
          Stages = [ for value in [ run; inShortSteps; regularised; real ] -> [| value; value |] ]
          Steps = 16
          RoundOff = 1e-12 }
    |> Option.get

[<Tests>]
let tests =
    testList
        "advice on accuracy"
        [ test "it names the setting that lowers the largest part" {
              reasonFor Solver.builtIn [ "model.M = 2" ]
              |> mentions "The largest part is the mesh's. To lower it, refine the mesh with --set N=32 --set steps=32"

              reasonFor Solver.thirdOrder [ "model.M = 2" ]
              |> mentions "the regularisation's. To lower it, use --regularisation none"

              let slight = [ "model.stress = 't'"; "initial.plus = '1e-4*sin(2*pi*x1)'"; "initial.minus = '0'" ]

              Expect.isMatch
                  (reasonFor unregularised ("time.steps = 'auto'" :: slight))
                  @"twice as many steps, with --set steps=\d+\."
                  "The advice can be typed"
          }

          test "where the steps cancel the mesh's error it advises both, which helps, and not more steps, which harm" {
              let total changes = totalOf unregularised (changes @ cancelling)
              let reason, given = reasonFor unregularised ("time.steps = 9" :: cancelling), total [ "time.steps = 9" ]

              mentions "--set N=32 --set steps=18" reason
              omits "twice as many" reason
              atMost given (total [ "time.steps = 18"; "mesh.N = 32" ])
              atMost (total [ "time.steps = 18" ]) given
          }

          test "a part that cancels another is not to be lowered" {
              // The parts are 3, −1 and −1.5, and without the largest 2.5 is left of 0.5.
              mentions "The parts cancel" (adviceOn (0.5, -2.5, -1.5, 0.0))
              // They are 1.5, 1.5 and −2, of which the last two leave 0.5 of 1.
              mentions
                  "it cancels another. To lower the total, take twice as many steps"
                  (adviceOn (1.0, -0.5, -2.0, 0.0))
          }

          test "an error at round-off gets no advice" {
              let study =
                  caseWith [ "model.stress = '1'"; "initial.plus = '0'"; "initial.minus = '0'" ]
                  |> Accuracy.study Solver.builtIn
                  |> studyOf

              Expect.stringEnds study.Reason "That is round-off." "Nothing follows"
              equal [] study.Facts.NotShown
          }

          test "slow: waves that the mesh cannot hold are named, and smooth data have none" {
              // The first moves by its own length, and so leaves no error at the nodes.
              for wave in [ 200; 203; 20 ] do
                  [ $"initial.plus = '5e-4*sin(2*pi*{wave}*x1)'"; "initial.minus = '0'"; "model.stress = '0.01'" ]
                  |> reasonFor Solver.builtIn
                  |> mentions "detail of size 5e-4 that is too fine for N = 16"

              omits "too fine" (reasonFor Solver.builtIn [])
          }

          test "the terminal gives each figure once, with the bound of the last line and a legend" {
              let results = resultsOf [ Accuracy.study Solver.builtIn (caseWith []) ]
              let text = Groma.Reports.Terminal.render results
              let bound = Groma.Formats.Text.bound 3 (totalOf Solver.builtIn [])

              omits "[observed]" text
              mentions "? how far that may be off" text
              mentions $"total           {bound} (" text
              mentions $"ρ is within {bound} of" text
          } ]
