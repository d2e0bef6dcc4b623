namespace Groma.Verification

open System
open System.ComponentModel
open System.Diagnostics
open System.IO
open System.Threading

/// Drains a pipe on a thread of its own, and keeps only the end.
[<Sealed>]
type internal PipeTail(pipe: Stream) =
    static let capacity = 65536

    let kept = Collections.Generic.List<byte>()

    let drain () =
        use pipe = pipe
        let buffer = Array.zeroCreate<byte> capacity

        let read () =
            try
                pipe.Read(buffer, 0, capacity)
            with :? IOException ->
                0

        for count in Seq.initInfinite (ignore >> read) |> Seq.takeWhile (fun count -> count > 0) do
            lock kept (fun () ->
                kept.AddRange(ArraySegment(buffer, 0, count) :> byte seq)
                kept.RemoveRange(0, max 0 (kept.Count - capacity)))

    let reader = Thread(drain, IsBackground = true)
    do reader.Start()

    /// Waits only briefly for the end, since a process that has escaped may hold the pipe open.
    member _.Finish() : string =
        reader.Join(TimeSpan.FromSeconds 1.0) |> ignore
        lock kept (fun () -> Text.Encoding.UTF8.GetString(kept.ToArray()))

/// A running solver, with all that it starts. Starting raises a Win32Exception if the system cannot run the program.
[<Sealed>]
type internal SolverProcess(command: SolverCommand, files: string list, pairsFile: string) =
    /// Those that have not finished, by their markers. Its lock is needed to start one, and to finish one.
    static let running = Collections.Generic.Dictionary<string, Process>()

    static let isMarked (marker: string) (id: int) =
        try
            File.ReadAllText($"/proc/{id}/environ", Text.Encoding.Latin1).Contains(marker, StringComparison.Ordinal)
        with Storage.DiskError _ ->
            false

    static let marked (marker: string) =
        [ if OperatingSystem.IsLinux() && Directory.Exists "/proc" then
              for folder in Directory.GetDirectories "/proc" do
                  match Int32.TryParse(Path.GetFileName folder) with
                  | true, id when isMarked marker id -> id
                  | _ -> () ]

    /// It may have ended meanwhile, or be another user's.
    static let tryKill (kill: unit -> unit) =
        try
            kill ()
        with
        | :? ArgumentException
        | :? InvalidOperationException
        | :? Win32Exception
        | :? AggregateException -> ()

    /// Looks again after each round, since a process may fork before it is killed.
    static let rec killMarked (marker: string) (rounds: int) =
        match marked marker with
        | ids when rounds > 0 && not ids.IsEmpty ->
            for id in ids do
                tryKill (fun () -> using (Process.GetProcessById id) _.Kill(true))

            Thread.Sleep 10
            killMarked marker (rounds - 1)
        | _ -> ()

    static let kill (marker: string) (child: Process) =
        if not child.HasExited then tryKill (fun () -> child.Kill true)
        child.WaitForExit(TimeSpan.FromSeconds 5.0) |> ignore
        killMarked marker 100

    /// The name of a variable that descendants inherit, whoever their parent becomes. Nested calls each add their own.
    let marker = $"GROMA_CALL_{Guid.NewGuid():N}"

    let child =
        let info = ProcessStartInfo(command.Program, SolverCommand.arguments command files)
        info.WorkingDirectory <- command.WorkingDirectory
        info.RedirectStandardInput <- true
        info.RedirectStandardOutput <- true
        info.RedirectStandardError <- true
        info.Environment.[marker] <- "1"
        info.Environment.[SolverCommand.pairsVariable] <- pairsFile
        // Otherwise Python's buffered output is lost when it is killed.
        info.Environment.["PYTHONUNBUFFERED"] <- "1"

        lock running (fun () ->
            let started = nonNull (Process.Start info)
            running.[marker] <- started
            started)

    do child.StandardInput.Close()
    let output, errors = PipeTail child.StandardOutput.BaseStream, PipeTail child.StandardError.BaseStream

    let printed =
        lazy
            (kill marker child
             let texts = errors.Finish(), output.Finish()
             // A process shows no environment while it loads another program.
             killMarked marker 100
             lock running (fun () -> running.Remove marker |> ignore)
             texts)

    /// Kills every solver, for a process that is about to exit. The lock is never given back, so no other solver starts,
    /// and no call goes on to store the kill as its solver's crash.
    static member EndAllBeforeExit() : unit =
        Monitor.Enter running

        for KeyValue(marker, child) in running do
            kill marker child

    /// The exit code, if the solver ends within that time. A signal shows as 128 plus its number.
    member _.Wait(time: TimeSpan) : int option = if child.WaitForExit time then Some child.ExitCode else None

    /// Kills whatever still runs, and returns the end of the standard error and of the standard output.
    member _.Finish() : string * string = printed.Value

    interface IDisposable with
        member this.Dispose() =
            this.Finish() |> ignore
            child.Dispose()
