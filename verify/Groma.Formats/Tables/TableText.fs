/// Lines of text as rows of cells.
module internal Groma.Formats.TableText

open System
open System.Globalization
open System.IO
open System.Text.RegularExpressions
open CsvHelper
open CsvHelper.Configuration

type Row =
    {
        Line: int
        Cells: string[]
        /// Where each cell starts and ends in the line, if spaces divide them.
        Spans: (int * int)[]
    }

/// The cells of one table, before any column has a role.
type Found =
    {
        Title: string option
        Line: int
        /// Empty for a column that has none.
        Names: string[]
        Rows: Row list
        /// The lines of which nothing was left out.
        Sources: int list
        /// The lines of words between its rows, in order. Each may start another table.
        Interruptions: int[]
        /// Semicolons divide the cells, so a comma is a decimal mark.
        HasSemicolons: bool
    }

let row (line: int) (cells: string[]) : Row = { Line = line; Cells = cells; Spans = [||] }

let table (line: int) (names: string[]) (rows: Row list) : Found =
    { Title = None
      Line = line
      Names = names
      Rows = rows
      Sources = []
      Interruptions = [||]
      HasSemicolons = false }

let private mostColumns, mostCells = 1000, 1_000_000

let checkSize (path: string) (line: int) (width: int) (height: int) : unit =
    if width > mostColumns || width * height > mostCells then
        BadFile.refuseAt
            path
            line
            $"the table is over the limit of {Text.whole mostColumns} columns or {Text.whole mostCells} cells."

let widthOf (rows: Row list) : int = rows |> List.fold (fun width row -> max width row.Cells.Length) 0

let cellAt (column: int) (row: Row) : string = defaultArg (Array.tryItem column row.Cells) ""

let filled (row: Row) : string[] = Array.filter ((<>) "") row.Cells

let lines (text: string) : (int * string) list =
    [ for index, line in Array.indexed (text.Split '\n') -> index + 1, line ]

/// Box drawing as the bars and dashes of plain text, in the same places.
let withoutBoxes (text: string) : string =
    text
    |> String.map (fun c ->
        if "│┃║┆┇┊┋╎╏".Contains c then '|'
        elif '\u2500' <= c && c <= '\u257F' then '-'
        else c)

/// Quoted text, "(20, 40)", "8 mm", "1.2 × 10^-3" and "0.01 (2.00)" are one word each.
let private wordPattern =
    $@"""[^""]*""|{TableCell.sidesInBrackets}|\S*\d ({TableCell.units})(?= |$)|\S+( [×x] [0-9]\S*)*( \((-?[0-9]+\.[0-9]+|-+)\))?"

let private word, wordOrBlankCell = Regex wordPattern, Regex $@"{wordPattern}|(?<=\t)(?= *\t)"

let private isTabbedRow (content: string) =
    content.Contains '\t' && TableCell.startsLikeNumber (word.Match content).Value

/// Tabs divide cells if the fullest row has one between each two words, and no row has more. Otherwise they only align.
let private tabsDivide (rows: string list) =
    let cellCount (content: string) = content.Trim().Split('\t').Length

    not rows.IsEmpty
    && List.max (List.map cellCount rows) = List.max [ for content in rows -> word.Count content ]

let splitOnSpaces (text: string) : Row list =
    let all = lines (text.Replace("DEAL::", ""))
    let hasBlankCells = tabsDivide (List.filter isTabbedRow (List.map snd all))

    [ for line, content in all ->
          let matches =
              if hasBlankCells && isTabbedRow content then
                  wordOrBlankCell.Matches(content.TrimEnd(), content.Length - content.TrimStart().Length)
              else
                  word.Matches content

          let words = matches |> Seq.filter (fun found -> found.Value <> "|") |> Array.ofSeq

          { Line = line
            Cells = [| for found in words -> found.Value.Trim '"' |]
            Spans = [| for found in words -> found.Index, found.Index + found.Length |] } ]

let splitOn (delimiter: string) (text: string) : Row list =
    let settings =
        CsvConfiguration(
            CultureInfo.InvariantCulture,
            Delimiter = delimiter,
            BadDataFound = null,
            TrimOptions = TrimOptions.Trim
        )

    use parser = new CsvParser(new StringReader(text), settings)

    [ while parser.Read() do
          row parser.RawRow (nonNull parser.Record |> Array.map (fun cell -> cell.Trim())) ]

let private bar = Regex @"(?<!\\)\|"
let private freeBar = Regex @"(?<=^|\s)\|(?=\s|$)"
let private norm = Regex @"\| +[^\s|]*(\|\|?)[^\s|][^|]{0,40}(?<=[^\s\\])\1"
let private escaped = Regex @"\\([\\`*_\[\]<>|&~$#!@])"

/// In a line with a norm, such as "| h | |u|_1 |", only the bars that stand free divide the cells.
let splitOnBars (text: string) : Row list =
    [ for line, content in lines text ->
          let divider = if content.Contains " | " && norm.IsMatch content then freeBar else bar
          row line [| for cell in divider.Split content -> escaped.Replace(cell, "$1").Trim().Trim '"' |] ]

let private rule = Regex @"^([-=_|+:~ ]*$|```|~~~)"

/// A blank row, a rule, or the fence of a block of code.
let isRule (row: Row) : bool = rule.IsMatch(String.concat "" row.Cells)

let private commentSign = Regex "^([#%!]|//)"

/// The comment signs before a header. They include -- and ;, which before numbers would be a missing cell.
let private signsBeforeNames = Regex @"^([#%!]+|//+|(--|;+)(?= |$))"

/// A row of numbers that starts with a spreadsheet's error is a broken row, not a comment.
let isComment (row: Row) : bool =
    let cells = filled row

    let isBroken () =
        TableCell.isSpreadsheetError cells.[0]
        && (cells.[0].Trim '#' <> "" || cells.Length > 1 && Array.forall TableCell.startsLikeNumber cells)

    cells.Length > 0 && commentSign.IsMatch cells.[0] && not (isBroken ())
    || cells.Length = 1 && cells.[0].StartsWith("Left out: ", StringComparison.Ordinal)

/// What a line starts with, whatever divides its cells.
let firstWord (content: string) : string =
    match content.Split([| ' '; '\t'; ','; ';'; '|'; '&'; '=' |], 2, StringSplitOptions.RemoveEmptyEntries) with
    | [||] -> ""
    | words -> words.[0]

/// Without a comment sign, which stands alone before spaces but is part of the first cell before a delimiter.
let uncommented (row: Row) : Row =
    match signsBeforeNames.Replace(row.Cells.[0], "").TrimStart() with
    | "" when row.Spans.Length > 0 -> { row with Cells = Array.tail row.Cells; Spans = Array.tail row.Spans }
    | first -> { row with Cells = Array.updateAt 0 first row.Cells }

let text (row: Row) : string = String.Join(' ', filled row)
