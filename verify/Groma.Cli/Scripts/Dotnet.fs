/// What this machine has of .NET, beyond the runtime that groma runs on.
module internal Groma.Cli.Dotnet

open System
open System.Diagnostics
open System.IO
open System.Runtime.InteropServices
open System.Text.RegularExpressions

/// The runtime lies in shared/Microsoft.NETCore.App/VERSION below this folder.
let private root = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../.."))

let private hostName = if OperatingSystem.IsWindows() then "dotnet.exe" else "dotnet"

/// The `dotnet` of this runtime. An archive has none.
let host: string option = Some(Path.Combine(root, hostName)) |> Option.filter File.Exists

let runsOnSdk: bool = Directory.Exists(Path.Combine(root, "sdk"))

/// Whether the output of `dotnet --list-sdks` names one that can restore packages for this runtime.
let listsSdk (listing: string) : bool =
    Regex.Matches(listing, @"^(\d+)\.", RegexOptions.Multiline)
    |> Seq.exists (fun found -> int found.Groups.[1].Value >= Environment.Version.Major)

/// The program is asked, since it may be a link or a wrapper far from its SDK.
let private hasSdk (program: string) =
    let info = ProcessStartInfo(program, "--list-sdks", RedirectStandardOutput = true, RedirectStandardError = true)

    try
        use child = nonNull (Process.Start info)
        child.BeginErrorReadLine()
        listsSdk (child.StandardOutput.ReadToEnd())
    with :? ComponentModel.Win32Exception ->
        false

/// A `dotnet` that has an SDK: this runtime's own, or else the first on the PATH.
let withSdk: Lazy<string option> =
    lazy
        (let folders = (string (Environment.GetEnvironmentVariable "PATH")).Split Path.PathSeparator
         let onPath = [ for folder in folders -> Path.GetFullPath(Path.Combine(folder, hostName)) ]
         Option.toList host @ onPath |> List.filter File.Exists |> List.tryFind hasSdk)

/// Whether the runtime would find the data of cultures. On Linux they are the library ICU, and a process that asks for
/// them in vain is aborted.
let hasCultures () : bool =
    let isInstalled (version: int) =
        [ "libicuuc"; "libicui18n" ]
        |> List.forall (fun name -> fst (NativeLibrary.TryLoad $"{name}.so.{version}"))

    // The versions that the runtime looks for.
    runsOnSdk || not (OperatingSystem.IsLinux()) || List.exists isInstalled [ 60..90 ]
