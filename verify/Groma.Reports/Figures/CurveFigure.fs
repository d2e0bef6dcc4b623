/// Curves as a pgfplots axis. Each has its own dash and marker, so that it can be told apart in grey.
module internal Groma.Reports.CurveFigure

open System
open Groma.Verification
open Groma.Reports.Chart
open Groma.Reports.Ruler

/// TeX takes about a millisecond for each point, and holds them all in a memory of fixed size.
let private mostPoints, mostCurves = 2400, 36

let private dashes =
    [| "solid"
       "dash pattern=on 4pt off 2pt"
       "dash pattern=on 4pt off 1.5pt on 1pt off 1.5pt"
       "dash pattern=on 8pt off 2pt"
       "dash pattern=on 6pt off 1.5pt on 1pt off 1.5pt on 1pt off 1.5pt"
       "dash pattern=on 1.5pt off 1.5pt" |]

let private markers = [| "*"; "square"; "diamond*"; "triangle"; "x"; "o" |]

let private guideDots = [| "densely dotted"; "loosely dotted"; "dash pattern=on 0.6pt off 1pt on 0.6pt off 3pt" |]

let private isDrawn (x: float, y: float) = not (Double.IsNaN x || Double.IsNaN y)

/// Keeps the ends, and of each stretch its lowest and highest point and a gap, so that no spike is lost.
let private thinned (most: int) (points: (float * float)[]) =
    if points.Length <= most then
        points
    else
        let stretches = most / 2

        [| 0
           for stretch in 0 .. stretches - 1 do
               let start (k: int) = int (int64 k * int64 points.Length / int64 stretches)

               let drawn, gaps =
                   [| start stretch .. start (stretch + 1) - 1 |] |> Array.partition (fun k -> isDrawn points.[k])

               yield! Array.truncate 1 gaps

               if drawn.Length > 0 then
                   drawn |> Array.minBy (fun k -> snd points.[k])
                   drawn |> Array.maxBy (fun k -> snd points.[k])
           points.Length - 1 |]
        |> Array.distinct
        |> Array.sort
        |> Array.map (fun k -> points.[k])

/// The index counts the curves of the same role.
let private style (role: Role) (index: int) (points: (float * float)[]) =
    match role with
    | Role.Guide -> "black!65, line width=0.6pt, " + guideDots.[index % guideDots.Length]
    | Role.ErrorBars -> "black!80, line width=0.6pt"
    | Role.Measured ->
        let round = index / colours.Length
        let isFew = (Array.filter isDrawn points).Length <= mostMarkers

        String.Join(
            ", ",
            [ "groma" + string (index % colours.Length + 1)
              "line width=0.8pt, line join=round"
              dashes.[(index + round) % dashes.Length]
              if isFew then
                  "mark=" + markers.[(index + 2 * round) % markers.Length] + ", mark size=1.8pt, mark options={solid}" ]
        )

/// A point between two gaps has no line to show it.
let private lonely (points: (float * float)[]) =
    let isGap (k: int) = k < 0 || k >= points.Length || not (isDrawn points.[k])

    [| for k in 0 .. points.Length - 1 do
           if not (isGap k) && isGap (k - 1) && isGap (k + 1) then points.[k] |]

let private plot (x: Ruler) (y: Ruler) (style: string) (points: (float * float)[]) =
    let written (px: float, py: float) =
        if isDrawn (px, py) then "(" + coordinate x px + "," + coordinate y py + ")" else "(nan,nan)"

    [ if Array.exists isDrawn points then
          @"\addplot[" + style + "] coordinates {"

          for line in Array.chunkBySize 5 points do
              "  " + String.Join(' ', Array.map written line)

          "};" ]

let private options (name: string) (ruler: Ruler) =
    let places (places: float list) =
        if places.IsEmpty then
            @"\empty"
        else
            "{" + String.Join(',', List.map (coordinate ruler) places) + "}"

    let labels = [| for tick in ruler.Ticks -> "{" + tick.Label + "}," |]

    [ if ruler.IsLogarithmic then name + "mode=log"
      name + "min=" + coordinate ruler ruler.Low
      name + "max=" + coordinate ruler ruler.High
      name + "label={" + ruler.Label + "}"
      name + "tick=" + places (ruler.Ticks |> List.map _.Place)
      name + "ticklabels={" + String.Concat labels + "}"
      if not ruler.MinorTicks.IsEmpty then
          "minor " + name + "tick=" + places ruler.MinorTicks ]
    |> List.map (fun option -> "  " + option + ",")

/// A short name stays on one line.
let private entry (sample: string) (name: string) =
    let whole = @"\tikz[baseline=-0.6ex]{" + sample + "}~" + Latex.label name
    if name.Length <= 36 then @"\mbox{" + whole + "}" else whole

let private sampleOf (style: string) =
    @"\draw[" + style + "] plot[mark indices={2}] coordinates {(0,0) (0.4,0) (0.8,0)};"

let private flagStyle, shadeStyle = "red!70!black, line width=0.6pt", "red!70!black, opacity=0.12"

