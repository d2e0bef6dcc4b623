namespace Groma.Verification

open System
open Groma.Solver

/// One step of a replay.
type internal ReplayedStep =
    {
        Extremes: StepExtremes
        /// What the scheme adds to the tolerance of a plain update, and the most that it amplifies an earlier error by.
        Slack: float
        Gain: float
        /// The factor on both from solving for the stress, or infinity if nothing bounds it.
        Feedback: float
    }

/// A scheme in the judge's own numerics, taking step after step.
type internal IMarcher =
    abstract Start: frame: Frame -> unit
    /// The step of a given length to a time, under a(t); none if it cannot be solved.
    abstract Step: time: float * dt: float * applied: (float -> float) -> ReplayedStep option
    abstract Of: species: Species -> float[]
    /// What the scheme has to say of the steps since the start.
    abstract Remarks: Remark list

/// How far a right solver can be from a replay, so far.
type internal Drift =
    {
        /// The sum of both sides' tolerances over the steps. Within it, the frames agree.
        Summed: float
        /// The same, with all that the steps could have amplified it by. Beyond it, they cannot agree.
        Amplified: float
        Courant: float
        Effects: Effects
    }

/// What a replay is told by whoever has the frames.
[<NoEquality; NoComparison>]
type internal Gaps =
    {
        AreStepsEqual: bool
        /// The time of every step, where the steps are known and differ in length.
        Times: float[] option
        /// Whether a known wrong solver goes from one frame to the next, within a tolerance.
        IsKnownFault: float -> Frame -> Frame -> bool
        /// Is told each time that the replay reaches.
        Reached: float -> unit
    }

