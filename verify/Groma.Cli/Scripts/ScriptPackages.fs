/// The packages that a script names in `#r "nuget: ..."`, and what to say when it does not get them.
module internal Groma.Cli.ScriptPackages

open System
open System.IO
open System.Text.Json
open System.Text.RegularExpressions
open Groma.Sessions

type Package = { Name: string; Version: string option }

/// `NAME`, `NAME, VERSION`, or either with the keys `Include=` and `Version=`.
let private reference =
    Regex(
        """^[ \t]*\#r \s* @?"+ \s* nuget \s*:\s* (include \s*=\s*)? (?<name> [\w.-]+ ) \s*
           ( ,\s* (version \s*=\s*)? (?<version> [\[(] [^"\])]* [\])] | [\d*] [^",\s]* ) )?""",
        RegexOptions.Multiline ||| RegexOptions.IgnoreCase ||| RegexOptions.IgnorePatternWhitespace
    )

/// Those of a script and of what it loads.
let named (script: string) : Package list =
    [ for path in ScriptSources.sources script |> List.filter ScriptSources.isCode do
          for found in reference.Matches(ScriptSources.tryRead path) do
              let version = found.Groups.["version"]

              { Name = found.Groups.["name"].Value
                Version = if version.Success then Some version.Value else None } ]
    |> List.distinct

/// The name and version of each package in the tool's folder, from the list by which the runtime loads them.
let private carried () =
    let path = Path.ChangeExtension(typeof<Package>.Assembly.Location, ".deps.json")
    use listing = JsonDocument.Parse(File.ReadAllText(nonNull path))

    [ for library in listing.RootElement.GetProperty("libraries").EnumerateObject() do
          let parts = library.Name.Split '/'
          parts.[0], parts.[1] ]

/// To NuGet, 5, 5.0.0 and [5.0] are one version.
let private normalised (version: string) = Regex.Replace(version.Trim('[', ']'), @"(\.0)+$", "")

/// A process holds one version of a library, and Groma's own is there first.
let overruled (packages: Package list) : string list =
    [ for package in packages do
          for name, version in carried () do
              if
                  name.Equals(package.Name, StringComparison.OrdinalIgnoreCase)
                  && Option.map normalised package.Version <> Some(normalised version)
              then
                  let asked = defaultArg package.Version "the newest"

                  $"groma: the script gets {name} {version}, which Groma itself uses, in place of {asked}. "
                  + $"To accept that, write #r \"nuget: {name}, {version}\"." ]

let warnOfVersions (script: string) : unit = List.iter Exit.note (overruled (named script))

/// Without an SDK the compiler passes over a package in silence, or blames something else.
let explainFailure (script: string) (code: int) : unit =
    if code = Exit.badInput && Dotnet.withSdk.Value.IsNone && not (named script).IsEmpty then
        Exit.note (
            $"groma: #r \"nuget: ...\" needs a .NET SDK on the PATH, of version {Environment.Version.Major} or later, "
            + "and there is none. Or name the package's .dll."
        )
