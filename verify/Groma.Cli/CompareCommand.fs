/// groma compare: two results, or the fields of two trajectories.
module internal Groma.Cli.CompareCommand

open System
open System.CommandLine
open System.IO
open Groma.Cli.Commands
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let private only =
    Options.text "--only" "TEXT" "Compare only the studies whose name holds this, in any letter case."

let private all = Options.flag "--all" "List every change, not only the largest."

let private within =
    Options.text "--within" "E" "Judge only the fields, and pass if ρ is never further apart than this at a node."

let private out =
    Options.text "--out" "DIR" "Also write a page in this folder. Two trajectories go to reports/comparison by default."

/// Both sides, cut down to the studies that a text names.
let private chosen (text: string) (oldPath: string) (before: Judged.Results, after: Judged.Results) =
    let part = Baseline.only text
    let old = part before

    if String.IsNullOrWhiteSpace text then
        Input.refuse "--only needs a part of a study's name."

    if old.Runs.IsEmpty && old.Studies.IsEmpty then
        Input.refuse $"{oldPath}: no study or run there has {Text.excerpt text} in its name."

    // A pace is of all the work, and says nothing sure about a part.
    old, { part after with Pace = None }

/// The distance between two runs that differ. It decides nothing here, so a trajectory that cannot be read is only noted.
let private distanceOf (old: string option) (next: string option) =
    try
        Option.map2 FieldDistance.between old next
    with Input.Refused cause ->
        Exit.note $"The fields are not compared. {cause}"
        None

let private ofResults (parsed: ParseResult) (oldPath: string, newPath: string) =
    let whole, showsAll = (ResultsFile.load oldPath, ResultsFile.load newPath), Options.isSet parsed all

    let before, after =
        match Options.value parsed only with
        | Some text -> chosen text oldPath whole
        | None -> whole

    let digest, slowdown = Digest.create before after, Slowdown.flag (Slowdown.timing [ before ] after)
    let folder = Options.folder parsed out

    let distance =
        if digest.Count > 0 || folder.IsSome then
            distanceOf (FieldDistance.trajectoryIn oldPath before) (FieldDistance.trajectoryIn newPath after)
        else
            None

    let page =
        folder
        |> Option.map (fun place ->
            ComparePage.render (oldPath, before) (newPath, after) slowdown digest distance
            |> ReportFolders.writeComparison place)

    List.iter say (ChangeText.lines showsAll digest)
    distance |> Option.iter (DistanceText.lines >> List.iter say)

    if distance.IsSome && page.IsNone then say "For a picture of it, add --out DIR."

    slowdown |> Option.iter (ChangeText.ofSlowdown >> say)
    say (ChangeText.verdict showsAll digest)
    page |> Option.iter (fun path -> say $"Page: {path}")
    if digest.Count = 0 then Exit.passed else Exit.failed

/// By its name, or by the signature with which HDF5 starts.
let private isTrajectory (path: string) =
    let hasSignature () =
        use file = File.OpenRead path
        Array.init 4 (fun _ -> file.ReadByte()) = [| 0x89; int 'H'; int 'D'; int 'F' |]

    let extension = (string (Path.GetExtension path)).ToLowerInvariant()

    not (Directory.Exists path)
    && (List.contains extension [ ".h5"; ".hdf5"; ".mat" ]
        || File.Exists path && FileInfo(path).Length > 0L && hasSignature ())

let private trajectoryOf (path: string) =
    if isTrajectory path then
        path
    else
        FieldDistance.trajectoryIn path (ResultsFile.load path)
        |> Option.defaultWith (fun () ->
            Input.refuse
                $"{path}: there is no trajectory here. Name a file, or the folder of groma run or groma truth.")

let private ofFields (parsed: ParseResult) (oldPath: string, newPath: string) =
    if Options.isSet parsed all || (Options.value parsed only).IsSome then
        Input.refuse "--all and --only are for results. They have no use where only fields are compared."

    let allowed, distance =
        Options.positive parsed within, FieldDistance.between (trajectoryOf oldPath) (trajectoryOf newPath)

    let verdict, folder =
        FieldDistance.verdict allowed distance,
        defaultArg (Options.folder parsed out) (Path.Combine(Folders.root, "comparison"))

    let page =
        ComparePage.ofTrajectories (oldPath, newPath) allowed distance
        |> ReportFolders.writeComparison folder

    List.iter say (DistanceText.lines distance)
    say $"{(Verdict.label verdict).ToUpperInvariant()}: {DistanceText.conclusion allowed distance}"
    say $"Page: {page}"
    Exit.ofVerdict verdict

let command: Command * string =
    let old, next =
        file "OLD" "The accepted results, as a folder or a results.json; or a trajectory.",
        file "NEW" "The results or the trajectory to hold against them."

    define
        "compare"
        "Fail if results or fields have changed by more than round-off, and say why and how far."
        "groma compare reports/baseline reports/today"
        [ old; next ]
        [ only; all; within; out ]
    <| fun parsed ->
        let paths = path parsed old, path parsed next

        if isTrajectory (fst paths) || isTrajectory (snd paths) || (Options.value parsed within).IsSome then
            ofFields parsed paths
        else
            ofResults parsed paths
