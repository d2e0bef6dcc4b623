/// The second stage of reading a table: which columns are judged, and why the others are not.
module internal Groma.Formats.TableRoles

open System
open Groma.Formats.TableColumns
open Groma.Formats.TableResolution

let private coarseToFine (resolution: Resolution) =
    Array.init resolution.Sizes.Length id |> Array.sortByDescending (Array.get resolution.Sizes)

/// Whether the finest rates are orders or ratios of the source, to the digits that tables print.
let private followsFrom (resolution: Resolution) (finest: (int * int)[]) (source: TextColumn) (rates: float[]) =
    let at (row: int) = defaultArg (TableCell.number source.Cells.[row]) nan
    let ratio (coarse: int, fine: int) = abs (at coarse / at fine)

    let slope (values: float[]) (coarse: int, fine: int) =
        log (ratio (coarse, fine)) / abs (log (values.[coarse] / values.[fine]))

    let tolerance = if finest.Length > 1 then 0.03 else 0.01

    let matches (rowOf: int * int -> int) (formula: int * int -> float) =
        finest
        |> Array.forall (fun pair ->
            abs (abs rates.[rowOf pair] - abs (formula pair)) <= tolerance * abs (formula pair))

    // A source that hardly changes gives ratios of 1 and orders of 0, which other columns have by chance.
    finest.Length > 0
    && finest |> Array.forall (fun pair -> abs (log (ratio pair)) > 0.1)
    && [ ratio; ratio >> Math.Log2; slope resolution.Sizes; slope resolution.Levels ]
       |> List.exists (fun formula -> matches snd formula || matches fst formula)

/// A rate is known by two of its name, the gap at its end, and its numbers: "strain rate" and "second order" are data.
let private isRate
    (sheet: Sheet)
    (resolution: Resolution)
    (finest: (int * int)[])
    (areErrors: bool)
    (column: TextColumn)
    =
    let name, values = column.Heading, loosely column
    let isVoid (value: float) = value = 0.0 || not (Double.IsFinite value)
    let hasGap = isVoid values.[0] || isVoid (Array.last values)
    let looksLikeOrders = Array.forall isVoid values || values |> Array.exists (fun value -> abs value >= 0.05)
    let isBlank = TableCell.isGap column.Cells.[0] || TableCell.isGap (Array.last column.Cells)
    let before = sheet.Columns |> List.take (column.Number - 1) |> List.rev |> List.truncate 12
    // One pair of levels may match by chance, so it is enough only for a symbol such as r.
    let isNamedLikeOne =
        if name = "" || TableNames.mentionsRate name then
            finest.Length > 1
        else
            areErrors && TableNames.couldNameRate name && not (TableNames.couldBeDegree name)

    let isExported = before |> List.exists (fun other -> name = $"{other.Heading} order")

    TableNames.isBareRate name && (areErrors || hasGap)
    || isExported
    || TableNames.mentionsRate name && isBlank && looksLikeOrders
    || name = ""
       && hasHeader sheet
       && TableCell.isGap column.Cells.[0]
       && column.Cells.[0] <> ""
       && looksLikeOrders
    || (hasGap || isNamedLikeOne)
       && before
          |> List.exists (fun source ->
              source.Number <> resolution.Column.Number && followsFrom resolution finest source values)

/// A column of values that went missing is not text, so that it cannot be left out of a verdict.
let private isText (column: TextColumn) =
    let isLabel (cell: string) =
        cell |> Seq.exists (fun c -> Char.IsLetter c || Char.IsSymbol c) && not (TableCell.isGap cell)

    let couldBeData (cell: string) =
        TableCell.isValue cell
        || TableCell.reportsFailure cell
        || cell.StartsWith '#'
        || cell.Contains '∞'
        || cell.StartsWith("error", StringComparison.OrdinalIgnoreCase)
        || TableCell.startsLikeNumber cell && (TableCell.meshSide cell).IsNone

    Array.exists isLabel column.Cells && not (Array.exists couldBeData column.Cells)

let private isSetting (column: TextColumn) =
    let isDegree = TableNames.couldBeDegree column.Heading && Seq.forall Char.IsAsciiDigit column.Cells.[0]

    (isDegree || TableNames.isSetting column.Heading)
    && TableCell.number column.Cells.[0] |> Option.exists (fun value -> value > 0.0)
    && not (varies column)

