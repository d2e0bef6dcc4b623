/// The parts that all pages share.
module internal Groma.Reports.Html

open System.IO
open System.Reflection
open Giraffe.ViewEngine
open Groma.Verification

/// By this a page is known to be Groma's, and so may be replaced.
let marker = "<meta name=\"generator\" content=\"Groma\">"

let private resource (assembly: Assembly) (name: string) =
    use reader = new StreamReader(nonNull (assembly.GetManifestResourceStream name))
    reader.ReadToEnd()

/// A self-contained page. Its policy lets the browser fetch nothing.
let page (heading: string) (hasCharts: bool) (content: XmlNode list) : string =
    let own = resource (Assembly.GetExecutingAssembly())

    let policy =
        "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"

    html
        [ _lang "en" ]
        [ head
              []
              [ meta [ _charset "utf-8" ]
                rawText marker
                meta [ _name "viewport"; _content "width=device-width, initial-scale=1" ]
                // A browser that darkens pages by itself would leave the charts' dark axes on a dark ground.
                meta [ _name "color-scheme"; _content "only light" ]
                meta [ _httpEquiv "Content-Security-Policy"; _content policy ]
                link [ _rel "icon"; _href "data:," ]
                title [] [ str heading ]
                style [] [ rawText (own "page.css") ] ]
          body
              []
              [ yield! content
                if hasCharts then
                    rawText $"""<!--{"\n"}{own "plotly-licence.txt"}-->"""

                    script
                        []
                        [ rawText (resource typeof<Plotly.NET.GenericChart>.Assembly "Plotly.NET.plotly-2.28.0.min.js") ]
                script [] [ rawText (own "page.js") ] ] ]
    |> RenderView.AsString.htmlDocument

let private signOf (verdict: Verdict) =
    match verdict with
    | Verdict.Pass -> "✓"
    | Verdict.Fail -> "✗"
    | Verdict.Inconclusive -> "?"
    | Verdict.NotApplicable -> "–"

/// A sign and a word, so that colour is never the only signal.
let badge (verdict: Verdict) : XmlNode =
    span [ _class $"verdict {Verdict.name verdict}" ] [ str $"{signOf verdict} {Verdict.label verdict}" ]

/// The sign alone, for lists.
let sign (verdict: Verdict) : XmlNode =
    span [ _class $"verdict {Verdict.name verdict}"; _title (Verdict.label verdict) ] [ str (signOf verdict) ]

/// The same, with other words where nothing was judged.
let badgeOr (unjudged: string) (verdict: Verdict) : XmlNode =
    if verdict = Verdict.NotApplicable then
        span [ _class "verdict not-applicable" ] [ str $"– {unjudged}" ]
    else
        badge verdict

let paragraph (text: string) : XmlNode = p [] [ str text ]

let remark (text: string) : XmlNode = p [ _class "quiet" ] [ str text ]

let heading (text: string) : XmlNode = h3 [] [ str text ]

let section (anchor: string) (text: string) : XmlNode = h2 [ _id anchor ] [ str text ]

let linkTo (anchor: string) (text: string) : XmlNode = a [ _href $"#{anchor}" ] [ str text ]

let mono (text: string) : XmlNode = code [] [ str text ]

let number (text: string) : XmlNode = span [ _class "number" ] [ str text ]

let private widthOf (share: float) = _style $"width:{Text.exact (round (1000.0 * min 1.0 share) / 10.0)}%%"

let bar (share: float) : XmlNode = span [ _class "bar" ] [ span [ widthOf share ] [] ]

/// Solid up to the first share, and hatched from there to the second.
let splitBar (solid: float) (whole: float) : XmlNode =
    span [ _class "bar" ] [ span [ widthOf solid ] []; span [ _class "unsure"; widthOf (whole - solid) ] [] ]

/// A link that saves a text which the page itself holds.
let download (label: string) (file: string) (text: string) : XmlNode =
    let content = System.Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes text)
    a [ _href $"data:text/plain;charset=utf-8;base64,{content}"; _download file ] [ str label ]

/// Text with a quieter line under it.
let annotated (main: XmlNode) (note: string) : XmlNode =
    div [] [ main; if note <> "" then div [ _class "quiet" ] [ str note ] ]

let group (kind: string) (content: XmlNode list) : XmlNode = div [ _class kind ] content

let grid (kind: string) (header: string list) (rows: XmlNode list list) : XmlNode =
    group
        "scroll"
        [ table
              [ _class kind ]
              [ thead [] [ tr [] [ for name in header -> th [] [ str name ] ] ]
                tbody [] [ for row in rows -> tr [] [ for cell in row -> td [] [ cell ] ] ] ] ]

let facts (pairs: (string * string) list) : XmlNode =
    table
        [ _class "facts" ]
        [ for name, value in pairs -> tr [] [ td [ _class "quiet" ] [ str name ]; td [] [ str value ] ] ]

/// Long tables start folded; those that matter on paper open for printing.
let folded (prints: bool) (label: string) (content: XmlNode list) : XmlNode =
    details [ if prints then _class "prints" ] (summary [] [ str label ] :: content)
