/// The process in which a script runs, on this process's terminal and under its signals.
module internal Groma.Cli.ScriptProcess

open System
open System.Diagnostics
open System.IO
open System.Runtime.InteropServices
open System.Threading
open Groma.Sessions
open Groma.Verification

/// The runtime lies in shared/Microsoft.NETCore.App/VERSION below this folder.
let private dotnetRoot = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../.."))

let private hostName = if OperatingSystem.IsWindows() then "dotnet.exe" else "dotnet"

/// An archive's runtime comes without this program.
let private dotnet = Some(Path.Combine(dotnetRoot, hostName)) |> Option.filter File.Exists

let private runsOnSdk = Directory.Exists(Path.Combine(dotnetRoot, "sdk"))

/// Whether a package can be fetched: with the runtime's own SDK, or else with one on the PATH.
let hasSdk () : bool =
    let folders = (string (Environment.GetEnvironmentVariable "PATH")).Split Path.PathSeparator

    runsOnSdk
    || dotnet.IsNone && folders |> Array.exists (fun folder -> File.Exists(Path.Combine(folder, hostName)))

/// This tool as an interpreter. Given a pipe's handle, it gets ready and waits for a byte there.
let own (pipe: string option) (folder: string) (script: string) (arguments: string list) : ProcessStartInfo =
    let words = [ Interpreter.command; defaultArg pipe "-"; script ] @ arguments

    let info =
        match dotnet with
        | Some host -> ProcessStartInfo(host, typeof<Interpreter.Messages>.Assembly.Location :: words)
        | None -> ProcessStartInfo(string Environment.ProcessPath, words)

    info.WorkingDirectory <- folder

    // `#r "nuget: ..."` restores with this.
    for host in Option.toList dotnet do
        info.Environment.["DOTNET_HOST_PATH"] <- host

    // Groma needs no cultures, but a script may. Where an SDK runs, their data are installed.
    let invariant = "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"

    if runsOnSdk && not (info.Environment.ContainsKey invariant) then
        info.Environment.[invariant] <- "0"

    info

/// The SDK's own interpreter.
let fsi (folder: string) (script: string) (arguments: string list) : ProcessStartInfo =
    ProcessStartInfo(defaultArg dotnet "dotnet", [ "fsi"; script; "--" ] @ arguments, WorkingDirectory = folder)

let start (info: ProcessStartInfo) : Process =
    try
        nonNull (Process.Start info)
    with :? ComponentModel.Win32Exception as error ->
        Input.refuse $"The script's interpreter did not start: {error.Message}"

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

let run (info: ProcessStartInfo) : int =
    use child = start info
    fst (supervise child ignore)
