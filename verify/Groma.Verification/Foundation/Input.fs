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

    /// A closing sentence that offers the nearest known word.
    let suggestion (known: string list) (word: string) : string =
        let distance (candidate: string) =
            Fastenshtein.Levenshtein.Distance(candidate.ToLowerInvariant(), word.ToLowerInvariant())

        // Of equally near words, one that starts alike is the likelier.
        let nearest = known |> List.minBy (fun candidate -> distance candidate, not (word.StartsWith(candidate.[0])))

        $"Did you mean '{nearest}'?"

/// What is refused before anything is allocated; all far above real use.
module internal Limits =
    let fileBytes = 64L * 1024L * 1024L
    let formulaLength = 20_000
    let formulaDepth = 100
    let mesh = Groma.Solver.Require.LargestMesh
    let quadrature = 4 * mesh
    let steps = 2_000_000_000
    let storedFrames = 1_000_000
    let trajectoryBytes = 256e9
    let tableRows = 100_000
