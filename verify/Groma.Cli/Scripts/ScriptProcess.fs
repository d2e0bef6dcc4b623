/// The process in which a script runs, on this process's terminal and under its signals.
module internal Groma.Cli.ScriptProcess

open System
open System.Diagnostics
open System.IO.Pipes
open System.Runtime.InteropServices
open System.Threading
open Groma.Sessions
open Groma.Verification

let private start (info: ProcessStartInfo) =
    try
        nonNull (Process.Start info)
    with :? ComponentModel.Win32Exception as error ->
        Input.refuse $"The script's interpreter did not start: {error.Message}"

/// This tool as an interpreter of a script. It ends once the lifeline is closed; see Interpreter.command.
let startOwn
    (lifeline: AnonymousPipeServerStream)
    (moment: string)
    (folder: string)
    (script: string)
    (arguments: string list)
    : Process =
    let words = [ Interpreter.command; lifeline.GetClientHandleAsString(); moment; script ] @ arguments

    let info =
        match Dotnet.host with
        | Some host -> ProcessStartInfo(host, typeof<Interpreter.Messages>.Assembly.Location :: words)
        | None -> ProcessStartInfo(string Environment.ProcessPath, words)

    info.WorkingDirectory <- folder

    // `#r "nuget: ..."` restores with this.
    match Dotnet.withSdk.Value with
    | Some program -> info.Environment.["DOTNET_HOST_PATH"] <- program
    | None -> ()

    // Groma needs no cultures, but a script may.
    let invariant = "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"

    if not (info.Environment.ContainsKey invariant) && Dotnet.hasCultures () then
        info.Environment.[invariant] <- "0"

    let child = start info
    lifeline.DisposeLocalCopyOfClientHandle()
    child

let openLifeline () : AnonymousPipeServerStream =
    new AnonymousPipeServerStream(PipeDirection.Out, IO.HandleInheritability.Inheritable)

[<DllImport("libc", EntryPoint = "kill")>]
extern int private sendSignal(int processId, int signal)

let private sigterm, sigkill = 15, 9

/// Waits for a script, and returns its exit code and whether a signal came. A first signal lets the script stop in good
/// order; a second kills it, with all that it has started.
let supervise (child: Process) (wait: unit -> unit) : int * bool =
    let signals = ref 0

    let listen (signal: PosixSignal) =
        PosixSignalRegistration.Create(
            signal,
            fun context ->
                context.Cancel <- true

                if Interlocked.Increment &signals.contents > 1 then
                    child.Kill true
                // A terminal's Ctrl-C reaches the script by itself, as does every signal on Windows.
                elif signal = PosixSignal.SIGTERM && not (OperatingSystem.IsWindows() || child.HasExited) then
                    sendSignal (child.Id, sigterm) |> ignore
        )

    use _interrupt = listen PosixSignal.SIGINT
    use _terminate = listen PosixSignal.SIGTERM
    wait ()
    child.WaitForExit()
    let wasKilled = List.contains child.ExitCode [ 128 + sigterm; 128 + sigkill; -1 ]
    (if signals.Value > 0 && wasKilled then Exit.interrupted else child.ExitCode), signals.Value > 0

/// Runs a script in a folder, and returns its exit code.
let run (folder: string) (script: string) (arguments: string list) : int =
    use lifeline = openLifeline ()
    use child = startOwn lifeline Interpreter.now folder script arguments
    let code, _ = supervise child (fun () -> ScriptPackages.warnOfVersions script)
    ScriptPackages.explainFailure script code
    code

/// The same with the SDK's own interpreter.
let runUnderFsi (folder: string) (script: string) (arguments: string list) : int =
    match Dotnet.withSdk.Value with
    | None -> Input.refuse $"{script}: running it under dotnet fsi needs a .NET SDK on the PATH, and there is none."
    | Some program ->
        use child = start (ProcessStartInfo(program, [ "fsi"; script; "--" ] @ arguments, WorkingDirectory = folder))
        fst (supervise child ignore)
