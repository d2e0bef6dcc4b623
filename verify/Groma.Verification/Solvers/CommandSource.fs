/// The frames that a command wrote. Its times and stresses are those that it was given.
module internal Groma.Verification.CommandSource

open System
open System.Threading
open Groma.Solver

/// A command is told its steps in advance. These keep C at or below 0.9 of the limit, and 1/2, while |v| ≤ 2L max s.
let withEqualSteps (solver: Solver) (case: Case) : Case =
    if case.Steps = Steps.Auto then
        let outline, scheme = solver.Outline case, solver.Scheme
        let speed = outline.LargestStress + 4.0 * outline.Kernel.Peak * case.L
        let count = ceil (case.End * float case.N * max speed (1.0 / case.End) / min 0.5 (0.9 * scheme.CourantLimit))
        { case with Steps = Steps.Count(int (min count (float Int32.MaxValue))) }
    else
        case

let question (solver: Solver) (handed: Prepared) : Question =
    let case, steps, a = handed.Case, handed.Resolved.Steps.Value, handed.Clock.Applied
    let times = Array.init (steps + 1) (fun k -> solver.TimeOf(case, steps, k))

    { M = case.M
      L = case.L
      N = case.N
      Regularisation = solver.Regularisation
      Times = times
      Applied = Array.map a times
      AppliedMid = Array.init steps (fun k -> a (times.[k] + (times.[k + 1] - times.[k]) / 2.0))
      Plus = handed.Problem.Plus.OnMesh(case.N, case.M)
      Minus = handed.Problem.Minus.OnMesh(case.N, case.M) }

let private ofReply
    (solver: Solver)
    (prepared: Prepared)
    (asked: Question)
    (cancellation: CancellationToken)
    (reply: Reply)
    =
    let frameOf (step: int) (plus: float[], minus: float[]) =
        Frame(step, asked.Times.[step], asked.Applied.[step], asked.N, plus, minus)

    let precision, breakdown = solver.Precision asked.L, ref None

    let read (answer: Answer) (index: int) = frameOf answer.Steps.[index] (answer.Fields index)

    let attempt (action: unit -> 'T) =
        try
            Some(action ())
        with :? InputException as error ->
            breakdown.Value <- Some { Cause = error.Message; WasTried = true }
            None

    let opened (answer: Answer) =
        let brief = FrameSource.brief prepared { precision with FieldEpsilon = answer.FieldEpsilon } None
        let steps, index = asked.Times.Length - 1, ref 0

        let source =
            FrameSource.plain solver.Name solver.Scheme brief (read answer 0) steps (fun _ ->
                index.Value <- index.Value + 1
                read answer index.Value)

        let gaps: Gaps =
            { AreStepsEqual = true
              Times = if solver.HasUnequalSteps then Some asked.Times else None
              IsKnownFault = fun _ _ _ -> false
              Reached = fun _ -> cancellation.ThrowIfCancellationRequested() }

        if answer.Steps.Length > steps then
            source
        else

            { FrameSource.crossing (Promises.replay solver.Scheme brief WorkerTeam.Solo gaps) source with
                Notes = [ Remark.FramesLeftOut(answer.Steps.Length, steps + 1, solver.Scheme.IsKnown) ] }

    let source =
        match reply with
        | Reply.Answered answer -> attempt (fun () -> opened answer)
        | Reply.Broke cause
        | Reply.NotTried cause ->
            breakdown.Value <- Some { Cause = cause; WasTried = reply.IsBroke }
            None
        |> Option.defaultWith (fun () ->
            FrameSource.plain
                solver.Name
                solver.Scheme
                (FrameSource.brief prepared precision None)
                (frameOf 0 (asked.Plus, asked.Minus))
                -1
                id)

    let advance () =
        (if breakdown.Value.IsNone then attempt source.Advance else None)
        |> Option.defaultWith (fun () ->
            StepReport(StepStatus.NotConverged, source.Current().Step + 1, nan, nan, nan, 0, nan))

    { source with Advance = advance; Breakdown = fun () -> breakdown.Value }

/// Calls the command, unless a call with many cases has answered this one already.
let create
    (solver: Solver)
    (command: SolverCommand, answered: Answered option)
    (prepared: Prepared, handed: Prepared)
    (cancellation: CancellationToken, progress: float -> unit)
    : FrameSource =
    let asked = question solver handed

    let call, index =
        match answered with
        | Some earlier -> earlier.Call, earlier.Index
        | None -> Call.Make(command, [ asked ], cancellation, progress), 0

    let source = ofReply solver prepared asked cancellation (call.Reply index)

    let lastWords () =
        match source.Breakdown() with
        | Some { WasTried = false } -> []
        // A NaN among many cases may yet be shrunk, and its replay keeps a folder of its own.
        | None when answered.IsSome -> [ call.LastWords ]
        | _ -> [ call.LastWords; call.Keep index ]

    { source with
        LastWords = lastWords
        Close = fun () -> if answered.IsNone then (call :> IDisposable).Dispose() }
