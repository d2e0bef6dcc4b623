/// Curves in Plotly. Each has its own dash and marker as well as its own colour.
module internal Groma.Reports.LineCharts

open System
open Giraffe.ViewEngine
open Groma.Verification
open Groma.Reports.Chart
open Groma.Reports.Plot

let private styles =
    List.zip3
        colours
        [ "solid"; "dash"; "dashdot"; "longdash"; "longdashdot"; "dot" ]
        [ "circle"; "square"; "diamond"; "triangle-up"; "cross"; "triangle-down" ]

/// A value as Plotly is to plot it.
let private plotted (along: Axis) (value: float) =
    match along.Scale with
    | Scale.Compressed unit -> Math.Asinh(value / unit)
    | _ -> value

/// Ranges and annotations are given in an axis's own units.
let private placed (along: Axis) (value: float) = if along.Scale.IsLogarithmic then log10 value else plotted along value

/// Without this Plotly labels the digits 2 to 9 of a short axis. A long one gets every few decades.
let private decades (along: Axis) (values: float seq) =
    let exponents =
        [ for value in values do
              if value > 0.0 && Double.IsFinite value then log10 value ]

    let span = if exponents.IsEmpty then 0.0 else List.max exponents - List.min exponents

    [ "dtick" => 1 + int (span / 7.0)
      "tick0" => 0
      "minexponent" => 1
      if span < 5.0 && along.Ticks.IsEmpty then
          "minor" => [ "dtick" => "D1"; "showgrid" => true; "gridcolor" => "#f3f5f8" ] ]

let private axisFor (along: Axis) (values: float seq) =
    axis
        along.Label
        [ if along.Scale.IsLogarithmic then "type" => "log"
          match along.Range with
          | Some(low, high) -> "range" => [| placed along low; placed along high |]
          | None -> ()
          if not along.Ticks.IsEmpty then
              "tickvals" => [| for place, _ in along.Ticks -> plotted along place |]
              "ticktext" => [ for _, text in along.Ticks -> label text ]
          elif along.Scale.IsLogarithmic then
              yield! decades along values ]

let private trace (chart: Lines) (index: int) (role: Role, series: Series) =
    let colour, dash, symbol = styles.[index % styles.Length]

    [ "type" => "scatter"
      "name" => label series.Name
      "x" => Array.map (plotted chart.X) series.X
      "y" => Array.map (plotted chart.Y) series.Y
      "mode" => (if role.IsMeasured && series.X.Length <= mostMarkers then "lines+markers" else "lines")
      match role with
      | Role.Guide -> "line" => [ "color" => grey; "dash" => "dot"; "width" => 1.2 ]
      | Role.ErrorBars -> "line" => [ "color" => "#444b55"; "width" => 1.4 ]
      | Role.Measured ->
          "line" => [ "color" => $"#{colour}"; "dash" => dash; "width" => 1.8 ]
          "marker" => [ "symbol" => symbol; "size" => 6 ] ]

let private upright (kind: string) (first: float) (last: float) =
    [ "type" => kind; "x0" => first; "x1" => last; "yref" => "paper"; "y0" => 0; "y1" => 1 ]

let private flag (chart: Lines) (index: int) (flag: Flag) =
    let xs =
        [ yield! chart.Curves |> Seq.collect (snd >> _.X)
          match chart.Shaded with
          | Some(_, last) -> last
          | None -> () ]

    let isLate = 2.0 * placed chart.X flag.At > placed chart.X (Seq.min xs) + placed chart.X (Seq.max xs)

    [ "x" => placed chart.X flag.At
      "xanchor" => (if isLate then "right" else "left")
      "y" => 0.6 - 0.12 * float (index % 5)
      "yref" => "paper"
      "text" => label $"✗ {flag.Text}"
      "showarrow" => false
      "font" => [ "color" => red ]
      "bgcolor" => "rgba(255,255,255,0.8)" ]

let plotOf (chart: Lines) : Properties =
    let series = List.map snd chart.Curves

    let shapes =
        [ match chart.Shaded with
          | None -> ()
          | Some(first, last) ->
              upright "rect" first last @ [ "fillcolor" => "rgba(179,38,30,0.08)"; "line" => [ "width" => 0 ] ]
          for flag in chart.Flags do
              upright "line" flag.At flag.At @ [ "line" => [ "color" => red; "dash" => "dot"; "width" => 1 ] ] ]

    List.mapi (trace chart) chart.Curves
    |> plot
        [ "xaxis" => axisFor chart.X (series |> Seq.collect _.X)
          "yaxis" => axisFor chart.Y (series |> Seq.collect _.Y)
          "showlegend" => (series.Length > 1)
          "legend" => [ "orientation" => "h"; "x" => 0; "y" => 1; "yanchor" => "bottom" ]
          // On a compressed axis the numbers under the pointer would not be the data's.
          if chart.Y.Scale.IsCompressed then "hovermode" => false
          "shapes" => shapes
          "annotations" => List.mapi (flag chart) chart.Flags ]

/// A quantity by run number. The axis spans at least 2% of the value, so that round-off does not look like change.
let trend (line: Series) : XmlNode =
    let finite = line.Y |> Array.filter Double.IsFinite
    let low, high = if finite.Length = 0 then 0.0, 1.0 else Array.min finite, Array.max finite
    let pad = max (0.1 * (high - low)) (0.01 * abs high)
    let runs = [ for k in 0 .. 1 + line.X.Length / 6 .. line.X.Length - 1 -> line.X.[k], Text.number line.X.[k] ]
    let y = { linear "" with Range = if pad > 0.0 then Some(low - pad, high + pad) else None }
    figure "small" None [ line.Name, [ plotOf (Axes.plotting { linear "run" with Ticks = runs } y [ line ]) ] ] 0
