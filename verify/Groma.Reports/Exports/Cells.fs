/// A convergence table as rows of text, the same for every format.
module internal Groma.Reports.Cells

open System
open Groma.Verification

let header (table: Judged.Table) : string list =
    table.Parameter :: (table.Columns |> List.collect (fun column -> [ column.Name; "order" ]))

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
    if level = 0 && Double.IsNaN column.Values.[0] && column.Estimate.Behaviour <> Behaviour.Invalid then
        ""
    else
        format column.Values.[level]

let rows (value: float -> string) (order: float -> string) (table: Judged.Table) : string list list =
    [ for level, size in Array.indexed table.Levels ->
          Text.digits 10 size
          :: (table.Columns
              |> List.collect (fun column ->
                  [ valueAt value column level; orderAt column level |> Option.map order |> Option.defaultValue "" ])) ]

let rounded (table: Judged.Table) : string list list = rows (Text.scientific 5) Text.order table

/// A number that sums up a whole column, where the column has it.
[<NoEquality; NoComparison>]
type Summary =
    { Label: string
      Of: Judged.Column -> float option
      Rounded: float -> string
      IsOrder: bool }

let private percent (fraction: float) = $"{Text.digits 4 (100.0 * fraction)}%%"

/// Those that some column of the table has.
let summaries (table: Judged.Table) : Summary list =
    let apparent (pick: Judged.Apparent -> float) (column: Judged.Column) = Option.map pick column.Facts.Apparent

    [ { Label = "extrapolated"
        Of = _.Estimate.Extrapolated
        Rounded = Text.scientific 7
        IsOrder = false }
      { Label = "GCI"; Of = _.Estimate.Gci; Rounded = percent; IsOrder = false }
      { Label = "apparent order"; Of = apparent _.Order; Rounded = Text.order; IsOrder = true }
      { Label = "apparent GCI"; Of = apparent _.Gci; Rounded = percent; IsOrder = false } ]
    |> List.filter (fun summary -> List.exists (summary.Of >> Option.isSome) table.Columns)

/// The summaries as labelled rows, to go under the rounded ones.
let foot (table: Judged.Table) : string list list =
    let cells (summary: Summary) (column: Judged.Column) =
        let text = summary.Of column |> Option.map summary.Rounded |> Option.defaultValue ""
        if summary.IsOrder then [ ""; text ] else [ text; "" ]

    [ for summary in summaries table -> summary.Label :: List.collect (cells summary) table.Columns ]

/// What the estimator adds to the order, as a phrase.
let extras (estimate: Estimate) : string =
    [ match estimate.FittedOrder, estimate.Confidence with
      | Some fitted, Some halfWidth -> $"least squares {Text.order fitted} ± {Text.digits 2 halfWidth} (95%%)"
      | _ -> ()
      for value in Option.toList estimate.Extrapolated do
          $"extrapolated {Text.digits 7 value}"
      for gci in Option.toList estimate.Gci do
          $"GCI {percent gci}" ]
    |> Text.list
