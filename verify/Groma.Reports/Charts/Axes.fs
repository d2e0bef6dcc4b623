/// Axes that suit their data.
module internal Groma.Reports.Axes

open System
open Groma.Verification
open Groma.Reports.Chart

let private labelled (places: float seq) = [ for place in places -> place, Text.digits 6 place ]

/// Three to six round numbers between two values.
let private roundNumbers (low: float) (high: float) =
    let decade = 10.0 ** floor (log10 ((high - low) / 3.0))

    let gap =
        [ 5.0; 2.0; 1.0 ]
        |> List.map ((*) decade)
        |> List.find (fun gap -> gap = decade || 3.0 * gap <= high - low)

    [ for k in ceil (low / gap) .. floor (high / gap) -> k * gap ]

/// Only decades are labelled, so the axis is widened to show two. Values that lie too close for that get whole numbers.
let logarithmic (label: string) (values: float seq) : Axis =
    let axis = { linear label with Scale = Scale.Logarithmic }

    match values |> Seq.filter (fun value -> value > 0.0 && Double.IsFinite value) |> List.ofSeq with
    | [] -> axis
    | positive ->
        let low, high = List.min positive, List.max positive
        let first, last = ceil (log10 low), floor (log10 high)

        if first < last then
            axis
        elif high < 3.0 * low && high > 1.001 * low then
            { axis with Ticks = labelled (roundNumbers low high) }
        else
            let reachesDown = first > last || log10 low - (first - 1.0) < last + 1.0 - log10 high
            let bottom = if reachesDown then 10.0 ** (first - 1.0) else low
            let top = if first > last || not reachesDown then 10.0 ** (last + 1.0) else high
            { axis with Range = Some(bottom / 1.15, top * 1.15) }

/// A few levels are each labelled.
let atLevels (label: string) (levels: float[]) : Axis =
    if levels.Length > 12 then
        logarithmic label levels
    else
        { linear label with
            Scale = Scale.Logarithmic
            Ticks = [ for level in Array.sort levels -> level, Text.number level ] }

/// Linear, unless a blow-up would flatten everything before it.
let forBlowUp (label: string) (values: float[]) : Axis =
    let sizes = values |> Array.filter (fun y -> Double.IsFinite y && y <> 0.0) |> Array.map abs |> Array.sort

    if sizes.Length = 0 || Array.last sizes < 1e3 * sizes.[sizes.Length / 2] then
        linear label
    else
        let unit = 10.0 ** floor (log10 sizes.[sizes.Length / 2])
        let decades = int (log10 (Array.last sizes) - log10 unit)
        let stride = 1 + decades / 3

        let places =
            0.0
            :: [ for k in stride..stride..decades do
                     for sign in [ -1.0; 1.0 ] -> sign * 10.0 ** (log10 unit + float k) ]

        { linear label with
            Scale = Scale.Compressed unit
            Ticks = [ for place in List.sort places -> place, Text.digits 1 place ] }

/// One flag where each curve first stops being finite.
let notFinite (lines: Series list) : Flag list =
    lines
    |> List.choose (fun line -> Array.tryFindIndex (Double.IsFinite >> not) line.Y |> Option.map (fun k -> line.X.[k]))
    |> List.filter Double.IsFinite
    |> List.distinct
    |> List.map (fun x -> { At = x; Text = "not finite" })

/// Measured curves, flagged where they are not finite.
let plotting (x: Axis) (y: Axis) (lines: Series list) : Lines =
    { X = x
      Y = y
      Curves = [ for line in lines -> Role.Measured, line ]
      Flags = notFinite lines
      Shaded = None }

/// The range of the finite values of some fields; never a single point.
let rangeOf (grids: Grid list) : float * float =
    let mutable low, high = infinity, -infinity

    for grid in grids do
        for row in grid.Values do
            for value in row do
                if Double.IsFinite value then
                    low <- min low value
                    high <- max high value

    if low < high then low, high
    elif low = high then low - max 1.0 (abs low), high + max 1.0 (abs high)
    else 0.0, 1.0
