/// Another table may start after a title or a blank line between two rows, so no pass may rest on reading across one.
module internal Groma.Verification.TableJoins

open System
open Groma.Formats.TableColumns

/// Orders that differ by less may be those of one series. It is a choice: half the distance between the usual orders, which
/// are multiples of 1/2. So 1.8 and 2.0 may be one series, but 1.5 and 2.0 are two.
let orderSpread: float = 0.25

let private contradicts (part: Judged.Column) (whole: Judged.Column) =
    let orderOf (column: Judged.Column) = defaultArg column.Estimate.Order nan

    part.Name = whole.Name
    && part.Verdict.IsFail
    && whole.Verdict.IsPass
    && not (abs (orderOf whole - orderOf part) < orderSpread)

/// Whether the last two orders agree, so that coarse meshes do not explain them.
let private isSteady (column: Judged.Column) =
    match Array.rev column.Estimate.Orders |> Array.truncate 2 with
    | [| finest; before |] -> abs (finest - before) < orderSpread
    | _ -> false

/// Refuses a column that passes, while its rows on one side of some words fail with another order. A blank line or a
/// rule says less, so there that order must be steady too. The function judges some of the rows alone.
let check
    (sheet: Sheet)
    (interruptions: int[])
    (rows: int[])
    (judge: int[] -> Judged.Column list)
    (whole: Judged.Column list)
    : unit =
    let lineOf (row: int) = sheet.Lines.[row]

    let checkAcross (breaks: int[]) (isTelling: Judged.Column -> bool) =
        let parts = rows |> Array.groupBy (fun row -> Array.BinarySearch(breaks, lineOf row))

        for _, part in parts do
            if parts.Length > 1 && part.Length > 1 then
                for column in judge part do
                    if isTelling column && List.exists (contradicts column) whole then
                        let first, last = lineOf part.[0], lineOf (Array.last part)

                        BadFile.refuseAt
                            sheet.Path
                            (breaks |> Array.minBy (fun line -> min (abs (line - first)) (abs (line - last))))
                            $"this line may start another table: {Text.excerpt column.Name} fails on lines {first}-{last}, and passes only with the other rows. If all are one table, delete the line."

    let gaps =
        [| for above, below in Array.pairwise (Array.map lineOf rows) do
               if below > above + 1 then above + 1 |]

    if whole |> List.exists _.Verdict.IsPass then
        checkAcross interruptions (fun _ -> true)
        checkAcross gaps isSteady
