/// The tables of a file, in whichever layout it has.
module internal Groma.Formats.TableFile

open System
open Groma.Formats.TableCell
open Groma.Formats.TableText
open Groma.Formats.TableSearch

let private longestLine, mostTables = 20_000, 100
let private colours = Text.RegularExpressions.Regex @"\x1B\[[0-?]*[ -/]*[@-~]"
let private standsAlone = pattern @"(?<![\w.^{])\d+([.,]\d*)?(e[-+]?\d+)?(?![\w}])"

/// The text of a file, without a terminal's colours.
let textOf (path: string) : string * string list =
    match (string (IO.Path.GetExtension path)).ToLowerInvariant() with
    | ".xlsx"
    | ".xls"
    | ".ods" -> BadFile.refuse path "spreadsheets are not read. Save the sheet as CSV."
    | ".npz"
    | ".npy"
    | ".mat"
    | ".h5" ->
        BadFile.refuse
            path
            "arrays are not read as tables. Save CSV: with np.savetxt(path, np.c_[N, error], header=\"N error\"), or MATLAB's writetable."
    | _ -> TextFile.read path |> fun (text, notes) -> colours.Replace(text, ""), notes

/// Every table in the text, and the places of the numbers that are in none. A name that the user gave for the
/// resolution marks a header too. With a ratio, a table needs no resolution.
let find (path: string) (isGiven: string -> bool) (hasRatio: bool) (original: string) : Found list * string list =
    if original.AsSpan().Count '\n' > FileLimits.tableRows then
        BadFile.refuse path $"the file has more lines than the limit of {Text.whole FileLimits.tableRows}."

    let json = TableJson.tryRead original

    for line, content in lines original do
        if content.Length > longestLine && json.IsNone then
            BadFile.refuseAt path line $"the line is longer than the limit of {Text.whole longestLine} characters."

    let text, known = withoutBoxes original, Collections.Concurrent.ConcurrentDictionary<string, bool>()

    let isResolution (name: string) =
        not (isValue name) && known.GetOrAdd(name, fun name -> TableNames.isResolution name || isGiven name)

    let splittings =
        [ if TableLatex.isTabular text then "&", TableLatex.rows
          for delimiter in [ ";"; "\t"; "," ] do
              if text.Contains delimiter then delimiter, splitOn delimiter
          if text.Contains '|' then "|", splitOnBars
          " ", splitOnSpaces >> List.filter (isRule >> not) >> TableAligned.withIndexNames ]
        |> List.map (fun (delimiter, split) -> delimiter, lazy (List.filter (isRule >> not) (split text)))

    let bySplitting (search: Row list -> Found list) =
        splittings
        |> Seq.map (fun (delimiter, rows) ->
            [ for found in search rows.Value -> { found with HasSemicolons = delimiter = ";" } ],
            if delimiter = "&" then Some rows.Value else None)

    let namedOrTurned (rows: Row list) =
        match named path isResolution rows with
        | [] -> TableLayouts.turned path isResolution rows
        | tables -> tables

    let attempts =
        seq {
            TableLayouts.tecplot path text, None
            yield! bySplitting namedOrTurned
            TableLayouts.log path isResolution text, None
            yield! bySplitting (named path (fun name -> TableNames.key name = "eoc"))
            yield! bySplitting (unnamed path 2)
            if hasRatio then yield! bySplitting (unnamed path 1)
        }

    let skipped (tables: Found list, rows: Row list option) =
        let used = Set(List.collect _.Sources tables)
        let all = rows |> Option.fold (fun _ own -> [ for one in own -> one.Line, TableText.text one ]) (lines text)

        tables,
        [ for line, content in all do
              if not (used.Contains line) && standsAlone.IsMatch content then
                  $"line {line} {Text.excerpt (content.Trim())}" ]

    match
        json
        |> Option.map (fun (tables, others) -> tables, List.map Text.excerpt others)
        |> Option.orElseWith (fun () -> Seq.tryFind (fst >> List.isEmpty >> not) attempts |> Option.map skipped)
    with
    | None
    | Some([], _) ->
        BadFile.refuse
            path
            "no table was found. It needs rows of numbers: a resolution, and at least one more column. With no resolution, give --ratio R."
    | Some(tables, _) when tables.Length > mostTables ->
        BadFile.refuse path $"the file has more tables than the limit of {mostTables}."
    | Some(tables, others) ->
        for found in tables do
            checkSize path found.Line (max found.Names.Length (widthOf found.Rows)) found.Rows.Length

        tables, others
