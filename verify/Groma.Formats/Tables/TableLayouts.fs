/// Tables that are not a header over rows: Tecplot's zones, logs, and tables with a level in each column.
module internal Groma.Formats.TableLayouts

open System
open System.Collections.Generic
open System.Text.RegularExpressions
open Groma.Formats.TableText

let private variables = TableCell.pattern @"^\s*variables\s*=(.*)"
let private zone = TableCell.pattern @"^\s*zone\b"
let private zoneTitle = TableCell.pattern @"\bt ?= ?(""(?<title>[^""]*)""|(?<title>[^\s,]+))"
let private setting = TableCell.pattern @"^\s*(#|$|[a-z]\w*( \w+)? ?=)"
let private blockPacking = TableCell.pattern @"\b(f|datapacking) ?= ?block"
let private item = Regex @"""[^""]*""|'[^']*'|[^\s,]+"

let private items (text: string) = [| for found in item.Matches text -> found.Value.Trim('"', '\'').Trim() |]

/// A table for each zone.
let tecplot (path: string) (text: string) : Found list =
    let add (zones: Found list) (line: int, content: string) =
        match variables.Match content, zones with
        | found, _ when found.Success -> table line (items found.Groups.[1].Value) [] :: zones
        | _, [] -> []
        | _ when blockPacking.IsMatch content ->
            BadFile.refuseAt path line "this zone is packed in blocks. Save it with DATAPACKING=POINT."
        | _, last :: _ when zone.IsMatch content ->
            let title = zoneTitle.Match(content).Groups.["title"].Value
            { table line last.Names [] with Title = Option.filter ((<>) "") (Some title) } :: zones
        | _, last :: earlier when last.Rows.IsEmpty && content.TrimStart().StartsWith '"' ->
            { last with Names = Array.append last.Names (items content) |> Array.truncate 1001 } :: earlier
        | _, last :: earlier ->
            let cells = row line (items content)
            let isSetting = setting.IsMatch content && (isComment cells || not (content.TrimStart().StartsWith '#'))
            if isSetting then zones else { last with Rows = cells :: last.Rows } :: earlier

    [ for found in List.rev (List.fold add [] (lines text)) do
          if not found.Rows.IsEmpty then
              { found with
                  Rows = List.rev found.Rows
                  Sources = found.Line :: [ for used in found.Rows -> used.Line ] } ]

let private assignment = Regex @"[=:] *([^\s,;=:]*)(?=[\s,;]|$)"

/// The pairs of "h=0.1, L2 error: 0.04". Words before the name of a resolution are prose.
let private pairs (isResolution: string -> bool) (content: string) =
    let found =
        assignment.Matches content
        |> Seq.filter (fun pair -> TableCell.startsLikeNumber pair.Groups.[1].Value)
        |> List.ofSeq

    let nameOf (start: int, pair: Match) =
        let name = (Array.last (content.Substring(start, pair.Index - start).Split(':', ',', ';'))).Trim(' ', '\t', '|')
        let last = Array.last (name.Split ' ')
        if isResolution last && not (isResolution name) then last else name

    let starts, seen = 0 :: [ for pair in found -> pair.Index + pair.Length ], Dictionary<string, int>()

    [ for start, pair in Seq.zip starts found do
          let name = nameOf (start, pair)
          let count = snd (seen.TryGetValue name) + 1
          seen.[name] <- count
          (if count = 1 then name else $"{name} [{count}]"), pair.Groups.[1].Value ]

let private ofEntries
    (path: string)
    (names: string list)
    (resolution: string)
    (entries: (Row * Map<string, string>) list)
    =
    let others = Set.remove resolution (Set names)
    let level (_, found: Map<string, string>) = found.TryFind resolution

    // An order with no level, as in "method = RK, order = 3", is a setting or a summary.
    let isMeasured (entry: Row * Map<string, string>) =
        snd entry
        |> Map.exists (fun name _ -> others.Contains name && ((level entry).IsSome || not (TableNames.isBareRate name)))

    let measured = entries |> List.filter isMeasured |> List.map level |> Set

    // A level that was announced but never measured stays, as does a crash, so that their missing values are refused.
    let isRow (entry: Row * Map<string, string>) =
        isMeasured entry
        || (level entry).IsSome && not (measured.Contains(level entry))
        || TableCell.reportsFailure (text (fst entry))

    let rows = List.filter isRow entries
    let first = (fst rows.Head).Line
    checkSize path first names.Length rows.Length

    let cells (line: Row, found: Map<string, string>) =
        row line.Line [| for name in names -> defaultArg (found.TryFind name) "" |]

    // A line with a further number is listed as left out too.
    let whole =
        rows
        |> List.filter (fun (_, found) -> found.Keys |> Seq.forall (fun name -> List.contains name names))

    { table first (Array.ofList names) (List.map cells rows) with
        Sources = [ for line, _ in whole -> line.Line ] }

/// A log with a line for each level. Its columns are those of the commonest kind of line.
let log (path: string) (isResolution: string -> bool) (text: string) : Found list =
    let entries =
        [ for line, content in lines text do
              let whole = row line [| content.Trim() |]
              if not (isComment whole) then whole, pairs isResolution content ]

    let kinds =
        entries
        |> List.map (snd >> List.map fst)
        |> List.filter (fun names -> names.Length > 1 && List.exists isResolution names)
        |> List.countBy (String.concat "\n")

    [ if not kinds.IsEmpty then
          let commonest, _ = kinds |> List.maxBy (fun (names, count) -> count, names.Length)
          let names = List.ofArray (commonest.Split '\n')
          ofEntries path names (List.find isResolution names) [ for line, found in entries -> line, Map found ] ]

let private step = Regex @"(?<![0-9])([0-9]{1,9})(h?) ?(?:→|->|\\to|\\rightarrow) ?([0-9]{1,9}|(?=h))"

/// The name of the resolution and its levels by column, from "N 16 32 64", or from Castro's "64→128" or "4h→2h".
let private levelsAcross (isResolution: string -> bool) (header: Row) =
    let cells = header.Cells |> Array.indexed |> Array.filter (snd >> (<>) "")
    let steps = cells |> Array.map (fun (k, cell) -> k, step.Match cell) |> Array.filter (snd >> _.Success)

    let ratio (_, found: Match) =
        float found.Groups.[1].Value
        / (if found.Groups.[3].Value = "" then 1.0 else float found.Groups.[3].Value)

    // Differences fall like errors only if each step refines by the same ratio.
    if steps.Length > 1 && (Array.distinctBy ratio steps).Length = 1 then
        let name = if (snd steps.[0]).Groups.[2].Value = "h" then "h" else "Nx"
        Some(name, [| for k, found in steps -> k, found.Groups.[1].Value |])
    elif
        cells.Length > 2
        && isResolution (snd cells.[0])
        && Array.forall (snd >> TableCell.startsLikeNumber) cells.[1..]
    then
        Some(snd cells.[0], cells.[1..])
    else
        None

let private turn (path: string) (header: Row) (name: string, levels: (int * string)[]) (rows: Row list) =
    let start = fst levels.[0]
    let isEntry (cell: string) = TableCell.isValue cell || TableCell.isGap cell

    let quantities =
        rows
        |> List.filter (_.Cells >> Array.exists (fun cell -> TableCell.isValue cell || TableCell.reportsFailure cell))

    checkSize path header.Line (quantities.Length + 1) levels.Length

    // Where spaces divide the cells, the words of a label push its numbers to the right.
    let labelled (quantity: Row) =
        let words =
            if quantity.Spans.Length = 0 then
                start
            else
                defaultArg (Array.tryFindIndex isEntry quantity.Cells) start

        String.Join(' ', Array.truncate words quantity.Cells).Trim(), words - start, quantity

    let columns = List.map labelled quantities
    let labels = [ for label, _, _ in columns -> label ]
    let cells (k: int) = [| for _, shift, quantity in columns -> cellAt (k + shift) quantity |]
    let turnedRows = [ for k, level in levels -> row header.Line (Array.append [| level |] (cells k)) ]

    if labels.IsEmpty || labels |> List.exists (fun label -> label = "" || TableCell.isValue label) then
        None
    else
        Some
            { table header.Line (Array.ofList (name :: labels)) turnedRows with
                Sources = [ for used in header :: quantities -> used.Line ] }

/// Tables with a quantity in each row, turned so that each is a column. The next starts where the levels are given again.
let turned (path: string) (isResolution: string -> bool) (rows: Row list) : Found list =
    let add (tables: (Row * (string * (int * string)[]) * Row list) list) (next: Row) =
        match levelsAcross isResolution (uncommented next), tables with
        // Levels in a comment count only where they end a table, whose levels must not go to the rows after them.
        | Some levels, (_, (name, _), _ :: _) :: _ when isComment next && fst levels = name ->
            (uncommented next, levels, []) :: tables
        | _ when isComment next -> tables
        | Some levels, [] -> [ next, levels, [] ]
        | Some levels, (_, (name, _), _) :: _ when fst levels = name -> (next, levels, []) :: tables
        | _, (header, levels, body) :: earlier -> (header, levels, next :: body) :: earlier
        | None, [] -> []

    let tables =
        [ for header, levels, body in rows |> List.fold add [] |> List.rev do
              if not body.IsEmpty then turn path header levels (List.rev body) ]

    if List.forall Option.isSome tables then List.choose id tables else []
