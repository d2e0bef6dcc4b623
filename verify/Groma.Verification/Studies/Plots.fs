/// From a study's numbers to the records of its charts and heatmaps.
module internal Groma.Verification.Plots

open MathNet.Numerics.Statistics

/// A name and (x, y) points.
type Line = string * (float * float) list

let ofLines (isLogarithmic: bool) (title: string) (xLabel: string) (yLabel: string) (lines: Line list) : Figure =
    let series ((name, points): Line) : Series =
        let x, y = Array.unzip (Array.ofList points)
        { Name = name; X = x; Y = y }

    { Title = title
      XLabel = xLabel
      YLabel = yLabel
      Logarithmic = isLogarithmic
      Lines = List.map series lines }

/// The mean of several curves, and lines one standard deviation above and below it.
let spread (title: string) (members: (float * float) list list) : Line list =
    if members.Length < 2 || (members |> List.distinctBy (List.map fst)).Length > 1 then
        Input.refuse $"The ensemble {Text.excerpt title} needs two curves or more, all at the same x."

    let line (deviations: float) =
        [ for points in List.transpose members ->
              let struct (mean, deviation) = Statistics.MeanStandardDeviation(List.map snd points)
              fst points.Head, mean + deviations * deviation ]

    [ $"mean of {members.Length}", line 0.0
      "+ 1 standard deviation", line 1.0
      "− 1 standard deviation", line -1.0 ]

let ofGrids (title: string) (xLabel: string) (yLabel: string) (grids: Grid list) : Panels =
    let fits (grid: Grid) =
        grid.Values.Length = grid.Y.Length
        && grid.Values |> Array.forall (fun row -> row.Length = grid.X.Length)

    if grids.IsEmpty || not (List.forall fits grids) then
        Input.refuse $"The heatmaps {Text.excerpt title} need one grid or more, each with a value for every X and Y."

    { Title = title; XLabel = xLabel; YLabel = yLabel; Grids = grids }
