/// Running a script in F# Interactive, on this process's terminal and under its signals.
module internal Groma.Cli.Interpreter

open System
open System.Diagnostics
open System.IO
open System.Runtime.InteropServices
open System.Threading
open Groma.Sessions

/// What every script can use. They lie in the tool's folder.
let libraries: string list =
    [ "Groma.Solver"; "Groma.Verification"; "Groma.Reports"; "MathNet.Numerics"; "Expecto"; "FsCheck" ]

let private startInfo (folder: string) (script: string) (arguments: string seq) =
    let host = Sdk.dotnet ()

    let words =
        [ Sdk.interpreter (Sdk.ask host)
          "--define:GROMA"
          "--consolecolors-"
          "--utf8output"
          // The libraries' own dependencies must be found now. If a script's #I reveals them later, the compiler
          // imports them while it holds its import lock, and waits for itself.
          "--lib:" + AppContext.BaseDirectory
          for library in libraries do
              "--reference:" + Path.Combine(AppContext.BaseDirectory, library + ".dll")
          script
          "--"
          yield! arguments ]

    let info = ProcessStartInfo(host, words, WorkingDirectory = folder)
    let hooks = Option.toList (Option.ofObj (Environment.GetEnvironmentVariable StartupHook.Variable))

    info.Environment.[StartupHook.Variable] <-
        String.Join(Path.PathSeparator, hooks @ [ typeof<StartupHook>.Assembly.Location ])
    // `#r "nuget: ..."` restores with this.
    info.Environment.["DOTNET_HOST_PATH"] <- host

    // As in groma itself. The interpreter's own settings profile its compiler first, and take far more memory.
    for setting in [ "DOTNET_TieredPGO"; "DOTNET_gcServer" ] do
        if not (info.Environment.ContainsKey setting) then
            info.Environment.[setting] <- "0"

    info

[<DllImport("libc", EntryPoint = "kill")>]
extern int private sendSignal(int processId, int signal)

let private sigterm, sigkill = 15, 9

/// Runs a script in a working folder, and returns its exit code. A first signal lets it stop in good order; a second
/// kills it, with all that it has started.
let run (folder: string) (script: string) (arguments: string seq) : int =
    use child = new Process(StartInfo = startInfo folder script arguments)
    use started = new ManualResetEventSlim()
    let signals = ref 0

    let listen (signal: PosixSignal) =
        PosixSignalRegistration.Create(
            signal,
            fun context ->
                context.Cancel <- true
                started.Wait()

                if Interlocked.Increment &signals.contents > 1 then
                    child.Kill true
                // A terminal's Ctrl-C reaches the script by itself, as does every signal on Windows.
                elif signal = PosixSignal.SIGTERM && not (OperatingSystem.IsWindows() || child.HasExited) then
                    sendSignal (child.Id, sigterm) |> ignore
        )

    use _interrupt = listen PosixSignal.SIGINT
    use _terminate = listen PosixSignal.SIGTERM
    child.Start() |> ignore
    started.Set()
    child.WaitForExit()
    let wasKilled = List.contains child.ExitCode [ 128 + sigterm; 128 + sigkill; -1 ]
    if signals.Value > 0 && wasKilled then Exit.interrupted else child.ExitCode
