/// Progress on standard error: bars on a terminal, and an occasional plain line otherwise.
module internal Groma.Sessions.Progress

open System
open System.Collections.Concurrent
open System.Diagnostics
open Spectre.Console
open Groma.Verification

/// Takes a job and its fraction done, which is infinite once it has ended.
type Sink = Slot -> float -> unit

let private timeLeft (headway: Headway) (clock: Stopwatch) =
    headway.SecondsLeft clock.Elapsed.TotalSeconds
    |> Option.map (fun left -> $", about {Forecast.durationText left} left")
    |> Option.defaultValue ""

let private withLines (slots: Slot list) (work: Sink -> 'T) =
    let clock, headway, shown = Stopwatch.StartNew(), Headway slots, ref 0.0

    work (fun slot fraction ->
        lock clock (fun () ->
            let now = clock.Elapsed.TotalSeconds
            headway.Report(slot, fraction)

            if now >= shown.Value + max 5.0 (now / 10.0) then
                shown.Value <- now

                Exit.note
                    $"%3.0f{100.0 * headway.Share}%% after %.0f{now} s{timeLeft headway clock}: {slot.Study.Name}"))

let private withBars (slots: Slot list) (work: Sink -> 'T) =
    let console = AnsiConsole.Create(AnsiConsoleSettings(Out = AnsiConsoleOutput Console.Error))

    let columns: ProgressColumn[] =
        [| TaskDescriptionColumn(Alignment = Justify.Left)
           ProgressBarColumn(Width = 24)
           PercentageColumn()
           ElapsedTimeColumn() |]

    let clock, headway, bars = Stopwatch.StartNew(), Headway slots, ConcurrentDictionary<int, ProgressTask>()

    let caption (slot: Slot) =
        let text = if slot.Job.Name = slot.Study.Name then slot.Job.Name else $"{slot.Job.Name} ({slot.Study.Name})"
        Markup.Escape((Text.oneLine text).PadRight(38).Substring(0, 38))

    Spectre.Console
        .Progress(console, AutoClear = true, HideCompleted = true)
        .Columns(columns)
        .Start(fun (context: ProgressContext) ->
            let name = if slots.Length > 1 then $"All {slots.Length} jobs" else "Running"
            let all = context.AddTask(name, maxValue = 1.0)

            work (fun slot fraction ->
                if slots.Length > 1 then
                    let bar = bars.GetOrAdd(slot.Index, fun _ -> context.AddTask(caption slot, maxValue = 1.0))
                    bar.Value <- if fraction >= 0.0 then min fraction 1.0 else 0.0

                lock clock (fun () ->
                    headway.Report(slot, fraction)
                    all.Value <- headway.Share
                    all.Description <- (name + timeLeft headway clock).PadRight 38)))

let show (slots: Slot list) (work: Sink -> 'T) : 'T =
    if Console.IsErrorRedirected || Environment.GetEnvironmentVariable "TERM" = "dumb" then
        withLines slots work
    else
        withBars slots work

/// Does the work of the jobs within their forecast memory. If it is long, says beforehand what it will cost, and
/// afterwards what memory it took.
let budgeted (threads: int) (jobs: Job list) (work: unit -> 'T) : 'T =
    let seconds, forecast = Forecast.duration threads jobs, Forecast.bytes threads jobs
    // An interpreter has taken its share already.
    let bytes = forecast + float Environment.WorkingSet
    let isLong = seconds >= 60.0

    if isLong then
        Exit.note
            $"This will cost {Text.digits 2 (List.sumBy _.Cost jobs)} node-steps: very roughly {Forecast.durationText seconds}, and at most {Forecast.gigabytesText bytes} of memory. Ctrl-C stops it, and --resume continues."

    let result = MemoryKeeper.during forecast work

    if isLong then
        use own = Process.GetCurrentProcess()
        let peak = float own.PeakWorkingSet64

        let excess =
            if peak > bytes then ", more than announced. What a script's own code holds is not foreseen" else ""

        Exit.note $"It took {Forecast.gigabytesText peak} of memory at its peak{excess}."

    result
