/// A hash that changes with a solver's code, and not with where or when that code was saved.
module internal Groma.Verification.SolverIdentity

open System
open System.Collections.Generic
open System.IO
open System.Security.Cryptography
open System.Text.RegularExpressions

/// The effort spent below each searched folder.
let private folderLimit = 2_000
let private fileLimit = 5_000
let private byteLimit = 256L <<< 20

let private searchPaths = [ "PYTHONPATH"; "MATLABPATH"; "OCTAVE_PATH"; "JULIA_LOAD_PATH" ]

let private hasExtension (extensions: string) (name: string) =
    Regex.IsMatch(name, $@"\.({extensions})\z", RegexOptions.IgnoreCase ||| RegexOptions.CultureInvariant)

/// Whether a file is one that an interpreter runs.
let isScript: string -> bool = hasExtension "py|m|jl|r|sh|lua|js|rb|pl|wl|wls|edp|jar"

let private isCompiled =
    hasExtension @"pyx|pxd|pyd|p|mlx|oct|mex\w*|so(\.\d+)*|dylib|c|cc|cpp|cu|h|hpp|f|f90|rs|go"

/// Any .NET build leaves hundreds of these, so they count only beside a file that the command names.
let private isAssembly = hasExtension "dll"

/// A solver is likelier to write such a file than to read it.
let private isLog = hasExtension "log|prof"

let private readable (fallback: 'T) (read: unit -> 'T) =
    try
        read ()
    with Storage.DiskError _ ->
        fallback

let private followed (entry: FileSystemInfo) =
    readable entry (fun () -> defaultArg (Option.ofObj (entry.ResolveLinkTarget true)) entry)

let private sizeOf (path: string) = readable 0L (fun () -> FileInfo((followed (FileInfo path)).FullName).Length)

let private contentOf (path: string) =
    // Pipes and devices have no length, and reading them may never end.
    match sizeOf path with
    | 0L -> "empty"
    | size when size > byteLimit -> $"{size} bytes"
    | _ -> readable "unreadable" (fun () -> using (File.OpenRead path) (SHA256.HashData >> Convert.ToHexStringLower))

let private isSkipped (folder: DirectoryInfo) =
    let holds (name: string) = Path.Exists(Path.Combine(folder.FullName, name))

    folder.Name.StartsWith '.'
    || List.contains folder.Name [ "__pycache__"; "node_modules" ]
    || List.exists holds [ "pyvenv.cfg"; "conda-meta"; ".groma" ]
    || List.forall holds [ Judged.fileName; "index.html" ]

/// The sources in and below a folder, nearest first, each by its relative name; and whether those are all.
let private sourcesBelow (root: string) =
    let pending, seen, lines = Queue [ DirectoryInfo root ], HashSet [ root ], List<string>()
    let mutable folders, bytes, isWhole = 0, 0L, true

    while pending.Count > 0 && folders < folderLimit do
        folders <- folders + 1

        for entry in readable [||] (pending.Dequeue().GetFileSystemInfos) |> Array.sortBy _.Name do
            match entry with
            | :? DirectoryInfo as folder ->
                if not (isSkipped folder) && seen.Add (followed folder).FullName then
                    pending.Enqueue folder
            | file when not (file.Name.StartsWith '.') && (isScript file.Name || isCompiled file.Name) ->
                let size = sizeOf file.FullName

                if lines.Count < fileLimit && bytes + size <= byteLimit then
                    bytes <- bytes + size
                    let name = Path.GetRelativePath(root, file.FullName).Replace('\\', '/')
                    lines.Add $"{name} {contentOf file.FullName}"
                else
                    isWhole <- false
            | _ -> ()

    List.ofSeq lines, isWhole && pending.Count = 0

/// What in a word may be a path: all of it, the value of an option or variable, and quoted text within code.
let private mentionsIn (word: string) =
    let value = word.Substring(word.IndexOf '=' + 1)

    [ word
      value
      yield! value.Split Path.PathSeparator
      for quoted in Regex.Matches(word, "'([^']+)'|\"([^\"]+)\"") do
          quoted.Value.Substring(1, quoted.Length - 2) ]
    |> List.filter (fun mention -> mention <> "" && not (isLog mention))
    |> List.distinct

/// The folder of a file's own code. What lies beside an installed interpreter is no part of the solver.
let private homeOf (file: string) =
    let real = (followed (FileInfo file)).FullName
    let folder = nonNull (Path.GetDirectoryName real)

    let isInstalled =
        List.contains (DirectoryInfo folder).Name [ "bin"; "sbin"; "Scripts"; "shims"; "dev" ]
        // These lie at the top of a whole installation, or of Windows itself.
        || Regex.IsMatch(real, @"[/\\](?i:(python[\d.]*|py|cmd|powershell|pwsh|dotnet|wsl)\.exe)\z")

    if isInstalled && not (isScript real) then None else Some folder

/// The hash, and whether the limits let it cover every source that was found.
let compute
    (variable: string -> string option)
    (directory: string)
    (program: string)
    (arguments: string list)
    : string * bool =
    let located (mention: string) = Path.TrimEndingDirectorySeparator(Path.GetFullPath(mention, directory))
    let named = List.collect mentionsIn arguments |> List.map located
    let files = program :: List.filter File.Exists named
    let homes = List.choose homeOf files |> List.distinct

    let searched =
        [ for value in List.choose variable searchPaths do
              yield! value.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries) |> Seq.map located ]

    let withoutLocation (word: string) =
        (word, mentionsIn word)
        ||> List.fold (fun word mention ->
            if Path.IsPathRooted mention && Path.Exists mention then
                word.Replace(mention, DirectoryInfo(mention).Name)
            else
                word)

    let assemblies =
        [ for home in homes do
              yield! readable [||] (fun () -> Directory.GetFiles home) |> Seq.filter isAssembly |> Seq.sort ]

    let hashed = files @ List.truncate fileLimit assemblies @ List.filter File.Exists searched

    let sources, wholes =
        homes @ named @ searched @ [ located "." ]
        |> List.filter Directory.Exists
        |> List.distinct
        |> List.map sourcesBelow
        |> List.unzip

    let lines =
        Text.commandLineOn Text.Posix (FileInfo(program).Name :: List.map withoutLocation arguments)
        :: List.map contentOf hashed
        @ List.concat sources

    Text.sha256 (String.concat "\n" lines),
    List.forall id wholes && hashed |> List.forall (fun file -> sizeOf file <= byteLimit)
