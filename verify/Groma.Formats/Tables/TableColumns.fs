/// The columns of a table that was found, and their numbers. It refuses to guess where those are ambiguous.
module internal Groma.Formats.TableColumns

open System
open System.Text.RegularExpressions
open Groma.Formats.TableAdvice
open Groma.Formats.TableText

type TextColumn =
    {
        /// From 1, counting only columns that hold something.
        Number: int
        /// As in the header; empty if it has none.
        Heading: string
        /// As in the results, where no two are equal.
        Name: string
        Cells: string[]
        /// That of its cells, or else the one in its name.
        Unit: string
        /// The rows have a place for it, and all of the table's leave that blank.
        IsEmpty: bool
    }

type Sheet = { Path: string; Line: int; Lines: int[]; Columns: TextColumn list; HasSemicolons: bool }

/// deal.II's "n cells" spans the cycle and the cells, and names the second.
let private pastCounter (columns: (string * string[]) list) =
    match columns with
    | (heading, first) :: ("", second) :: rest when
        TableNames.isCells heading
        && first.Length > 1
        && TableCell.countRows first
        && Array.forall TableCell.isWhole second
        ->
        ("", first) :: (heading, second) :: rest
    | _ -> columns

/// Counts such as 1,024 as plain digits, where decimal points in other columns show what the comma is.
let private withoutThousands (hasPoints: bool) (heading: string) (cells: string[]) =
    let isCount = TableNames.scaleOf heading |> Option.exists (fun scale -> not scale.IsSize)
    let isGrouped (cell: string) = Regex.IsMatch(cell, @"^[1-9]\d{0,2}(,\d{3})*$")

    if hasPoints && isCount && Array.forall isGrouped cells then
        cells |> Array.map _.Replace(",", "")
    else
        cells

let private prefixes =
    [ "G", 1e9
      "M", 1e6
      "k", 1e3
      "", 1.0
      "c", 1e-2
      "m", 1e-3
      "µ", 1e-6
      "μ", 1e-6
      "u", 1e-6
      "n", 1e-9 ]

/// The base of a unit, and how many of those it is.
let private inBase (unit: string) =
    match unit, prefixes |> List.tryFind (fun (prefix, _) -> unit.Length > 0 && prefix = unit.[.. unit.Length - 2]) with
    | "min", _ -> "s", 60.0
    | _, Some(_, factor) -> unit.[unit.Length - 1 ..], factor
    | _ -> unit, 1.0

/// Numbers in the unit of the first. A cell in a unit that does not fit is no number.
let private inOneUnit (cells: string[]) =
    let unit =
        match Array.tryFind TableCell.isValue cells with
        | Some first -> TableCell.unitOf first
        | None -> ""

    unit,
    [| for cell in cells ->
           match
               TableCell.number cell |> Option.filter Double.IsFinite, inBase (TableCell.unitOf cell), inBase unit
           with
           | Some _, (own, _), (first, _) when own <> first -> $"{cell} in another unit than the first"
           | Some value, (_, own), (_, first) when own <> first ->
               (value * own / first).ToString("G15", Globalization.CultureInfo.InvariantCulture)
           | _ -> cell |]

let ofFound (path: string) (found: Found) : Sheet =
    let columns =
        List.init (max found.Names.Length (widthOf found.Rows)) (fun k ->
            defaultArg (Array.tryItem k found.Names) "",
            [| for row in found.Rows -> (TextFile.plain (cellAt k row)).Trim() |])
        |> List.filter (fun (heading, cells) -> heading <> "" || Array.exists ((<>) "") cells)
        |> pastCounter

    let hasPoints =
        columns
        |> List.exists (snd >> Array.exists (fun cell -> cell.Contains '.' && TableCell.isValue cell))

    let names =
        columns
        |> List.mapi (fun k (heading, _) -> if heading = "" then $"column {k + 1}" else heading)
        |> Text.numbered (fun name -> name, "")

    // Names beyond the end of every row show that the header was split wrongly, not that a column is empty.
    let beyondRows = found.Names.[widthOf found.Rows ..]

    let column (k: int) (heading: string, given: string[]) (name: string) =
        let unit, cells = inOneUnit (withoutThousands hasPoints heading given)

        { Number = k + 1
          Heading = heading
          Name = name
          Cells = cells
          Unit = if unit = "" then TableNames.unitOf heading else unit
          IsEmpty = Array.forall ((=) "") cells && not (Array.contains heading beyondRows) }

    { Path = path
      Line = found.Line
      Lines = [| for row in found.Rows -> row.Line |]
      Columns = List.mapi2 column columns names
      HasSemicolons = found.HasSemicolons }

let select (sheet: Sheet) (rows: int[]) : Sheet =
    { sheet with
        Lines = Array.map (Array.get sheet.Lines) rows
        Columns = [ for column in sheet.Columns -> { column with Cells = Array.map (Array.get column.Cells) rows } ] }

/// A row of exact values has a word such as "exact", and no resolution.
let isReferenceRow (sheet: Sheet) (resolutions: TextColumn list) (row: int) : bool =
    sheet.Columns |> List.exists (fun column -> TableNames.isReference column.Cells.[row])
    && resolutions
       |> List.forall (fun column -> TableCell.isGap column.Cells.[row] || TableNames.isReference column.Cells.[row])

