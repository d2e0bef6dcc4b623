/// The third-order step, as an equation to hold frames against and as steps to take.
module internal Groma.Verification.ThirdOrder

open Groma.Solver

let private both = [ Species.Plus; Species.Minus ]

/// The most that one stage amplifies an error in ρ by: through the clamped density, and through the stress.
let private stageGain (brief: Brief) (dt: float) (found: StageExtremes) =
    1.0 + 4.0 * dt * float brief.N * found.Speed + 2.0 * brief.Kernel.Norm * dt * found.Carried

/// How far a right solver's ρ* can be from the judge's: each stage's round-off, amplified by the stages after it.
let private stagesTolerance (brief: Brief) (size: float) (before: Frame, after: Frame) (found: StageExtremes) =
    let precision, dt = brief.Precision, after.Time - before.Time
    let applied = max (abs before.AppliedStress) (abs after.AppliedStress)

    let halfwayError =
        match brief.Clock with
        | Some clock ->
            let drift = Clock.timeError precision.TimeEpsilon after
            Clock.stressTolerance precision.TimeEpsilon clock (before.Time + dt / 2.0) drift
        | None -> Clock.appliedRoundings * precision.TimeEpsilon * applied

    let stage =
        Precision.updateRoundOff precision size (2.0 * dt * float brief.N * found.Outflow)
        + found.Carried
          * (dt * (Precision.stressRoundOff precision brief.N size + halfwayError)
             + Precision.travelRoundOff precision after.Time dt found.Speed applied)

    let gain = stageGain brief dt found
    // The 1/6 is the product of the later stages' shares, 1/4 and 2/3.
    stage * (1.0 + gain * (1.0 + gain) / 6.0)

/// The paper's step needs C ≤ 1 where the stages need 1/2.
let private outflow (found: StageExtremes) (chord: Chord option) =
    match chord with
    | Some guarded -> max found.Outflow (guarded.Fallback.Outflow / 2.0)
    | None -> found.Outflow

let equation (brief: Brief) (team: WorkerTeam) : IEquation =
    let n = brief.N
    let stages = PlainStages(brief.Kernel, brief.L, brief.Forcing, team)
    let guard = Guard(brief, stages, team)
    let earlierStress, doubt = Array.zeroCreate<float>(n * n), ref None

    /// The review of a frame against some fields, and whether it matches them.
    let against (frame: Frame) (fields: Species -> float[]) (tolerance: float) =
        let distances = [| for species in both -> Located.distance team n (fields species) (frame.Of species) |]

        ((fun (species: Species) -> distances.[int species]), tolerance),
        max distances.[0].Value distances.[1].Value <= tolerance

    /// A frame that is not ρ* may still be a blend of it with the paper's step.
    let asBlend (previous: Frame, earlier: Reading) (frame: Frame) (now: Reading) (ofStages: float) =
        let dt = frame.Time - previous.Time
        let ofEntropy = 2.0 * Tolerances.ofEntropyStep earlier.Tolerances now.Tolerances dt

        guard.Chord(previous, Guard.StateOf earlier.Measures, guard.OfStages(), dt, frame.AppliedStress, ofEntropy)
        |> Option.bind (fun chord ->
            let share, atNode = guard.ShareOf frame, ofStages + 2.0 * now.Tolerances.Node
            // θ is read at one node, whose error thus reaches all others.
            let defect, isBlend = against frame (fun species -> guard.Blend(share, species)) (2.0 * atNode)
            let shareError = min 1.0 (atNode / guard.Separation)
            let claims = GuardCheck.claims share (chord.Least - shareError) (chord.Most + shareError)

            // The paper's own step is a blend too, so a first-order solver would pass wherever the guard may have acted.
            if isBlend && Sensitivity.isInQuestion brief.Precision && chord.Most + shareError >= 1.0 then
                doubt.Value <-
                    Some
                        $"Some steps are not those of the three stages, and its tolerance cannot tell whether the guard had to act in them. {Sensitivity.remedy brief.Precision}"

            if isBlend then Some(defect, claims, chord) else None)

    let review (previous: Frame, earlier: Reading) (frame: Frame) (now: Reading) =
        let dt = frame.Time - previous.Time
        let halfway = Clock.between brief.Clock previous frame (previous.Time + dt / 2.0)
        let found = stages.Step(previous, earlierStress, frame.Time, frame.AppliedStress, halfway)
        let size = max (Tolerances.magnitude now.Measures) (Tolerances.magnitude earlier.Measures) + brief.L
        let tolerance = stagesTolerance brief size (previous, frame) found
        let defect, isStages = against frame stages.Of tolerance
        let isFinite = System.Double.IsFinite(size + found.Outflow)

        let courant (chord: Chord option) =
            { now.Measures.Stress.Outflow with Value = dt * float n * outflow found chord }

        let plain = { Defect = Some defect; Courant = courant None; OwnClaims = []; AppliedVariation = None }

        match
            if isStages || not isFinite || brief.Forcing.IsSome then
                None
            else
                asBlend (previous, earlier) frame now tolerance
        with
        | Some(defect, claims, chord) ->
            { Defect = Some defect
              Courant = courant (Some chord)
              OwnClaims = claims
              AppliedVariation = None }
        | None when isFinite && not isStages && brief.Clock.IsNone ->
            doubt.Value <-
                Some
                    "Some steps are not the scheme's with a(t) taken as linear within them. Give a(t) with --stress FORMULA or --case CASE.toml."

            { plain with Defect = None }
        | None -> plain

    { new IEquation with
        member _.Alongside(_, _) = None

        member _.Review(before, frame, now, stress) =
            let reviewed = before |> Option.map (fun before -> review before frame now)
            stress.CopyTo(earlierStress, 0)
            reviewed

        member _.Doubt = doubt.Value }

