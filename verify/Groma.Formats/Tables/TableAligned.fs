/// Matches names to columns where only spaces divide them, and a name may hold spaces or span several columns.
module internal Groma.Formats.TableAligned

open Groma.Formats.TableText

type private Word = { Text: string; Span: int * int }

/// Negative for the distance between two spans that do not meet.
let private overlap (left: int, right: int) (start: int, ending: int) = min right ending - max left start

/// By bisection, since the spans are in order.
let private nearest (spans: (int * int)[]) (span: int * int) =
    let rec search (low: int) (high: int) =
        let middle = (low + high) / 2

        if high - low < 2 then [ low; high ] |> List.maxBy (fun k -> overlap spans.[k] span)
        elif 2 * fst spans.[middle] <= fst span + snd span then search middle high
        else search low middle

    search 0 (spans.Length - 1)

let private joined (words: Word list) =
    { Text = words |> List.map _.Text |> String.concat " "
      Span = fst words.Head.Span, snd (List.last words).Span }

/// Runs of items, each of which continues the one before it.
let private runs (continues: 'T -> 'T -> bool) (items: 'T list) =
    (items, [])
    ||> List.foldBack (fun item later ->
        match later with
        | (next :: _ as run) :: rest when continues item next -> (item :: run) :: rest
        | _ -> [ item ] :: later)

let private phrases (words: Word list) = runs (fun before next -> fst next.Span - snd before.Span <= 1) words

let private secondWord = TableCell.pattern @"^(errors?|err\.?|norm|size|\[.*\]|\(.*\))$"

/// "L2 error", "h (m)" and, if it is asked for, "L2 rate".
let private compounds (withRates: bool) (words: Word list) =
    let continues (before: Word) (next: Word) =
        (secondWord.IsMatch next.Text || withRates && TableNames.isBareRate next.Text)
        && not (secondWord.IsMatch before.Text || TableNames.isBareRate before.Text)
        && (next.Text = "size" || TableNames.isTypeOrUnit next.Text || not (TableNames.isResolution before.Text))

    runs continues words

/// Each name goes to the column under it; names that only one space divides may belong to different ones.
let private byPosition (spans: (int * int)[]) (words: Word list) =
    let placed =
        [ for phrase in phrases words do
              let whole = joined phrase

              if (spans |> Array.filter (fun span -> overlap span whole.Span > 0)).Length <= 1 then
                  nearest spans whole.Span, whole
              else
                  yield! phrase |> List.map (fun word -> nearest spans word.Span, word) ]
        |> List.groupBy fst
        |> Map

    Array.init spans.Length (fun k ->
        placed.TryFind k |> Option.map (List.map snd >> joined >> _.Text) |> Option.defaultValue "")

/// The extent of each column, if the full rows keep them apart.
let private columnSpans (width: int) (full: Row list) =
    let spans =
        Array.init width (fun k ->
            List.min [ for row in full -> fst row.Spans.[k] ], List.max [ for row in full -> snd row.Spans.[k] ])

    if spans |> Array.pairwise |> Array.forall (fun (a, b) -> snd a <= fst b) then Some spans else None

/// A row with blanks in it, such as the first under a column of rates. None if its words do not stand under columns.
let private spread (spans: (int * int)[]) (row: Row) =
    let places = row.Spans |> Array.map (nearest spans)

    if
        Array.distinct places = places
        && Array.forall2 (fun k span -> overlap spans.[k] span > 0) places row.Spans
    then
        let cells = Map(Array.zip places row.Cells)
        Some { row with Cells = Array.init spans.Length (fun k -> defaultArg (cells.TryFind k) "") }
    else
        None

/// The same for a row that lacks just the rates.
let private withoutRates (names: string[]) (row: Row) =
    let places = Array.init names.Length id |> Array.filter (fun k -> not (TableNames.couldNameRate names.[k]))

    if row.Cells.Length < names.Length && places.Length = row.Cells.Length then
        let cells = Map(Array.zip places row.Cells)
        { row with Cells = Array.init names.Length (fun k -> defaultArg (cells.TryFind k) "") }
    else
        row

let private namesOf (spans: (int * int)[] option) (width: int) (words: Word list) (rows: Row list) =
    let first = [| for row in rows -> cellAt 0 row |]
    let all = List.init width id

    let spanned =
        if words |> List.exists (_.Text >> TableNames.mentionsRate) then
            all
        else
            // deal.II puts one name over a value and its rates, which start with a dash.
            all |> List.filter (fun k -> k = 0 || not (TableCell.isGap (cellAt k rows.Head)))

    let place (columns: int list) (names: string seq) =
        let named = Map(Seq.zip columns names)
        Array.init width (fun k -> defaultArg (named.TryFind k) "")

    let counted (columns: int list) (groups: Word list list) =
        if groups.Length = columns.Length then
            Some(place columns [ for group in groups -> (joined group).Text ])
        else
            None

    let positioned (columns: int list) =
        spans
        |> Option.map (fun spans ->
            List.pairwise (columns @ [ width ])
            |> List.map (fun (k, next) -> fst spans.[k], snd spans.[next - 1])
            |> fun groups -> place columns (byPosition (Array.ofList groups) words))

    let single = List.map List.singleton words
    let isNumbered = width > 2 && rows.Length > 1 && TableCell.countRows first

    // R and pandas print row numbers to the left of the header, and end each name where its column ends.
    let isIndexed =
        width > 2
        && Array.forall TableCell.isWhole first
        && spans
           |> Option.exists (fun spans ->
               snd spans.[0] < fst words.Head.Span
               && (snd spans.[1] = snd (joined (phrases words).Head).Span || snd spans.[1] = snd words.Head.Span)
               && (isNumbered || words.Length <> width))

    [ if isIndexed then
          counted all.Tail (phrases words) |> Option.orElse (positioned all.Tail)
      counted all single
      counted spanned single
      counted spanned (phrases words)
      counted all (phrases words)
      counted spanned (compounds false words)
      counted all (compounds true words)
      if isNumbered then counted spanned.Tail single
      positioned spanned ]
    |> List.tryPick id

/// pandas prints the name of its index on a line of its own, under the header and to its left.
let withIndexNames (rows: Row list) : Row list =
    let namesIndex (header: Row) (next: Row) =
        next.Line = header.Line + 1
        && next.Spans.Length = 1
        && snd next.Spans.[0] < fst header.Spans.[0]
        && not (Array.exists TableCell.startsLikeNumber (Array.append next.Cells header.Cells))

    [ for run in runs namesIndex rows ->
          { run.Head with
              Cells = Array.concat [ for row in List.rev run -> row.Cells ]
              Spans = Array.concat [ for row in List.rev run -> row.Spans ] } ]

let private wordsOf (header: Row) =
    [ for text, span in Array.zip header.Cells header.Spans -> { Text = text; Span = span } ]

/// Whether a line has one name for each of so many columns.
let couldName (width: int) (header: Row) : bool =
    let words = wordsOf header

    [ words.Length
      (phrases words).Length
      (compounds false words).Length
      (compounds true words).Length ]
    |> List.contains width

/// The names of the columns, all empty if they cannot be matched, and the rows with their blanks in place.
let arrange (header: Row) (rows: Row list) : string[] * Row list =
    let words = wordsOf header
    let width = widthOf rows
    let spans = columnSpans width (rows |> List.filter (fun row -> row.Cells.Length = width))

    let placed =
        [ for row in rows ->
              if row.Cells.Length = width then
                  row
              else
                  defaultArg (Option.bind (fun spans -> spread spans row) spans) row ]

    let names = if words.IsEmpty then None else namesOf spans width words placed

    match names with
    | Some names -> names, List.map (withoutRates names) placed
    | None -> Array.create width "", placed
