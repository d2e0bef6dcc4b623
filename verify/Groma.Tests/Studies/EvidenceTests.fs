/// Users' own solutions and quantities: what passes, what fails, and what shows nothing.
module Groma.Tests.EvidenceTests

open System
open Expecto
open Groma.Solver
open Groma.Verification

let private firstOrder = KnownSolutions.firstOrder

let private against solver truth (cases: Levels<Case>) =
    Work.sweep solver (Probe.errors truth) cases
    |> Work.map (Evidence.errors "" firstOrder)
    |> Study.define ""
    |> studyOf

let private waves = TravellingWaves.solution

let private plus, minus = waves.Value Species.Plus, waves.Value Species.Minus

let private unforced = { waves.Case with Forcing = None }

let private judged (quantity: Quantity) = (Quantity.column quantity).Verdict

[<Tests>]
let tests =
    testList
        "evidence"
        [ test "a derived forcing is the closed-form one" {
              let derived, closed, random =
                  (Manufactured.force plus minus unforced).Forcing.Value, waves.Case.Forcing.Value, Random 3

              for _ in 1..50 do
                  let t, x1, x2 = random.NextDouble(), random.NextDouble(), random.NextDouble()
                  near (closed.Plus.Invoke(t, x1, x2)) 1e-11 (derived.Plus.Invoke(t, x1, x2))
                  near (closed.Minus.Invoke(t, x1, x2)) 1e-11 (derived.Minus.Invoke(t, x1, x2))
          }

          test "the spectral solver finds a manufactured solution that is no polynomial" {
              let bump t x1 x2 = 0.03 * exp (Double.SinPi(2.0 * (x1 - x2) + t))
              let case = Manufactured.force bump minus { unforced with End = 0.1 }
              Truth.distance case (Truth.exact bump minus) (Truth.resolved 31 46 Truth.spectral) |> atMost 1e-10
          }

          test "slow: under a derived forcing the solver has order 1, and a halved stress has not" {
              let verdict solver =
                  Levels.refine Parameter.N [ 16; 32; 64 ] unforced
                  |> Levels.map (Manufactured.force plus minus)
                  |> against solver (Truth.exact plus minus)
                  |> firstColumn
                  |> _.Verdict

              equal [ Verdict.Pass; Verdict.Fail ] [ verdict Solver.builtIn; verdict Faults.halvedStress.Solver ]
          }

          test "a solution that is not smooth and periodic, or a forcing for another M, is refused" {
              let refused f = refusal (fun () -> Manufactured.force f minus unforced)
              mentions "period 1" (refused (fun _ x1 _ -> 0.1 * sin x1))
              mentions "period 1" (refused (fun _ x1 _ -> 0.1 * abs (Double.SinPi(2.0 * x1))))
              mentions "smooth in t" (refused (fun t _ _ -> sqrt t))
              let stale = Levels.refine Parameter.M [ 2; 4 ] (Manufactured.force plus minus unforced)
              mentions "derived for another" (refusal (fun () -> Work.sweep Solver.builtIn Probe.result stale))
          }

          test "an exact solution gives its densities and its stress" {
              let derived = (Truth.states [ 0.3 ] unforced (Truth.exact plus minus)).Head

              let stress =
                  Mesh.sample 10 (fun x1 x2 -> TravellingWaves.velocity 0.3 x1 x2 - Model.appliedStress unforced 0.3)

              Floats.distance (derived.Stress 10) stress |> atMost 1e-14

              Floats.distance
                  (derived.Density(Species.Minus, 10))
                  (Mesh.sample 10 (fun x1 -> waves.Density Species.Minus 0.3 (x1 + 0.05)))
              |> atMost 1e-11
          }

          test "a wrong exact solution fails; one that forgot the smoothing, or a coarse reference, shows nothing" {
              let exact, levels = Transport.steady, Levels.refine Parameter.N [ 32; 64; 128 ]
              let slow species t = exact.Value species (0.9 * t)

              equal
                  Verdict.Fail
                  (against Solver.builtIn (Truth.exact (slow Species.Plus) (slow Species.Minus)) (levels exact.Case))
                      .Verdict

              let unsmoothed =
                  against Solver.builtIn exact.Truth (levels { exact.Case with Smoothing = Smoothing.Sampled })

              equal Verdict.Inconclusive unsmoothed.Verdict
              mentions "starts 0.018 from the run's data" unsmoothed.Reason

              let coarse =
                  against
                      Solver.builtIn
                      (Truth.resolved 15 10 Truth.spectral)
                      (levels { MeshLimit.shortExperiment with Plus = Field.Formula "0.5 - frac(x1 + x2)" })

              equal Verdict.Inconclusive coarse.Verdict
              mentions "own error" coarse.Reason
          }

          test "each level of a sweep over L gets its own spectral solution" {
              let errors =
                  Levels.vary "L" [ 1.0; 4.0 ] (fun l -> { MeshLimit.shortExperiment with L = l; End = 0.1 })
                  |> Work.sweep Solver.builtIn (Probe.errors Truth.spectral)
                  |> Work.map (fun errors ->
                      Evidence.all [ for one in errors.Items -> Evidence.atMost "" one.Sup 0.02 ])

              passes (studyOf (Study.define "" errors))
          }

          test "a reference refuses data that it cannot take" {
              mentions "x1 + x2 alone" (refusal (fun () -> Truth.states [ 0.1 ] small Truth.diagonalLimit))

              mentions
                  "not nodal values"
                  (refusal (fun () ->
                      Truth.states [ 0.1 ] { small with Plus = Field.Nodes(Array.zeroCreate 100) } Truth.spectral))

              mentions
                  "needs 19 points"
                  (refusal (fun () -> Truth.states [ 0.1 ] small (Truth.resolved 15 10 Truth.spectral)))
          }

          test "a value gets Richardson's limit and its GCI, on levels that rise or fall" {
              for levels, size in [ [ 10.0; 20.0; 40.0 ], (/) 1.0; [ 0.1; 0.05; 0.025 ], id ] do
                  let column =
                      Levels.ofList "" [ for x in levels -> x, 2.0 + size x ** 2.0 ]
                      |> Quantity.value "" id
                      |> Quantity.expecting 2.0 0.1
                      |> Quantity.column

                  equal Verdict.Pass column.Verdict

                  allNear
                      [ 2.0; 1.25 * 0.000625 / 2.000625 ]
                      1e-10
                      [ column.Estimate.Extrapolated.Value; column.Estimate.Gci.Value ]

              mentions
                  "only rise or only fall"
                  (refusal (fun () -> judged (errorColumn "" 0.0 firstOrder [ 1.0, 1.0; 3.0, 0.5; 2.0, 0.1 ])))
          }

          test "a quantity that does not depend on the run, or is in tiny units, does not converge" {
              for pick in [ (fun (_: State) -> 7.0); fun state -> 1e-20 * state.PlasticStrain ] do
                  let study =
                      Levels.refine Parameter.Steps [ 12; 24; 48 ] small
                      |> Work.sweep Solver.builtIn (Probe.atEnd pick)
                      |> Work.map (fun values -> Evidence.table "" [ Quantity.value "" id values ])

                  equal Verdict.Inconclusive (studyOf (Study.define "" study)).Verdict
          }

          test "a claim on NaN never passes, whoever judges it" {
              let own: Finding = { Claim = ""; Value = nan; Verdict = Verdict.Pass; Detail = "" }

              equal
                  [ Verdict.Fail; Verdict.Fail ]
                  (Evidence.verdicts (Evidence.all [ Evidence.finding own; Evidence.observed "" nan ]))
          }

          test "under a premise that fails, neither a pass nor a failure counts" {
              let under value =
                  Evidence.all [ Evidence.atMost "" 0.0 1.0; Evidence.atMost "" 2.0 1.0 ]
                  |> Evidence.provided (Evidence.atMost "" value 1.0)
                  |> Evidence.verdicts

              equal [ Verdict.Pass; Verdict.Fail; Verdict.Pass ] (under 0.0)

              for value in [ 2.0; nan ] do
                  equal (List.replicate 3 Verdict.Inconclusive) (under value)
          }

          test "malformed evidence is refused with its cause" {
              let on level = errorColumn "" 0.0 firstOrder [ level, 1.0 ]
              mentions "same levels" (refusal (fun () -> Evidence.table "" [ on 1.0; on 2.0 ]))
              mentions "N×N" (refusal (fun () -> Heatmap.ofField "" [| 1.0; 2.0 |]))

              for name in [ "index.html"; "../a/b"; "/tmp/a"; "a/../../b"; "tables/a.csv"; ".groma/a" ] do
                  mentions "subfolder of its own" (refusal (fun () -> Evidence.file name ""))
          } ]
