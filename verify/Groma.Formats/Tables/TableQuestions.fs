/// What to ask, and which flags to try, where a table's resolution is unclear.
module internal Groma.Formats.TableQuestions

open System
open Groma.Formats.TableAdvice
open Groma.Formats.TableColumns
open Groma.Formats.TableMeshes
open Groma.Formats.TableNames

/// Offers the scales that the numbers allow. Those that go up in ones are levels.
let askScale (sheet: Sheet) (column: TextColumn) : Scale =
    let values = Array.sort (loosely column)
    let goesUpInOnes = isWhole column && values |> Array.pairwise |> Array.forall (fun (a, b) -> b - a = 1.0)

    let scaled (scale: string) (meaning: string) =
        { Flag = Flag.Resolution $"{scale}={column.Number}"
          When = $"if {Text.excerpt column.Name} {meaning}" }

    advise
        sheet
        $"the column {Text.excerpt column.Name} does not say how it gives the mesh size."
        [ if goesUpInOnes || isLevel column.Heading then
              scaled "level" "holds levels that each halve h"
          if not goesUpInOnes || values.Length < 3 && not (isLevel column.Heading) then
              scaled "h" "holds sizes"
              scaled "N" "counts the cells along a side"
              scaled "cells" "counts all cells" ]

let asResolution (column: TextColumn) : Advice =
    { Flag = Flag.Resolution(spelled [ column ])
      When = $"if {Text.excerpt column.Name} is the resolution" }

/// The advice to take one of some columns. A count of the whole mesh gives way to a size or a side that it follows,
/// which is more exact.
let oneOf (dimension: int option) (columns: TextColumn list) : Advice list =
    let follows (count: TextColumn) (other: TextColumn) =
        match scaleOf count.Heading, scaleOf other.Heading with
        | _ when isTimeStep other.Heading || isDoubtful other.Heading -> false
        | Some Scale.Total, Some Scale.Size -> refinesWith dimension (valuesOf other) count
        | Some Scale.Total, Some Scale.Side -> refinesWith dimension (Array.map ((/) 1.0) (valuesOf other)) count
        | _ -> false

    [ for column in columns do
          if not (List.exists (follows column) columns) then asResolution column ]

/// How else the rows may get a resolution. There is no way if their labels are those of variables.
let otherResolutions (sheet: Sheet) (ruledOut: TextColumn list) : Advice list =
    let namesVariables (column: TextColumn) =
        column.Number = 1
        && Array.distinct column.Cells = column.Cells
        && column.Cells |> Array.forall (fun cell -> not (TableCell.isValue cell || couldLabelMesh cell))

    // Errors often fall by a steady ratio to within 1%, but seldom to within 0.1%, as sizes with four digits do.
    let couldRefine (column: TextColumn) =
        let values = loosely column

        not (mentionsError column.Heading || mentionsRate column.Heading)
        && Array.forall Double.IsFinite values
        && (values = Array.sort values || values = Array.sortDescending values)
        && varies column
        && (isWhole column || Array.forall isRound values || values.Length > 2 && isGeometric 0.001 values)

    // Errors may be round numbers too, so after the first such column only whole numbers are offered.
    let columns =
        match List.except ruledOut sheet.Columns |> List.filter couldRefine with
        | first :: others -> first :: List.truncate 1 (List.filter isWhole others)
        | [] -> []

    [ if not (List.exists namesVariables sheet.Columns) then
          yield! oneOf None columns
          if ruledOut.IsEmpty && not (List.exists isWhole columns) then byRatio ]

/// For a resolution that comes again in some row: by a column whose cells repeat too, or else where the levels start again.
let waysToSeparate (sheet: Sheet) (resolution: TextColumn) (row: int) : Advice list =
    let couldLabel (column: TextColumn) =
        varies column
        && not (isProposed column || couldNameRate column.Heading && not (isWhole column))
        && 2 * (Array.distinct column.Cells).Length <= column.Cells.Length

    match List.except [ resolution ] sheet.Columns |> List.filter couldLabel with
    | [] when resolution.Cells.[row] = resolution.Cells.[0] ->
        [ { Flag = Flag.Lines { First = sheet.Line; Last = Some sheet.Lines.[row - 1] }
            When = "to read only the first series" } ]
    | labels -> [ for column in labels -> bySeries [ column ] ]

let askDimension (sheet: Sheet) (column: TextColumn) (counts: float[]) : 'T =
    // Halving h gives 4 times the cells in a plane, and 8 times in space.
    let likely = if ratios counts |> Array.forall (fun ratio -> ratio > 6.0) then 3 else 2

    TableAdvice.refuse
        sheet.Path
        $"the column {Text.excerpt column.Name} counts the whole mesh, which gives a mesh size only with the dimension."
        [ { Flag = Flag.Dimension likely
            When = $"if the mesh has {likely} dimensions (or else give their number)" } ]
