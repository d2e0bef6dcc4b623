/// Fields in Plotly. Each panel is a plot of its own, so that a narrow page can wrap them.
module internal Groma.Reports.Heatmaps

open Groma.Reports.Chart
open Groma.Reports.Plot

let private colourScale (palette: Palette) : obj =
    match palette with
    | Palette.Viridis -> "Viridis"
    | Palette.Signed ->
        [ for place, colour in [ 0.0, "#2166ac"; 0.25, "#92c5de"; 0.5, "#f7f7f7"; 0.75, "#f4a582"; 1.0, "#b2182b" ] ->
              [| place :> obj; colour |] ]

/// Red on white, so that it shows on any colour.
let private cross (x: float, y: float) =
    [ for colour, width in [ "#ffffff", 6; red, 3 ] ->
          [ "type" => "scatter"
            "x" => [| x |]
            "y" => [| y |]
            "mode" => "markers"
            "cliponaxis" => false
            "hoverinfo" => "skip"
            "marker"
            => [ "symbol" => "x-thin"; "size" => 14; "line" => [ "color" => colour; "width" => width ] ] ] ]

/// From half a cell before the first node to half a cell after the last.
let private extent (places: float[]) =
    [ if places.Length > 1 then
          let last = places.Length - 1
          "range" => [| 1.5 * places.[0] - 0.5 * places.[1]; 1.5 * places.[last] - 0.5 * places.[last - 1] |] ]

let private panel (fields: Fields) (panel: Panel) =
    let grid, common =
        panel.Grid, [ "showgrid" => false; "zeroline" => false; "constrain" => "domain"; "nticks" => 4 ]

    let heatmap =
        [ "type" => "heatmap"
          "name" => label grid.Name
          "x" => grid.X
          "y" => grid.Y
          "z" => grid.Values
          "colorscale" => colourScale panel.Palette
          "zmin" => fst panel.Range
          "zmax" => snd panel.Range
          "colorbar"
          => [ "orientation" => "h"
               "thickness" => 8
               "outlinewidth" => 0
               "nticks" => 5
               "tickangle" => 0
               "exponentformat" => "power"
               "xpad" => 4
               "ypad" => 2
               "title" => [ "text" => label grid.Name; "side" => "top"; "font" => [ "size" => 13 ] ] ] ]

    [ heatmap
      match panel.Cross with
      | Some place -> yield! cross place
      | None -> () ]
    |> plot
        [ "xaxis" => axis fields.XLabel (common @ extent grid.X)
          "yaxis" => axis fields.YLabel (common @ extent grid.Y)
          "showlegend" => false
          "margin" => [ "l" => 44; "r" => 8; "t" => 60; "b" => 36 ] ]

let plotsOf (fields: Fields) : Properties list = List.map (panel fields) fields.Panels
