/// Whether the orders of a sequence earn a verdict. The finest order proposes one; the order before it, and the digits
/// of the numbers, must bear it out.
module internal Groma.Verification.Settling

/// Below this order, convergence cannot be told from errors that level off: at 0.2, halving h removes only 13% of an error.
/// It is a choice. A higher one would reject the order 1/4 that a wall has in L².
let slowest = 0.2

/// The orders that a demand accepts.
let private band (demand: Demand) =
    match demand with
    | Demand.Order(order, window) -> order - window, order + window
    | Demand.AtLeast(order, slack) -> order - slack, infinity
    | _ -> slowest, infinity

let accepts (demand: Demand) (order: float) : bool = fst (band demand) <= order && order <= snd (band demand)

let private overlaps (demand: Demand) (a: float) (b: float) =
    min a b <= snd (band demand) && fst (band demand) <= max a b

/// The order of a ratio of two sizes. Errors may lie several levels apart.
let orderOf (sequence: Sequence) (coarse: int) (fine: int) (ratio: float) : float =
    let h = sequence.H

    if ratio <= 0.0 then -infinity
    elif ratio = infinity then infinity
    elif sequence.Measure.IsErrors then log ratio / log (h.[coarse] / h.[fine])
    else Estimator.orderOfDifferences h.[coarse] h.[fine] h.[fine + 1] ratio

/// The least and the largest order that the printed digits of two sizes allow.
let private allowed (sequence: Sequence) (coarse: int) (fine: int) =
    let moved (k: int) (sign: float) = max 0.0 (abs sequence.Sizes.[k] + sign * sequence.SizeRounding.[k])
    let order (sign: float) = orderOf sequence coarse fine (moved coarse sign / moved fine -sign)
    order -1.0, order 1.0

/// Orders that agree this closely come from exact numbers: rounded ones do not follow a power law to nine digits.
let private exactOrderSpread = 1e-9

/// A size that equals its rounding could be zero. This factor keeps round-off from deciding that comparison.
let private roundingMargin = 1.001

/// Why the digits leave open whether the finest order is accepted, if they do.
let ofDigits (demand: Demand) (sequence: Sequence) (estimate: Estimate) : Doubt option =
    let last, orders = sequence.Sizes.Length - 1 - estimate.LeftOut, estimate.Orders

    // The extreme orders need every number to be rounded the worst way, so they get a window twice as wide.
    // Against 2 ± 0.1, an order of 2.0 passes if its digits allow 1.85 to 2.15, but not if they allow 1.75.
    let room =
        match demand.Named with
        | Some(_, window) -> window
        | None -> 0.0

    let isWithin (least: float, most: float) = fst (band demand) - room <= least && most <= snd (band demand) + room
    let isSignOpen (k: int) = abs sequence.Sizes.[k] <= roundingMargin * sequence.SizeRounding.[k]

    let isExact =
        Array.forall ((=) 0.0) sequence.Rounding
        || orders.Length > 1
           && orders |> Array.forall (fun order -> abs (order - orders.[0]) <= exactOrderSpread)

    if isExact || last < 1 then
        None
    else
        let least, most = allowed sequence (last - 1) last

        let isOpen =
            match estimate.Order with
            | None -> isSignOpen last || isSignOpen (last - 1)
            | Some order when not (accepts demand order) -> overlaps demand least most
            // Over three levels, rounding counts half as much.
            | Some _ ->
                not (
                    isWithin (least, most)
                    || sequence.Measure.IsErrors && last > 1 && isWithin (allowed sequence (last - 2) last)
                )

        if isOpen then Some(Doubt.TooFewDigits(least, most)) else None

/// Whether an order lies below those that a demand accepts, or is none at all.
let fallsShort (demand: Demand) (order: float) : bool = not (order >= fst (band demand))

/// Whether the first three sizes fall steadily, but more slowly than demanded. They are then no round-off even if they lie
/// below the floor, which is a worst case, and a high one in single precision.
let fallsTooSlowly (demand: Demand) (sequence: Sequence) : bool =
    let sizes = Array.map abs sequence.Sizes

    let isSlow (k: int) =
        let order = orderOf sequence k (k + 1) (sizes.[k] / sizes.[k + 1])
        order >= Richardson.lowestOrder && fallsShort demand order

    sizes.Length > 2 && isSlow 0 && isSlow 1

