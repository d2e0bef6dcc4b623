/// Why initial data have a negative density, and what would mend it.
module internal Groma.Verification.NegativeDensity

open System

/// Where a row of a function jumps down and by how much, if its steepest fall is a jump. The seam is at 1.
let private jumpOf (f: float -> float) =
    let at (x: float) = f (x % 1.0)
    let fall (left: float, width: float) = at left - at (left + width)
    let steepest = Seq.init 4096 (fun k -> float k / 4096.0, 1.0 / 4096.0) |> Seq.maxBy fall

    let halve (left: float, width: float) (_: int) =
        List.maxBy fall [ left, width / 2.0; left + width / 2.0, width / 2.0 ]

    let left, width as narrow = List.fold halve steepest [ 1..30 ]

    // A jump keeps its size when the interval is halved 30 times, and a slope's fall shrinks by 10⁹.
    if fall narrow > 0.0 && fall narrow > fall steepest / 2.0 then
        Some(left + width, fall narrow)
    else
        None

/// The same for nodal values, which can show only a seam that stands out.
let private seamOf (row: float[]) =
    let fall = Array.last row - row.[0]
    let others = row |> Array.pairwise |> Array.map (fun (a, b) -> b - a) |> Floats.maxAbs
    if row.Length > 3 && fall > 2.0 * others then Some(1.0, fall) else None

/// The cause, given a species' values on the mesh, and its least density with its node.
let explain
    (case: Case)
    (field: Field, f: Func<float, float, float> option)
    (values: float[])
    (least: float, node: int)
    : string =
    let i, j = node % case.N, node / case.N
    let x1, x2 = (float i + 0.5) / float case.N, float j / float case.N

    let jump =
        match field, f with
        | InitialData.Of(InitialData.Samples(rows, _, _)), _ -> seamOf rows.[j * rows.Length / case.N]
        | _, Some f -> jumpOf (fun x -> f.Invoke(x, x2))
        | _, None -> seamOf values.[j * case.N .. j * case.N + case.N - 1]

    // Smoothing spreads a jump over 1/M; one further off is not the cause.
    let isNear (place: float, _) = abs (place - x1 - round (place - x1)) <= 1.0 / float case.M + 1.0 / float case.N

    match Option.filter isNear jump with
    | Some(1.0, fall) ->
        $"the data are not periodic in x1: at x2 = {Text.number x2} they end {Text.number fall} above where they start, which makes the density negative. "
        + "Give the periodic part, without the ramp L·x1; or give the density, as density_plus and density_minus."
    | Some(place, fall) ->
        $"the data jump down by {Text.number fall} at x1 = {Text.number place}, x2 = {Text.number x2}, which makes the density negative. They may only jump up."
    | None ->
        let unit = 10.0 ** (floor (log10 (case.L - least)) - 5.0)
        let enough = Text.digits 7 (ceil ((case.L - least) / unit) * unit)

        $"the initial density is negative: {Text.number least} at x1 = {Text.number x1}, x2 = {Text.number x2} "
        + $"(i = {i}, j = {j}). The least L that would do for these data is {enough}."
