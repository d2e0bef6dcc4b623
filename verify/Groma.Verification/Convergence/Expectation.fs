namespace Groma.Verification

/// What a sequence must show, stated before it is computed.
[<RequireQualifiedAccess>]
type Expectation =
    /// The order on the finest levels is within a window of this one.
    | Order of order: float * window: float
    /// It converges monotonically, at any rate.
    | Converges
    /// Nothing is claimed, except that the values are finite.
    | Observed

/// Expectations by name.
[<RequireQualifiedAccess>]
module Expectation =
    /// Every error or difference is round-off: order ∞.
    let exact: Expectation = Expectation.Order(infinity, 0.0)

/// What the numbers of a column are.
[<RequireQualifiedAccess>]
type internal Measure =
    | Errors
    /// Between successive levels, so the coarsest has none.
    | Differences
    | Values

/// Judged columns of a convergence table.
module internal Columns =
    /// Whether the first size at the floor lies far below where the order before it leads. The arrays end together.
    let private dropsToFloor (floor: float) (h: float[]) (sizes: float[]) (leftOut: int) (order: float) =
        let last, level = sizes.Length - 1 - leftOut, h.Length - 1 - leftOut
        leftOut > 0 && not (abs sizes.[last] * (h.[level + 1] / h.[level]) ** order <= 16.0 * floor)

    let private judge (expectation: Expectation) (floor: float) (h: float[]) (sizes: float[]) (estimate: Estimate) =
        let note = defaultArg estimate.Note ""
        let behaviour = Json.word estimate.Behaviour

        match estimate.Behaviour, estimate.Order, expectation with
        | _ when estimate.TooFewLevels -> Verdict.Inconclusive, note
        | Behaviour.Invalid, _, _ -> Verdict.Fail, note
        | _, _, Expectation.Observed -> Verdict.NotApplicable, $"Observed only: {behaviour}. {note}"
        | _ when expectation = Expectation.exact ->
            let holds = estimate.LeftOut = sizes.Length
            let relation = if holds then "Exact: nothing is" else $"Not exact: {Text.digits 2 (Floats.maxAbs sizes)} is"
            Verdict.ofBool holds, $"{relation} above the round-off floor ({Text.digits 2 floor})."
        | Behaviour.Exact, _, Expectation.Converges -> Verdict.Pass, $"Exact to round-off. {note}"
        | Behaviour.Exact, _, _ ->
            Verdict.Inconclusive,
            $"Too few levels lie above round-off to show an order. If it is meant to be exact, expect 'exact'. {note}"
        | Behaviour.Monotone, Some p, Expectation.Converges ->
            Verdict.Pass, $"It converges, with order {Text.order p}. {note}"
        | Behaviour.Monotone, Some p, Expectation.Order _ when dropsToFloor floor h sizes estimate.LeftOut p ->
            Verdict.Inconclusive,
            $"After the order {Text.order p} it drops to round-off at once, as if the finest levels had not been measured. {note}"
        | Behaviour.Monotone, Some p, Expectation.Order(expected, window) ->
            let holds = abs (p - expected) <= window
            let relation = if holds then "within" else "not within"

            Verdict.ofBool holds,
            $"The order {Text.order p} is {relation} {Text.exact window} of {Text.exact expected}. {note}"
        | _ -> Verdict.Fail, $"The finest levels are {behaviour}. {note}"

    /// The mesh sizes and the numbers run from coarse to fine.
    let create
        (measure: Measure)
        (h: float[])
        (floor: float)
        (name: string)
        (expectation: Expectation)
        (numbers: float[])
        : Judged.Column =
        let sizes, estimate =
            match measure with
            | Measure.Errors -> numbers, Estimator.ofErrors floor (List.ofArray (Array.zip h numbers))
            | Measure.Differences -> numbers, Estimator.ofDifferences floor h numbers
            | Measure.Values ->
                numbers |> Array.pairwise |> Array.map (fun (coarse, fine) -> coarse - fine),
                Estimator.ofValues floor (List.ofArray (Array.zip h numbers))

        let verdict, reason = judge expectation floor h sizes estimate

        let expected, window =
            match expectation with
            | Expectation.Order(order, window) -> Option.filter System.Double.IsFinite (Some order), Some window
            | _ -> None, None

        { Name = name
          Values = if measure = Measure.Differences then Array.append [| nan |] numbers else numbers
          Floor = floor
          Estimate = estimate
          Expected = expected
          Window = window
          Verdict = verdict
          Reason = reason.Trim()
          Facts = { Apparent = if measure.IsValues then Estimator.apparent h numbers estimate else None } }
