namespace Groma.Verification

open System
open System.IO
open Groma.Solver

/// What has come of the condition on which a run is to stop.
[<RequireQualifiedAccess>]
type internal Stop =
    | NotYet
    | Met
    | NotFinite

/// Where between its last two steps a run met its condition.
[<NoComparison>]
type internal StopPoint =
    {
        /// The row there, by linear interpolation. Unlike the last row, it converges smoothly as the steps shrink.
        Interpolated: float[]
        /// How far each quantity moved in that step.
        LastMove: float[]
    }

/// A run's main quantities, a row for each frame. A long run keeps every second, fourth, ... frame, and its last.
[<Sealed>]
type internal Timeline(first: Frame, judge: Judge option, from: Continuation option, until: Condition option) =
    static let mostRows = 10_001
    static let step, time = Quantities.indexOf "step", Quantities.indexOf "t"

    let names = if judge.IsSome then Quantities.all else Quantities.unchecked
    let width = names.Length
    // Raw rows, one after the other.
    let values = ResizeArray<float>()
    let mutable frames, stride = 0, 1
    // The last two raw rows, whether they are kept or not. They are followed only for a condition.
    let mutable previous, latest = Array.empty<float>, Array.empty<float>
    let mutable stop = Stop.NotYet
    // How far the condition was within holding on those rows.
    let mutable previousRoom, latestRoom = nan, nan
    let count () = values.Count / width
    let raw (row: int) = values.GetRange(row * width, width).ToArray()

    let rowOf (frame: Frame) =
        match judge with
        | None -> SeriesRow.unchecked frame
        | Some judge -> SeriesRow.measured frame judge.Latest judge.Totals.Dissipated judge.LatestCourant

    let halve () =
        let kept = (count () + 1) / 2

        for index in 0 .. kept * width - 1 do
            values.[index] <- values.[index + index / width * width]

        values.RemoveRange(kept * width, values.Count - kept * width)
        stride <- 2 * stride

    /// A run that went on from a checkpoint without a timeline has lost the ⟨δ⟩ that the strain counts from.
    let origin () = if values.[step] = float first.Step then raw 0 else Array.create width nan

    let counted (earlier: Continuation option) (row: float[]) =
        Array.init width (SeriesRow.quantity earlier (origin ()) row)

    /// Taken literally, with no allowance for round-off. The first frame has no step before it.
    let follow (condition: Condition) =
        let rows = SeriesRow.rows from (origin (), previous, latest)

        let roomOf (one: Inequality) = if previous.Length = 0 && one.ReadsPrevious then -1.0 else one.Room rows
        let holds (one: Inequality, room: float) = room > 0.0 || room = 0.0 && not one.IsStrict

        let found =
            condition.Alternatives
            |> Condition.deciding (fun one -> one, roomOf one) (holds, snd >> Double.IsNaN)

        let least (all: Inequality list) = all |> List.map roomOf |> List.reduce (fun a b -> Double.MinNumber(a, b))
        previousRoom <- latestRoom
        latestRoom <- condition.Alternatives |> List.map least |> List.reduce (fun a b -> Double.MaxNumber(a, b))

        stop <-
            if List.exists (snd >> Double.IsNaN) found then Stop.NotFinite
            elif List.forall holds found then Stop.Met
            else Stop.NotYet

    static member FileName: string = "series.csv"

    member _.Until: Condition option = until
    member _.Stop: Stop = stop

    /// Takes each frame once the judge has seen it.
    member _.Record(frame: Frame) : unit =
        if frames % stride = 0 && count () = mostRows then halve ()
        if frames % stride = 0 then values.AddRange(rowOf frame)
        frames <- frames + 1

        match until with
        | Some condition ->
            previous <- latest
            latest <- rowOf frame
            follow condition
        | None -> ()

    member _.Finish(last: Frame) : unit =
        if count () = 0 || (raw (count () - 1)).[step] <> float last.Step then
            values.AddRange(rowOf last)

    /// At most so many rows, evenly spaced from the first to the last, by the run's own count.
    member _.Thinned(most: int) : float[][] =
        Array.distinct [| for k in 0 .. most - 1 -> int (int64 k * int64 (count () - 1) / int64 (most - 1)) |]
        |> Array.map (raw >> counted None)

    /// Of a run that its condition stopped after a step or more.
    member _.StopPoint: StopPoint option =
        if stop.IsMet && previous.Length > 0 then
            let before, after = counted None previous, counted None latest
            let share = if previousRoom = latestRoom then 1.0 else previousRoom / (previousRoom - latestRoom)

            Some
                { Interpolated = Array.map2 (fun a b -> Double.Lerp(a, b, share)) before after
                  LastMove = Array.map abs (Floats.subtract after before) }
        else
            None

    /// The applied stress and the plastic strain, at the same times and few enough to draw.
    member this.Curves: Series list =
        let rows = this.Thinned 257

        [ for name in [ CurveNames.stress; CurveNames.strain ] ->
              { Name = name
                X = rows |> Array.map (fun row -> row.[time])
                Y = rows |> Array.map (Array.item (Quantities.indexOf name)) } ]

    /// A number as series.csv has it.
    static member Cell(x: float) : string =
        (if Double.IsFinite x then x else nan).ToString("R", Globalization.CultureInfo.InvariantCulture)

    /// A run that goes on from another writes the rows of an unbroken one.
    member _.WriteCsv(file: Stream) : unit =
        use writer = new StreamWriter(file, leaveOpen = true, NewLine = "\n")
        writer.WriteLine(String.concat "," names)

        for row in 0 .. count () - 1 do
            writer.WriteLine(String.Join(',', Array.map Timeline.Cell (counted from (raw row))))

    member _.Save(writer: BinaryWriter) : unit =
        List.iter (Storage.writeFloats writer) [ [| frames; stride; latestRoom |]; values.ToArray(); latest ]

    /// Before version 6, a checkpoint held no max_stress and nothing of a condition.
    member _.Restore(reader: BinaryReader, version: int) : unit =
        let counters, saved = Storage.readFloats reader, Storage.readFloats reader
        frames <- int counters.[0]
        stride <- int counters.[1]

        if version > 5 then
            latestRoom <- counters.[2]
            latest <- Storage.readFloats reader

        if version > 5 || judge.IsNone then
            values.AddRange saved
        else
            values.AddRange(
                saved |> Array.chunkBySize (width - 1) |> Array.collect (fun row -> Array.append row [| nan |])
            )
