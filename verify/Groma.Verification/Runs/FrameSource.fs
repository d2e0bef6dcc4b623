namespace Groma.Verification

open System
open Groma.Solver

/// Frames, one after another. A frame's arrays stay valid until the next advance but one.
[<NoEquality; NoComparison>]
type internal FrameSource =
    {
        Name: string
        Setting: Setting
        Current: unit -> Frame
        IsFinished: unit -> bool
        /// A source that does not know a figure of the report gives NaN.
        Advance: unit -> StepReport
        /// Writes the stress that the solver holds for the current frame.
        ReportStress: (float[] -> unit) option
        /// Saves and restores the whole state, if that is possible.
        State: ((unit -> float[]) * (float[] -> unit)) option
        /// Threads for the judge, which are the solver's own if it has any.
        Team: WorkerTeam
        Close: unit -> unit
    }

    interface IDisposable with
        member this.Dispose() = this.Close()

module internal FrameSource =
    /// The harness's own demand on the fixed point, relative to L. It is never read from the solver.
    let fixedPointTolerance = 1e-12

    let private setting (prepared: Prepared) (tolerance: float) (symbol: Func<int, int, float[]> option) =
        let case = prepared.Case

        { N = case.N
          M = case.M
          L = case.L
          FieldEpsilon = Floats.epsilon
          TimeEpsilon = Floats.epsilon
          FixedPointTolerance = tolerance
          Forcing = case.Forcing
          Symbol = symbol |> Option.map (fun compute () -> compute.Invoke(case.N, case.M))
          Origin = Some prepared }

    /// The report of a step about which only its frames are known.
    let unreported (before: Frame) (after: Frame) : StepReport =
        StepReport(StepStatus.Solved, after.Step, after.Time, after.Time - before.Time, nan, 0, nan)

    let ofSolver (threads: int) (prepared: Prepared) : FrameSource =
        let simulation =
            new Simulation(prepared.Problem, prepared.Case.N, prepared.Stepping, SolverOptions(Threads = threads))

        { Name = "Groma"
          Setting =
            setting
                prepared
                (fixedPointTolerance * prepared.Case.L)
                (Some(Func<_, _, _>(fun n m -> Kernel.Symbol(n, m))))
          Current = fun () -> simulation.View
          IsFinished = fun () -> simulation.IsFinished
          Advance = simulation.Advance
          ReportStress = Some simulation.CopyStressTo
          State = Some(simulation.SaveState, simulation.RestoreState)
          Team = simulation.Team
          Close = simulation.Dispose }

    let ofImplementation (implementation: Implementation) (prepared: Prepared) : FrameSource =
        let case, n = prepared.Case, prepared.Case.N

        let steps =
            prepared.Resolved.Steps
            |> Option.defaultWith (fun () ->
                Input.refuseKey "time.steps" "another solver needs a number of steps, or \"theorem\".")

        let problem =
            match implementation.Reading with
            | Some change -> (Prepared.ofCase (change case)).Problem
            | None -> prepared.Problem

        let stepper = implementation.Create(problem, n)

        let frameAt (step: int) (time: float) plus minus =
            Frame(step, time, problem.AppliedStress.Invoke time, n, plus, minus)

        let current = ref (frameAt 0 0.0 (problem.Plus.OnMesh(n, case.M)) (problem.Minus.OnMesh(n, case.M)))

        let advance () =
            let before = current.Value
            let plus, minus = Array.copy before.Plus, Array.copy before.Minus
            let time = case.End * (float (before.Step + 1) / float steps)
            stepper.Advance(plus, minus, before.Time, time - before.Time)
            current.Value <- frameAt (before.Step + 1) time plus minus
            unreported before current.Value

        { Name = implementation.Name
          Setting = setting prepared (implementation.Tolerance * max 1.0 case.L) implementation.Symbol
          Current = fun () -> current.Value
          IsFinished = fun () -> current.Value.Step = steps
          Advance = advance
          ReportStress = None
          State = None
          Team = WorkerTeam.Solo
          Close =
            fun () ->
                match box stepper with
                | :? IDisposable as resource -> resource.Dispose()
                | _ -> () }
