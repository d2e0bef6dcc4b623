/// Chooses the column that holds the resolution, and turns it into mesh sizes.
module internal Groma.Formats.TableResolution

open System
open Groma.Formats.TableColumns
open Groma.Formats.TableNames

type Resolution =
    {
        Column: TextColumn
        Scale: Scale
        Levels: float[]
        Sizes: float[]
        /// Other columns that describe the mesh.
        Others: TextColumn list
    }

let private scales = [ "h", Scale.Size; "N", Scale.Side; "cells", Scale.Total; "level", Scale.Level ]

/// "N=2" as its scale and its column.
let splitScale (given: string) : Scale option * string =
    scales
    |> List.tryFind (fun (word, _) -> given.StartsWith(word + "=", StringComparison.OrdinalIgnoreCase))
    |> Option.map (fun (word, scale) -> Some scale, given.Substring(word.Length + 1))
    |> Option.defaultValue (None, given)

let private isGeometric (values: float[]) =
    values
    |> Array.windowed 3
    |> Array.forall (fun three -> three.[0] * three.[2] = three.[1] * three.[1])

/// The sides of meshes written as 16x16. Those of 17x17, 33x33, 65x65 count nodes, one more than the cells.
let private labelledSides (column: TextColumn) =
    let sides = Array.choose TableCell.meshSide column.Cells
    let cells = sides |> Array.map (fun nodes -> nodes - 1.0)

    if sides.Length < column.Cells.Length || (Array.distinct sides).Length < min 2 sides.Length then
        None
    elif isGeometric cells && not (isGeometric sides) then
        Some cells
    else
        Some sides

let private valuesOf (column: TextColumn) = labelledSides column |> Option.defaultWith (fun () -> loosely column)

let private refinement (values: float[]) = values |> Array.map (fun value -> abs (log (value / values.[0])))

/// Whether the second refines like that power of the first.
let private agree (power: float) (first: float[]) (second: float[]) =
    Array.forall2 (fun own other -> abs (own - other / power) < 0.01) (refinement first) (refinement second)

let private rises (values: float[]) = values |> Array.pairwise |> Array.forall (fun (a, b) -> 0.0 < a && a < b)

let private couldBeCounts (column: TextColumn) = isWhole column && rises (loosely column)

/// Where the name does not tell: fractions are sizes, and counts are known by how they grow.
let private scaleByNumbers (sheet: Sheet) (dimension: int option) (column: TextColumn) =
    let values = numbers sheet column

    let growsBy (factor: float) =
        couldBeCounts column
        && values.[0] > 1.0
        && not (isLevel column.Heading)
        && values |> Array.pairwise |> Array.forall (fun (a, b) -> abs (b / a / factor - 1.0) < 0.15)

    if values |> Array.exists (fun value -> not (value >= 1.0 || value = 0.0)) then
        Scale.Size
    elif key column.Heading = "1/h" || growsBy 2.0 && values.[0] <= 256.0 && dimension.IsNone then
        Scale.Side
    elif dimension |> Option.exists (fun d -> growsBy (pown 2.0 d)) then
        Scale.Total
    else
        let k = column.Number

        refuse
            sheet
            $"the column {Text.excerpt column.Name} does not say how it gives the mesh size. Add --resolution h={k} for sizes, N={k} for cells along a side, cells={k} for all cells, or level={k} for levels that each halve h."

let private scaleIn (sheet: Sheet) (dimension: int option) (column: TextColumn) =
    let reach (other: TextColumn) = Array.max (refinement (valuesOf other))
    let outgrows (other: TextColumn) = scaleOf other.Heading = Some Scale.Total && reach other > 1.3 * reach column

    match scaleOf column.Heading with
    | _ when (labelledSides column).IsSome -> Scale.Side
    // Given a dimension, N counts all cells, unless another column does.
    | _ when key column.Heading = "n" && dimension.IsSome && not (List.exists outgrows sheet.Columns) -> Scale.Total
    | Some scale -> scale
    | None -> scaleByNumbers sheet dimension column

let private ask (sheet: Sheet) (cause: string) =
    refuse sheet $"{cause} Choose it with --resolution COLUMN. {listing sheet}"

/// Of sizes and counts along a side, which must refine together, the first.
let private consistent (sheet: Sheet) (columns: TextColumn list) =
    let spacing =
        columns
        |> List.tryFind (fun column -> scaleOf column.Heading = Some Scale.Size && not (isTimeStep column.Heading))

    // Beside h, a count may be of nodes, and N may be of the whole mesh.
    let follows (size: TextColumn) (column: TextColumn) =
        let h, values = valuesOf size, valuesOf column

        agree 1.0 h values
        || scaleOf column.Heading = Some Scale.Side
           && [ -1.0; 1.0 ] |> List.exists (fun more -> agree 1.0 h (Array.map ((+) more) values))
        || key column.Heading = "n" && (agree 2.0 h values || agree 3.0 h values)

    match spacing with
    | _ when columns.Tail |> List.forall (valuesOf >> agree 1.0 (valuesOf columns.Head)) -> columns.Head
    | Some size when List.forall (follows size) columns -> size
    | _ ->
        // A damaged cell is the likelier cause, and the more useful message.
        for column in columns do
            if (labelledSides column).IsNone then numbers sheet column |> ignore

        ask sheet $"the columns {quoted columns} refine at different rates, and only one can be the resolution."

