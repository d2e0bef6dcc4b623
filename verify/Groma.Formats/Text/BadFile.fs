namespace Groma.Formats

open System

// Everything here is internal, so this shows only to Groma's own projects.
[<assembly: AutoOpen("Groma.Formats")>]
do ()

/// A file that cannot be used. The place is its path, perhaps with a line.
[<Sealed>]
type internal BadFileException(place: string, cause: string, remedy: string option) =
    inherit Exception((if place = "" then "" else $"{place}: ") + String.Join(' ', cause :: Option.toList remedy))

    /// What is wrong, for a caller to whom the path and a command that mends the file mean nothing.
    member _.Cause: string = cause

    member _.IsMendable: bool = remedy.IsSome

module internal BadFile =
    let refuse (path: string) (cause: string) : 'T = raise (BadFileException(path, cause, None))

    let refuseAt (path: string) (line: int) (cause: string) : 'T = refuse $"{path}:{line}" cause

    let advise (path: string) (cause: string) (remedy: string) : 'T = raise (BadFileException(path, cause, Some remedy))

/// What is refused before anything is allocated; all far above real use.
module internal FileLimits =
    let bytes = 64L * 1024L * 1024L
    let side = 8192
    let frames = 1_000_000
    let tableRows = 100_000
