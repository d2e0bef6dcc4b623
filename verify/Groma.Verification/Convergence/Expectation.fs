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

/// Judged columns of a convergence table.
module internal Columns =
    let firstOrder = Expectation.Order(1.0, 0.1)

    let private judge (expectation: Expectation) (estimate: Estimate) =
        let note = defaultArg estimate.Note ""
        let behaviour = Json.behaviourName estimate.Behaviour

        match estimate.Behaviour, estimate.Order, expectation with
        | _ when estimate.TooFewLevels -> Verdict.Inconclusive, note
        | Behaviour.Invalid, _, _ -> Verdict.Fail, note
        | _, _, Expectation.Observed -> Verdict.NotApplicable, $"Observed only: {behaviour}. {note}"
        | Behaviour.Exact, _, _ -> Verdict.Pass, $"Exact to round-off. {note}"
        | Behaviour.Monotone, Some p, Expectation.Converges ->
            Verdict.Pass, $"It converges, with order {Text.order p}. {note}"
        | Behaviour.Monotone, Some p, Expectation.Order(expected, window) ->
            let holds = abs (p - expected) <= window
            let relation = if holds then "within" else "not within"

            Verdict.ofBool holds,
            $"The order {Text.order p} is {relation} {Text.exact window} of {Text.exact expected}. {note}"
        | _ -> Verdict.Fail, $"The finest levels are {behaviour}. {note}"

    let create
        (name: string)
        (expectation: Expectation)
        (floor: float)
        (values: float[])
        (estimate: Estimate)
        : Column =
        let verdict, reason = judge expectation estimate

        let expected =
            match expectation with
            | Expectation.Order(order, window) -> Some(order, window)
            | _ -> None

        { Name = name
          Values = values
          Floor = floor
          Estimate = estimate
          Expected = Option.map fst expected
          Window = Option.map snd expected
          Verdict = verdict
          Reason = reason.Trim() }

    let private sizes (levels: int list) = levels |> List.map (fun level -> 1.0 / float level)

    /// Errors at ascending levels, each with h = 1/level.
    let ofErrors
        (levels: int list)
        (floor: float)
        (name: string)
        (expectation: Expectation)
        (errors: float list)
        : Column =
        create name expectation floor (Array.ofList errors) (Estimator.ofErrors floor (List.zip (sizes levels) errors))

    /// The differences between successive levels.
    let ofDifferences
        (levels: int list)
        (floor: float)
        (name: string)
        (expectation: Expectation)
        (gaps: float list)
        : Column =
        Estimator.ofDifferences floor (Array.ofList (sizes levels)) (Array.ofList gaps)
        |> create name expectation floor (Array.ofList (nan :: gaps))

    let table (title: string) (parameter: string) (levels: int list) (columns: Column list) : ConvergenceTable =
        { Title = title
          Parameter = parameter
          Levels = levels |> List.map float |> Array.ofList
          Columns = columns }