let private withoutHeader (sheet: Sheet) =
    let isReciprocal (counts: TextColumn) (sizes: TextColumn) =
        isWhole counts && agree 1.0 (loosely counts) (loosely sizes)

    match sheet.Columns |> List.skipWhile (fun column -> countsRows column && sheet.Columns.Length > 2) with
    | first :: rest when
        rest.Length = 1
        || not (rest |> List.exists (fun other -> isWhole other || isReciprocal first other))
        ->
        first
    | _ -> ask sheet "no header says which column is the resolution."

let private choose (sheet: Sheet) (dimension: int option) =
    let isNumeric (column: TextColumn) = Array.exists TableCell.isValue column.Cells || (labelledSides column).IsSome

    let named =
        sheet.Columns
        |> List.filter (fun column ->
            (scaleOf column.Heading).IsSome || isSizeOrCount column.Heading && isNumeric column)

    let isCounter (column: TextColumn) = countsRows column && scaleOf column.Heading <> Some Scale.Size
    let counters, candidates = named |> List.filter varies |> List.partition isCounter
    let doubtful, certain = candidates |> List.partition (_.Heading >> isDoubtful)
    let vague, definite = certain |> List.partition (_.Heading >> isSizeOrCount)
    let totals, linear = definite |> List.partition (fun column -> scaleIn sheet dimension column = Scale.Total)
    let labels = sheet.Columns |> List.filter (labelledSides >> Option.isSome)
    let rivals = sheet.Columns |> List.filter (fun column -> couldBeCounts column && not (countsRows column))

    match linear, totals, vague @ labels, doubtful, counters with
    | _ :: _, _, _, _, _ -> consistent sheet linear
    | _, _, first :: _, _, _ when dimension.IsNone || totals.IsEmpty || key first.Heading = "1/h" -> first
    | _, first :: _, _, _, _ -> defaultArg (List.tryFind (_.Heading >> isCells) totals) first
    | _, _, _, _ :: _, _ -> consistent sheet doubtful
    | _, _, _, _, counter :: _ when not rivals.IsEmpty ->
        ask
            sheet
            $"the column {counter.Name} looks like row numbers, and {Text.excerpt rivals.Head.Name} like the resolution."
    | _ ->
        match counters @ (sheet.Columns |> List.filter (_.Heading >> isLevel)) @ named with
        | first :: _ -> first
        | [] when not (hasHeader sheet) -> withoutHeader sheet
        | [] -> ask sheet "no column has the name of a resolution, such as h, dx, dt, N or cells."

let private check (sheet: Sheet) (column: TextColumn) (scale: Scale) (values: float[]) =
    let seen = Collections.Generic.Dictionary<float, int>()

    for row, value in Array.indexed values do
        let text = Text.excerpt column.Cells.[row]

        if not (value > 0.0 && Double.IsFinite value) then
            refuseCell sheet column row $"the resolution must be positive and finite, but is {text}."

        if scale <> Scale.Size && scale <> Scale.Level && value < 1.0 then
            refuseCell
                sheet
                column
                row
                $"{text} is no count. If the column holds sizes, add --resolution h={column.Number}."

        if not (seen.TryAdd(value, sheet.Lines.[row])) then
            refuseCell sheet column row $"the resolution {text} is on line {seen.[value]} too."

let find (sheet: Sheet) (dimension: int option) (given: string option) : Resolution =
    let stated, column =
        match given |> Option.map (fun text -> tryPick sheet text, splitScale text) with
        | Some(Some column, _) -> None, column
        | Some(None, (scale, name)) -> scale, pick sheet "--resolution" name
        | None -> None, choose sheet dimension

    let scale = stated |> Option.defaultWith (fun () -> scaleIn sheet dimension column)
    let values = labelledSides column |> Option.defaultWith (fun () -> numbers sheet column)
    let levels = if scale = Scale.Level then values |> Array.map (fun level -> 2.0 ** level) else values
    check sheet column scale levels

    let describesMesh (other: TextColumn) =
        if isDoubtful other.Heading then
            isWhole other
            || scale <> Scale.Total
               && scaleOf other.Heading <> Some Scale.Side
               && agree 1.0 levels (valuesOf other)
        else
            (scaleOf other.Heading).IsSome || isSizeOrCount other.Heading || isPowerOfSize other.Heading

    { Column = column
      Scale = scale
      Levels = levels
      Sizes =
        match scale, dimension with
        | Scale.Size, _ -> levels
        | Scale.Total, Some dimension -> levels |> Array.map (fun cells -> cells ** (-1.0 / float dimension))
        | Scale.Total, None ->
            BadFile.refuse
                sheet.Path
                $"the column {column.Name} needs --dimension, to turn a number of cells into a mesh size."
        | _ -> Array.map ((/) 1.0) levels
      Others =
        sheet.Columns
        |> List.filter (fun other ->
            other.Number <> column.Number && (describesMesh other || (labelledSides other).IsSome)) }

/// How the sizes were got, as a sentence.
let describe (dimension: int option) (resolution: Resolution) : string =
    let name = Text.excerpt resolution.Column.Name

    match resolution.Scale, dimension with
    | Scale.Total, Some d -> $"The resolution is {name}, taken as a count over the whole mesh: h = count^(-1/{d})."
    | scale, _ ->
        let meaning =
            match scale, labelledSides resolution.Column with
            | Scale.Size, _ -> "a size"
            | Scale.Level, _ -> "levels that each halve h"
            | _, Some sides ->
                $"meshes of {Text.list (Seq.map Text.exact (Seq.truncate 3 sides))}, … cells along a side"
            | _ -> "a count along one axis: h = 1/count"

        $"""The resolution is {name}, taken as {meaning}.{if dimension.IsSome then " So --dimension changes nothing." else ""}"""
