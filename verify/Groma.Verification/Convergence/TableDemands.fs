/// Orders that are demanded of single columns, matched to the columns of a file's tables.
module internal Groma.Verification.TableDemands

open Groma.Formats.TableColumns

/// What one column must show. It is given by its name or number.
type ColumnDemand = { Column: string; Expectation: Expectation }

/// The demands on a table's columns, by their numbers. A name may belong to another table of the file.
let on (sheet: Sheet) (demands: ColumnDemand list) : Map<int, Expectation> =
    let named =
        [ for demand in demands do
              match tryPick sheet demand.Column with
              | Some column -> column, demand.Expectation
              | None -> () ]

    for column, count in List.countBy fst named do
        if count > 1 then
            refuse sheet $"an order is demanded twice of the column {Text.excerpt column.Name}. Name each column once."

    Map [ for column, expectation in named -> column.Number, expectation ]

/// A column that labels the series is in none of them, so a demand on it would be lost.
let refuseOnLabels (sheet: Sheet) (demands: Map<int, Expectation>) (groups: TableGroups.Group list) : unit =
    let labels = groups |> List.collect _.Key |> List.map fst |> Set

    for column in sheet.Columns do
        if demands.ContainsKey column.Number && labels.Contains column.Name then
            refuse sheet $"an order is demanded of {Text.excerpt column.Name}, which tells the series apart."

let refuseUnknown (path: string) (tables: TableText.Found list) (demands: ColumnDemand list) : unit =
    let sheets = lazy (List.map (ofFound path) tables)

    for demand in demands do
        if sheets.Value |> List.forall (fun sheet -> (tryPick sheet demand.Column).IsNone) then
            let columns = sheets.Value |> List.map listing |> List.distinct |> List.truncate 3 |> String.concat " "
            BadFile.refuse path $"an order is demanded of {Text.excerpt demand.Column}, which is no column. {columns}"
