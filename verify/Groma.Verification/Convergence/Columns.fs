/// Judged columns of a convergence table.
module internal Groma.Verification.Columns

open System

/// A size may lie at the floor if the order before it predicts at most this many times the floor. It is a choice: 16 leaves room
/// for an order that rises by 4 as h halves, while 4e-6, 1e-6, 0 is taken for a level that was never measured.
let private suddenDrop = 16.0

/// Whether the first size at the floor lies far below where the order before it leads. The arrays end together.
let private dropsToFloor (sequence: Sequence) (leftOut: int) (order: float) =
    let h, sizes = sequence.H, sequence.Sizes
    let last, level = sizes.Length - 1 - leftOut, h.Length - 1 - leftOut

    leftOut > 0
    && not (abs sizes.[last] * (h.[level + 1] / h.[level]) ** order <= suddenDrop * sequence.Floor)

/// Whether the sizes fall to round-off at an order that a lower bound accepts. Zeros were never measured.
let private reachesFloor (demand: Demand) (sequence: Sequence) (leftOut: int) =
    let sizes = sequence.Sizes

    match sizes.Length - leftOut with
    | 0 -> sequence.MayVanish
    | _ ->
        sizes.[1] <> 0.0
        && Settling.accepts demand (Settling.orderOf sequence 0 1 (abs sizes.[0] / sequence.Floor))

let private orderBefore (estimate: Estimate) = Array.tryItem (estimate.Orders.Length - 2) estimate.Orders

let private doubted (demand: Demand) (estimate: Estimate) (doubt: Doubt) =
    let shown (order: float) = if Double.IsFinite order then Text.digits 3 order else "undefined"

    let orders =
        String.Join(" and then ", estimate.Orders |> Array.skip (max 0 (estimate.Orders.Length - 2)) |> Array.map shown)

    match doubt with
    | Doubt.Unsettled -> $"The order has not settled: it is {orders}."
    | Doubt.Approaching ->
        $"The order is {orders}: not yet {Text.exact (fst demand.Named.Value)}, but moving towards it."
    | Doubt.Scattered -> $"The orders scatter: the last are {orders}."
    | Doubt.LevelsOff -> $"It may be levelling off: the order is {orders}."
    | Doubt.TooFewDigits(least, most) when Double.IsFinite(least + most) ->
        $"The numbers have too few digits: they allow any order from {shown least} to {shown most}."
    | Doubt.TooFewDigits(least, _) when Double.IsFinite least ->
        $"The numbers have too few digits: they allow any order from {shown least} up."
    | Doubt.TooFewDigits _ -> "The numbers have too few digits: the finest levels differ only by their rounding."
    | Doubt.Plateau _ -> $"The order is {orders} down to a plateau, which may be round-off."

let private decided (demand: Demand) (order: float) =
    let holds, found = Settling.accepts demand order, Text.order order

    Verdict.ofBool holds,
    match demand with
    | Demand.Order(expected, window) ->
        $"""The order {found} is {if holds then "within" else "not within"} {Text.exact window} of {Text.exact expected}."""
    | Demand.AtLeast(least, slack) when holds ->
        $"The order {found} is at least {Text.exact least}, to within {Text.exact slack}."
    | Demand.AtLeast(least, slack) -> $"The order {found} is below {Text.exact least} by more than {Text.exact slack}."
    | _ -> $"It converges, with order {found}."

let private atRoundOff (demand: Demand) (sequence: Sequence) (leftOut: int) =
    match demand with
    | Demand.Converges when sequence.MayVanish -> Verdict.Pass, "Exact to round-off."
    | Demand.AtLeast _ when Settling.fallsTooSlowly demand sequence ->
        Verdict.Inconclusive, "It lies where round-off could reach, but falls steadily at a lower order."
    | Demand.AtLeast _ when reachesFloor demand sequence leftOut ->
        Verdict.Pass, "It reaches round-off, and so any order."
    // It may only be in small units, or not depend on the run at all.
    | Demand.Converges ->
        Verdict.Inconclusive,
        "It lies at the round-off floor, which shows no convergence. Demand Expectation.exact, or give its own round-off."
    | _ -> Verdict.Inconclusive, "Too few levels lie above round-off to show an order."

