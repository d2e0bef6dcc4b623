namespace Groma.Verification

open System.Threading
open Groma.Solver

/// Independent jobs with a typed result. None can depend on another's, since shards need every job in advance.
[<Sealed>]
type Work<'T> internal (jobs: Job list, read: JobOutput list -> 'T) =
    member internal _.Jobs: Job list = jobs
    member internal _.Read(outputs: JobOutput list) : 'T = read outputs

/// What a long computation can tell the harness, and learn from it.
[<Sealed>]
type JobContext internal (context: Context) =
    let runs = ResizeArray<Judged.Run>()
    let foreign = ResizeArray<ForeignRun>()
    let mutable failure = None

    /// Is cancelled when the user stops the run.
    member _.Cancellation: CancellationToken = context.Cancellation

    /// Reports the fraction done.
    member _.Progress(fraction: float) : unit = context.Progress fraction

    /// Says that the job has found a failure. Its study fails, and its shard already exits 1.
    member _.Fail(reason: string) : unit = failure <- Some reason

    /// Does work here and now, for a computation that decides what to run next. Its runs count as the study's own.
    member _.Run(work: Work<'T>) : 'T =
        let outputs = work.Jobs |> List.map (fun job -> job.Run { context.Inner with Threads = context.Threads })
        runs.AddRange(List.collect _.Runs outputs)
        foreign.AddRange(List.collect _.Foreign outputs)
        failure <- failure |> Option.orElse (List.tryPick _.Failure outputs)
        work.Read outputs

    member internal _.Threads: int = context.Threads

    member internal _.Runs: Judged.Run list = List.ofSeq runs

    member internal _.Foreign: ForeignRun list = List.distinct (List.ofSeq foreign)

    member internal _.Failure: string option = failure

/// The syntax of Work.together.
[<Sealed>]
type WorkBuilder internal () =
    /// The `return` after `let!`.
    member _.BindReturn(work: Work<'T>, change: 'T -> 'U) : Work<'U> = Work(work.Jobs, work.Read >> change)

    /// Each `and!`.
    member _.MergeSources(first: Work<'T>, second: Work<'U>) : Work<'T * 'U> =
        Work(
            first.Jobs @ second.Jobs,
            fun outputs ->
                let ofFirst, ofSecond = List.splitAt first.Jobs.Length outputs
                first.Read ofFirst, second.Read ofSecond
        )

/// Making and combining work. Nothing runs until a study of it does.
[<RequireQualifiedAccess>]
module Work =
    /// Several pieces of work and what to make of them: `Work.together { let! a = … and! b = … return … }`.
    let together: WorkBuilder = WorkBuilder()

    /// Changes the result, once all jobs are done.
    let map (change: 'T -> 'U) (work: Work<'T>) : Work<'U> = together.BindReturn(work, change)

    /// Both.
    let zip (first: Work<'T>) (second: Work<'U>) : Work<'T * 'U> = together.MergeSources(first, second)

    /// All of a list.
    let all (works: Work<'T> list) : Work<'T list> =
        let readNext (outputs: JobOutput list) (work: Work<'T>) =
            let own, rest = List.splitAt work.Jobs.Length outputs
            work.Read own, rest

        Work(works |> List.collect _.Jobs, fun outputs -> fst (List.mapFold readNext outputs works))

    /// Work for each level. The result knows the round-off of its runs.
    let each (make: 'T -> Work<'U>) (levels: Levels<'T>) : Work<Levels<'U>> =
        let work = all (List.map make levels.Items)

        let order =
            match levels.Order, work.Jobs |> List.choose _.Solver |> List.map _.Scheme.Order with
            | KnownOrder.OfAnyScheme, (_ :: _ as orders) when List.forall Option.isSome orders ->
                KnownOrder.OfScheme(Option.get (List.min orders))
            | known, _ -> known

        Work(
            work.Jobs,
            fun outputs ->
                let ofRuns =
                    [ for output in outputs do
                          for run in output.Runs -> 2.0 * run.Uncertainty ]

                levels.Holding(work.Read outputs, Floats.largest (levels.RoundOff :: ofRuns), order)
        )

    /// An internal stress below this share of the data is taken for round-off, as with data that do not depend on x2.
    let private idleStress = 1e-9

    let private activeTerms (solver: Solver) (outline: Outline) =
        let first = State.initialFor solver outline.Case
        let size = Floats.maxAbs (Array.append (first.Of Species.Plus) (first.Of Species.Minus))

        [ if outline.LargestStress > 0.0 then Term.Load
          if Floats.maxAbs first.Stress > idleStress * size then Term.InternalStress ]

    let internal requested (request: RunRequest) (probe: Probe<'T>) (case: Case) : Work<'T> =
        let outline = Run.outline request.Solver case
        let mounted = probe.Mount outline

        let job =
            Job.onCase request.Solver outline (fun context prepared ->
                let result, stored = Run.gauged context request mounted prepared

                let isResidual (check: Judged.Check) =
                    check.Id = Catalogue.residual.Id && not check.Facts.Standing.IsOwn

                { JobOutput.Empty with
                    Runs = [ result ]
                    Values = stored
                    Foreign =
                        [ if not request.Solver.Engine.IsOwn then
                              { SolverName = request.Solver.Name
                                Identity = request.Solver.Identity
                                Definition = result.Facts.Definition
                                Model = result.Facts.Model
                                OwnTerms =
                                  if request.Solver.Scheme.HasResidual then
                                      []
                                  else
                                      List.map Term.Own (ModelTerms.names request.Solver.Terms)
                                HasResidual =
                                  request.Solver.Scheme.IsKnown
                                  && result.Checks
                                     |> List.exists (fun check ->
                                         isResidual check && not check.Verdict.IsNotApplicable)
                                AgainstTruth =
                                  if mounted.HasTruth then Some(activeTerms request.Solver outline) else None } ] })

        Work([ job ], fun outputs -> mounted.Read outputs.Head.Runs.Head outputs.Head.Values)

    /// A run under the given checks. If it does not pass them, its study does not pass.
    let runChecked (checks: Check list) (solver: Solver) (probe: Probe<'T>) (case: Case) : Work<'T> =
        requested { RunRequest.Standard with Checks = Some checks; Solver = solver } probe case

    /// A run under the whole catalogue.
    let run (solver: Solver) (probe: Probe<'T>) (case: Case) : Work<'T> = runChecked Catalogue.all solver probe case

    /// A run at each level.
    let sweep (solver: Solver) (probe: Probe<'T>) (cases: Levels<Case>) : Work<Levels<'T>> =
        each (run solver probe) (Levels.withCommonSteps solver cases)

    /// A long computation, with about what it costs in node-steps: 1e8 take a second.
    let computeLong (name: string) (cost: float) (compute: JobContext -> 'T) : Work<'T> =
        Codec.require<'T>(Text.excerpt name)

        let job =
            Job.computing name (Input.positive $"The cost of {Text.excerpt name}" cost) (fun context ->
                let own = JobContext context
                let value = compute own

                { JobOutput.Empty with
                    Runs = own.Runs
                    Foreign = own.Foreign
                    Values = [ Codec.encode value ]
                    Failure = own.Failure })

        Work([ job ], fun outputs -> Codec.decode<'T> outputs.Head.Values.Head)

    /// Any computation, as a job. Its result is stored, so it must be plain data: numbers, strings and states,
    /// in tuples, records, unions, options, lists, arrays or maps.
    let compute (name: string) (compute: unit -> 'T) : Work<'T> = computeLong name 1e7 (ignore >> compute)

    /// A computation that will do this work itself. It is validated, given threads and memory, and hashed, as that would be.
    let internal standingFor (inner: Work<'U>) (computation: Work<'T>) : Work<'T> =
        let standIn (own: Job) =
            { (inner.Jobs |> List.sortByDescending _.Cost |> List.tryHead |> Option.defaultValue own) with
                Name = own.Name
                Cases = fun () -> List.collect Job.casesAlone inner.Jobs
                Run = own.Run }

        Work(List.map standIn computation.Jobs, computation.Read)

    /// Work for one level after another, until the results so far are enough or the levels run out. Claim what you need of
    /// the result, since it may be either. Each level is computed once, and its items must be plain data.
    let until (isEnough: Levels<'U> -> bool) (make: 'T -> Work<'U>) (levels: Levels<'T>) : Work<Levels<'U>> =
        let alone (item: 'T) = each make (levels.Holding([ item ], levels.RoundOff, levels.Order))

        let works, join =
            List.map alone levels.Items, (fun (items, roundOff, order) -> levels.Holding(items, roundOff, order))

        computeLong $"Refining {levels.Parameter}" 1e8 (fun job ->
            let rec refine (items: 'U list, roundOff: float) (left: Work<Levels<'U>> list) =
                let next = job.Run left.Head
                let sofar = items @ next.Items, max roundOff next.RoundOff
                let found = fst sofar, snd sofar, next.Order
                if left.Tail.IsEmpty || isEnough (join found) then found else refine sofar left.Tail

            refine ([], 0.0) works)
        |> standingFor (all works)
        |> map join

    /// Work whose runs may fail, as when you look for the limit of stability. They count for nothing and are left out of
    /// the report, so measure what you need with Probe.result.
    let allowingFailure (work: Work<'T>) : Work<'T> =
        let hide (output: JobOutput) =
            { output with
                Runs = []
                Failure = None
                Values = Codec.encode [ for run in output.Runs -> { run with Plots = None } ] :: output.Values }

        let reveal (output: JobOutput) =
            { output with Runs = Codec.decode output.Values.Head; Values = output.Values.Tail }

        Work([ for job in work.Jobs -> { job with Run = job.Run >> hide } ], List.map reveal >> work.Read)
