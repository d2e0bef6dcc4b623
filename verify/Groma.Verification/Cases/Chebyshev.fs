/// A function on [0, 1] as polynomials on panels, which are halved until they fit. That finds its jumps and kinks too.
module internal Groma.Verification.Chebyshev

open System

let degree: int = 8

// The points include both ends of a panel, so that no jump can hide beside one.
let private points = Array.init (degree + 1) (fun k -> -Double.CosPi(float k / float degree))

/// Row m takes values at the points to the coefficient of Chebyshev's T_m.
let private analysis =
    let share (k: int) = if k = 0 || k = degree then 0.5 else 1.0

    Array.init (degree + 1) (fun m ->
        points |> Array.mapi (fun k x -> 2.0 / float degree * share m * share k * cos (float m * acos x)))

/// Clenshaw and Curtis's rule on those points, for a panel of width 1.
let weights: float[] =
    Array.init (degree + 1) (fun k -> List.sum [ for m in 0..2..degree -> analysis.[m].[k] / float (1 - m * m) ])

/// A point of a panel. None lies at x = 1.
let place (left: float) (width: float) (k: int) : float =
    min (left + width * (points.[k] + 1.0) / 2.0) (Math.BitDecrement 1.0)

let sum (series: float[]) (x: float) : float =
    let mutable later, last = 0.0, 0.0

    for m in series.Length - 1 .. -1 .. 1 do
        let next = series.[m] + 2.0 * x * later - last
        last <- later
        later <- next

    series.[0] + x * later - last

let private coefficient (values: float[]) (m: int) =
    Numerics.Tensors.TensorPrimitives.Dot(ReadOnlySpan analysis.[m], ReadOnlySpan values)

let seriesOf (values: float[]) : float[] = Array.init (degree + 1) (coefficient values)

/// The series of the integral from the left end of a panel.
let integrated (width: float) (series: float[]) : float[] =
    let at (m: int) =
        if m > degree then 0.0
        elif m = 0 then 2.0 * series.[0]
        else series.[m]

    let result =
        Array.init (degree + 2) (fun m -> if m = 0 then 0.0 else width / 4.0 * (at (m - 1) - at (m + 1)) / float m)

    result.[0] <- -(sum result -1.0)
    result

/// How closely to follow a function whose values have some size: each panel's integral is right to the tolerance of that.
type Fit = { FirstPanels: int; MostPanels: int; Tolerance: float; Size: float }

/// Calls accept on each panel from left to right, with its left end, its width and the values at its points. The latest calls
/// of f are then those for that panel. The result is false if more panels would be needed.
let cover (fit: Fit) (f: float -> float) (accept: float -> float -> float[] -> unit) : bool =
    let count, values = ref 0, Array.zeroCreate<float>(degree + 1)

    let rec refine (left: float) (width: float) =
        for k in 0..degree do
            values.[k] <- f (place left width k)

        let tail = abs (coefficient values degree) + abs (coefficient values (degree - 1))

        if
            width * tail <= fit.Tolerance * (fit.Size + width * abs (coefficient values 0))
            || width < Floats.epsilon
            || count.Value > fit.MostPanels
        then
            count.Value <- count.Value + 1
            accept left width values
        else
            refine left (width / 2.0)
            refine (left + width / 2.0) (width / 2.0)

    for k in 0 .. fit.FirstPanels - 1 do
        refine (float k / float fit.FirstPanels) (1.0 / float fit.FirstPanels)

    count.Value <= fit.MostPanels
