namespace Groma.Verification

open System.Runtime.ExceptionServices
open System.Threading
open Groma.Solver

/// All that a source had to say after one step.
[<Struct; NoEquality; NoComparison>]
type private BufferedStep =
    {
        Frame: Frame
        /// None if the slot holds the solver's own stress, which the judge has yet to look at.
        Stress: Witnessed option
        Report: StepReport
        IsFinished: bool
        SchemeNotes: Remark list
        Error: ExceptionDispatchInfo option
    }

/// Advances a source on another thread, a few steps ahead, and hands out copies of its frames in order.
/// While that thread is well ahead it also recomputes the stress, which evens out the work.
/// The judge, and every check and probe, stay on the caller's thread.
[<Sealed>]
type private RingBuffer(source: FrameSource) =
    // Two hold the frames that are being judged, and the rest even out the pace.
    let size = 6
    let n = source.Brief.N
    let fields () = Array.init size (fun _ -> Array.zeroCreate<float>(n * n))
    let plus, minus, stress, made = fields (), fields (), fields (), Array.zeroCreate<BufferedStep> size
    // The witness has buffers of its own, since writing piecemeal to memory that the other core has read is slow.
    let witness, buffers = StressWitness(source.Brief.Kernel, WorkerTeam.Solo), StressBuffers n
    let asked, ready = SharedCount(), SharedCount()
    let mutable ordered, taken, shown = 0, 0, 0
    let mutable isSettling, isClosed = false, false

    let copy (slot: int) (hasTime: bool) (report: StepReport) =
        let frame, isLast = source.Current(), source.IsFinished()

        let witnessed =
            if hasTime && witness.Recomputes(frame, isLast) then
                Some(witness.Obtain(frame, source.ReportStress, isLast, buffers).MovedTo stress.[slot])
            else
                source.ReportStress.Value stress.[slot]
                None

        frame.Plus.CopyTo(plus.[slot], 0)
        frame.Minus.CopyTo(minus.[slot], 0)

        made.[slot] <-
            { Frame = Frame(frame.Step, frame.Time, frame.AppliedStress, frame.N, plus.[slot], minus.[slot])
              Stress = witnessed
              Report = report
              IsFinished = isLast
              SchemeNotes = source.SchemeNotes()
              Error = None }

    let produce () =
        let mutable step, goesOn = 0, true

        while goesOn do
            step <- step + 1
            // The fewer steps are still ordered, the more frames wait for the judge.
            let hasTime = asked.Await step - int64 step < int64 size / 2L
            let slot = step % size

            if Volatile.Read &isClosed then
                goesOn <- false
            else
                try
                    copy slot hasTime (source.Advance())
                    goesOn <- made.[slot].Report.Status = StepStatus.Solved && not made.[slot].IsFinished
                with error ->
                    made.[slot] <- { made.[slot] with Error = Some(ExceptionDispatchInfo.Capture error) }
                    goesOn <- false

                ready.Add 1

    let producer = Thread(produce, IsBackground = true)

    do copy 0 false Unchecked.defaultof<StepReport>

    member _.Current: BufferedStep = made.[shown]

    member _.Witness(own: StressWitness, ownBuffers: StressBuffers) : Witnessed =
        let current, claimed = made.[shown], stress.[shown]

        match current.Stress with
        | Some witnessed -> witnessed
        | None when own.Recomputes(current.Frame, current.IsFinished) ->
            own.Recompute(current.Frame, Some claimed, ownBuffers)
        | None -> { Values = claimed; Evidence = None }

    member _.Advance() : StepReport =
        if ordered = 0 then producer.Start()

        let wanted = if isSettling then taken + 1 else taken + size - 1

        if wanted > ordered then
            asked.Add(int64 (wanted - ordered))
            ordered <- wanted

        taken <- taken + 1
        ready.Await taken |> ignore
        shown <- (shown + 1) % size
        made.[shown].Error |> Option.iter _.Throw()
        made.[shown].Report

    /// Orders no further steps until the source stands at the current frame, and says whether it does.
    member _.Settle() : bool =
        isSettling <- ordered > taken
        not isSettling

    /// After the source was put into another state, before any step.
    member _.Refresh() : unit = copy shown false Unchecked.defaultof<StepReport>

    member _.Close() : unit =
        Volatile.Write(&isClosed, true)
        asked.Add 1

        if ordered > 0 then producer.Join()

/// Solving on one core while judging on another.
module internal Lookahead =
    /// Whether that is the best use of so many threads. It is where the mesh is too small to share out its rows.
    /// A user's own functions would be called by both threads at once, which they need not be fit for.
    let suits (threads: int) (solver: Solver) (case: Case) : bool =
        let isSmall = WorkerTeam.SizeFor(case.N, threads) = 1
        let isPlain = solver.Engine.IsOwn && solver.FixedThreads.IsNone && solver.RestartEvery.IsNone
        threads > 1 && isSmall && isPlain && case.Stress.IsFormula && case.Forcing.IsNone

    /// The same frames, bit for bit, of a source on one thread.
    /// Its ReportStress holds only before the first step; Witnessed takes its place.
    let over (source: FrameSource) : FrameSource =
        let ring = RingBuffer source

        let restoring (state: SavedState) (values: float[]) (isSameWidth: bool) =
            let isExact = state.Restore values isSameWidth
            ring.Refresh()
            isExact

        { source with
            Current = fun () -> ring.Current.Frame
            IsFinished = fun () -> ring.Current.IsFinished
            Advance = ring.Advance
            Witnessed = Some(fun witness buffers -> ring.Witness(witness, buffers))
            SchemeNotes = fun () -> ring.Current.SchemeNotes
            State =
                source.State
                |> Option.map (fun state -> { state with Settle = ring.Settle; Restore = restoring state })
            Close =
                fun () ->
                    ring.Close()
                    source.Close() }
