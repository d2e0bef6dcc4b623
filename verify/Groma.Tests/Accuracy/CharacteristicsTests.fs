/// The true solution along the characteristics, against other methods and exact motions.
module Groma.Tests.CharacteristicsTests

open System
open Expecto
open Groma.Solver
open Groma.Verification

let private waves =
    { crossingWalls with
        Stress = Stress.Formula "0.4*cos(3*t)"
        Plus = Field.Formula "0.1*sin(2*pi*(x1 + x2)) + 0.02*cos(2*pi*x2)"
        Minus = Field.Formula "0.05*cos(2*pi*(x1 - 2*x2))"
        M = 5
        End = 0.2 }

let private atEnd truth (case: Case) =
    let last = (Truth.states [ case.End ] case truth).Head
    Array.append (last.Of(Species.Plus, 20)) (last.Of(Species.Minus, 20))

let private solved threads regularisation target case =
    let outline = Run.outline (Solver.regularisedBy regularisation Solver.builtIn) case
    (fst (TruthStudy.solve threads (Some target) outline).Value).AtEnd

let private models =
    [ "Fejér's weights", Regularisation.fejer, ModelTerms.plain
      "no regularisation", Regularisation.none, ModelTerms.plain
      "a skew kernel", Regularisation.jackson, ModelTerms.withKernel "(p1 + p2)^2/(p1^2 + p2^2)/4" ModelTerms.plain
      "an extra stress",
      Regularisation.sharp,
      ModelTerms.withExtraStress "0.2*cos(2*pi*(x1 + x2))*sin(5*t)" ModelTerms.plain ]

let private halfLoad =
    PlainSolver.silent "half" { PlainSolver.paper with Applied = fun a _ t -> a t / 2.0 }
    |> Solver.ofImplementation
    |> Solver.following (Scheme.promising [] Scheme.other)

let private onCase solver case = studyOf (Study.define "Its limit" (TrueSolution.onCase solver case))

