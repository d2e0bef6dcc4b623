/// The pipe from groma to the process of its script. The system closes it however groma ends, even by `kill -9`.
module internal Groma.Cli.Lifeline

open System
open System.Diagnostics
open System.IO.Pipes
open System.Threading
open Groma.Sessions
open Groma.Verification

let private inBackground (work: unit -> unit) = Thread(work, IsBackground = true).Start()

/// For the handlers of the process's exit, which remove temporary files. A script may add one that never returns.
let private timeToExit = TimeSpan.FromSeconds 1.0

/// Nobody waits for the results, and --resume needs the folder that this process has locked.
let private endOrphan () =
    SolverProcess.EndAllBeforeExit()

    inBackground (fun () ->
        Thread.Sleep timeToExit
        Process.GetCurrentProcess().Kill())

    exit Exit.interrupted

/// Ends this process and its solvers once the pipe is closed. Returns a function that waits for a byte on it.
let hold (handle: string) : unit -> unit =
    let received = new ManualResetEventSlim()

    inBackground (fun () ->
        use pipe = new AnonymousPipeClientStream(PipeDirection.In, handle)

        while pipe.ReadByte() >= 0 do
            received.Set()

        endOrphan ())

    fun () -> received.Wait()
