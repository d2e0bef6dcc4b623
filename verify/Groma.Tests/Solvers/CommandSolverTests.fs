/// Judging what a command wrote. The commands copy files; tools/check-solvers.sh runs real solvers.
module Groma.Tests.CommandSolverTests

open System
open System.IO
open System.Text.RegularExpressions
open Expecto
open Groma.Verification

let private everyStep = { small with Output = Output.Every 1 }

let private script (box: Sandbox) (body: string) =
    Solver.command (Text.commandLine [ "/bin/sh"; box.Write("solver.sh", body) ])

/// A command that answers with what another solver computes for a case. A trajectory is a valid OUT.
let private copying (box: Sandbox) solver case =
    script box $"echo my last words >&2; cp {Text.commandLine [ written box solver case ]} \"$2\""

let private forced = SolverPaths.forced everyStep

/// Answers the trial of forcing as if its two sources were these, and all else with the frames of a case.
let private forcedBy (box: Sandbox) (plus: float, minus: float) (case: Case) =
    let zero = Field.Formula "0"

    let trial =
        { everyStep with
            Plus = zero
            Minus = zero
            Stress = Stress.Formula "0"
            Steps = Steps.Count 1
            Forcing = Some(Groma.Solver.Forcing((fun _ _ _ -> plus), fun _ _ _ -> minus)) }

    let first = box.Path $"{Guid.NewGuid()}.h5"
    File.Move(written box Solver.builtIn trial, first)
    let answers = [ for file in [ first; written box Solver.builtIn case ] -> Text.commandLine [ file ] ]
    script box $"mv {answers.[0]} \"$2\" || cp {answers.[1]} \"$2\""

/// Deletes the folder that a failure keeps, and says whether there was one.
let private keptFolder (run: Judged.Run) =
    let found = Regex.Match(run.Summary, Regex.Escape(Path.GetTempPath()) + @"groma-[\w-]+")
    let exists = found.Success && Directory.Exists found.Value
    if exists then Directory.Delete(found.Value, true)
    exists

let private ran solver case = fst (Ran.measure solver Catalogue.all Probe.result case)

let private fault name = (Faults.all |> List.find (fun fault -> fault.Name = name)).Solver

let private onUnix name body = if OperatingSystem.IsWindows() then ptestCase name ignore else inSandbox name body

