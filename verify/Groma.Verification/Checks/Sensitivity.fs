namespace Groma.Verification

/// What some steps did to ρ, beside the tolerance with which they were compared.
type internal Effects =
    {
        Tolerance: float
        /// The most that they can have moved a nodal value, and the internal stress's part in that.
        Change: float
        OfStress: float
        /// The largest |v|, the most that one step changed v by, and the round-off in v.
        Stress: float
        StressChange: float
        StressRoundOff: float
    }

/// Whether the residual could have seen a mistake. A wide enough tolerance passes anything, and so shows nothing.
module internal Sensitivity =
    /// Some step must change ρ by this many tolerances, so that a speed which is wrong by over 1% would show.
    let private changeInTolerances = 100.0

    /// One part of a step, such as the internal stress, must have an effect of this many tolerances. Then leaving it
    /// out shows clearly, and so does an error of over 10% in it.
    let partInTolerances = 10.0

    let nothing: Effects =
        { Tolerance = 0.0
          Change = 0.0
          OfStress = 0.0
          Stress = 0.0
          StressChange = 0.0
          StressRoundOff = 0.0 }

    let larger (a: Effects) (b: Effects) : Effects =
        { Tolerance = max a.Tolerance b.Tolerance
          Change = max a.Change b.Change
          OfStress = max a.OfStress b.OfStress
          Stress = max a.Stress b.Stress
          StressChange = max a.StressChange b.StressChange
          StressRoundOff = max a.StressRoundOff b.StressRoundOff }

    /// Whether the tolerances are wider than the harness's own, at which only round-off goes unseen.
    let isInQuestion (precision: Precision) : bool = precision.IsLoosened || Precision.isSingle precision

    /// The effects of the step that an observation ends, given the stress before it.
    let ofStep (earlierStress: float[]) (seen: Observation) : Effects =
        let dtTimesDensity = seen.Dt * max seen.Now.Plus.MaxDensity.Value seen.Now.Minus.MaxDensity.Value
        let stress = Floats.maxAbs seen.Stress

        { Tolerance = seen.Tolerances.Node
          Change = dtTimesDensity * seen.Now.Drive.Speed.Value
          OfStress = dtTimesDensity * stress
          Stress = stress
          StressChange = Floats.distance seen.Stress earlierStress
          StressRoundOff =
            Precision.stressRoundOff seen.Brief.Precision seen.Frame.N (Tolerances.magnitude seen.Now + seen.L) }

    /// How to narrow tolerances that are in question.
    let remedy (precision: Precision) : string =
        if precision.IsLoosened then
            "Solve the fixed point more closely, and declare a smaller tolerance."
        else
            "Store float64."

    /// Why a pass shows too little, if it does.
    let doubt (precision: Precision) (effects: Effects) : string option =
        let shown, remedy = Text.digits 2, remedy precision

        if not (isInQuestion precision) then
            None
        elif
            (precision.IsLoosened || effects.Change > 0.0)
            && not (changeInTolerances * effects.Tolerance <= effects.Change)
        then
            Some
                $"Its tolerance {shown effects.Tolerance} is too near the {shown effects.Change} by which the steps change ρ. {remedy}"
        elif
            effects.Stress > effects.StressRoundOff
            && not (partInTolerances * effects.Tolerance <= effects.OfStress)
        then
            Some
                $"Its tolerance {shown effects.Tolerance} could hide the internal stress, which moves ρ by {shown effects.OfStress}. {remedy}"
        elif
            precision.IsLoosened
            && effects.StressChange > effects.StressRoundOff
            && not (partInTolerances * precision.FixedPoint <= effects.StressChange)
        then
            Some
                $"The declared tolerance {shown precision.FixedPoint} could hide an explicit stress, since a step changes v by {shown effects.StressChange}. {remedy}"
        else
            None
