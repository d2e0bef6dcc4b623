/// A definition's step, as an equation to hold frames against and as steps to take. docs/checks.md derives the tolerance.
module internal Groma.Verification.DefinedStep

open System
open Groma.Solver
open Groma.Verification.StepAllowance

/// A rate may magnify a plain update's round-off by this much, and its step still counts as certified. It is a choice:
/// a tolerance of 1e-13 becomes 1e-11, which admits some cancellation and still sees an error of 1e-10.
let private largestMagnification = 100.0

/// The error in θ that a wide tolerance must still show. It is a choice: 0.5 must be told from 0.49.
let private thetaError = 0.01

/// The other ways to step in time that a wide tolerance must be able to tell from the definition's, by name.
let private rivalsOf (rule: TimeRule) =
    match rule with
    | TimeRule.Theta theta ->
        [ "a θ that is off by 0.01", TimeRule.Theta(if theta < 0.5 then theta + thetaError else theta - thetaError) ]
    | TimeRule.Staged stages ->
        [ if stages.Shares.Length > 1 then "a single Euler step", TimeRule.Theta 0.0
          for other in Stages.named do
              if other.Shares <> stages.Shares then
                  $"the stages {other.Title}", TimeRule.Staged other ]

/// A closer look costs hundreds of steps, so a run that stays undecided gets only so many.
let private mostUndecidedLooks = 8

