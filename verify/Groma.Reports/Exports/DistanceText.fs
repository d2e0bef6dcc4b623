/// The distance between two trajectories, in words.
module internal Groma.Reports.DistanceText

open Groma.Verification

let caption (distance: FieldDistance) : string =
    match distance.Meshes with
    | old, next when old = next -> $"The distance between the fields, with N = {old}"
    | old, next -> $"The distance between the fields, with N = {old} and {next}, on the coarser nodes"

let timeOf (frame: FrameDistance) : string =
    match frame.OtherTime with
    | Some other -> $"{Text.digits 6 frame.Time} against {Text.digits 6 other}"
    | None -> Text.digits 6 frame.Time

let header: string list = [ "t"; "ρ at a node"; "ρ in L¹"; "densities in L¹" ]

/// Of the first frame, the worst and the last, and of a few between them.
let rows (distance: FieldDistance) : string list list =
    let stride, worst = max 1 ((distance.Frames.Length + 2) / 4), distance.Worst
    let shown (value: float) = if value = 0.0 then "0" else Text.scientific 4 value

    [ for k, one in List.indexed distance.Frames do
          if k % stride = 0 || k = distance.Frames.Length - 1 || obj.ReferenceEquals(one, worst) then
              timeOf one :: List.map shown [ one.Sup; one.L1; one.DensityL1 ] ]

let lines (distance: FieldDistance) : string list = caption distance :: Terminal.aligned (header :: rows distance)

/// What the verdict rests on, and the next step.
let conclusion (within: float option) (distance: FieldDistance) : string =
    let worst, doubt = distance.Worst, Floats.largest (distance.Frames |> List.map _.Doubt)

    let allowed =
        match within with
        | Some given -> $"{Text.exact given} is allowed"
        | None -> $"round-off explains {Text.digits 2 distance.RoundOff}"

    match distance.Mismatch with
    | Some mismatch -> $"The two cannot agree, since {mismatch}."
    | None when not (System.Double.IsFinite worst.Sup) -> $"A field is not finite at t = {timeOf worst}."
    | None ->
        [ $"""Over {Text.count distance.Frames.Length "shared time"}, ρ is up to {Text.digits 4 worst.Sup} apart, at t = {timeOf worst}; {allowed}."""
          if doubt > 0.0 then
              $"Interpolating between the meshes leaves {Text.digits 2 doubt} of that in doubt."
          match FieldDistance.verdict within distance with
          | Verdict.Inconclusive -> "Make one N a multiple of the other."
          | Verdict.Fail when within.IsNone -> "To allow a distance, give --within."
          | _ -> () ]
        |> String.concat " "
