/// Exit codes, and errors as one line on standard error.
module internal Groma.Sessions.Exit

open System
open Groma.Verification

let passed, failed, badInput, interrupted = 0, 1, 2, 130

let ofVerdict (verdict: Verdict) : int = if Verdict.isTrouble verdict then failed else passed

let note (text: string) : unit = Console.Error.WriteLine(Text.oneLine text)

let guard (action: unit -> int) : int =
    let refuse (cause: string) =
        note $"groma: {cause}"
        badInput

    try
        action ()
    with
    | Input.Refused cause -> refuse cause
    | :? OutOfMemoryException ->
        refuse
            $"out of memory: {Text.digits 2 (float (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes) / 1e9)} GB are not enough."
    | Storage.DiskError cause -> refuse $"cannot write the output: {cause}"
