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

/// A printed rate may miss the computed one by this share, besides the rounding of both: 1.95 passes for 2. It is a
/// choice. A wider one would take more columns of errors for rates, and leave them unjudged.
let private rateSlack = 0.03

/// A source that hardly changes gives ratios of 1 and orders of 0, which other columns have by chance. So a pair of
/// levels counts only if it changes by about 10%, or if a column that is named as rates prints an order below 0.2.
let private leastLogRatio, nearZeroRate = 0.1, 0.2

/// Rates may be printed after all the errors, but a search of every pair of 1,000 columns would take minutes. So their source
/// is sought among this many columns to either side.
let private mostColumnsAway = 12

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

    // The p at which C·hᵖ has this ratio of differences, by bisection up to 16. It starts off 0, where the ratio is 0/0.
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

                  if
                      Double.IsFinite(given + log ratio)
                      && (abs (log ratio) > leastLogRatio || isSurelyProposed && given < nearZeroRate)
                  then
                      let expected = abs (rate k ratio)

                      // A source with very few digits would fit any rate, so its rounding counts for a quarter at most.
                      abs (given - expected)
                      <= rateSlack * expected
                         + digits
                         + min (expected / 4.0) (abs (rate k (ratio * (1.0 + noise)) - rate k ratio)) ]

        // Two in three will do, since a program may print another number where it has no rate.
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
            && abs (other.Number - column.Number) <= mostColumnsAway)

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

let private numberedLabel = TableCell.pattern @"^[0-9]{1,2}[ -]?(?![ed][-+]?[0-9])\p{L}"

/// A column of values that went missing is not text, so that it cannot be left out of a verdict.
let isText (column: TextColumn) : bool =
    let isLabel (cell: string) =
        cell |> Seq.exists (fun c -> Char.IsLetter c || Char.IsSymbol c) && not (TableCell.isGap cell)

    // As "2 stages" under the name "method", or on several rows.
    let repeats = lazy (Array.countBy id column.Cells |> Array.forall (fun (_, count) -> count > 1))

    let isNumberedLabel (cell: string) =
        TableNames.isLabel column.Heading && not (TableNames.couldBeDegree column.Heading) && isLabel cell
        || numberedLabel.IsMatch cell && repeats.Value

    let couldBeData (cell: string) =
        TableCell.isValue cell
        || TableCell.reportsFailure cell
        || cell.StartsWith '#'
        || cell.Contains '∞'
        || cell.StartsWith("error", StringComparison.OrdinalIgnoreCase)
        || TableCell.startsLikeNumber cell && (TableCell.meshSide cell).IsNone && not (isNumberedLabel cell)

    Array.exists isLabel column.Cells && not (Array.exists couldBeData column.Cells)

/// Neither falling nor broken, as the timings of small runs are. An error of order 1 would halve at each level.
let private isFlat (values: float[]) = Array.last values >= Array.max values / 2.0

/// A cost grows by this much at the last refinement, where a value that tends to a limit grows ever less. It is a
/// choice: work that doubles passes in spite of overhead, and 0.90, 0.97, 0.99 does not.
let private leastCostGrowth = 1.3

let private whyLeftOut (sheet: Sheet) (resolution: Resolution) (areErrors: bool) (column: TextColumn) =
    let name, values = column.Heading, inOrder resolution (loosely column)
    let isFirst = resolution.Column |> Option.exists (fun own -> column.Number < own.Number)
    let isDegree = TableNames.couldBeDegree name && Seq.forall Char.IsAsciiDigit column.Cells.[0]
    let isFixed = values.[0] > 0.0 && not (varies column)

    // A value may still be growing towards its limit, so among values a cost must have doubled in all.
    let grows =
        values.Length > 1
        && Array.last values >= leastCostGrowth * values.[values.Length - 2]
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
      isRate sheet resolution areErrors column, "a printed rate"
      column.IsEmpty, "empty" ]
    |> List.tryFind fst
    |> Option.map snd

