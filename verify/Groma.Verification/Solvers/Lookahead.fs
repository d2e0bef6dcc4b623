namespace Groma.Verification

open System.Runtime.ExceptionServices
open System.Threading
open Groma.Solver

/// All that a source had to say after one step.
[<Struct; NoEquality; NoComparison>]
type private Made =
    { Frame: Frame
      Stress: Witnessed
      Report: StepReport
      IsFinished: bool
      Guarded: int option
      Error: ExceptionDispatchInfo option }

/// Advances a source on another thread, a few steps ahead, and hands out copies of its frames in order.
/// That thread also recomputes the stress, which evens out the work.
/// The judge, and every check and probe, stay on the caller's thread.
[<Sealed>]
type private Ring(source: FrameSource) =
    // Two hold the frames that are being judged, and the rest even out the pace.
    let size = 6
    let n = source.Brief.N
    let fields () = Array.init size (fun _ -> Array.zeroCreate<float>(n * n))
    let plus, minus, stress, made = fields (), fields (), fields (), Array.zeroCreate<Made> size
    // The witness works in a room of its own, since writing piecemeal to memory that the other core has read is slow.
    let witness, room = StressWitness(source.Brief.Kernel, WorkerTeam.Solo), StressRoom n
    let asked, ready = new SemaphoreSlim(0), new SemaphoreSlim(0)
    let mutable ordered, taken, shown = 0, 0, 0
    let mutable isSettling, isClosed = false, false

    let copy (slot: int) (report: StepReport) =
        let frame = source.Current()
        let witnessed = witness.Obtain(frame, source.ReportStress, source.IsFinished(), room).MovedTo stress.[slot]
        frame.Plus.CopyTo(plus.[slot], 0)
        frame.Minus.CopyTo(minus.[slot], 0)

        made.[slot] <-
            { Frame = Frame(frame.Step, frame.Time, frame.AppliedStress, frame.N, plus.[slot], minus.[slot])
              Stress = witnessed
              Report = report
              IsFinished = source.IsFinished()
              Guarded = source.Guarded()
              Error = None }

    let produce () =
        let mutable slot, goesOn = 0, true

        while goesOn do
            asked.Wait()
            slot <- (slot + 1) % size

            if Volatile.Read &isClosed then
                goesOn <- false
            else
                try
                    copy slot (source.Advance())
                    goesOn <- made.[slot].Report.Status = StepStatus.Solved && not made.[slot].IsFinished
                with error ->
                    made.[slot] <- { made.[slot] with Error = Some(ExceptionDispatchInfo.Capture error) }
                    goesOn <- false

                ready.Release() |> ignore

    let producer = Thread(produce, IsBackground = true)

    do copy 0 Unchecked.defaultof<StepReport>

    member _.Current: Made = made.[shown]

    member _.Advance() : StepReport =
        if ordered = 0 then producer.Start()

        let wanted = if isSettling then taken + 1 else taken + size - 1

        if wanted > ordered then
            asked.Release(wanted - ordered) |> ignore
            ordered <- wanted

        ready.Wait()
        taken <- taken + 1
        shown <- (shown + 1) % size
        made.[shown].Error |> Option.iter _.Throw()
        made.[shown].Report

    /// Orders no further steps until the source stands at the current frame, and says whether it does.
    member _.Settle() : bool =
        isSettling <- ordered > taken
        not isSettling

    /// After the source was put into another state, before any step.
    member _.Refresh() : unit = copy shown Unchecked.defaultof<StepReport>

    member _.Close() : unit =
        Volatile.Write(&isClosed, true)
        asked.Release() |> ignore

        if ordered > 0 then producer.Join()

        asked.Dispose()
        ready.Dispose()

/// Solving on one core while judging on another.
module internal Lookahead =
    /// Whether that is the best use of so many threads. Up to N = 256, two gain more by it than by sharing out rows.
    /// A user's own functions would be called by both threads at once, which they need not be fit for.
    let suits (threads: int) (solver: Solver) (case: Case) : bool =
        let isSmall = case.N <= 256 && WorkerTeam.SizeFor(case.N, threads) <= 2
        let isPlain = solver.IsBuiltIn && solver.FixedThreads.IsNone && solver.RestartEvery.IsNone
        threads > 1 && isSmall && isPlain && case.Stress.IsFormula && case.Forcing.IsNone

    /// The same frames, bit for bit, of a source on one thread.
    /// Its ReportStress holds only before the first step; Witnessed takes its place.
    let over (source: FrameSource) : FrameSource =
        let ring = Ring source

        let restoring (state: SavedState) (values: float[]) (isSameWidth: bool) =
            let isExact = state.Restore values isSameWidth
            ring.Refresh()
            isExact

        { source with
            Current = fun () -> ring.Current.Frame
            IsFinished = fun () -> ring.Current.IsFinished
            Advance = ring.Advance
            Witnessed = Some(fun () -> ring.Current.Stress)
            Guarded = fun () -> ring.Current.Guarded
            State =
                source.State
                |> Option.map (fun state -> { state with Settle = ring.Settle; Restore = restoring state })
            Close =
                fun () ->
                    ring.Close()
                    source.Close() }
