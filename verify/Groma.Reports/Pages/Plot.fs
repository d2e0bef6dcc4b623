/// Plotly figures inside a page. Their JSON is written directly: compiling Plotly.NET's builders and its serialiser
/// would take longer than a small run.
module internal Groma.Reports.Plot

open System
open System.Text.Json
open Giraffe.ViewEngine

type Properties = (string * obj) list

let inline (=>) (name: string) (value: 'T) : string * obj = name, nonNull (box value)

let private writeNumber (json: Utf8JsonWriter) (value: float) =
    if Double.IsFinite value then json.WriteNumberValue value else json.WriteNullValue()

let rec private write (json: Utf8JsonWriter) (value: obj | null) =
    match value with
    | :? string as text -> json.WriteStringValue text
    | :? bool as flag -> json.WriteBooleanValue flag
    | :? int as number -> json.WriteNumberValue number
    | :? float as number -> writeNumber json number
    | :? (float[]) as numbers ->
        json.WriteStartArray()

        for number in numbers do
            writeNumber json number

        json.WriteEndArray()
    | :? Properties as properties ->
        json.WriteStartObject()

        for name, inner in properties do
            json.WritePropertyName name
            write json inner

        json.WriteEndObject()
    | :? Collections.IEnumerable as items ->
        json.WriteStartArray()

        for item in items do
            write json item

        json.WriteEndArray()
    | _ -> invalidArg (nameof value) "A chart holds a value that has no JSON."

/// The writer escapes "<", so that no name can close the script element that holds the data.
let private asJson (properties: Properties) =
    let buffer = Buffers.ArrayBufferWriter<byte>()
    using (new Utf8JsonWriter(buffer)) (fun json -> write json properties)
    Text.Encoding.UTF8.GetString buffer.WrittenSpan

/// Plotly reads its labels as a dialect of HTML.
let label (text: string) : string = text.Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;")

let red, grey = "#b3261e", "#566072"

let axis (caption: string) (properties: Properties) : Properties =
    [ "title" => [ "text" => label caption; "standoff" => 6 ]
      "automargin" => true
      "exponentformat" => "power"
      "gridcolor" => "#e6e9ee"
      "linecolor" => grey
      "showline" => true
      "zerolinecolor" => "#aab1bd" ]
    @ properties

/// Traces and their layout.
let plot (layout: Properties) (traces: Properties list) : Properties =
    let defaults =
        [ "font" => [ "size" => 11; "color" => "#1c2330" ]
          "margin" => [ "l" => 10; "r" => 14; "t" => 8; "b" => 10 ] ]

    [ "data" => traces; "layout" => (List.distinctBy fst (layout @ defaults)) ]

/// A captioned row of plots, with a button that saves them as SVG. More than one frame gives it a slider.
/// If it has a file in figures/, it is given that file's name and LaTeX.
let figure
    (kind: string)
    (latex: (string * string) option)
    (frames: (string * Properties list) list)
    (shown: int)
    : XmlNode =
    let caption, plots = frames.[shown]
    let data = [ "frames" => [ for caption, plots in frames -> [ "caption" => caption; "plots" => plots ] ] ]

    figure
        [ _class $"chart {kind}"; attr "data-name" (defaultArg (Option.map fst latex) "") ]
        [ figcaption
              []
              [ span [] [ str caption ]
                if frames.Length > 1 then
                    button [ _type "button"; _class "play"; _title "Play through time" ] [ str "Play" ]

                    input
                        [ _type "range"
                          _min "0"
                          _max (string (frames.Length - 1))
                          _value (string shown)
                          attr "aria-label" "Time"
                          _title "Move through time" ]
                button [ _type "button"; _class "save"; _title "Save this chart as SVG" ] [ str "SVG" ]
                match latex with
                | Some(name, text) -> Html.download "LaTeX" $"{name}.tex" text
                | None -> () ]
          div [ _class "plots" ] [ for _ in plots -> div [ _class "plot" ] [] ]
          script [ _type "application/json" ] [ rawText (asJson data) ] ]
