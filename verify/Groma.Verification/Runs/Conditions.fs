/// Checks in the words of a case file's [checks], such as "max_density <= previous(max_density)".
[<RequireQualifiedAccess>]
module Groma.Verification.Conditions

open System

let private width = Quantities.all.Length
let private dissipated = Quantities.indexOf "dissipated"

/// What round-off in the quantities can do to an inequality. Each counts with the lesser of its effects up and down, so that a
/// pole within round-off excuses nothing.
let private allowance (inequality: Inequality) (rows: Rows) (tolerance: RowRead -> int -> float) =
    let room = inequality.Room rows

    let effect (read: RowRead, index: int) =
        let moved (by: float) =
            let at (row: RowRead) (k: int) = rows.At row k + (if row = read && k = index then by else 0.0)
            abs (inequality.Room { rows with At = at } - room)

        let lesser = Double.MinNumber(moved (tolerance read index), moved -(tolerance read index))
        if Double.IsFinite lesser then lesser else 0.0

    // The first term is for the rounding of the two sides themselves, at a few operations each.
    4.0 * Floats.epsilon * (abs (inequality.Value rows) + abs (inequality.Bound rows))
    + List.sumBy effect inequality.Reads

let private claimOf (rows: Rows) (tolerance: RowRead -> int -> float) (inequality: Inequality) =
    // A strict inequality must fail where both sides are equal, so it gets no allowance.
    let allowed = if inequality.IsStrict then -Double.Epsilon else allowance inequality rows tolerance
    let claim = if inequality.IsUpper then Claim.atMost else Claim.atLeast
    claim inequality.Text (inequality.Value rows) (inequality.Bound rows) allowed

/// The first frame has no step before it.
let private claims (condition: Condition) (isFirst: bool) (rows: Rows) (tolerance: RowRead -> int -> float) =
    condition.Alternatives
    |> List.map (List.filter (fun one -> not (isFirst && one.ReadsPrevious)))
    |> Condition.deciding
        (claimOf rows tolerance)
        ((fun claim -> claim.Margin >= 0.0), (fun claim -> Double.IsNaN claim.Margin))

/// The numbers of whichever case is run.
let private valueOf (seen: Observation) (name: string) =
    let timetable = seen.Brief.Clock |> Option.bind _.Timetable

    match name, timetable with
    | "L", _ -> seen.L
    | "M", _ -> float seen.M
    | "N", _ -> float seen.Frame.N
    | "viscosity", _ -> seen.Terms.Viscosity
    | "end", Some { End = time } -> time
    | "steps", Some { Count = Some steps } -> float steps
    | _ -> nan

/// The memory holds the first raw row and the latest, each followed by its tolerances. It ends at a gap between frames.
let internal ofCondition (from: Continuation option) (id: string) (condition: Condition) : Check =
    let fold (memory: float[]) (seen: Observation) =
        if not seen.IsFirst && (memory.Length = 0 || seen.Before.IsNone) then
            [||], []
        else
            let part (k: int) = if seen.IsFirst then Array.zeroCreate width else Array.sub memory (k * width) width
            let previous, ofPrevious = part 2, part 3

            let courant =
                match seen.Step with
                | Some step -> step.Courant.Value
                | None -> 0.0

            let now =
                SeriesRow.measured
                    seen.Frame
                    seen.Now
                    (previous.[dissipated] + seen.Dt * seen.Now.Stress.Dissipation)
                    courant

            let ofNow = SeriesRow.tolerances seen (ofPrevious.[dissipated] + seen.Dt * seen.Tolerances.Dissipation)
            let first, ofFirst = if seen.IsFirst then now, ofNow else part 0, part 1

            let tolerance (read: RowRead) (index: int) =
                match read with
                | RowRead.Now -> ofNow.[index]
                | RowRead.Previous -> ofPrevious.[index]
                | RowRead.Initial -> ofFirst.[index]

            let rows = { SeriesRow.rows from (first, previous, now) with Named = valueOf seen }

            Array.concat [ first; ofFirst; now; ofNow ],
            [ for claim in claims condition seen.IsFirst rows tolerance -> { Claim = claim } ]

    { Check.create id condition.Text (fun _ -> []) with Fold = fold }

/// A check that the condition holds on every frame. It may read the quantities of series.csv, previous(…) and initial(…) of
/// each, and L, M, N, steps, end and viscosity. With <= and >= it allows for round-off, and NaN fails.
let check (id: string) (condition: string) : Check =
    ofCondition None id (Condition.parse id (List.map fst NamedValues.OfKeys) condition)