[<Sealed>]
type private Residual(definition: Definition, rivalRules: (string * TimeRule) list, brief: Brief, team: WorkerTeam) =
    let n, precision = brief.N, brief.Precision
    let field () = Array.zeroCreate<float>(n * n)

    let euler, operator =
        EulerStep(definition.Rate, brief.Kernel.Terms, n, brief.L, brief.Forcing, team),
        lazy (brief.Kernel.Operator team)

    let expected, earlierStress, stageStress = [| field (); field () |], field (), field ()
    let isCoarse = Sensitivity.isInQuestion precision
    let mutable doubt: string option = None
    let mutable undecidedLooks = 0
    let mutable hasFailed = false
    let mutable hasSeenStep = false

    /// The rivals that no step has ruled out yet, and whether any step would have been another under them.
    let mutable rivals = [ for name, rule in (if isCoarse then rivalRules else []) -> name, rule, false ]

    let undecided (why: string) =
        if doubt.IsNone then doubt <- Some why
        None

    let byTheta (theta: float) (previous: Frame) (frame: Frame) (stress: float[]) (target: float[][]) =
        euler.SampleExtra(previous.Time, frame.Time, theta, [| previous.Plus; previous.Minus |])

        let drive =
            euler.Drive(
                previous.AppliedStress,
                earlierStress,
                frame.AppliedStress,
                stress,
                theta,
                frame.Time - previous.Time
            )

        euler.Take(drive, euler.Sources(previous.Time, frame.Time, theta), [| previous.Plus; previous.Minus |], target)
        drive

    /// Writes the rate's step under a rule, and calls watch on each stage. Returns where the rate was not finite.
    let take
        (rule: TimeRule, target: float[][])
        (previous: Frame)
        (frame: Frame)
        (stress: float[])
        (watch: float[][] -> Drive -> float * float -> unit)
        =
        let start = [| previous.Plus; previous.Minus |]

        match rule with
        | TimeRule.Theta theta ->
            watch start (byTheta theta previous frame stress target) (1.0, 1.0)
            euler.Fault
        | TimeRule.Staged stages ->
            [ for k, (share, fraction) in List.indexed stages.Shares do
                  let from, at = (if k = 0 then start else target), Double.Lerp(previous.Time, frame.Time, fraction)
                  if k > 0 then operator.Value.Apply(from.[0], from.[1], stageStress)

                  let a =
                      if fraction = 0.0 then previous.AppliedStress
                      elif fraction = 1.0 then frame.AppliedStress
                      else Clock.between brief.Clock previous frame at

                  let v = if k = 0 then earlierStress else stageStress
                  euler.SampleExtra(at, at, 0.0, from)
                  let drive = euler.Drive(a, v, 0.0, v, 0.0, frame.Time - previous.Time)
                  watch from drive (share, fraction)
                  euler.Take(drive, euler.Sources(at, at, 0.0), from, target)
                  euler.Mix(share, start, target)
                  euler.Fault ]
            |> List.tryPick id

    let stageCount, readsWithinStep =
        match definition.Time with
        | TimeRule.Theta _ -> 1, false
        | TimeRule.Staged stages ->
            stages.Shares.Length, stages.Shares |> List.exists (fun (_, at) -> 0.0 < at && at < 1.0)

    let allowance (previous: Frame) (frame: Frame) (now: Reading) (stress: float[]) (size: float) =
        let taken = ResizeArray<TakenStage>()

        let keep (from: float[][]) (drive: Drive) (share: float, fraction: float) =
            let drift, time =
                Clock.timeError precision.TimeEpsilon frame, Double.Lerp(previous.Time, frame.Time, fraction)

            let appliedError =
                match brief.Clock with
                | Some clock when 0.0 < fraction && fraction < 1.0 ->
                    Clock.stressTolerance precision.TimeEpsilon clock time drift
                // At either end of the step a(t) is a frame's own, so only its storing and a blend of the two round it.
                | _ -> 4.0 * precision.TimeEpsilon * max (abs previous.AppliedStress) (abs frame.AppliedStress)

            taken.Add
                { From = Array.map Array.copy from
                  Drive = { drive with Stress = Array.copy drive.Stress }
                  Share = share
                  StressError = now.Tolerances.Stress + appliedError
                  Time = time
                  TimeError = drift }

        take (definition.Time, expected) previous frame stress keep |> ignore

        let noise =
            { OfStoredField = precision.FieldEpsilon * size
              OfUpdate = now.Tolerances.RoundOff
              OfDt = 2.0 * precision.TimeEpsilon * abs frame.Time }

        let misses = Array.map2 Floats.subtract [| frame.Plus; frame.Minus |] expected
        misses, StepAllowance.find brief definition.Rate noise (List.ofSeq taken) misses

    /// A miss that nothing explains fails. One that is explained passes if it is small or on a branch, and else is undecided.
    let lookCloser (step: int) (tolerance: float) (misses: float[][], allowed: Allowance) =
        let isBeyond (k: int) (node: int) = abs misses.[k].[node] > tolerance + allowed.Radius.[k].[node]

        let shown =
            [| for k in 0..1 ->
                   misses.[k]
                   |> Array.mapi (fun node miss -> if isBeyond k node then abs miss else min (abs miss) tolerance) |]

        let located (species: Species) = Located.distance team n shown.[int species] (field ())
        let k = if (located Species.Plus).Value >= (located Species.Minus).Value then 0 else 1
        let worst = Located.argMax (n * n) (fun node -> shown.[k].[node])
        let unexplained = max (Floats.maxAbs allowed.Unexplained.[0]) (Floats.maxAbs allowed.Unexplained.[1])

        if isBeyond k worst then
            hasFailed <- true
            Some(located, tolerance + allowed.Radius.[k].[worst])
        elif unexplained <= (if isCoarse then 1.0 else largestMagnification) * tolerance then
            Some(located, tolerance)
        else
            undecidedLooks <- undecidedLooks + 1

            let remedy =
                if isCoarse then
                    Sensitivity.remedy precision
                else
                    "Write the rate with no cancellation, and break ties in a limiter by data with no symmetry."

            undecided
                $"Step {step} misses the definition by {Text.digits 2 unexplained}. Its rate can magnify round-off that far, so that could be a mistake, or not. {remedy}"

    /// None if this step rules the rival out. That takes a gap of two tolerances, since a solver may be off by one.
    let tryRival
        (previous: Frame)
        (frame: Frame)
        (stress: float[])
        (size: float, tolerance: float)
        (name: string, rule: TimeRule, differs: bool)
        =
        let other = [| field (); field () |]
        take (rule, other) previous frame stress (fun _ _ _ -> ()) |> ignore
        let gap = max (Floats.distance other.[0] expected.[0]) (Floats.distance other.[1] expected.[1])
        let isSame = gap <= Precision.updateRoundOff (Precision.standard brief.L) size 1.0
        if gap > 2.0 * tolerance then None else Some(name, rule, differs || not isSame)

    member _.Defect
        (previous: Frame, earlier: Reading, frame: Frame, now: Reading, stress: float[])
        : ((Species -> Located) * float) option =
        let fault = take (definition.Time, expected) previous frame stress (fun _ _ _ -> ())
        let size = max (Tolerances.magnitude now.Measures) (Tolerances.magnitude earlier.Measures) + brief.L
        let tolerance = float stageCount * now.Tolerances.Node

        let distances =
            [| for species in [ Species.Plus; Species.Minus ] ->
                   Located.distance team n expected.[int species] (frame.Of species) |]

        let distance = max distances.[0].Value distances.[1].Value

        hasSeenStep <- true
        rivals <- List.choose (tryRival previous frame stress (size, tolerance)) rivals

        if distance <= tolerance || hasFailed || not (Double.IsFinite size) then
            Some((fun (species: Species) -> distances.[int species]), tolerance)
        elif not (Double.IsFinite distance) then
            let cause =
                match fault with
                | Some place -> $"{place} {Words.remedy Remark.RateNotFinite}"
                | None -> "It overflows."

            undecided $"The definition has no finite step {frame.Step} to compare with. {cause}"
        elif readsWithinStep && brief.Clock.IsNone then
            undecided
                "Some steps are not the scheme's with a(t) taken as linear within them. Give a(t) with --stress FORMULA or --case CASE.toml."
        elif undecidedLooks >= mostUndecidedLooks then
            None
        else
            lookCloser frame.Step tolerance (allowance previous frame now stress size)

    member _.Remember(stress: float[]) : unit = stress.CopyTo(earlierStress, 0)

    member _.Doubt: string option =
        match doubt, rivals |> List.tryFind (fun (_, _, differs) -> differs) with
        | Some _, _ -> doubt
        | None, Some(name, _, _) -> Some $"Its tolerance could hide {name}. {Sensitivity.remedy precision}"
        | None, None when not (rivals.IsEmpty || hasSeenStep) ->
            Some
                "At this tolerance, only consecutive frames can show that it steps in time as defined. Store every step."
        | None, None -> None

