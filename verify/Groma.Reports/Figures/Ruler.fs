/// An axis laid out for TeX, whose own arithmetic has five digits and overflows at 16,384.
module internal Groma.Reports.Ruler

open System
open System.Globalization
open Groma.Reports.Chart

/// Its label is LaTeX, about as wide as so many digits.
type Tick = { Place: float; Label: string; Digits: int }

/// A place is a number of modest size that grows evenly along the axis: on a logarithmic one, the exponent.
[<NoEquality; NoComparison>]
type Ruler =
    {
        /// LaTeX. It names any offset and factor.
        Label: string
        IsLogarithmic: bool
        Low: float
        High: float
        Ticks: Tick list
        MinorTicks: float list
        /// NaN for a value that the axis cannot show.
        PlaceOf: float -> float
    }

let private invariant = CultureInfo.InvariantCulture

let private printed (format: string) (value: float) =
    (value + 0.0)
        .ToString(format, invariant)
        .Replace("E+0", "e")
        .Replace("E-0", "e-")
        .Replace("E+", "e")
        .Replace('E', 'e')

/// Without an exponent, which TikZ does not always read.
let decimals (value: float) : string = (Math.Round(value, 9) + 0.0).ToString("0.#########", invariant)

let private tick (place: float) (text: string) : Tick =
    let isNumber = text |> String.forall (fun c -> Char.IsAsciiDigit c || ".-e".Contains c)

    if isNumber && fst (Double.TryParse(text, invariant)) then
        { Place = place
          Label = Latex.number text
          Digits = text.Length + (if text.Contains 'e' then 2 else 0) }
    else
        { Place = place; Label = Latex.label text; Digits = text.Length }

/// The axis's own range, or that of the values with a margin, which is a fraction of it.
let private extent (margin: float) (place: float -> float) (axis: Axis) (values: float[]) =
    match axis.Range |> Option.map (fun (a, b) -> place a, place b) with
    | Some(a, b) when Double.IsFinite a && Double.IsFinite b -> min a b, max a b
    | _ ->
        let mutable low = infinity
        let mutable high = -infinity

        for value in values do
            let here = place value

            if Double.IsFinite here then
                low <- min low here
                high <- max high here

        let pad = margin * high - margin * low
        if low <= high then low - pad, high + pad else 0.0, 1.0

/// The multiples of the largest step, of 1, 2 or 5 times a power of ten, that has at least so many in the range.
let private roundPlaces (least: int) (low: float) (high: float) =
    let multiples (step: float) =
        [ for k in int (ceil (low / step - 1e-6)) .. int (floor (high / step + 1e-6)) -> float k * step ]

    let decade = 10.0 ** floor (log10 (high - low))

    [ 5.0; 2.0; 1.0; 0.5; 0.2; 0.1 ]
    |> List.map (fun factor -> multiples (factor * decade))
    |> List.find (fun places -> places.Length >= least)

let private given (ruler: Ruler) (ticks: (float * string) list) =
    let slack = 1e-6 * (ruler.High - ruler.Low)

    [ for value, text in ticks do
          let place = ruler.PlaceOf value

          if ruler.Low - slack <= place && place <= ruler.High + slack then
              tick place text ]
    |> List.sortBy _.Place

/// As in "(mass − 1) / 10⁻⁹".
let private qualified (label: string) (offset: float) (exponent: int) =
    let name = if label = "" && (offset <> 0.0 || exponent <> 0) then "value" else Latex.label label
    let sign = if offset < 0.0 then " $+$ " else " $-$ "
    let shifted = if offset = 0.0 then name else name + sign + Latex.number (printed "G14" (abs offset))

    if exponent = 0 then shifted
    elif offset = 0.0 then shifted + " / $10^{" + exponent.ToString invariant + "}$"
    else "(" + shifted + ") / $10^{" + exponent.ToString invariant + "}$"

