namespace Groma.Verification

open Groma.Solver

[<NoEquality; NoComparison>]
type internal SpeciesMeasures =
    {
        MinDensity: Located
        MaxDensity: Located
        /// max |ρ − ⟨ρ⟩_j|.
        Oscillation: Located
        /// max |ρ|.
        Magnitude: Located
        X2Gradient: Located
        Mean: float
        MeanSquare: float
        /// The L² norm in x2 of ⟨ρ⟩_j.
        RowMeanNorm: float
        /// ⟨d ln(d + e)⟩.
        EntropyF: float
        /// ⟨d ln d⟩.
        EntropyG: float
    }

[<NoEquality; NoComparison>]
type internal StressMeasures =
    {
        /// max |λ|.
        Speed: Located
        /// C·dx/dt.
        Outflow: Located
        /// max |⟨v⟩_j|.
        RowMean: Located
        /// max v, and min v.
        Highest: float
        Lowest: float
        /// max (v[i+1] − v[i]).
        Rise: float
        /// max (v[i] − v[i+1]).
        Fall: float
        X2Gradient: float
        MeanSquare: float
        /// ⟨v δ⟩/2.
        Energy: float
        Dissipation: float
    }

/// The extra stress of the step to a frame. Where that step was not seen, it is that of the frame's own densities.
[<NoEquality; NoComparison>]
type internal ExtraMeasures =
    {
        Effect: ExtraEffect
        /// Those of v + τ. Its outflow holds what τ diffuses too.
        Drive: StressMeasures
    }

/// Every quantity that the checks need of a frame, computed once.
[<NoEquality; NoComparison>]
type internal Measures =
    { Plus: SpeciesMeasures
      Minus: SpeciesMeasures
      Stress: StressMeasures
      Extra: ExtraMeasures option }

    /// The measures of the stress that moves the densities, τ included.
    member this.Drive: StressMeasures =
        match this.Extra with
        | Some extra -> extra.Drive
        | None -> this.Stress

    member this.ExtraEffect: ExtraEffect =
        match this.Extra with
        | Some extra -> extra.Effect
        | None -> ExtraEffect.Nothing

    member this.Of(species: Species) : SpeciesMeasures = if species = Species.Plus then this.Plus else this.Minus
