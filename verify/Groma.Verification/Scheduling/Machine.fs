/// The build and the machine, for provenance.
module internal Groma.Verification.Machine

open System
open System.IO
open System.Reflection
open System.Runtime.InteropServices
open System.Runtime.Intrinsics

let private assemblies = [ typeof<Judged.Results>.Assembly; typeof<Groma.Solver.Problem>.Assembly ]

/// The SDK appends the commit to the version, after a plus sign.
let private versionParts () =
    (nonNull (assemblies.Head.GetCustomAttribute<AssemblyInformationalVersionAttribute>())).InformationalVersion.Split
        '+'

let version () : string = versionParts().[0]

let commit () : string = versionParts () |> Array.tryItem 1 |> Option.defaultValue "unknown"

/// It changes with any change to the compiled solver or harness, committed or not.
let build () : string =
    (Text.sha256 (Text.list [ for assembly in assemblies -> string assembly.ManifestModule.ModuleVersionId ]))
        .Substring(0, 16)

let processor () : string =
    let listed =
        if File.Exists "/proc/cpuinfo" then
            File.ReadLines "/proc/cpuinfo"
            |> Seq.tryFind _.StartsWith("model name", StringComparison.Ordinal)
            |> Option.map (fun line -> line.Substring(line.IndexOf ':' + 1).Trim())
        else
            Option.ofObj (Environment.GetEnvironmentVariable "PROCESSOR_IDENTIFIER")

    let vectors =
        if Vector512.IsHardwareAccelerated then "512-bit vectors"
        elif Vector256.IsHardwareAccelerated then "256-bit vectors"
        elif Vector128.IsHardwareAccelerated then "128-bit vectors"
        else "no vector instructions"

    Text.list (
        Option.toList listed
        @ [ string RuntimeInformation.ProcessArchitecture
            Text.count Environment.ProcessorCount "core"
            vectors ]
    )

let now () : string =
    DateTime.UtcNow.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", Globalization.CultureInfo.InvariantCulture)