let private seen (estimate: Estimate) =
    match estimate.Behaviour with
    | Behaviour.Monotone when estimate.Order |> Option.exists (fun order -> order < Settling.slowest) ->
        "it seems to level off"
    | Behaviour.Monotone -> "it seems to converge"
    | Behaviour.Oscillatory -> "it oscillates"
    | Behaviour.Exact -> "it lies at round-off"
    | Behaviour.Divergent
    | Behaviour.Invalid -> "it does not seem to converge"

let private judge (demand: Demand) (sequence: Sequence) (estimate: Estimate) =
    let behaviour, sizes = Json.word estimate.Behaviour, sequence.Sizes
    let withNote (verdict: Verdict, reason: string) = verdict, $"""{reason} {defaultArg estimate.Note ""}""", None

    match estimate.Behaviour, demand with
    | _ when estimate.TooFewLevels -> withNote (Verdict.Inconclusive, "")
    | Behaviour.Invalid, _ -> withNote (Verdict.Fail, "")
    | _, Demand.Observed -> withNote (Verdict.NotApplicable, $"Not judged; {seen estimate}.")
    | _, Demand.Exact when estimate.LeftOut = sizes.Length && ColumnRemedy.isLostInDigits sequence ->
        let hidden = Text.digits 2 (Array.max sequence.SizeRounding)
        Verdict.Pass, $"Exact as far as it is printed: its digits could hide {hidden}.", None
    | _, Demand.Exact ->
        let holds = estimate.LeftOut = sizes.Length
        let relation = if holds then "Exact: nothing is" else $"Not exact: {Text.digits 2 (Floats.maxAbs sizes)} is"
        Verdict.ofBool holds, $"{relation} above the round-off floor ({Text.digits 2 sequence.Floor}).", None
    | Behaviour.Exact, _ -> withNote (atRoundOff demand sequence estimate.LeftOut)
    | _ ->
        let order = estimate.Order |> Option.filter (fun _ -> estimate.Behaviour.IsMonotone)
        let finest = sequence.H.Length - 1 - estimate.LeftOut
        let ratio = sequence.H.[finest - 1] / sequence.H.[finest]
        let mayDrop = demand.IsConverges || demand.IsAtLeast && Array.last sizes <> 0.0

        let doubt =
            Settling.ofDigits demand sequence estimate
            |> Option.orElse (if order.IsSome then Settling.ofOrders demand ratio estimate.Orders else None)

        match order, doubt with
        | Some p, _ when not mayDrop && dropsToFloor sequence estimate.LeftOut p ->
            withNote (
                Verdict.Inconclusive,
                $"After the order {Text.order p} it drops to round-off at once, as if the finest levels had not been measured."
            )
        | _, Some why -> Verdict.Inconclusive, doubted demand estimate why, doubt
        | Some p, None -> withNote (decided demand p)
        | None, None -> withNote (Verdict.Fail, $"The finest levels are {behaviour}.")

let private passes (demand: Demand) (sequence: Sequence) =
    let verdict, _, _ = judge demand sequence (sequence.Estimate())
    verdict.IsPass