let advise (sheet: Sheet) (cause: string) (advice: Advice list) : 'T =
    TableAdvice.refuse $"{sheet.Path}:{sheet.Line}" cause advice

let refuse (sheet: Sheet) (cause: string) : 'T = advise sheet cause []

let refuseCell (sheet: Sheet) (column: TextColumn) (row: int) (cause: string) (advice: Advice list) : 'T =
    TableAdvice.refuse $"{sheet.Path}:{sheet.Lines.[row]}" $"in column {Text.excerpt column.Name}, {cause}" advice

let private plainName = Regex @"^\p{L}[^,""'=\p{C}]{0,29}$"

/// Columns as a flag takes them: by their names where those are plain, and else by their numbers.
let spelled (columns: TextColumn list) : string =
    [ for column in columns ->
          if column.Name = column.Heading && plainName.IsMatch column.Name then
              column.Name
          else
              string column.Number ]
    |> String.concat ","

/// The advice to judge just these columns, if there are any.
let judgingOnly (columns: TextColumn list) (condition: string) : Advice list =
    [ if not columns.IsEmpty then
          { Flag = Flag.Columns(spelled columns); When = condition } ]

let hasHeader (sheet: Sheet) : bool = sheet.Columns |> List.exists (fun column -> column.Heading <> "")

let quoted (columns: TextColumn list) : string = Text.list [ for column in columns -> Text.excerpt column.Name ]

let listing (sheet: Sheet) : string =
    let shown = [ for column in List.truncate 30 sheet.Columns -> $"{column.Number} {Text.excerpt column.Name}" ]
    $"""The columns are {Text.list shown}{if sheet.Columns.Length > 30 then ", …" else "."}"""

let bySeries (columns: TextColumn list) : Advice =
    { Flag = Flag.By(spelled columns); When = $"if the series differ in {quoted columns}" }

/// The column of that name, in any case if none has it exactly; or else of that number.
let tryPick (sheet: Sheet) (given: string) : TextColumn option =
    [ fun (column: TextColumn) -> column.Name = given
      fun column -> column.Name.Equals(given, StringComparison.OrdinalIgnoreCase)
      fun column -> string column.Number = given ]
    |> List.tryPick (fun isMeant -> List.tryFind isMeant sheet.Columns)

let pick (sheet: Sheet) (flag: string) (given: string) : TextColumn =
    tryPick sheet given
    |> Option.defaultWith (fun () ->
        refuse sheet $"{flag} names {Text.excerpt given}, which is no column. {listing sheet}")

/// NaN where a cell holds no number.
let loosely (column: TextColumn) : float[] =
    column.Cells |> Array.map (fun cell -> defaultArg (TableCell.number cell) nan)

let numberAt (sheet: Sheet) (advice: unit -> Advice list) (column: TextColumn) (row: int) : float =
    match TableCell.number column.Cells.[row], column.Cells.[row] with
    | Some value, _ -> value
    | None, "" -> refuseCell sheet column row "the value is missing." (advice ())
    | None, text -> refuseCell sheet column row $"{Text.excerpt text} is not a number." (advice ())

let numbers (sheet: Sheet) (column: TextColumn) : float[] =
    Array.init column.Cells.Length (numberAt sheet (fun () -> []) column)

let varies (column: TextColumn) : bool =
    column.Cells
    |> Array.exists (fun cell ->
        cell <> column.Cells.[0]
        && ((TableCell.number cell).IsNone || TableCell.number cell <> TableCell.number column.Cells.[0]))

let isWhole (column: TextColumn) : bool = Array.forall TableCell.isWhole column.Cells

let countsRows (column: TextColumn) : bool = column.Cells.Length > 2 && TableCell.countRows column.Cells

/// Refuses marks that could be decimal or could mark thousands, as in 1,024 or 18.000.
let checkMarks (sheet: Sheet) (counts: TextColumn list) (used: TextColumn list) : unit =
    let cellsOf (columns: TextColumn list) =
        [ for column in columns do
              for row, text in Array.indexed column.Cells -> column, row, TableCell.bare text ]

    let textOf (_, _, text: string) = text
    let refuse ((column: TextColumn, row: int, _), cause: string) = refuseCell sheet column row cause []

    // 16.000, 32.000 are whole numbers either way, and their ratios are the same; 18.000 beside 4.500 or 900 is not.
    if not (cellsOf counts |> List.forall (fun cell -> Regex.IsMatch(textOf cell, @"[.,]000$"))) then
        for cell in List.filter (textOf >> Numbers.couldGroupThousands) (cellsOf counts) do
            refuse (cell, Numbers.ambiguity (textOf cell))

    // A comma among words is no decimal mark.
    cellsOf used
    |> List.filter (fun cell -> TableCell.isValue (textOf cell) || not (Seq.exists Char.IsLetter (textOf cell)))
    |> Numbers.markFault sheet.HasSemicolons textOf
    |> Option.iter refuse
