/// Opening HDF5 files.
module internal Groma.Formats.Hdf5File

open System
open System.Buffers.Binary
open System.Collections.Generic
open System.IO
open System.Runtime.CompilerServices
open System.Text.RegularExpressions
open PureHDF
open PureHDF.VOL.Native

/// For storage that HDF5's own library can rewrite as plain arrays.
let refuseUnlessRepacked (path: string) (cause: string) : 'T =
    BadFile.advise path cause $"Use a plain copy: h5repack -l CONTI {Text.commandLine [ path ]} plain.h5"

/// For what Hdf5Headers does not reach: linked files, nested types and trees of attributes. Only the library's words tell.
let formatHint (cause: string) : string =
    if Regex.IsMatch(cause, @"layout message version '5'|in the range (of )?(1\.\.3|0\.\.10)\.") then
        " If HDF5 2 wrote it, write it again in an earlier format: in h5py, leave out libver=\"latest\"."
    else
        ""

/// Runs a read. A malformed file can make the library throw almost anything, so all of it counts as bad input.
let guarded (path: string) (what: string) (read: unit -> 'T) : 'T =
    try
        read ()
    with error when not (error :? BadFileException) ->
        let cause = error.GetBaseException().Message.ReplaceLineEndings " "

        BadFile.refuse path $"{what} cannot be read: {cause}{formatHint cause}"

type private Superblock =
    {
        /// The length of the user block before it.
        Start: int64
        /// The places of the base address's bytes.
        BaseAddress: int list
    }

let private signature = [| 0x89uy; 0x48uy; 0x44uy; 0x46uy; 0x0Duy; 0x0Auy; 0x1Auy; 0x0Auy |]

/// The place and the first bytes of the superblock.
let private findSuperblock (file: Stream) =
    let superblockAt (offset: int64) =
        let bytes = Array.zeroCreate<byte> 64
        file.Position <- offset
        file.ReadAtLeast(Span bytes, bytes.Length, false) |> ignore
        if Array.take 8 bytes = signature then Some(offset, bytes) else None

    let offsets =
        Seq.unfold (fun offset -> if offset < file.Length then Some(offset, max 512L (2L * offset)) else None) 0L

    Seq.tryPick superblockAt offsets

let isHdf5 (path: string) : bool = using (File.OpenRead path) (fun file -> (findSuperblock file).IsSome)

/// Checks what the library does not: that the file is whole, and was closed.
let private superblock (path: string) =
    use file = File.OpenRead path

    match findSuperblock file with
    | None ->
        BadFile.refuse path "this is not an HDF5 file. MATLAB writes one with save -v7.3, and Octave with save -hdf5."
    | Some(start, bytes) ->
        let version = int bytes.[8]
        let width, first = if version < 2 then int bytes.[13], 24 + 4 * version else int bytes.[9], 12
        let width = min width 8

        let address (index: int) =
            let padded = Array.append (Array.sub bytes (first + index * width) width) (Array.zeroCreate 8)
            BinaryPrimitives.ReadInt64LittleEndian(ReadOnlySpan padded)

        // The stored base address is stale if a user block was put in front later.
        let needed = start + max 64L (address 2 - address 0)

        if needed > file.Length then
            BadFile.refuse path $"the file is cut off: it has {file.Length} bytes, but should have at least {needed}."

        if version >= 3 && bytes.[11] &&& 0b101uy <> 0uy then
            BadFile.advise
                path
                "its writer has not closed the file."
                $"If that has ended, clear the mark: h5clear -s {Text.commandLine [ path ]}"

        { Start = start; BaseAddress = [ first .. first + width - 1 ] }

/// The file with its headers patched, and without a user block, behind which the library misses superblocks and chunks.
type private Patched(file: FileStream, superblock: Superblock) =
    inherit Stream()

    let patches = Dictionary(dict [ for place in superblock.BaseAddress -> int64 place, 0uy ])
    let length = file.Length - superblock.Start

    let original (place: int64) (count: int) =
        RuntimeHelpers.EnsureSufficientExecutionStack()
        let bytes = Array.zeroCreate count
        file.Position <- place + superblock.Start
        file.ReadExactly(Span bytes)
        bytes

    override _.CanRead = true
    override _.CanSeek = true
    override _.CanWrite = false
    override _.Length = length

    override _.Position
        with get () = file.Position - superblock.Start
        and set position = file.Position <- position + superblock.Start

    override this.Seek(offset, origin) =
        // The library seeks to each header that it reads.
        if origin = SeekOrigin.Begin && offset + 6L <= length then
            for place, value in Hdf5Headers.patches original offset do
                patches.[place] <- value

        file.Seek((if origin = SeekOrigin.Begin then offset + superblock.Start else offset), origin)
        |> ignore

        this.Position

    override this.Read(buffer: Span<byte>) =
        // The library follows a circle of links or index nodes until the stack overflows.
        RuntimeHelpers.EnsureSufficientExecutionStack()
        let position = this.Position
        let count = file.Read buffer

        // It reads headers a field at a time, so longer reads are data.
        if count <= 8 then
            for k in 0 .. count - 1 do
                buffer.[k] <- patches.GetValueOrDefault(position + int64 k, buffer.[k])

        count

    override this.Read(buffer, offset, count) = this.Read(Span(buffer, offset, count))
    override _.Flush() = ()
    override _.SetLength _ = raise (NotSupportedException())
    override _.Write(_, _, _) = raise (NotSupportedException())
    override _.Dispose(_: bool) = file.Dispose()

/// Checks a file that the library has opened by itself, to follow an external link.
let checkLinked (path: string) (linked: string) : unit =
    if (superblock linked).Start > 0L then
        BadFile.advise
            path
            $"the linked file {linked} has a user block."
            $"Use a merged copy: h5repack --merge {Text.commandLine [ path ]} plain.h5"

let openFile (path: string) : NativeFile =
    guarded path "the file" (fun () ->
        let found = TextFile.reading path (fun () -> superblock path)
        let stream = new Patched(File.OpenRead path, found, Position = 0L)

        try
            H5File.Open stream
        with _ ->
            stream.Dispose()
            reraise ())
