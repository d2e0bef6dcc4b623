/// Words between two rows may be the title of another table, so no pass may rest on reading across them.
module internal Groma.Verification.TableJoins

open System
open Groma.Formats.TableColumns

/// Orders that differ by less may be those of one series.
let orderSpread: float = 0.25

let private contradicts (part: Judged.Column) (whole: Judged.Column) =
    let orderOf (column: Judged.Column) = defaultArg column.Estimate.Order nan

    part.Name = whole.Name
    && part.Verdict.IsFail
    && whole.Verdict.IsPass
    && not (abs (orderOf whole - orderOf part) < orderSpread)

/// Refuses a column that passes, while its rows between two interruptions fail with another order. The function judges
/// some of the rows alone.
let check
    (sheet: Sheet)
    (interruptions: int[])
    (rows: int[])
    (judge: int[] -> Judged.Column list)
    (whole: Judged.Column list)
    : unit =
    let parts = rows |> Array.groupBy (fun row -> Array.BinarySearch(interruptions, sheet.Lines.[row]))

    for _, part in parts do
        if parts.Length > 1 && part.Length > 1 then
            match judge part |> List.tryFind (fun column -> List.exists (contradicts column) whole) with
            | Some column ->
                let first, last = sheet.Lines.[part.[0]], sheet.Lines.[Array.last part]
                let nearest = interruptions |> Array.minBy (fun line -> min (abs (line - first)) (abs (line - last)))

                BadFile.refuseAt
                    sheet.Path
                    nearest
                    $"this line may start another table: {Text.excerpt column.Name} fails on lines {first}-{last}, and passes only with the other rows. If all are one table, delete the line."
            | None -> ()
