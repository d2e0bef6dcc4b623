/// Numbers as people read them, in every locale alike.
module internal Groma.Formats.Text

open System
open System.Globalization
open System.Text.RegularExpressions

let private tidy (text: string) = Regex.Replace(text, @"E\+?(-?)0*(\d)", "e$1$2")

/// Rounded to so many significant digits.
let digits (count: int) (value: float) : string =
    if not (Double.IsFinite value) then
        "not finite"
    elif value <> 0.0 && abs value < 1e-3 then
        tidy (value.ToString("0." + String('#', count - 1) + "E+0", CultureInfo.InvariantCulture))
    elif abs value >= pown 10.0 count - 0.5 && abs value < 1e5 then
        value.ToString("F0", CultureInfo.InvariantCulture)
    else
        tidy ((value + 0.0).ToString($"G{count}", CultureInfo.InvariantCulture))

/// An upper bound, rounded up so that it still holds as printed.
let bound (count: int) (value: float) : string =
    let nearest = digits count value

    match Double.TryParse(nearest, NumberStyles.Float, CultureInfo.InvariantCulture) with
    | true, shown when value > 0.0 && shown < value ->
        digits count (shown + 10.0 ** (floor (log10 value) - float (count - 1)))
    | _ -> nearest

/// How many digits, of four or more, tell two numbers apart.
let digitsApart (a: float) (b: float) : int =
    [ 4..17 ] |> List.tryFind (fun count -> digits count a <> digits count b) |> Option.defaultValue 4

/// With an exponent and a fixed number of digits, so that a column lines up.
let scientific (count: int) (value: float) : string =
    if Double.IsFinite value then
        tidy (value.ToString($"E{count - 1}", CultureInfo.InvariantCulture))
    else
        digits count value

let number (value: float) : string = digits 4 value

/// The shortest text that reads back as the same number.
let exact (value: float) : string = tidy (value.ToString("R", CultureInfo.InvariantCulture))

let order (value: float) : string = value.ToString("F3", CultureInfo.InvariantCulture)

let whole (value: int) : string = value.ToString("N0", CultureInfo.InvariantCulture)

/// "1 step", "2,028 steps".
let count (value: int) (noun: string) : string = if value = 1 then $"1 {noun}" else $"{whole value} {noun}s"

let list (items: string seq) : string = String.Join(", ", items)

/// A user's text with no line breaks or escape codes.
let oneLine (text: string) : string = text |> String.map (fun c -> if Char.IsControl c then ' ' else c)

/// A piece of a user's text, short enough for a message.
let excerpt (text: string) : string =
    let short = if text.Length > 60 then text.Substring(0, 57) + "..." else text
    "'" + oneLine short + "'"

/// Lower-case letters, digits and hyphens: safe in a file name or an anchor.
let slug (text: string) : string =
    let plain = Regex.Replace(text.ToLowerInvariant(), "[^a-z0-9]+", "-").Trim('-')
    if plain = "" then "item" else plain.Substring(0, min plain.Length 60).TrimEnd('-')

/// Whose rules a command line follows.
type Platform =
    | Posix
    | Windows

let platform: Platform = if OperatingSystem.IsWindows() then Windows else Posix

let python: string = if platform = Windows then "python" else "python3"

/// One word for cmd and the program that it starts, to which backslashes before a quote are escapes.
let doubleQuoted (word: string) : string =
    "\"" + Regex.Replace(word, "(\\\\+)(?=\"|\\z)", "$1$1").Replace("\"", "\"\"") + "\""

/// A command line that a POSIX shell, or both cmd and PowerShell, read back as these words. Those two have no quotes in
/// common for $ and `, which get PowerShell's.
let commandLineOn (platform: Platform) (words: string list) : string =
    let quote (word: string) =
        match platform with
        | Posix when Regex.IsMatch(word, @"\A[A-Za-z0-9_./,:=+-]+\z") -> word
        | Posix -> "'" + word.Replace("'", @"'\''") + "'"
        // PowerShell splits -a.b at the dot, and takes a,b for a list.
        | Windows when Regex.IsMatch(word, @"\A(-[A-Za-z0-9-]*|(?!-)[A-Za-z0-9_./\\:=+-]+)\z") -> word
        | Windows when word.IndexOfAny [| '$'; '`' |] >= 0 -> "'" + word.Replace("'", "''") + "'"
        | Windows -> doubleQuoted word

    String.Join(' ', List.map quote words)

/// A command line to paste on this machine. One that is compared or hashed must name its platform.
let commandLine (words: string list) : string = commandLineOn platform words

/// Makes equal names differ, by a number after the second and later: "A", "A [2]". The function splits off an ending.
let numbered (split: string -> string * string) (names: string list) : string list =
    let taken, given = Collections.Generic.HashSet<string>(), Set names

    [ for name in names ->
          let stem, ending = split name

          if taken.Add name then
              name
          else
              Seq.initInfinite (fun k -> $"{stem} [{k + 2}]{ending}")
              |> Seq.find (fun other -> not (given.Contains other) && taken.Add other) ]

let sha256 (text: string) : string =
    Convert.ToHexStringLower(Security.Cryptography.SHA256.HashData(Text.Encoding.UTF8.GetBytes text))
