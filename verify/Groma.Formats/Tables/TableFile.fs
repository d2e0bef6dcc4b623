/// The tables of a file, in whichever layout it has.
module internal Groma.Formats.TableFile

open System
open Groma.Formats.TableCell
open Groma.Formats.TableText
open Groma.Formats.TableSearch

let private longestLine, mostTables = 20_000, 100
let private commonFactor = TableCell.pattern @"^\s*1\.0e[-+][0-9]+\s*\*\s*$"
let private colours = Text.RegularExpressions.Regex @"\x1B\[[0-?]*[ -/]*[@-~]"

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

/// The tables with their interruptions, and the lines to list: all between two rows, and any other with a number.
let private withDropped (tables: Found list) (all: (int * string) list) : Found list * string list =
    let used = Set(List.collect _.Sources tables)

    let dropped =
        [ for line, content in all do
              if not (used.Contains line || isRule (row line [| (withoutBoxes content).Trim() |])) then
                  line, content.Trim() ]

    let isAmongRows (found: Found) =
        let first, last = found.Rows.Head.Line, (List.last found.Rows).Line
        fun (line: int) -> first < line && line < last

    let interrupted (found: Found) =
        let isAmong, ownRows = isAmongRows found, Set [ for own in found.Rows -> own.Line ]
        let isRowCommentedOut (content: string) = isValue (firstWord (text (uncommented (row 0 [| content |]))))

        { found with
            Interruptions =
                [| for line, content in dropped do
                       if isAmong line && not (ownRows.Contains line || isRowCommentedOut content) then
                           line |] }

    let amongRows = List.map isAmongRows tables

    List.map interrupted tables,
    [ for line, content in dropped do
          if numberInText.IsMatch content || amongRows |> List.exists (fun isAmong -> isAmong line) then
              $"line {line} {Text.excerpt content}" ]

let private refuseNoTable (path: string) (text: string) =
    let written = [ for line, content in lines text -> row line [| content.Trim() |] ] |> List.filter (isRule >> not)
    let withNumbers = written |> List.filter (fun one -> numberInText.IsMatch one.Cells.[0])
    let toMend = "Take the comment signs off the table's rows."

    if not written.IsEmpty && List.forall isComment written then
        BadFile.refuse path $"no table was found: every line is a comment. {toMend}"
    elif withNumbers.Length > 1 && List.forall isComment withNumbers then
        BadFile.refuse path $"no table was found: every line with numbers is a comment. {toMend}"
    else
        TableAdvice.refuse
            path
            "no table was found. It needs rows of numbers: a resolution, and at least one more column."
            [ TableAdvice.byRatio ]

/// Every table in the text, and the places of what is in none. A name that the user gave for the
/// resolution marks a header too. With a ratio, a table needs no resolution.
let find (path: string) (isGiven: string -> bool) (hasRatio: bool) (original: string) : Found list * string list =
    if original.AsSpan().Count '\n' > FileLimits.tableRows then
        BadFile.refuse path $"the file has more lines than the limit of {Text.whole FileLimits.tableRows}."

    let json = TableJson.tryRead original

    for line, content in lines original do
        if content.Length > longestLine && json.IsNone then
            BadFile.refuseAt path line $"the line is longer than the limit of {Text.whole longestLine} characters."

        if commonFactor.IsMatch content then
            BadFile.refuseAt
                path
                line
                "this is a factor that MATLAB has taken out of the numbers below, which leaves the small ones few digits. Save the table with writematrix, or print it after `format long e`."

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

    let divided =
        lazy
            Set
                [ for delimiter, rows in splittings do
                      if delimiter <> " " then yield! cleanlyDivided rows.Value ]

    // The rows say what divides the cells. A bar or a comma in the header alone is part of a name; and where a delimiter
    // divides both, so are the spaces.
    let isDividedBy (delimiter: string) (tables: Found list) =
        match delimiter with
        | " " -> tables |> List.forall (fun found -> not (divided.Value.Contains found.Rows.Head.Line))
        | _ -> tables |> List.exists (fun found -> widthOf found.Rows > 1 || found.Names.Length < 2)

    // LaTeX's rows need not be its lines, and lack its comments.
    let linesOf (delimiter: string) (rows: Row list) =
        match delimiter with
        | "&" ->
            [ for one in rows -> one.Line, TableText.text one ]
            @ (lines text |> List.filter (fun (_, content) -> content.TrimStart().StartsWith '%'))
            |> List.sortBy fst
        | _ -> lines text

    let bySplitting (search: Row list -> Found list) =
        seq {
            for delimiter, rows in splittings do
                let tables = search rows.Value

                if not tables.IsEmpty && isDividedBy delimiter tables then
                    [ for found in tables -> { found with HasSemicolons = delimiter = ";" } ],
                    linesOf delimiter rows.Value
        }

    let namedOrTurned (rows: Row list) =
        match named path isResolution rows with
        | [] -> TableLayouts.turned path isResolution rows
        | tables -> tables

    let attempts =
        seq {
            TableLayouts.tecplot path text, lines text
            yield! bySplitting namedOrTurned
            TableLayouts.log path isResolution text, lines text
            yield! bySplitting (named path (fun name -> TableNames.key name = "eoc"))
            yield! bySplitting (unnamed path 2)
            if hasRatio then yield! bySplitting (unnamed path 1)
        }

    let checkLimits (tables: Found list) =
        if tables.Length > mostTables then
            BadFile.refuse path $"the file has more tables than the limit of {mostTables}."

        for found in tables do
            checkSize path found.Line (max found.Names.Length (widthOf found.Rows)) found.Rows.Length

    match json with
    | Some([], _) -> refuseNoTable path text
    | Some(tables, others) ->
        checkLimits tables
        tables, List.map Text.excerpt others
    | None ->
        match Seq.tryFind (fst >> List.isEmpty >> not) attempts with
        | Some(tables, all) ->
            checkLimits tables
            withDropped tables all
        | None -> refuseNoTable path text
