/// Charts in a page.
module internal Groma.Reports.ChartView

open Giraffe.ViewEngine
open Groma.Reports.Chart

let private frame (chart: Chart) =
    match chart.Content with
    | Lines lines -> chart.Title, [ LineCharts.plotOf lines ]
    | Fields fields -> chart.Title, Heatmaps.plotsOf fields

/// A chart with no name has no file.
let private latex (name: string) (chart: Chart) = if name = "" then None else Some(name, Figures.latex chart)

let render (name: string, chart: Chart) : XmlNode =
    Plot.figure (if chart.Content.IsLines then "lines" else "fields") (latex name chart) [ frame chart ] 0

let movie (movie: RunCharts.Movie) : XmlNode =
    Plot.figure "fields" (latex movie.Name movie.Frames.[movie.Shown]) (List.map frame movie.Frames) movie.Shown

/// Charts side by side, or nothing.
let grid (kind: string) (charts: (string * Chart) list) : XmlNode list =
    [ if not charts.IsEmpty then Html.group kind (List.map render charts) ]
