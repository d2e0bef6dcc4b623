/// One frame as a row of the time series, in the order of Quantities.all. In place of the strain, a raw row holds ⟨δ⟩.
module internal Groma.Verification.SeriesRow

open Groma.Solver

let private time, strain = Quantities.indexOf "t", Quantities.indexOf CurveNames.strain
let private names = Array.ofList Quantities.all

/// Of a run with no judge.
let unchecked (frame: Frame) : float[] =
    [| float frame.Step
       frame.Time
       frame.AppliedStress
       (Array.sum frame.Plus - Array.sum frame.Minus) / float frame.Plus.Length |]

let measured (frame: Frame) (now: Measures) (dissipated: float) (courant: float) : float[] =
    [| float frame.Step
       frame.Time
       frame.AppliedStress
       now.Plus.Mean - now.Minus.Mean
       IntegralChecks.entropyG now
       now.Stress.Dissipation
       dissipated
       now.Stress.Energy
       courant
       min now.Plus.MinDensity.Value now.Minus.MinDensity.Value
       max now.Plus.MaxDensity.Value now.Minus.MaxDensity.Value
       max (abs now.Stress.Highest) (abs now.Stress.Lowest) |]

/// How far round-off in one step can have moved each quantity. The sum Σ dt D brings its own.
let tolerances (seen: Observation) (ofDissipated: float) : float[] =
    let allowed, now, n = seen.Tolerances, seen.Now, float seen.Frame.N
    let ofDensity = max allowed.Density (2.0 * n * allowed.Node)
    let ofDelta = now.Plus.Magnitude.Value + now.Minus.Magnitude.Value
    let ofClock (value: float) = 4.0 * seen.Brief.Precision.TimeEpsilon * abs value

    [| 0.0
       ofClock seen.Frame.Time
       ofClock seen.Frame.AppliedStress
       2.0 * allowed.Node + allowed.Sum * ofDelta
       allowed.Entropy
       allowed.Dissipation
       ofDissipated
       ofDelta * (allowed.Stress + allowed.Sum * sqrt now.Stress.MeanSquare)
       2.0 * seen.Dt * n * allowed.Stress
       ofDensity
       ofDensity
       allowed.Stress |]

/// A quantity of a raw row as series.csv has it: the strain counts from the first row, and all goes on from an earlier run.
let quantity (from: Continuation option) (first: float[]) (row: float[]) (index: int) : float =
    let own = if index = strain then first.[strain] - row.[strain] else row.[index]

    match from with
    | Some earlier -> Continuation.carry earlier names.[index] row.[time] own
    | None -> own

/// What a condition sees of the first, the previous and the present raw row.
let rows (from: Continuation option) (first: float[], previous: float[], now: float[]) : Rows =
    { At =
        fun read index ->
            match read with
            | RowRead.Now -> quantity from first now index
            | RowRead.Previous -> quantity from first previous index
            | RowRead.Initial -> quantity from first first index
      Named = fun _ -> nan }
