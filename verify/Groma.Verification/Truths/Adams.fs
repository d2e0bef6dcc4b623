/// The predictor and corrector of Adams, with steps that adapt: y′ = f(t, y) from y = 0. A step takes two rates at any order, which
/// rises to 9.
module internal Groma.Verification.Adams

open System
open System.Numerics.Tensors
open Groma.Solver

[<NoEquality; NoComparison>]
type Problem =
    {
        Length: int
        /// Writes f(t, y).
        Rate: float -> float[] -> float[] -> unit
        /// The times after which it starts afresh, since f is not smooth there. The last is the end.
        Stops: float list
        /// Whether a step from one time to another sees all that f does by itself in between.
        Sees: float -> float -> bool
        /// The most by which a step's predictor and corrector may differ.
        Tolerance: float
        MostRates: int
    }

/// The states at the times that were asked for.
[<NoComparison>]
type Solution =
    {
        States: float[][]
        Rates: int
        /// The most by which the predictor and the corrector of a step differed.
        LargestGap: float
    }

/// The most past rates that a step uses. With the new one, the corrector then has order 9.
let private historyLength = 8

/// Exact for the polynomials through those rates and a new one.
let gauss = MathNet.Numerics.Integration.GaussLegendreRule(0.0, 1.0, 5)

/// The integrals of Lagrange's polynomials on some times, from one time to another.
let private weights (times: float[]) (from: float) (until: float) =
    let places = gauss.Abscissas |> Array.map (fun x -> (until - from) * x)

    Array.init times.Length (fun k ->
        let lagrange (place: float) =
            let mutable product = 1.0

            for m in 0 .. times.Length - 1 do
                if m <> k then
                    product <- product * (place - (times.[m] - from)) / (times.[k] - times.[m])

            product

        (until - from)
        * Array.fold2 (fun sum place weight -> sum + weight * lagrange place) 0.0 places gauss.Weights)

/// Short enough to stay in the first cache while every rate is added to it.
let private chunk = 512

[<Sealed>]
type private Stepper(problem: Problem, team: WorkerTeam) =
    let field () = Array.zeroCreate<float> problem.Length
    let chunks = (problem.Length + chunk - 1) / chunk
    let predicted, gaps = field (), Array.zeroCreate<float> chunks
    let mutable state, corrected, spare = field (), field (), field ()
    let mutable time, rates = 0.0, 0

    /// The newest first.
    let mutable past: (float * float[]) list = []

    let rate (t: float) (y: float[]) =
        rates <- rates + 1
        problem.Rate t y spare

    /// The state at a later time, by the polynomial through some rates. `after` is called on each chunk once that is done.
    let integrate (known: (float * float[]) list) (until: float) (target: float[]) (after: int -> int -> int -> unit) =
        let times, slopes = Array.unzip (Array.ofList known)
        let factors, start = weights times time until, state

        Team.forEach team chunks (fun _ k ->
            let first, length = k * chunk, min chunk (problem.Length - k * chunk)

            for m in 0 .. slopes.Length - 1 do
                let sofar = ReadOnlySpan((if m = 0 then start else target), first, length)

                TensorPrimitives.MultiplyAdd(
                    ReadOnlySpan(slopes.[m], first, length),
                    factors.[m],
                    sofar,
                    Span(target, first, length)
                )

            after k first length)

    let measure (k: int) (first: int) (length: int) =
        let gap = Span(predicted, first, length)
        TensorPrimitives.Subtract(ReadOnlySpan(corrected, first, length), Span.op_Implicit gap, gap)
        gaps.[k] <- TensorPrimitives.MaxMagnitude(ReadOnlySpan(predicted, first, length))

    member _.Time: float = time
    member _.Rates: int = rates
    member _.Order: int = past.Length + 1
    member _.State: float[] = state

    /// Keeps only the present rate.
    member _.Restart() : unit =
        rate time state
        past <- [ time, Array.copy spare ]

    /// Tries a step, and returns its error.
    member _.Try(until: float) : float =
        integrate past until predicted (fun _ _ _ -> ())
        rate until predicted
        integrate ((until, spare) :: past) until corrected measure
        Floats.maxAbs gaps

    /// The state at a time within the step that was tried.
    member _.Within(until: float, t: float) : float[] =
        let found = field ()
        integrate ((until, spare) :: past) t found (fun _ _ _ -> ())
        found

    member _.Accept(until: float) : unit =
        let before = state
        state <- corrected
        corrected <- before
        time <- until
        rate time state
        let newest = spare
        spare <- if past.Length = historyLength then snd (List.last past) else field ()
        past <- (time, newest) :: List.truncate (historyLength - 1) past

/// The next step is this share of the one that would just meet the tolerance, so that few are rejected. These factors trade
/// rejected steps against short ones; the tolerance is met whatever they are.
let private stepSafety = 0.85

/// The most that a step may grow, while the order still rises and after. Steps of very different lengths would make the
/// polynomial through the rates swing.
let private startingGrowth, largestGrowth = 2.0, 1.25

/// A rejected step is tried again at between these shares of its length.
let private shortestRetry, longestRetry = 0.2, 0.9

/// At ascending times; none if that would take too many rates.
let solve (team: WorkerTeam) (problem: Problem) (times: float[]) : Solution option =
    let stepper, found, ending = Stepper(problem, team), ResizeArray<float[]>(), List.last problem.Stops
    let isAffordable () = stepper.Rates <= problem.MostRates
    let mutable largestGap = 0.0

    for stop in problem.Stops do
        // It starts at order 2, in a step too short to pass over a period of f.
        let mutable step, failures = 1e-4 * ending, 0
        if isAffordable () then stepper.Restart()

        while stepper.Time < stop && isAffordable () do
            Cancellation.current().ThrowIfCancellationRequested()
            let left = stop - stepper.Time

            let until =
                if step >= left then
                    stop
                else
                    max (stepper.Time + left / ceil (left / step)) (Math.BitIncrement stepper.Time)

            let error = stepper.Try until
            let isSeen = problem.Sees stepper.Time until
            let ideal = stepSafety * (problem.Tolerance / error) ** (1.0 / float stepper.Order)

            if error <= problem.Tolerance && isSeen then
                while found.Count < times.Length && times.[found.Count] <= until do
                    found.Add(stepper.Within(until, times.[found.Count]))

                let growth = if stepper.Order > historyLength then largestGrowth else startingGrowth
                step <- (until - stepper.Time) * min ideal growth
                failures <- 0
                largestGap <- max largestGap error
                stepper.Accept until
            else
                let share = if isSeen && ideal > shortestRetry then min ideal longestRetry else shortestRetry
                step <- (until - stepper.Time) * share
                failures <- failures + 1
                // Repeated failures suggest a jump, across which the past rates are of no use.
                if failures = 3 then stepper.Restart()

    if stepper.Time = ending then
        Some { States = found.ToArray(); Rates = stepper.Rates; LargestGap = largestGap }
    else
        None
