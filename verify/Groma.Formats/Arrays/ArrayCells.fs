/// Finds the cells of an array in text, without its comments, its header and its index column.
module internal Groma.Formats.ArrayCells

open System
open System.Globalization
open System.IO
open System.Text.RegularExpressions
open CsvHelper

type Row = { Line: int; Cells: string[] }

/// A spreadsheet's #N/A, #DIV/0! or #### starts a broken row, and no comment.
let private comment = Regex @"^\s*(?!#[\p{Lu}\d/¡¿._]+[!?]|#N/?[ADVB]\b|#+[,;\t])[#%].*|\s#\s.*|^sep=.$"

/// Most lines are spared the pattern, which is slow on long ones.
let private uncommented (line: string) =
    if line.IndexOfAny [| '#'; '%'; '=' |] < 0 then line else comment.Replace(line, "")

let private word = Regex "\"[^\"]*\"|\\S+"

let private contentLines (path: string) (text: string) =
    if Regex.Count(text, "# name: .*\n# type: ") > 1 then
        BadFile.refuse path "the file holds several of Octave's variables. Save one, or use save -hdf5."

    use reader = new StringReader(text)

    let lines =
        Seq.initInfinite (fun _ -> reader.ReadLine())
        |> Seq.takeWhile (isNull >> not)
        |> Seq.mapi (fun index line -> index + 1, uncommented (nonNull line))
        |> Seq.filter (snd >> String.IsNullOrWhiteSpace >> not)
        |> Seq.truncate (FileLimits.side + 2)
        |> Array.ofSeq

    if lines.Length > FileLimits.side + 1 then
        BadFile.refuse path $"the array has more rows than the limit of {Text.whole FileLimits.side}."

    lines

/// None for spaces. A comma separates only if nothing else does, since it may be a decimal mark.
let private separatorOf (line: string) =
    match Regex.Replace(line, "\"[^\"]*\"", "0") with
    | bare when bare.Contains ';' -> Some ";"
    | bare when Regex.IsMatch(bare, @",\s|\s,") -> Some ","
    | bare when Regex.IsMatch(bare, @"\d +[-+.\d]") -> None
    | bare when bare.Trim().Contains '\t' -> Some "\t"
    | bare when bare.Contains ',' -> Some ","
    | _ -> None

let private split (separator: string option) (line: string) =
    let most = FileLimits.side + 3

    match separator with
    | None -> word.Matches line |> Seq.truncate most |> Seq.map _.Value.Trim('"') |> Array.ofSeq
    | Some separator when not (line.Contains '"') -> line.Split(separator, most, StringSplitOptions.TrimEntries)
    | Some separator ->
        let settings =
            Configuration.CsvConfiguration(
                CultureInfo.InvariantCulture,
                Delimiter = separator,
                BadDataFound = null,
                TrimOptions = Configuration.TrimOptions.Trim
            )

        use parser = new CsvParser(new StringReader(line), settings)
        if parser.Read() then nonNull parser.Record |> Array.map _.Trim() else [||]

/// Spreadsheets pad with empty rows, and many programs end each line with a separator.
let private unpadded (rows: Row[]) =
    let used (row: Row) = 1 + defaultArg (Array.tryFindIndexBack ((<>) "") row.Cells) -1
    let width = rows |> Array.fold (fun widest row -> max widest (used row)) 0

    rows
    |> Array.take (1 + defaultArg (rows |> Array.tryFindIndexBack (fun row -> used row > 0)) -1)
    |> Array.map (fun row -> { row with Cells = Array.truncate width row.Cells })

/// What programs print for a missing value is no name.
let private isName (cell: string) =
    Regex.IsMatch(
        cell,
        @"^(?!(nan|na|n/a|inf|infinity|null|none|missing|true|false)\b)[\p{L}_]",
        RegexOptions.IgnoreCase
    )

let private counts (cells: string[]) =
    [ 0; 1 ]
    |> List.exists (fun first -> cells |> Seq.indexed |> Seq.forall (fun (k, cell) -> cell = string (first + k)))

let private areLabels (cells: string[]) = Array.forall isName cells || counts cells

