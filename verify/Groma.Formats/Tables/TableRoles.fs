/// Which columns are judged. A name only proposes another role; where the numbers do not confirm it, the column is judged.
module internal Groma.Formats.TableRoles

open System
open Groma.Formats.TableColumns
open Groma.Formats.TableMeshes
open Groma.Formats.TableResolution

/// The rows from coarse to fine.
let private ordered (resolution: Resolution) : int[] =
    Array.init resolution.Sizes.Length id |> Array.sortByDescending (Array.get resolution.Sizes)

/// A value for each row, from coarse to fine.
let inOrder (resolution: Resolution) (values: float[]) : float[] = Array.map (Array.get values) (ordered resolution)

/// Rates have one number fewer than their source, so programs leave a gap at an end, or print 0 or NaN there.
let private hasGap (column: TextColumn) =
    [ Array.head; Array.last ]
    |> List.exists (fun pick -> let value = pick (loosely column) in value = 0.0 || not (Double.IsFinite value))

/// Whether most of some rates are the orders or ratios of a source or of its differences, to the digits of both.
let private areRatesOf (resolution: Resolution) (rates: TextColumn) (source: TextColumn) =
    let inOrder = inOrder resolution

    let printed, values, rounding =
        inOrder (loosely rates), inOrder (loosely source), inOrder (TableCell.rounding source.Cells)

    let errors = Array.zip values rounding
    let differences = [| for (a, da), (b, db) in Array.pairwise errors -> a - b, da + db |]
    let steps (levels: float[]) = [| for a, b in Array.pairwise (inOrder levels) -> abs (log (a / b)) |]

    let h, digits = inOrder resolution.Sizes, Array.max (TableCell.rounding rates.Cells)
    let isSurelyProposed = TableNames.couldNameRate rates.Heading && hasGap rates

    // The p at which C·hᵖ has this ratio of differences, by bisection.
    let ofDifferences (k: int) (ratio: float) =
        let isAbove (p: float) =
            k + 2 < h.Length && (h.[k] ** p - h.[k + 1] ** p) / (h.[k + 1] ** p - h.[k + 2] ** p) > ratio

        [ 0..20 ]
        |> List.fold (fun p step -> if isAbove p then p - 8.0 / pown 2.0 step else p + 8.0 / pown 2.0 step) 0.01

    let fits (sizes: (float * float)[]) (shift: int) (rate: int -> float -> float) =
        let hits =
            [ for k, ((a, da), (b, db)) in Seq.indexed (Seq.pairwise sizes) do
                  let ratio, noise, given =
                      abs (a / b), da / abs a + db / abs b, abs (defaultArg (Array.tryItem (k + shift) printed) nan)

                  // A source that hardly changes gives ratios of 1 and orders of 0, which other columns have by chance.
                  if
                      Double.IsFinite(given + log ratio) && (abs (log ratio) > 0.1 || isSurelyProposed && given < 0.2)
                  then
                      let expected = abs (rate k ratio)

                      abs (given - expected)
                      <= 0.03 * expected
                         + digits
                         + min (expected / 4.0) (abs (rate k (ratio * (1.0 + noise)) - rate k ratio)) ]

        not hits.IsEmpty && 3 * (List.filter id hits).Length >= 2 * hits.Length

    [ ofDifferences
      (fun _ ratio -> ratio)
      (fun _ -> Math.Log2)
      for step in [ steps resolution.Sizes; steps resolution.Levels ] do
          (fun k ratio -> log ratio / step.[k]) ]
    |> List.exists (fun rate ->
        [ errors, 1; errors, 0 ]
        @ (if hasGap rates then [ errors.[1..], 2; differences, 2; differences, 1; differences, 0 ] else [])
        |> List.exists (fun (sizes, shift) -> fits sizes shift rate))

let private isRate (sheet: Sheet) (resolution: Resolution) (areErrors: bool) (column: TextColumn) =
    let name, numbers = column.Heading, Array.filter Double.IsFinite (loosely column)

    let sources =
        sheet.Columns
        |> List.filter (fun other ->
            other.Number <> column.Number
            && Some other <> resolution.Column
            && not (
                describesMesh resolution.Sizes other
                || TableNames.mentionsRate other.Heading
                   && TableCell.isGap other.Cells.[0]
                   && not (TableCell.isGap column.Cells.[0])
            )
            && abs (other.Number - column.Number) <= 12)

    let isExported = sources |> List.exists (fun other -> name = $"{other.Heading} order")

    // One pair of levels may match by chance, so that needs a name or a gap to propose it.
    let isProposed =
        TableNames.isBareRate name
        || hasGap column
           && (TableNames.couldNameRate name || name = "" || not (Double.IsNormal (loosely column).[0]))
        || if name = "" || TableNames.mentionsRate name then
               numbers.Length > 2
           else
               areErrors && TableNames.couldNameRate name && not (TableNames.couldBeDegree name)

    isExported && hasGap column
    || (TableNames.isBareRate name || name = "")
       && Array.forall (fun value -> value = 0.0) numbers
       && (name <> "" || numbers.Length = 0)
    || isProposed && List.exists (areRatesOf resolution column) sources

