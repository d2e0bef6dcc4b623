/// The values of a dataset in any layout, provided that they were written.
module internal Groma.Formats.Hdf5Storage

open System
open PureHDF
open PureHDF.VOL.Native
open Groma.Formats.Hdf5Internals

let decoder (path: string) (name: string) (dataset: NativeDataset) : byte[] -> float[] =
    Hdf5Numbers.decoder path name dataset.Type (fun () -> datasetBits dataset)

/// A fill value other than zero, by which the writer marks what is missing.
let private marker (path: string) (name: string) (dataset: NativeDataset) =
    Option.ofObj dataset.FillValue.Value
    |> Option.map (decoder path name dataset >> Array.exactlyOne)
    |> Option.filter (fun fill -> fill <> 0.0)

let private byteRows (path: string) (name: string) (dataset: NativeDataset) =
    let shape = dataset.Space.Dimensions
    let rowBytes = Seq.fold (*) (uint64 dataset.Type.Size) (Seq.skip (min 1 shape.Length) shape)

    match dataset.Layout.Class with
    | H5DataLayoutClass.Compact ->
        let bytes = dataset.Read<byte[]>()
        fun first count -> Some(Array.sub bytes (int (first * rowBytes)) (int (count * rowBytes)))
    // A source that is missing or short reads as the fill value.
    | H5DataLayoutClass.VirtualStorage -> Hdf5File.refuseUnlessRepacked path $"{name} is a virtual dataset."
    | _ when hasExternalStorage dataset -> Hdf5File.refuseUnlessRepacked path $"{name} is stored in external raw files."
    | layout ->
        match address dataset with
        | None -> BadFile.refuse path $"{name} was created, but never written."
        | Some _ when layout = H5DataLayoutClass.Chunked -> Hdf5Chunks.rows path name dataset
        | Some start -> fun first count -> Some(readBytes dataset (start + first * rowBytes) (count * rowBytes))

/// Reads one row along the first axis, or else the whole dataset.
let reader (path: string) (name: string) (dataset: NativeDataset) : int option -> float[] =
    let decode, fill, read = decoder path name dataset, marker path name dataset, byteRows path name dataset
    let allRows = defaultArg (Array.tryHead dataset.Space.Dimensions) 1UL

    fun row ->
        let what, first, count =
            match row with
            | Some frame -> $"frame {frame} of {name}", uint64 frame, 1UL
            | None -> name, 0UL, allRows

        let holds (values: float[]) (fill: float) =
            let bits = BitConverter.DoubleToInt64Bits fill
            values |> Array.exists (fun value -> BitConverter.DoubleToInt64Bits value = bits)

        match Hdf5File.guarded path what (fun () -> Option.map decode (read first count)), fill with
        | None, _ -> BadFile.refuse path $"{what} was never written, or only in part."
        | Some values, Some fill when holds values fill ->
            BadFile.refuse path $"{what} holds the fill value {Text.exact fill}, which marks what was never written."
        | Some values, _ -> values

/// What a frame of zeros shows.
type Zeros =
    /// The frame was written: it has chunks of its own, or the fill value is not zero.
    | Written
    /// Something was written to the dataset, but perhaps not this frame.
    | PerhapsUnwritten
    /// The dataset would look the same had nothing been written to it.
    | PerhapsUntouched

let zeros (path: string) (name: string) (dataset: NativeDataset) : Zeros =
    if (marker path name dataset).IsSome && not (isNeverFilled dataset) then
        Written
    elif isAllocatedEarly dataset then
        PerhapsUntouched
    elif dataset.Layout.Class = H5DataLayoutClass.Chunked && dataset.Layout.Chunks.[0] = 1UL then
        Written
    else
        PerhapsUnwritten