/// Takes the scheme's steps, with the guard wherever a right solver may have used it.
[<Sealed>]
type private Marcher(brief: Brief, team: WorkerTeam) =
    let n = brief.N
    let stages, measurer = PlainStages(brief.Kernel, brief.L, None, team), Measurer(n, brief.L, team)
    let guard = Guard(brief, stages, team)

    let observe (frame: Frame) =
        let stress = Array.zeroCreate (n * n)
        stages.Convolve(frame.Plus, frame.Minus, stress)
        frame, stress, measurer.Measure(frame, stress, [])

    let mutable present = None
    let mutable guarded, taken = 0, 0

    let step (before: Frame, stress: float[], earlier: Measures) (time: float) (applied: float -> float) =
        let dt, a = time - before.Time, applied time
        let found = stages.Step(before, stress, time, a, applied (before.Time + dt / 2.0))

        let frameFrom (fields: Species -> float[]) =
            observe (Frame(before.Step + 1, time, a, n, fields Species.Plus, fields Species.Minus))

        let _, _, ofStages as staged = frameFrom (stages.Of >> Array.copy)

        let start, finish, tolerances = Guard.StateOf earlier, Guard.StateOf ofStages, Tolerances.initial brief earlier

        let ofEntropy = Tolerances.ofEntropyStep tolerances tolerances dt
        let excess = finish.Entropy + dt * min start.Dissipation finish.Dissipation - start.Entropy
        let isClear = excess <= -ofEntropy
        let chord = if isClear then None else guard.Chord(before, start, finish, dt, a, ofEntropy)
        let share = chord |> Option.filter (fun _ -> excess > 0.0) |> Option.map _.Share

        let after, newStress, measures as reached =
            match share with
            | Some theta -> frameFrom (fun species -> guard.Blend(theta, species))
            | None -> staged

        let size, gain = Tolerances.magnitude measures, stageGain brief dt found
        // Within round-off of the threshold, a right solver may or may not have acted.
        let ofGuard =
            match chord with
            | Some blend -> ((if excess <= ofEntropy then 1.0 else blend.Most) - blend.Least) * guard.Separation
            | None -> 0.0

        present <- Some reached
        taken <- taken + 1
        if excess > ofEntropy then guarded <- guarded + 1

        Some
            { Extremes =
                { Magnitude = size
                  Density = found.Carried
                  Speed = found.Speed
                  Outflow = outflow found (if share.IsSome then chord else None)
                  Stress = Floats.maxAbs newStress
                  StressChange = Floats.distance newStress stress }
              Slack = stagesTolerance brief (size + brief.L) (before, after) found + ofGuard
              Gain = (1.0 + gain * (3.0 + gain * gain) / 2.0) / 3.0
              // Nothing bounds how θ answers an error in ρ.
              Feedback = if excess > ofEntropy then infinity else 1.0 }
        |> Option.filter (fun _ -> isClear || chord.IsSome)

    interface IMarcher with
        member _.Start frame =
            present <- Some(observe frame)
            guarded <- 0
            taken <- 0

        member _.Remarks = [ Remark.GuardActed(guarded, taken) ]
        member _.Step(time, _, applied) = step present.Value time applied

        member _.Of species =
            let frame, _, _ = present.Value
            frame.Of species

let marcher (brief: Brief) (team: WorkerTeam) : IMarcher = Marcher(brief, team)
