/// Where no true solution is good enough, nothing passes and no solver is blamed.
module Groma.Tests.UntoldTests

open Expecto
open Groma.Verification

let private unknown = Solver.following Scheme.other Solver.builtIn
let private smooth = (ExperimentSupport.experiment []).Case
let private ofWork work = studyOf (Study.define "A limit" work)

[<Tests>]
let tests =
    testList
        "untold errors"
        [ test "a reference that is too coarse shows nothing of a limit" {
              let case = { smooth with Plus = Field.Formula "0.02*sin(2*pi*(5*x1 + x2))"; M = 2 }

              let study =
                  ofWork (TrueSolution.onProblem (Truth.resolved 5 46 Truth.spectral) [ 8; 16; 24; 32 ] case unknown)

              equal Verdict.Inconclusive study.Verdict
              mentions "No reference resolves this problem" study.Reason
          }

          test "a case that cannot be refined says why it is not shown" {
              let under change = Solver.solving (change ModelTerms.plain) unknown

              for solver, case, why in
                  [ under (ModelTerms.withExtraStress "0.1*(slope_plus - slope_minus)"), smooth, "it is ill-posed"
                    under (ModelTerms.withViscosity 0.01),
                    { smooth with N = 128; M = 128; End = 4.0; Steps = Steps.Auto },
                    "its spectral reference would take too long" ] do
                  mentions why (ofWork (TrueSolution.onCase solver case)).Facts.NotShown.Head
          }

          test "the characteristics give the densities and the stress of collocation" {
              let last truth = (Truth.states [ smooth.End ] smooth truth).Head
              let along, collocated = last Truth.characteristics, last Truth.spectral
              atMost 1e-6 (Floats.distance (along.Stress 8) (collocated.Stress 8))

              for species in [ Groma.Solver.Species.Plus; Groma.Solver.Species.Minus ] do
                  atMost 1e-6 (Floats.distance (along.Density(species, 8)) (collocated.Density(species, 8)))
          }

          test "a script gets each part of each measure" {
              let parts (found: RunAccuracy) =
                  [ for id, one in [ "fields", found.Sup; "l1", found.L1; "strain", found.Strain ] do
                        for part, value in
                            [ "mesh", one.Mesh
                              "step", one.Step
                              "regularisation", one.Regularisation
                              "total", one.Total ] do
                            Evidence.observed "" value |> Evidence.withId $"{id}/{part}" ]

              let figures (study: Judged.Study) = [ for finding in study.Findings -> finding.Facts.Id, finding.Value ]
              let own = ofWork (Accuracy.errors Solver.builtIn smooth |> Work.map (parts >> Evidence.all))
              equal (figures (studyOf (Accuracy.study Solver.builtIn smooth))) (figures own)
          }

          inSandbox "slow: a true solution that is out of reach is inconclusive, and writes null" (fun box ->
              box.Write(
                  "case.toml",
                  ExperimentSupport.caseText
                      [ "model.viscosity = 0.01"; "time.end = 1e7"; "time.steps = 'auto'"; "model.stress = '0'" ]
              )
              |> ignore

              mentions "\"error\": null" (groma box 1 [ "truth"; "case.toml"; "--json"; "--out"; "out" ])
              equal Verdict.Inconclusive (box.Results "out").Verdict) ]
