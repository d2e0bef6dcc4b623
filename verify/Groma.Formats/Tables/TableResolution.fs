/// The mesh size of each row. Names propose columns for it, and the numbers must agree on one.
module internal Groma.Formats.TableResolution

open System
open Groma.Formats.TableAdvice
open Groma.Formats.TableColumns
open Groma.Formats.TableMeshes
open Groma.Formats.TableNames
open Groma.Formats.TableQuestions

/// What the user has said about the resolution.
type Given = { Resolution: string option; Dimension: int option; Ratio: float option }

/// The column is none if the rows are just known to refine by a ratio.
type Resolution =
    { Column: TextColumn option
      Scale: Scale
      Levels: float[]
      Sizes: float[]
      Meaning: string }

/// "N=2" as its scale and its column.
let splitScale (given: string) : Scale option * string =
    let prefixes = [ "h=", Scale.Size; "N=", Scale.Side; "cells=", Scale.Total; "level=", Scale.Level ]

    match
        prefixes
        |> List.tryFind (fun (word, _) -> given.StartsWith(word, StringComparison.OrdinalIgnoreCase))
    with
    | Some(word, scale) -> Some scale, given.Substring word.Length
    | None -> None, given

/// Counts that double are taken for sides if they start at or below this. From 512 on they may be totals, so Groma
/// asks.
let private largestFirstSide = 256.0

/// How a column gives the mesh size, where its name and its numbers leave no doubt.
let private scaleIn (sheet: Sheet) (dimension: int option) (column: TextColumn) =
    let values, d = valuesOf column, float (defaultArg dimension 1)

    let growsBy (factor: float) =
        isWhole column && values = Array.sort values && values.[0] > 1.0 && growByAbout factor values

    let isOutgrown (other: TextColumn) =
        scaleOf other.Heading = Some Scale.Total
        && isProposed other
        && refinesWith dimension (Array.map ((/) 1.0) values) other

    match scaleOf column.Heading with
    | _ when (labelledSides column).IsSome -> Scale.Side
    // Given a dimension, N may count all cells, unless another column does.
    | _ when key column.Heading = "n" && d > 1.0 && not (List.exists isOutgrown sheet.Columns) ->
        if areTotals dimension.Value values then Scale.Total else askScale sheet column
    | Some scale -> scale
    | None when isLevel column.Heading -> askScale sheet column
    | None when
        isLength column.Unit
        || numbers sheet column |> Array.exists (fun value -> not (value >= 1.0 || value = 0.0))
        ->
        Scale.Size
    | None when key column.Heading = "1/h" || dimension.IsNone && growsBy 2.0 && values.[0] <= largestFirstSide ->
        Scale.Side
    | None when dimension.IsSome && growsBy (2.0 ** d) -> Scale.Total
    | None -> askScale sheet column

let private read (sheet: Sheet) (given: Given) (stated: Scale option) (column: TextColumn) =
    let values = labelledSides column |> Option.defaultWith (fun () -> numbers sheet column)

    let scale, ratio =
        stated |> Option.defaultWith (fun () -> scaleIn sheet given.Dimension column), defaultArg given.Ratio 2.0

    let levels = if scale.IsLevel then Array.map (fun level -> ratio ** level) values else values
    let seen = Collections.Generic.Dictionary<float, int>()

    let namedRivals () = List.except [ column ] sheet.Columns |> List.filter isProposed |> oneOf given.Dimension

    for row, level in Array.indexed levels do
        let text, refuse = Text.excerpt column.Cells.[row], refuseCell sheet column row

        if not (level > 0.0 && Double.IsFinite level) then
            // A damaged cell does not speak against the column, so only a name makes another its rival.
            refuse
                $"the resolution must be positive and finite, but is {text}."
                (if Double.IsFinite level then otherResolutions sheet [ column ] else namedRivals ())

        if (scale.IsSide || scale.IsTotal) && level < 1.0 then
            refuse
                $"{text} is no count."
                [ { Flag = Flag.Resolution $"h={column.Number}"; When = "if the column holds sizes" } ]

        if not (seen.TryAdd(level, sheet.Lines.[row])) then
            refuse
                $"the resolution {text} is on line {seen.[level]} too."
                (waysToSeparate sheet column row @ namedRivals ())

    let power, meaning =
        match scale, given.Dimension with
        | Scale.Size, _ -> 1.0, "a size"
        | Scale.Side, _ -> -1.0, "a count along one axis: h = 1/count"
        | Scale.Level, _ -> -1.0, $"levels that each divide h by {Text.exact ratio}"
        | Scale.Total, Some d -> -1.0 / float d, $"a count over the whole mesh: h = count^(-1/{d})"
        | Scale.Total, None -> askDimension sheet column values

    { Column = Some column
      Scale = scale
      Levels = levels
      Sizes = levels |> Array.map (fun level -> if power = -1.0 then 1.0 / level else level ** power)
      Meaning =
        $"""The resolution is {Text.excerpt column.Name}, taken as {meaning}.{if given.Dimension.IsSome && not scale.IsTotal then " So --dimension changes nothing." else ""}""" }

let private ask (sheet: Sheet) (cause: string) = advise sheet $"{cause} {listing sheet}" (otherResolutions sheet [])

