/// Audits of frames that skip steps.
module Groma.Tests.ReplayTests

open System.IO
open Expecto
open Groma.Solver
open Groma.Verification

let private sample name = fixture $"trajectories/{name}.h5"

let private auditWith background path =
    Audit.run Context.Plain { AuditedFile.request path with Background = background }

let private ofSamples = Background.Stress "1.5*cos(7*t)"

let private sparse = { small with Steps = Steps.Count 300; Output = Output.Every 100 }

let private fault name = (Faults.all |> List.find (fun fault -> fault.Name = name)).Solver

/// It jumps on step 30, where the rounding of t decides its value.
let private jumping stress =
    { small with
        Stress = Stress.Formula stress
        End = 1.0
        Steps = Steps.Count 100
        Output = Output.Every 20 }

[<Tests>]
let jumps =
    testList
        "right solvers"
        [ for solver in [ Solver.builtIn; Solver.thirdOrder ] do
              for stress in [ "sign(t - 0.3)"; "floor(10*t)/4 - 1"; "sign(t - 0.355)" ] do
                  inSandbox $"{solver.Name} passes its audit when a(t) = {stress} jumps between the frames" (fun box ->
                      let audited (solver: Solver) =
                          let request = AuditedFile.request (written box solver (jumping stress))

                          Audit.run
                              Context.Plain
                              { request with Scheme = solver.Scheme; Background = Background.Stress stress }

                      let right = audited solver
                      Expect.equal right.Verdict Verdict.Pass right.Summary
                      Expect.notEqual (audited Faults.halvedStress.Solver).Verdict Verdict.Pass "A wrong solver")

          test
              "the exact solution keeps the bounds that hold a(t), as another scheme's, and a solver with too large an a does not" {
              let request =
                  { AuditedFile.request (fixture "trajectories/exact-uniform.h5") with
                      Scheme = Scheme.promising [ "sup-bound"; "row-mean"; "l2-bound"; "energy" ] Scheme.other }

              for background in [ Background.Unknown; Background.Stress "cos(pi*t)" ] do
                  equal Verdict.Pass (Audit.run Context.Plain { request with Background = background }).Verdict

              let hasty = StandIns.solver { StandIns.muscl () with Applied = fun a _ t -> 1.2 * a t }

              let case =
                  { Cases.blank with
                      N = 4
                      M = 2
                      Stress = Stress.Formula "cos(pi*t)"
                      Steps = Steps.Count 64 }

              let run, _ = Ran.measure (Solver.following request.Scheme hasty) Catalogue.all Probe.result case
              equal [ Verdict.Fail; Verdict.Fail ] [ for id in [ "sup-bound"; "row-mean" ] -> (checkOf id run).Verdict ]
          } ]

