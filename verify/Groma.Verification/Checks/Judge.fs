namespace Groma.Verification

open System
open System.IO
open System.Numerics.Tensors
open Groma.Solver

/// What the judge has summed up so far.
type internal Totals =
    {
        StepsSeen: int
        MaxCourant: float
        /// The first step with C ≥ 1, or 0 if an initial density is negative.
        LeftHypothesesAt: int option
        Uncertainty: float
        Dissipated: float
        /// The largest change dt·‖λ‖∞·max d that a step can have made, and the largest tolerance on it.
        LargestChange: float
        LargestTolerance: float
        IsFinite: bool
    }

/// Holds frames from any source against checks, one frame at a time, in constant memory.
[<Sealed>]
type internal Judge(setting: Setting, checks: Check list, team: WorkerTeam) =
    let n = setting.N
    let operator = StressOperator(n, setting.M, team)
    let measurer = Measurer(n, setting.L, setting.Forcing, team)
    let stress = Array.zeroCreate<float>(n * n)
    let claimed = lazy (Array.zeroCreate<float>(n * n))

    let quantities =
        [ for name in [ "entropy"; "dissipation"; "dissipated"; "energy"; "courant" ] -> name, Thinned() ]

    let tallies =
        [| for check in checks do
               if setting.Forcing.IsNone || not (List.contains Hypothesis.Unforced check.Hypotheses) then
                   Tally check |]

    // The Q1 reconstruction damps the frequency p by sinc²(πp/N) along each axis.
    let gradientSquare =
        let damping (p: int) =
            if p = 0 then 1.0 else pown (Double.SinPi(float p / float n) / (Math.PI * float p / float n)) 2

        operator.QuadraticForm(
            Fejer.fold n (fun p1 p2 ->
                let amplitude = 2.0 * Math.PI * Fejer.coefficient setting.M p1 p2 * damping p1 * damping p2
                amplitude * amplitude * (float p1 * float p1 + float p2 * float p2))
        )

    // The cost of recomputing grows with the number of waves. An odd cadence meets even and odd steps alike.
    let cadence = if n <= 64 then 1 else max 7 (operator.Waves / 8) ||| 1
    let mutable last: (Frame * Reading) option = None

    let mutable totals =
        { StepsSeen = 0
          MaxCourant = 0.0
          LeftHypothesesAt = None
          Uncertainty = 0.0
          Dissipated = 0.0
          LargestChange = 0.0
          LargestTolerance = 0.0
          IsFinite = true }

    let gapToClaimed () =
        let gaps = claimed.Value
        TensorPrimitives.Subtract(ReadOnlySpan gaps, ReadOnlySpan stress, Span gaps)
        let worst = TensorPrimitives.MaxMagnitude(ReadOnlySpan gaps)

        { Value = abs worst
          Node = fun () -> let node = Array.IndexOf(gaps, worst) in node % n, node / n }

    /// Fills the stress array: with the solver's own between recomputations, else with the independent one.
    let findStress (frame: Frame) (reported: (float[] -> unit) option) (isLast: bool) =
        match reported with
        | Some copyTo when frame.Step % cadence <> 0 && frame.Step <> 1 && not isLast ->
            copyTo stress
            None
        | _ ->
            operator.Apply(frame.Plus, frame.Minus, stress)
            reported |> Option.iter (fun copyTo -> copyTo claimed.Value)

            Some
                { GradientSquare = gradientSquare ()
                  Gap = reported |> Option.map (fun _ -> gapToClaimed ()) }

    let addUp (seen: Observation) =
        let now, step = seen.Now, seen.Frame.Step

        let startsNegative =
            seen.IsFirst
            && step = 0
            && min now.Plus.MinDensity.Value now.Minus.MinDensity.Value < -seen.Tolerances.Density

        let isFinite =
            Double.IsFinite(
                now.Plus.MeanSquare + now.Minus.MeanSquare + now.Stress.MeanSquare + seen.Frame.AppliedStress
            )

        let leaves = isFinite && (startsNegative || seen.Courant >= 1.0)
        let change = seen.Dt * now.Stress.Speed.Value * max now.Plus.MaxDensity.Value now.Minus.MaxDensity.Value

        totals <-
            { StepsSeen = totals.StepsSeen + (if seen.Before.IsSome then 1 else 0)
              MaxCourant = max totals.MaxCourant seen.Courant
              LeftHypothesesAt = if leaves && totals.LeftHypothesesAt.IsNone then Some step else totals.LeftHypothesesAt
              Uncertainty = totals.Uncertainty + seen.Tolerances.Node
              Dissipated = totals.Dissipated + seen.Dt * now.Stress.Dissipation
              LargestChange = max totals.LargestChange change
              LargestTolerance = max totals.LargestTolerance (if seen.IsFirst then 0.0 else seen.Tolerances.Node)
              IsFinite = isFinite }

        // A stretch keeps its lowest point, so the Courant number goes in negated.
        [ IntegralChecks.entropyG now
          now.Stress.Dissipation
          totals.Dissipated
          now.Stress.Energy
          -seen.Courant ]
        |> List.iter2 (fun (_, curve: Thinned) value -> curve.Add(seen.Frame.Time, value)) quantities

    member _.Setting: Setting = setting
    member _.Checks: Check list = checks
    member _.Tallies: Tally[] = tallies
    member _.Totals: Totals = totals
    member _.Cadence: int = cadence

    member _.Quantities: Series list =
        [ for name, curve in quantities do
              let series = curve.ToSeries name
              if name = "courant" then { series with Y = Array.map abs series.Y } else series ]

    /// Judges the next frame. Its arrays must stay as they are until the frame after it has been judged.
    /// A source that knows its own stress passes a function that writes it.
    member _.Observe(frame: Frame, reported: (float[] -> unit) option, isLast: bool) : unit =
        let before = last |> Option.filter (fun (previous, _) -> previous.Step + 1 = frame.Step)
        let recomputed = findStress frame reported isLast
        let measures = measurer.Measure(Option.map fst before, frame, stress)

        let tolerances =
            match last with
            | Some(previous, reading) ->
                Tolerances.after setting reading.Tolerances (previous, reading.Measures) frame measures
            | None -> Tolerances.initial setting measures

        let now = { Measures = measures; Tolerances = tolerances }
        let kernel = lazy (KernelChecks.kernelOf n (setting.Symbol.Value()))
        let seen = Observation(setting, frame, stress, now, before, recomputed, last.IsNone, kernel)
        addUp seen

        for tally in tallies do
            tally.Observe seen

        last <- Some(frame, now)

    member _.Save(writer: BinaryWriter) : unit =
        let t = (snd last.Value).Tolerances
        Storage.writeFloats writer [| t.RoundOff; t.Stress; t.Node; t.Density; t.Sum; t.Entropy; t.Dissipation |]

        Storage.writeFloats
            writer
            [| totals.StepsSeen; totals.MaxCourant; defaultArg totals.LeftHypothesesAt -1 |> float |]

        Storage.writeFloats
            writer
            [| totals.Uncertainty; totals.Dissipated; totals.LargestChange; totals.LargestTolerance |]

        quantities |> List.iter (fun (_, curve) -> curve.Save writer)
        tallies |> Array.iter (fun tally -> tally.Save writer)

    /// Continues after the frame that was saved, whose measures are computed again.
    member _.Restore(reader: BinaryReader, frame: Frame, reported: (float[] -> unit) option) : unit =
        let t, counts, sums = Storage.readFloats reader, Storage.readFloats reader, Storage.readFloats reader
        findStress frame reported false |> ignore

        let tolerances =
            { RoundOff = t.[0]
              Stress = t.[1]
              Node = t.[2]
              Density = t.[3]
              Sum = t.[4]
              Entropy = t.[5]
              Dissipation = t.[6] }

        last <- Some(frame, { Measures = measurer.Measure(None, frame, stress); Tolerances = tolerances })

        totals <-
            { StepsSeen = int counts.[0]
              MaxCourant = counts.[1]
              LeftHypothesesAt = if counts.[2] < 0.0 then None else Some(int counts.[2])
              Uncertainty = sums.[0]
              Dissipated = sums.[1]
              LargestChange = sums.[2]
              LargestTolerance = sums.[3]
              IsFinite = true }

        quantities |> List.iter (fun (_, curve) -> curve.Restore reader)
        tallies |> Array.iter (fun tally -> tally.Restore reader)
