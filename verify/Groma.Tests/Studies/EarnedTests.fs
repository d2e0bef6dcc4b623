/// Studies that show nothing, or something else than they claim, do not pass.
module Groma.Tests.EarnedTests

open Expecto
open Groma.Verification

let private relaxing =
    { Cases.blank with
        Plus = Field.Formula "0.1*sin(2*pi*(x1+x2))"
        Minus = Field.Formula "0.05*cos(2*pi*(x1-2*x2))"
        Smoothing = Smoothing.Sampled
        End = 0.5
        Steps = Steps.Count 8 }

let private walls =
    { relaxing with
        Stress = Stress.Formula "t"
        Plus = Field.Formula "0.5 - frac(x1+x2)"
        Steps = Steps.Count 32 }

let private swept solver expectation levels case =
    resultsOf [ Sweep.toStudyWith solver [] { Sweep.over Parameter.N levels case with Expectation = expectation } ]

let private mistaken name =
    OtherSchemeFaults.mistakes
    |> List.pick (fun (own, _, change) ->
        if own = name then Some(StandIns.solver (change (StandIns.muscl ()))) else None)

let private muscl = StandIns.solver (StandIns.muscl ())

let private verdictOf evidence =
    (studyOf (Work.compute "" ignore |> Work.map (fun () -> evidence) |> Study.define "")).Verdict

