/// Where runs go by default, and rendering folders again.
module internal Groma.Reports.Folders

open System
open System.IO
open Groma.Verification

let root = "reports"

let private subfolders (parent: string) =
    if Directory.Exists parent then
        Directory.GetDirectories parent
        |> Array.sortWith (fun a b -> String.CompareOrdinal(a, b))
        |> List.ofArray
    else
        []

let private latestInterrupted (title: string) =
    subfolders root
    |> List.tryFindBack (fun folder ->
        OutputFolder.IsInterrupted folder && (OutputFolder.Peek folder).Value.Title = title)
    |> Option.defaultWith (fun () ->
        Input.refuse
            $"There is no interrupted run of {Text.excerpt title} under {root}/ to resume. Name its folder with --out.")

/// The folder named, or the one to resume, or a new one. The process number keeps simultaneous runs apart.
let choose (settings: Settings) (title: string) : string =
    match settings.Out with
    | Some folder -> folder
    | None when settings.Resume -> latestInterrupted title
    | None ->
        let stamp = DateTime.UtcNow.ToString("yyyy-MM-dd-HHmmss", Globalization.CultureInfo.InvariantCulture)

        Seq.initInfinite (fun k -> Path.Combine(root, $"{stamp}-{Text.slug title}-{Environment.ProcessId + k}"))
        |> Seq.find (Path.Exists >> not)

let private holdsOwnPage (folder: string) =
    let page = Path.Combine(folder, Report.pageName)
    File.Exists page && File.ReadLines page |> Seq.truncate 3 |> Seq.exists _.Contains(Html.marker)

/// Writes the index page over the runs in a folder's subfolders, and returns its path.
let writeHistory (parent: string) : string =
    let read (folder: string) =
        try
            // Only the numbers are kept, so that a year of nights fits in memory.
            let results = ResultsFile.read folder
            Ok { Baseline.accept "" "" results with Accepted = results.Accepted }
        with :? InputException as error ->
            Error error.Message

    let entries: HistoryPage.Entry list =
        [ for folder in subfolders parent do
              if File.Exists(Path.Combine(folder, ResultsFile.name)) then
                  ({ Folder = string (Path.GetFileName folder); Results = read folder }: HistoryPage.Entry) ]
        |> List.filter (fun entry -> entry.Results |> Result.forall _.Accepted.IsNone)

    let page = Path.Combine(parent, Report.pageName)

    if entries.IsEmpty then
        Input.refuse $"{parent}: there is no {ResultsFile.name} here, nor in any subfolder."

    if File.Exists page && not (holdsOwnPage parent) then
        Input.refuse $"{page}: Groma did not write this file and will not replace it."

    Storage.writeText page (HistoryPage.render entries)
    page

/// Renders a folder's files again from its results.json, and returns the results.
let renderAgain (path: string) : Results =
    use folder = new OutputFolder(path)
    let results = ResultsFile.read path
    let files = Report.files results
    folder.Rewrite(results.Files @ (if holdsOwnPage path then List.map fst files else []), files)
    results