let private firstColumn (rows: Row[]) = rows |> Array.map (fun row -> defaultArg (Array.tryHead row.Cells) "")

let private withoutIndex (rows: Row[]) = rows |> Array.map (fun row -> { row with Cells = row.Cells.[1..] })

/// Leaves out labels that cannot be data: names, and counters that meet in an empty or named corner.
let private unlabelled (rows: Row[]) =
    let top, body = rows.[0].Cells, Array.tail rows
    let hasCorner = top.Length > 1 && (top.[0] = "" || isName top.[0] && counts top.[1..])

    if body.Length = 0 then
        rows
    elif
        hasCorner
        && top.Length = body.[0].Cells.Length
        && areLabels top.[1..]
        && areLabels (firstColumn body)
    then
        withoutIndex body
    // R's write.table and a printed data frame leave the corner out.
    elif top.Length = body.[0].Cells.Length - 1 && areLabels top && areLabels (firstColumn body) then
        withoutIndex body
    else
        let rest = if top.Length = body.[0].Cells.Length && Array.forall isName top then body else rows

        if rest.[0].Cells.Length > 1 && Array.forall isName (firstColumn rest) then
            withoutIndex rest
        else
            rest

/// The columns of an array are named alike, such as V1 and V2. Those of x, y, rho are a list of points.
let private checkOneQuantity (path: string) (header: Row) (columns: int) =
    let names = header.Cells.[header.Cells.Length - columns ..]

    match Array.distinctBy (String.filter Char.IsLetter) names with
    | kinds when kinds.Length > 1 && Array.forall isName names ->
        BadFile.refuseAt
            path
            header.Line
            ($"the columns {Text.excerpt kinds.[0]} and {Text.excerpt kinds.[1]} seem to be different quantities. "
             + "Write the array alone, with a line for each of its rows, and no coordinates.")
    | _ -> ()

/// Counters pass for data only in a square array, and not if they are its only whole numbers.
let private checkNoCounters (path: string) (rows: Row[]) =
    let isWhole (cell: string) = Seq.forall Char.IsAsciiDigit (cell.TrimStart '-')

    let check (what: string) (edge: string[]) (others: string seq) =
        if counts edge && (rows.Length <> rows.[0].Cells.Length || not (Seq.exists isWhole others)) then
            BadFile.refuse
                path
                ($"the first {what} counts from {edge.[0]} to {Array.last edge}, so it may be labels or data. "
                 + "Write labels on both sides or on neither (pandas: header=False, index=False); "
                 + $"if it is data, write {edge.[0]} as {edge.[0]}.0.")

    if rows.Length > 1 && rows.[0].Cells.Length > 1 then
        check "row" rows.[0].Cells (rows |> Seq.skip 1 |> Seq.collect _.Cells)
        check "column" (firstColumn rows) (rows |> Seq.collect (fun row -> Seq.skip 1 row.Cells))

/// Rows of one length, and their separator.
let find (path: string) (text: string) : Row[] * string option =
    let lines = contentLines path text
    let separator = Array.tryLast lines |> Option.bind (snd >> separatorOf)

    let cellsOf (number: int, line: string) =
        match split separator line with
        | cells when cells.Length > FileLimits.side + 2 ->
            BadFile.refuseAt path number $"the row has more values than the limit of {Text.whole FileLimits.side}."
        | cells -> { Line = number; Cells = cells }

    let top, rows =
        match unpadded (Array.map cellsOf lines) with
        | [||] -> BadFile.refuse path "the file holds no numbers."
        | rows -> rows.[0], unlabelled rows

    let first = rows.[0]

    for row in rows do
        if row.Cells.Length <> first.Cells.Length then
            BadFile.refuseAt
                path
                row.Line
                $"""the row has {Text.count row.Cells.Length "value"}, but that of line {first.Line} has {first.Cells.Length}."""

    ArrayShape.checkSides (path, "the array") (uint64 rows.Length) (uint64 first.Cells.Length)
    checkNoCounters path rows
    checkOneQuantity path top first.Cells.Length
    rows, separator