/// Adds the residual's defect to a review that has everything else.
let private withResidual (bounds: IEquation) (residual: Residual) : IEquation =
    { new IEquation with
        member _.Alongside(_, _) = None

        member _.Review(before, frame, now, stress) =
            let reviewed =
                match before, bounds.Review(before, frame, now, stress) with
                | Some(previous, earlier), Some review ->
                    Some { review with Defect = residual.Defect(previous, earlier, frame, now, stress) }
                | _ -> None

            residual.Remember stress
            reviewed

        member _.Doubt = residual.Doubt }

let equation (definition: Definition) (brief: Brief) (team: WorkerTeam) : IEquation =
    withResidual (UnknownStep.equation brief team) (Residual(definition, rivalsOf definition.Time, brief, team))

/// For a built-in scheme, which has its own bounds and its own tests of a wide tolerance.
let equationWithin (bounds: IEquation) (definition: Definition) (brief: Brief) (team: WorkerTeam) : IEquation =
    withResidual bounds (Residual(definition, [], brief, team))

/// Nothing bounds how an unknown rate amplifies an error, so a replay can agree, but never accuse.
let marcher (definition: Definition) (brief: Brief) (team: WorkerTeam) : IMarcher =
    let steps = PlainSteps.Of(definition, brief.Kernel, brief.L, None, team)
    let extra = ExtraStressField.Of(brief.Kernel.Terms, brief.N, brief.L, team)
    let largest (pick: float[] -> float[]) = Floats.largest [ for rho in steps.Fields -> Floats.maxAbs (pick rho) ]

    { new IMarcher with
        member _.Start frame = steps.Start(frame.Plus, frame.Minus)

        member _.Step(time, dt, applied) =
            let density = largest (Floats.density brief.N brief.L)

            let effect =
                match extra with
                | Some field -> field.Survey(time, steps.Fields.[0], steps.Fields.[1])
                | None -> ExtraEffect.Nothing

            let step = steps.Step(time - dt, time, applied)

            if step.Status = StepStatus.Solved && effect.IsWellPosed then
                let jump = Floats.maxAbs (Floats.density brief.N 0.0 steps.LastDrive) / float brief.N

                Some
                    { Extremes =
                        { Magnitude = largest id
                          Density = density
                          Speed = step.MaxSpeed
                          Outflow = max step.MaxSpeed jump + effect.DiffusionSpeed
                          Stress = Floats.maxAbs steps.Stress
                          StressChange = Floats.distance steps.Stress steps.EarlierStress }
                      Slack =
                        Precision.viscousRoundOff
                            brief.Precision
                            brief.N
                            (largest id + brief.L)
                            (brief.Kernel.Terms.Viscosity * dt)
                      Gain = infinity
                      Feedback = 1.0 }
            else
                None

        member _.Of species = steps.Fields.[int species]
        member _.Remarks = [] }
