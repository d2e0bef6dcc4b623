/// Reports in folders: what a session writes there, rendering them again, and the history page over them.
module internal Groma.Reports.ReportFolders

open System
open System.IO
open Groma.Sessions
open Groma.Verification

let renderer: Session.Renderer =
    { PageName = Report.pageName
      StandardNames = List.map fst Report.standardFiles
      Files = Report.files
      TerminalText = Terminal.render }

let private holdsOwnPage (folder: string) =
    let page = Path.Combine(folder, Report.pageName)
    File.Exists page && File.ReadLines page |> Seq.truncate 3 |> Seq.exists _.Contains(Html.marker)

/// Writes the index page over the runs in a folder's subfolders, and returns its path.
let writeHistory (parent: string) : string =
    let read (folder: string) =
        try
            // Only the numbers are kept, so that a year of nights fits in memory.
            let stored = ResultsFile.load folder
            Ok { Baseline.accept "" "" stored with Accepted = stored.Accepted }
        with :? InputException as error ->
            Error error.Message

    let entries: HistoryPage.Entry list =
        [ for folder in Folders.subfolders parent do
              if File.Exists(Path.Combine(folder, ResultsFile.name)) then
                  ({ Folder = string (Path.GetFileName folder)
                     Results = read folder
                     HasPage = File.Exists(Path.Combine(folder, Report.pageName)) }
                  : HistoryPage.Entry) ]
        |> List.filter (fun entry -> entry.Results |> Result.forall _.Accepted.IsNone)

    let page = Path.Combine(parent, Report.pageName)

    if entries.IsEmpty then
        Input.refuse $"{parent}: there is no {ResultsFile.name} here, nor in any subfolder."

    if File.Exists page && not (holdsOwnPage parent) then
        Input.refuse $"{page}: Groma did not write this file and will not replace it."

    Storage.writeText page (HistoryPage.render entries)
    page

/// Writes the page of a comparison into a folder, and returns its path. It replaces only another comparison.
let writeComparison (folder: string) (text: string) : string =
    let page = Path.Combine(folder, Report.pageName)

    let isComparison () =
        holdsOwnPage folder && File.ReadAllText(page).Contains $"<title>{ComparePage.pageTitle}</title>"

    if File.Exists(Path.Combine(folder, ResultsFile.name)) then
        Input.refuse $"{folder}: this folder holds results. Choose another for the comparison with --out."

    if File.Exists page && not (isComparison ()) then
        Input.refuse $"{page}: this is no comparison, and will not be replaced. Choose another folder with --out."

    Storage.writeText page text
    page

/// Renders a folder's files again from its results.json, and returns the results.
let renderAgain (path: string) : Judged.Results =
    use folder = new OutputFolder(path)
    let results = ResultsFile.load path

    let files =
        if results.IsCompact then
            [ Report.pageName, ComparePage.ofBaseline results ]
        else
            Report.files results

    folder.Rewrite(results.Files @ (if holdsOwnPage path then List.map fst files else []), files)
    results

/// A run that went to the default place joins the history page there.
let joinHistory (options: SessionOptions) : unit =
    if options.Out.IsNone && options.Shard.IsNone then
        try
            Console.Out.WriteLine $"History: {writeHistory Folders.root}"
        with :? InputException as error ->
            Exit.note $"The history page was not written: {error.Message}"
