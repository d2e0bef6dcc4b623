/// The first stage of reading a table: finds its header and its rows among whatever else the text holds.
module internal Groma.Formats.TableSearch

open System
open Groma.Formats.TableCell
open Groma.Formats.TableRows
open Groma.Formats.TableText

let private mostCommentsUnderHeader = 100

/// A name over several columns is joined to each name under it.
let private stacked (isResolution: string -> bool) (upper: string[]) (lower: string[]) =
    let at (cells: string[]) (k: int) = defaultArg (Array.tryItem k cells) ""
    let spanning = upper |> Array.scan (fun before cell -> if cell = "" then before else cell) "" |> Array.tail

    Array.init (max upper.Length lower.Length) (fun k ->
        match at upper k, at lower k with
        | above, below when below = "" || isResolution above -> above
        | _, below when isResolution below -> below
        | _, below -> $"{at spanning k} {below}".Trim())

let private partOfName = pattern @"^(errors?|norm|value|order|rate|eoc|ratio)$"

let private isSubheader (row: Row) =
    valueCount row = 0
    && not (hasFailure row)
    && if isSpaced row then
           row.Cells |> Array.forall (fun cell -> TableNames.isTypeOrUnit cell || partOfName.IsMatch cell)
       else
           not (Array.exists startsLikeNumber row.Cells)

let private proseWord = pattern "^(in|by|is|are|the|with|for|each|against|versus|vs|=)$"

let private isProse (cell: string) = proseWord.IsMatch cell

let private isSpanning (row: Row) = row.Cells.[0] = "" && Array.last row.Cells = ""

/// Whether a comment among the rows is the header of those under it, as "# h err_u" is and "# finer mesh" is not.
let private isNextHeader (isResolution: string -> bool) (first: Row, firstWidth: int) (header: Row, width: int) =
    let isInPlace (k: int, name: string) =
        isResolution name
        && (name = cellAt k first
            || not (TableNames.isDoubtful name) && (isResolution (cellAt k first) || width <> firstWidth))

    not (Array.exists isProse header.Cells)
    && (if isSpaced header then TableAligned.couldName width header else header.Cells.Length = width)
    && Array.exists isInPlace (Array.indexed header.Cells)

/// The tables whose headers name a resolution.
let named (path: string) (isResolution: string -> bool) (all: Row list) : Found list =
    let rows = Array.ofList all
    let comments = Array.map isComment rows
    let couldBeHeader (row: Row) = row.Cells.Length > 1 && Array.exists isResolution row.Cells

    // For each row, the next that is no comment.
    let next =
        Array.scanBack (fun k later -> if comments.[k] then later else k) (Array.init rows.Length id) rows.Length
        |> Array.tail

    let isDataUnder (header: Row) (row: Row) =
        if isSpaced row then
            startsLikeNumber row.Cells.[0] && valueCount row > 0
            || valueCount row > 1 && valueCount header = 0 && valueCount row >= wordCount row
        else
            header.Cells
            |> Array.indexed
            |> Array.exists (fun (k, name) -> isResolution name && startsLikeNumber (cellAt k row))
            || valueCount row > 0 && valueCount header = 0 && not (couldBeHeader row)

    /// The header with what stands under it, and where its rows start.
    let rec withRows (header: Row) (depth: int) (k: int) =
        if k = rows.Length || depth > 3 then
            None
        elif isDataUnder header rows.[k] then
            Some(header, k)
        elif not (isSubheader rows.[k]) || couldBeHeader rows.[k] then
            None
        elif isSpaced header || Array.forall TableNames.isTypeOrUnit (filled rows.[k]) then
            withRows header (depth + 1) next.[k]
        else
            withRows { header with Cells = stacked isResolution header.Cells rows.[k].Cells } (depth + 1) next.[k]

    let headerAt (k: int) =
        let header = uncommented rows.[k]

        // "error, rate" needs the row above it, which says of what.
        let completes (upper: Row) =
            upper.Cells.Length = header.Cells.Length
            && isSubheader upper
            && (Array.distinct (filled header) <> filled header
                || isSpanning upper && Array.exists TableNames.isBareRate header.Cells)

        if k > 0 && not (isSpaced header) && completes rows.[k - 1] then
            { header with Cells = stacked isResolution rows.[k - 1].Cells header.Cells }
        // Trixi puts a variable over each "error EOC".
        elif
            k > 0
            && header.Cells = Array.collect (fun _ -> header.Cells.[..1]) rows.[k - 1].Cells
            && valueCount rows.[k - 1] = 0
            && isSpaced header
        then
            { header with
                Cells =
                    header.Cells
                    |> Array.mapi (fun at name -> if at % 2 = 0 then $"{rows.[k - 1].Cells.[at / 2]} {name}" else name) }
        else
            header

    let candidates =
        [ for k, row in Array.indexed rows do
              let isNear = not comments.[k] || next.[k] - k <= mostCommentsUnderHeader

              if isNear && not (isSpaced row && isValue row.Cells.[0]) && couldBeHeader (uncommented row) then
                  match withRows (headerAt k) 0 next.[k] with
                  | Some(header, start) -> k, header, start
                  | None -> () ]
        |> List.groupBy (fun (_, _, start) -> start)

    // A comment such as "# h is halved each time" may follow the true header, or stand among the rows.
    let best =
        [ for start, rivals in candidates ->
              let rank (k: int, header: Row, _) =
                  not (Array.exists isProse header.Cells), header.Cells.Length = rows.[start].Cells.Length, k

              List.maxBy rank rivals ]

    // The first row may lack its rates.
    let withWidth (_, header: Row, start: int) =
        header,
        widthOf
            [ for k in [ start; next.[start] ] do
                  if k < rows.Length && valueCount rows.[k] > 0 then rows.[k] ]

    let headers =
        [ for index, (k, _, _ as candidate) in List.indexed best do
              if
                  index = 0
                  || valueCount rows.[k] = 0
                     && (not comments.[k] || isNextHeader isResolution (withWidth best.Head) (withWidth candidate))
              then
                  candidate ]

    let endings = [ for k, _, _ in headers -> k ] @ [ rows.Length ]

    [ for (_, header, start), ending in List.zip headers endings.Tail do
          if start < ending then
              yield! tablesUnder path header (rows.[start .. ending - 1] |> Array.filter (isComment >> not)) ]

