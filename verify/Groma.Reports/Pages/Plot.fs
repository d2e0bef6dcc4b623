/// Plotly.NET figures inside a page. Properties are set by name: compiling the library's typed builders,
/// with their hundreds of optional arguments, would take longer than a small run.
module internal Groma.Reports.Plot

open DynamicObj
open Giraffe.ViewEngine
open Plotly.NET

type Properties = (string * obj) list

let inline (=>) (name: string) (value: 'T) : string * obj = name, nonNull (box value)

let private filled (target: #DynamicObj) (properties: Properties) =
    for name, value in properties do
        target.SetProperty(name, value)

    target

let record (properties: Properties) : DynamicObj = filled (DynamicObj()) properties

let trace (kind: string) (properties: Properties) : Trace = filled (Trace2D kind) properties

/// Plotly reads its labels as a dialect of HTML.
let label (text: string) : string = text.Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;")

let axis (caption: string) (properties: Properties) : DynamicObj =
    record (
        [ "title" => record [ "text" => label caption; "standoff" => 6 ]
          "automargin" => true
          "exponentformat" => "power"
          "gridcolor" => "#e6e9ee"
          "linecolor" => "#566072"
          "showline" => true
          "zerolinecolor" => "#566072" ]
        @ properties
    )

/// A captioned chart with a button that saves it as SVG.
let figure (caption: string) (height: int) (layout: Properties) (traces: Trace list) : XmlNode =
    // Without this, a name could close the script element that holds the data.
    Globals.JSON_CONFIG.StringEscapeHandling <- Newtonsoft.Json.StringEscapeHandling.EscapeHtml

    let defaults =
        [ "height" => height
          "font" => record [ "size" => 11; "color" => "#1c2330" ]
          "margin" => record [ "l" => 10; "r" => 14; "t" => 8; "b" => 10 ] ]

    let chart =
        GenericChart.ofTraceObjects false traces
        |> GenericChart.setLayout (filled (Layout()) (defaults @ layout))

    figure
        [ _class "chart" ]
        [ figcaption
              []
              [ span [] [ str caption ]
                button [ _type "button"; _title "Save this chart as SVG" ] [ str "SVG" ] ]
          div [ _class "plot"; _style $"height:{height}px" ] []
          script [ _type "application/json" ] [ rawText (GenericChart.toFigureJson chart) ] ]
