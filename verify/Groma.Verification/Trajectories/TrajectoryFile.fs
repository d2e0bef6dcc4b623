/// The layout of the trajectory files that Groma writes.
module internal Groma.Verification.TrajectoryFile

open System.IO
open PureHDF
open PureHDF.Selections

[<NoEquality; NoComparison>]
type Content =
    {
        N: int
        Times: float[]
        Attributes: (string * obj) list
        /// Those with a value for each time.
        Known: (string * H5Dataset) list
        /// The names of further ones, whose values come with the frames.
        Later: string list
        /// By its index: ρ⁺, ρ⁻, and those values. The arrays are written before the next frame is asked for.
        Frame: int -> float[] * float[] * float list
    }

let write (target: Stream) (content: Content) : unit =
    let n, frames, file = uint64 content.N, uint64 content.Times.Length, H5File()
    let nodes = Array.init content.N (fun i -> float i / float n)
    let scales = Hdf5Scales()
    let t, x1, x2 = scales.Create("t", content.Times), scales.Create("x1", nodes), scales.Create("x2", nodes)

    let plus, minus =
        H5Dataset<float[]>(fileDims = [| frames; n; n |]), H5Dataset<float[]>(fileDims = [| frames; n; n |])

    let later = [ for name in content.Later -> name, H5Dataset<float[]>(fileDims = [| frames |]) ]
    file.["t"] <- t
    file.["x1"] <- x1
    file.["x2"] <- x2

    for name, dataset in content.Known @ [ for name, dataset in later -> name, dataset :> H5Dataset ] do
        file.[name] <- scales.Attach([ t ], dataset)

    for name, value in ("format", 1 :> obj) :: content.Attributes do
        file.Attributes.[name] <- value

    file.["rho_plus"] <- scales.Attach([ t; x2; x1 ], plus)
    file.["rho_minus"] <- scales.Attach([ t; x2; x1 ], minus)
    use writer = scales.BeginWrite(file, target, H5WriteOptions(PreferCompactDatasetLayout = false))

    for k in 0 .. content.Times.Length - 1 do
        let ofPlus, ofMinus, values = content.Frame k

        for dataset, field in [ plus, ofPlus; minus, ofMinus ] do
            writer.Write(
                dataset,
                field,
                fileSelection = HyperslabSelection(3, [| uint64 k; 0UL; 0UL |], [| 1UL; n; n |])
            )

        for (_, dataset), value in List.zip later values do
            writer.Write(dataset, [| value |], fileSelection = HyperslabSelection(uint64 k, 1UL))
