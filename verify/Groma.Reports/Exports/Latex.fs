/// Any text as LaTeX that prints it, under pdfLaTeX and with no package.
module internal Groma.Reports.Latex

open System
open System.Globalization
open System.Text
open Groma.Reports.LatexSymbols

/// The character itself where the engine is a Unicode one or the document has declared it, and otherwise its number.
let private unknown (rune: Rune) =
    let itself, code = rune.ToString(), "[U+" + rune.Value.ToString "X4" + "]"

    if Rune.IsLetterOrDigit rune || Rune.IsSymbol rune || Rune.IsPunctuation rune then
        let isKnown = @"0\ifdefined\Umathchar1\fi\ifcsname u8:\detokenize{" + itself + @"}\endcsname1\fi\relax"
        @"{\ifcase" + isKnown + code + @"\else " + itself + @"\fi}"
    else
        "{" + code + "}"

let private pieceOf (rune: Rune) =
    match spellings.TryGetValue(if rune.IsBmp then char rune.Value else ' ') with
    | true, piece -> piece
    | _ when Rune.IsWhiteSpace rune || Rune.IsControl rune -> Words " "
    | _ when rune.IsAscii -> Words(rune.ToString())
    | _ -> Words(unknown rune)

/// Soft hyphens, joiners and variation selectors print nothing.
let private isInvisible (code: int) =
    code = 0xAD
    || code = 0xFEFF
    || (0x200B <= code && code <= 0x200D)
    || (0xFE00 <= code && code <= 0xFE0F)

let private isLetter (text: string) = text.Length = 1 && Char.IsAsciiLetter text.[0]

/// Adds a character to the pieces before it, which are in reverse.
let private add (before: Piece list) (rune: Rune) =
    match accent rune.Value, pieceOf rune, before with
    | _ when isInvisible rune.Value -> before
    | Some(Some command, _), _, Words letter :: rest when isLetter letter ->
        Words(command + "{" + (if letter = "i" then @"\i" else letter) + "}") :: rest
    | Some(_, command), _, Words letter :: rest when isLetter letter -> Maths(command + "{" + letter + "}") :: rest
    // TeX can nest only so many groups.
    | Some(_, command), _, Maths symbol :: rest when symbol.Length < 40 -> Maths(command + "{" + symbol + "}") :: rest
    | _, Raised next, Raised run :: rest -> Raised(run + next) :: rest
    | _, Lowered next, Lowered run :: rest -> Lowered(run + next) :: rest
    // Two hyphens would become a dash.
    | _, Words "-", Words("-" | "{}-") :: _ -> Words "{}-" :: before
    | _, piece, _ -> piece :: before

let private piecesOf (plain: string) =
    let mutable pieces = []

    for rune in plain.EnumerateRunes() do
        pieces <- add pieces rune

    Array.ofList (List.rev pieces)

let private written (pieces: Piece[]) =
    let out = StringBuilder()
    let mutable inMaths = false
    let mutable scripts = 0

    for piece in pieces do
        if piece.IsWords = inMaths then out.Append '$' |> ignore
        inMaths <- not piece.IsWords
        // A symbol can bear one script of each kind.
        if scripts = 2 && (piece.IsRaised || piece.IsLowered) then
            out.Append "{}" |> ignore

        scripts <- if piece.IsRaised || piece.IsLowered then scripts % 2 + 1 else 0

        match piece with
        | Words spelling
        | Maths spelling -> out.Append spelling |> ignore
        | Raised run -> out.Append("^{").Append(run).Append '}' |> ignore
        | Lowered run -> out.Append("_{").Append(run).Append '}' |> ignore

    out.Append(if inMaths then "$" else "").ToString()

/// In the value of a key, where commas, = and ] have a meaning, it must stand in braces.
let text (plain: string) : string = written (piecesOf plain)

/// Cut to what a figure has room for.
let shortened (plain: string) : string =
    let longest, characters = 160, StringInfo plain

    if characters.LengthInTextElements > longest then
        characters.SubstringByTextElements(0, longest) + "…"
    else
        plain

/// As `text`, for a figure: shortened, and with a letter that stands alone set as a variable.
let label (plain: string) : string =
    let pieces = piecesOf (shortened plain)

    let isApart (k: int) =
        match Array.tryItem k pieces with
        | Some(Words beside) -> List.contains beside [ " "; "("; ")"; ","; "="; "/"; "+"; @"\textbar{}" ]
        | _ -> true

    let isWord (letter: string) (k: int) =
        match Array.tryItem (k + 1) pieces, Array.tryItem (k + 2) pieces with
        | Some(Words " "), Some(Words next) -> "aAI".Contains letter && Char.IsLetter next.[0]
        | _ -> false

    pieces
    |> Array.mapi (fun k piece ->
        match piece with
        | Words letter when isLetter letter && isApart (k - 1) && isApart (k + 1) && not (isWord letter k) ->
            Maths("{" + letter + "}")
        | _ -> piece)
    |> written

/// A number as Text prints it, such as 1.5e-3 or 4%, as mathematics.
let number (printed: string) : string =
    let maths =
        match printed.TrimEnd('%').Split 'e' with
        | [| "1"; exponent |] -> "10^{" + exponent + "}"
        | [| "-1"; exponent |] -> "-10^{" + exponent + "}"
        | [| mantissa; exponent |] -> mantissa + @" \times 10^{" + exponent + "}"
        | parts -> String.Join('e', parts)

    "$" + maths + (if printed.EndsWith '%' then @"\%$" else "$")
