namespace Groma.Verification

open Groma.Solver

/// What a scheme asks the judge to hold a run to.
[<NoEquality; NoComparison>]
type internal Terms =
    {
        Checks: (Check * Standing) list
        /// By id, why a waived check decides nothing.
        Waivers: Map<string, string>
        /// By id, why a check of the catalogue does not apply to the model; and those that take another form.
        RuledOut: Map<string, string>
        Restated: string list
        Limit: CourantLimit
        Equation: Brief -> WorkerTeam -> IEquation
        /// By id, what to say of a check that applies only to some steps, if it met none.
        Occasional: Map<string, string>
        /// Whether the promises follow from the residual. If not, none may go unseen, and a broken one is the scheme's fault.
        IsProven: bool
    }

/// What the judge has summed up so far.
[<Struct>]
type internal Totals =
    {
        StepsSeen: int
        MaxCourant: float
        /// The first step beyond the Courant limit or with an ill-posed extra stress, or 0 if the symbol or an initial density is
        /// negative.
        LeftHypothesesAt: int option
        /// What the extra stress did at that step.
        ExtraOnLeaving: ExtraEffect
        Uncertainty: float
        Dissipated: float
        IsFinite: bool
    }
