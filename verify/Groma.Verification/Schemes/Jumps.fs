/// Jumps of a(t) that lie within the rounding of a step's time.
module internal Groma.Verification.Jumps

/// Each jump can be read in three ways, and each reading costs a replay. This covers four jumps: 3⁴.
let private mostReadings = 81

/// A change in a(t) of fewer roundings than this is noise, and no jump. It is a choice: 2e-13 of a's size.
let private leastJump = 1e3

/// The values on both sides of a jump near a time, and the one at the jump itself; empty if there is none.
let private valuesAround (a: float -> float) (radius: float) (time: float) =
    let across (width: float) = abs (a (time + width) - a (max 0.0 (time - width)))
    let left, right = a (max 0.0 (time - radius)), a (time + radius)

    let rec atJump (early: float) (late: float) =
        match early + (late - early) / 2.0 with
        | middle when middle <= early || middle >= late -> a late
        | middle when abs (a middle - left) <= across radius / 4.0 -> atJump middle late
        | middle -> atJump early middle

    // Over 16 times the width, a smooth a changes 16 times as much, and a jump no more. 4 is the geometric mean.
    if
        across radius > across (16.0 * radius) / 4.0
        && across radius > leastJump * Floats.epsilon * (abs left + abs right)
    then
        List.distinct [ atJump (max 0.0 (time - radius)) (time + radius); left; right ]
    else
        []

/// Each way in which a solver can have read a(t) at times that are known to within a radius; none if there is only one.
let readings (a: float -> float) (radius: float) (times: float list) : (float -> float) seq option =
    let withJump (sofar: (float -> float) seq) (time: float, values: float list) =
        seq {
            for reading in sofar do
                for value in values -> fun (t: float) -> if abs (t - time) <= radius then value else reading t
        }
        |> Seq.truncate mostReadings

    match
        [ for time in times -> time, valuesAround a radius time ]
        |> List.filter (snd >> List.isEmpty >> not)
    with
    | [] -> None
    | jumps -> Some(List.fold withJump (Seq.singleton a) jumps)
