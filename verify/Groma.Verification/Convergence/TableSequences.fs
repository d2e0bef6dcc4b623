/// A column of a user's table as the sequence that the estimator takes.
module internal Groma.Verification.TableSequences

open System
open Groma.Formats.TableColumns

/// The rows of one series, and its row of exact values if it has one.
type Series =
    { Sheet: Sheet
      Exact: Sheet
      Resolution: TableResolution.Resolution
      AreErrors: bool
      Floor: float option }

/// The default round-off of values, as a share of the finest, and of errors: 1.4e-14 and 5.7e-14. A table does not say how many
/// operations made it, so these are choices. Lower ones take noise for an order, and higher ones drop good levels.
let private valueRoundOff, errorRoundOff = 64.0 * Floats.epsilon, 256.0 * Floats.epsilon

/// Errors that are all below this, 3.5e-18, are too small to be the round-off of a quantity of size 1.
let private smallUnits = Floats.epsilon / 64.0

/// Round-off does not fall at a steady order: here, two orders within this share of each other, such as 2.0 and 1.9.
let private steadyShare = 0.1

/// A table does not say how large its solution is, so errors are taken as those of a quantity of size 1.
/// Errors that fall at a steady rate, or are all far below any round-off of 1, are in small units instead.
let private floorOfErrors (h: float[]) (errors: float[]) =
    match Array.rev (Estimator.ofErrors 0.0 (List.ofSeq (Seq.zip h errors))).Orders |> Array.truncate 2 with
    | [| finest; before |] when abs (finest - before) < steadyShare * before -> 0.0
    | _ -> if Floats.maxAbs errors < smallUnits then 0.0 else errorRoundOff

/// What the column is taken as, and its sequence. The advice is for a cell that holds no number.
let ofColumn (series: Series) (advice: unit -> TableAdvice.Advice list) (column: TextColumn) : string * Sequence =
    let inOrder = TableRoles.inOrder series.Resolution
    let h = inOrder series.Resolution.Sizes

    let reference =
        series.Exact.Columns
        |> List.find (fun other -> other.Number = column.Number)
        |> _.Cells
        |> Array.filter TableCell.isValue

    let taken, measure, missing =
        if TableRoles.holdsDifferences series.Sheet series.Resolution column then
            "differences between levels", Measure.Differences, 1
        elif series.AreErrors then
            "errors", Measure.Errors, 0
        elif reference.Length > 0 then
            $"values, whose errors against line {series.Exact.Lines.[0]} are judged", Measure.Errors, 0
        else
            "values", Measure.Values, 0

    let given =
        Array.init h.Length (fun row -> if row < missing then nan else numberAt series.Sheet advice column row)
        |> inOrder
        |> Array.skip missing

    let limit = if series.AreErrors then None else Array.tryHead reference |> Option.bind TableCell.number

    let numbers, roundingOfLimit =
        match limit with
        | Some exact ->
            given |> Array.map (fun value -> abs (value - exact)),
            (TableCell.rounding (Array.append reference column.Cells)).[0]
        | None -> given, 0.0

    let size = if measure.IsValues || limit.IsSome then abs (Array.last given) else nan

    let floor =
        if Double.IsFinite size then valueRoundOff * size
        elif measure.IsValues then 0.0
        else floorOfErrors h.[missing..] numbers

    let rounding = inOrder (TableCell.rounding column.Cells) |> Array.map ((+) roundingOfLimit)

    taken,
    { Sequence.Of(measure, h, defaultArg series.Floor floor, numbers) with
        Rounding = rounding.[missing..] }
