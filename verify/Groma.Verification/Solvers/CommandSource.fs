/// The frames that a command wrote. Its times and stresses are those that it was given.
module internal Groma.Verification.CommandSource

open System
open System.Threading
open Groma.Solver

/// Steps that are chosen in advance rest on an estimate of the speed. So they aim at this share of the scheme's Courant
/// limit, and at no more than this C: under the paper's limit of 1, the speed may be twice the estimate.
let private shareOfLimit, largestAim = 0.9, 0.5

/// A command is told its steps in advance, and so is the plain stepper. These keep C at or below that aim while
/// |v| ≤ 2L max s.
let withEqualSteps (solver: Solver) (case: Case) : Case =
    if case.Steps = Steps.Auto then
        let outline, scheme = solver.Outline case, solver.Scheme
        let speed = outline.LargestStress + 4.0 * outline.Kernel.Peak * case.L + TermSpeeds.extraSpeed outline
        let aim = min largestAim (shareOfLimit * scheme.CourantLimit)
        let count = ceil (case.End * float case.N * max speed (1.0 / case.End) / aim)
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
      Terms = solver.Terms
      Times = times
      Applied = Array.map a times
      AppliedMid = Array.map a (Question.middles times)
      Plus = handed.Problem.Plus.OnMesh(case.N, case.M)
      Minus = handed.Problem.Minus.OnMesh(case.N, case.M)
      Forcing = case.Forcing }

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
        elif brief.Forcing.IsSome then
            // A replay of the paper's scheme has no forcing, so it would blame a right solver.
            { FrameSource.crossing None source with
                Doubt = fun _ -> Some "The frames skip steps, which cannot be replayed under forcing. Write them all."
                Notes = [ Remark.FramesLeftOut(answer.Steps.Length, steps + 1, false) ] }
        else
            { FrameSource.crossing (Promises.replay solver.Scheme brief WorkerTeam.Solo gaps) source with
                Notes = [ Remark.FramesLeftOut(answer.Steps.Length, steps + 1, solver.Scheme.HasResidual) ] }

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

    let call, index, reply, isShared =
        match
            ForcingTrial.failure command asked cancellation,
            answered |> Option.bind (fun one -> one.Batch.Place one.Index)
        with
        | Some(trial, reply), _ -> trial, 0, reply, false
        | None, Some(call, index) -> call, index, call.Reply index, true
        | None, None ->
            let call = Call.Make(command, [ asked ], cancellation, progress)
            call, 0, call.Reply 0, false

    let source = ofReply solver prepared asked cancellation reply

    let lastWords () =
        match source.Breakdown() with
        | Some { WasTried = false } -> []
        // A NaN among many cases may yet be shrunk, and its replay keeps a folder of its own.
        | None when isShared -> [ call.LastWords ]
        | _ -> [ call.LastWords; call.Keep index ]

    { source with
        LastWords = lastWords
        Close = fun () -> if not isShared then (call :> IDisposable).Dispose() }