/// The error bar of values, whether their levels are in the asymptotic range, and a warning if they may not be.
let private errorBar (known: float option) (sequence: Sequence) (estimate: Estimate) =
    let usable = Array.take (sequence.H.Length - estimate.LeftOut)
    let h, values, observed = usable sequence.H, usable sequence.Numbers, estimate.Order

    let bar =
        match known with
        | _ when estimate.Behaviour.IsExact -> Some 0.0
        | Some order -> Some(ErrorBar.ofKnownOrder order observed h values)
        | None when h.Length >= 4 && not estimate.Behaviour.IsDivergent -> Some(ErrorBar.ofLeastSquares h values)
        | None -> None

    let isAsymptotic =
        match observed, known |> Option.orElse (orderBefore estimate) with
        | _ when estimate.Behaviour.IsExact -> None
        | Some p, Some order -> Some(estimate.Behaviour.IsMonotone && ErrorBar.isNear order p)
        | _ -> if estimate.Behaviour.IsMonotone then None else Some false

    let warning =
        match isAsymptotic, observed with
        | Some false, _ ->
            let ofOrder =
                match known with
                | Some order -> $" of order {Text.exact order}"
                | None -> ""

            $"""The levels are not in the asymptotic range{ofOrder}{if estimate.Gci.IsSome then ", so the GCI may be too small" else ""}."""
        | None, Some p when p > ErrorBar.highestTrustedOrder ->
            let ratio = h.[h.Length - 2] / Array.last h
            let wider = Text.digits 2 (Richardson.remainder ratio 2.0 1.0 / Richardson.remainder ratio p 1.0)
            $"Three levels cannot show that they are in the asymptotic range: at order 2 the GCI would be {wider} times as wide."
        | _ -> ""

    let least = max sequence.Floor (Array.last sequence.Rounding)
    bar |> Option.map (max least) |> Option.filter Double.IsFinite, isAsymptotic, warning

let create (name: string) (expectation: Expectation) (sequence: Sequence) : Judged.Column =
    let demand, estimate = Demand.Of expectation, sequence.Estimate()
    let verdict, reason, doubt = judge demand sequence estimate
    let expected = Option.map fst demand.Named

    let bar, isAsymptotic, warning =
        if sequence.Measure.IsValues && not estimate.Behaviour.IsInvalid then
            // An expected order that the levels meet only by chance would make the bar too narrow.
            let known = if doubt = Some Doubt.Unsettled then None else expected
            errorBar (Option.orElse sequence.SchemeOrder known) sequence estimate
        else
            None, None, ""

    { Name = name
      Values = if sequence.Measure.IsDifferences then Array.append [| nan |] sequence.Numbers else sequence.Numbers
      Floor = sequence.Floor
      Estimate = estimate
      Expected = expected
      Window = if demand.IsExact then Some 0.0 else Option.map snd demand.Named
      Verdict = verdict
      Reason = $"{reason.Trim()} {warning}".Trim()
      Facts =
        { Apparent = if sequence.Measure.IsValues then Estimator.apparent sequence.H sequence.Numbers estimate else None
          IsLowerBound = demand.IsAtLeast
          Doubt = doubt
          Uncertainty = bar
          IsAsymptotic = isAsymptotic
          Role = ClaimRole.Plain
          Measure = Some sequence.Measure
          Remedy =
            if Verdict.isTrouble verdict then
                Some(ColumnRemedy.find passes demand sequence (verdict, doubt))
            else
                None } }

/// A plateau up to this share of the solution, about 2e-6, may be round-off, since a table may come from single precision.
let private largestRoundOff = 16.0 * Floats.singleEpsilon

/// Where the floor is only a default: a column that fails only through a plateau of tiny sizes may be at round-off there.
let allowingPlateau (name: string) (expectation: Expectation) (sequence: Sequence) : Judged.Column =
    let column, demand = create name expectation sequence, Demand.Of expectation
    let scale = if sequence.Measure.IsValues then Floats.maxAbs sequence.Numbers else 1.0

    match (if Verdict.isTrouble column.Verdict then ColumnRemedy.plateau passes demand sequence else None) with
    | Some found when found.Floor <= largestRoundOff * scale ->
        let doubt = Doubt.Plateau found.Floor

        { column with
            Verdict = Verdict.Inconclusive
            Reason = doubted demand found.Above doubt
            Facts.Doubt = Some doubt
            Facts.Remedy = Some(ColumnRemedy.ofPlateau NextStep.DeclareRoundOff sequence found) }
    | _ -> column
