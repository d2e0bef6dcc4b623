/// The estimator applied to tables from any solver.
module internal Groma.Verification.TableOrders

open System
open Groma.Formats.TableAdvice
open Groma.Formats.TableColumns

/// The options of groma order. Columns are names or numbers, with commas between.
type Request =
    {
        Path: string
        AreErrors: bool
        Mesh: TableResolution.Given
        /// Of every column that has no demand of its own.
        Expectation: Expectation
        Demands: TableDemands.ColumnDemand list
        Floor: float option
        Columns: string option
        By: string option
        Table: int option
        Lines: TableLines.Range option
    }

/// One table of the file, or one group of its rows.
type Reading =
    {
        Table: Judged.Table
        /// The same with h in place of a count over the whole mesh, so that the slope in a plot is the order.
        Plotted: Judged.Table
        /// The columns that label its group, each with its cell.
        Group: (string * string) list
        /// Which column was taken for what.
        Notes: string list
        /// The columns of numbers that are not judged, each with the reason.
        LeftOut: string list
    }

type Analysis =
    { Readings: Reading list
      Notes: string list
      LeftOut: string list }

    member this.Tables: Judged.Table list = this.Readings |> List.map _.Table

/// Values, with nothing expected of them and nothing chosen.
let request (path: string) : Request =
    { Path = path
      AreErrors = false
      Mesh = { Resolution = None; Dimension = None; Ratio = None }
      Expectation = Expectation.Observed
      Demands = []
      Floor = None
      Columns = None
      By = None
      Table = None
      Lines = None }

/// A name that holds a comma may stand alone, or in quotes.
let private namesIn (sheet: Sheet) (given: string) =
    match TableText.splitOn "," given |> List.collect (_.Cells >> List.ofArray) with
    | names when names.IsEmpty || (tryPick sheet given).IsSome -> [ given ]
    | names -> names

/// The columns that can be the resolution.
let private resolutionsOf (request: Request) (sheet: Sheet) =
    match request.Mesh.Resolution with
    | Some given -> List.choose (tryPick sheet) [ given; snd (TableResolution.splitScale given) ]
    | None ->
        sheet.Columns
        |> List.filter (fun column ->
            varies column && (TableMeshes.isProposed column || TableNames.isLevel column.Heading))

/// The rows of exact values, and the others.
let private referencesAndLevels (request: Request) (sheet: Sheet) : int[] * int[] =
    Array.init sheet.Lines.Length id
    |> Array.partition (isReferenceRow sheet (resolutionsOf request sheet))

let private ofGroup
    (request: Request)
    (demands: Map<int, Expectation>)
    (title: string)
    (group: TableGroups.Group)
    : Reading =
    let references, rows = referencesAndLevels request group.Sheet
    let sheet, exact = select group.Sheet rows, select group.Sheet references

    if rows.Length = 0 || references.Length > 1 then
        refuse sheet "a series needs rows of numbers, and at most one row of exact values."

    let resolution = TableResolution.find sheet request.Mesh

    let judged, leftOut =
        TableRoles.assign
            sheet
            resolution
            request.AreErrors
            (List.collect (namesIn sheet) (Option.toList request.Columns))
            (sheet.Columns |> List.filter (fun column -> demands.ContainsKey column.Number))

    let expectationOf (column: TextColumn) = defaultArg (demands.TryFind column.Number) request.Expectation

    let own = Option.toList resolution.Column
    checkMarks sheet (if resolution.Scale.IsSize then [] else own) (own @ judged)
    let inOrder = TableRoles.inOrder resolution

    let series: TableSequences.Series =
        { Sheet = sheet
          Exact = exact
          Resolution = resolution
          AreErrors = request.AreErrors
          Floor = request.Floor }

    let estimate (column: TextColumn) =
        let advice () = judgingOnly (List.except [ column ] judged) $"to leave out {Text.excerpt column.Name}"
        let taken, sequence = TableSequences.ofColumn series advice column

        (taken, column),
        (if request.Floor.IsSome then Columns.create else Columns.allowingPlateau)
            column.Name
            (expectationOf column)
            sequence

    let taken, columns = List.unzip (List.map estimate judged)
    let name = resolution.Column |> Option.map _.Name |> Option.defaultValue "refinement"

    let table: Judged.Table =
        { Title = String.Join(": ", title :: [ for label, cell in group.Key -> $"{label} = {cell}" ])
          Parameter =
            if resolution.Scale.IsLevel then
                $"N={Text.exact (defaultArg request.Mesh.Ratio 2.0)}^{name}"
            else
                name
          Levels = inOrder resolution.Levels
          Along = None
          Columns = columns }

    { Table = table
      Plotted =
        if resolution.Scale.IsTotal then
            { table with
                Parameter = $"h=count^(-1/{request.Mesh.Dimension.Value})"
                Levels = inOrder resolution.Sizes }
        else
            table
      Group = group.Key
      Notes =
        resolution.Meaning
        :: [ for what, same in List.groupBy fst taken -> $"Taken as {what}: {quoted (List.map snd same)}." ]
      LeftOut =
        [ for column, why in leftOut do
              if column.IsEmpty || Array.exists TableCell.startsLikeNumber column.Cells then
                  $"the column {Text.excerpt column.Name} ({why})"
          for column in judged do
              if not request.Demands.IsEmpty && expectationOf column = Expectation.Observed then
                  $"the column {Text.excerpt column.Name} (its order is not judged, since none is demanded)"
          if request.AreErrors then
              yield! [ for line in exact.Lines -> $"line {line} (exact values)" ] ] }