/// With no name to go by, the first column, if it refines by a steady or round ratio and has no rival.
let private unnamed (sheet: Sheet) =
    match sheet.Columns |> List.skipWhile (fun column -> countsRows column && sheet.Columns.Length > 2) with
    | first :: (_ :: others as rest) when not (hasHeader sheet) || isLength first.Unit ->
        let values = numbers sheet first
        let isRival (other: TextColumn) = isWhole other || isWhole first && isPower 0.0 values -1.0 (loosely other)

        // People refine by less than 5 or by 10. The ratios may differ by 0.5%, since the sizes are printed rounded.
        let steps = ratios values
        let isAbout (ratio: float) (step: float) = abs (step / ratio - 1.0) <= 0.005
        let isUsual (step: float) = step < 5.0 || abs (step - 10.0) < 0.01

        // Errors fall by a steady ratio too. So the coarsest size must be round, or else the ratio: 0.354, 0.177, 0.0884 will do.
        let isChosen () =
            isRound (Array.max values)
            || List.exists (fun ratio -> isAbout ratio steps.[0]) [ 1.5; 2.0; 3.0; 10.0 ]

        let isSteady =
            Array.forall isUsual steps
            && (values.Length > 2 && isGeometric 0.005 values && isChosen () || Array.forall isRound values)

        if (isWhole first || isSteady) && (others.IsEmpty || not (List.exists isRival rest)) then
            first
        else
            ask sheet "no header says which column is the resolution."
    | _ -> ask sheet "no column has the name of a resolution, such as h, dx, dt, N or cells."

/// Of the proposed columns, the one that all the others follow. Sizes are more exact than counts.
let private agreed (sheet: Sheet) (given: Given) (columns: TextColumn list) =
    let rank (column: TextColumn) =
        match scaleOf column.Heading with
        | Some Scale.Total -> if isCells column.Heading then 3 else 4
        | None ->
            if given.Dimension.IsNone || key column.Heading = "1/h" || (labelledSides column).IsSome then
                2
            else
                5
        | _ when
            key column.Heading = "n" && given.Dimension.IsSome
            || isTimeStep column.Heading && given.Dimension.IsSome
            ->
            1
        | _ -> 0

    // Among equals the first, unless they count differently.
    let isExact =
        columns
        |> List.filter (rank >> (=) 0)
        |> fun linear ->
            linear
            |> List.forall (fun other ->
                [ 1.0; -1.0 ]
                |> List.exists (fun power -> isPower 0.0 (valuesOf linear.Head) power (valuesOf other)))

    let best =
        columns
        |> List.minBy (fun column ->
            rank column, not (isExact || scaleOf column.Heading = Some Scale.Size && not (isTimeStep column.Heading)))

    let found = read sheet given None best

    // A time step that falls by 4 may go with a mesh that is refined by 2. So a ratio clearly above 2 leaves it open.
    let isOpen (other: TextColumn) =
        isTimeStep best.Heading
        && given.Dimension.IsNone
        && scaleOf other.Heading = Some Scale.Total
        && Array.exists (fun r -> r > 2.5) (ratios found.Sizes)

    // Counts of the whole mesh need only grow with the cells, as unknowns do.
    let agrees (other: TextColumn) =
        refinesWith given.Dimension found.Sizes other
        || (found.Scale.IsTotal || (scaleOf other.Heading).IsNone)
           && isWhole other
           && describesMesh found.Sizes other

    for other in columns do
        if other.Number <> best.Number && (isOpen other || not (agrees other)) then
            // A damaged cell is the likelier cause, and the more useful message.
            if (labelledSides other).IsNone then numbers sheet other |> ignore

            advise
                sheet
                $"the columns {quoted [ best; other ]} refine at different rates, and only one can be the resolution."
                (oneOf given.Dimension columns)

    found

let find (sheet: Sheet) (given: Given) : Resolution =
    let proposed, levels = List.filter isProposed sheet.Columns, sheet.Columns |> List.filter (_.Heading >> isLevel)
    let isCounter (column: TextColumn) = countsRows column && scaleOf column.Heading <> Some Scale.Size
    let counters, candidates = proposed |> List.filter varies |> List.partition isCounter

    let doubtful, certain =
        candidates
        |> List.partition (fun column -> isDoubtful column.Heading && (labelledSides column).IsNone)

    let rivals =
        sheet.Columns
        |> List.filter (fun column ->
            isWhole column
            && varies column
            && loosely column = Array.sort (loosely column)
            && not (countsRows column))

    match
        given.Resolution |> Option.map (fun text -> tryPick sheet text, splitScale text),
        given.Ratio,
        counters @ levels @ proposed
    with
    | Some(Some column, _), _, _ -> read sheet given (given.Ratio |> Option.map (fun _ -> Scale.Level)) column
    | Some(None, (scale, name)), _, _ -> read sheet given scale (pick sheet "--resolution" name)
    | None, Some _, _ when List.exists isWhole certain ->
        refuse sheet $"--ratio is for tables with no resolution, but this one has {quoted certain}. Leave it out."
    | None, Some _, _ when not levels.IsEmpty -> read sheet given (Some Scale.Level) levels.Head
    | None, Some ratio, _ ->
        let counts = Array.init sheet.Lines.Length (pown ratio)

        { Column = None
          Scale = Scale.Side
          Levels = counts
          Sizes = Array.map ((/) 1.0) counts
          Meaning = $"Each row is taken to be {Text.exact ratio} times as fine as the one before." }
    | _ when not candidates.IsEmpty -> agreed sheet given (if certain.IsEmpty then doubtful else certain)
    | _ when not (counters.IsEmpty || rivals.IsEmpty) ->
        advise
            sheet
            $"the column {counters.Head.Name} looks like row numbers, and {Text.excerpt rivals.Head.Name} like the resolution."
            (List.map asResolution [ rivals.Head; counters.Head ])
    | _, _, first :: _ -> read sheet given None first
    | _ -> read sheet given None (unnamed sheet)
