namespace Groma.Verification

open System
open System.IO
open System.Threading
open Groma.Solver

/// How to run one case.
[<NoEquality; NoComparison>]
type internal RunRequest =
    {
        /// None when no checks were asked for.
        Checks: Check list option
        Solver: Solver
        Recorders: Recorder list
        /// Plots are kept for a run that is featured or does not pass.
        IsFeatured: bool
        /// Adds what only the caller can say about the run.
        Explain: Judgement -> Judgement
        /// Takes the timeline at the end.
        Keep: Timeline -> unit
        /// The run that it goes on from.
        From: Continuation option
        /// It stops at the first frame on which this holds.
        Until: Condition option
        /// What its case file states besides, for the record.
        Stated: Judged.StatedFacts option
    }

    static member Standard: RunRequest =
        { Checks = Some Catalogue.all
          Solver = Solver.builtIn
          Recorders = []
          IsFeatured = false
          Explain = id
          Keep = ignore
          From = None
          Until = None
          Stated = None }

module internal Runner =
    /// Drives any source, and concludes.
    let judgeSource
        (context: Context)
        (request: RunRequest)
        (case: ResolvedCase)
        (pictureTimes: float list)
        (source: FrameSource)
        : Judged.Run * Frame =
        let symbol, symbolPicture = Pictures.symbol source.Brief

        let judge =
            request.Checks
            |> Option.map (fun checks ->
                Judge(
                    { source.Brief with Symbol = symbol },
                    Promises.terms source.Scheme source.Brief.Kernel checks,
                    source.Team
                ))

        let pictures, snapshots = Pictures.snapshots case.L pictureTimes judge

        let stretches, blameWeights = OtherWeights.watch context source judge

        let ending =
            Driver(
                context,
                source,
                judge,
                Timeline(source.Current(), judge, request.From, request.Until),
                pictures :: stretches :: request.Recorders,
                (fun frame -> frame.Time / case.End)
            )
                .Run()

        request.Keep ending.Timeline
        let stepsBefore = defaultArg (request.From |> Option.map _.Step) 0
        let judgement = request.Explain(blameWeights (Judgement.ofRun stepsBefore source judge ending))

        let plots =
            if request.IsFeatured || Verdict.isTrouble judgement.Verdict then
                Some(RunRecord.plots judge ending (snapshots ending.Last) (symbolPicture ()))
            else
                None

        { RunRecord.create case source judge ending judgement plots with
            Facts.Stated = request.Stated },
        ending.Last

    let private runThrough (context: Context) (request: RunRequest) (prepared: Prepared) =
        let case = prepared.Case
        let runsAhead = request.Checks.IsSome && Lookahead.suits context.Threads request.Solver case

        let create (threads: int) =
            Sources.create threads (context.Cancellation, context.Progress) request.Solver prepared

        use source = if runsAhead then Lookahead.over (create 1) else create context.Threads

        let asked =
            match case.Output with
            | Output.Times times -> List.truncate 8 times
            | Output.Every _ -> []

        let pictureTimes = List.sort (asked @ [ for k in 0..8 -> case.End * float k / 8.0 ])
        judgeSource context request prepared.Resolved pictureTimes source

    /// Stops the run again and again as a signal would, and goes on from its checkpoint each time.
    let private runInStages (every: int) (context: Context) (request: RunRequest) (prepared: Prepared) =
        let folder = Directory.CreateTempSubdirectory("groma-").FullName

        let stage () =
            use stop = CancellationTokenSource.CreateLinkedTokenSource context.Cancellation

            let interrupt: Recorder =
                { Record = fun _ frame _ -> if frame.Step > 0 && frame.Step % every = 0 then stop.Cancel()
                  Save = ignore
                  Restore = ignore }

            let staged = { context with Cancellation = stop.Token; Scratch = Some(Path.Combine(folder, "run")) }

            try
                Some(runThrough staged { request with Recorders = request.Recorders @ [ interrupt ] } prepared)
            with :? OperationCanceledException when not context.Cancellation.IsCancellationRequested ->
                None

        try
            Seq.initInfinite ignore |> Seq.pick stage
        finally
            Directory.Delete(folder, true)

    /// A command that fails the residual may be a right solver of another scheme, so the summary says so.
    let private offerOther (scheme: Scheme) (judgement: Judgement) =
        let isMissed (check: Judged.Check) = check.Id = Catalogue.residual.Id && check.Verdict = Verdict.Fail

        [ if
              judgement.Outcome.IsCompleted
              && not (Remark.isOtherProblem judgement.Summary.Head)
              && List.exists isMissed judgement.CheckResults
          then
              if scheme.IsDefined then Remark.NotOfDefinition else Remark.NotOfScheme scheme.Name ]

    /// Runs a case, and returns its result and last frame.
    let run (context: Context) (request: RunRequest) (prepared: Prepared) : Judged.Run * Frame =
        let advise =
            match request.Solver.Engine with
            | Engine.Own method -> StepAdvice.remarks context (method, request.Solver.Scheme.Limit) prepared
            | Engine.Command _ -> offerOther request.Solver.Scheme
            | Engine.Plain
            | Engine.Stepper _ -> fun _ -> []

        let explain (judgement: Judgement) =
            request.Explain { judgement with Summary = judgement.Summary @ advise judgement }

        let advised = { request with Explain = explain }

        match request.Solver.RestartEvery with
        | Some every -> runInStages every context advised prepared
        | None -> runThrough context advised prepared
