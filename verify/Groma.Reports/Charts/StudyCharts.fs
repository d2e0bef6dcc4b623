/// The charts of a study, each with the name of its files.
module internal Groma.Reports.StudyCharts

open System
open Groma.Verification
open Groma.Reports.Chart

/// The numbers keep equal titles apart.
let private stem (index: int) (study: Judged.Study) = $"""{(index + 1).ToString "00"}-{Text.slug study.Name}"""

/// The file name of a table and of its chart, without the extension.
let tableName (studyIndex: int) (study: Judged.Study) (tableIndex: int) : string =
    $"{stem studyIndex study}-{tableIndex + 1}"

/// A value does not tend to zero, so its distance from Richardson's value is drawn.
let pointsOf (table: Judged.Table) (column: Judged.Column) : Series =
    let skipped = if column.Values.Length > 1 && Double.IsNaN column.Values.[0] then 1 else 0

    match column.Estimate.Extrapolated with
    | Some limit ->
        { Name = $"|{column.Name} − extrapolated|"
          X = table.Levels
          Y = column.Values |> Array.map (fun value -> abs (value - limit)) }
    | None ->
        { Name = column.Name
          X = Array.skip skipped table.Levels
          Y = Array.skip skipped column.Values }

/// What the curves of a table are. Older results do not say what their columns measure.
let private yLabel (table: Judged.Table) =
    let kindOf (column: Judged.Column) =
        match column.Facts.Measure with
        | _ when column.Estimate.Extrapolated.IsSome -> "distance from the limit"
        | Some Measure.Differences -> "difference between levels"
        | Some Measure.Errors -> "error"
        | Some Measure.Values
        | None -> "value"

    match List.distinct (List.map kindOf table.Columns) with
    | [ kind ] -> kind
    | _ -> "size"

/// A table on logarithmic axes, with a line of each expected slope just below the data.
let convergence (table: Judged.Table) : Chart =
    let lines = List.map (pointsOf table) table.Columns
    let expected = table.Columns |> List.choose _.Expected |> List.distinct

    // Levels that fall are sizes, like h; those that rise are counts, like N.
    let isSize = table.Levels.Length > 1 && table.Levels.[1] < table.Levels.[0]

    let slope (order: float) : Series list =
        let power = if isSize then -order else order

        let points =
            [ for column, line in List.zip table.Columns lines do
                  if column.Expected = Some order || expected.IsEmpty then
                      yield! Array.zip line.X line.Y |> Array.filter (fun (_, y) -> y > 0.0 && Double.IsFinite y) ]

        [ if points.Length > 1 then
              let constant = 0.6 * List.min [ for x, y in points -> y * x ** power ]
              let xs = [| List.min (List.map fst points); List.max (List.map fst points) |]

              { Name = $"""slope {if isSize then "" else "−"}{Text.exact order}"""
                X = xs
                Y = xs |> Array.map (fun x -> constant / x ** power) } ]

    let values = lines |> Seq.collect _.Y

    // A logarithmic axis would drop negative values without a word, and has no place for zeros alone.
    let slopes, y =
        if Seq.exists (fun y -> y < 0.0) values || not (Seq.exists (fun y -> y > 0.0) values) then
            [], linear (yLabel table)
        else
            let slopes = List.collect slope (if expected.IsEmpty then [ 1.0 ] else expected)
            slopes, Axes.logarithmic (yLabel table) (lines @ slopes |> Seq.collect _.Y)

    let plot = Axes.plotting (Axes.atLevels table.Parameter table.Levels) y lines

    { Title = table.Title
      Content = Lines { plot with Curves = plot.Curves @ [ for line in slopes -> Role.Guide, line ] } }

let private ofFigure (figure: Figure) =
    let xs = figure.Lines |> List.map _.X |> Array.concat |> Array.distinct

    let x =
        if not figure.Logarithmic then
            linear figure.XLabel
        // Points that the lines do not share, such as measured times, can lie too close for a label each.
        elif figure.Lines |> List.exists (fun line -> line.X.Length = xs.Length) then
            Axes.atLevels figure.XLabel xs
        else
            Axes.logarithmic figure.XLabel xs

    let y =
        if figure.Logarithmic then
            Axes.logarithmic figure.YLabel (figure.Lines |> Seq.collect _.Y)
        else
            linear figure.YLabel

    { Title = figure.Title; Content = Lines(Axes.plotting x y figure.Lines) }

/// Fields on one colour scale. If they clearly take both signs, as errors do, it is white at zero.
let ofPanels (row: Panels) : Chart =
    let low, high = Axes.rangeOf row.Grids
    let size = max -low high

    let palette, range =
        if min -low high > 1e-6 * size then Palette.Signed, (-size, size) else Palette.Viridis, (low, high)

    let panels = [ for grid in row.Grids -> { Grid = grid; Palette = palette; Range = range; Cross = None } ]

    { Title = row.Title
      Content = Fields { XLabel = row.XLabel; YLabel = row.YLabel; Panels = panels } }

let tables (index: int) (study: Judged.Study) : (string * Chart) list =
    study.Tables |> List.mapi (fun k table -> tableName index study k, convergence table)

/// A value on each level, with the error bar of the finest.
let private withBar (table: Judged.Table) (column: Judged.Column) (bar: float) =
    let level, value = Array.last table.Levels, Array.last column.Values

    let lines: Series list =
        [ { Name = column.Name; X = table.Levels; Y = column.Values }
          { Name = $"uncertainty ± {Text.digits 3 bar}"
            X = [| level; level |]
            Y = [| value - bar; value + bar |] } ]

    { Title = $"{column.Name}, with its error bar"
      Content = Lines(Axes.plotting (Axes.atLevels table.Parameter table.Levels) (linear column.Name) lines) }

let figures (index: int) (study: Judged.Study) : (string * Chart) list =
    let bars =
        [ for table in study.Tables do
              for column in table.Columns do
                  match column.Facts.Uncertainty with
                  | Some bar -> withBar table column bar
                  | None -> () ]

    let listed = defaultArg study.Facts.Listings [] |> List.collect ListingCharts.charts

    (listed |> List.mapi (fun k chart -> $"{stem index study}-values-{k + 1}", chart))
    @ (study.Figures |> List.mapi (fun k figure -> $"{stem index study}-chart-{k + 1}", ofFigure figure))
    @ (bars |> List.mapi (fun k chart -> $"{stem index study}-bar-{k + 1}", chart))

let maps (index: int) (study: Judged.Study) : (string * Chart) list =
    study.Panels |> List.mapi (fun k row -> $"{stem index study}-map-{k + 1}", ofPanels row)