/// The lines at which rows of numbers start that a delimiter divides cleanly, under a line with as many cells.
let cleanlyDivided (rows: Row list) : int list =
    [ for above, row in List.pairwise rows do
          if
              valueCount above = 0
              && (filled above).Length > 1
              && above.Cells.Length = row.Cells.Length
              && valueCount row > 1
              && row.Cells |> Array.forall (fun cell -> isValue cell || not (startsLikeNumber cell))
          then
              row.Line ]

/// The first rows of at least so many numbers, under the line before them if that could be their header.
let unnamed (path: string) (least: int) (rows: Row list) : Found list =
    let isMesh (cell: string) = (meshSide cell).IsSome

    let isNumbers (row: Row) =
        let meshes = (Array.filter isMesh row.Cells).Length

        not (isComment row)
        && valueCount row > 0
        && valueCount row + meshes > max (least - 1) (wordCount row - meshes)
        && row.Cells |> Array.forall (fun cell -> isValue cell || isMesh cell || not (startsLikeNumber cell))

    match List.tryFindIndex isNumbers rows with
    | None -> []
    | Some start ->
        let above, body = List.splitAt start rows

        let damaged =
            above
            |> List.rev
            |> List.takeWhile (fun row -> not (isComment row) && valueCount row > 0 && wordCount row <= 1)
            |> List.rev

        let header =
            List.tryItem (start - damaged.Length - 1) above
            |> Option.map uncommented
            |> Option.filter (fun header ->
                header.Cells.Length >= least
                && (header.Cells.Length = body.Head.Cells.Length || not (isComment (List.last above))))
            |> Option.defaultValue (row body.Head.Line [||])

        let found = assemble path header (damaged @ List.filter (isComment >> not) body)
        let across = found.Rows.Head.Cells |> Array.map (number >> Option.defaultValue nan)

        // With no names at all, a first row such as 16, 32, 64 holds the levels.
        if
            header.Cells.Length = 0
            && across.Length > 2
            && across |> Array.pairwise |> Array.forall (fun (a, b) -> b / a = across.[1] / across.[0] && b <> a)
            && Array.forall Double.IsInteger across
        then
            [ { found with
                  Names = [||]
                  Rows = List.init across.Length (fun k -> row found.Line [| for own in found.Rows -> cellAt k own |]) } ]
        else
            [ found ]
