/// The part of a document that --lines chooses, and the parts that may be worth choosing.
module internal Groma.Formats.TableLines

open System
open Groma.Formats.TableText

/// Line numbers from 1, both included. With no last, it goes to the end.
type Range =
    { First: int
      Last: int option }

    /// As --lines takes it.
    member this.Text: string =
        match this.Last with
        | Some last -> $"{this.First}-{last}"
        | None -> $"{this.First}-"

/// The text with the other lines emptied, so that each keeps its number, and those others as they are to be listed.
let only (path: string) (range: Range) (text: string) : string * string list =
    let all = text.TrimEnd('\n').Split '\n'
    let last = min all.Length (defaultArg range.Last all.Length)

    if range.First > all.Length then
        BadFile.refuse path $"""--lines starts at {range.First}, but the file has {Text.count all.Length "line"}."""

    String('\n', range.First - 1) + String.Join('\n', all.[range.First - 1 .. last - 1]),
    [ for first, final in [ 1, range.First - 1; last + 1, all.Length ] do
          if not (Array.forall String.IsNullOrWhiteSpace all.[first - 1 .. final - 1]) then
              if first = final then
                  $"line {first} (outside --lines)"
              else
                  $"lines {first}-{final} (outside --lines)" ]

[<RequireQualifiedAccess>]
type private Kind =
    | Blank
    | Rule
    | Words
    | Numbers
    | Failure

let private word = TableCell.pattern @"(?<![\w.])\p{L}\w*"

/// A damaged row counts as numbers, so that no range ends just short of it.
let private kindOf (content: string) =
    let whole, numbers = row 0 [| content.Trim() |], TableCell.numberInText.Count content

    if String.IsNullOrWhiteSpace content then Kind.Blank
    elif isRule whole then Kind.Rule
    elif isComment whole && isComment (row 0 [| firstWord content |]) then Kind.Words
    elif TableCell.reportsFailure content then Kind.Failure
    elif TableCell.startsLikeNumber (content.Trim(' ', '\t', '|')) then Kind.Numbers
    elif numbers > 0 && word.Count content <= 2 * numbers then Kind.Numbers
    else Kind.Words

/// Room for a title, two rows of names and a row of units.
let private mostLinesOfHeader = 4

/// For each unbroken block of numbers, the ranges that hold it and its header, from the widest to the narrowest.
let blocks (text: string) : Range list list =
    let all = (withoutBoxes text).Split '\n'
    let kinds = Array.map kindOf all
    let found, above, block = ResizeArray<Range list>(), ResizeArray<int>(), ResizeArray<int>()

    // A run that crashed belongs to the table above it.
    let nextWritten = Array.scanBack (fun kind later -> if kind = Kind.Blank then later else kind) kinds Kind.Blank

    let finishBlock () =
        if block.Count > 1 then
            let header = List.ofSeq above |> List.skip (max 0 (above.Count - mostLinesOfHeader))
            let opening (line: int) = firstWord all.[line - 1]
            let last = Seq.last block

            // A log needs no header, and its settings start with other words than its levels. Any other block with no
            // names would be read without those that it shares with an earlier one.
            let withoutHeader =
                if all.[last - 1].IndexOfAny [| '='; ':' |] >= 0 then
                    List.distinct [ block.[0]; block |> Seq.find (fun line -> opening line = opening last) ]
                else
                    [ if header.IsEmpty && found.Count = 0 then block.[0] ]

            found.Add [ for first in header @ withoutHeader -> { First = first; Last = Some last } ]
            above.Clear()
        else
            // One line alone may be a header with numbers in it.
            above.AddRange block

        block.Clear()

    for index, kind in Array.indexed kinds do
        match kind with
        | Kind.Numbers
        | Kind.Failure -> block.Add(index + 1)
        | Kind.Rule -> ()
        | Kind.Blank -> if nextWritten.[index] <> Kind.Failure then finishBlock ()
        | Kind.Words ->
            finishBlock ()
            above.Add(index + 1)

    finishBlock ()
    List.ofSeq found
