/// Schemes as values, and the judge on the third-order one.
module Groma.Tests.SchemeTests

open Expecto
open Groma.Solver
open Groma.Verification

let private ran solver case = fst (Ran.measure solver Catalogue.all Probe.result case)

/// The guard acts in every step of this case.
let private guarded =
    let wave = Field.Formula "0.08*sin(2*pi*(x1 + x2))"

    { Cases.blank with
        N = 12
        M = 5
        Smoothing = Smoothing.Sampled
        Stress = Stress.Formula "0.02*cos(3*t)"
        Plus = wave
        Minus = wave
        End = 10.0
        Steps = Steps.Count 10 }

/// Claims the third-order scheme, and keeps a fixed share of its stages beside the paper's step.
let private blending share =
    Implementation(
        "blend",
        fun problem n ->
            { new IStepper with
                member _.Advance(plus, minus, time, dt) =
                    let before = Frame(0, time, 0.0, n, plus, minus)

                    let paper, staged =
                        Literal.step problem before (time + dt), Literal.stages problem before (time + dt)

                    for species in [ Species.Plus; Species.Minus ] do
                        (Array.map2 (fun a b -> a + share * (b - a)) (paper.Of species) (staged.Of species))
                            .CopyTo(before.Of species, 0) }
    )
    |> Solver.ofImplementation
    |> Solver.following Scheme.thirdOrder

let private violated (check: Judged.Check) =
    [ for clause in check.Clauses do
          if not (clause.Margin >= 0.0) then clause.Name ]

let private audited scheme background path =
    Audit.run Context.Plain { AuditedFile.request path with Scheme = scheme; Background = background }

/// The residual of a run that is stored in float32, and audited as third-order.
let private inSinglePrecision (box: Sandbox) solver =
    let case = { (ExperimentSupport.experiment [ "time.steps = 32" ]).Case with Output = Output.Every 1 }
    let path = written box solver case

    let rounded (file: PureHDF.H5File) =
        for name, species in [ "rho_plus", Species.Plus; "rho_minus", Species.Minus ] do
            file.[name] <- framesOf path species (Array.map float32)

    (checkOf "residual" (audited Scheme.thirdOrder (Background.Stress "t") (bareCopy box path rounded))).Verdict

[<Tests>]
let singlePrecision =
    inSandbox "in float32, the paper's steps do not pass for guarded third-order ones" (fun box ->
        equal Verdict.Pass (inSinglePrecision box Solver.thirdOrder)
        equal Verdict.Inconclusive (inSinglePrecision box Solver.builtIn))

let private itsStress = Background.Stress "0.5*cos(9*t)"