/// Numbers look like orders if all are above the first of these, and within the second as a factor. Both are choices:
/// 1.8, 1.9, 2.0 do, and errors that fall by 4 do not.
let private leastRate, rateSpread = 0.05, 4.0

/// Why a column may have another role, which its numbers neither confirm nor rule out.
let private doubtAbout (sheet: Sheet) (resolution: Resolution) (areErrors: bool) (count: int) (column: TextColumn) =
    let values = inOrder resolution (loosely column)
    let sizes = values |> Array.filter (fun value -> Double.IsFinite value && value <> 0.0) |> Array.map abs
    let doubt (what: string) = Some $"the column {Text.excerpt column.Name} {what}."

    if hasHeader sheet && column.Heading = "" then
        let cell = defaultArg (Array.tryFind ((<>) "") column.Cells) ""
        Some $"column {column.Number} holds {Text.excerpt cell}, but the header gives it no name."
    elif
        areErrors
        && count > 1
        && values.Length > 1
        && column.Cells |> Array.forall (Seq.forall Char.IsAsciiDigit)
        && Array.pairwise values |> Array.forall (fun (a, b) -> a < b)
    then
        doubt "holds whole numbers that grow, and may be a count"
    elif areErrors && TableNames.isCost column.Heading && isFlat values then
        doubt "neither grows like a cost nor falls like an error"
    elif
        TableNames.mentionsRate column.Heading
        && (hasGap column || areErrors && TableNames.isBareRate column.Heading)
        && sizes.Length > 1
        && Array.min sizes > leastRate
        && Array.max sizes < rateSpread * Array.min sizes
    then
        doubt "looks like rates, but they are not those of any other column"
    else
        None

/// The columns to judge, and the others with the reason. One of which an order is demanded is judged in any case.
let assign
    (sheet: Sheet)
    (resolution: Resolution)
    (areErrors: bool)
    (chosen: string list)
    (demanded: TextColumn list)
    : TextColumn list * (TextColumn * string) list =
    let others =
        match resolution.Column with
        | Some column -> List.except [ column ] sheet.Columns
        | None -> sheet.Columns

    let picked = List.map (pick sheet "--columns") chosen
    let named = List.distinct (picked @ demanded)

    let leftOut =
        [ for column in List.except named others do
              match
                  if chosen.IsEmpty then whyLeftOut sheet resolution areErrors column else Some "not in --columns"
              with
              | Some why -> column, why
              | None -> () ]

    // Where nothing else is to be judged, errors that follow a power of h may have been taken for a measure of the mesh.
    let judgingLookalikes () =
        [ for column in others do
              if describesMesh resolution.Sizes column && varies column && not (isWhole column) then
                  yield! judgingOnly [ column ] $"if {Text.excerpt column.Name} is to be judged" ]

    match List.except others named, List.except (List.map fst leftOut) others with
    | own :: _, _ ->
        let naming = if List.contains own picked then "--columns names" else "an order is demanded of"
        refuse sheet $"{naming} {Text.excerpt own.Name}, which is the resolution."
    | _, [] ->
        advise sheet $"there is no column of values beside the resolution. {listing sheet}" (judgingLookalikes ())
    | _, judged when chosen.IsEmpty ->
        let doubts =
            [ for column in List.except demanded judged do
                  match doubtAbout sheet resolution areErrors judged.Length column with
                  | Some doubt -> column, doubt
                  | None -> () ]

        match List.unzip doubts with
        | doubtful, cause :: _ ->
            advise
                sheet
                cause
                [ yield! judgingOnly (List.except doubtful judged) $"to leave out {quoted doubtful}"
                  if doubtful = judged then yield! judgingLookalikes ()
                  // Counts have no order.
                  if not (List.exists isWhole doubtful) then
                      yield! judgingOnly judged $"to judge {quoted doubtful} too" ]
        | _ -> judged, leftOut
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
