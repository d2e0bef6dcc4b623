namespace Groma.Verification

open System
open System.IO
open Groma.Solver

/// A run's main quantities, a row for each frame. A long run keeps every second, fourth, ... frame, and its last.
[<Sealed>]
type internal Timeline(first: Frame, judge: Judge option) =
    static let mostRows = 10_001
    static let step, time, stress, strain = 0, 1, 2, 3

    let names =
        [ "step"; "t"; CurveNames.stress; CurveNames.strain ]
        @ [ if judge.IsSome then
                yield! [ "entropy"; "dissipation"; "dissipated"; "energy"; "courant"; "min_density"; "max_density" ] ]

    let width, firstStep = names.Length, float first.Step
    // Row after row. The strain's place holds ⟨δ⟩.
    let values = ResizeArray<float>()
    let mutable frames, stride = 0, 1
    let rows () = values.Count / width

    let add (frame: Frame) =
        values.Add(float frame.Step)
        values.Add frame.Time
        values.Add frame.AppliedStress

        match judge with
        | None -> values.Add((Array.sum frame.Plus - Array.sum frame.Minus) / float frame.Plus.Length)
        | Some judge ->
            let now = judge.Latest
            values.Add(now.Plus.Mean - now.Minus.Mean)
            values.Add(IntegralChecks.entropyG now)
            values.Add now.Stress.Dissipation
            values.Add judge.Totals.Dissipated
            values.Add now.Stress.Energy
            values.Add judge.LatestCourant
            values.Add(min now.Plus.MinDensity.Value now.Minus.MinDensity.Value)
            values.Add(max now.Plus.MaxDensity.Value now.Minus.MaxDensity.Value)

    let halve () =
        let kept = (rows () + 1) / 2

        for index in 0 .. kept * width - 1 do
            values.[index] <- values.[index + index / width * width]

        values.RemoveRange(kept * width, values.Count - kept * width)
        stride <- 2 * stride

    /// A run that went on from a checkpoint without a timeline has lost the ⟨δ⟩ that the strain counts from.
    let at (row: int) (column: int) =
        if column <> strain then values.[row * width + column]
        elif values.[step] = firstStep then values.[strain] - values.[row * width + strain]
        else nan

    static member FileName: string = "series.csv"

    /// Takes each frame once the judge has seen it.
    member _.Record(frame: Frame) : unit =
        if frames % stride = 0 && rows () = mostRows then halve ()
        if frames % stride = 0 then add frame
        frames <- frames + 1

    member _.Finish(last: Frame) : unit = if rows () = 0 || at (rows () - 1) step <> float last.Step then add last

    /// The applied stress and the plastic strain, at the same times and few enough to draw.
    member _.Curves: Series list =
        let picks = Array.distinct [| for k in 0..256 -> int (int64 k * int64 (rows () - 1) / 256L) |]

        [ for column in [ stress; strain ] ->
              { Name = names.[column]
                X = picks |> Array.map (fun row -> at row time)
                Y = picks |> Array.map (fun row -> at row column) } ]

    /// A run that goes on from another writes the rows of an unbroken one.
    member _.WriteCsv(file: Stream, from: Continuation option) : unit =
        use writer = new StreamWriter(file, leaveOpen = true, NewLine = "\n")

        let text (x: float) =
            (if Double.IsFinite x then x else nan).ToString("R", Globalization.CultureInfo.InvariantCulture)

        let cell (row: int) (column: int) =
            match from with
            | Some earlier -> Continuation.carry earlier names.[column] (at row time) (at row column)
            | None -> at row column

        writer.WriteLine(String.concat "," names)

        for row in 0 .. rows () - 1 do
            writer.WriteLine(String.Join(',', Array.init width (cell row >> text)))

    member _.Save(writer: BinaryWriter) : unit =
        List.iter (Storage.writeFloats writer) [ [| frames; stride |]; values.ToArray() ]

    member _.Restore(reader: BinaryReader) : unit =
        let counters = Storage.readFloats reader
        frames <- int counters.[0]
        stride <- int counters.[1]
        values.AddRange(Storage.readFloats reader)
