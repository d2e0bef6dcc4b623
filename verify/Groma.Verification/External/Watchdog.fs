namespace Groma.Verification

open System
open System.Diagnostics
open System.Threading

/// Why the wait for a solver ended.
[<RequireQualifiedAccess>]
type internal CallEnding =
    | Exited of code: int
    | NotStarted of cause: string
    /// No OUT appeared or grew for so many seconds.
    | Hung of seconds: float
    /// An OUT grew far beyond what its problem can fill.
    | Overflowed of index: int
    /// The same command hung in another call.
    | Abandoned

/// Waiting for a solver, as long as it shows progress.
module internal Watchdog =
    /// 60 s to start, and for each step 20 ms and 0.2 ms a node, which allows for loops over nodes in an interpreter.
    let defaultTimeout (question: Question) : float =
        60.0 + 0.02 * float (Question.steps question) + 2e-4 * Question.nodeSteps question

    /// Leaves room for half-empty chunks and for further datasets.
    let largestOutput (question: Question) : float = 8.0 * Question.answerBytes question + 256e6

    let private interval = TimeSpan.FromMilliseconds 50.0

    /// The solver is at the first problem that has no OUT, or still writing the one before.
    let private timeoutFor (questions: Question[]) (sizes: int64 option[]) =
        let next = defaultArg (Array.tryFindIndex Option.isNone sizes) sizes.Length
        questions.[max 0 (next - 1) .. min next (sizes.Length - 1)] |> Seq.map defaultTimeout |> Seq.max

    let private share (questions: Question[]) (sizes: int64 option[]) =
        let work = questions |> Array.map (Question.nodeSteps >> max 1.0)

        Array.sum (Array.map2 (fun work size -> if Option.isSome size then work else 0.0) work sizes)
        / Array.sum work

    let watch
        (solver: SolverProcess)
        (folder: CallFolder)
        (questions: Question[])
        (timeout: float option)
        (isAbandoned: unit -> bool)
        (token: CancellationToken)
        (progress: float -> unit)
        : CallEnding =
        let mutable largest: int64 option[] = Array.create questions.Length None
        let mutable idle, ending = 0.0, None
        let clock = Stopwatch.StartNew()

        while Option.isNone ending do
            let code = solver.Wait interval
            token.ThrowIfCancellationRequested()
            let sizes = Array.map2 max largest (folder.OutputSizes())
            // A long gap means that Groma was suspended, and most likely the solver with it.
            idle <- if sizes <> largest then 0.0 else idle + min 1.0 clock.Elapsed.TotalSeconds
            clock.Restart()

            if sizes <> largest then progress (share questions sizes)

            largest <- sizes
            let limit = defaultArg timeout (timeoutFor questions sizes)

            let overflowing =
                Seq.zip questions sizes
                |> Seq.tryFindIndex (fun (question, size) -> float (defaultArg size 0L) > largestOutput question)

            ending <-
                match code, overflowing with
                | Some code, _ -> Some(CallEnding.Exited code)
                | _, Some index -> Some(CallEnding.Overflowed index)
                | _ when not (idle <= limit) -> Some(CallEnding.Hung limit)
                | _ when isAbandoned () -> Some CallEnding.Abandoned
                | _ -> None

        // Ctrl-C and a cluster's SIGTERM reach the solver too, which may die of them before Groma has seen its own.
        match ending with
        | Some(CallEnding.Exited(130 | 143 | 0xC000013A)) -> token.WaitHandle.WaitOne 2000 |> ignore
        | Some(CallEnding.Exited code) when code <> 0 -> token.WaitHandle.WaitOne 100 |> ignore
        | _ -> ()

        Option.get ending
