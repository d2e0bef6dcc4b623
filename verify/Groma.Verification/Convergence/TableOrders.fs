/// The estimator applied to tables from any solver.
module internal Groma.Verification.TableOrders

open System
open Groma.Formats.TableColumns

type Request =
    {
        Path: string
        AreErrors: bool
        Dimension: int option
        Expectation: Expectation
        Floor: float option
        /// A name or a number, perhaps after a scale, as in "N=2".
        Resolution: string option
        /// Names or numbers, with commas between.
        Columns: string option
        /// Which of the file's tables, from 1.
        Table: int option
    }

type Analysis =
    {
        Tables: Judged.Table list
        /// The same with h in place of a count over the whole mesh, so that the slope in a plot is the order.
        Plotted: Judged.Table list
        /// Which column was taken for what, and what was left out.
        Notes: string list
    }

/// Values, with nothing expected of them and nothing chosen.
let request (path: string) : Request =
    { Path = path
      AreErrors = false
      Dimension = None
      Expectation = Expectation.Observed
      Floor = None
      Resolution = None
      Columns = None
      Table = None }

/// A table does not say how large its solution is, so errors are taken as those of a quantity of size 1.
/// Errors that fall at a steady rate, or are all far below any round-off of 1, are in small units instead.
let private floorOfErrors (levels: (float * float) list) =
    let unfloored = Estimator.ofErrors 0.0 levels

    let isSteady =
        match Array.rev unfloored.Orders |> Array.truncate 2 with
        | [| finest; before |] -> abs (finest - before) < 0.1 * before
        | _ -> false

    let largest = Floats.largest (List.map (snd >> abs) levels)
    if isSteady || largest < Floats.epsilon / 64.0 then 0.0 else 256.0 * Floats.epsilon

let private floorOfValues (levels: (float * float) list) =
    let finest = abs (snd (List.minBy fst levels))
    if Double.IsFinite finest then 64.0 * Floats.epsilon * finest else 0.0

/// A name that holds a comma may stand alone, or in quotes.
let private chosenIn (sheet: Sheet) (given: string) =
    match
        [ for row in TableText.splitOn "," given do
              yield! row.Cells ]
    with
    | _ when (tryPick sheet given).IsSome -> [ given ]
    | [] -> [ given ]
    | names -> names

let private skippedNote (skipped: TableText.Row list) =
    let shown = [ for row in List.truncate 5 skipped -> $"{row.Line} {Text.excerpt (TableText.text row)}" ]

    let more =
        if skipped.Length > shown.Length then
            $" and {Text.whole (skipped.Length - shown.Length)} more"
        else
            ""

    $"Lines left out as summaries or prose: {Text.list shown}{more}."

let private ofTable (request: Request) (title: string) (found: TableText.Found) =
    let sheet = withoutThousands (ofFound request.Path found)
    let resolution = TableResolution.find sheet request.Dimension request.Resolution
    let chosen = request.Columns |> Option.map (chosenIn sheet) |> Option.defaultValue []
    let judged, leftOut = TableRoles.assign sheet resolution request.AreErrors chosen
    let counts = if resolution.Scale = TableNames.Scale.Size then [] else [ resolution.Column ]
    checkMarks sheet counts (resolution.Column :: judged)

    let h = resolution.Sizes
    let coarseToFine (values: float[]) = Array.zip h values |> Array.sortByDescending fst |> Array.map snd
    let differences = List.filter (TableRoles.holdsDifferences sheet resolution) judged

    let advice = if judged.Length > 1 then " To judge only other columns, name them with --columns." else ""

    let estimate (column: TextColumn) =
        let measure, missing, defaultFloor =
            if differences |> List.exists (fun other -> other.Number = column.Number) then
                Measure.Differences, 1, floorOfErrors
            elif request.AreErrors then
                Measure.Errors, 0, floorOfErrors
            else
                Measure.Values, 0, floorOfValues

        let values = Array.init h.Length (fun row -> if row < missing then nan else numberAt sheet advice column row)

        let floor =
            request.Floor
            |> Option.defaultWith (fun () -> defaultFloor (List.ofArray (Array.zip h values).[missing..]))

        let sequence =
            { Sequence.Of(measure, coarseToFine h, floor, (coarseToFine values).[missing..]) with
                Rounding = (coarseToFine (TableCell.rounding column.Cells)).[missing..] }

        (if request.Floor.IsSome then Columns.create else Columns.allowingPlateau)
            column.Name
            request.Expectation
            sequence

    let name = resolution.Column.Name

    let table: Judged.Table =
        { Title = title
          Parameter = if resolution.Scale = TableNames.Scale.Level then $"N=2^{name}" else name
          Levels = coarseToFine resolution.Levels
          Columns = List.map estimate judged }

    let plotted =
        match resolution.Scale, request.Dimension with
        | TableNames.Scale.Total, Some d -> { table with Parameter = $"h=count^(-1/{d})"; Levels = coarseToFine h }
        | _ -> table

    table,
    plotted,
    [ TableResolution.describe request.Dimension resolution
      if differences.Length < judged.Length then
          $"""Taken as {if request.AreErrors then "errors" else "values"}: {quoted (List.except differences judged)}."""
      if not differences.IsEmpty then
          $"Taken as differences between levels: {quoted differences}."
      if not leftOut.IsEmpty then
          $"""Left out: {Text.list [ for column, why in leftOut -> $"{Text.excerpt column.Name} ({why})" ]}."""
      if not found.Skipped.IsEmpty then skippedNote found.Skipped ]

/// The file's tables with their orders, and notes on how they were read.
let analyse (request: Request) : Analysis =
    let text, encodingNotes = TextFile.read request.Path

    let isGiven (name: string) =
        request.Resolution
        |> Option.exists (fun given ->
            [ given; snd (TableResolution.splitScale given) ]
            |> List.exists (fun meant -> name <> "" && name.Equals(meant, StringComparison.OrdinalIgnoreCase)))

    let all = TableSearch.find request.Path isGiven text

    if request.Table |> Option.exists (fun number -> number > all.Length) then
        Input.refuse
            $"""{request.Path}: --table is {request.Table.Value}, but the file holds {Text.count all.Length "table"}."""

    let read (number: int) (found: TableText.Found) =
        let label = $"""table {number}, {defaultArg found.Title $"line {found.Line}"}"""

        if all.Length = 1 then
            ofTable request request.Path found
        else
            try
                let table, plotted, notes = ofTable request $"{request.Path}: {label}" found
                table, plotted, [ $"""In {label}: {String.concat " " notes}""" ]
            with Input.Refused cause when request.Table.IsNone ->
                Input.refuse $"{cause} This is table {number} of {all.Length}; --table K reads only one."

    let tables, plotted, notes =
        List.unzip3
            [ for index, found in List.indexed all do
                  if request.Table |> Option.forall ((=) (index + 1)) then read (index + 1) found ]

    { Tables = tables
      Plotted = plotted
      Notes =
        [ yield! encodingNotes
          if tables.Length > 1 then
              $"The file holds {tables.Length} tables, and all are judged; --table K reads only one."
          yield! List.concat notes ] }
