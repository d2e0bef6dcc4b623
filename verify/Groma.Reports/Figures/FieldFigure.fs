/// Fields as a TikZ picture: square panels in rows, with their colour bars below.
module internal Groma.Reports.FieldFigure

open System
open Groma.Reports.Chart
open Groma.Reports.Ruler

let private mostInRow = 4

/// Draws in a box whose corners are (0,0) and (1,1), over an image that fills it. Lengths are for pgfmath.
let private framed
    (left: string, bottom: string)
    (width: string, height: string)
    (image: string list)
    (body: string list)
    =
    [ @"\begin{scope}[shift={({" + left + "},{" + bottom + "})}, x={" + width + "}, y={" + height + "}]"
      @"\begin{scope}[xscale={(" + width + ")/1bp}, yscale={(" + height + @")/1bp}]\pgflowlevelsynccm"
      // Some of babel's languages give < and > a meaning.
      @"\csname pgfsys@invoke\endcsname{\detokenize{%"
      yield! image
      @"}}\end{scope}"
      @"\draw (0,0) rectangle (1,1);"
      yield! body
      @"\end{scope}" ]

let private ticksBelow (ruler: Ruler) =
    [ for tick in ruler.Ticks ->
          let along = decimals (fraction ruler tick.Place)
          @"\draw (" + along + ",0) -- ++(0pt,-2pt) node[below] {" + tick.Label + "};" ]

let private caption (place: string) (width: string) (text: string) =
    [ if text <> "" then
          @"\node[" + place + ", align=flush center, text width={" + width + "}] {" + text + "};" ]

/// Groma's coordinates are called x1 and m2 and the like.
let private subscripted (label: string) =
    if label.Length = 2 && Char.IsAsciiLetterLower label.[0] && Char.IsAsciiDigit label.[1] then
        String [| label.[0]; char (int '₀' + int label.[1] - int '0') |]
    else
        label

let private rulerOver (least: int) (label: string) (range: float * float) =
    create least 0.0 { linear (subscripted label) with Range = Some range } [||]

let private widest (ruler: Ruler) = ruler.Ticks |> List.fold (fun most tick -> max most tick.Digits) 0

let private crossAt (x: Ruler) (y: Ruler) (px: float, py: float) =
    let across, up = fraction x (x.PlaceOf px), fraction y (y.PlaceOf py)
    let inside (along: float) = decimals (Math.Clamp(along, 0.0, 1.0))

    [ if Double.IsFinite across && Double.IsFinite up then
          for pen in [ "white, line width=2.4pt"; "black, line width=1pt" ] do
              let centre = "(" + inside across + "," + inside up + ")"
              let strokes = " +(-3pt,-3pt) -- +(3pt,3pt) +(-3pt,3pt) -- +(3pt,-3pt);"
              @"\draw[" + pen + ", line cap=round] " + centre + strokes ]

/// The first panel and the length of each run of neighbours that share a colour bar.
let private sharing (panels: Panel list) =
    let add (runs: (int * int * Panel) list) (index: int, panel: Panel) =
        match runs with
        | (first, count, like) :: rest when like.Palette = panel.Palette && like.Range = panel.Range ->
            (first, count + 1, like) :: rest
        | _ -> (index, 1, panel) :: runs

    panels |> List.indexed |> List.fold add [] |> List.rev

let private row (fields: Fields) (columns: int) (panels: Panel list) =
    let least = if columns > 2 then 2 else 3
    let rulers = [ for panel in panels -> rulerOver least fields.YLabel (Raster.span panel.Grid.Y) ]
    let isShared = rulers |> List.forall (fun y -> y.Ticks = rulers.Head.Ticks && y.Label = rulers.Head.Label)
    let labelsWidth = 6 + 4 * List.max (List.map widest rulers)
    let gap = if isShared then 14 else labelsWidth + 18
    let left (index: int) = string index + @"*(\gromaside+" + string gap + "pt)"
    let barOf (count: int) (panel: Panel) = rulerOver (if count > 1 then 3 else least) "" panel.Range
    let room = @"(\linewidth-" + string (labelsWidth + 28 + (columns - 1) * gap) + "pt)/" + string columns

    let drawn (index: int) (panel: Panel) =
        let x, y, bar = rulerOver least fields.XLabel (Raster.span panel.Grid.X), rulers.[index], barOf 1 panel
        let isLabelled = index = 0 || not isShared

        [ yield! ticksBelow x
          for tick in y.Ticks do
              let label = if isLabelled then " node[left] {" + tick.Label + "}" else ""
              @"\draw (0," + decimals (fraction y tick.Place) + ") -- ++(-2pt,0pt)" + label + ";"
          yield! caption "at={(0.5,1)}, above=1pt" @"\gromaside+8pt" (Latex.label panel.Grid.Name)
          yield! caption "at={(0.5,0)}, below=11pt" @"\gromaside+8pt" x.Label
          if isLabelled then
              yield!
                  caption
                      ("at={(0,0.5)}, xshift=-" + string labelsWidth + "pt, rotate=90, anchor=south")
                      @"\gromaside"
                      y.Label
          match panel.Cross with
          | Some place -> yield! crossAt x y place
          | None -> () ]
        |> framed
            (left index, "0pt")
            (@"\gromaside", @"\gromaside")
            (Raster.field panel.Palette (bar.PlaceOf >> fraction bar) panel.Grid)

    [ @"\pgfmathsetlengthmacro\gromaside{min(" + room + @",0.4*\linewidth+40pt)}%"
      @"\begin{tikzpicture}[inner sep=1.5pt" + (if columns > 2 then @", font=\scriptsize]" else "]")
      yield! List.concat (List.mapi drawn panels)
      for first, count, panel in sharing panels do
          // Bars are narrower than their panels, so that the labels of neighbours stay apart.
          let width = left count + "-" + string (gap + 10) + "pt"
          let room (tick: Tick) = min 0.45 (0.022 * float ((tick.Digits + 1) * columns) / float count)
          let bar = barOf count panel |> spaced room

          yield!
              ticksBelow bar @ caption "at={(0.5,0)}, below=11pt" width bar.Label
              |> framed (left first + "+5pt", "-32pt") (width, "5pt") (Raster.bar panel.Palette)
      @"\end{tikzpicture}\par\smallskip" ]

/// The picture's lines, and the entries of its legend.
let draw (fields: Fields) : string list * string list =
    let columns = min mostInRow fields.Panels.Length
    let isFinite (panel: Panel) = panel.Grid.Values |> Array.forall (Array.forall Double.IsFinite)

    fields.Panels |> List.chunkBySize mostInRow |> List.collect (row fields columns),
    [ if fields.Panels |> List.exists _.Cross.IsSome then
          @"\mbox{$\times$ where the check failed}"
      if not (List.forall isFinite fields.Panels) then
          @"\mbox{\textcolor[HTML]{" + Raster.notFinite + @"}{\rule{1.4ex}{1.4ex}} no finite value}" ]