[<Tests>]
let tests =
    testList
        "replays"
        [ test "with a(t), sparse frames from NumPy pass or fail; without it they are inconclusive" {
              for name in [ "sparse-right"; "skips"; "some-skips" ] do
                  let result = auditWith ofSamples (sample name)
                  equal (Verdict.Pass, Verdict.Pass) (result.Verdict, (checkOf "residual" result).Verdict)
                  remarks _.IsReplayed result

              let wrong = auditWith ofSamples (sample "sparse-wrong")
              equal (Verdict.Fail, Diagnosis.SolverWrong) (wrong.Verdict, wrong.Diagnosis)
              equal [ "explicit-velocity" ] (faultsNamed wrong)

              for name in [ "sparse-right"; "sparse-wrong" ] do
                  let result = auditWith Background.Unknown (sample name)
                  equal Verdict.Inconclusive result.Verdict
                  mentions "--stress" result.Summary
          }

          inSandbox "slow: no wrong solver passes on every 100th step" (fun box ->
              for fault in Faults.all do
                  if not (List.contains fault.Name [ "L-is-one"; "theorem-without-a"; "missed-output-time" ]) then
                      let case = { sparse with Steps = Steps.Count 100; End = 3.0 }
                      let file = written box fault.Solver case
                      Expect.notEqual (auditWith (Background.Case case) file).Verdict Verdict.Pass fault.Name)

          inSandbox "a flipped kernel fails with a(t), even between two frames" (fun box ->
              for output in [ Output.Every 100; Output.Times [] ] do
                  let path = written box (fault "kernel-sign") { sparse with Output = output }
                  equal Verdict.Fail (auditWith (Background.Stress "0.5*cos(9*t)") path).Verdict)

          inSandbox "right runs pass, stiff ones and those near C = 1 too" (fun box ->
              for case in CaseFile.read (caseFile "stiff-wall") :: FaultStudy.probes do
                  for output in [ Output.Every 7; Output.Times [] ] do
                      let result =
                          auditWith (Background.Case case) (written box Solver.builtIn { case with Output = output })

                      Expect.equal result.Verdict Verdict.Pass result.Summary)

          inSandbox "a linear stress needs no formula" (fun box ->
              let result =
                  auditWith
                      Background.Unknown
                      (written box Solver.builtIn { sparse with Stress = Stress.Formula "3*t" })

              equal Verdict.Pass result.Verdict

              remarks
                  (function
                  | Remark.Replayed(_, isStressLinear) -> isStressLinear
                  | _ -> false)
                  result)

          inSandbox "unequal steps accuse nobody" (fun box ->
              for stress, output in
                  [ "3*t", Output.Times []; "3*t", Output.Every 5; "3*sin(pi*t/0.6)", Output.Times [ 0.3 ] ] do
                  let case = { small with Stress = Stress.Formula stress; Steps = Steps.Auto; Output = output }

                  for background in [ Background.Stress stress; Background.Case case ] do
                      let result = auditWith background (written box Solver.builtIn case)
                      equal Verdict.Inconclusive result.Verdict
                      mentions "steps were equal" result.Summary)

          inSandbox "steps that are too long between frames leave the hypotheses, and accuse nobody" (fun box ->
              let case = { small with Stress = Stress.Formula "9*sin(pi*t/0.6)"; Output = Output.Times [] }
              let result = auditWith (Background.Case case) (written box Solver.builtIn case)
              equal (Verdict.Fail, Diagnosis.LeftHypotheses) (result.Verdict, result.Diagnosis))

          test "a formula that is not the file's is named as such, and nothing is replayed under it" {
              let result = auditWith (Background.Stress "1.5*cos(6*t)") (sample "sparse-right")

              equal
                  (Verdict.Fail, Verdict.Inconclusive)
                  ((checkOf "clock" result).Verdict, (checkOf "residual" result).Verdict)

              remarks _.IsOtherCase result
          }

          inSandbox "a case checks the first frame, by any admissible quadrature unless it names one" (fun box ->
              let case =
                  { Cases.secondExperiment with
                      N = 16
                      M = 8
                      End = 0.1
                      Steps = Steps.Count 4
                      Output = Output.Times [] }

              let first given smoothing =
                  let path = written box Solver.builtIn { case with Smoothing = smoothing }
                  (checkOf "initial-data" (auditWith (Background.Case { case with Smoothing = given }) path)).Verdict

              equal
                  [ Verdict.Pass; Verdict.Pass ]
                  [ for q in [ 16; 400 ] -> first Smoothing.Fejer (Smoothing.FejerWith q) ]

              equal Verdict.Fail (first Smoothing.Fejer Smoothing.Sampled)
              equal Verdict.Fail (first (Smoothing.FejerWith 800) (Smoothing.FejerWith 400)))

          test "no tolerance lets a wrong file pass" {
              for name in [ "wrong-explicit-velocity"; "wrong-kernel-sign"; "sparse-wrong" ] do
                  for decade in -7 .. 3 do
                      let request =
                          { AuditedFile.request (sample name) with
                              Background = ofSamples
                              Tolerance = 10.0 ** decade }

                      Expect.notEqual (Audit.run Context.Plain request).Verdict Verdict.Pass $"{name} at 1e{decade}"
          }

          test "the replay is the literal scheme" {
              for case in FaultStudy.probes do
                  let problem = (Prepared.ofCase case).Problem

                  let scheme, dt =
                      PlainScheme(
                          MeshKernel(Regularisation.fejer, ModelTerms.plain, case.N, case.M),
                          case.L,
                          WorkerTeam.Solo
                      ),
                      case.End / 40.0

                  scheme.Start(Literal.solve problem case.N case.End 0)

                  for step in 1..3 do
                      holds "It is solved" (scheme.Step(problem.AppliedStress.Invoke(float step * dt), dt)).IsSome

                  Floats.distance (scheme.Of Species.Minus) (Literal.solve problem case.N (3.0 * dt) 3).Minus
                  |> atMost 1e-12
          }

          inSandbox "slow: the command takes a stress, a case, or the bounds alone" (fun box ->
              let case = box.Write("case.toml", CaseFile.write sparse)
              let audit code words = groma box code ("audit" :: written box Solver.builtIn sparse :: words)
              mentions "--stress" (audit 1 [])
              mentions "300 steps between frames were replayed" (audit 0 [ "--case"; case ])
              mentions "Only the bounds" (audit 0 [ "--checks"; "bounds" ])
              mentions "--stress: at character 1" (audit 2 [ "--stress"; "x" ])
              File.WriteAllText(case, CaseFile.write { sparse with M = 3 })
              mentions "model.M: is 3" (audit 2 [ "--case"; case ])) ]
