/// Jumps of a(t) that lie within the rounding of a step's time.
module internal Groma.Verification.Jumps

/// Beyond so many readings, a replay gives up.
let private mostReadings = 81

/// The values on both sides of a jump near a time, and the one at the jump itself; empty if there is none.
let private valuesAround (a: float -> float) (reach: float) (time: float) =
    let across (width: float) = abs (a (time + width) - a (max 0.0 (time - width)))
    let left, right = a (max 0.0 (time - reach)), a (time + reach)

    let rec atJump (early: float) (late: float) =
        match early + (late - early) / 2.0 with
        | middle when middle <= early || middle >= late -> a late
        | middle when abs (a middle - left) <= across reach / 4.0 -> atJump middle late
        | middle -> atJump early middle

    // A continuous a changes 16 times as much over 16 times the width.
    if
        across reach > across (16.0 * reach) / 4.0
        && across reach > 1e3 * Floats.epsilon * (abs left + abs right)
    then
        List.distinct [ atJump (max 0.0 (time - reach)) (time + reach); left; right ]
    else
        []

/// Each way in which a solver can have read a(t) at times that are known to within a reach; none if there is only one.
let readings (a: float -> float) (reach: float) (times: float list) : (float -> float) seq option =
    let withJump (sofar: (float -> float) seq) (time: float, values: float list) =
        seq {
            for reading in sofar do
                for value in values -> fun (t: float) -> if abs (t - time) <= reach then value else reading t
        }
        |> Seq.truncate mostReadings

    match [ for time in times -> time, valuesAround a reach time ] |> List.filter (snd >> List.isEmpty >> not) with
    | [] -> None
    | jumps -> Some(List.fold withJump (Seq.singleton a) jumps)