/// A column of values that went missing is not text, so that it cannot be left out of a verdict.
let isText (column: TextColumn) : bool =
    let isLabel (cell: string) =
        cell |> Seq.exists (fun c -> Char.IsLetter c || Char.IsSymbol c) && not (TableCell.isGap cell)

    let couldBeData (cell: string) =
        TableCell.isValue cell
        || TableCell.reportsFailure cell
        || cell.StartsWith '#'
        || cell.Contains '∞'
        || cell.StartsWith("error", StringComparison.OrdinalIgnoreCase)
        || TableCell.startsLikeNumber cell && (TableCell.meshSide cell).IsNone

    Array.exists isLabel column.Cells && not (Array.exists couldBeData column.Cells)

/// Neither falling nor broken, as the timings of small runs are.
let private isFlat (values: float[]) = Array.last values >= Array.max values / 2.0

let private whyLeftOut (sheet: Sheet) (resolution: Resolution) (areErrors: bool) (column: TextColumn) =
    let name, values = column.Heading, inOrder resolution (loosely column)
    let isFirst = resolution.Column |> Option.exists (fun own -> column.Number < own.Number)
    let isDegree = TableNames.couldBeDegree name && Seq.forall Char.IsAsciiDigit column.Cells.[0]
    let isFixed = values.[0] > 0.0 && not (varies column)
    // A value that tends to a limit grows ever less.
    let grows =
        values.Length > 1
        && Array.last values >= 1.3 * values.[values.Length - 2]
        && Array.min values >= 0.0
        && (areErrors || Array.last values >= 2.0 * values.[0])

    [ (isFirst || name = "" || isProposed column) && countsRows column
      || isWhole column && (isFirst && name = "" || TableNames.isCounter name),
      "a counter"
      describesMesh resolution.Sizes column, "describes the mesh"
      isText column, "text"
      (isDegree || TableNames.isSetting name) && isFixed, "a setting"
      TableNames.isCost name
      && (grows || countsRows column || areErrors && (isFixed || column.Unit <> "" && isFlat values)),
      "a time or cost"
      TableNames.isDerived name && Array.exists TableCell.isGap column.Cells, "a summary"
      isRate sheet resolution areErrors column, "a printed rate" ]
    |> List.tryFind fst
    |> Option.map snd

/// Asks about a column that may have another role, which its numbers neither confirm nor rule out.
let private checkJudged (sheet: Sheet) (resolution: Resolution) (areErrors: bool) (count: int) (column: TextColumn) =
    let values = inOrder resolution (loosely column)

    let ask (doubt: string) =
        refuse
            sheet
            $"the column {Text.excerpt column.Name} {doubt}. Name the columns to judge with --columns. {listing sheet}"

    let sizes = values |> Array.filter (fun value -> Double.IsFinite value && value <> 0.0) |> Array.map abs

    if hasHeader sheet && column.Heading = "" then
        let row = Array.findIndex ((<>) "") column.Cells

        BadFile.refuseAt
            sheet.Path
            sheet.Lines.[row]
            $"column {column.Number} holds {Text.excerpt column.Cells.[row]}, but the header on line {sheet.Line} gives it no name. Name it, or choose with --columns."

    if
        areErrors
        && count > 1
        && values.Length > 1
        && column.Cells |> Array.forall (Seq.forall Char.IsAsciiDigit)
        && Array.pairwise values |> Array.forall (fun (a, b) -> a < b)
    then
        ask "holds whole numbers that grow, and may be a count"

    if areErrors && TableNames.isCost column.Heading && isFlat values then
        ask "neither grows like a cost nor falls like an error"

    if
        TableNames.mentionsRate column.Heading
        && (hasGap column || areErrors && TableNames.isBareRate column.Heading)
        && sizes.Length > 1
        && Array.min sizes > 0.05
        && Array.max sizes < 4.0 * Array.min sizes
    then
        ask "looks like rates, but they are not those of any other column"

/// The columns to judge, and the others with the reason. One of which an order is demanded is judged in any case.
let assign
    (sheet: Sheet)
    (resolution: Resolution)
    (areErrors: bool)
    (chosen: string list)
    (demanded: TextColumn list)
    : TextColumn list * (TextColumn * string) list =
    let others = List.except (Option.toList resolution.Column) sheet.Columns
    let picked = List.map (pick sheet "--columns") chosen
    let named = List.distinct (picked @ demanded)

    let leftOut =
        [ for column in List.except named others do
              match
                  if chosen.IsEmpty then whyLeftOut sheet resolution areErrors column else Some "not in --columns"
              with
              | Some why -> column, why
              | None -> () ]

    match List.except others named, List.except (List.map fst leftOut) others with
    | own :: _, _ ->
        let naming = if List.contains own picked then "--columns names" else "an order is demanded of"
        refuse sheet $"{naming} {Text.excerpt own.Name}, which is the resolution."
    | _, [] ->
        refuse
            sheet
            $"there is no column of values beside the resolution. --columns names any that are. {listing sheet}"
    | _, judged when chosen.IsEmpty ->
        List.iter (checkJudged sheet resolution areErrors judged.Length) (List.except demanded judged)
        judged, leftOut
    | _ -> named, leftOut

/// In Groma's exports of a sweep, the coarsest level has no difference, and the next has no order.
let holdsDifferences (sheet: Sheet) (resolution: Resolution) (column: TextColumn) : bool =
    let isOrder (next: TextColumn) =
        next.Number = column.Number + 1
        && (next.Heading = "order" || next.Heading = $"{column.Heading} order")
        && next.Cells.[..1] = [| ""; "" |]

    column.Cells.Length > 2
    && column.Cells.[0] = ""
    && (ordered resolution).[0] = 0
    && List.exists isOrder sheet.Columns