/// Any refusal, with its advice.
let private (|Refusal|_|) (error: exn) : (string * Advice list) option =
    match error with
    | UnclearException(cause, advice) -> Some(cause, advice)
    | Input.Refused cause -> Some(cause, [])
    | _ -> None

let private ofTable (request: Request) (title: string) (found: TableText.Found) =
    let sheet = ofFound request.Path found
    let demands = TableDemands.on sheet request.Demands

    let isOneSeries () =
        try
            (ofGroup request demands title { Key = []; Sheet = sheet }).Table.Columns
            |> List.forall (fun column ->
                column.Estimate.Orders.Length > 1
                && Array.max column.Estimate.Orders - Array.min column.Estimate.Orders < TableJoins.orderSpread)
        with Refusal _ ->
            false

    let groups =
        TableGroups.split sheet (resolutionsOf request sheet) (Option.map (namesIn sheet) request.By) isOneSeries

    TableDemands.refuseOnLabels sheet demands groups

    [ for group in groups ->
          let reading = ofGroup request demands title group
          let references, rows = referencesAndLevels request group.Sheet

          let judgeAlone (part: int[]) =
              try
                  let alone = { group with Sheet = select group.Sheet (Array.append part references) }
                  (ofGroup request demands title alone).Table.Columns
              with Refusal _ ->
                  []

          TableJoins.check group.Sheet found.Interruptions rows judgeAlone reading.Table.Columns
          reading ]

/// The text that --lines chooses, and what it leaves out.
let private chosenText (request: Request) (whole: string) =
    match request.Lines with
    | Some range -> TableLines.only request.Path range whole
    | None -> whole, []

let private mostTablesOffered = 4

let private ofText (request: Request) (whole: string) : Analysis =
    let text, outside = chosenText request whole

    let isGiven (name: string) =
        request.Mesh.Resolution
        |> Option.exists (fun given ->
            [ given; snd (TableResolution.splitScale given) ]
            |> List.exists (fun meant -> name <> "" && name.Equals(meant, StringComparison.OrdinalIgnoreCase)))

    let all, skipped = TableFile.find request.Path isGiven request.Mesh.Ratio.IsSome text

    if request.Table > Some all.Length then
        Input.refuse
            $"""{request.Path}: --table is {request.Table.Value}, but the file holds {Text.count all.Length "table"}."""

    let read (number: int) (found: TableText.Found) =
        try
            ofTable
                request
                (if all.Length = 1 then
                     request.Path
                 else
                     $"""{request.Path}: table {number}, {defaultArg found.Title $"line {found.Line}"}""")
                found
        with Refusal(cause, advice) when all.Length > 1 && request.Table.IsNone ->
            let tables =
                [ for k, one in List.indexed (List.truncate mostTablesOffered all) ->
                      { Flag = Flag.Table(k + 1); When = $"to read only the table at line {one.Line}" } ]

            raise (UnclearException($"{cause} This is table {number} of {all.Length}.", advice @ tables))

    let chosen =
        [ for k, found in List.indexed all do
              if request.Table |> Option.forall ((=) (k + 1)) then k + 1, found ]

    TableDemands.refuseUnknown request.Path (List.map snd chosen) request.Demands
    let readings = chosen |> List.collect (fun (number, found) -> read number found)

    { Readings = readings
      Notes =
        [ if all.Length > 1 && request.Table.IsNone then
              $"The file holds {all.Length} tables, and all are judged; --table K reads only one."
          yield! List.distinct (readings |> List.collect _.Notes) ]
      LeftOut =
        List.distinct (readings |> List.collect _.LeftOut)
        @ [ if all.Length > 1 && request.Table.IsSome then "the other tables" ]
        @ outside
        @ skipped }

let private withFlag (request: Request) (flag: Flag) : Request =
    match flag with
    | Flag.Resolution column -> { request with Mesh.Resolution = Some column }
    | Flag.Dimension dimension -> { request with Mesh.Dimension = Some dimension }
    | Flag.Ratio ratio -> { request with Mesh.Ratio = Some ratio }
    | Flag.Columns columns -> { request with Columns = Some columns }
    | Flag.By columns -> { request with By = Some columns }
    | Flag.Table number -> { request with Table = Some number }
    | Flag.Lines range -> { request with Lines = Some range }

let private flagsOf (request: Request) : Flag list =
    List.choose
        id
        [ Option.map Flag.Resolution request.Mesh.Resolution
          Option.map Flag.Dimension request.Mesh.Dimension
          Option.map Flag.Ratio request.Mesh.Ratio
          Option.map Flag.Columns request.Columns
          Option.map Flag.By request.By
          Option.map Flag.Table request.Table
          Option.map Flag.Lines request.Lines ]

/// Reads the text with more flags. A series of one row is no reading.
let private tryWith (request: Request) (whole: string) (flags: Flag list) : Trial =
    try
        let analysis = ofText (List.fold withFlag request flags) whole

        if analysis.Tables |> List.forall (fun table -> table.Levels.Length > 1) then
            Trial.Read
        else
            Trial.Failed
    with Refusal(cause, advice) ->
        Trial.Refused(cause, advice)

/// The file's tables with their orders, notes on how they were read, and all that was left out. A refusal suggests only
/// flags with which the file was read.
let analyse (request: Request) : Analysis =
    let whole, encodingNotes = TableFile.textOf request.Path

    try
        let analysis = ofText request whole
        { analysis with Notes = encodingNotes @ analysis.Notes }
    with Refusal(cause, advice) ->
        let text, _ = chosenText request whole
        Input.refuse (TableAdvice.explain (tryWith request whole) (flagsOf request) text cause advice)
