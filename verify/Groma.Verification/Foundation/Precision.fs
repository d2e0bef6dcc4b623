namespace Groma.Verification

/// How closely a solver can be expected to compute.
type internal Precision =
    {
        /// The machine epsilon of the stored fields, and of the stored times and applied stresses.
        FieldEpsilon: float
        TimeEpsilon: float
        /// The most by which the stress that a step used may differ from the new frame's, round-off apart.
        FixedPoint: float
        /// Whether that is looser than the harness's own demand.
        IsLoosened: bool
        /// The factor by which max |s| exceeds 1/4, and with it the round-off in the stress; else 1.
        KernelGain: float
    }

module internal Precision =
    /// The harness's own demand on the fixed point, relative to L. It is never read from the solver. It is a choice: at
    /// 4,500 ε it is well above the round-off in the stress, which is 96 ε (‖ρ‖∞ + L) at N = 256.
    let fixedPoint = 1e-12

    let standard (l: float) : Precision =
        { FieldEpsilon = Floats.epsilon
          TimeEpsilon = Floats.epsilon
          FixedPoint = fixedPoint * l
          IsLoosened = false
          KernelGain = 1.0 }

    /// For another solver, which declares its tolerance relative to max(1, L).
    let declared (l: float) (tolerance: float) : Precision =
        { standard l with
            FixedPoint = tolerance * max 1.0 l
            IsLoosened = tolerance > fixedPoint }

    let isSingle (precision: Precision) : bool = max precision.FieldEpsilon precision.TimeEpsilon > Floats.epsilon

    /// Round-off in a nodal value of the stress, for fields of size ‖ρ‖∞ + L.
    /// 32 covers a solver's own stopping floor; each of two transforms adds its roundings.
    let stressRoundOff (precision: Precision) (n: int) (size: float) : float =
        (32.0 + 8.0 * System.Math.Log2(float n)) * precision.FieldEpsilon * size * precision.KernelGain

    /// The gap in v at which the judge's own fixed points stop, for fields of size ‖ρ‖∞ and a symbol with this max |s|.
    /// It is half of what a solver is allowed: of the demand, or of the 32 ε above, which is 128 ε max |s|.
    let stoppingGap (l: float) (peak: float) (size: float) : float =
        max (fixedPoint * l / 2.0) (64.0 * peak * Floats.epsilon * size)

    /// An update rounds about 16 times, each time by ε/2 of at most twice the size of ρ.
    let updateRoundOff (precision: Precision) (size: float) (courant: float) : float =
        16.0 * precision.FieldEpsilon * size * max 1.0 courant

    /// What solving (1 − ε dt Δ) ρ = ρ* adds to that. Two transforms lose 8 log₂N roundings, as in the stress.
    /// Elimination loses the condition number, which is at most 1 + 8 ε dt N².
    let viscousRoundOff (precision: Precision) (n: int) (size: float) (viscosityTimesDt: float) : float =
        if viscosityTimesDt = 0.0 then
            0.0
        else
            8.0
            * (1.0 + System.Math.Log2(float n) + abs viscosityTimesDt * float n * float n)
            * precision.FieldEpsilon
            * size

    /// What the roundings of t and of a add to the distance dt·λ that a step moves.
    let travelRoundOff (precision: Precision) (time: float) (dt: float) (speed: float) (applied: float) : float =
        2.0 * precision.TimeEpsilon * (abs time * speed + dt * abs applied)
