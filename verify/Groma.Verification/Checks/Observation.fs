namespace Groma.Verification

open Groma.Solver

/// The numbers that describe a frame, which stay valid after its arrays are reused.
[<NoEquality; NoComparison>]
type internal Reading = { Measures: Measures; Tolerances: Tolerances }

/// The judge's own recomputation of the stress on a frame.
[<NoEquality; NoComparison>]
type internal Recomputed =
    {
        /// ‖∇(σ_M ∗ δ)‖² for the Q1 reconstruction of δ.
        GradientSquare: float
        /// The largest gap to the stress that the solver reported, if it reported one.
        Gap: Located option
    }

/// What a check sees of one frame. The arrays are reused, so a check must not keep or change them.
[<Sealed>]
type Observation
    internal
    (
        setting: Setting,
        frame: Frame,
        stress: float[],
        now: Reading,
        before: (Frame * Reading) option,
        recomputed: Recomputed option,
        isFirst: bool,
        solverKernel: Lazy<Matrix>
    ) =

    /// The mean density.
    member _.L: float = setting.L
    /// The Fejér order.
    member _.M: int = setting.M
    /// The frame.
    member _.Frame: Frame = frame
    /// The frame one step earlier, if it was seen.
    member _.Previous: Frame option = Option.map fst before
    /// The internal stress v, at index j·N + i.
    member _.Stress: float[] = stress

    /// The length of the step from the previous frame, or zero without one.
    member _.Dt: float =
        match before with
        | Some(previous, _) -> frame.Time - previous.Time
        | None -> 0.0

    /// How far round-off and the fixed-point tolerance can move a nodal value of ρ in one step.
    member _.NodeTolerance: float = now.Tolerances.Node
    /// The same for a nodal value of the stress.
    member _.StressTolerance: float = now.Tolerances.Stress
    /// The density d of a species, as a new array.
    member _.Density(species: Species) : float[] = Floats.density frame.N setting.L (frame.Of species)

    member internal _.Setting: Setting = setting
    member internal _.Now: Measures = now.Measures
    member internal _.Tolerances: Tolerances = now.Tolerances
    member internal _.Before: Reading option = Option.map snd before
    member internal _.Recomputed: Recomputed option = recomputed
    member internal _.IsFirst: bool = isFirst
    /// The kernel at the nodes, from the symbol that the solver reports.
    member internal _.SolverKernel: Matrix = solverKernel.Value
    member internal this.Courant: float = this.Dt * float frame.N * now.Measures.Stress.Outflow.Value
