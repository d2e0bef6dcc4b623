/// From a solver and a case to their frames.
module internal Groma.Verification.Sources

open System
open System.Threading
open Groma.Solver

let private ofSimulation
    (solver: Solver)
    (options: SolverOptions)
    (prepared: Prepared)
    (handed: Prepared)
    : FrameSource =
    let simulation = new Simulation(handed.Problem, handed.Case.N, handed.Stepping, options)

    { Name = solver.Name
      Brief =
        FrameSource.brief
            prepared
            (Precision.standard prepared.Case.L)
            (Some(Func<_, _, _>(fun n _ -> handed.Problem.Symbol n)))
      Scheme = solver.Scheme
      Current = fun () -> simulation.View
      IsFinished = fun () -> simulation.IsFinished
      Advance = simulation.Advance
      ReportStress = Some simulation.CopyStressTo
      Witnessed = None
      State =
        Some
            { Settle = fun () -> true
              Save = simulation.SaveState
              Restore = fun state isSameWidth -> simulation.RestoreState(state, isSameWidth) }
      Doubt = fun _ -> None
      Notes = []
      Breakdown = fun () -> None
      LastWords = fun () -> []
      SchemeNotes =
        fun () ->
            match solver.Scheme.Known with
            | Some known -> known.OfSimulation simulation
            | None -> []
      Team = simulation.Team
      Close = simulation.Dispose }

let private ofStepper (solver: Solver) (implementation: Implementation) (prepared: Prepared) (handed: Prepared) =
    let case, n, problem, steps = handed.Case, handed.Case.N, handed.Problem, handed.Resolved.Steps.Value
    let brief = FrameSource.brief prepared (solver.Precision prepared.Case.L) implementation.Symbol
    let stepper = implementation.Create(problem, n)

    let frameAt (step: int) (time: float) plus minus =
        Frame(step, time, problem.AppliedStress.Invoke time, n, plus, minus)

    let first = frameAt 0 0.0 (problem.Plus.OnMesh(n, case.M)) (problem.Minus.OnMesh(n, case.M))

    let next (before: Frame) =
        let plus, minus = Array.copy before.Plus, Array.copy before.Minus
        let time = solver.TimeOf(case, steps, before.Step + 1)
        stepper.Advance(plus, minus, before.Time, time - before.Time)
        frameAt (before.Step + 1) time plus minus

    { FrameSource.plain solver.Name solver.Scheme brief first steps next with
        Close =
            fun () ->
                match box stepper with
                | :? IDisposable as resource -> resource.Dispose()
                | _ -> () }

/// The case as the solver is to run it. One that it cannot take is refused.
let outline (solver: Solver) (case: Case) : Outline =
    match solver.Engine with
    | Engine.Stepper _ when case.Steps = Steps.Auto ->
        Input.refuseKey "time.steps" "another solver needs a number of steps, \"guaranteed\" or \"theorem\"."
    | Engine.Plain
    | Engine.Command _ -> CommandSource.withEqualSteps solver case
    | _ -> case
    |> solver.Outline

let handedTo (solver: Solver) (prepared: Prepared) : Prepared =
    match solver.Misreading with
    | Some misread -> Prepared.ofOutline (outline solver (misread prepared.Case))
    | None -> prepared

/// The case must be suited to the solver. Progress is that of a command, before its first frame.
let create
    (threads: int)
    (cancellation: CancellationToken, progress: float -> unit)
    (solver: Solver)
    (given: Prepared)
    : FrameSource =
    let unequal = given.Clock.Timetable |> Option.map (fun timetable -> { timetable with Count = None })

    let prepared =
        if solver.HasUnequalSteps then
            { given with Clock = { given.Clock with Timetable = unequal } }
        else
            given

    let handed = handedTo solver prepared

    match solver.Engine with
    | Engine.Own method ->
        ofSimulation
            solver
            (SolverOptions(Threads = defaultArg solver.FixedThreads threads, Method = method))
            prepared
            handed
    | Engine.Plain -> PlainSource.create (defaultArg solver.FixedThreads threads) solver prepared handed
    | Engine.Stepper implementation -> ofStepper solver implementation prepared handed
    | Engine.Command(command, answered) ->
        CommandSource.create solver (command, answered prepared.Case) (prepared, handed) (cancellation, progress)
