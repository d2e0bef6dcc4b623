/// Schemes that are defined by their rate, and run by Groma.
module Groma.Tests.DefinitionTests

open System
open System.IO
open Expecto
open Groma.Solver
open Groma.Verification

let private upwind = "max(speed, 0)*ahead + min(speed, 0)*behind"
let private own scheme = Solver.following scheme Solver.builtIn
let private ofRate (rate: string) = SchemeFile.ofText $"rate = '{rate}'"
let private gentle = { small with Steps = Steps.Count 24 }
let private lastOf solver case = Ran.measure solver Catalogue.all (Probe.atEnd id) case
let private gap (a: State) (b: State) = max (Floats.distance a.Plus b.Plus) (Floats.distance a.Minus b.Minus)

/// A built-in scheme's definition as a scheme of one's own.
let private plainly (scheme: Scheme) = Scheme.ofDefinition "plain" scheme.Definition.Value |> Scheme.promising []

[<Tests>]
let tests =
    testList
        "definitions"
        [ for scheme in [ Scheme.imexUpwind; Scheme.thirdOrder ] do
              test $"the definition of {scheme.Name} is what the tuned solver, the judge and the literal sums compute" {
                  let stepper = Implementation("plain", fun problem n -> PlainStepper(scheme, problem, n))

                  for case in
                      [ gentle
                        SolverPaths.forced gentle
                        { gentle with N = 1; M = 1 }
                        { gentle with N = 2; M = 2 }
                        scheme.Probes.[1] ] do
                      let run, tuned = lastOf (own scheme) case
                      equal Verdict.Pass run.Verdict
                      atMost (2.0 * run.Uncertainty) (gap tuned (snd (lastOf (own (plainly scheme)) case)))
                      let judged, _ = lastOf (Solver.ofImplementation stepper |> Solver.following scheme) case
                      equal Verdict.Pass (checkOf "residual" judged).Verdict

                  let run, plain = lastOf (own (plainly scheme)) gentle
                  let literal = scheme.SolveLiterally(Model.problem gentle, gentle.N, gentle.End, 24).Value
                  atMost run.Uncertainty (Floats.distance literal.Plus plain.Plus)
              }

          for scheme, figures in ExampleSchemes.given () do
              test $"{scheme.Name} gives the value of an independent implementation" {
                  let _, last = lastOf (own scheme) { ThirdOrderRates.waves with M = 5; N = 12; Steps = Steps.Count 24 }
                  near figures.Value 2e-12 last.Plus.[5 * 12 + 3]
              }

          test "slow: they have its errors and orders too, and the examples keep their promises" {
              (resultsOf (Studies.exampleSchemes ())).Studies |> List.iter passes
          }

          test "each example takes under ten lines" {
              for name in SchemeFile.examples do
                  atMost 9.0 (float (File.ReadAllLines(Path.Combine(repository, "schemes", $"{name}.toml")).Length))
          }

          test "a formula on rows, at one node and as a function agree in every name and operation" {
              let formula =
                  "speed*minmod(ahead3, behind3 - 1, ahead2) + max_speed*dt/dx*(behind2^2 - abs(-behind))/L + sign(ahead - L)*sqrt(ahead)^3/9"

              let byHand (s: Stencil) =
                  let three = [ s.Ahead3; s.Behind3 - 1.0; s.Ahead2 ]
                  let least = if List.min three > 0.0 then List.min three else min 0.0 (List.max three)

                  s.Speed * least
                  + s.MaxSpeed * s.Dt / s.Dx * (s.Behind2 * s.Behind2 - abs s.Behind) / s.L
                  + float (sign (s.Ahead - s.L)) * sqrt s.Ahead ** 3.0 / 9.0

              let scheme, case =
                  Scheme.ofFormula "mine" formula, { gentle with L = 1.5; End = 0.002; Steps = Steps.Count 1 }

              let last one = snd (lastOf (own (Scheme.withTheta 0.0 one)) case)
              atMost 1e-15 (gap (last scheme) (last (Scheme.ofRate "mine" byHand)))
              atMost 1e-15 (gap (last scheme) (last (Scheme.withRate scheme.RateAt scheme)))
              atMost (gap (last scheme) (State.initial case)) 1e-4
          }

          test "slow: Groma's residual against itself is not counted, and a definition of another equation fails" {
              let results = resultsOf [ Study.ofRun (own (ofRate upwind)) Catalogue.all gentle ]
              equal Verdict.Pass results.Verdict
              let residual = checkOf "residual" results.Runs.Head
              equal (Verdict.NotApplicable, 0) (residual.Verdict, residual.Frames)
              omits "solves the model, since" results.Summary

              for wrong in [ $"0.9*({upwind})"; $"{upwind} + 0.01*speed*L"; $"{upwind} + 0.002*(ahead - behind)/dx" ] do
                  equal Verdict.Fail (resultsOf [ Study.ofRun (own (ofRate wrong)) Catalogue.all gentle ]).Verdict

              let alone =
                  Work.run (own (ofRate upwind)) Probe.result gentle |> Work.map (fun _ -> Evidence.atMost "" 0.0 1.0)

              mentions "solves the model, since" (resultsOf [ Study.define "" alone ]).Summary
          }

          test "its promises and its order are tested" {
              let central, _ =
                  lastOf
                      (own (ofRate "speed*(ahead + behind)/2"))
                      { Scheme.imexUpwind.Probes.[1] with Steps = Steps.Count 60 }

              remarks _.IsPromisesBroken central

              equal
                  Verdict.Fail
                  (studyOf (Study.againstTrueSolution (own (Scheme.ofOrder 2.0 (ofRate upwind))))).Verdict
          }

          test "a forcing is read where the speed is, so the orders hold under it" {
              let wave t x1 x2 = 0.05 * exp (sin (2.0 * Math.PI * (x1 + x2) - 3.0 * t)) / 2.0
              // A θ-step takes the old densities, so it has order 2 only where they rest.
              let uniform t _ _ = sin (9.0 * t)
              let central = ofRate "speed*(ahead + behind)/2" |> Scheme.promising []

              for scheme, exact in
                  [ Scheme.withTheta 0.5 central, uniform; Scheme.withStages Stages.heun central, wave ] do
                  let errors =
                      Levels.refine
                          Parameter.N
                          [ 12; 24; 48 ]
                          { ThirdOrderRates.waves with M = 4; End = 0.1; Steps = Steps.Count 8 }
                      |> Levels.map (Manufactured.force exact (fun _ _ _ -> 0.0))
                      |> Work.sweep (own scheme) (Probe.nodalErrors (Truth.exact exact (fun _ _ _ -> 0.0)))
                      |> Work.map (fun found ->
                          Evidence.table
                              ""
                              [ Quantity.error "" (fun (one: Errors) -> one.L1) found |> Quantity.expecting 2.0 0.1 ])

                  passes (studyOf (Study.define "" errors))
          }

          test "a rate that is NaN names its node, and a fixed point that does not exist says so" {
              let broken, _ =
                  lastOf
                      (own (ofRate "speed*(ahead - behind)/(ahead - behind)"))
                      { gentle with Plus = Field.Formula "0" }

              equal (Verdict.Fail, Outcome.Unsolved) (broken.Verdict, broken.Outcome)
              mentions "The rate is NaN for ρ⁺ at the node (0, 0), where behind3 = 1" broken.Summary
              remarks _.IsRateNotFinite broken

              let jumping, _ = lastOf (own (ofRate "sign(speed)*L")) { gentle with Stress = Stress.Formula "0" }
              equal (Verdict.Fail, Outcome.Unsolved) (jumping.Verdict, jumping.Outcome)
              remarks _.IsMayHaveNoFixedPoint jumping
          }

          test "checkpoints and threads change no bit" {
              let large = { gentle with N = 100; End = 0.02; Steps = Steps.Count 8 }

              for name in SchemeFile.examples do
                  let solver = own (SchemeFile.example name)
                  let changed = solver |> Solver.restartingEvery 3 |> Solver.onThreads 2
                  equal (timeless (fst (lastOf solver large))) (timeless (fst (lastOf changed large)))
          }

          inSandbox "a checkpoint of another definition is refused" (fun box ->
              use stop = new Threading.CancellationTokenSource()
              stop.Cancel()

              let run context theta =
                  let solver = own (Scheme.withTheta theta (ofRate upwind))

                  Runner.run
                      { context with Scratch = Some(box.Path "job") }
                      { RunRequest.Standard with Solver = solver }
                      (Prepared.ofCase gentle)

              Expect.throwsT<OperationCanceledException>
                  (fun () -> run { Context.Plain with Cancellation = stop.Token } 0.7 |> ignore)
                  ""

              mentions "another definition" (refusal (fun () -> run Context.Plain 0.71))
              equal Verdict.Pass (fst (run Context.Plain 0.7)).Verdict)

          test "compare names a change in the definition, also against a compact baseline" {
              let resultsWith (text: string) =
                  let study = Study.ofRun (own (SchemeFile.ofText text)) Catalogue.all gentle
                  resultsOf [ { study with Companions = [] } ]

              let before = resultsWith $"rate = '{upwind}'\ntheta = 0.7"

              for old in [ before; CompactReader.read "" (CompactWriter.write "" before) ] do
                  let causes (text: string) =
                      (Digest.create old (resultsWith text)).Causes
                      |> List.filter _.Weight.IsShown
                      |> List.map _.Difference

                  equal [ "the scheme's theta: 0.7 → 0.71" ] (causes $"rate = '{upwind}'\ntheta = 0.71")
                  equal [ "the scheme's courant: 0.5 → 0.6" ] (causes $"rate = '{upwind}'\ntheta = 0.7\ncourant = 0.6")
                  equal [] (causes $"""rate = '{upwind.Replace(" ", "")}'{"\n"}theta = 0.7""")
          } ]
