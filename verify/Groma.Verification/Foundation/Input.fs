namespace Groma.Verification

open System

/// Bad input. The message names the place and the cause, and is all that a user needs to see.
[<Sealed>]
type InputException internal (key: string option, message: string) =
    inherit Exception(message)

    /// The case-file key at fault, so that the reader of the file can add its line.
    member internal _.Key: string option = key

module internal Input =
    let refuse (message: string) : 'T = raise (InputException(None, message))

    let refuseKey (key: string) (cause: string) : 'T = raise (InputException(Some key, $"{key}: {cause}"))

    let positive (what: string) (value: float) : float =
        if value > 0.0 && Double.IsFinite value then
            value
        else
            refuse $"{what} must be positive and finite, but is {Text.exact value}."

    /// The message of bad input, be it a value or a file.
    let (|Refused|_|) (error: exn) : string option =
        if error :? InputException || error :? BadFileException then Some error.Message else None

    /// Reads a file for the public API, whose callers know only InputException.
    let fromFile (read: unit -> 'T) : 'T =
        try
            read ()
        with :? BadFileException as error ->
            refuse error.Message

    /// The known word of which this one may be a misspelling. Most short words are one letter from some other, so a
    /// short word must also start with the same letter.
    let nearest (known: string list) (word: string) : string option =
        let typed = word.ToLowerInvariant()
        let distance (candidate: string) = Fastenshtein.Levenshtein.Distance(candidate.ToLowerInvariant(), typed)
        let startsAlike (candidate: string) = typed.Length > 0 && Char.ToLowerInvariant candidate.[0] = typed.[0]
        let letters (text: string) = text.ToLowerInvariant() |> Seq.sort |> List.ofSeq

        let isSlip (candidate: string) =
            match distance candidate with
            | 0 -> true
            | 1 -> startsAlike candidate || typed.Length > 4
            | 2 when letters candidate = letters typed -> true
            | 2 when startsAlike candidate && min typed.Length candidate.Length > 4 -> true
            | _ -> typed.Length >= 3 && candidate.StartsWith(typed, StringComparison.OrdinalIgnoreCase)

        known
        |> List.filter isSlip
        |> List.sortBy (fun candidate -> distance candidate, not (startsAlike candidate))
        |> List.tryHead

    /// A sentence to append, which offers a word if there is one.
    let offer (word: string option) : string =
        match word with
        | Some meant -> $" Did you mean '{meant}'?"
        | None -> ""

    let suggestion (known: string list) (word: string) : string = offer (nearest known word)

/// What is refused before anything is allocated; all far above real use.
module internal Limits =
    let formulaLength = 20_000
    let formulaDepth = 100
    let mesh = Groma.Solver.Require.LargestMesh
    let quadrature = 4 * mesh
    let steps = 2_000_000_000
    let trajectoryBytes = 256e9
