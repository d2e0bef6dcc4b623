namespace Groma.Verification

open System
open Groma.Solver

/// When the frames of a run must fall.
[<NoEquality; NoComparison>]
type internal Timetable =
    {
        End: float
        /// The number of equal steps; none when the solver chooses them.
        Count: int option
        /// The least and the largest number that the case can mean, if it asks for a number or for the theorem's.
        Asked: (float * float) option
        /// The times that chosen steps must land on.
        Stops: float[]
    }

/// The judge's own time and applied stress. They come from the case, never from a solver.
[<NoEquality; NoComparison>]
type internal Clock =
    {
        Applied: float -> float
        /// ‖a‖∞, from samples.
        Largest: float
        /// None when only a(t) is known.
        Timetable: Timetable option
    }

module internal Clock =
    /// ‖a‖∞ is sought on this many intervals. A pulse narrower than T/4096 can be missed.
    let private samples = 4096

    /// The roundings by which a solver's own a(t) may differ from the judge's, in units of ε‖a‖∞. It is a choice: a
    /// formula of a few operations passes, and π typed to 12 digits does not.
    let appliedRoundings = 16.0

    /// The largest |a| on an interval: samples, then closer samples around the largest.
    let largestStress (key: string) (a: float -> float) (first: float) (last: float) : float =
        let peakWithin (from: float) (until: float) =
            let mutable peak = struct (0.0, from)

            for k in 0..samples do
                let t = from + float k * ((until - from) / float samples)
                let size, struct (largest, _) = abs (a t), peak

                if not (Double.IsFinite size) then
                    Input.refuseKey key $"the applied stress is not finite at t = {Text.exact t}."

                if size > largest then peak <- struct (size, t)

            peak

        let spacing = (last - first) / float samples
        let struct (coarse, at) = peakWithin first last
        let struct (fine, _) = peakWithin (max first (at - spacing)) (min last (at + spacing))
        max coarse fine

    /// The fewest steps that meet the conditions of Theorem 1. They are strict, so round-off can leave two answers.
    let private theoremSteps (case: Case) (largest: float) =
        let dx, inner = 1.0 / float case.N, float case.M * float case.M * case.L
        let speed = 4.0 * inner + largest
        let longest = List.min [ dx / (4.0 * speed); dx / (18.0 * inner); 1.0 / (2.0 * case.L * speed) ]
        let fewest (roundings: float) = floor (case.End / longest * (1.0 + roundings * Floats.epsilon)) + 1.0
        // The range leans upwards, since a step too many still meets the conditions.
        fewest -1.0, fewest 16.0

    /// The count is the number of equal steps that the run is set to take.
    let ofCase (case: Case) (a: float -> float) (largest: float) (count: int option) : Clock =
        { Applied = a
          Largest = largest
          Timetable =
            Some
                { End = case.End
                  Count = count
                  Asked =
                    match case.Steps with
                    | steps when steps = Steps.guaranteed -> count |> Option.map (fun steps -> float steps, float steps)
                    | Steps.Count steps -> Some(float steps, float steps)
                    | Steps.Theorem -> Some(theoremSteps case largest)
                    | Steps.Auto -> None
                  Stops =
                    match case.Steps, case.Output with
                    | Steps.Auto, Output.Times times -> Array.ofList times
                    | _ -> [||] } }

    /// a(t) between two frames: from the clock, or else interpolated linearly.
    let between (clock: Clock option) (before: Frame) (after: Frame) : float -> float =
        match clock with
        | Some clock -> clock.Applied
        | None ->
            fun t ->
                Double.Lerp(before.AppliedStress, after.AppliedStress, (t - before.Time) / (after.Time - before.Time))

    /// The likely error in the time of a frame: two roundings, and one for each step that a solver added up. Those are
    /// taken as independent, so they grow like √n: after 10,000 steps this is 102 ε t.
    let timeError (epsilon: float) (frame: Frame) : float = (2.0 + sqrt (float frame.Step)) * epsilon * abs frame.Time

    /// How far a right solver's a(t) can be from the judge's: it rounds its own way, and so does its t.
    let stressTolerance (epsilon: float) (clock: Clock) (t: float) (drift: float) : float =
        let here = clock.Applied t

        appliedRoundings * epsilon * max clock.Largest (abs here)
        + 2.0 * abs (clock.Applied(max 0.0 (t - drift)) - here)

    /// How far t can have drifted in a solver that adds up its steps: εT a step. It is capped at dt/4, so that no frame
    /// passes for that of another step.
    let timeTolerance (epsilon: float) (timetable: Timetable) (step: int) : float =
        let rounding = epsilon * timetable.End
        let dt = timetable.End / float (defaultArg timetable.Count (max step 1))
        max (2.0 * rounding) (min (float step * rounding) (dt / 4.0))
