/// What the errors of a sweep against a true solution show.
module internal Groma.Verification.ErrorTable

/// The share of the finest error that a reference's own may be. An error that is 1% off moves an order by 0.014.
let private referenceShare = 0.01

/// One norm is judged: the maximum norm, or L¹ for rough problems, where the maximum need not converge at the scheme's order.
let evidence (title: string) (isRough: bool) (expectation: Expectation) (levels: Levels<Errors>) : Evidence =
    let finest = levels.Finest

    let norm (name: string) (pick: Errors -> float) =
        { Quantity.error name pick levels with MayVanish = (Demand.Of expectation).IsAtLeast }

    let maximum, l1 = norm "max norm" _.Sup, norm "L¹ norm" _.L1

    // A density is a difference quotient.
    let densities =
        norm "densities in L¹" _.DensityL1
        |> Quantity.withRoundOff (2.0 * float finest.Mesh * levels.RoundOff)

    let judged, other, error, ownError =
        if isRough then
            l1, maximum, finest.L1, finest.ReferenceL1
        else
            maximum, l1, finest.Sup, finest.ReferenceSup

    // With no reference, the errors at the nodes mean nothing.
    let observed = [ if System.Double.IsFinite finest.ReferenceSup || not isRough then other ] @ [ densities ]

    let premise =
        if finest.OfReference.IsNone then
            Evidence.empty
        else
            Evidence.atMost
                "The reference's own error is below 1% of the finest error"
                ownError
                (System.Double.MaxNumber(referenceShare * error, levels.RoundOff))
            |> Evidence.withId "reference-error"
            |> Evidence.otherwise
                $"The reference's own error, {Text.digits 2 ownError}, is not below 1%% of the finest error, so nothing is shown."
                $"Leave out --against, to judge the differences of the levels. Or stay on levels whose errors are above {Text.digits 2 (ownError / referenceShare)}, if there are any."

    Evidence.table title (Quantity.demanding expectation judged :: List.map Quantity.observed observed)
    |> Evidence.provided premise
