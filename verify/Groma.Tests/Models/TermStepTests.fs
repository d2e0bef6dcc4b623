/// The solver, the judge and the literal sums agree on every term, and each check knows what it needs of the model.
module Groma.Tests.TermStepTests

open Expecto
open Groma.Solver
open Groma.Verification

let private backStress = OtherModels.withBackStress 0.002 ModelTerms.plain
let private extra text = ModelTerms.withExtraStress text ModelTerms.plain
let private kernel text = ModelTerms.withKernel text ModelTerms.plain

let private everything =
    OtherModels.turned
    |> ModelTerms.withViscosity 0.003
    |> ModelTerms.withExtraStress "0.1*cos(2*pi*(x1 + x2) + 7*t) - 0.001*(slope_plus - slope_minus)/(d_plus + d_minus)"

let private waves = { ThirdOrderRates.waves with N = 12; M = 5; Steps = Steps.Count 24 }

let private under terms = Solver.solving terms Solver.builtIn

let private ran solver case = fst (Ran.measure solver Catalogue.all Probe.result case)

let private last solver case = snd (Run.measure solver [] (Probe.atEnd id) case)

let private isSound (run: Judged.Run) = Expect.equal run.Verdict Verdict.Pass run.Summary

/// Every mode of the mesh takes part, and the rows have different means.
let private rough n m =
    let random = System.Random(100 * n + m)

    let field () =
        Field.Nodes(onNodes n (fun _ j -> 0.4 * random.NextDouble() / float n + 0.1 * sin (float j)))

    { waves with
        N = n
        M = m
        Plus = field ()
        Minus = field ()
        End = 0.2 / float n
        Steps = Steps.Count 3 }

let private stepper scheme (change: Problem -> ModelTerms) =
    Implementation(
        "A stepper",
        fun p n -> PlainStepper(scheme, Problem(p.L, p.M, p.AppliedStress, p.Plus, p.Minus, Terms = change p), n)
    )
    |> Solver.ofImplementation

let private notApplying terms =
    [ for check in (ran (under terms) waves).Checks do
          if check.Verdict = Verdict.NotApplicable then check.Id ]