let private even (least: int) (margin: float) (axis: Axis) (values: float[]) : Ruler =
    // Near either end of the doubles, differences would overflow or lose their digits.
    let shift =
        let low, high = extent 0.0 id axis values
        let size = max (abs low) (abs high)

        if size > 1e200 then 200
        elif size > 0.0 && size < 1e-200 then -200
        else 0

    let shrink = 10.0 ** float -shift
    let low, high = extent margin ((*) shrink) axis values
    let size = max (abs low) (abs high)
    // What starts one step after zero would otherwise lose that label.
    let low = if axis.Range.IsNone && 0.0 < low && low < 0.02 * high then 0.0 else low

    // Round-off is not drawn as change.
    let low, high =
        if high - low > 1e-12 * size then low, high
        elif size = 0.0 then -1.0, 1.0
        else low - 0.1 * size, high + 0.1 * size

    let coarse = 10.0 ** ceil (log10 (high - low))
    let offset = if high - low < 1e-3 * size then round (0.5 * (low + high) / coarse) * coarse else 0.0
    let reach = max (abs (low - offset)) (abs (high - offset))
    let exponent = if shift = 0 && 1e-2 <= reach && reach < 1e5 then 0 else int (floor (log10 reach))
    let factor = 10.0 ** float exponent
    let low, high = (low - offset) / factor, (high - offset) / factor

    { Label =
        if axis.Ticks.IsEmpty then
            qualified axis.Label (offset / shrink) (exponent + shift)
        else
            Latex.label axis.Label
      IsLogarithmic = false
      Low = low
      High = high
      Ticks = [ for place in roundPlaces least low high -> tick place (decimals place) ]
      MinorTicks = []
      PlaceOf = fun value -> if Double.IsFinite value then (value * shrink - offset) / factor else nan }

let private logarithmic (axis: Axis) (values: float[]) : Ruler =
    let place (value: float) = if value > 0.0 && Double.IsFinite value then log10 value else nan
    let low, high = extent 0.05 place axis values
    let low, high = if high - low < 0.02 then low - 0.05, high + 0.05 else low, high

    // A scale can be read only between two labels, so the range grows to the nearest decades.
    let rec widened (low: float) (high: float) =
        let below, above = ceil low - 1.0, floor high + 1.0

        if not axis.Ticks.IsEmpty || above - below >= 3.0 then low, high
        elif low - below <= above - high then widened below high
        else widened low above

    let low, high = widened low high
    let first, last = int (ceil low), int (floor high)
    let stride = [ 1; 2; 3; 5; 10; 20; 50; 100; 200 ] |> List.find (fun stride -> last - first <= 6 * stride)

    { Label = Latex.label axis.Label
      IsLogarithmic = true
      Low = low
      High = high
      Ticks =
        [ for k in first..last do
              if k % stride = 0 then tick (float k) ("1e" + k.ToString invariant) ]
      MinorTicks =
        [ if stride = 1 && axis.Ticks.IsEmpty then
              for k in first - 1 .. last do
                  for digit in 2..9 do
                      let place = float k + log10 (float digit)
                      if low <= place && place <= high then place ]
      PlaceOf = place }

let private compressed (unit: float) (margin: float) (axis: Axis) (values: float[]) : Ruler =
    let squeeze (value: float) =
        if Double.IsFinite(value / unit) then
            Math.Asinh(value / unit)
        else
            Math.CopySign(log 2.0 + log (abs value) - log unit, value)

    let squeezed = { axis with Range = axis.Range |> Option.map (fun (a, b) -> squeeze a, squeeze b) }
    let ruler = even 2 margin squeezed (Array.map squeeze values)
    { ruler with PlaceOf = squeeze >> ruler.PlaceOf }

/// A linear axis gets at least so many ticks, and this fraction of its range as a margin.
let create (least: int) (margin: float) (axis: Axis) (values: float[]) : Ruler =
    let ruler =
        match axis.Scale with
        | Scale.Logarithmic -> logarithmic axis values
        // Without ticks of its own, a compressed axis could not be read.
        | Scale.Compressed unit when unit > 0.0 && Double.IsFinite unit && not axis.Ticks.IsEmpty ->
            compressed unit margin axis values
        | Scale.Compressed _
        | Scale.Linear -> even least margin axis values

    if axis.Ticks.IsEmpty then ruler else { ruler with Ticks = given ruler axis.Ticks }

/// From 0 at the low end to 1 at the high end.
let fraction (ruler: Ruler) (place: float) : float = (place - ruler.Low) / (ruler.High - ruler.Low)

/// Drops each tick that would crowd the one before it. The function gives the fraction of the axis that one takes.
let spaced (room: Tick -> float) (ruler: Ruler) : Ruler =
    let keep (kept: Tick list) (next: Tick) =
        match kept with
        | last :: _ when fraction ruler next.Place - fraction ruler last.Place < 0.5 * (room last + room next) -> kept
        | _ -> next :: kept

    { ruler with Ticks = ruler.Ticks |> List.fold keep [] |> List.rev }

/// A place as pgfplots reads it. One far beyond the axis is brought nearer, or its distance would overflow.
let coordinate (ruler: Ruler) (place: float) : string =
    let reach = 10.0 * (ruler.High - ruler.Low)
    let near = Math.Clamp(place, ruler.Low - reach, ruler.High + reach)

    if not ruler.IsLogarithmic then printed "G7" near
    elif abs near < 300.0 then printed "G6" (10.0 ** near)
    else printed "G6" (10.0 ** (near - floor near)) + "e" + (floor near).ToString invariant
