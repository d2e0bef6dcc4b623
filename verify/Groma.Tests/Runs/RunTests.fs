/// What a run concludes.
module Groma.Tests.RunTests

open System.Threading
open Expecto
open Groma.Solver
open Groma.Verification

let private run = Ran.check Catalogue.all

let private fault name = Faults.all |> List.find (fun fault -> fault.Name = name)

let private faulty name = stepperOf (fault name)

let private never = Check.create "never" "" (fun _ -> [ Comparison.atMost "" 1.0 0.0 0.0 ])

[<Tests>]
let tests =
    testList
        "runs"
        [ test "Table 1 as printed leaves the hypotheses, and the advised count passes" {
              let case = CaseFile.read (caseFile "table-1-as-printed")
              let result = run case

              equal
                  (Verdict.Fail, Diagnosis.LeftHypotheses, Outcome.Diverged)
                  (result.Verdict, result.Diagnosis, result.Outcome)
              // C ≈ 3t·dt·N reaches 1 at t = 0.394, which is in step 24.
              equal (Some 24) result.LeftHypothesesAt
              near 44.0 2.0 (float (checkOf "monotonicity" result).FirstViolation.Value)
              remarks _.IsStepsSuffice result
              equal Verdict.Pass (run { case with Steps = Steps.Count result.SufficientSteps.Value }).Verdict
          }

          for name in [ "first-experiment"; "second-experiment"; "stiff-wall" ] do
              test $"the case {name} passes every check on every step" {
                  let result = run (CaseFile.read (caseFile name))
                  equal [ for _ in Catalogue.all -> Verdict.Pass ] (result.Checks |> List.map _.Verdict)
                  equal (result.Steps, 1) (result.StepsChecked, result.StressCadence)
              }

          test "a theorem that fails under its hypotheses accuses the solver" {
              let result = Ran.checkWith (faulty "downwind") Catalogue.all small
              equal (Verdict.Fail, Diagnosis.SolverWrong) (result.Verdict, result.Diagnosis)
          }

          test "a wrong solver cannot hide behind a large Courant number" {
              let result = Ran.checkWith (faulty "kernel-sign") Catalogue.all { small with Steps = Steps.Count 1 }
              equal (Some 1, Diagnosis.SolverWrong) (result.LeftHypothesesAt, result.Diagnosis)
          }

          test "a NaN ends the run as diverged" {
              let result = Ran.checkWith (faulty "one-nan") Catalogue.all small
              equal (Verdict.Fail, Outcome.Diverged, 3) (result.Verdict, result.Outcome, result.Steps)
          }

          test "a step that cannot be solved fails the run" {
              let result = run { CaseFile.read (caseFile "stiff-wall") with End = 50.0; Steps = Steps.Count 1 }
              equal (Verdict.Fail, Outcome.Unsolved, 0) (result.Verdict, result.Outcome, result.Steps)
              remarks _.IsUnsolved result
          }

          test "a run in which nothing was checked does not pass" {
              equal Verdict.Inconclusive (Ran.check [] small).Verdict

              equal
                  Verdict.Inconclusive
                  (Ran.check (Check.create "idle" "" (fun _ -> []) :: Catalogue.all) small).Verdict

              equal Verdict.Inconclusive (resultsOf []).Verdict
          }

          test "a user's check fails the run without accusing the solver" {
              let early = Check.create "early" "" (fun seen -> [ Comparison.atMost "t" seen.Frame.Time 0.26 0.0 ])
              let result = Ran.check (early :: Catalogue.all) small
              equal (Verdict.Fail, Diagnosis.CheckFailed) (result.Verdict, result.Diagnosis)
              equal (Some 6, Some 12) ((checkOf "early" result).FirstViolation, (checkOf "early" result).Step)
          }

          test "with forcing only the checks of the scheme itself apply" {
              let result = run TravellingWaves.solution.Case
              let applied = result.Checks |> List.filter (fun check -> check.Verdict <> Verdict.NotApplicable)

              equal
                  [ for id in [ "finite"; "initial-data"; "clock"; "residual" ] -> id, Verdict.Pass ]
                  [ for check in applied -> check.Id, check.Verdict ]
          }

          test "a user's check runs under forcing, and one of our names does not make it ours" {
              let forced = Ran.check (never :: Catalogue.all) TravellingWaves.solution.Case
              equal (Verdict.Fail, Diagnosis.CheckFailed) (forced.Verdict, forced.Diagnosis)
              equal Diagnosis.CheckFailed (Ran.check [ { never with Id = "energy" } ] small).Diagnosis
          }

          for name in [ "late-clock"; "stops-early"; "stops-late"; "extra-step" ] do
              test $"the fault {name} takes right steps, and only the clock catches it" {
                  let plan = { RunRequest.Standard with Solver = (fault name).Solver }
                  let result, _ = Runner.run Context.Plain plan (Prepared.ofCase small)
                  let failed = result.Checks |> List.filter (fun check -> check.Verdict = Verdict.Fail)
                  equal (Diagnosis.SolverWrong, [ "clock" ]) (result.Diagnosis, failed |> List.map _.Id)
              }

          test "the judge agrees on the theorem's number of steps, also where its condition is an equality" {
              for case in [ Cases.secondExperiment; Cases.blank; small; { small with L = 1e3; M = 1 } ] do
                  let timetable = (Prepared.ofCase { case with Steps = Steps.Theorem }).Clock.Timetable.Value
                  let least, most = timetable.Asked.Value

                  holds
                      $"{timetable.Count} lies in [{least}, {most}]"
                      (least <= float timetable.Count.Value && float timetable.Count.Value <= most)

                  atMost 1.0 (most - least)
          }

          test "no declared tolerance lets a wrong solver pass, and a modest one lets a right one" {
              for name in [ "explicit-velocity"; "kernel-sign"; "no-stress"; "frozen" ] do
                  for decade in -11 .. 6 do
                      let result = Ran.checkWith ((faulty name).WithTolerance(10.0 ** decade)) Catalogue.all small
                      Expect.notEqual result.Verdict Verdict.Pass $"{name} at 1e{decade}"

              let right tolerance =
                  Ran.checkWith
                      ((PlainSolver.implementation "" PlainSolver.paper).WithTolerance tolerance)
                      Catalogue.all
                      small

              equal Verdict.Pass (right 1e-8).Verdict
              equal (Verdict.Inconclusive, Diagnosis.Unchecked) ((right 1.0).Verdict, (right 1.0).Diagnosis)
              mentions "declare a smaller tolerance" (right 1.0).Summary
          }

          test "a stress that is wrong only between recomputations fails the residual" {
              let prepared = Prepared.ofCase { small with N = 70; Smoothing = Smoothing.Sampled; End = 0.1 }
              use source = Sources.create 1 (CancellationToken.None, ignore) Solver.builtIn prepared

              let report (stress: float[]) =
                  source.ReportStress.Value stress
                  if source.Current().Step = 3 then stress.[99] <- stress.[99] + 2e-10

              let result, _ =
                  Runner.judgeSource
                      Context.Plain
                      RunRequest.Standard
                      prepared.Resolved
                      []
                      { source with ReportStress = Some report }

              let projection = (checkOf "residual" result).Clauses |> List.find _.Name.Contains("projection")
              equal (Verdict.Fail, 3, true) (result.Verdict, projection.Step, projection.Margin < 0.0)
          }

          test "a check of the catalogue gives the same through its public fold, which leaves the memory as it was" {
              let wrapped (check: Check) =
                  holds $"{check.Id} builds no list" (box check.Fold :? DirectFold)

                  let fold (memory: float[]) seen =
                      let before = Array.copy memory
                      let result = check.Fold memory seen
                      equal before memory
                      result

                  { check with Fold = fold }

              let clauses checks = [ for check in (Ran.check checks small).Checks -> check.Clauses, check.Frames ]
              equal (clauses Catalogue.all) (clauses (List.map wrapped Catalogue.all))
          }

          test "densities too small for the judge's logarithm do not accuse the solver" {
              for l in [ 1e-300; 1e-295 ] do
                  let result =
                      Ran.check
                          Catalogue.all
                          { Cases.blank with
                              L = l
                              N = 50
                              M = 50
                              Stress = Stress.Formula "3*t"
                              Plus = Field.Formula "L*sin(2*pi*(x1+x2))/7"
                              Smoothing = Smoothing.Sampled
                              End = 0.04
                              Steps = Steps.Count 10 }

                  equal Verdict.Pass result.Verdict
          }

          test "threads change no bit of the results" {
              for m in [ 8; 150 ] do
                  let prepared =
                      Prepared.ofCase
                          { small with
                              N = 150
                              M = m
                              Smoothing = Smoothing.Sampled
                              End = 0.1
                              Steps = Steps.Auto }

                  let on threads =
                      fst (Runner.run { Context.Plain with Threads = threads } RunRequest.Standard prepared)

                  let one = on 1
                  equal Verdict.Pass one.Verdict
                  holds "The cadence is stated" (one.StressCadence > 1)
                  equal [ timeless one; timeless one ] [ timeless (on 2); timeless (on 3) ]
          }

          for n, threads in [ 12, 1; 100, 2 ] do
              inSandbox $"a run at N = {n} that is stopped again and again ends bit for bit the same" (fun box ->
                  let prepared =
                      Prepared.ofCase
                          { small with N = n; Smoothing = Smoothing.Sampled; End = 0.3; Steps = Steps.Auto }

                  let plan = { RunRequest.Standard with IsFeatured = true }

                  let rec resume stops =
                      use stop = new CancellationTokenSource()

                      let interrupt =
                          { Record = (fun _ (frame: Frame) _ -> if frame.Step % 5 = 3 then stop.Cancel())
                            Save = ignore
                            Restore = ignore }

                      let context =
                          { Context.Plain with
                              Scratch = Some(box.Path "job")
                              Cancellation = stop.Token
                              Threads = threads }

                      try
                          stops, fst (Runner.run context { plan with Recorders = [ interrupt ] } prepared)
                      with :? System.OperationCanceledException ->
                          resume (stops + 1)

                  let stops, resumed = resume 0
                  holds "It was stopped more than once" (stops >= 2)
                  equal (timeless (fst (Runner.run Context.Plain plan prepared))) (timeless resumed)) ]
