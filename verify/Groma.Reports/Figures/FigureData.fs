/// A chart's numbers as CSV with every digit: a row for each point, under the same header whatever the chart.
module internal Groma.Reports.FigureData

open System
open System.Globalization
open System.Text
open Groma.Verification
open Groma.Reports.Chart

/// pandas and MATLAB both read NaN, Inf and -Inf.
let private number (value: float) =
    if Double.IsPositiveInfinity value then "Inf"
    elif Double.IsNegativeInfinity value then "-Inf"
    else value.ToString("R", CultureInfo.InvariantCulture)

/// Rows are grouped by name, so equal names are made to differ.
let private cellsOf (names: string list) =
    [ for name in names |> List.map (Text.oneLine >> Tables.inert) |> Text.numbered (fun name -> name, "") ->
          "\"" + name.Replace("\"", "\"\"") + "\"," ]

let csv (chart: Chart) : string =
    let out = StringBuilder()

    match chart.Content with
    | Lines lines ->
        out.Append "curve,x,y\n" |> ignore
        let curves = List.map snd lines.Curves

        for name, curve in List.zip (cellsOf (curves |> List.map _.Name)) curves do
            for k in 0 .. min curve.X.Length curve.Y.Length - 1 do
                out.Append(name).Append(number curve.X.[k]).Append(',').Append(number curve.Y.[k]).Append '\n'
                |> ignore
    | Fields fields ->
        out.Append "panel,x,y,value\n" |> ignore
        let grids = fields.Panels |> List.map _.Grid

        for name, grid in List.zip (cellsOf (grids |> List.map _.Name)) grids do
            let starts = grid.X |> Array.map (fun x -> name + number x + ",")

            for j in 0 .. grid.Y.Length - 1 do
                let y = number grid.Y.[j] + ","

                for i in 0 .. grid.X.Length - 1 do
                    out.Append(starts.[i]).Append(y).Append(number (Raster.valueAt grid i j)).Append '\n' |> ignore

    out.ToString()
