/// A convergence table as rows of text, the same for every format.
module internal Groma.Reports.Cells

open System
open Groma.Verification

let along (table: Judged.Table) : Judged.Axis list = defaultArg table.Along []

let header (table: Judged.Table) : string list =
    table.Parameter :: List.map (fun (axis: Judged.Axis) -> axis.Name) (along table)
    @ (table.Columns |> List.collect (fun column -> [ column.Name; "order" ]))

/// Orders end at the finest level above round-off, so they are aligned from there.
let private orderAt (column: Judged.Column) (level: int) =
    let orders = column.Estimate.Orders
    let index = level - (column.Values.Length - column.Estimate.LeftOut - orders.Length)

    if index >= 0 && index < orders.Length && Double.IsFinite orders.[index] then
        Some orders.[index]
    else
        None

/// The coarsest level has no difference; any other missing value is not finite, and says so.
let private valueAt (format: float -> string) (column: Judged.Column) (level: int) =
    let holdsDifferences =
        match column.Facts.Measure with
        | Some measure -> measure.IsDifferences
        | None ->
            Double.IsNaN column.Values.[0]
            && (column.Estimate.TooFewLevels || not column.Estimate.Behaviour.IsInvalid)

    if level = 0 && holdsDifferences then "" else format column.Values.[level]

let rows (value: Judged.Column -> float -> string) (order: float -> string) (table: Judged.Table) : string list list =
    [ for level, size in Array.indexed table.Levels ->
          Text.digits 10 size :: [ for axis in along table -> Text.digits 10 axis.Values.[level] ]
          @ (table.Columns
             |> List.collect (fun column ->
                 [ valueAt (value column) column level
                   orderAt column level |> Option.map order |> Option.defaultValue "" ])) ]

/// At least so many digits, and enough to show two of the smallest difference between levels that is not round-off.
let private digitsFor (least: int) (column: Judged.Column) =
    let needed =
        [ for a, b in Array.pairwise column.Values do
              if abs (a - b) > column.Floor && Double.IsFinite(a - b) then
                  2 + int (floor (log10 (max (abs a) (abs b))) - floor (log10 (abs (a - b)))) ]

    min 17 (List.max (least :: needed))

let rounded (least: int) (table: Judged.Table) : string list list =
    rows (digitsFor least >> Text.scientific) Text.order table

/// A number that sums up a whole column, where the column has it.
[<NoEquality; NoComparison>]
type Summary =
    { Label: string
      Of: Judged.Column -> float option
      Rounded: Judged.Column -> float -> string
      IsOrder: bool }

let private percent (_: Judged.Column) (fraction: float) = $"{Text.digits 4 (100.0 * fraction)}%%"

let uncertainty: Summary =
    { Label = "uncertainty"
      Of = _.Facts.Uncertainty
      Rounded = (fun _ -> Text.scientific 3)
      IsOrder = false }

/// Those that some column of the table has.
let summaries (table: Judged.Table) : Summary list =
    let apparent (pick: Judged.Apparent -> float) (column: Judged.Column) = Option.map pick column.Facts.Apparent

    [ { Label = "extrapolated"
        Of = _.Estimate.Extrapolated
        Rounded = digitsFor 7 >> Text.scientific
        IsOrder = false }
      { Label = "GCI"; Of = _.Estimate.Gci; Rounded = percent; IsOrder = false }
      { Label = "apparent order"
        Of = apparent _.Order
        Rounded = (fun _ -> Text.order)
        IsOrder = true }
      { Label = "apparent GCI"; Of = apparent _.Gci; Rounded = percent; IsOrder = false }
      uncertainty ]
    |> List.filter (fun summary -> List.exists (summary.Of >> Option.isSome) table.Columns)

/// The summaries as labelled rows, to go under the rounded ones.
let foot (table: Judged.Table) : string list list =
    let cells (summary: Summary) (column: Judged.Column) =
        let text = summary.Of column |> Option.map (summary.Rounded column) |> Option.defaultValue ""
        if summary.IsOrder then [ ""; text ] else [ text; "" ]

    [ for summary in summaries table ->
          summary.Label :: [ for _ in along table -> "" ] @ List.collect (cells summary) table.Columns ]

/// What the estimator adds to the order, as a phrase.
let extras (column: Judged.Column) : string =
    let estimate = column.Estimate

    [ match estimate.FittedOrder, estimate.Confidence with
      | Some fitted, Some halfWidth -> $"least squares {Text.order fitted} ± {Text.digits 2 halfWidth} (95%%)"
      | _ -> ()
      match estimate.Extrapolated with
      | Some value -> $"extrapolated {Text.digits (digitsFor 7 column) value}"
      | None -> ()
      match estimate.Gci with
      | Some gci -> $"GCI {percent column gci}"
      | None -> ()
      match column.Facts.Uncertainty with
      | Some bar -> $"uncertainty ± {Text.digits 3 bar}"
      | None -> () ]
    |> Text.list

/// Each column that does not pass, with what to do about it.
let remedies (table: Judged.Table) : (Judged.Column * string) list =
    [ for column in table.Columns do
          match column.Facts.Remedy with
          | Some remedy -> column, Text.oneLine (RemedyWords.ofRemedy remedy)
          | None -> () ]
