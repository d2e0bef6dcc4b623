/// The one place where users' text files are decoded.
module internal Groma.Formats.TextFile

open System
open System.IO
open System.Text

/// Runs an action on a file that the user named, with file-system errors as bad input.
let reading (path: string) (action: unit -> 'T) : 'T =
    if Directory.Exists path then
        BadFile.refuse path "this is a folder, not a file."

    try
        action ()
    with
    | :? FileNotFoundException
    | :? DirectoryNotFoundException -> BadFile.refuse path "no such file."
    | :? IOException
    | :? UnauthorizedAccessException as error -> BadFile.refuse path $"cannot be read: {error.Message}"

let private boundedBytes (path: string) =
    if path = "" then BadFile.refuse path "The file name is empty."

    use file = File.OpenRead path
    use copy = new MemoryStream()
    let buffer = Array.zeroCreate<byte> 65536
    // A pipe has no length, so the limit is also enforced while reading.
    let mutable size = if file.CanSeek then file.Length else 0L
    let mutable count = 1

    while count > 0 && size <= FileLimits.bytes do
        count <- file.Read(buffer, 0, buffer.Length)
        copy.Write(buffer, 0, count)
        size <- max size copy.Length

    if size > FileLimits.bytes then
        BadFile.refuse path $"the file is larger than the limit of {FileLimits.bytes >>> 20} MiB."

    copy.ToArray()

/// Text is mostly ASCII, so UTF-16 without a mark shows as zeros in every other byte.
let private unmarkedEncoding (bytes: byte[]) : Encoding =
    let head = Array.truncate 400 bytes

    let mostlyZero parity =
        4 * (head |> Seq.indexed |> Seq.filter (fun (k, b) -> k % 2 = parity && b = 0uy) |> Seq.length) > head.Length

    if mostlyZero 1 then Encoding.Unicode
    elif mostlyZero 0 then Encoding.BigEndianUnicode
    else UTF8Encoding(false, true)

/// The text with "\n" line ends, and a note if its encoding had to be assumed.
let read (path: string) : string * string list =
    let bytes = reading path (fun () -> boundedBytes path)

    let decode (encoding: Encoding) =
        use reader = new StreamReader(new MemoryStream(bytes), encoding, true)
        reader.ReadToEnd()

    let text, notes =
        try
            decode (unmarkedEncoding bytes), []
        with :? DecoderFallbackException ->
            decode (nonNull (CodePagesEncodingProvider.Instance.GetEncoding 1252)),
            [ $"{path} is not Unicode; it was read as Windows-1252. If a name looks wrong, save it as UTF-8." ]

    if text.Contains '\000' then
        BadFile.refuse path "this is a binary file, not text."

    text.TrimStart('\uFEFF').TrimEnd('\026').Replace("\r\n", "\n").Replace('\r', '\n'), notes

/// The plain character that a word processor or a PDF replaced with a typographic one.
let plainCharacter (c: char) : char =
    match c with
    | '\u2212'
    | '\u2010'
    | '\u2011'
    | '\u2013' -> '-'
    | '\u201C'
    | '\u201D'
    | '\u201E' -> '"'
    | '\u2018'
    | '\u2019' -> '\''
    | '\u200B'
    | '\uFEFF' -> ' '
    | _ when Char.GetUnicodeCategory c = Globalization.UnicodeCategory.SpaceSeparator -> ' '
    | _ -> c

let plain (text: string) : string = String.map plainCharacter text
