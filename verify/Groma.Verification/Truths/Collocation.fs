/// How finely a problem is solved by collocation, and whether that resolves it.
module internal Groma.Verification.Collocation

open System
open Groma.Solver

/// The case's M, or 0 where it plays no part.
let orderOf (outline: Outline) : int = if outline.Kernel.Regularisation = Regularisation.none then 0 else outline.Case.M

let leastPoints (outline: Outline) : int = max 3 (2 * orderOf outline - 1)

let private grids = [ 63; 95; 127; 191 ]

/// What a grid may miss of the data or the loads, as a share of their size. It is a choice: a lower one sends more smooth problems
/// to finer grids or to the characteristics, and a higher one gives a poorer reference.
let private negligibleShare = 1e-6

/// In multiplications: a few seconds.
let private affordable = 3e10

/// With no M to go by: the first grid that resolves the data with half its points, which leaves room for the modes that arise later.
/// If none does, the finest would fail too, at over 25 times the cost. So the coarsest is taken, and its own error shows the miss.
let private pointsForData (case: Case) =
    let holds (points: int) (f: Func<float, float, float>) =
        let samples = Floats.onMesh points (fun x1 x2 -> f.Invoke(x1, x2))
        let series, size = FourierSeries.ofSamples points samples, Floats.maxAbs samples + case.L
        let miss (x1: float, x2: float) = abs (FourierSeries.at x1 x2 series - f.Invoke(x1, x2))

        Floats.largest [ for k in 1..8 -> miss (float k * sqrt 2.0 % 1.0, float k * sqrt 3.0 % 1.0) ]
        <= negligibleShare * size

    let data = List.choose (InitialData.functionOf case) [ Species.Plus; Species.Minus ]

    grids
    |> List.tryFind (fun points -> List.forall (holds (points / 2 + 1)) data)
    |> Option.defaultValue grids.Head

/// The steps are well inside the method's stability limit while |v| ≤ L. Their number is a multiple of 23, so that they end on the
/// times at which errors are measured; see Truth.sampledTimes.
let onPoints (outline: Outline) (points: int) : Spectral.Resolution =
    let needed =
        4.0 * float points * outline.Case.End * Spectral.speedBound outline
        + Spectral.stepsForTerms outline points

    { Points = points; Steps = 23 * int (ceil (Math.Clamp(needed, 368.0, 1e9) / 23.0)) }

let defaultResolution (outline: Outline) : Spectral.Resolution =
    onPoints outline (if orderOf outline = 0 then pointsForData outline.Case else max 63 (3 * outline.Case.M ||| 1))

/// About how many multiplications that takes.
let cost (resolution: Spectral.Resolution) : float = 8.0 * pown (float resolution.Points) 3 * float resolution.Steps

/// Another resolution in both space and time. It is coarser where that still has so many points and a step between two sampled
/// times, and else finer.
let control (least: int) (own: Spectral.Resolution) : Spectral.Resolution =
    let fewer = 5 * own.Points / 7 ||| 1

    if least <= fewer && fewer < own.Points && own.Steps >= 46 then
        { Points = fewer; Steps = own.Steps / 2 }
    else
        { Points = (7 * own.Points / 5 + 1) ||| 1; Steps = 2 * max 23 own.Steps }

/// Whether half of so many points hold the data, as the outline takes them, to a millionth.
let holdsData (outline: Outline) (points: int) : bool =
    (Prepared.quadratureOf outline.Kernel.Regularisation outline.Case).IsSome
    || Unresolved.ofDataEitherWay outline.Case (points / 2 + 1) <= negligibleShare * outline.Case.L

/// Whether its finest grid could hold them.
let isSmooth (outline: Outline) : bool = holdsData outline (List.last grids)

/// Whether the default resolution holds the data and the loads, within a few seconds.
let suits (outline: Outline) : bool =
    let own, negligible = defaultResolution outline, negligibleShare * outline.Case.L

    cost own <= affordable
    && holdsData outline own.Points
    && Unresolved.ofLoad outline (2 * own.Steps) + Unresolved.ofExtraStress outline own.Points
       <= negligible
