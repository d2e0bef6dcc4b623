/// Every part of the harness takes the solver's regularisation, and no part falls back on Fejér's in silence.
module Groma.Tests.RegularisationTests

open System
open Expecto
open Groma.Solver
open Groma.Verification
open Groma.Tests.RegularisedSupport

let private weights =
    [ test "the solver's symbol, the judge's and the literal sums agree, also on the smallest meshes" {
          for regularisation in Regularisation.all @ formulas do
              for n, m in [ 1, 1; 2, 1; 2, 2; 6, 6; 7, 3; 8, 5; 9, 9 ] do
                  let symbol = regularisation.Symbol(n, m)
                  atMost 1e-14 (Floats.distance symbol (onNodes n (Model.symbol regularisation n m)))

                  Floats.distance
                      (Literal.kernel regularisation ModelTerms.plain n m)
                      (KernelChecks.kernelOf WorkerTeam.Solo n symbol)
                  |> atMost 1e-12
      }

      test "names are read as people write them, and anything else is a formula or refused" {
          for text in [ "Fejér"; " FEJER " ] do
              equal Regularisation.fejer (Regularisation.parse text)

          for text in [ "Vallée Poussin"; "vallee_poussin"; "vallée–poussin" ] do
              equal Regularisation.valleePoussin (Regularisation.parse text)

          near 0.75 0.0 ((Regularisation.parse "1 - x*M/(M + 4)").Weight(4, -2))
          mentions "Did you mean 'jackson'?" (refusal (fun () -> Regularisation.parse "jakson"))
          mentions "unknown variable 'p'" (refusal (fun () -> Regularisation.parse "1 - p/M"))
          mentions "unknown variable 'L'" (refusal (fun () -> Regularisation.parse "L*x"))
          mentions "is taken" (refusal (fun () -> Regularisation.ofWeights "fejer" (fun _ _ -> 1.0)))

          for text in [ "sqrt(0.5 - x)"; "1/(x - 0.5)"; "1e9" ] do
              mentions "must lie within" (refusal (fun () -> ran (own (Regularisation.parse text)) small))
      }

      test "data are smoothed under a nonnegative kernel alone, and the result says which" {
          equal
              [ "fejer"; "jackson"; "none"; "none"; "none" ]
              [ for one in Regularisation.all -> (ran (own one) small).Case.Smoothing ]

          remarks _.IsDataSampled (ran (own formulas.Head) small)
          let walls = { RoughData.walls with M = 16; Smoothing = Smoothing.FejerWith 64 }

          holds
              "Jackson's mean is monotone"
              (Array.min ((State.initialUnder Regularisation.jackson walls).Density Species.Plus) >= -1e-12)
      }

      test "states, also stored ones, have the stress of their run's weights" {
          for one in others do
              let last = snd (Run.measure (own one) [] (Probe.atEnd id) small)
              atMost 1e-14 (Floats.distance last.Stress (literalStress one small.N small.M last.Plus last.Minus))
      }

      test "with no regularisation, M plays no part" {
          let at m = (ran (own Regularisation.none) { small with M = m }).Fingerprint
          equal (at 1) (at 500)
          let overM = Sweep.over Parameter.M [ 2; 4; 8 ] small
          mentions "M plays no part" (refusal (fun () -> Sweep.toStudyWith (own Regularisation.none) [] overM))
      }

      test "a sweep over M says so if the weights do not tend to 1" {
          let caveats text =
              (studyOf (
                  Sweep.toStudyWith (own (Regularisation.parse text)) [] (Sweep.over Parameter.M [ 2; 4; 8 ] small)
              ))
                  .Facts.NotShown

          equal (0, 1) ((caveats "1 - x").Length, (caveats "0.9 - 0.9*x").Length)
      }

      test "a sweep in which the kernel folds claims no order against it, and no limit" {
          let sweep parameter levels =
              Sweep.over parameter levels { ThirdOrderRates.waves with N = 32; Steps = Steps.Count 64 }

          let overM = sweep Parameter.M [ 4; 8; 16; 32 ] |> Sweep.expecting 2.0 0.1
          let folded = studyOf (Sweep.toStudyWith (own formulas.[1]) [] overM)
          equal Verdict.Inconclusive folded.Verdict
          mentions "the kernel folds" folded.Reason
          let together = studyOf (Sweep.toStudyWith (own Regularisation.sharp) [] (sweep Parameter.NAndM [ 8; 16; 32 ]))
          mentions "the kernel folds" together.Facts.NotShown.Head
          remarks _.IsKernelFolds (ran (own Regularisation.sharp) small)
      }

      test "levels whose kernels all miss a mode of the data agree, which shows nothing of the model" {
          let caveats plus =
              let case = { ThirdOrderRates.waves with Plus = Field.Formula plus }

              (studyOf (Sweep.toStudyWith (own Regularisation.sharp) [] (Sweep.over Parameter.M [ 3; 4; 6 ] case)))
                  .Facts.NotShown

          equal (0, 1) ((caveats "0.01*sin(2*pi*(x1 + x2))").Length, (caveats "0.01*sin(14*pi*(x1 + x2))").Length)
      }

      test "a limit is right on meshes whose ratios differ, where the error is mostly that of the steps" {
          let solver =
              Solver.builtIn |> Solver.following Scheme.other |> Solver.regularisedBy (Regularisation.parse "0")

          passes (studyOf (VariedProblems.studies solver).Head)
      } ]

