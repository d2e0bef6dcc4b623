/// The frames of a definition that Groma runs itself.
module internal Groma.Verification.PlainSource

open Groma.Solver

/// The handed case, in equal steps, is solved; the prepared one is what the judge is told.
let create (threads: int) (solver: Solver) (prepared: Prepared) (handed: Prepared) : FrameSource =
    let case, n, problem, count = handed.Case, handed.Case.N, handed.Problem, handed.Resolved.Steps.Value
    let team, applied = new WorkerTeam(WorkerTeam.SizeFor(n, threads)), problem.AppliedStress.Invoke
    let steps = PlainSteps.Of(solver.Scheme.Definition.Value, handed.Kernel, case.L, case.Forcing, team)

    let frameAt (step: int) =
        let time = solver.TimeOf(case, count, step)
        Frame(step, time, applied time, n, steps.Fields.[0], steps.Fields.[1])

    steps.Start(problem.Plus.OnMesh(n, case.M), problem.Minus.OnMesh(n, case.M))
    let current, last = ref (frameAt 0), ref None

    let advance () =
        let before = current.Value
        let time = solver.TimeOf(case, count, before.Step + 1)
        let step, dt = steps.Step(before.Time, time, applied), time - before.Time
        last.Value <- Some step

        if step.Status = StepStatus.Solved then
            current.Value <- frameAt (before.Step + 1)

        StepReport(step.Status, before.Step + 1, time, dt, dt * float n * step.MaxSpeed, step.Iterations, step.Residual)

    let save () = Array.concat [ [| float current.Value.Step |]; yield! steps.Fields; steps.EarlierStress ]

    let restore (state: float[]) (isSameWidth: bool) =
        let parts = Array.splitInto 3 (Array.tail state)
        steps.Start(parts.[0], parts.[1])
        parts.[2].CopyTo(steps.EarlierStress, 0)
        current.Value <- frameAt (int state.[0])
        isSameWidth

    let fault () = last.Value |> Option.bind _.Fault
    let brief = FrameSource.brief prepared (Precision.standard prepared.Case.L) None

    { FrameSource.plain solver.Name (Scheme.runByGroma solver.Scheme) brief current.Value count id with
        Current = fun () -> current.Value
        IsFinished = fun () -> current.Value.Step = count
        Advance = advance
        State = Some { Settle = (fun () -> true); Save = save; Restore = restore }
        Breakdown =
            fun () ->
                fault ()
                |> Option.map (fun place ->
                    { Cause = $"The definition has no step {current.Value.Step + 1}. {place}"
                      WasTried = true })
        LastWords =
            fun () ->
                [ if (fault ()).IsSome then Remark.RateNotFinite
                  if last.Value |> Option.exists (fun step -> step.Status = StepStatus.NotConverged) then
                      Remark.MayHaveNoFixedPoint ]
        Team = team
        Close = team.Dispose }
