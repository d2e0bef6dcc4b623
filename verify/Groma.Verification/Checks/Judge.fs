namespace Groma.Verification

open System
open System.IO
open Groma.Solver

/// Holds frames from any source against checks, one frame at a time, in constant memory.
[<Sealed>]
type internal Judge(brief: Brief, terms: Terms, team: WorkerTeam) =
    let n = brief.N
    let witness = StressWitness(brief.Kernel, team)
    let measurer = Measurer(n, brief.L, team)
    let equation = terms.Equation brief team
    let buffers = StressBuffers n
    let extra, termSensitivity = ExtraStressField.Of(brief.Kernel.Terms, n, brief.L, team), TermSensitivity.Of brief

    let earlierStress =
        if Sensitivity.isInQuestion brief.Precision then Some(Array.zeroCreate<float>(n * n)) else None

    let entropies, dissipations, dissipated, energies, courants =
        BoundedCurve(), BoundedCurve(), BoundedCurve(), BoundedCurve(), BoundedCurve()

    let quantities =
        [ "entropy", entropies
          "dissipation", dissipations
          "dissipated", dissipated
          "energy", energies
          "courant", courants ]

    let tallies =
        [| for check, standing in terms.Checks do
               let isForced = brief.Forcing.IsSome && List.contains Hypothesis.Unforced check.Hypotheses

               if not isForced && (standing.IsOwn || not (terms.RuledOut.ContainsKey check.Id)) then
                   Tally(check, standing) |]

    let mutable effects = Sensitivity.nothing
    let mutable hasSkipped = false
    let mutable latestCourant = 0.0
    let mutable last: (Frame * Reading) option = None

    let mutable totals =
        { StepsSeen = 0
          MaxCourant = 0.0
          LeftHypothesesAt = None
          ExtraOnLeaving = ExtraEffect.Nothing
          Uncertainty = 0.0
          Dissipated = 0.0
          IsFinite = true }

    let firstFrameData () : FirstFrameData =
        let symbol = lazy (brief.Symbol.Value())

        { Symbol = symbol
          Kernel = lazy (KernelChecks.kernelOf team n symbol.Value)
          Team = team }

    /// Across skipped steps, the replay's Courant number, or that of a step of their mean length.
    let courantSince (seen: Observation) =
        match last, seen.Crossing with
        | Some(previous, earlier), Some crossing ->
            let dt = (seen.Frame.Time - previous.Time) / float (seen.Frame.Step - previous.Step)

            let outflow =
                [ earlier.Measures; seen.Now ]
                |> List.map _.Drive.Outflow.Value
                |> List.filter Double.IsFinite
                |> Floats.largest

            if crossing.Mismatch.IsSome then crossing.Courant else max crossing.Courant (dt * float n * outflow)
        | _ ->
            match seen.Step with
            | Some step -> step.Courant.Value
            | None -> 0.0

    /// The step to a frame takes τ at the frame's time, from the densities that it starts with.
    let withExtra (start: Frame) (frame: Frame) (stress: float[]) (measures: Measures) =
        match extra with
        | None -> measures
        | Some field ->
            let effect = field.Survey(frame.Time, start.Plus, start.Minus, frame.AppliedStress, stress)
            let drive = measurer.MeasureDrive(frame, stress, field.Values)
            let outflow = { drive.Outflow with Value = drive.Outflow.Value + effect.DiffusionSpeed }

            { measures with
                Extra = Some { Effect = effect; Drive = { drive with Outflow = outflow } } }

    let addUp (seen: Observation) =
        let now, step = seen.Now, seen.Frame.Step

        let startsNegative =
            seen.IsFirst
            && (min now.Plus.MinDensity.Value now.Minus.MinDensity.Value < -seen.Tolerances.Density
                || brief.Kernel.IsNegative)

        let isFinite =
            Double.IsFinite(
                now.Plus.MeanSquare + now.Minus.MeanSquare + now.Stress.MeanSquare + seen.Frame.AppliedStress
            )

        let courant = courantSince seen
        latestCourant <- courant
        let isTooFast = courant > terms.Limit.Bound + terms.Limit.Tolerance(brief.Precision, step)
        // A τ that is not finite is the model's fault only if the fields that it was taken from are.
        let isIllPosed = (isFinite || seen.Before.IsSome) && not now.ExtraEffect.IsWellPosed

        let leavesNow =
            totals.LeftHypothesesAt.IsNone
            && (isIllPosed || (isFinite || seen.Crossing.IsSome) && (startsNegative || isTooFast))

        totals <-
            { StepsSeen = totals.StepsSeen + (if seen.Before.IsSome then 1 else 0)
              MaxCourant = max totals.MaxCourant courant
              LeftHypothesesAt = if leavesNow then Some(if startsNegative then 0 else step) else totals.LeftHypothesesAt
              ExtraOnLeaving = if leavesNow && isIllPosed then now.ExtraEffect else totals.ExtraOnLeaving
              Uncertainty = totals.Uncertainty + seen.Tolerances.Node
              Dissipated = totals.Dissipated + seen.Dt * now.Stress.Dissipation
              IsFinite = isFinite }

        let time = seen.Frame.Time
        entropies.Add(time, IntegralChecks.entropyG now)
        dissipations.Add(time, now.Stress.Dissipation)
        dissipated.Add(time, totals.Dissipated)
        energies.Add(time, now.Stress.Energy)
        // A stretch keeps its lowest point, so the Courant number goes in negated.
        courants.Add(time, -courant)

    member _.Brief: Brief = brief
    member _.Terms: Terms = terms
    member _.Doubt: string option = equation.Doubt |> Option.orElse (termSensitivity |> Option.bind _.Doubt)
    member _.Tallies: Tally[] = tallies
    member _.Totals: Totals = totals
    /// The measures of the frame that was judged last, and the Courant number on the way to it.
    member _.Latest: Measures = (snd last.Value).Measures
    member _.LatestCourant: float = latestCourant
    member _.Witness: StressWitness = witness
    member _.Room: StressBuffers = buffers
    member _.HasSeenEveryStep: bool = not hasSkipped && totals.StepsSeen > 0

    /// What the steps did, if the tolerances are wide enough for that to matter.
    member _.Effects: Effects = effects

    member _.Quantities: Series list =
        [ for name, curve in quantities do
              let series = curve.ToSeries name
              if name = "courant" then { series with Y = Array.map abs series.Y } else series ]

    /// Judges the next frame. Its arrays must stay as they are until the frame after it has been judged.
    /// A source that knows its own stress passes a function that writes it.
    member this.Observe(frame: Frame, reported: (float[] -> unit) option, isLast: bool) : unit =
        this.Observe(frame, witness.Obtain(frame, reported, isLast, buffers), isLast)

    /// The same, where another witness has obtained the stress already.
    member _.Observe(frame: Frame, witnessed: Witnessed, isLast: bool) : unit =
        let stress = witnessed.Values
        let before = last |> Option.filter (fun (previous, _) -> previous.Step + 1 = frame.Step)

        let alongside =
            match before with
            | Some(previous, _) -> Option.toList (equation.Alongside(previous, frame))
            | None -> []

        let evidence, plain = witness.Measure(frame, witnessed, measurer, alongside)
        let measures = withExtra (defaultArg (Option.map fst before) frame) frame stress plain

        let tolerances =
            match last with
            | Some(previous, reading) ->
                Tolerances.after brief reading.Tolerances (previous, reading.Measures) frame measures
            | None -> Tolerances.initial brief measures

        let now = { Measures = measures; Tolerances = tolerances }

        let crossing =
            match last, brief.Cross with
            | Some(previous, _), Some cross when before.IsNone -> Some(cross previous frame)
            | _ -> None

        let position =
            { IsFirst = last.IsNone
              IsLast = isLast
              Before = before
              Step = equation.Review(before, frame, now, stress)
              Crossing = crossing }

        let seen =
            Observation(
                brief,
                frame,
                stress,
                now,
                position,
                evidence,
                (if last.IsNone then Some(firstFrameData ()) else None)
            )

        hasSkipped <- hasSkipped || crossing.IsSome
        addUp seen
        termSensitivity |> Option.iter (fun watch -> watch.Observe seen)

        match earlierStress with
        | Some earlier ->
            if before.IsSome then
                effects <- Sensitivity.larger effects (Sensitivity.ofStep earlier seen)

            stress.CopyTo(earlier, 0)
        | None -> ()

        for tally in tallies do
            tally.Observe seen

        last <- Some(frame, now)

    member _.Save(writer: BinaryWriter) : unit =
        let t = (snd last.Value).Tolerances
        Storage.writeFloats writer [| t.RoundOff; t.Stress; t.Node; t.Density; t.Sum; t.Entropy; t.Dissipation |]

        Storage.writeFloats
            writer
            [| totals.StepsSeen; totals.MaxCourant; float (defaultArg totals.LeftHypothesesAt -1) |]

        let flaws =
            [| totals.ExtraOnLeaving.Size
               totals.ExtraOnLeaving.Deficit
               totals.ExtraOnLeaving.ImaginarySpeed |]

        Storage.writeFloats writer [| totals.Uncertainty; totals.Dissipated; if extra.IsSome then yield! flaws |]
        quantities |> List.iter (fun (_, curve) -> curve.Save writer)
        tallies |> Array.iter (fun tally -> tally.Save writer)

    /// Continues after the frame that was saved, whose measures are computed again.
    /// A check that the checkpoint does not hold starts from here.
    member _.Restore
        (reader: BinaryReader, isSaved: Check -> bool, version: int, frame: Frame, reported: (float[] -> unit) option)
        : unit =
        let t, counts, sums = Storage.readFloats reader, Storage.readFloats reader, Storage.readFloats reader
        let stress = witness.Obtain(frame, reported, false, buffers).Values

        let tolerances =
            { RoundOff = t.[0]
              Stress = t.[1]
              Node = t.[2]
              Density = t.[3]
              Sum = t.[4]
              Entropy = t.[5]
              Dissipation = t.[6] }

        let now = { Measures = measurer.Measure(frame, stress, []); Tolerances = tolerances }
        equation.Review(None, frame, now, stress) |> ignore
        last <- Some(frame, now)

        totals <-
            { StepsSeen = int counts.[0]
              MaxCourant = counts.[1]
              LeftHypothesesAt = if counts.[2] < 0.0 then None else Some(int counts.[2])
              ExtraOnLeaving =
                if extra.IsSome then
                    { ExtraEffect.Nothing with
                        Size = sums.[2]
                        Deficit = sums.[3]
                        ImaginarySpeed = sums.[4] }
                else
                    ExtraEffect.Nothing
              Uncertainty = sums.[0]
              Dissipated = sums.[1]
              IsFinite = true }

        quantities |> List.iter (fun (_, curve) -> curve.Restore reader)

        for tally in tallies do
            if isSaved tally.Check then tally.Restore(reader, version)