[<Tests>]
let tests =
    testList
        "earned verdicts"
        [ test "on meshes that are not nested, a sweep measures the solver" {
              let verdict order levels = (swept Solver.builtIn (Expectation.Order(order, 0.1)) levels relaxing).Verdict
              equal [ Verdict.Fail; Verdict.Pass ] [ verdict 2.0 [ 16; 24; 36; 54 ]; verdict 1.0 [ 40; 60; 80; 100 ] ]
          }

          test "differences that are all interpolation show nothing" {
              let resting = { walls with Stress = Stress.Formula "0"; M = 1 }
              equal Verdict.Inconclusive (swept Solver.builtIn Expectation.Converges [ 16; 23; 37 ] resting).Verdict
          }

          test "data with jumps are judged in L¹ on any number of levels, and the verdict says so" {
              for levels in [ [ 32; 64; 128 ]; [ 16; 32; 64; 128 ] ] do
                  let results = swept Solver.builtIn (Expectation.Order(0.5, 0.1)) levels walls
                  equal (Verdict.Pass, "L¹ norm") (results.Verdict, (firstColumn results.Studies.Head).Name)
                  mentions "Not shown: convergence in the maximum norm" results.Summary
          }

          test "a premise is no claim, and the norm of nothing is not 0" {
              let premise = Evidence.atMost "" 0.0 1.0
              equal Verdict.Inconclusive (verdictOf (Evidence.provided premise (Evidence.observed "" 1.0)))
              equal Verdict.Pass (verdictOf (Evidence.provided premise premise))

              for norm in [ Norm.max; Norm.l1; Norm.l2; Norm.exponential; Norm.zygmund ] do
                  equal Verdict.Fail (verdictOf (Evidence.atMost "" (norm []) 1.0))
          }

          test "a failed claim reads as a failure, with its remedy" {
              let told evidence =
                  let results = resultsOf [ Work.compute "" ignore |> Work.map (fun () -> evidence) |> Study.define "" ]
                  let explanation = Groma.Reports.Explanation.ofStudy results results.Studies.Head
                  explanation.Cause, explanation.Remedies

              let claim = Evidence.atMost "It is right (in L¹. Really)" 2.0 1.0
              let usual = RemedyWords.ofStep NextStep.ReviewClaim
              equal ("This claim failed. It is right (in L¹. Really): 2 (at most 1).", [ usual ]) (told claim)
              equal ("It is wrong.", [ "Mend it." ]) (told (Evidence.otherwise "It is wrong." "Mend it." claim))
          }

          inSandbox "a user's check does not pass on frames that it never saw" (fun box ->
              let own = Check.create "mine" "" (fun _ -> [ Comparison.atMost "" 0.0 1.0 0.0 ])

              let verdict every =
                  use trajectory =
                      Trajectory.read (written box Solver.builtIn { small with Output = Output.Every every })

                  let request = { AuditedFile.request "" with Background = Background.Case small }
                  use source = fst (AuditedFile.source Context.Plain request (AuditedFile.describe request trajectory))
                  let checking = { RunRequest.Standard with Checks = Some [ own ] }
                  (fst (Runner.judgeSource Context.Plain checking (Prepared.ofCase small).Resolved [] source)).Verdict

              equal [ Verdict.Pass; Verdict.Inconclusive ] [ verdict 1; verdict 12 ])

          test "slow: a run and a sweep of an unknown scheme are held against their own case" {
              let odd = { relaxing with N = 13; M = 6 }
              let run solver = resultsOf [ Study.ofRun solver Catalogue.all odd ]
              equal Verdict.Pass (run muscl).Verdict
              let wrong = run (mistaken "shifted-symbol")
              // Its promises hold, and so does the problem that all solvers get.
              equal (Verdict.Pass, Verdict.Pass) (wrong.Runs.Head.Verdict, wrong.Studies.Head.Findings.Head.Verdict)
              equal Verdict.Fail wrong.Verdict

              equal
                  Verdict.Fail
                  (swept (mistaken "weak-stress") Expectation.Converges [ 8; 16; 32 ] { relaxing with M = 4 })
                      .Studies.Head.Verdict
          }

          test "where no reference resolves the case, or refining is too dear, the verdict says what was not shown" {
              for case, why in
                  [ { walls with
                        N = 8
                        M = 4
                        End = 0.1
                        Steps = Steps.Count 2
                        Stress = Stress.Formula "sign(sin(1e7*t))" },
                    "no reference resolves it"
                    { relaxing with Plus = Field.Nodes(Array.zeroCreate 1024) }, "cannot be refined"
                    { relaxing with Steps = Steps.Count 20_000; M = 32 }, "too long" ] do
                  let study = studyOf (Study.define "" (TrueSolution.onCase muscl case))
                  equal Verdict.Inconclusive study.Verdict
                  mentions why (List.exactlyOne study.Facts.NotShown)
          }

          test "slow: a case that diffusion wipes out on every mesh accuses no solver" {
              let far =
                  { relaxing with
                      N = 6
                      M = 2
                      Stress = Stress.Formula "3"
                      End = 1.5
                      Steps = Steps.Count 64 }

              // On the second, the levels draw together although nothing is left of the waves.
              let short = Field.Formula "0.02*sin(2*pi*(3*x1 + 2*x2))"

              for case in
                  [ far
                    { far with
                        N = 8
                        M = 4
                        Plus = short
                        Minus = Field.Formula "0"
                        Stress = Stress.Formula "4"
                        End = 1.2 } ] do
                  let upwind = StandIns.solver StandIns.upwind
                  equal Verdict.Inconclusive (studyOf (Study.define "" (TrueSolution.onCase upwind case))).Verdict
          }

          test "a known scheme that keeps its first step's length fails only on unequal steps" {
              let stubborn (problem: Groma.Solver.Problem) n =
                  let right, lengths = PlainSolver.stepper PlainSolver.paper problem n, ResizeArray()

                  { new Groma.Solver.IStepper with
                      member _.Advance(plus, minus, time, dt) =
                          lengths.Add dt
                          right.Advance(plus, minus, time + dt - lengths.[0], lengths.[0]) }

              let solver, case =
                  Solver.ofImplementation (Implementation("", stubborn)), { small with Steps = Steps.Count 30 }

              let verdict solver = (fst (Run.measure solver Catalogue.all Probe.result case)).Verdict
              equal [ Verdict.Pass; Verdict.Fail ] [ verdict solver; verdict (Solver.withUnequalSteps solver) ]
          }

          test "slow: right unknown schemes conform, and each wrong version of one does not" {
              let all = StandIns.all ()

              passes (studyOf (OtherSchemeFaults.study all [ StandIns.upwind ]))
          }

          test "slow: error bars hold their limits, but not those of a solver of another problem" {
              passes (studyOf (Studies.errorBars Solver.builtIn 1UL 20))
              let frozen = Solver.builtIn |> Solver.misreading (fun case -> { case with L = 1.1 * case.L })
              equal Verdict.Fail (studyOf (Studies.errorBars frozen 1UL 5)).Verdict
          } ]
