/// Long tables, in which a column such as `method` tells several series apart.
module internal Groma.Formats.TableGroups

open Groma.Formats.TableAdvice
open Groma.Formats.TableColumns

/// The rows of one series, without the columns that label it. The key is each of those with its cell.
type Group = { Key: (string * string) list; Sheet: Sheet }

/// A label may stand only in the first row of its group.
let private labels (column: TextColumn) =
    column.Cells |> Array.scan (fun above cell -> if cell = "" then above else cell) "" |> Array.tail

let private partition (sheet: Sheet) (columns: TextColumn list) =
    let cells = [ for column in columns -> column.Name, labels column ]

    Array.init sheet.Lines.Length id
    |> Array.groupBy (fun row -> [ for name, own in cells -> name, own.[row] ])

/// Numbers below this are errors at round-off, which may repeat by chance, and are no labels. Two rows of 2.2e-16 are
/// no series.
let private leastLabel = 1e-10

/// The labels that the numbers confirm, or that a name proposes. Whether one series runs smoothly through all rows is
/// asked only where a label may be a mere remark.
let private found (sheet: Sheet) (resolutions: TextColumn list) (isOneSeries: unit -> bool) =
    let series (columns: TextColumn list) = partition sheet columns |> Array.map snd

    let isNamed (column: TextColumn) =
        TableNames.isLabel column.Heading
        && (TableRoles.isText column || not (TableNames.isBareRate column.Heading) || isWhole column)

    let isApart (rows: int[]) =
        resolutions
        |> List.exists (fun column -> (Array.distinctBy (Array.get column.Cells) rows).Length = rows.Length)

    let ask (columns: TextColumn list) =
        advise
            sheet
            $"the rows may be of several series, told apart by {quoted columns}."
            [ for column in columns -> bySeries [ column ]
              if columns.Length > 1 then yield bySeries columns
              yield { Flag = Flag.By "none"; When = "if they are one series" } ]

    let candidates =
        [ for column in List.except resolutions sheet.Columns do
              let filled = { column with Cells = labels column }
              let sizes = series [ column ] |> Array.map Array.length

              let isData =
                  not (TableRoles.isText column)
                  && loosely filled
                     |> Array.exists (fun value -> not (value >= leastLabel || value = 0.0 && isNamed column))

              if
                  sizes.Length > 1
                  && (labels column).[0] <> ""
                  && not isData
                  && (if isNamed column && (TableRoles.isText column || isWhole filled) then
                          Array.max sizes
                      else
                          Array.min sizes)
                      >
                      1
              then
                  column ]

    let isRepeated = not (resolutions.IsEmpty || isApart (Array.init sheet.Lines.Length id))

    match List.partition isNamed candidates with
    | (_ :: _ as named), _ when not isRepeated || Array.forall isApart (series named) -> named
    | named, others when isRepeated ->
        // Repeated resolutions confirm whatever sets them apart, if all such columns do so in the same way.
        match others |> List.filter (fun other -> Array.forall isApart (series (other :: named))) with
        | [] -> if Array.forall isApart (series candidates) then ask candidates else []
        | fitting ->
            if (List.distinctBy (fun other -> series (other :: named)) fitting).Length = 1 then
                named @ fitting
            else
                ask fitting
    | _, others ->
        match
            others
            |> List.filter (fun column -> not (TableMeshes.isProposed column || TableNames.isCounter column.Heading))
        with
        | remarks when remarks.IsEmpty || resolutions.IsEmpty && sheet.Columns.Length < 2 || isOneSeries () -> []
        | remarks -> ask remarks

/// By the given columns, or else by those that are certain. A row of reference values that has no group's label serves all.
let split
    (sheet: Sheet)
    (resolutions: TextColumn list)
    (given: string list option)
    (isOneSeries: unit -> bool)
    : Group list =
    let isReference = isReferenceRow sheet resolutions
    let levels = select sheet (Array.init sheet.Lines.Length id |> Array.filter (isReference >> not))

    let same (columns: TextColumn list) (other: Sheet) =
        [ for column in columns -> other.Columns |> List.find (fun own -> own.Number = column.Number) ]

    let columns =
        match given with
        | Some [ "none" ] when (tryPick sheet "none").IsNone -> []
        | Some names -> List.map (pick sheet "--by") names
        | None -> same (found levels (same resolutions levels) isOneSeries) sheet

    let isShared (row: int) =
        isReference row
        && columns
           |> List.forall (fun column -> column.Cells.[row] = "" || TableNames.isReference column.Cells.[row])

    let shared, rest =
        Array.init sheet.Lines.Length id |> Array.filter isShared,
        { sheet with Columns = List.except columns sheet.Columns }

    [ for key, rows in partition sheet columns do
          match Array.except shared rows with
          | [||] -> ()
          | own -> { Key = key; Sheet = select rest (Array.append own shared) } ]
