namespace Groma.Verification

open System
open System.IO

/// An output folder, held by one process at a time. While a run is under way, results.json says that it is
/// unfinished, and the subfolder .groma holds its finished jobs and the folder's earlier results.
/// Only files that some results.json lists as Groma's are ever moved or replaced.
[<Sealed>]
type internal OutputFolder(path: string, rename: string -> string -> unit) =
    static let workName = ".groma"

    let work = Path.Combine(path, workName)

    let jobs, staged, previous =
        Path.Combine(work, "jobs"), Path.Combine(work, "staged"), Path.Combine(work, "previous")

    let manifest, resultsFile = Path.Combine(work, ResultsFile.name), Path.Combine(path, ResultsFile.name)

    // The system releases the lock however the process ends.
    let lockFile =
        Directory.CreateDirectory work |> ignore

        try
            new FileStream(
                Path.Combine(work, "lock"),
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None,
                1,
                FileOptions.DeleteOnClose
            )
        with :? IOException as error when List.contains (error.HResult &&& 0xFFFF) [ 11; 32; 35 ] ->
            // "Would block" on Linux and macOS, and a sharing violation on Windows.
            Input.refuse $"{path}: another run is using this folder. Wait for it, or choose another with --out."

    /// A stored list is not trusted to stay inside the folder.
    let listed (results: Judged.Results) =
        results.Files |> List.filter (fun name -> not (Path.IsPathRooted name || name.Contains ".."))

    let tryRead (file: string) = if File.Exists file then Some(ResultsFile.load file) else None

    let move (source: string) (target: string) =
        if File.Exists source then
            Directory.CreateDirectory(nonNull (Path.GetDirectoryName target)) |> ignore
            rename source target

    let removeOwn (folder: string) = if Directory.Exists folder then Directory.Delete(folder, true)

    let removeIfEmpty (folder: string) =
        if Directory.Exists folder && Seq.isEmpty (Directory.EnumerateFileSystemEntries folder) then
            Directory.Delete folder

    let refuseForeign (own: string list) (names: string list) =
        for name in List.except own names do
            if Path.Exists(Path.Combine(path, name)) then
                Input.refuse
                    $"{Path.Combine(path, name)}: Groma did not write this file and will not replace it. Move it, or choose another folder with --out."

    let stage (name: string) = Path.Combine(staged, name)

    new(path: string) = new OutputFolder(path, Storage.move)

    /// The results of the run under way or interrupted there, or else the finished ones.
    static member Peek(path: string) : Judged.Results option =
        [ Path.Combine(path, workName, ResultsFile.name); Path.Combine(path, ResultsFile.name) ]
        |> List.tryFind File.Exists
        |> Option.map ResultsFile.load

    static member IsInterrupted(path: string) : bool = File.Exists(Path.Combine(path, workName, ResultsFile.name))

    member _.Path: string = path

    member _.Scratch(job: int) : string = Path.Combine(jobs, string job)

    /// Where to write a file before it is published.
    member _.Stage(name: string) : string = stage name

    /// Marks the folder as unfinished and sets its earlier results aside. The names are those that the run will write.
    member this.Begin(unfinished: Judged.Results, names: string list, keepJobs: bool) : unit =
        let interrupted = tryRead manifest

        let standing =
            try
                tryRead resultsFile
            with :? InputException as error ->
                Input.refuse $"{error.Message} It will not be replaced: move it, or choose another folder with --out."

        let own = Option.toList interrupted @ Option.toList standing |> List.collect listed |> List.distinct
        refuseForeign (ResultsFile.name :: own) names

        if not keepJobs then removeOwn jobs

        Directory.CreateDirectory jobs |> ignore
        // Both writes come before anything is moved, so that a full disk changes nothing.
        Storage.writeText (stage ResultsFile.name) (Json.write { unfinished with Files = [ ResultsFile.name ] })
        Storage.writeText manifest (Json.write { unfinished with Files = own })

        try
            if standing |> Option.exists (fun results -> results.Complete || results.Files <> [ ResultsFile.name ]) then
                removeOwn previous
                move resultsFile (Path.Combine(previous, ResultsFile.name))

            move (stage ResultsFile.name) resultsFile

            // Where a file is already set aside, the one in its place is from an interrupted attempt.
            for name in List.except [ ResultsFile.name ] own do
                let file, aside = Path.Combine(path, name), Path.Combine(previous, name)
                move file (if File.Exists aside then stage name else aside)
        with Storage.DiskError _ ->
            this.RestoreEarlier()

            if interrupted.IsNone then File.Delete manifest

            reraise ()

        Storage.writeText manifest (Json.write { unfinished with Files = [] })

    /// Removes what a finished run no longer needs, and what killed ones left behind. What is in use stays for the next.
    member _.ClearWork() : unit =
        try
            // Without this file, nothing is ever put back over the new results.
            if Directory.Exists previous then
                File.Delete(Path.Combine(previous, ResultsFile.name))

            List.iter removeOwn [ jobs; staged; previous ]
            Directory.GetFiles(work, "*.partial") |> Array.iter File.Delete
        with Storage.DiskError _ ->
            ()

    /// Moves files into place, results.json last, and clears the work away. Each is a name and where it lies now.
    member this.Publish(results: Judged.Results, files: (string * string) list) : Judged.Results =
        let names = List.map fst files
        let final = { results with Files = ResultsFile.name :: names }
        refuseForeign [] names
        Storage.writeText (stage ResultsFile.name) (Json.write final)
        Storage.writeText manifest (Json.write { ResultsFile.load manifest with Files = final.Files })

        for name, source in files do
            move source (Path.Combine(path, name))

        move (stage ResultsFile.name) resultsFile
        File.Delete manifest
        this.ClearWork()
        final

    /// After an error, puts the earlier results back. Renaming needs no free space.
    member _.RestoreEarlier() : unit =
        removeOwn staged

        if File.Exists(Path.Combine(previous, ResultsFile.name)) then
            for file in
                Directory.GetFiles(previous, "*", SearchOption.AllDirectories)
                |> Array.sortBy _.EndsWith(ResultsFile.name, StringComparison.Ordinal) do
                move file (Path.Combine(path, Path.GetRelativePath(previous, file)))

            removeOwn previous

    /// Replaces files of finished results, as rendering them again does.
    member _.Rewrite(own: string list, files: (string * string) list) : unit =
        refuseForeign own (List.map fst files)

        for name, text in files do
            Storage.writeText (Path.Combine(path, name)) text

    interface IDisposable with
        member _.Dispose() =
            lockFile.Dispose()

            try
                List.iter removeIfEmpty [ jobs; previous; work ]
            with :? IOException ->
                // Another run has just taken the folder.
                ()
