namespace Groma.Verification

open Groma.Solver

/// How the stress of a frame was verified.
[<NoEquality; NoComparison>]
type internal StressEvidence =
    /// The judge computed it: ‖∇(σ_M ∗ δ)‖² for the Q1 reconstruction of δ, and the largest gap to the solver's, if any.
    | Recomputed of gradientSquare: float * gap: Located option
    /// It is the solver's, and a random projection of it misses the right one by this much.
    | Projected of miss: float

/// Where a frame stands among the others.
[<Struct; NoEquality; NoComparison>]
type internal Position =
    {
        IsFirst: bool
        IsLast: bool
        /// The frame one step earlier, if it was seen.
        Before: (Frame * Reading) option
        /// The step from there.
        Step: StepReview option
        /// The replay from the frame seen last, if steps were skipped since.
        Crossing: Crossing option
    }

/// What the checks of the first frame need. It is built on first use, and let go with the frame.
[<NoEquality; NoComparison>]
type internal FirstFrameData =
    {
        /// The symbol that the solver reports, and the kernel at the nodes that follows from it.
        Symbol: Lazy<float[]>
        Kernel: Lazy<float[]>
        Team: WorkerTeam
    }

/// What a check sees of one frame. The arrays are reused, so a check must not keep or change them.
[<Sealed>]
type Observation
    internal
    (
        brief: Brief,
        frame: Frame,
        stress: float[],
        now: Reading,
        position: Position,
        evidence: StressEvidence,
        firstFrameData: FirstFrameData option
    ) =
    let before, earlier = position.Before, Option.map snd position.Before

    /// The mean density.
    member _.L: float = brief.L
    /// The order of the regularisation.
    member _.M: int = brief.M

    /// The weights that the run is held to.
    member _.Regularisation: Regularisation = brief.Kernel.Regularisation
    /// The kernel, viscosity and extra stress that it is held to.
    member _.Terms: ModelTerms = brief.Kernel.Terms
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
    member _.Density(species: Species) : float[] = Floats.density frame.N brief.L (frame.Of species)

    member internal _.Brief: Brief = brief
    member internal _.Now: Measures = now.Measures
    member internal _.Tolerances: Tolerances = now.Tolerances
    member internal _.Before: Reading option = earlier
    member internal _.StressEvidence: StressEvidence = evidence
    member internal _.IsFirst: bool = position.IsFirst
    member internal _.IsLast: bool = position.IsLast
    member internal _.Crossing: Crossing option = position.Crossing
    /// Only of the first frame.
    member internal _.FirstFrameData: FirstFrameData = firstFrameData.Value
    member internal _.Step: StepReview option = position.Step

    /// How far the a that acted in the step can be from the frame's. The paper's step takes the frame's.
    member internal _.AppliedVariation: float = defaultArg (position.Step |> Option.bind _.AppliedVariation) 0.0

    /// A measure of the stress that acted in the step: the frame's, or for an unknown step the larger at its two ends.
    member inline internal this.Acting([<InlineIfLambda>] pick: Measures -> float) : float =
        match this.Step, this.Before with
        | Some { AppliedVariation = Some _ }, Some reading -> max (pick this.Now) (pick reading.Measures)
        | _ -> pick this.Now
