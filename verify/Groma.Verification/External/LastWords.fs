/// The end of what a solver printed, made fit for one line of a report.
module internal Groma.Verification.LastWords

open System
open System.Text.RegularExpressions

let private lineCount = 6
let private lineLength = 200

let private escapeCodes = Regex(@"\x1B(\[[0-?]*[ -/]*[@-~]|\][^\a\x1B\n]*(\a|\x1B\\)?)")

/// Python's underlining, and what Octave 7 prints at the end of every run.
let private noise = Regex(@"\A([~^ ]*|error: ignoring const execution_exception& while preparing to exit)\z")

/// Julia, MATLAB and Octave print the message first, and a stack of any length after it.
let private isHeadline (line: string) = Regex.IsMatch(line, @"\A(ERROR: |Error using |error: (?!called from))")

let private linesOf (printed: string) =
    escapeCodes.Replace(printed, "").Split([| '\n'; '\r' |])
    |> Seq.map (fun line -> Regex.Replace(line, @"[\s\p{Cc}\p{Cf}]+", " ").Trim())
    |> Seq.filter (noise.IsMatch >> not)
    |> List.ofSeq

/// Both ends stay: an exception's name is at the start, and output without line breaks is newest at the end.
let private shortened (line: string) =
    if line.Length <= lineLength then
        line
    else
        let cut = line.Substring(0, lineLength - 65) + " ... " + line.Substring(line.Length - 60)
        // Encoding replaces half of a surrogate pair.
        Text.Encoding.UTF8.GetString(Text.Encoding.UTF8.GetBytes cut)

/// Empty if it printed nothing.
let excerpt (errors: string) (output: string) : string =
    match List.tryFind (List.isEmpty >> not) [ linesOf errors; linesOf output ] with
    | None -> ""
    | Some lines ->
        let earlier, last = List.splitAt (max 0 (lines.Length - lineCount)) lines

        let message =
            match List.tryFindBack isHeadline earlier with
            | Some line when not (List.exists isHeadline last) -> [ line; "..." ]
            | _ -> []

        String.Join(" | ", List.map shortened (message @ last))