/// Crosses skipped steps by taking them, in equal lengths. A mismatch counts only when nothing else can explain it.
[<Sealed>]
type internal Replay(brief: Brief, scheme: Lazy<IMarcher>, gaps: Gaps) =
    /// A known wrong solver that fits the frames is blamed only if the scheme misses them by this many tolerances. It
    /// is a choice: a miss of 2 could be amplified round-off, with the wrong solver nearer by chance.
    static let clearMiss = 10.0

    let n, precision, areStepsEqual = brief.N, brief.Precision, gaps.AreStepsEqual
    let mutable doubt: string option = None
    let mutable effects = Sensitivity.nothing
    let mutable replayed = 0
    let remarks = ResizeArray<Remark>()

    let afterStep
        (drift: Drift)
        (time: float)
        (dt: float)
        (a: float)
        (appliedError: float)
        (replayedStep: ReplayedStep)
        =
        let step = replayedStep.Extremes
        let size, courant = step.Magnitude + brief.L, dt * float n * step.Outflow
        let stressRoundOff = Precision.stressRoundOff precision n size

        let node =
            Precision.updateRoundOff precision size courant
            + replayedStep.Slack
            + step.Density
              * (dt * (precision.FixedPoint + stressRoundOff + appliedError)
                 + Precision.travelRoundOff precision time dt step.Speed a)

        { Summed = drift.Summed + 2.0 * node
          Amplified = (replayedStep.Gain * drift.Amplified + 2.0 * node) * replayedStep.Feedback
          Courant = max drift.Courant courant
          Effects =
            { Tolerance = drift.Summed + 2.0 * node
              Change = drift.Effects.Change + dt * step.Density * step.Speed
              OfStress = drift.Effects.OfStress + dt * step.Density * step.Stress
              Stress = max drift.Effects.Stress step.Stress
              StressChange = max drift.Effects.StressChange step.StressChange
              StressRoundOff = stressRoundOff } }

    /// The drift at the end, and whether every step was solved.
    let follow (applied: float -> float) (before: Frame) (after: Frame) =
        let steps, ends = after.Step - before.Step, max (abs before.AppliedStress) (abs after.AppliedStress)

        let scale = brief.Clock |> Option.map _.Largest |> Option.defaultValue ends

        let mutable drift = { Summed = 0.0; Amplified = 0.0; Courant = 0.0; Effects = Sensitivity.nothing }

        let mutable taken, isSolved, earlier = 0, true, before.AppliedStress
        scheme.Value.Start before

        while isSolved && taken < steps do
            taken <- taken + 1

            let time, dt =
                match gaps.Times with
                | Some times ->
                    times.[before.Step + taken], times.[before.Step + taken] - times.[before.Step + taken - 1]
                | None ->
                    Double.Lerp(before.Time, after.Time, float taken / float steps),
                    (after.Time - before.Time) / float steps

            let a = applied time
            // A solver that adds up its steps takes a at a slightly different time.
            let timeError = float (1 + min taken (steps - taken)) * precision.TimeEpsilon * abs time

            let appliedError =
                Clock.appliedRoundings * precision.TimeEpsilon * scale + abs (a - earlier) / dt * timeError

            match scheme.Value.Step(time, dt, applied) with
            | Some step -> drift <- afterStep drift time dt a appliedError step
            | None -> isSolved <- false

            earlier <- a
            gaps.Reached time

        drift, isSolved

    let distanceTo (after: Frame) (species: Species) =
        Located.distance WorkerTeam.Solo n (scheme.Value.Of species) (after.Of species)

    let agrees (after: Frame) (drift: Drift, isSolved: bool) =
        isSolved
        && max (distanceTo after Species.Plus).Value (distanceTo after Species.Minus).Value <= drift.Summed

    /// Where a(t) jumps on a step, the rounding of t decides which value a solver took. Replays under each reading
    /// until one agrees; none if a(t) has no such jump.
    let underJumps (applied: float -> float) (before: Frame) (after: Frame) =
        let halves = 2 * (after.Step - before.Step)
        let rounding = float (4 + after.Step) * precision.TimeEpsilon * abs after.Time
        // A jump counts as on a step within the drift of t, but never beyond 1/64 of a half step. Jumps looks 16 times
        // as far, and must stay clear of the next time.
        let radius = min rounding ((after.Time - before.Time) / float halves / 64.0)
        let times = [ for k in 0..halves -> Double.Lerp(before.Time, after.Time, float k / float halves) ]

        Jumps.readings applied radius times
        |> Option.map (Seq.map (fun reading -> follow reading before after) >> Seq.tryFind (agrees after))

    let undecided (courant: float) (reason: string) =
        if doubt.IsNone then doubt <- Some reason

        Crossing.Undecided courant

    let decide (before: Frame) (after: Frame) (between: string) (drift: Drift) =
        let plus, minus = distanceTo after Species.Plus, distanceTo after Species.Minus
        let distance = max plus.Value minus.Value
        let missed = $"Replayed {between}, the scheme misses the frame by {Text.digits 2 distance}"

        let decided (tolerance: float) =
            replayed <- replayed + after.Step - before.Step
            effects <- Sensitivity.larger effects drift.Effects
            remarks.AddRange scheme.Value.Remarks

            { Mismatch = Some((fun species -> if species = Species.Plus then plus else minus), tolerance)
              Courant = drift.Courant }

        if distance <= drift.Summed then
            decided drift.Summed
        elif brief.Clock.IsNone then
            undecided
                drift.Courant
                $"{missed}, with a(t) taken as linear. Give a(t) with --stress FORMULA or --case CASE.toml."
        elif areStepsEqual && not (distance <= drift.Amplified) && Double.IsFinite drift.Amplified then
            decided drift.Amplified
        elif distance > clearMiss * drift.Summed && doubt.IsNone && gaps.IsKnownFault drift.Summed before after then
            decided drift.Summed
        elif areStepsEqual then
            undecided
                drift.Courant
                $"{missed}, which so many steps could have amplified from round-off. Store frames more often, or every step."
        else
            undecided
                drift.Courant
                $"{missed}, but nothing shows that the steps were equal. Store every step; or if they were equal, give their number with --case."

    /// Why some skipped steps were not shown to be the scheme's.
    member _.Doubt: string option = doubt
    member _.Effects: Effects = effects
    /// How many steps were decided by replaying them.
    member _.Steps: int = replayed

    /// What the scheme had to say of each stretch of those.
    member _.Remarks: Remark list = List.ofSeq remarks

    member _.Cross(before: Frame, after: Frame) : Crossing =
        let between = $"from step {before.Step} to {after.Step}"

        let disagrees (clock: Clock) =
            [ before; after ]
            |> List.exists (fun frame -> not ((CaseChecks.appliedStressAgrees precision clock frame).Margin >= 0.0))

        if Option.exists disagrees brief.Clock then
            undecided 0.0 $"The steps {between} were not replayed, since the given a(t) is not the file's."
        elif doubt.IsSome && brief.Clock.IsNone then
            // Without a(t) no later gap could fail, and the audit can no longer pass.
            Crossing.Undecided 0.0
        else
            let applied = Clock.between brief.Clock before after
            let replay = follow applied before after

            match (if agrees after replay then None else underJumps applied before after), replay with
            | Some(Some(drift, _)), _
            | None, (drift, true) -> decide before after between drift
            | Some None, (drift, _) ->
                undecided
                    drift.Courant
                    $"Replayed {between}, the scheme misses the frame, but a(t) jumps on a step there. Store every step."
            | None, (drift, false) -> undecided drift.Courant $"Replayed {between}, a step could not be solved."