[<Tests>]
let tests =
    testList
        "schemes"
        [ test "every check is either promised or waived, with a reason" {
              let own = Scheme.other |> Scheme.promising [ "energy"; "entropy" ] |> Scheme.waiving "entropy" "Why not."
              equal (Some "Why not.") ((Map own.Waivers).TryFind "entropy")

              for scheme in own :: Scheme.all do
                  equal
                      (Catalogue.all |> List.map _.Id |> List.sort)
                      (List.filter ((<>) "guard") scheme.Promises @ List.map fst scheme.Waivers |> List.sort)

                  holds "Each reason is a sentence" (scheme.Waivers |> List.forall (snd >> _.EndsWith(".")))
          }

          test "a known scheme cannot be talked out of its promises" {
              mentions "a scheme of your own" (refusal (fun () -> Scheme.promising [] Scheme.imexUpwind))
              mentions "a scheme of your own" (refusal (fun () -> Scheme.waiving "energy" "" Scheme.imexUpwind))
              mentions "a scheme of your own" (refusal (fun () -> Scheme.withCourantLimit 2.0 Scheme.thirdOrder))
              mentions "monotonicity" (refusal (fun () -> Scheme.promising [ "residual" ] Scheme.other))
              mentions "is taken" (refusal (fun () -> Scheme.named "imex-upwind" Scheme.other))
              mentions "positive" (refusal (fun () -> Scheme.ofOrder nan Scheme.other))
          }

          test "only the paper's scheme is evidence for the paper" {
              let verdicts solver checks =
                  let study =
                      Work.runChecked checks solver Probe.result small
                      |> Work.map (fun _ -> Evidence.atMost "" 0.0 1.0)
                      |> Study.define "a study"
                      |> Study.testing "Theorem 2"

                  (resultsOf [ study ]).Traceability |> List.map _.Verdict |> List.distinct

              Expect.contains (verdicts Solver.builtIn Catalogue.all) Verdict.Pass "The paper's counts"

              for solver in [ Solver.thirdOrder; Solver.following Scheme.other Solver.builtIn ] do
                  for checks in
                      [ Catalogue.all; [ Check.create "own" "" (fun _ -> [ Comparison.atMost "" 0.0 1.0 0.0 ]) ] ] do
                      equal [ Verdict.NotApplicable ] (verdicts solver checks)
          }

          test "beside a run of another scheme, a run of the paper's still counts, but the study's claim does not" {
              let study =
                  Work.all [ for solver in [ Solver.builtIn; Solver.thirdOrder ] -> Work.run solver Probe.result small ]
                  |> Work.map (fun _ -> Evidence.atMost "" 0.0 1.0)
                  |> Study.define "both"
                  |> Study.testing "Theorem 2"

              let verdicts = Map [ for trace in (resultsOf [ study ]).Traceability -> trace.Statement, trace.Verdict ]
              equal (Verdict.Pass, Verdict.NotApplicable) (verdicts.["Theorem 1"], verdicts.["Theorem 2"])
          }

          test "each scheme's steps fail as the other's" {
              equal (Verdict.Pass, Some 0) (let run = ran (blending 1.0) small in run.Verdict, run.GuardedSteps)
              equal Diagnosis.SolverWrong (ran (Solver.following Scheme.imexUpwind (blending 1.0)) small).Diagnosis
              equal Diagnosis.SolverWrong (ran (blending 0.0) small).Diagnosis
          }

          test "the results say how often the guard acted, checked or not" {
              let run = ran Solver.thirdOrder guarded
              equal (Verdict.Pass, Some 10) (run.Verdict, run.GuardedSteps)
              mentions "\"guardedSteps\":10" (Json.write run)
              equal None (ran Solver.builtIn guarded).GuardedSteps

              let unchecked, _ =
                  Runner.run
                      Context.Plain
                      { RunRequest.Standard with Checks = None; Solver = Solver.thirdOrder }
                      (Prepared.ofCase guarded)

              List.iter (remarks ((=) (Remark.GuardActed(10, 10)))) [ run; unchecked ]
          }

          test "a wrong share fails the guard, and no guard fails the entropy step" {
              let oneStep = { guarded with End = 1.0; Steps = Steps.Count 1 }
              near 0.930 5e-4 (checkOf "guard" (ran Solver.thirdOrder oneStep)).Clauses.Head.Value
              equal [ "θ is not too small" ] (violated (checkOf "guard" (ran (blending 0.929) oneStep)))
              equal [ "θ is not too large" ] (violated (checkOf "guard" (ran (blending 0.931) oneStep)))
              equal Verdict.Fail (checkOf "entropy-step" (ran (blending 1.0) oneStep)).Verdict
              equal Verdict.Fail (checkOf "residual" (ran (blending 1.01) oneStep)).Verdict
              equal Diagnosis.SolverWrong (ran (blending nan) oneStep).Diagnosis
          }

          test "a waived check that breaks is reported, and decides nothing" {
              let run = ran Solver.thirdOrder (CaseFile.read (caseFile "short"))
              let check = checkOf "density-growth" run
              equal (Verdict.Pass, Verdict.NotApplicable) (run.Verdict, check.Verdict)
              mentions "It broke at step" check.Reason.Value
              mentions "density-growth" run.Notes.Head
          }

          test "C = 1/2 is allowed; above it the run leaves the hypotheses, and the advice holds" {
              let transport steps =
                  { small with M = 1; Stress = Stress.Formula "1"; End = 70.0; Steps = Steps.Count steps }

              equal Verdict.Pass (ran Solver.thirdOrder (transport 1400)).Verdict
              let fast = ran Solver.thirdOrder (transport 1399)
              equal (Verdict.Fail, Diagnosis.LeftHypotheses) (fast.Verdict, fast.Diagnosis)
              equal Verdict.Pass (ran Solver.thirdOrder (transport fast.SufficientSteps.Value)).Verdict
          }

          test "checkpoints and threads change no bit of a guarded run" {
              let large = { guarded with N = 100; End = 0.4; Steps = Steps.Auto }

              for case, change in
                  [ guarded, Solver.restartingEvery 3; large, Solver.restartingEvery 7 >> Solver.onThreads 2 ] do
                  let plain = ran Solver.thirdOrder case
                  equal Verdict.Pass plain.Verdict
                  equal (timeless plain) (timeless (ran (change Solver.thirdOrder) case))
          }

          inSandbox "an audit of third-order frames needs a(t), and never blames them without it" (fun box ->
              for every in [ 1; 4 ] do
                  let path = written box Solver.thirdOrder { small with Output = Output.Every every }
                  equal "third-order" (using (Trajectory.read path) _.Scheme.Name)
                  equal Verdict.Pass (audited Scheme.thirdOrder itsStress path).Verdict
                  let unknown = audited Scheme.thirdOrder Background.Unknown path
                  equal Verdict.Inconclusive unknown.Verdict
                  mentions "--stress" unknown.Summary
                  remarks ((=) (Remark.SchemePasses "third-order")) (audited Scheme.imexUpwind itsStress path))

          inSandbox "a replay takes the guard's steps too, and passes no other" (fun box ->
              let case = { guarded with Output = Output.Every 5 }
              let right = audited Scheme.thirdOrder (Background.Case case) (written box Solver.thirdOrder case)
              equal Verdict.Pass right.Verdict
              remarks ((=) (Remark.GuardActed(10, 10))) right

              for share in [ 0.0; 0.8; 1.0 ] do
                  let wrong = audited Scheme.thirdOrder (Background.Case case) (written box (blending share) case)
                  Expect.notEqual wrong.Verdict Verdict.Pass $"The share {share}"

              let early = { small with Output = Output.Every 4 }
              equal Verdict.Fail (audited Scheme.thirdOrder itsStress (written box (blending 0.99) early)).Verdict)

          test "another implementation of it conforms" {
              let results = resultsOf (Conformance.suite 1UL (GuardedSolver.solver "plain" GuardedSolver.right))
              Expect.equal results.Verdict Verdict.Pass (Text.list (results.Studies |> List.map _.Reason))
          }

          test "a sweep over meshes that are not nested still shows order 3" {
              let case =
                  { small with
                      M = 3
                      N = 30
                      Smoothing = Smoothing.Sampled
                      Steps = Steps.Count 30
                      Plus = guarded.Plus
                      Minus = Field.Formula "0" }

              let sweep = Sweep.over Parameter.N [ 30; 45; 70 ] case |> Sweep.expecting 3.0 0.15
              passes (studyOf (Sweep.toStudyWith Solver.thirdOrder [] sweep))
          } ]
