/// What one cell of a user's table holds.
module internal Groma.Formats.TableCell

open System
open System.Text.RegularExpressions

let pattern (text: string) : Regex = Regex(text, RegexOptions.IgnoreCase ||| RegexOptions.CultureInvariant)

/// Longer cells are text, so no pattern has to search far.
let private longestNumber = 100

let private spreadsheetError = Regex @"^(#([\p{Lu}\d/¡¿._]+[!?]|N/?[ADVB]|#{2,})|Err:\d{3})$"

/// #DIV/0!, #N/A and their kin in any language, and the #### of a column that is too narrow.
let isSpreadsheetError (cell: string) : bool = spreadsheetError.IsMatch cell

let private markup =
    Regex @"\\(num|mathbf|textbf|mathrm|text|bf)\b|\\[,;!()]|[${}`\\]|^\*\*(?=[^*])|(?<=[^*])\*\*$|(?<=\d\\?) ?%$"

let private rateInBrackets = Regex @"(?<=\d) ?\((-?\d+\.\d+|-+)\)$"
let private superscripts = Regex "[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+"

let private lowered (raised: Match) = "^" + String.map (fun c -> "+-0123456789".["⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹".IndexOf c]) raised.Value

/// The units that may follow a number in its cell.
let units = @"[kcmµμunp]?m|[mµμun]?s|sec|min|°C|K|[kMG]?(Pa|N|J|W|Hz|B|V)|kg|m/s"

let private unit = Regex $@"(?<=^[-+]?[\d.,]+([eE][-+]?\d+)?) ?(?<unit>{units})$"

/// The sides of a mesh in brackets, as in (20, 40).
let sidesInBrackets = @"[(\[] *[0-9]+( *, *[0-9]+){1,2} *[)\]]"

let private bracketedMesh = Regex $"^{sidesInBrackets}$"

let private asProduct (sides: Match) = sides.Value.Trim('(', ')', '[', ']').Replace(" ", "").Replace(',', 'x')

let private unmarked (cell: string) =
    let plain = bracketedMesh.Replace(TextFile.plain cell, asProduct)
    let text = plain.Replace(@"\times", "×").Replace(@"\cdot", "×").Replace("}{", "/")

    superscripts.Replace(
        rateInBrackets.Replace(markup.Replace(text.Replace(@"\frac", "").Trim(), "").Trim(), ""),
        lowered
    )

/// Without the markup of LaTeX and Markdown, and without a unit or a rate in brackets after the number.
let bare (cell: string) : string = if cell.Length > longestNumber then cell else unit.Replace(unmarked cell, "")

let unitOf (cell: string) : string =
    if cell.Length > longestNumber then "" else unit.Match(unmarked cell).Groups.["unit"].Value

let private timesTen = Regex @"(?<=[\d.]) *[×x·⋅*] *10\^ *(?=[-+]?\d)"

let private operation = Regex @"^([0-9]+) ?([/^]) ?(-?[0-9]+)$"
// Fortran writes stars for overflow.
let private notFinite = pattern @"^(\*+|[-+]?(inf|nan(\(ind\))?)|not finite)$"

/// The number in a cell. What programs print in place of one that is not finite is NaN.
let number (cell: string) : float option =
    Numbers.parse cell
    |> Option.orElseWith (fun () ->
        if cell = "" || cell.Length > longestNumber then
            None
        else
            let text = timesTen.Replace(bare cell, "e")

            match Numbers.parse text, operation.Match text with
            | Some value, _ -> Some value
            | _, found when found.Success ->
                let left, right = float found.Groups.[1].Value, float found.Groups.[3].Value
                Some(if found.Groups.[2].Value = "/" then left / right else left ** right)
            | _ when isSpreadsheetError cell || notFinite.IsMatch text -> Some nan
            | _ -> None)

let isValue (cell: string) : bool = (number cell).IsSome

let private leadingDigit = Regex @"^[-+]?[.,]?\d"

let startsLikeNumber (cell: string) : bool = isValue cell || leadingDigit.IsMatch(bare cell)

/// A number in running text, which is no part of a name.
let numberInText: Regex = pattern @"(?<![\w.^{])\d+([.,]\d*)?(e[-+]?\d+)?(?![\w}])"

let private gap = pattern @"^([-—―_./]*|n/?a|<na>|none|null|missing|nothing)$"

/// Nothing, or what stands for nothing.
let isGap (cell: string) : bool = gap.IsMatch(bare cell)

let private failure =
    pattern @"\b(fail(s|ed|ure)?\b|crash|diverge[sd]|abort|killed|segmentation|blew|blow|unstable|time(d )?out|nan\b)"

let reportsFailure (cell: string) : bool = failure.IsMatch cell

let private meshLabel = pattern @"^([0-9]+)(( ?[x×] ?[0-9]+){1,2}|\^[23])$"

/// The first side of a mesh that is written as 16x16 or 16³.
let meshSide (cell: string) : float option =
    match meshLabel.Match(bare cell) with
    | found when found.Success -> Some(float found.Groups.[1].Value)
    | _ -> None

/// Whether the cells run 0, 1, 2, … or 1, 2, 3, ….
let countRows (cells: string[]) : bool =
    [ 0; 1 ]
    |> List.exists (fun first ->
        cells |> Seq.indexed |> Seq.forall (fun (k, cell) -> number cell = Some(float (first + k))))

let isWhole (cell: string) : bool = number cell |> Option.exists Double.IsInteger

let private decimal = Regex @"^[-+]?(\d*)(?:[.,](\d*))?(?:[eEdD]?([-+]?\d{1,3}))?$"

/// How far printing can have moved each number of a column. Trailing zeros may have been dropped, so each is taken to
/// have as many digits, or as many decimals, as the longest. Whole numbers and fractions are exact.
let rounding (cells: string[]) : float[] =
    let parts = cells |> Array.map (fun cell -> decimal.Match(timesTen.Replace(bare cell, "e")).Groups)

    // The powers of ten of the first and the last digit.
    let places =
        [| for part in parts ->
               let digits, last =
                   (part.[1].Value + part.[2].Value).TrimStart '0',
                   (if part.[3].Success then int part.[3].Value else 0) - part.[2].Length

               if digits = "" then None else Some(last + digits.Length - 1, last) |]

    // 0.0000 was printed to four decimals, but 0, 0.0 and 0.000e+00 are zero itself.
    let ofZero (part: GroupCollection) =
        if part.[2].Length > 1 && not part.[3].Success then 0.5 * 10.0 ** -float part.[2].Length else 0.0

    match Array.choose id places, parts |> Array.exists (fun part -> part.[3].Success) with
    | printed, hasExponents when
        printed.Length > 0 && (hasExponents || parts |> Array.exists (fun part -> part.[2].Length > 0))
        ->
        // With exponents, the small numbers' decimals say nothing of the large ones'. 10⁴⁰⁰ is beyond any double, so it
        // sets no limit.
        let finest, longest =
            (if hasExponents then 400 else Array.min (Array.map snd printed)),
            Array.max [| for first, last in printed -> first - last |]

        [| for part, place in Array.zip parts places ->
               match place with
               | Some(first, _) -> 0.5 * 10.0 ** float (min finest (first - longest))
               | None -> ofZero part |]
    | _ -> Array.map ofZero parts
