namespace Groma.Verification

open System
open System.IO

/// A curve of bounded length. Each stretch of points is kept as its lowest, and stretches double as it grows.
[<Sealed>]
type internal BoundedCurve() =
    let capacity = 256
    let xs, ys = ResizeArray<float>(), ResizeArray<float>()
    let mutable stretch, filled = 1, 0
    let isWorse (a: float) (b: float) = not (a >= b || Double.IsNaN b)

    let halve () =
        for k in 0 .. capacity / 2 - 1 do
            let kept = if isWorse ys.[2 * k + 1] ys.[2 * k] then 2 * k + 1 else 2 * k
            xs.[k] <- xs.[kept]
            ys.[k] <- ys.[kept]

        xs.RemoveRange(capacity / 2, capacity / 2)
        ys.RemoveRange(capacity / 2, capacity / 2)
        stretch <- 2 * stretch

    member _.Add(x: float, y: float) : unit =
        if filled = 0 then
            if xs.Count = capacity then halve ()

            xs.Add x
            ys.Add y
        elif isWorse y ys.[ys.Count - 1] then
            xs.[xs.Count - 1] <- x
            ys.[ys.Count - 1] <- y

        filled <- (filled + 1) % stretch

    member _.ToSeries(name: string) : Series = { Name = name; X = xs.ToArray(); Y = ys.ToArray() }

    member _.Save(writer: BinaryWriter) : unit =
        List.iter (Storage.writeFloats writer) [ [| stretch; filled |]; xs.ToArray(); ys.ToArray() ]

    member _.Restore(reader: BinaryReader) : unit =
        let counters = Storage.readFloats reader
        stretch <- int counters.[0]
        filled <- int counters.[1]
        xs.AddRange(Storage.readFloats reader)
        ys.AddRange(Storage.readFloats reader)
