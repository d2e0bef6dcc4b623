/// The starter case and script from start to exit, in an archive's precompiled form.
module internal Groma.Benchmarks.StartUp

open System
open System.Diagnostics
open System.IO

let private publish (folder: string) =
    let project = Path.Combine(AppContext.BaseDirectory, "../../Groma.Cli")

    let system =
        if OperatingSystem.IsWindows() then "win"
        elif OperatingSystem.IsMacOS() then "osx"
        else "linux"

    let platform = $"{system}-{(string Runtime.InteropServices.RuntimeInformation.OSArchitecture).ToLowerInvariant()}"

    Shell.run "dotnet" [ "publish"; project; "-c"; "Debug"; $"-p:Archive={platform}"; "-o"; folder ]
    |> ignore

    Path.Combine(folder, "groma")

/// From each save to the end of its run, with time between them for the next compiler to get ready.
let private watched (groma: string) (script: string) (out: string) =
    let words = [ "script"; script; "--watch"; "--out"; out ]

    use watcher =
        nonNull (
            Process.Start(ProcessStartInfo(groma, words, RedirectStandardError = true, RedirectStandardOutput = true))
        )

    watcher.BeginOutputReadLine()

    let rec awaitPass () =
        match watcher.StandardError.ReadLine() with
        | null -> failwith "The watch ended."
        | line when line.StartsWith("Exit code 0", StringComparison.Ordinal) -> ()
        | line when line.StartsWith("Exit code", StringComparison.Ordinal) -> failwith line
        | _ -> awaitPass ()

    try
        [ for k in 0..5 do
              if k > 0 then
                  Threading.Thread.Sleep 6000
                  File.AppendAllText(script, "\n")

              Workload.seconds awaitPass ]
    finally
        watcher.Kill true

/// These depend on the machine alone, so they are aims and decide nothing.
let run () : bool =
    let folder = Directory.CreateTempSubdirectory("groma-").FullName
    let inFolder (name: string) = Path.Combine(folder, name)
    let groma, out = publish (inFolder "archive"), inFolder "out"
    Shell.run groma [ "init"; folder ] |> ignore
    Environment.SetEnvironmentVariable("XDG_CACHE_HOME", inFolder "cache")
    Print.header "From start to exit" [ "What"; "The first time"; "Later, best of five"; "Aim" ]

    let repeated (command: string) (file: string) =
        [ for _ in 0..5 ->
              Workload.seconds (fun () -> Shell.run groma [ command; inFolder file; "--out"; out ] |> ignore) ]

    for what, seconds, aim in
        [ "The starter case", repeated "run" "case.toml", 0.5
          "The starter script", repeated "script" "study.fsx", 4.0
          "The same under --watch, from a save", watched groma (inFolder "study.fsx") out, 2.0 ] do
        Print.row [ what; $"%.2f{seconds.Head} s"; $"%.2f{List.min seconds.Tail} s"; $"{aim} s" ]

    Directory.Delete(folder, true)
    true