[<Tests>]
let tests =
    testList
        "characteristics"
        [ for name, regularisation, terms in models do
              test $"they agree with collocation under {name}" {
                  let posed = Truth.under regularisation >> Truth.solving terms

                  for smoothing in [ Smoothing.Sampled; Smoothing.Fejer ] do
                      let case = { waves with Smoothing = smoothing }
                      let collocated = atEnd (posed (Truth.resolved 45 184 Truth.spectral)) case
                      atMost 1e-9 (Floats.distance collocated (atEnd (posed Truth.characteristics) case))
              }
          for load, travel in
              [ "sign(t - 0.0731)", 0.2 - 2.0 * 0.0731; "1e4*exp(-((t - 0.1137)/1e-6)^2)", 0.01 * sqrt Math.PI ] do
              test $"a straight wall and a kink move by the integral of {load}" {
                  let wall (x: float) = 0.5 - (x - floor x)

                  let case =
                      { waves with
                          Stress = Stress.Formula load
                          Plus = Field.Formula "0.5 - frac(x1)"
                          Minus = Field.Formula "abs(0.5 - frac(x1))" }

                  let exact =
                      Array.append
                          (Mesh.sample 20 (fun x1 _ -> wall (x1 - travel) - travel))
                          (Mesh.sample 20 (fun x1 _ -> abs (wall (x1 + travel)) + travel))

                  atMost 1e-11 (Floats.distance exact (atEnd Truth.unregularised case))
              }
          test "slow: a density and an array give what the same data give as a formula" {
              let truth, formula =
                  Truth.within 1e-7 Truth.characteristics, "0.5*abs(frac(x1) - 0.5)*abs(frac(x2) - 0.5)"

              let gap a b =
                  Floats.distance (atEnd truth { waves with Plus = a }) (atEnd truth { waves with Plus = b })

              atMost 1e-7 (gap (Field.Formula formula) (Field.ofArray [| [| 0.125; 0.0 |]; [| 0.0; 0.0 |] |]))
              let density = Field.ofDensity (fun x1 x2 -> 1.0 + 0.5 * Double.CosPi(2.0 * (x1 + x2)))
              let spread = Floats.subtract (atEnd truth { waves with Plus = density; End = 1e-9 })

              // A density leaves the mean of each row open, which moves nothing.
              let primitive = Field.Formula "sin(2*pi*(x1 + x2))/(4*pi)"
              let offsets = spread (atEnd truth { waves with Plus = primitive; End = 1e-9 })

              let later =
                  Floats.subtract
                      (atEnd truth { waves with Plus = density })
                      (atEnd truth { waves with Plus = primitive })

              atMost 1e-7 (Floats.distance offsets later)
          }
          test "crossing walls have the strain of an independent implementation, on any threads" {
              let one, two =
                  solved 1 Regularisation.fejer 1e-6 crossingWalls, solved 2 Regularisation.fejer 1e-6 crossingWalls

              near 0.298182126482 1e-10 one.OfStrain.Values.[0]
              equal (one.InL1, one.OfStrain) (two.InL1, two.OfStrain)
          }
          test "both schemes have its errors on them" {
              for solver, expected in [ Solver.builtIn, 6.1e-2; Solver.thirdOrder, 3.7e-2 ] do
                  let error (truth: TrueState) (state: State) =
                      Norm.l1 (Mesh.subtract state.Plus (truth.Of(Species.Plus, 32)))

                  let probe = Probe.against (Truth.within 1e-4 Truth.automatic) [ 0.5 ] error
                  near expected 5e-4 (snd (Run.measure solver [] probe crossingWalls)).Head
          }
          test "slow: the second experiment has its figures, to 1e-5" {
              let found = solved 2 Regularisation.none 1e-5 Cases.secondExperiment
              atMost 1e-5 found.InSup.Bar
              allNear [ -17.070940; 17.207438 ] 2e-6 [ found.InSup.Values.[1265]; found.InSup.Values.[2500 + 1265] ]
              near 34.2731276 5e-8 found.OfStrain.Values.[0]
          }
          test "slow: with no regularisation, a scheme on a fine mesh finds the fan, and not a sharp wall" {
              let real = Solver.regularisedBy Regularisation.none Solver.thirdOrder
              let case = { crossingWalls with N = 128; M = 16; Steps = Steps.Count 256 }
              let _, last = Run.measure real [] (Probe.atEnd id) case

              let distance regularisation =
                  let truth = Truth.within 0.03 Truth.characteristics |> Truth.under regularisation
                  Norm.l1 (Mesh.subtract last.Plus ((Truth.states [ 0.5 ] case truth).Head.Of(Species.Plus, 128)))

              atMost (distance Regularisation.sharp / 3.0) (distance Regularisation.none)
          }
          test "slow: the bars hold on a problem of each kind" { passes (studyOf (TruthCoverage.study 1UL 4)) }
          test "waves that the first levels all leave out count in the bar" {
              let case =
                  { waves with
                      Plus = Field.Formula "0.003*sin(2*pi*40*(x1 + x2))"
                      Minus = Field.Formula "0" }

              let first = Truth.within 1.0 Truth.unregularised
              let gap = Floats.distance (atEnd first case) (atEnd (Truth.resolved 641 460 Truth.diagonalLimit) case)
              atMost (Truth.ownError case first) gap
          }
          for pulse, moved in
              [ "20*exp(-((t - 0.1123)/0.001)^2)*exp(-((x2 - 0.3)/0.02)^2)", 0.02 * sqrt Math.PI
                "1000*max(0, sign(0.00002 - abs(t - 0.1123)))", 0.04 ] do
              test $"slow: the bar holds what the pulse {pulse} does" {
                  let truth =
                      Truth.within 1.0 Truth.characteristics
                      |> Truth.solving (ModelTerms.withExtraStress pulse (ModelTerms.withKernel "0" ModelTerms.plain))

                  let case = { waves with Stress = Stress.Formula "0"; Plus = Field.Formula "0" }
                  near -moved (Truth.ownError case truth) (atEnd truth case).[6 * 20]
              }
          test "a wall on nodes starts as its formula says, and a short wave is no wall" {
              let case = { waves with Minus = Field.Formula "0.5 - frac(x1)" }
              equal 0.5 ((Truth.states [ 0.0; 0.01 ] case Truth.characteristics).Head.Of(Species.Minus, 4)).[0]
              let hasWalls case = Characteristics(Outline.ofCase case, [| 0.0 |], 1.0, 1).HasWalls
              equal (true, false) (hasWalls case, hasWalls { case with Minus = Field.Formula "0.002*sin(2*pi*64*x1)" })
          }
          test "what has no characteristics is refused by name, and chosen away from" {
              let viscous = Truth.solving (ModelTerms.withViscosity 0.01 ModelTerms.plain)
              mentions "viscosity" (refusal (fun () -> atEnd (viscous Truth.characteristics) waves))
              let short = { waves with End = 0.001 }
              equal (atEnd (viscous Truth.spectral) short) (atEnd (viscous Truth.automatic) short)
          }
          for name, case in
              [ "walls", crossingWalls
                "a switched load", { waves with Stress = Stress.Formula "1 + sign(t - 0.0731)"; Steps = Steps.Count 32 } ] do
              test $"slow: on {name}, a right scheme of the user's has the true limit, and half the load has not" {
                  passes (onCase (StandIns.solver StandIns.upwind) case)
                  equal Verdict.Fail (onCase halfLoad case).Verdict
              }
          test "slow: conform's walls catch a cap on the density" {
              let _, _, capped = OtherSchemeFaults.mistakes |> List.find (fun (name, _, _) -> name = "capped-density")
              let verdict plain = (studyOf (VariedProblems.walls (StandIns.solver plain)).Head).Verdict
              equal (Verdict.Pass, Verdict.Fail) (verdict StandIns.upwind, verdict (capped StandIns.upwind))
          } ]
