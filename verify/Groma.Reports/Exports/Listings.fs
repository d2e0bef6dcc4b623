/// A listing as cells of text, the same on the page and on the terminal.
module internal Groma.Reports.Listings

open System
open Groma.Verification

let caption (listing: Displays.Listing) : string =
    if listing.Measured |> List.exists _.PlusMinus.IsSome then
        $"{listing.Caption}, ± their {listing.Spread}"
    else
        listing.Caption

let header (listing: Displays.Listing) : string list =
    [ for column in listing.Varied @ listing.Measured -> column.Heading ]

let private measured (row: int) (column: Displays.ListedColumn) =
    let value = column.Numbers.[row]

    match column.PlusMinus |> Option.map (Array.item row) with
    | _ when Double.IsNaN value -> "–"
    | None
    | Some 0.0 -> Text.digits 6 value
    | Some bar when Double.IsFinite bar -> $"{Text.digits 5 value} ± {Text.digits 2 bar}"
    | Some _ -> $"{Text.digits 5 value} ± ?"

/// The cells of each row, and its verdict.
let rows (listing: Displays.Listing) : (string list * Verdict) list =
    [ for row, verdict in List.indexed listing.Outcomes ->
          [ for column in listing.Varied -> Text.digits 12 column.Numbers.[row] ]
          @ List.map (measured row) listing.Measured,
          verdict ]
