namespace Groma.Verification

open System
open System.Collections.Concurrent
open System.Runtime.ExceptionServices
open System.Threading

/// A job with its place among all jobs of a plan.
[<NoEquality; NoComparison>]
type internal Slot = { Index: int; Study: Study; Job: Job }

/// Runs jobs on all threads, the costliest first.
module internal Scheduler =
    let slots (studies: Study list) : Slot list =
        [ for study in studies do
              for job in study.Jobs -> study, job ]
        |> List.mapi (fun index (study, job) -> { Index = index; Study = study; Job = job })

    let costliestFirst (slots: Slot list) : Slot list = slots |> List.sortBy (fun slot -> -slot.Job.Cost, slot.Index)

    /// A job larger than a thread's share of what is left would leave the others idle, so it gets all threads.
    let rec private splitOffLarge (threads: int) (sorted: Slot list) =
        match sorted with
        | first :: rest when
            Job.usableThreads threads first.Job > 1
            && first.Job.Cost * float (if first.Job.RunsAhead then 2 else threads) > List.sumBy _.Job.Cost sorted
            ->
            let large, small = splitOffLarge threads rest
            first :: large, small
        | _ -> [], sorted

    /// These stop everything: they would meet the other jobs too, or are the user's to mend.
    let private isFatal (error: exn) =
        match error with
        | :? OperationCanceledException
        | Input.Refused _
        | Storage.DiskError _ -> true
        | _ -> false

    /// The result of each job. With a scratch path, a job is stored when done and skipped if it was.
    let run
        (threads: int)
        (contextOf: Slot -> Context)
        (cancellation: CancellationToken)
        (slots: Slot list)
        : Map<int, JobResult> =
        use stop = CancellationTokenSource.CreateLinkedTokenSource cancellation
        let finished, fatal = ConcurrentDictionary<int, JobResult>(), ConcurrentQueue<exn>()

        let perform (threads: int) (slot: Slot) =
            try
                stop.Token.ThrowIfCancellationRequested()
                let context = { contextOf slot with Threads = threads; Cancellation = stop.Token }

                let compute () =
                    context.Progress 0.0

                    let output =
                        Job.withinMemory slot.Job (fun () ->
                            Cancellation.within stop.Token (fun () -> slot.Job.Run context))

                    context.Scratch |> Option.iter (fun scratch -> JobStore.save scratch output)
                    output

                finished.[slot.Index] <-
                    Ok(context.Scratch |> Option.bind JobStore.tryLoad |> Option.defaultWith compute)

                context.Progress infinity
            with error ->
                if isFatal error then
                    fatal.Enqueue error
                    stop.Cancel()
                else
                    finished.[slot.Index] <- Error(Conclusion.crashText (error.GetBaseException()))
                    (contextOf slot).Progress infinity

        let large, small = splitOffLarge threads (costliestFirst slots)
        List.iter (perform threads) large
        let queue = ConcurrentQueue small

        let rec drain () =
            match queue.TryDequeue() with
            | true, slot ->
                perform 1 slot
                drain ()
            | _ -> ()

        let workers = List.init (min threads small.Length) (fun _ -> Thread drain)
        workers |> List.iter _.Start()
        workers |> List.iter _.Join()
        Seq.tryHead fatal |> Option.iter ExceptionDispatchInfo.Throw
        Map [ for pair in finished -> pair.Key, pair.Value ]
