/// Exit codes, and errors as one line on standard error.
module internal Groma.Reports.Exit

open System
open Groma.Verification

let passed, failed, badInput, interrupted = 0, 1, 2, 130

let ofVerdict (verdict: Verdict) : int = if verdict = Verdict.Pass then passed else failed

let note (text: string) : unit = Console.Error.WriteLine(Text.oneLine text)

let guard (action: unit -> int) : int =
    let refuse (cause: string) =
        note $"groma: {cause}"
        badInput

    try
        action ()
    with
    | :? InputException as error -> refuse error.Message
    | Storage.DiskError cause -> refuse $"cannot write the output: {cause}"
