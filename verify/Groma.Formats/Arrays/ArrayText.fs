/// The numbers of an array in CSV or in columns of text.
module internal Groma.Formats.ArrayText

open System
open Groma.Formats.ArrayCells

let read (path: string) : float[][] =
    let text, _ = TextFile.read path
    let rows, separator = find path (if Text.Ascii.IsValid(text.AsSpan()) then text else TextFile.plain text)

    let valueAt (j: int) (i: int) (cell: string) =
        Numbers.parse cell
        |> Option.filter Double.IsFinite
        |> Option.defaultWith (fun () ->
            let fault = if cell = "" then "empty" else $"{Text.excerpt cell}, not a finite number"
            BadFile.refuseAt path rows.[j].Line $"row {j + 1}, column {i + 1} is {fault}.")

    let values = rows |> Array.mapi (fun j row -> Array.mapi (valueAt j) row.Cells)

    Numbers.markFault (separator = Some ";") id (Seq.collect _.Cells rows)
    |> Option.iter (snd >> BadFile.refuse path)

    values
