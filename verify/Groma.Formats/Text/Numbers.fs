/// Numbers as programs and spreadsheets write them, for tables and arrays alike.
module internal Groma.Formats.Numbers

open System
open System.Globalization
open System.Text.RegularExpressions

/// Fortran writes D for E, and drops the letter before an exponent of three digits.
let private fortranExponent = Regex @"(?<=[\d.])[dD](?=[-+]?\d+$)|(?<=\.\d*)(?=[-+]\d{3}$)"

let private plainly (text: string) =
    match Double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture) with
    | true, value -> Some value
    | _ -> None

/// A comma is read as a decimal mark; markFault says whether it is one.
let parse (text: string) : float option =
    let pointed = text.Replace(',', '.')
    plainly pointed |> Option.orElseWith (fun () -> plainly (fortranExponent.Replace(pointed, "e")))

let private grouped = Regex @"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"

/// As in 1,024 or 18.000.
let couldGroupThousands (text: string) : bool = grouped.IsMatch text

let ambiguity (text: string) : string =
    $"{Text.excerpt text} is ambiguous: its mark may be a decimal mark or group thousands. Save numbers with a decimal point and no thousands separator."

/// The first of some numbers whose comma may be no decimal mark, and why. Semicolons between cells show that it is one.
let markFault (hasSemicolons: bool) (textOf: 'Cell -> string) (cells: 'Cell seq) : ('Cell * string) option =
    let holding (mark: char) = cells |> Seq.filter (fun cell -> (textOf cell).Contains mark)

    match Seq.tryHead (holding ','), Seq.tryHead (holding '.') with
    | Some comma, Some point ->
        Some(
            comma,
            $"{Text.excerpt (textOf comma)} has a comma, but {Text.excerpt (textOf point)} has a point. Use one decimal mark, and no thousands separator."
        )
    | Some comma, None when not hasSemicolons && Seq.forall (textOf >> couldGroupThousands) (holding ',') ->
        Some(comma, ambiguity (textOf comma))
    | _ -> None
