/// Exact solutions in a case file, and sweeps against a truth.
module Groma.Tests.SweepErrorTests

open Expecto
open Groma.Tests.ExperimentSupport
open Groma.Verification

let private wave = exact "0.05*sin(2*pi*(x1 + x2) - t)"
let private ofOrder order (request: SweepRequest) = { request with Expectation = Some(Expectation.Order(order, 0.15)) }
let private studyOfSweep request changes = (fst (swept request changes)).Studies.Head

[<Tests>]
let tests =
    testList
        "errors of a case file"
        [ for name, solver, order, more in
              [ "the paper's scheme", Solver.builtIn, 1.0, []
                "other weights", Solver.regularisedBy Regularisation.none Solver.thirdOrder, 3.0, []
                "another model",
                Solver.builtIn,
                1.0,
                [ "model.viscosity = 0.01"; "model.extra_stress = '0.1*cos(2*pi*x2)'" ]
                "an M that follows N", Solver.builtIn, 1.0, [ "model.M = 'N/4'" ] ] do
              test $"the forcing follows {name}" {
                  passes (studyOfSweep (ofOrder order { overN [ 12; 24; 48 ] with Solver = solver }) (more @ wave))
              }

          test "an exact solution fails a wrong order, and a wrong solver" {
              equal Verdict.Fail (studyOfSweep (ofOrder 2.0 (overN [ 8; 16; 32 ])) wave).Verdict
              let unloaded = Solver.builtIn |> Solver.misreading (fun case -> { case with Stress = Stress.Formula "0" })
              equal Verdict.Fail (studyOfSweep { overN [ 8; 16; 32 ] with Solver = unloaded } wave).Verdict
          }

          inSandbox "run gives the error that the sweep has at its level" (fun box ->
              let said = groma box 0 [ "run"; box.Write("case.toml", caseText wave); "--out"; "out" ]
              let error = (firstColumn (studyOfSweep (overN [ 8; 16 ]) wave)).Values.[1]
              mentions $"ρ ends {Text.scientific 4 error} off at a node" said)

          for plus, cause in
              [ "0.1*x1", "adding 1 to x1"
                "0.1*sin(x2)", "adding 1 to x2"
                "t*0.01*sin(pi*x1)", "not periodic"
                "0.2*sin(2*pi*x1)", "density is negative"
                "0.2*sin(2*pi*t)*sin(2*pi*x1)", "density is negative"
                "0.01*abs(sin(pi*x1))", "too fine"
                "1e-4*sin(2*pi*200*x2)", "too fine"
                "0.01*abs(t - 0.2371)", "smooth in t"
                "0.01*sqrt(t)", "smooth in t"
                "log(sin(2*pi*x1))", "not finite"
                "sin(2*pi*x)", "unknown variable" ] do
              test $"the solution {plus} is refused" {
                  let message = refusal (fun () -> experiment (exact plus))
                  mentions "exact.plus" message
                  mentions cause message
              }

          test "[exact] needs both species, and no [initial]" {
              mentions "exact.minus: this key is missing" (refusal (fun () -> experiment (List.take 4 wave)))
              mentions "Leave out either" (refusal (fun () -> experiment (List.tail wave)))
          }

          test "errors against the truth are those of a translated wave" {
              // With M = 1 there is no internal stress, and at C = 1/2 each upwind step damps the wave by cos(π/N).
              let changes =
                  [ "model.M = 1"; "model.stress = '1'"; "initial.plus = '0.1*sin(2*pi*x1)'"; "initial.minus = '0'" ]

              let study = studyOfSweep (ofOrder 1.0 { overN [ 16; 32; 64 ] with Against = Some Against.Truth }) changes
              passes study

              allNear
                  [ for n in [ 16; 32; 64 ] -> 0.1 * (1.0 - pown (cos (System.Math.PI / float n)) n) ]
                  1e-7
                  (firstColumn study).Values
          }

          test "errors against the real model show no convergence unless all that makes them is refined" {
              let real request = { request with Against = Some Against.RealModel }
              let meshes = real (overN [ 16; 32; 64 ])
              let fixedM = studyOfSweep meshes []
              equal Verdict.NotApplicable fixedM.Verdict
              mentions "the regularisation is not refined" fixedM.Facts.NotShown.Head
              passes (studyOfSweep (ofOrder 1.0 meshes) [ "model.M = 'N/4'" ])

              passes (
                  studyOfSweep
                      (ofOrder 1.0 { meshes with Solver = Solver.regularisedBy Regularisation.none Solver.builtIn })
                      []
              )

              let third = studyOfSweep (ofOrder 3.0 { meshes with Solver = Solver.thirdOrder }) []
              holds "It cannot pass" (Verdict.isTrouble third.Verdict)
              mentions "--regularisation none" (RemedyWords.ofRemedy third.Facts.Remedy.Value)
          }

          test "a reference that is no better than the errors shows nothing" {
              let errors (n: float) : Errors =
                  { InSup = 1.0 / n
                    InL1 = 1.0 / n
                    InL2 = 1.0 / n
                    OfDensityInL1 = 1.0 / n
                    OfDensityInL2 = 1.0 / n
                    Mesh = int n
                    IsNodal = true
                    OfReference = Some { Largest = 1e-3; Mean = 1e-5 }
                    AtStart = None }

              let verdict isRough =
                  Levels.ofList "N" [ for n in [ 8.0; 16.0; 32.0 ] -> n, errors n ]
                  |> ErrorTable.evidence "" isRough Expectation.Converges
                  |> Evidence.verdicts
                  |> Verdict.combine

              equal (Verdict.Inconclusive, Verdict.Pass) (verdict false, verdict true)
          }

          test "each level reads the file with its own N, and its checks" {
              let results, _ =
                  swept
                      (overN [ 8; 16; 32 ])
                      [ "time.steps = 'N^2/8'"; "model.viscosity = '0.08/N'"; "checks.mine = 'step <= N*2'" ]

              equal [ 8; 32; 128 ] (results.Runs |> List.map _.Steps)
              equal [ 0.01; 0.005; 0.0025 ] [ for run in results.Runs -> run.Facts.Model.Value.Viscosity ]
              equal [ Verdict.Pass; Verdict.Pass; Verdict.Fail ] (results.Runs |> List.map _.Verdict)
              mentions "one end" (refusal (fun () -> swept (overN [ 8; 16; 32 ]) [ "time.end = '4/N'" ]))
              mentions "one end time" (refusal (fun () -> swept (overN [ 8; 16; 32 ]) [ "time.until = 'strain > 1'" ]))
          } ]
