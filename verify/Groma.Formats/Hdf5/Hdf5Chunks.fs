/// Chunked storage. The library's index and filters are used, but not its reader, which misplaces chunks,
/// caches freed memory, skips the wrong filters, and hides that a chunk is missing.
module internal Groma.Formats.Hdf5Chunks

open System
open System.Collections.Generic
open System.IO
open PureHDF.Filters
open PureHDF.VOL.Native
open Groma.Formats.Hdf5Internals

/// From this place on an extensible array has pages, which the library misreads.
let private firstPagedPlace = 131_060UL

let private cacheBytes = 1UL <<< 30

let private lossyFilters =
    Map
        [ 5, "n-bit"
          6, "scale-offset"
          32013, "ZFP"
          32017, "SZ"
          32022, "BitGroom"
          32023, "Granular BitRound"
          32024, "SZ3" ]

let private undo (path: string) (name: string) (filter: Filter) =
    let known: IH5Filter =
        match filter.Id with
        | 1 -> DeflateFilter()
        | 2 -> ShuffleFilter()
        | 3 -> Fletcher32Filter()
        | id when lossyFilters.ContainsKey id -> Hdf5Numbers.refuseLossy path name $"the {lossyFilters.[id]} filter"
        | id ->
            let label = if id = 4 then "szip" else Text.excerpt (filter.Name.TrimEnd '\000')

            Hdf5File.refuseUnlessRepacked
                path
                ($"{name} needs filter {id} ({label}). Of the compressions, gzip is supported. "
                 + "Write it again with gzip, or install that filter for HDF5's tools.")

    fun (bytes: Memory<byte>) -> known.Filter(FilterInfo(H5FilterFlags.Decompress, filter.Parameters, 0, bytes))

/// A chunk's place in the index, from its coordinates among the chunks.
let private placeOf (index: ChunkIndex) (dataset: NativeDataset) =
    let chunk = dataset.Layout.Chunks
    let extent = if index = Tree then dataset.Space.Dimensions else dataset.Space.MaxDimensions
    let unlimited, limited = Array.partition (fun axis -> extent.[axis] = UInt64.MaxValue) [| 0 .. chunk.Length - 1 |]

    // An array has room for the maximum shape, and its unlimited axis varies slowest.
    fun (cell: uint64[]) ->
        (Array.sumBy (Array.get cell) unlimited, limited)
        ||> Array.fold (fun place axis -> place * ((extent.[axis] - 1UL) / chunk.[axis] + 1UL) + cell.[axis])

/// Reads and unpacks the chunk at some coordinates, if it was written.
let private unpacker (path: string) (name: string) (chunkBytes: uint64) (dataset: NativeDataset) =
    let steps = filters dataset |> List.map (undo path name) |> List.indexed |> List.rev
    let index, find, plainEdges = chunkIndex dataset, chunkFinder dataset, hasUnfilteredEdges dataset
    let chunk, shape, place = dataset.Layout.Chunks, dataset.Space.Dimensions, placeOf index dataset

    let sticksOut (cell: uint64[]) =
        Seq.exists (fun axis -> (cell.[axis] + 1UL) * chunk.[axis] > shape.[axis]) (seq { 0 .. chunk.Length - 1 })

    let unpack (cell: uint64[]) (stored: StoredChunk) =
        let steps = if plainEdges && sticksOut cell then [] else steps
        let mutable bytes = Memory(readBytes dataset stored.Address (if steps.IsEmpty then chunkBytes else stored.Size))

        for position, step in steps do
            if (stored.Skipped >>> position) &&& 1u = 0u then bytes <- step bytes

        if uint64 bytes.Length <> chunkBytes then
            raise (InvalidDataException $"A chunk has {bytes.Length} bytes, but should have {chunkBytes}.")

        bytes

    fun (cell: uint64[]) ->
        if index = ExtensibleArray && place cell >= firstPagedPlace then
            Hdf5File.refuseUnlessRepacked
                path
                $"{name} has an extensible index of over {Text.whole (int firstPagedPlace)} chunks."

        find (place cell) |> Option.map (unpack cell)

/// Keeps the chunks that share a first coordinate, so that frames read in order unpack each of them once.
let private cached (chunkBytes: uint64) (unpack: uint64[] -> Memory<byte> option) =
    let layer, kept = ref 0UL, Dictionary<uint64[], Memory<byte> option>(HashIdentity.Structural)

    fun (cell: uint64[]) ->
        if cell.[0] <> layer.Value then
            layer.Value <- cell.[0]
            kept.Clear()

        match kept.TryGetValue cell with
        | true, bytes -> bytes
        | _ ->
            let bytes = unpack cell

            if uint64 kept.Count * chunkBytes < cacheBytes then kept.[cell] <- bytes

            bytes

/// Reads the bytes of some rows along the first axis, given the first and their count; none, if a chunk is missing.
let rows (path: string) (name: string) (dataset: NativeDataset) : uint64 -> uint64 -> byte[] option =
    let chunk, shape, size = dataset.Layout.Chunks, dataset.Space.Dimensions, uint64 dataset.Type.Size
    let chunkBytes = Array.fold Checked.(*) size chunk

    if chunkBytes > uint64 Array.MaxLength then
        Hdf5File.refuseUnlessRepacked path $"{name} has chunks of over 2 GB."

    let unpack = unpacker path name chunkBytes dataset
    let fetch = if chunk.[0] > 1UL then cached chunkBytes unpack else unpack

    fun first count ->
        let lower, extent = Array.updateAt 0 first (Array.zeroCreate shape.Length), Array.updateAt 0 count shape
        let result = Array.zeroCreate<byte>(Checked.int (Array.fold (*) size extent))

        let rec copy (cell: uint64[]) (bytes: Memory<byte>) (axis: int) (source: uint64) (target: uint64) =
            let origin = cell.[axis] * chunk.[axis]
            let start = max origin lower.[axis]
            let length = min (origin + chunk.[axis]) (lower.[axis] + extent.[axis]) - start
            let source, target = source * chunk.[axis] + start - origin, target * extent.[axis] + start - lower.[axis]

            if axis = shape.Length - 1 then
                bytes.Slice(int (source * size), int (length * size)).CopyTo(result.AsMemory(int (target * size)))
            else
                for offset in 0UL .. length - 1UL do
                    copy cell bytes (axis + 1) (source + offset) (target + offset)

        let rec gather (cell: uint64[]) =
            match cell.Length with
            | axis when axis < shape.Length ->
                seq { lower.[axis] / chunk.[axis] .. (lower.[axis] + extent.[axis] - 1UL) / chunk.[axis] }
                |> Seq.forall (fun next -> gather (Array.append cell [| next |]))
            | _ ->
                let found = fetch cell
                found |> Option.iter (fun bytes -> copy cell bytes 0 0UL 0UL)
                found.IsSome

        if gather [||] then Some result else None
