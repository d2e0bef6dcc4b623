/// Finds the header and the rows of a table in text, as spreadsheets and Fortran programs write it.
module internal Groma.Verification.TableText

open System
open System.Globalization
open System.IO
open System.Text.RegularExpressions
open CsvHelper
open CsvHelper.Configuration

type Row = { Line: int; Cells: string[] }

type Table =
    {
        Header: Row
        Rows: Row list
        /// None for columns aligned with spaces.
        Delimiter: string option
    }

let resolutionNames = [ "h"; "dx"; "dt"; "n"; "cells" ]

let isResolution (cell: string) : bool = List.contains (cell.ToLowerInvariant()) resolutionNames

let private uncommented (cell: string) = cell.TrimStart('#', '%', '!', ' ')

let private splitOnSpaces (text: string) =
    [ for index, line in Array.indexed (text.Split '\n') ->
          { Line = index + 1
            Cells = [| for cell in Regex.Matches(line, "\"[^\"]*\"|\\S+") -> cell.Value.Trim '"' |] } ]

let private splitOn (delimiter: string) (text: string) =
    let settings =
        CsvConfiguration(
            CultureInfo.InvariantCulture,
            Delimiter = delimiter,
            BadDataFound = null,
            TrimOptions = TrimOptions.Trim
        )

    use parser = new CsvParser(new StringReader(text), settings)

    [ while parser.Read() do
          { Line = parser.RawRow
            Cells = nonNull parser.Record |> Array.map (fun cell -> cell.Trim()) } ]

let private isBlank (row: Row) = Array.forall String.IsNullOrEmpty row.Cells

let private isComment (row: Row) = row.Cells |> Array.find ((<>) "") |> fun cell -> uncommented cell <> cell

let private startsLikeNumber (cell: string) =
    Regex.IsMatch(TextFile.plain cell, @"^[-+]?[.,]?\d|^[-+]?(nan|inf|infinity)$|^\*+$", RegexOptions.IgnoreCase)

/// Without a comment sign, which stands alone before spaces but is part of the first cell before a delimiter.
let private asHeader (delimiter: string option) (row: Row) =
    match List.ofArray row.Cells with
    | first :: rest when delimiter.IsNone && uncommented first = "" -> { row with Cells = Array.ofList rest }
    | first :: rest -> { row with Cells = Array.ofList (uncommented first :: rest) }
    | [] -> row

/// The header is the last line that names a resolution before the first line of numbers under one.
let private tryTable (delimiter: string option) (text: string) =
    let rows =
        (delimiter |> Option.map splitOn |> Option.defaultValue splitOnSpaces) text
        |> List.filter (isBlank >> not)

    let namesResolution (row: Row) = row.Cells.Length >= 2 && Array.exists isResolution row.Cells

    let isDataUnder (header: Row) (row: Row) =
        let column = Array.findIndex isResolution header.Cells
        not (isComment row) && row.Cells |> Array.tryItem column |> Option.exists startsLikeNumber

    let rec search (headers: Row list) (rest: Row list) =
        match headers, rest with
        | latest :: _, row :: _ when isDataUnder latest row ->
            // A comment such as "# h is halved each time" may follow the true header; the width tells them apart.
            let header =
                headers
                |> List.tryFind (fun header -> header.Cells.Length = row.Cells.Length)
                |> Option.defaultValue latest

            let body = rows |> List.filter (fun row -> row.Line > header.Line && not (isComment row))
            let isRule (row: Row) = Regex.IsMatch(String.concat "" row.Cells, @"^[-=_|+: ]+$")
            Some { Header = header; Rows = List.filter (isRule >> not) body; Delimiter = delimiter }
        | _, row :: later -> search (List.filter namesResolution [ asHeader delimiter row ] @ headers) later
        | _, [] -> None

    search [] rows

let find (path: string) (text: string) : Table =
    if text.AsSpan().Count '\n' > Limits.tableRows then
        Input.refuse $"{path}: the file has more lines than the limit of {Text.whole Limits.tableRows}."

    [ Some ";"; Some "\t"; Some ","; Some "|"; None ]
    |> List.tryPick (fun delimiter -> tryTable delimiter text)
    |> Option.defaultWith (fun () ->
        Input.refuse
            $"{path}: no table was found. It needs a header line with a column h, dx, dt, N or cells, at least one more column, and rows of numbers.")