/// Orders that still move towards the window get until a mesh this many times as fine to reach it.
let private furthestRefinement = 16.0

/// Whether the last three orders all move one way, and at their mean pace would reach the window by then.
/// With meshes that halve, 1.58, 1.78, 1.84 gain 0.13 a level, and would be at 2.36 after four more.
let private headsForWindow (demand: Demand) (ratio: float) (orders: float[]) =
    let moves = [| for a, b in Array.pairwise orders.[max 0 (orders.Length - 3) ..] -> b - a |]
    let finest, levelsLeft = Array.last orders, log furthestRefinement / log ratio

    (Array.forall (fun move -> move > 0.0) moves || Array.forall (fun move -> move < 0.0) moves)
    && overlaps demand finest (finest + levelsLeft * Array.average moves)

/// Whether the last four orders reach the window, and both rise and fall by as much as the finest misses it.
/// 1.45, 0.60, 1.66, 0.77 scatter about 1. But 4.00, 3.99, 4.00, 2.36 have left 4 by far more than they ever rose.
let private scatters (demand: Demand) (orders: float[]) =
    let recent, finest = orders.[max 0 (orders.Length - 4) ..], Array.last orders
    let moves = [| for a, b in Array.pairwise recent -> b - a |]
    let miss = max (fst (band demand) - finest) (finest - snd (band demand))

    Array.exists (fun move -> move >= miss) moves
    && Array.exists (fun move -> -move >= miss) moves
    && overlaps demand (Array.min recent) (Array.max recent)

/// With no order demanded, falling orders must stay above the slowest until a mesh this many times as fine. It is a choice:
/// looking further doubts more sequences that do converge. With meshes that halve, 0.60 and 0.45 lead to 0.15, and are doubted.
let private stallRefinement = 4.0

/// The largest move between the last two orders that counts as near their limit: a quarter of the order, or the window's width.
/// Against 2 ± 0.1, the orders 1.75 and 1.95 have settled, but 0.5 and 2.04 have not. It is a choice between wrong and
/// inconclusive verdicts, whose shares docs/orders.md gives.
let private largestSettledMove (order: float) (room: float) = max (order / 4.0) (2.0 * room)

/// Whether orders fall ever faster, so that the next would be too low. That is how a term of lower order first shows: h + 5000h³ has
/// 2.95, 2.80, 2.41, and then 1.77. A fall within the room may be noise, and none is taken to grow faster than 1/h².
let private fallsThrough (demand: Demand) (room: float) (ratio: float) (orders: float[]) =
    match orders.[max 0 (orders.Length - 3) ..] with
    | [| first; earlier; finest |] when earlier - finest > max room (first - earlier) && first >= earlier ->
        let growth = min ((earlier - finest) / (first - earlier)) (ratio * ratio)
        fallsShort demand (finest - growth * (earlier - finest))
    | _ -> false

/// Why the finest of some orders does not decide, given the last refinement ratio. An order that is NaN is a change of sign.
let ofOrders (demand: Demand) (ratio: float) (orders: float[]) : Doubt option =
    let finest = Array.last orders

    match demand.Named, Array.tryItem (orders.Length - 2) orders with
    | None, _ when finest < slowest -> Some Doubt.LevelsOff
    | _, None -> None
    | None, Some earlier when not (earlier >= slowest) -> Some Doubt.Unsettled
    | None, Some earlier ->
        if finest + (finest - earlier) * log stallRefinement / log ratio < slowest then
            Some Doubt.LevelsOff
        else
            None
    | Some(order, room), Some earlier ->
        // Orders approach their limit like h or h², so Richardson's extrapolation applies to them too.
        let move = finest - earlier
        let extrapolated (power: float) = finest + Richardson.remainder ratio power move

        let isSettled =
            if abs move <= largestSettledMove order room then
                accepts demand earlier || accepts demand (extrapolated 2.0)
            else
                accepts demand earlier && accepts demand (extrapolated 1.0)

        if accepts demand finest then
            (if isSettled && not (demand.IsAtLeast && fallsThrough demand room ratio orders) then
                 None
             else
                 Some Doubt.Unsettled)
        elif scatters demand orders then
            Some Doubt.Scattered
        elif overlaps demand finest (extrapolated 1.0) || headsForWindow demand ratio orders then
            Some Doubt.Approaching
        else
            None
