/// Which of the lines under a header are its rows, and where they end.
module internal Groma.Formats.TableRows

open Groma.Formats.TableCell
open Groma.Formats.TableText

let isSpaced (row: Row) : bool = row.Spans.Length > 0

let valueCount (row: Row) : int = row.Cells |> Array.sumBy (fun cell -> if isValue cell then 1 else 0)

let wordCount (row: Row) : int = row.Cells |> Array.sumBy (fun cell -> if isValue cell || isGap cell then 0 else 1)

let hasFailure (row: Row) : bool = Array.exists reportsFailure row.Cells

/// A label must stand where the first row has a number, or the row must hold fewer: a mesh may be called "reference".
let private isSummary (first: Row) (row: Row) =
    let label = Array.findIndex ((<>) "") row.Cells

    TableNames.isSummary row.Cells.[label]
    && (startsLikeNumber (cellAt label first) || valueCount row < valueCount first)
    && not (
        TableNames.isReference row.Cells.[label]
        && row.Cells.Length = first.Cells.Length
        && wordCount row <= wordCount first + 1
    )

let private frameSize = pattern @"^\d+×\d+ DataFrame"

/// Whatever could be a row is one, however damaged, so that it is refused and not dropped.
let private couldBeRow (first: Row) (row: Row) =
    let cells = filled row

    startsLikeNumber cells.[0] && not (frameSize.IsMatch(text row))
    || hasFailure row
    || if isSpaced row then
           valueCount row > 0 && wordCount row <= wordCount first + 1
       else
           valueCount row > 0 || cells.Length > 1 && row.Cells.Length = first.Cells.Length

/// R leaves the name of its row numbers out, delimiter and all.
let private withIndex (names: string[]) (rows: Row list) =
    let isLonger (row: Row) = row.Cells.Length = names.Length + 1 && Array.last row.Cells <> ""

    if
        names.Length > 1
        && rows.Length > 1
        && List.forall isLonger rows
        && countRows [| for row in rows -> cellAt 0 row |]
    then
        Array.append [| "" |] names
    else
        names

let private arranged (path: string) (header: Row) (body: Row list) =
    let first = body.Head
    checkSize path header.Line first.Cells.Length body.Length

    let rows =
        body
        |> List.filter (fun row -> row.Line = first.Line || not (isSummary first row) && couldBeRow first row)

    checkSize path header.Line (widthOf (header :: rows)) rows.Length

    let names, rows = if isSpaced first then TableAligned.arrange header rows else withIndex header.Cells rows, rows

    { table header.Line names rows with
        Sources = [ for used in header :: rows -> used.Line ] }

let assemble (path: string) (header: Row) (body: Row list) : Found =
    let found = arranged path header body

    for row in found.Rows do
        for k in found.Names.Length .. row.Cells.Length - 1 do
            if found.Names.Length > 0 && row.Cells.[k] <> "" then
                BadFile.refuseAt
                    path
                    row.Line
                    $"column {k + 1} holds {Text.excerpt row.Cells.[k]}, but the header on line {header.Line} gives it no name."

    found

/// Where a table of other things, such as timings, starts: at names that stand apart from the rows above, and cannot be
/// a remark among them.
let private startOfOther (body: Row[]) =
    let first = body.[0]
    let isRow (row: Row) = not (isSummary first row) && couldBeRow first row
    let widths = Set [ for row in Array.takeWhile isRow body -> row.Cells.Length ]

    let continues (row: Row) =
        widths.Contains row.Cells.Length
        && startsLikeNumber (filled row).[0] = startsLikeNumber (filled first).[0]

    let isNames (row: Row) =
        (filled row).Length > 1 && not (hasFailure row) && not (Array.exists startsLikeNumber row.Cells)

    seq { 1 .. body.Length - 2 }
    |> Seq.tryFind (fun k ->
        let above, names, below = body.[k - 1], body.[k], body.[k + 1]

        isNames names
        && (names.Line > above.Line + 1 || not (isRow above))
        && valueCount below > 0
        && isRow below
        && (isRow names || not (continues below)))

/// The table under a header, and the one of other things that may follow it.
let tablesUnder (path: string) (header: Row) (body: Row[]) : Found list =
    match startOfOther body with
    | Some k ->
        [ assemble path header (List.ofArray body.[.. k - 1])
          arranged path body.[k] (List.ofArray body.[k + 1 ..]) ]
    | None -> [ assemble path header (List.ofArray body) ]
