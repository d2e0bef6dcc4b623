/// Checks that the frames are those of the case that was asked for.
module internal Groma.Verification.CaseChecks

open System
open Groma.Solver

/// The nodes of an axis at which the first frame is compared. A smoothed value costs a Q×Q sum.
let private sampledNodes (n: int) (most: int) = Array.init (min n most) (fun k -> k * n / min n most)

/// The nodes compared, the judge's own data there, and how far a right solver's smoothing can be from them.
let private expectedData (brief: Brief) (origin: Prepared) (species: Species) =
    let n, m = brief.N, brief.M

    match origin.InitialFunction species, origin.Resolved.Quadrature with
    | Some f, Some q ->
        let nodes = sampledNodes n 64
        let meanBy (rule: int) = Matrix.toRows (Taper.meanAt brief.Kernel.Regularisation nodes (n, m, rule) f)
        let mean = meanBy q
        // The mean can be far smaller than the terms that were summed.
        let point (k: int) = float (k * q / 61) / float q
        let size = Floats.maxAbs (Floats.onNodes 61 (fun a b -> f.Invoke(point a, point b)))
        // Each of two passes sums Q terms, in the solver and again in the judge.
        let roundOff = 4.0 * float q * Floats.epsilon * size
        // No admissible rule is worse than the coarsest, whose error is estimated by its distance from ours. The 2 is a
        // margin on that estimate.
        let rule = if brief.OwnQuadrature then 2.0 * Floats.distance mean (meanBy (Simd.roundUp n (2 * m))) else 0.0
        nodes, mean, roundOff + rule
    | Some f, None ->
        let nodes = sampledNodes n 256
        let place (k: int) = float nodes.[k] / float n
        nodes, Floats.onNodes nodes.Length (fun a b -> f.Invoke(place a, place b)), 0.0
    | None, _ ->
        let given = if species = Species.Plus then origin.Problem.Plus else origin.Problem.Minus
        [| 0 .. n - 1 |], given.OnMesh(n, 1), 0.0

let initialData: Check =
    let statement = "The first frame is the case's data, smoothed if the case says so."

    let compare (seen: Observation) (origin: Prepared) (species: Species) =
        let nodes, expected, allowance = expectedData seen.Brief origin species
        let rho, count = seen.Frame.Of species, nodes.Length
        let found = Floats.onNodes count (fun a b -> rho.[nodes.[b] * seen.Frame.N + nodes.[a]])
        let gaps = Floats.subtract found expected |> Array.map abs
        let worst = Array.IndexOf(gaps, Floats.maxAbs gaps)

        Claim.vanishes "ρ⁰ is the initial data" gaps.[worst] (seen.Tolerances.RoundOff + allowance)
        |> Claim.atNode nodes.[worst % count] nodes.[worst / count]

    { Check.define "initial-data" "the scheme" statement (fun seen sheet ->
          match seen.Brief.Origin with
          | Some origin when seen.IsFirst -> Claim.forBoth sheet (compare seen origin)
          | _ -> ()) with
        Hypotheses = [ Hypothesis.CaseKnown ] }

let private isTrue (clause: string) (holds: bool) = Claim.vanishes clause (if holds then 0.0 else 1.0) 0.0

/// Each frame of chosen steps comes after the one before, and no step passes over an output time.
let private chosenSteps (timetable: Timetable) (tolerance: float) (seen: Observation) (sheet: Sheet) =
    match seen.Previous with
    | Some previous ->
        let overshoot (stop: float) = max 0.0 (min (stop - previous.Time) (seen.Frame.Time - stop))

        let worst =
            timetable.Stops
            |> Array.fold (fun worst stop -> Math.Max(worst, overshoot stop)) (overshoot timetable.End)

        sheet.Note(isTrue "t increases" (seen.Dt > 0.0))
        sheet.Note(Claim.vanishes "the steps land on the output times" worst tolerance)
    | None -> ()

let private keepsTo (timetable: Timetable) (seen: Observation) (sheet: Sheet) =
    let frame = seen.Frame
    let tolerance = Clock.timeTolerance seen.Brief.Precision.TimeEpsilon timetable frame.Step

    if seen.IsFirst then
        sheet.Note(isTrue "the run starts with step 0, at t = 0" (frame.Step = 0 && frame.Time = 0.0))

        match timetable.Count, timetable.Asked with
        | Some steps, Some(least, most) ->
            let excess = float steps - Math.Clamp(float steps, least, most)
            sheet.Note(Claim.vanishes "the number of steps is the one asked for" excess 0.0)
        | _ -> ()
    elif seen.Brief.Cross.IsNone then
        sheet.Note(isTrue "each step follows the one before" seen.Previous.IsSome)

    match timetable.Count with
    | Some count ->
        Claim.vanishes "t is n·T/steps" (frame.Time - timetable.End * (float frame.Step / float count)) tolerance
        |> sheet.Note
    | None -> chosenSteps timetable tolerance seen sheet

    if seen.IsLast then
        sheet.Note(Claim.vanishes "the run ends at T" (frame.Time - timetable.End) tolerance)

/// How far the stress of a frame is from the clock's, and how far it may be.
let appliedStressAgrees (precision: Precision) (clock: Clock) (frame: Frame) : Claim =
    let gap, epsilon = frame.AppliedStress - clock.Applied frame.Time, precision.TimeEpsilon
    // An equal value needs no allowance for the rounding of t, which costs two more values of a.
    let tolerance =
        if gap = 0.0 then
            Clock.appliedRoundings * epsilon * clock.Largest
        else
            Clock.stressTolerance epsilon clock frame.Time (Clock.timeError epsilon frame)

    Claim.vanishes "a is the case's a(t)" gap tolerance

let clock: Check =
    let statement = "The times, the number of steps and the applied stress are the case's, from t = 0 to the end."

    { Check.define "clock" "the scheme" statement (fun seen sheet ->
          match seen.Brief.Clock with
          | Some clock ->
              sheet.Note(appliedStressAgrees seen.Brief.Precision clock seen.Frame)
              clock.Timetable |> Option.iter (fun timetable -> keepsTo timetable seen sheet)
          | None -> ()) with
        // A run that has blown up may stop early.
        Hypotheses = [ Hypothesis.CaseKnown; Hypothesis.Stable ] }
