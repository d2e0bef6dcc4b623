/// Progress on standard error: bars on a terminal, and an occasional plain line otherwise.
module internal Groma.Sessions.Progress

open System
open System.Collections.Concurrent
open System.Diagnostics
open Spectre.Console
open Groma.Verification

/// Takes a job and its fraction done, which is infinite once it has ended.
type Sink = Slot -> float -> unit

/// The fraction of the whole cost that is done, after each report.
let private overall (slots: Slot list) =
    let fractions, total = ConcurrentDictionary<int, float>(), slots |> List.sumBy _.Job.Cost

    fun (slot: Slot) (fraction: float) ->
        fractions.[slot.Index] <- (if fraction >= 0.0 then min fraction 1.0 else 0.0) * slot.Job.Cost
        Seq.sum fractions.Values / total

let private withLines (slots: Slot list) (work: Sink -> 'T) =
    let clock, doneAfter, shown = Stopwatch.StartNew(), overall slots, ref 0.0

    work (fun slot fraction ->
        lock clock (fun () ->
            let whole, now = doneAfter slot fraction, clock.Elapsed.TotalSeconds

            if now >= shown.Value + max 5.0 (now / 10.0) then
                shown.Value <- now
                Exit.note $"%3.0f{100.0 * whole}%% after %.0f{now} s: {slot.Study.Name}"))

let private withBars (slots: Slot list) (work: Sink -> 'T) =
    let console = AnsiConsole.Create(AnsiConsoleSettings(Out = AnsiConsoleOutput Console.Error))

    let columns: ProgressColumn[] =
        [| TaskDescriptionColumn(Alignment = Justify.Left)
           ProgressBarColumn(Width = 24)
           PercentageColumn()
           ElapsedTimeColumn() |]

    let doneAfter, bars = overall slots, ConcurrentDictionary<int, ProgressTask>()

    let caption (slot: Slot) =
        let text = if slot.Job.Name = slot.Study.Name then slot.Job.Name else $"{slot.Job.Name} ({slot.Study.Name})"
        Markup.Escape((Text.oneLine text).PadRight(38).Substring(0, 38))

    Spectre.Console
        .Progress(console, AutoClear = true, HideCompleted = true)
        .Columns(columns)
        .Start(fun (context: ProgressContext) ->
            let all =
                if slots.Length > 1 then Some(context.AddTask($"All {slots.Length} jobs", maxValue = 1.0)) else None

            work (fun slot fraction ->
                let bar = bars.GetOrAdd(slot.Index, fun _ -> context.AddTask(caption slot, maxValue = 1.0))
                bar.Value <- if fraction >= 0.0 then min fraction 1.0 else 0.0
                all |> Option.iter (fun all -> all.Value <- doneAfter slot fraction)))

let show (slots: Slot list) (work: Sink -> 'T) : 'T =
    if Console.IsErrorRedirected || Environment.GetEnvironmentVariable "TERM" = "dumb" then
        withLines slots work
    else
        withBars slots work

/// A nominal 10⁸ checked node-steps a second; on a small mesh, the work of each row and step weighs more.
let nominalSeconds (job: Job) : float = job.Cost * (if job.N = 0 then 1e-8 else max 1e-8 (1.5e-6 / float job.N))

/// Says what a long run will cost, at a nominal speed, with the largest jobs at work together.
let announceCost (threads: int) (slots: Slot list) : unit =
    let nodeSteps = slots |> List.sumBy _.Job.Cost
    let usable = slots |> List.sumBy (fun slot -> Job.usableThreads threads slot.Job)
    let seconds = (slots |> List.sumBy (_.Job >> nominalSeconds)) / sqrt (float (min threads usable))

    if seconds >= 60.0 then
        let bytes = slots |> List.map _.Job.Bytes |> List.sortDescending |> List.truncate threads |> List.sum

        let duration =
            if seconds < 5400.0 then $"{Text.digits 2 (seconds / 60.0)} minutes"
            elif seconds < 172_800.0 then $"{Text.digits 2 (seconds / 3600.0)} hours"
            else $"{Text.digits 3 (seconds / 86400.0)} days"

        Exit.note
            $"This will cost {Text.digits 2 nodeSteps} node-steps: very roughly {duration}, and {Text.digits 2 (max 0.2 (bytes / 1e9))} GB of memory. Ctrl-C stops it, and --resume continues."