[<Tests>]
let tests =
    testList
        "a model's terms"
        [ test "one value of each model is that of an independent implementation" {
              for _, terms, figures in OtherModels.given () do
                  near figures.Value 2e-12 (last (under terms) waves).Plus.[5 * 12 + 3]
          }

          test "any kernel runs on both transforms, in both schemes" {
              for n, m in [ 1, 1; 2, 2; 7, 4; 16, 16; 32, 9; 64, 64; 70, 12; 157, 157 ] do
                  for solver in [ Solver.builtIn; Solver.thirdOrder ] do
                      for weights in [ Regularisation.fejer; Regularisation.none ] do
                          isSound (
                              ran
                                  (solver |> Solver.solving OtherModels.turned |> Solver.regularisedBy weights)
                                  (rough n m)
                          )
          }

          test "all terms at once are the literal sums, on the tuned solver and the plain stepper" {
              for n, m in [ 1, 1; 2, 2; 6, 6; 9, 4 ] do
                  for weights in [ Regularisation.fejer; Regularisation.none ] do
                      let tuned, case = under everything |> Solver.regularisedBy weights, rough n m
                      let literal = Literal.solve (Model.problemFor tuned case) n case.End 3

                      for solver in [ tuned; Solver.following (Scheme.withTheta 1.0 Scheme.imexUpwind) tuned ] do
                          let reached = last solver case
                          atMost 1e-12 (Floats.distance literal.Plus reached.Plus)

                          atMost
                              1e-13
                              (Floats.distance
                                  (Literal.stress (Model.problemFor tuned case) n reached.Plus reached.Minus)
                                  reached.Stress)
          }

          test "slow: threads and restarts change no bit" {
              for steps in [ Steps.Count 5; Steps.Auto ] do
                  let case = { rough 100 100 with End = 0.004; Steps = steps }
                  let whole = ran (under everything) case
                  isSound whole

                  for other in [ Solver.onThreads 2; Solver.restartingEvery 2 ] do
                      equal (timeless whole) (timeless (ran (other (under everything)) case))
          }

          test "each check that does not apply is named, and none is evidence for the paper" {
              let ofPaperKernel = [ "symbol-sharp"; "kernel-bound"; "kernel-gradient" ]
              let ofRows = [ "row-mean"; "l2-bound" ]
              equal [] (notApplying OtherModels.viscous)
              equal (ofPaperKernel @ [ "stress-h1" ]) (notApplying OtherModels.anisotropic)
              equal (ofPaperKernel @ [ "stress-h1" ]) (notApplying (kernel "sin(2*atan2(p2, p1))^2/4"))

              equal
                  (ofPaperKernel @ [ "velocity-bound"; "velocity-sharp"; "sup-bound" ] @ ofRows @ [ "stress-h1" ])
                  (notApplying OtherModels.turned)

              equal ("energy" :: ofRows) (notApplying (extra "0.3*t*sin(2*pi*x2)"))

              equal
                  ([ "entropy"; "entropy-step"; "energy" ] @ ofRows @ [ "stress-h1" ])
                  (notApplying OtherModels.loaded)

              for terms in [ OtherModels.viscous; OtherModels.anisotropic; OtherModels.loaded ] do
                  let run = ran (under terms) waves
                  remarks _.IsOtherModel run

                  holds
                      "No check may count for the paper"
                      (run.Checks
                       |> List.forall (fun check -> check.Verdict.IsNotApplicable || not check.Facts.Standing.IsOfPaper))
          }

          test "the load does break what is ruled out for it" {
              let demanded = { IntegralChecks.entropyStep with Id = "mine" }
              let run = Run.measure (under OtherModels.loaded) [ demanded ] Probe.result waves |> fst
              holds "The entropy must rise" (run.BrokeAt "mine").IsSome
          }

          test "a model outside the hypotheses accuses no solver" {
              for terms, check, isCause in
                  [ kernel "p1*p2/(p1^2 + p2^2)", "kernel", (fun (remark: Remark) -> remark.IsKernelNegative)
                    OtherModels.withBackStress -0.002 ModelTerms.plain, "well-posed", _.IsIllPosed
                    extra "0.02*(t - 0.2)*slope_plus", "well-posed", _.IsIllPosed
                    extra "0.9*(d_plus + d_minus - 2*L) - 1.9", "well-posed", _.IsNotHyperbolic
                    OtherModels.withBackStress 0.2 ModelTerms.plain, "courant", _.IsLeftHypotheses ] do
                  for solver in [ Solver.builtIn; stepper Scheme.imexUpwind _.Terms ] do
                      let run = ran (Solver.solving terms solver) waves
                      equal Diagnosis.LeftHypotheses run.Diagnosis
                      equal Verdict.Fail (checkOf check run).Verdict
                      remarks isCause run
          }

          test "viscosity can outweigh a back stress of the wrong sign" {
              isSound (ran (under (OtherModels.withBackStress -0.001 OtherModels.viscous)) waves)
          }

          test "an extra stress that turns NaN is named, and accuses no solver" {
              for solver in [ Solver.builtIn; stepper Scheme.imexUpwind _.Terms ] do
                  let run = ran (Solver.solving (extra "sqrt(0.2 - t)") solver) waves
                  equal Verdict.Fail run.Verdict

                  holds
                      run.Summary
                      (run.Diagnosis <> Diagnosis.SolverWrong && run.Facts.Summary.Head.IsExtraStressNotFinite)

              let walls =
                  { waves with
                      Plus = Field.Formula "0.5 - frac(x1)"
                      Minus = Field.Formula "0.5 - frac(x1)"
                      N = 16 }

              mentions "add a small number" (refusal (fun () -> ran (under backStress) walls))
          }

          test "automatic, equal and guaranteed steps keep within the limit" {
              let strong, fine = OtherModels.withBackStress 0.05 ModelTerms.plain, { waves with N = 32; End = 0.1 }

              for solver in [ Solver.builtIn; Solver.following (SchemeFile.example "muscl") Solver.builtIn ] do
                  for terms, steps in
                      [ strong, Steps.Auto
                        extra "9*sin(2*pi*x1)*sin(30*t)", Steps.Auto
                        extra "9*sin(2*pi*x1)*sin(30*t)", Steps.guaranteed ] do
                      let run = ran (Solver.solving terms solver) { fine with Steps = steps }
                      isSound run
                      equal None run.LeftHypothesesAt
          }

          test "what cannot honour a term refuses it by name" {
              let refused solver case = refusal (fun () -> ran solver case)
              let muscl = Solver.following (SchemeFile.example "muscl") Solver.builtIn
              mentions "model.viscosity" (refused (Solver.solving OtherModels.viscous Solver.thirdOrder) waves)
              mentions "model.viscosity" (refused (Solver.solving OtherModels.viscous muscl) waves)
              mentions "model.extra_stress" (refused (Solver.solving OtherModels.loaded Solver.thirdOrder) waves)
              mentions "viscosity" (refused (under OtherModels.viscous) { waves with Steps = Steps.Theorem })
              mentions "the extra stress" (refused (under backStress) { waves with Steps = Steps.guaranteed })
              mentions "the kernel" (refused (under OtherModels.turned) { waves with Steps = Steps.guaranteed })

              mentions
                  "extra stress"
                  (refusal (fun () -> Truth.states [ 0.1 ] Cases.blank (Truth.solving backStress Truth.diagonal)))

              Expect.throwsT<System.ArgumentException>
                  (fun () ->
                      let problem = Model.problemFor (under OtherModels.viscous) waves

                      Solution.Compute(
                          problem,
                          12,
                          TimeStepping.Auto 0.1,
                          SolverOptions(Method = StepMethod.ThirdOrder)
                      )
                      |> ignore)
                  "The library must refuse it too"
          }

          test "a solver that leaves out a term fails, and is told which" {
              for terms, name in
                  [ OtherModels.turned, "kernel"; OtherModels.viscous, "viscosity"; backStress, "extra stress" ] do
                  let run = ran (stepper Scheme.imexUpwind (fun _ -> ModelTerms.plain) |> Solver.solving terms) waves
                  equal Diagnosis.SolverWrong run.Diagnosis
                  equal (Remark.TermIgnored name) run.Facts.Summary.Head
          }

          test "a definition is certified with the terms, for any θ and for stages" {
              let moving = extra "0.3*cos(2*pi*x1 + 9*t)*d_plus"

              for scheme, terms in
                  [ SchemeFile.example "crank-nicolson", ModelTerms.withViscosity 0.01 moving
                    Scheme.withTheta 0.0 Scheme.imexUpwind, ModelTerms.withViscosity 0.01 moving
                    SchemeFile.example "muscl", moving ] do
                  let verdict change =
                      (checkOf
                          "residual"
                          (ran (stepper scheme change |> Solver.following scheme |> Solver.solving terms) waves))
                          .Verdict

                  equal Verdict.Pass (verdict _.Terms)
                  equal Verdict.Fail (verdict (fun p -> ModelTerms.withExtraStress "0.3*cos(2*pi*x1)*d_plus" p.Terms))
          }

          test "a tie in the extra stress accuses no solver" {
              let rounded = stepper Scheme.imexUpwind (fun _ -> extra "0.1*sign(x1 - 0.5 + 1e-16)")
              let run = ran (Solver.solving (extra "0.1*sign(x1 - 0.5)") rounded) waves
              equal Verdict.Inconclusive (checkOf "residual" run).Verdict
          }

          test "a wide tolerance that could hide a term is inconclusive" {
              let solver = stepper Scheme.imexUpwind _.Terms |> Solver.withTolerance 1e-7

              for name, ofSize in
                  [ "viscosity", ModelTerms.withViscosity
                    "extra stress", (fun size -> ModelTerms.withExtraStress $"{size}*sin(2*pi*x1)")
                    "kernel", (fun size -> ModelTerms.withKernel $"(1 + 100*{size})*p1^2*p2^2/(p1^2 + p2^2)^2") ] do
                  let residual size =
                      checkOf "residual" (ran (Solver.solving (ofSize size ModelTerms.plain) solver) waves)

                  equal Verdict.Pass (residual 1e-3).Verdict
                  mentions $"could hide the {name}" (residual 1e-10).Reason.Value
          }

          test "the symbol check fails on another kernel's" {
              let claiming = Implementation("A stepper", fun p n -> PlainStepper(Scheme.imexUpwind, p, n))
              let solver = claiming.WithSymbol(fun n m -> Kernel.Symbol(n, m)) |> Solver.ofImplementation
              equal Verdict.Fail (checkOf "symbol" (ran (Solver.solving OtherModels.anisotropic solver) waves)).Verdict
          }

          test "a manufactured solution's forcing follows the model" {
              let plus t x1 x2 = 0.05 * sin (2.0 * System.Math.PI * (x1 + x2) - t)

              let minus t x1 x2 =
                  0.04 * cos t * cos (2.0 * System.Math.PI * (x1 - 2.0 * x2)) + 0.1 * sin (2.0 * System.Math.PI * x2)

              let case = Manufactured.force plus minus { waves with End = 0.1 }
              let solved = Truth.spectral |> Truth.resolved 15 40 |> Truth.solving everything

              atMost
                  1e-8
                  (Floats.distance
                      (OtherModels.lastFields 8 case solved)
                      (OtherModels.lastFields 8 case (Truth.exact plus minus)))
          }

          test "the diagonal solution follows the kernel and the viscosity" {
              let case, terms =
                  { waves with Minus = Field.Formula "0"; End = 0.2 }, ModelTerms.withViscosity 0.01 OtherModels.turned

              let last truth = OtherModels.lastFields 8 case (truth |> Truth.resolved 21 100 |> Truth.solving terms)
              atMost 1e-12 (Floats.distance (last Truth.spectral) (last Truth.diagonal))
          } ]