let private checks =
    [ for one in others @ formulas do
          test $"generated problems pass with both schemes under {one}" {
              for solver in [ own one; Solver.regularisedBy one Solver.thirdOrder ] do
                  passes (studyOf (Studies.propertiesOf solver 5UL 12))
          }

      test "the report says which checks change, and which do not apply and why" {
          let run = ran (own Regularisation.sharp) small
          equal Verdict.Pass run.Verdict

          remarks
              ((=) (
                  Remark.Regularised(
                      "sharp",
                      [ "symbol-sharp"; "velocity-bound"; "sup-bound"; "row-mean"; "l2-bound"; "stress-h1" ],
                      [ "kernel-bound"; "kernel-gradient" ]
                  )
              ))
              run

          mentions "Fejér's kernel" (checkOf "kernel-bound" run).Reason.Value
          mentions "max s = 1" (checkOf "stress-h1" run).Statement
          omits "these weights" (checkOf "stress-h1" (ran (own Regularisation.none) small)).Statement
      }

      test "only Fejér's weights are evidence for the paper" {
          for solver in [ own Regularisation.jackson; own (Regularisation.parse "1 - x") ] do
              let results =
                  resultsOf
                      [ Study.ofRun solver Catalogue.all small
                        Study.againstTrueSolution solver |> Study.testing "Theorem 2" ]

              equal
                  (Verdict.Pass, [ Verdict.NotApplicable ])
                  (results.Verdict, List.distinct (results.Traceability |> List.map _.Verdict))
      }

      test "a negative symbol leaves the hypotheses, and accuses only a solver whose steps are wrong" {
          for solver in
              [ own negative
                Solver.regularisedBy negative Solver.thirdOrder
                Solver.regularisedBy negative (stepper negative) ] do
              let run = ran solver { small with M = 8 }
              equal (Verdict.Fail, Diagnosis.LeftHypotheses, Some 0) (run.Verdict, run.Diagnosis, run.LeftHypothesesAt)
              holds "The weights are the cause" run.Facts.Summary.Head.IsSymbolNegative

              equal
                  [ "weights" ]
                  [ for check in run.Checks do
                        if check.Verdict.IsFail then check.Id ]

              mentions "s ≥ 0" (checkOf "entropy" run).Reason.Value

          equal
              Diagnosis.SolverWrong
              (ran (Solver.regularisedBy negative (stepper Regularisation.sharp)) small).Diagnosis
          // With M = N these weights fold to s ≥ 0.
          let folded = ran (own negative) small
          equal (Verdict.Pass, Verdict.Pass) (folded.Verdict, (checkOf "entropy" folded).Verdict)
          mentions "one sign" (checkOf "stress-h1" folded).Reason.Value
          let study = studyOf (Studies.propertiesOf (own negative) 1UL 10)
          equal Verdict.Inconclusive study.Verdict
          mentions "accuses no solver" study.Reason
      }

      test "walls attain the sharp velocity bound" {
          let kernel = Literal.kernel Regularisation.fejer ModelTerms.plain 2 2
          let wall sign = Field.Nodes(onNodes 2 (fun i j -> sign * float (Math.Sign kernel.[j * 2 + i]) / 4.0))
          let run = Ran.check Catalogue.all { Cases.blank with N = 2; M = 2; Plus = wall 1.0; Minus = wall -1.0 }
          near 1.0 1e-9 (checkOf "velocity-sharp" run).Used.Value.Share
      }

      test "frames of another known regularisation are named, with gaps or without" {
          for used in Regularisation.all do
              let claimed = if used = Regularisation.fejer then Regularisation.none else Regularisation.fejer
              equal [ used.Name ] (matches (ran (Solver.regularisedBy claimed (stepper used)) small))

          equal [] (matches (ran (stepper formulas.Head) small))
      }

      test "slow: a scheme that Groma does not know is told which regularisation it converges to" {
          let solver = StandIns.solver { StandIns.weno5 with Symbol = fun _ -> Model.symbol Regularisation.jackson }

          mentions "matches --regularisation jackson." (studyOf (Study.againstTrueSolution solver)).Reason
          passes (studyOf (Study.againstTrueSolution (Solver.regularisedBy Regularisation.jackson solver)))
      }

      test "a manufactured solution's forcing follows the solver's weights" {
          let plus t x1 x2 = 0.1 * sin (2.0 * Math.PI * (x1 + x2) + t)
          let minus t x1 x2 = 0.05 * cos (2.0 * Math.PI * (x1 - 2.0 * x2) - t)
          let case = Manufactured.force plus minus { Cases.blank with M = 3; N = 32; End = 0.2; Steps = Steps.Count 8 }

          for one in Regularisation.all do
              for truth in [ Truth.exact plus minus; Truth.resolved 15 46 Truth.spectral ] do
                  let run, errors =
                      Run.measure
                          (Solver.regularisedBy one Solver.thirdOrder)
                          Catalogue.all
                          (Probe.nodalErrors truth)
                          case

                  equal Verdict.Pass run.Verdict
                  atMost 3e-6 errors.Sup
      }

      test "nodal errors are those at the end, however far apart the data start" {
          let case =
              { ThirdOrderRates.waves with
                  M = 32
                  N = 32
                  Steps = Steps.Count 64
                  Smoothing = Smoothing.FejerWith 64 }

          near 4.793e-3 5e-7 (snd (Run.measure Solver.thirdOrder [] (Probe.nodalErrors Truth.unregularised) case)).Sup
      }

      test "the unregularised truth takes the points that the data need, and is the diagonal limit" {
          let along = Field.Formula "0.01*sin(2*pi*(x1 + x2)) + 0.0005*sin(2*pi*18*(x1 + x2))"
          let case = { Cases.blank with Plus = along; End = 0.02 }
          let outline = Outline.create Regularisation.none ModelTerms.plain 1.0

          holds
              "More points"
              (Truth.cost Truth.spectral (outline case) >
                  Truth.cost Truth.spectral (outline { case with Plus = Cases.blank.Plus }))

          let atEnd truth = (Truth.states [ case.End ] case truth).Head.Of(Species.Plus, 40)
          atMost 1e-9 (Floats.distance (atEnd Truth.unregularised) (atEnd Truth.diagonalLimit))
      } ]

[<Tests>]
let tests = testList "regularisations" [ testList "weights" weights; testList "checks" checks ]