/// What a reader could not tell from the picture.
let private remarks (lines: Lines) =
    let count (axis: Axis) (values: Series -> float[]) =
        if axis.Scale.IsLogarithmic then
            lines.Curves
            |> List.sumBy (fun (_, curve) -> (values curve |> Array.filter (fun v -> v <= 0.0)).Length)
        else
            0

    let dropped = count lines.X _.X + count lines.Y _.Y

    [ if lines.Y.Scale.IsCompressed then "the vertical scale is asinh"
      if dropped > 0 then "not drawn: " + Text.count dropped "value" + " ≤ 0"
      if lines.Curves.Length > mostCurves then
          "not drawn: " + Text.count (lines.Curves.Length - mostCurves) "more curve" ]

/// The picture's lines, and the entries of its legend.
let draw (lines: Lines) : string list * string list =
    let shown = List.truncate mostCurves lines.Curves
    let flags = List.truncate mostCurves lines.Flags
    let along (values: Series -> float[]) = shown |> List.map (snd >> values) |> Array.concat

    let marked =
        [| for flag in flags do
               flag.At
           match lines.Shaded with
           | Some(from, until) -> yield! [ from; until ]
           | None -> () |]

    let yAxis =
        match shown with
        | [ _, only ] when lines.Y.Label = "" && only.Name.Length <= 36 -> { lines.Y with Label = only.Name }
        | _ -> lines.Y

    // The room for labels is that of one column of a journal.
    let x =
        create 4 0.0 lines.X (Array.append (along _.X) marked)
        |> spaced (fun tick -> 0.022 * float (tick.Digits + 1))

    let y = create 4 0.05 yAxis (along _.Y) |> spaced (fun _ -> 0.07)
    let most = Math.Clamp(mostPoints / max 1 shown.Length, 60, 400)

    let curves =
        [ for k, (role, curve) in List.indexed shown ->
              let points =
                  Array.init (min curve.X.Length curve.Y.Length) (fun i -> x.PlaceOf curve.X.[i], y.PlaceOf curve.Y.[i])

              let index = shown |> List.take k |> List.filter (fun (other, _) -> other = role) |> List.length
              curve.Name, style role index points, thinned most points ]

    let at (value: float) (height: float) = "(" + coordinate x (x.PlaceOf value) + "," + coordinate y height + ")"
    let canShow (value: float) = not (Double.IsNaN(x.PlaceOf value))

    let shaded =
        match lines.Shaded with
        | Some(from, until) when canShow from && canShow until -> [ from, until ]
        | _ -> []

    let where = if lines.X.Label = "" then " at " else " at " + lines.X.Label + " = "
    let margin = 34 + 9 * min 24 (List.fold max 0 (y.Ticks |> List.map _.Digits)) / 2

    [ for k, colour in List.indexed colours do
          @"\definecolor{groma" + string (k + 1) + "}{HTML}{" + colour + "}%"
      @"\pgfplotsset{compat=1.16}%"
      @"\pgfmathsetlengthmacro\gromawidth{\linewidth-" + string margin + "pt}%"
      @"\begin{tikzpicture}"
      @"\begin{axis}["
      @"  scale only axis, width=\gromawidth, height={0.3*\gromawidth+55pt}, unbounded coords=jump, scaled ticks=false,"
      @"  tick pos=left, tick align=outside, major tick length=3pt, minor tick length=1.5pt, tick style={black},"
      @"  grid=major, grid style={black!10}, xlabel style={align=center, text width=\gromawidth},"
      @"  ylabel style={align=center, text width={0.3*\gromawidth+65pt}},"
      yield! options "x" x
      yield! options "y" y
      "]"
      // pgfplots discards the limits of an axis that has no plot.
      @"\addplot[draw=none] coordinates {(" + coordinate x x.Low + "," + coordinate y y.Low + ")};"
      for from, until in shaded do
          @"\fill[" + shadeStyle + "] " + at from y.Low + " rectangle " + at until y.High + ";"
      for flag in flags do
          if canShow flag.At then
              @"\draw[" + flagStyle + "] " + at flag.At y.Low + " -- " + at flag.At y.High + ";"
      for _, style, points in curves do
          yield! plot x y style points

          if not (style.Contains "mark=") then
              yield! plot x y (style + ", only marks, mark=*, mark size=0.6pt, mark options={solid}") (lonely points)
      @"\end{axis}"
      @"\end{tikzpicture}" ],
    [ for name, style, _ in curves do
          if name <> "" && (curves.Length > 1 || yAxis.Label = "") then
              entry (sampleOf style) name
      for flag in flags do
          entry (@"\draw[" + flagStyle + "] (0,-0.12) -- (0,0.12);") (flag.Text + where + Text.number flag.At)
      for _ in shaded do
          entry (@"\fill[" + shadeStyle + "] (0,-0.12) rectangle (0.4,0.12);") "not reached"
      for remark in remarks lines do
          @"\mbox{(" + Latex.text remark + ")}" ]
