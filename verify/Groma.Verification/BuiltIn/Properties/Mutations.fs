/// Small random changes to a generated problem. Every draw is admissible, so no change can leave the hypotheses on the data.
module internal Groma.Verification.Mutations

open System

/// Longer runs cost more than they find.
let private mostSteps = 20

/// A row on another number of cells: each weight goes to the cell in which its own starts, so that a wall stays one.
let private resized (n: int) (cells: int list) =
    if n >= cells.Length && not (List.contains 0 cells) then
        List.init n (fun i -> cells.[i * cells.Length / n])
    else
        let sums = Map(List.indexed cells |> List.groupBy (fun (i, _) -> i * n / cells.Length))
        List.init n (fun i -> defaultArg (sums.TryFind i) [] |> List.sumBy snd |> min 999)

let private onMesh (n: int) (draw: Draw) =
    let rows (all: 'T list) = List.init n (fun j -> all.[j * draw.N / n])

    { draw with
        N = n
        M = if draw.M = draw.N then n else min n draw.M
        Weights = draw.Weights |> List.map (rows >> List.map (resized n))
        Offsets = List.map rows draw.Offsets }

/// The same shapes on coarser meshes. Cutting rows off would lose a pattern that the search has built.
let coarser (draw: Draw) : Draw list =
    [ for n in List.distinct [ draw.N / 2; 3 * draw.N / 4; draw.N - 1 ] do
          if n > 0 then onMesh n draw ]

/// With the offsets that bring the mean of each row nearest to 0, which a change to its weights moves too.
let private centred (draw: Draw) =
    let offset (cells: int list) =
        let mean = List.averageBy float (List.take draw.N (List.scan (+) 0 cells)) / float (max 1 (List.sum cells))
        int (round (4.0 * (0.5 - 0.5 / float draw.N - mean)))

    { draw with Offsets = List.map (List.map offset) draw.Weights }

let private once (random: Random) (draw: Draw) : Draw =
    let n = draw.N
    let pick (choices: 'T list) = choices.[random.Next choices.Length]

    let nudged (least: int) (most: int) (value: int) =
        Math.Clamp(value + pick [ -8; -3; -1; -1; 1; 1; 3; 8 ], least, most)

    let species, j, i = random.Next 2, random.Next n, random.Next n
    let shifted (by: int) (cells: int list) = List.permute (fun k -> Floats.wrap n (k + by)) cells
    let wall = List.init n (fun k -> if k = i then 9 else 0)

    let withRows (change: int list list -> int list list) =
        { draw with Weights = List.updateAt species (change draw.Weights.[species]) draw.Weights }

    let withRow (change: int list -> int list) = withRows (fun rows -> List.updateAt j (change rows.[j]) rows)

    let withOffsets (change: int list -> int list) =
        { draw with Offsets = List.updateAt species (change draw.Offsets.[species]) draw.Offsets }

    match random.Next 19 with
    | 0 -> onMesh (nudged 1 Generators.largestMesh n) draw
    | 1 -> onMesh (pick [ max 1 (n / 2); min Generators.largestMesh (2 * n); 1 + random.Next 8 ]) draw
    | 2 -> { draw with M = pick [ 1; n; nudged 1 n draw.M ] }
    | 3 -> { draw with Decade = nudged -12 12 draw.Decade }
    | 4 ->
        { draw with
            Amplitude =
                pick [ 0; -draw.Amplitude; Math.Clamp(2 * draw.Amplitude, -40, 40); nudged -40 40 draw.Amplitude ] }
    | 5 -> { draw with Turns = random.Next 4 }
    | 6 -> { draw with Steps = nudged 1 mostSteps draw.Steps }
    | 7 ->
        { draw with
            Courant =
                pick [ 0.999999; draw.Courant / 2.0; min 0.999999 (draw.Courant * (1.0 + random.NextDouble())) ]
                |> max 1e-3 }
    | 8 -> withRow (fun _ -> pick [ wall; List.replicate n 1 ])
    | 9 -> withRow (shifted (pick [ -1; 1; i ]))
    | 10 -> withRow (fun cells -> List.updateAt i (pick [ 0; cells.[i] / 2; min 999 (2 * cells.[i] + 1) ]) cells)
    | 11 ->
        withRows (fun rows ->
            let tilt = pick [ -1; 0; 1; n / 2 ] in List.init n (fun k -> shifted (tilt * (k - j)) rows.[j]))
    | 12 -> withRows (fun _ -> draw.Weights.[1 - species] |> List.map (shifted (pick [ 0; i; n / 2 ])))
    | 13 -> withRows (List.map (shifted (pick [ -1; 1; i ])))
    | 14 -> withRows (pick [ List.map (fun _ -> List.replicate n 1); List.map (List.map (fun w -> min 999 (w * w))) ])
    | 15 -> withOffsets (fun offsets -> List.updateAt j (nudged -4 4 offsets.[j]) offsets)
    | 16
    | 17 ->
        // A dipole: two tilted walls, side by side.
        let tilt, gap = pick [ -1; 1 ], pick [ 0; 1; -1; 2; i ]

        { draw with
            Weights = [ for start in [ 0; gap ] -> List.init n (fun k -> shifted (start + tilt * k) wall) ] }
    | _ -> withOffsets (fun offsets -> List.replicate n (pick [ 0; offsets.[j]; -4; 4 ]))

/// One change, or a few at once.
let rec apply (random: Random) (draw: Draw) : Draw =
    let changed = (if random.Next 4 = 0 then centred else id) (once random draw)
    if changed = draw || random.Next 5 < 2 then apply random changed else changed