[<Tests>]
let tests =
    testList
        "solvers as commands"
        [ onUnix "right frames pass and wrong ones fail, all stored or not" (fun box ->
              for case in [ everyStep; { small with Output = Output.Every 5 } ] do
                  for solver in [ Solver.builtIn; Solver.thirdOrder ] do
                      equal
                          Verdict.Pass
                          (ran (copying box solver case |> Solver.following solver.Scheme) small).Verdict

                  for name in [ "explicit-velocity"; "late-clock" ] do
                      let run = ran (copying box (fault name) case) small
                      Expect.equal run.Diagnosis Diagnosis.SolverWrong run.Summary
                      remarks _.IsNotOfScheme run)

          onUnix "a crash and a NaN fail with the solver's last words, and keep the folder" (fun box ->
              let crash = ran (script box "echo my last words >&2; exit 3") small
              let poisoned = ran (copying box (fault "one-nan") everyStep) small
              equal [ Outcome.Unsolved; Outcome.Diverged ] [ crash.Outcome; poisoned.Outcome ]

              for run in [ crash; poisoned ] do
                  equal Verdict.Fail run.Verdict
                  mentions "my last words" run.Summary
                  holds "The folder is kept" (keptFolder run))

          onUnix "a transposed first frame is named, and accuses no scheme" (fun box ->
              let first = State.initial small
              let swapped (rho: float[]) = Field.Nodes(onNodes small.N (fun i j -> rho.[i * small.N + j]))

              let run =
                  ran
                      (copying
                          box
                          Solver.builtIn
                          { everyStep with Plus = swapped first.Plus; Minus = swapped first.Minus })
                      small

              equal (Verdict.Fail, Diagnosis.Unsolved, true) (run.Verdict, run.Diagnosis, keptFolder run)
              mentions "transpose" run.Summary)

          onUnix "a probe refuses to measure across frames that were left out" (fun box ->
              let solver = copying box Solver.builtIn { small with Output = Output.Every 6 }
              let measured probe = snd (Ran.measure solver [] probe small)
              equal [ 6; 12 ] (measured (Probe.atTimes [ 0.3; 0.6 ] _.Step))
              mentions "left out" (refusal (fun () -> measured (Probe.atTimes [ 0.1 ] _.Step)))
              mentions "left out" (refusal (fun () -> measured (Probe.everyStep _.Step))))

          onUnix "after a hang nothing more is asked, and what was not asked does not fail" (fun box ->
              let solver = script box "sleep 600" |> Solver.withTimeout 0.2
              let hung = ran solver small
              equal (Verdict.Fail, true) (hung.Verdict, keptFolder hung)
              mentions "--timeout" hung.Summary

              for study in [ Conformance.convergence solver; Studies.propertiesOf solver 1UL 3 ] do
                  equal Verdict.Inconclusive (studyOf study).Verdict)

          onUnix "many cases are one call, and each gets its own answer" (fun box ->
              let cases = [ everyStep; { everyStep with End = 0.3 } ]

              for k, case in List.indexed cases do
                  File.Move(written box Solver.builtIn case, box.Path $"{k}.h5")

              let solver = script box "cd \"$(dirname \"$0\")\"; echo >> calls; cp 0.h5 \"$2\"; cp 1.h5 \"$4\""

              let verdicts =
                  Run.together solver cases (fun solver -> [ for case in List.rev cases -> (ran solver case).Verdict ])

              equal ([ Verdict.Pass; Verdict.Pass ], "\n") (verdicts, box.Read "calls"))

          onUnix "a changed solver is another plan" (fun box ->
              let identity body =
                  Plan.identity (
                      Groma.Cli.Recipes.create "" [] [] [ Study.ofRun (script box body) Catalogue.all small ]
                  )

              equal (identity "exit 1") (identity "exit 1")
              mentions "version of the solver" (Plan.difference (identity "exit 1") (identity "exit 2")).Value)

          onUnix "slow: a finished run of another solver is computed again on resuming" (fun box ->
              let answer solver = File.Copy(written box solver everyStep, box.Path "answer.h5", true)
              box.Write("solver.sh", "cp answer.h5 \"$2\"") |> ignore
              let case = box.Write("case.toml", CaseFile.write small)
              let words = [ "run"; case; "--solver"; "sh solver.sh"; "--resume"; "--out"; "out" ]
              answer Solver.builtIn
              groma box 0 words |> ignore
              answer (fault "kernel-sign")
              mentions "FAIL" (groma box 1 words))

          onUnix "frames that skip unequal steps are replayed in those steps" (fun box ->
              let stepper =
                  Solver.withUnequalSteps (Solver.ofImplementation (PlainSolver.implementation "" PlainSolver.paper))

              let command = copying box stepper { small with Steps = Steps.Count 30; Output = Output.Every 10 }
              let verdict solver = (ran solver { small with Steps = Steps.Count 30 }).Verdict
              equal [ Verdict.Pass; Verdict.Fail ] [ verdict (Solver.withUnequalSteps command); verdict command ])

          onUnix "a solver that cannot be hashed whole is not resumed" (fun box ->
              using (File.Create(box.Path "huge.so")) _.SetLength(300L <<< 20)
              box.Write("solver.sh", "") |> ignore

              mentions
                  "cannot tell"
                  (groma box 2 [ "conform"; "--solver"; "sh solver.sh"; "--resume"; "--out"; "out" ]))

          onUnix "automatic steps become equal ones within the scheme's limit" (fun box ->
              for scheme in Scheme.all do
                  let solver = script box "" |> Solver.following scheme
                  let case = (Run.outline solver { FaultStudy.probes.[1] with Steps = Steps.Auto }).Case
                  atMost (min 0.5 scheme.CourantLimit) (ran Solver.builtIn case).MaxCourant)

          onUnix "slow: forced frames are held to the residual, and those that skip steps show nothing" (fun box ->
              let verdict (answer: Case) = (ran (forcedBy box (1.0, 1.0) answer) forced).Verdict
              equal Verdict.Pass (verdict forced)
              equal Verdict.Fail (verdict everyStep)
              equal Verdict.Inconclusive (verdict { forced with Output = Output.Every 5 }))

          onUnix "slow: a solver that ignores the forcing fails under any scheme, and is told so" (fun box ->
              for scheme in Scheme.all do
                  for rates, names in [ (0.0, 0.0), "forcing_plus and forcing_minus"; (1.0, 0.0), "forcing_minus" ] do
                      let run = ran (forcedBy box rates everyStep |> Solver.following scheme) forced
                      equal (Verdict.Fail, true) (run.Verdict, keptFolder run)
                      mentions $"Read {names} from IN" run.Summary)

          inSandbox "slow: init writes solvers and a guard, and replaces nothing" (fun box ->
              box.Write("solver.f90", "mine") |> ignore
              omits "solver.f90" (groma box 0 [ "init"; "--solvers" ])
              mentions "solver.py: this file exists" (groma box 2 [ "init"; "--solvers" ])
              box.Write(".github/workflows/groma.yml", "mine") |> ignore
              mentions "groma.yml: this file exists" (groma box 2 [ "init"; "--ci" ])
              equal [ "mine"; "mine" ] (List.map box.Read [ "solver.f90"; ".github/workflows/groma.yml" ])
              equal false (box.Has "test_groma.py")) ]
