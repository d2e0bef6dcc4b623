/// For a column that does not pass: what its numbers do show, and what to do next.
module internal Groma.Verification.ColumnRemedy

open System

/// Levels that pass once the finest are left out: the floor that does so, and their estimate.
type Plateau = { Floor: float; Above: Estimate }

/// Two orders this close, such as 1.46 and 1.52, count as one that a remedy can name. It is the default window of an order.
let private steady = 0.1

let private settledOrder (estimate: Estimate) =
    match Array.rev estimate.Orders |> Array.truncate 2 with
    | [| finest; before |] when estimate.Behaviour.IsMonotone && abs (finest - before) <= steady -> Some finest
    | _ -> None

/// The lowest floor above which the levels pass with two orders or more, if those below it fall too slowly.
/// Levels that go on at a steady lower order are no plateau.
let plateau (passes: Demand -> Sequence -> bool) (demand: Demand) (sequence: Sequence) : Plateau option =
    let estimate = sequence.Estimate()

    let orders, goesOn =
        estimate.Orders, settledOrder estimate |> Option.exists (fun order -> order >= Settling.slowest)

    (if goesOn then [||] else Array.rev sequence.Sizes)
    |> Seq.filter Double.IsFinite
    // A round number just above each size.
    |> Seq.map (fun size -> { sequence with Floor = float (Text.scientific 2 (1.1 * abs size)) })
    |> Seq.filter (passes demand)
    |> Seq.map (fun raised -> { Floor = raised.Floor; Above = raised.Estimate() })
    |> Seq.tryFind (fun found ->
        found.Above.Orders.Length > 1
        && Array.exists (Settling.fallsShort demand) orders.[found.Above.Orders.Length ..])

let ofPlateau (next: NextStep) (sequence: Sequence) (found: Plateau) : Remedy =
    let smallest = abs sequence.Sizes.[found.Above.Orders.Length]

    { Remedy.Of next with
        Shown = Some(Shown.OrderDownTo(Array.last found.Above.Orders, smallest, found.Floor)) }

/// Another claim that the same numbers pass. The window stays as it is.
let private otherClaim (passes: Demand -> Sequence -> bool) (demand: Demand) (sequence: Sequence) =
    match demand with
    | _ when passes Demand.Exact sequence -> Some Shown.Exact
    | Demand.Order(order, window) when passes (Demand.AtLeast(order, window)) sequence -> Some(Shown.LowerBound order)
    | _ -> None

let private trend (estimate: Estimate) =
    match estimate.Orders.[max 0 (estimate.Orders.Length - 4) ..] with
    | orders when orders.Length > 1 && Array.forall Double.IsFinite orders -> Some(Shown.Trend(List.ofArray orders))
    | _ -> None

/// Digits hide something only if they round by this many times the floor. It is a choice that keeps numbers printed in full from
/// counting as rounded: with a floor of 6e-14, a printed 0.0000 hides up to 5e-5, but 0.000000000000000 hides nothing.
let private coarseRounding = 4.0

/// Whether the finest size is 0 only as far as it is printed.
let isLostInDigits (sequence: Sequence) : bool =
    sequence.Sizes.Length > 0
    && abs (Array.last sequence.Sizes) <= sequence.Floor
    && Array.last sequence.SizeRounding > coarseRounding * sequence.Floor

/// The function says whether a sequence passes a demand.
let find
    (passes: Demand -> Sequence -> bool)
    (demand: Demand)
    (sequence: Sequence)
    (verdict: Verdict, doubt: Doubt option)
    : Remedy =
    let estimate = sequence.Estimate()
    let showing (shown: Shown option) (next: NextStep) = { Remedy.Of next with Shown = shown }
    let refine = if estimate.LeftOut > 0 then NextStep.StayAboveRoundOff else NextStep.AddFinerLevel

    let ofFailure () =
        match plateau passes demand sequence, estimate.Behaviour, settledOrder estimate with
        | Some found, _, _ -> ofPlateau NextStep.FindUnrefinedError sequence found
        | None, Behaviour.Divergent, _ -> Remedy.Of NextStep.FindGrowth
        | None, Behaviour.Oscillatory, _ -> Remedy.Of NextStep.MeasureNorm
        | None, _, Some order when order < Settling.slowest -> showing (trend estimate) NextStep.FindUnrefinedError
        | None, _, Some order -> showing (Some(Shown.OtherOrder order)) NextStep.FindOtherTerm
        | None, _, None -> showing (trend estimate) refine

    if estimate.TooFewLevels then
        Remedy.Of(NextStep.AddLevels((if sequence.Measure.IsErrors then 2 else 3) - sequence.H.Length))
    elif estimate.Behaviour.IsInvalid then
        Remedy.Of NextStep.FindNotFinite
    elif demand.IsExact then
        showing (Option.map Shown.OtherOrder (settledOrder estimate)) NextStep.FindInexactness
    elif estimate.Behaviour.IsExact && Settling.fallsTooSlowly demand sequence then
        Remedy.Of NextStep.LowerFloor
    elif isLostInDigits sequence && not verdict.IsFail then
        showing (trend estimate) NextStep.PrintMoreDigits
    else
        match otherClaim passes demand sequence, doubt with
        | claim, Some(Doubt.TooFewDigits _) -> showing claim NextStep.PrintMoreDigits
        | Some claim, _ -> showing (Some claim) NextStep.ClaimWhatIsShown
        | None, Some Doubt.LevelsOff -> showing (trend estimate) NextStep.FindUnrefinedError
        | None, Some _ -> showing (trend estimate) refine
        | None, None when verdict.IsFail -> ofFailure ()
        // What remains is undecided because it reaches the floor. If it showed an order first, it got there too suddenly.
        | None, None when estimate.Behaviour.IsMonotone || Array.last sequence.Sizes = 0.0 ->
            Remedy.Of NextStep.CheckZeros
        | None, None -> Remedy.Of NextStep.StayAboveRoundOff
