/// Fields thinned and rounded for drawing.
module internal Groma.Verification.Pictures

open System
open Groma.Solver

let private side = 64

/// At most 64×64 cells. A cell of several nodes shows the one that lies furthest from the usual value, or one that is not
/// finite, so that no narrow wall or hole falls between samples.
let inline private extremes (n: int) (usual: float) ([<InlineIfLambda>] value: int -> int -> float) =
    let cells = min n side

    Array.init cells (fun row ->
        let shown, furthest = Array.zeroCreate<float> cells, Array.create cells -1.0

        for j in row * n / cells .. (row + 1) * n / cells - 1 do
            for cell in 0 .. cells - 1 do
                for i in cell * n / cells .. (cell + 1) * n / cells - 1 do
                    let here = value i j

                    if not (abs (here - usual) <= furthest.[cell]) then
                        shown.[cell] <- here
                        furthest.[cell] <- if Double.IsNaN(here - usual) then infinity else abs (here - usual)

        shown)

/// Cells at the middle of their nodes. Five digits of the largest value are more than a colour can show.
let private ofCells (name: string) (n: int) (x1Of: int -> float) (x2Of: int -> float) (values: float[][]) : Grid =
    let cells, size = values.Length, values |> Array.concat |> Array.filter Double.IsFinite |> Floats.maxAbs
    let decimals = if size > 0.0 then max 0 (4 - int (floor (log10 size))) else 0

    let middles (place: int -> float) =
        Array.init cells (fun k -> Math.Round((place (k * n / cells) + place ((k + 1) * n / cells - 1)) / 2.0, 5))

    { Name = name
      X = middles x1Of
      Y = middles x2Of
      Values = if decimals > 15 then values else values |> Array.map (Array.map (fun x -> Math.Round(x, decimals))) }

/// The usual value is the mean of those that are finite.
let grid (name: string) (n: int) (x1Of: int -> float) (x2Of: int -> float) (value: int -> int -> float) : Grid =
    let finite = Floats.onNodes n value |> Array.filter Double.IsFinite
    ofCells name n x1Of x2Of (extremes n (if finite.Length = 0 then 0.0 else Array.average finite) value)

let private node (n: int) (j: int) = float j / float n

let private midpoint (n: int) (i: int) = (float i + 0.5) / float n

/// A density given at the midpoints i + 1/2.
let ofDensity (name: string) (n: int) (d: int -> int -> float) : Grid = grid name n (midpoint n) (node n) d

let private snapshot (l: float) (frame: Frame) : Snapshot =
    let n = frame.N

    let density (name: string) (rho: float[]) =
        extremes n l (fun i j -> (rho.[j * n + (if i = n - 1 then 0 else i + 1)] - rho.[j * n + i]) * float n + l)
        |> ofCells name n (midpoint n) (node n)

    { Time = frame.Time; Plus = density "d⁺" frame.Plus; Minus = density "d⁻" frame.Minus }

/// The solver's symbol, drawn whenever it is built; and that picture: the nonnegative modes, up to where it vanishes.
let symbol (brief: Brief) : (unit -> float[]) option * (unit -> Grid option) =
    let picture = ref None

    let drawing (build: unit -> float[]) () =
        let values = build ()

        picture.Value <-
            Some(
                grid "s" (min (brief.Kernel.Highest + 1) (brief.N / 2) + 1) float float (fun m1 m2 ->
                    values.[m2 * brief.N + m1])
            )

        values

    let build = Option.map drawing brief.Symbol

    build,
    fun () ->
        if picture.Value.IsNone then
            build |> Option.iter (fun build -> build () |> ignore)

        picture.Value

/// Whether a frame is one of the first three in which some check failed for the first time.
let private showsFailure (judge: Judge) (frame: Frame) =
    let decides (tally: Tally) = not tally.Standing.IsWaived
    let isNew (tally: Tally) = tally.FirstViolation.IsSome && tally.FirstViolation.Value = frame.Step && decides tally

    Array.exists isNew judge.Tallies
    && (judge.Tallies |> Array.filter decides |> Array.choose _.FirstViolation |> Array.distinct).Length
       <= 3

/// Keeps the frames nearest to the given times, those that show a failure, and the last.
/// The function takes the run's last frame.
let snapshots (l: float) (times: float list) (judge: Judge option) : Recorder * (Frame -> Snapshot list) =
    let kept = ResizeArray<Snapshot>()

    let keep (frame: Frame) =
        if kept.Count = 0 || kept.[kept.Count - 1].Time <> frame.Time then
            kept.Add(snapshot l frame)

    let record (before: Frame) (frame: Frame) (_: bool) =
        for time in times do
            if kept.Count = 0 || (before.Time < time && time <= frame.Time) then
                keep (if time - before.Time < frame.Time - time then before else frame)

        if judge.IsSome && showsFailure judge.Value frame then keep frame

    { Record = record
      Save = fun writer -> writer.Write(Json.write (kept.ToArray()))
      Restore = fun reader -> kept.AddRange(Json.read<Snapshot[]> "checkpoint" (reader.ReadString())) },
    fun last ->
        keep last
        List.ofSeq kept
