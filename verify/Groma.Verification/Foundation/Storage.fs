/// Files that are whole or absent, never half written.
module internal Groma.Verification.Storage

open System
open System.IO
open System.Runtime.InteropServices
open System.Security.Cryptography

/// An error of the file system, with its cause. .NET reports a file that grows too large as a bad argument.
let (|DiskError|_|) (error: exn) : string option =
    match error with
    | :? IOException
    | :? UnauthorizedAccessException -> Some error.Message
    | :? ArgumentOutOfRangeException when error.Message.Contains "too large for the file system" ->
        Some "a file is too large for the file system."
    | _ -> None

/// Windows moves or replaces no file that a program such as Excel has open, and its error names no file.
let move (source: string) (target: string) : unit =
    try
        File.Move(source, target, true)
    with DiskError cause ->
        raise (
            IOException $"{source} cannot be moved to {target}: {cause} If a program has one of them open, close it."
        )

/// Writes beside the target, flushes to the disk, then renames.
let writeAtomically (path: string) (write: Stream -> unit) : unit =
    Directory.CreateDirectory(nonNull (Path.GetDirectoryName(Path.GetFullPath path))) |> ignore
    let temporary = $"{path}.{Guid.NewGuid():N}.partial"

    try
        using (new FileStream(temporary, FileMode.CreateNew, FileAccess.ReadWrite)) (fun file ->
            write file
            file.Flush true)

        move temporary path
    finally
        File.Delete temporary

let writeText (path: string) (text: string) : unit =
    writeAtomically path (fun file -> file.Write(ReadOnlySpan(Text.Encoding.UTF8.GetBytes text)))

let private recordFormat = "groma record 1"

/// A binary record: a format tag, the content, and the SHA-256 of both.
let writeRecord (path: string) (write: BinaryWriter -> unit) : unit =
    writeAtomically path (fun file ->
        use writer = new BinaryWriter(file, Text.Encoding.UTF8, true)
        writer.Write recordFormat
        write writer
        file.Position <- 0L
        writer.Write(SHA256.HashData file))

let private isIntact (file: Stream) =
    use hash = IncrementalHash.CreateHash HashAlgorithmName.SHA256
    let buffer = Array.zeroCreate<byte> 65536
    let contentLength = file.Length - int64 SHA256.HashSizeInBytes

    while file.Position < contentLength do
        hash.AppendData(buffer, 0, file.Read(buffer, 0, int (min 65536L (contentLength - file.Position))))

    let count = file.ReadAtLeast(Span buffer, SHA256.HashSizeInBytes, false)
    hash.GetCurrentHash() = Array.take count buffer

/// Whether a record is there, and undamaged.
let isWhole (path: string) : bool = File.Exists path && using (File.OpenRead path) isIntact

let readRecord (path: string) (read: BinaryReader -> 'T) : 'T =
    TextFile.reading path (fun () ->
        use file = File.OpenRead path

        if not (isIntact file) then
            Input.refuse $"{path}: the file is damaged: its checksum does not match."

        file.Position <- 0L
        use reader = new BinaryReader(file)

        if reader.ReadString() <> recordFormat then
            Input.refuse $"{path}: the file was written by a later Groma."

        read reader)

/// Raw doubles, in pieces, since a span of bytes cannot reach past 2 GB.
let private inPieces (values: float[]) (transfer: int -> int -> unit) =
    for start in 0 .. (1 <<< 24) .. values.Length - 1 do
        transfer start (min (1 <<< 24) (values.Length - start))

let writeRaw (stream: Stream) (values: float[]) : unit =
    inPieces values (fun start count -> stream.Write(MemoryMarshal.AsBytes(ReadOnlySpan(values, start, count))))

let readRaw (stream: Stream) (values: float[]) : unit =
    inPieces values (fun start count -> stream.ReadExactly(MemoryMarshal.AsBytes(Span(values, start, count))))

let writeFloats (writer: BinaryWriter) (values: float[]) : unit =
    writer.Write values.Length
    writeRaw writer.BaseStream values

let readFloats (reader: BinaryReader) : float[] =
    let values = Array.zeroCreate (reader.ReadInt32())
    readRaw reader.BaseStream values
    values

let writeList<'T> (writer: BinaryWriter) (write: 'T -> unit) (items: 'T seq) : unit =
    writer.Write(Seq.length items)
    Seq.iter write items

let readList (reader: BinaryReader) (read: unit -> 'T) : 'T list = List.init (reader.ReadInt32()) (ignore >> read)
