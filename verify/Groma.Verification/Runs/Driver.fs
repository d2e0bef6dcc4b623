namespace Groma.Verification

open System
open System.Diagnostics
open System.IO
open System.Threading
open Groma.Solver

/// What a piece of work is given to run with.
[<NoEquality; NoComparison>]
type internal Context =
    {
        Threads: int
        Cancellation: CancellationToken
        /// Takes the fraction done.
        Progress: float -> unit
        /// The start of the paths of its checkpoint and other files; without it nothing is kept.
        Scratch: string option
        CheckpointSeconds: float
        /// Whether a run may end at the frame that was recorded last.
        IsEnough: unit -> bool
    }

    static member Plain: Context =
        { Threads = 1
          Cancellation = CancellationToken.None
          Progress = ignore
          Scratch = None
          CheckpointSeconds = infinity
          IsEnough = fun () -> false }

    /// For one of many short runs within a piece of work.
    member this.Inner: Context = { Context.Plain with Cancellation = this.Cancellation }

/// How a source's frames ended.
[<NoEquality; NoComparison>]
type internal Ending =
    {
        Last: Frame
        /// The step that could not be solved.
        Unsolved: StepReport option
        /// Whether it was told to end before its last step.
        WasStopped: bool
        Iterations: float
        MaxResidual: float
        MaxReportedCourant: float
        Seconds: float
        Timeline: Timeline
        /// What a reader should know about how it was resumed.
        Notes: string list
    }

/// Feeds a source's frames to the judge and the recorders, with checkpoints on the way.
[<Sealed>]
type internal Driver
    (
        context: Context,
        source: FrameSource,
        judge: Judge option,
        timeline: Timeline,
        recorders: Recorder list,
        fraction: Frame -> float
    ) =
    let clock = Stopwatch.StartNew()
    let mutable iterations, maxResidual, maxCourant, earlierSeconds = 0.0, 0.0, 0.0, 0.0
    let mutable nextCheckpoint = context.CheckpointSeconds
    let mutable nextProgress = 0.0
    let mutable notes = []

    let checkpoint =
        Option.map2 (fun (scratch: string) state -> scratch + ".checkpoint", state) context.Scratch source.State

    let seconds () = earlierSeconds + clock.Elapsed.TotalSeconds

    let definition () =
        let model = ModelTerms.lines source.Brief.Kernel.Terms

        match SchemeFile.textOf source.Scheme with
        | Some scheme -> String.concat "\n" (scheme :: model)
        | None -> String.concat "\n" model

    let save () =
        match checkpoint with
        | None -> ()
        | Some(path, state) ->
            let started = clock.Elapsed.TotalSeconds

            Storage.writeRecord path (fun writer ->
                Checkpoint.writeHeader writer notes source.Brief.Kernel (definition ())
                Storage.writeFloats writer (state.Save())
                Storage.writeFloats writer [| iterations; maxResidual; maxCourant; seconds () |]
                judge |> Option.iter (fun judge -> judge.Save writer)
                recorders |> List.iter (fun recorder -> recorder.Save writer)
                timeline.Save writer)

            // However large the state, saving takes at most a twentieth of the time.
            let finished = clock.Elapsed.TotalSeconds
            nextCheckpoint <- finished + max context.CheckpointSeconds (20.0 * (finished - started))

    let restore (path: string) (state: SavedState) =
        Storage.readRecord path (fun reader ->
            let header, regularisation = Checkpoint.readHeader reader, source.Brief.Kernel.Regularisation

            if header.Regularisation <> regularisation.Name then
                Input.refuse $"{path}: it is of the regularisation {header.Regularisation}, not of {regularisation}."

            if header.Definition <> definition () then
                Input.refuse $"{path}: it is of another definition of the scheme, or of another model."

            notes <- header.Notes

            if not (state.Restore (Storage.readFloats reader) header.IsSameWidth) then
                notes <-
                    notes
                    @ [ $"It was resumed at step {source.Current().Step} on a processor with other vectors, so it differs from an unbroken run by round-off." ]

            let counters = Storage.readFloats reader
            iterations <- counters.[0]
            maxResidual <- counters.[1]
            maxCourant <- counters.[2]
            earlierSeconds <- counters.[3]
            let isSaved = Checkpoint.holds header source.Brief

            judge
            |> Option.iter (fun judge ->
                judge.Restore(reader, isSaved, header.Version, source.Current(), source.ReportStress))

            recorders |> List.iter (fun recorder -> recorder.Restore reader)
            // Earlier versions hold no timeline.
            if header.Version > 2 then timeline.Restore(reader, header.Version))

    let show (before: Frame) (frame: Frame) =
        let isLast = source.IsFinished()

        match judge, source.Witnessed with
        | Some judge, Some witnessed -> judge.Observe(frame, witnessed judge.Witness judge.Room, isLast)
        | Some judge, None -> judge.Observe(frame, source.ReportStress, isLast)
        | None, _ -> ()

        timeline.Record frame

        for recorder in recorders do
            recorder.Record before frame isLast

    let saveAndReport () =
        let now = clock.Elapsed.TotalSeconds
        let isDue = context.Cancellation.IsCancellationRequested || now >= nextCheckpoint

        if isDue && checkpoint |> Option.forall (fun (_, state) -> state.Settle()) then
            save ()
            context.Cancellation.ThrowIfCancellationRequested()

        if now >= nextProgress then
            context.Progress(fraction (source.Current()))
            nextProgress <- now + 0.1

    member _.Run() : Ending =
        match checkpoint with
        | Some(path, state) when Storage.isWhole path -> restore path state
        | _ ->
            if checkpoint |> Option.exists (fst >> File.Exists) then
                notes <- [ "Its checkpoint was damaged, so it was started again." ]

            show (source.Current()) (source.Current())

        let mutable unsolved = None

        while unsolved.IsNone
              && not (source.IsFinished() || context.IsEnough())
              && timeline.Stop.IsNotYet
              && judge |> Option.forall _.Totals.IsFinite do
            saveAndReport ()
            let before = source.Current()
            let report = source.Advance()

            if report.Status = StepStatus.Solved then
                iterations <- iterations + float report.Iterations
                maxResidual <- Math.Max(maxResidual, report.Residual)
                maxCourant <- Math.Max(maxCourant, report.Courant)
                show before (source.Current())
            else
                unsolved <- Some report

        timeline.Finish(source.Current())

        { Last = source.Current()
          Timeline = timeline
          Unsolved = unsolved
          WasStopped = not (source.IsFinished()) && context.IsEnough()
          Iterations = iterations
          MaxResidual = maxResidual
          MaxReportedCourant = maxCourant
          Seconds = seconds ()
          Notes = notes }
