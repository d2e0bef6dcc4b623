/// Charts in a page.
module internal Groma.Reports.ChartView

open Giraffe.ViewEngine
open Groma.Reports.Chart

let private frame (chart: Chart) =
    match chart.Content with
    | Lines lines -> chart.Title, [ LineCharts.plotOf lines ]
    | Fields fields -> chart.Title, Heatmaps.plotsOf fields

let render (name: string, chart: Chart) : XmlNode =
    Plot.figure (if chart.Content.IsLines then "lines" else "fields") name [ frame chart ] 0

let movie (movie: RunCharts.Movie) : XmlNode = Plot.figure "fields" movie.Name (List.map frame movie.Frames) movie.Shown

/// Charts side by side, or nothing.
let grid (kind: string) (charts: (string * Chart) list) : XmlNode list =
    [ if not charts.IsEmpty then Html.group kind (List.map render charts) ]
