/// NumPy's .npy files, in versions 1 to 3.
module internal Groma.Formats.Npy

open System
open System.IO
open System.Text.RegularExpressions

let signature: byte[] = Array.append [| 0x93uy |] "NUMPY"B

/// The most that version 1 can hold; only records with many fields need more.
let private longestHeader = 65_535u

type private Header = { Type: string; IsFortranOrder: bool; Shape: uint64[] }

let private damaged (path: string) = BadFile.refuse path "the header of this .npy file is damaged or cut off."

let private headerText (path: string) (reader: BinaryReader) =
    reader.BaseStream.Position <- signature.LongLength

    try
        let length =
            match reader.ReadByte(), reader.ReadByte() with
            | 1uy, 0uy -> uint32 (reader.ReadUInt16())
            | (2uy | 3uy), 0uy -> reader.ReadUInt32()
            | major, minor ->
                BadFile.refuse path $"this is .npy version {major}.{minor}, but Groma reads versions 1 to 3."

        let bytes = Array.zeroCreate<byte>(if length > longestHeader then damaged path else int length)
        reader.BaseStream.ReadExactly(Span bytes)
        Text.Encoding.UTF8.GetString bytes
    with :? EndOfStreamException ->
        damaged path

/// The header is a Python dictionary with three keys.
let private parseHeader (path: string) (text: string) =
    let entry (key: string) (pattern: string) =
        let found = Regex.Match(text, $"""['"]{key}['"]\s*:\s*{pattern}""")
        if found.Success then found.Groups.[1] else damaged path

    // Python 2 wrote its sizes as 8L.
    let sizes = entry "shape" @"\((?:\s*([0-9]{1,18})L?\s*(?:,|(?=\))))*\s*\)"

    { Type = (entry "descr" """['"]?(\[|[^'"]+)""").Value
      IsFortranOrder = (entry "fortran_order" "(True|False)").Value = "True"
      Shape = [| for size in sizes.Captures -> uint64 size.Value |] }

/// The size of a value, and how to convert its bytes once they are in this machine's order.
let private converter (path: string) (kind: string) : int * (byte[] -> float) =
    let refuse (content: string) (remedy: string) =
        BadFile.refuse path $"the array holds {content}, not float64, float32 or integers. Write {remedy}."

    match kind.TrimStart('<', '>', '|', '=') with
    | "f8" -> 8, fun bytes -> BitConverter.ToDouble(bytes, 0)
    | "f4" -> 4, fun bytes -> float (BitConverter.ToSingle(bytes, 0))
    | "i8" -> 8, fun bytes -> float (BitConverter.ToInt64(bytes, 0))
    | "u8" -> 8, fun bytes -> float (BitConverter.ToUInt64(bytes, 0))
    | "i4" -> 4, fun bytes -> float (BitConverter.ToInt32(bytes, 0))
    | "u4" -> 4, fun bytes -> float (BitConverter.ToUInt32(bytes, 0))
    | "i2" -> 2, fun bytes -> float (BitConverter.ToInt16(bytes, 0))
    | "u2" -> 2, fun bytes -> float (BitConverter.ToUInt16(bytes, 0))
    | "i1" -> 1, fun bytes -> float (sbyte bytes.[0])
    | "u1" -> 1, fun bytes -> float bytes.[0]
    | "[" -> refuse "records" "one field: numpy.save(file, array[name])"
    | code when code.StartsWith 'c' -> refuse "complex numbers" "the real part: numpy.save(file, array.real)"
    | code when code.StartsWith 'O' ->
        refuse "Python objects" "one plain array: numpy.save(file, numpy.array(rows, dtype=float))"
    | _ -> refuse $"the type {Text.excerpt kind}" "it with numpy.save(file, array.astype(float))"

let private checkLength (path: string) (file: Stream) (needed: int64) =
    if file.Length < needed then
        BadFile.refuse path $"the file is cut off: it has {file.Length} bytes, but should have {needed}."

    if file.Length > needed then
        BadFile.refuse path $"{file.Length - needed} bytes follow the array. Save one array to a file."

let read (path: string) (frame: int option) : float[][] =
    use file = File.OpenRead path
    use reader = new BinaryReader(file)
    let header = parseHeader path (headerText path reader)
    let size, convert = converter path header.Type
    let slice = ArrayShape.slice (path, "the array") header.Shape frame
    let start, area = file.Position, int64 slice.Rows * int64 slice.Columns
    checkLength path file (start + int64 slice.Frames * area * int64 size)

    let isSwapped = header.Type.StartsWith(if BitConverter.IsLittleEndian then '>' else '<')
    let bytes, rows = Array.zeroCreate<byte> size, Array.init slice.Rows (fun _ -> Array.zeroCreate slice.Columns)

    let valueAt (place: int64) =
        file.Position <- start + place * int64 size
        file.ReadExactly(Span bytes)
        if isSwapped then Array.Reverse bytes
        convert bytes

    // In the order of the file, so that its buffer serves most reads.
    for k in 0 .. int area - 1 do
        if header.IsFortranOrder then
            rows.[k % slice.Rows].[k / slice.Rows] <- valueAt (int64 k * int64 slice.Frames + int64 slice.Frame)
        else
            rows.[k / slice.Columns].[k % slice.Columns] <- valueAt (int64 slice.Frame * area + int64 k)

    rows
