/// The studies of other models, and what is shown of a solver that has no residual.
module Groma.Tests.TermStudyTests

open Expecto
open Groma.Solver
open Groma.Verification

let private allPass (studies: Study list) =
    for study in (resultsOf studies).Studies do
        passes study
        identifiesFindings study

let private ignoring terms = TermFaults.unknown terms false

let private faint = ModelTerms.withViscosity 1e-7 ModelTerms.plain

[<Tests>]
let tests =
    testList
        "studies of other models"
        [ test "slow: the figures of an independent implementation, and the damped waves" {
              allPass (List.map OtherModels.figures (OtherModels.given ()) @ OtherModels.DampedWave.studies ())
          }

          test "slow: what is promised holds on generated problems" { allPass (OtherModels.properties 1UL 40) }

          test "every wrong term is caught" { allPass [ TermFaults.study TermFaults.all ] }

          test "slow: a limit fails a solver that ignores a term, and a faint one is never passed unread" {
              let strong = studyOf (Study.againstTrueSolution (ignoring OtherModels.loaded))
              equal Verdict.Fail strong.Verdict
              mentions "without its extra stress" strong.Reason
              equal Verdict.Inconclusive (studyOf (Study.againstTrueSolution (ignoring faint))).Verdict

              let right = studyOf (Study.againstTrueSolution (TermFaults.unknown faint true))
              passes right
              mentions "has the viscosity right" right.Facts.NotShown.Head
          }

          test "errors that fall at the right order do not show a term" {
              let study =
                  Levels.refine Parameter.N [ 16; 32; 64 ] { ThirdOrderRates.waves with Steps = Steps.Count 40 }
                  |> Work.sweep (ignoring faint) (Probe.nodalErrors (Truth.resolved 31 92 Truth.spectral))
                  |> Work.map (fun errors ->
                      Evidence.table "Errors" [ errors |> Quantity.error "L¹" _.L1 |> Quantity.expecting 1.0 0.1 ])
                  |> Study.define "Order 1"
                  |> studyOf

              passes study
              mentions "has the viscosity right" study.Facts.NotShown.Head
          }

          test
              "slow: a term that is idle or too narrow for the reference blames no solver, and passes none that ignores it" {
              let verdict formula isRight =
                  let terms = ModelTerms.withExtraStress formula ModelTerms.plain
                  studyOf (Study.define "Limit" (StandardProblem.work (TermFaults.unknown terms isRight)))

              let band = "0.2*exp(-((x2 - 0.5)/0.0005)^2)"
              passes (verdict band true)
              mentions "no spectral reference resolves" (verdict band true).Facts.NotShown.Head
              equal Verdict.Inconclusive (verdict band false).Verdict
              mentions "does not act" (verdict "max(0, t - 100)" false).Facts.NotShown.Head
          }

          test "an ill-posed model has no truth, and no limit to miss" {
              let terms = OtherModels.withBackStress -0.002 ModelTerms.plain
              let study = studyOf (Study.define "Limit" (StandardProblem.work (ignoring terms)))
              equal Verdict.Inconclusive study.Verdict
              mentions "ill-posed" study.Reason

              mentions
                  "ill-posed"
                  (refusal (fun () -> Truth.states [ 0.1 ] ThirdOrderRates.waves (Truth.solving terms Truth.spectral)))

              mentions "ill-posed" (refusal (fun () -> Conformance.suite 1UL (ignoring terms)))
          } ]