let private whyLeftOut (sheet: Sheet) (resolution: Resolution) (areErrors: bool) =
    let pairs = Array.pairwise (coarseToFine resolution)
    let finest = Array.skip (max 0 (pairs.Length - 2)) pairs
    let ofMesh = Set [ for other in resolution.Others -> other.Number ]

    fun (column: TextColumn) ->
        let name, isFirst = column.Heading, column.Number < resolution.Column.Number

        if
            isWhole column
            && (TableNames.isCounter name && not (ofMesh.Contains column.Number)
                || (isFirst && name = "")
                || ((isFirst || name = "") && countsRows column))
        then
            Some "a counter"
        elif ofMesh.Contains column.Number then
            Some(if countsRows column then "a counter" else "describes the mesh")
        elif isText column then
            Some "text"
        elif isSetting column then
            Some "a setting"
        elif TableNames.isCost name || areErrors && TableNames.isNoError name then
            Some "a time or cost"
        elif TableNames.isDerived name && Array.exists TableCell.isGap column.Cells then
            Some "a summary"
        elif isRate sheet resolution finest areErrors column then
            Some "a printed rate"
        else
            None

let private checkJudged (sheet: Sheet) (resolution: Resolution) (areErrors: bool) (judged: TextColumn list) =
    let rows = coarseToFine resolution

    for column in judged do
        if hasHeader sheet && column.Heading = "" then
            let row = Array.findIndex ((<>) "") column.Cells

            BadFile.refuseAt
                sheet.Path
                sheet.Lines.[row]
                $"column {column.Number} holds {Text.excerpt column.Cells.[row]}, but the header on line {sheet.Line} gives it no name. Name it, or choose with --columns."

        let values = loosely column
        let grows = rows |> Array.pairwise |> Array.forall (fun (coarse, fine) -> values.[coarse] < values.[fine])
        let isDigits = column.Cells |> Array.forall (Seq.forall Char.IsAsciiDigit)

        if areErrors && judged.Length > 1 && rows.Length > 1 && isDigits && grows then
            refuse
                sheet
                $"the column {Text.excerpt column.Name} holds whole numbers that grow, and may be a count. Name the errors with --columns. {listing sheet}"

/// The columns to judge, and the others with the reason.
let assign
    (sheet: Sheet)
    (resolution: Resolution)
    (areErrors: bool)
    (chosen: string list)
    : TextColumn list * (TextColumn * string) list =
    let others = sheet.Columns |> List.filter (fun column -> column.Number <> resolution.Column.Number)

    if chosen.IsEmpty then
        let reasons = List.zip others (List.map (whyLeftOut sheet resolution areErrors) others)

        let judged =
            [ for column, reason in reasons do
                  if reason.IsNone then column ]

        if judged.IsEmpty then
            refuse
                sheet
                $"there is no column of values beside the resolution. --columns names any that are. {listing sheet}"

        checkJudged sheet resolution areErrors judged

        judged,
        [ for column, reason in reasons do
              for why in Option.toList reason -> column, why ]
    else
        let judged = chosen |> List.map (pick sheet "--columns") |> List.distinctBy _.Number
        let numbers = Set [ for column in judged -> column.Number ]

        if numbers.Contains resolution.Column.Number then
            refuse sheet $"--columns names {Text.excerpt resolution.Column.Name}, which is the resolution."

        judged,
        [ for column in others do
              if not (numbers.Contains column.Number) then column, "not in --columns" ]

/// In Groma's exports of a sweep, the coarsest level has no difference, and the next has no order.
let holdsDifferences (sheet: Sheet) (resolution: Resolution) (column: TextColumn) : bool =
    let isOrder (next: TextColumn) =
        (next.Heading = "order" || next.Heading = $"{column.Heading} order")
        && next.Cells.[0] = ""
        && next.Cells.[1] = ""

    column.Cells.Length > 2
    && column.Cells.[0] = ""
    && (coarseToFine resolution).[0] = 0
    && List.tryItem column.Number sheet.Columns |> Option.exists isOrder
