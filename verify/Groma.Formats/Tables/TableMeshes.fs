/// Whether the numbers of a column behave like a measure of the mesh.
module internal Groma.Formats.TableMeshes

open System
open Groma.Formats.TableColumns
open Groma.Formats.TableNames

let ratios (values: float[]) : float[] = [| for a, b in Array.pairwise (Array.sort values) -> b / a |]

let isGeometric (slack: float) (values: float[]) : bool =
    let all = ratios values
    all |> Array.forall (fun r -> abs (r / all.[0] - 1.0) <= slack)

/// The numbers of cells that people reach by doubling, such as 512, 768 and 1600.
let private usualSides =
    [ for first in [ 1.0; 3.0; 5.0; 25.0 ] do
          for doublings in 0..12 -> first * pown 2.0 doublings ]

/// Whether a size looks chosen by a person. It has two digits; or it is one over a usual side to three digits, as 0.00195 is; or
/// one over any whole number, to 0.1% and to a twentieth of a cell.
let isRound (value: float) : bool =
    let cells = 1.0 / value

    float (Text.digits 2 value) = value
    || usualSides |> List.exists (fun side -> float (Text.digits 3 (1.0 / side)) = value)
    || abs (cells - round cells) < min (1e-3 * cells) 0.05 && value > 1e-4

/// The sides of meshes written as 16x16. Those of 17x17, 33x33, 65x65 count nodes, one more than the cells.
let labelledSides (column: TextColumn) : float[] option =
    let sides = Array.choose TableCell.meshSide column.Cells
    let cells = Array.map ((+) -1.0) sides

    if sides.Length < column.Cells.Length then
        None
    else
        Some(if isGeometric 0.0 cells && not (isGeometric 0.0 sides) then cells else sides)

let valuesOf (column: TextColumn) : float[] = labelledSides column |> Option.defaultWith (fun () -> loosely column)

/// Whether its name or its labels propose a column as a measure of the mesh.
let isProposed (column: TextColumn) : bool =
    (scaleOf column.Heading).IsSome
    || (labelledSides column).IsSome
    || isSizeOrCount column.Heading && Array.exists TableCell.isValue column.Cells

/// Sizes that are printed to three digits are off by up to 0.5% each, so their ratio by 1%.
let private printedError = 0.01

/// How far the order of a count of cells, and of another size, may stray from that of h. Both are choices, for
/// unstructured meshes: over a refinement by 8, they allow factors of 1.37 and 1.23.
let private countSlack, sizeSlack = 0.15, 0.1

/// Whether some values are a power of the sizes on every row, to within a share of the whole refinement.
let isPower (slack: float) (sizes: float[]) (power: float) (values: float[]) : bool =
    let allowed = printedError + slack * log (Array.max sizes / Array.min sizes)
    Array.forall2 (fun h value -> abs (log (value / values.[0]) / power - log (h / sizes.[0])) <= allowed) sizes values

/// Whether counts grow by about a factor. Counts of nodes fall short of it, so 20% is allowed: from 9² to 17² is 3.6.
let growByAbout (factor: float) (counts: float[]) : bool =
    ratios counts |> Array.forall (fun r -> abs (r / factor - 1.0) < 0.2)

/// Counts are taken to be too large for sides if the coarsest is above the first of these, or if they reach the second
/// by uneven ratios. Both are guesses at common use: 4096, 8192 are totals, and 256, 512, 1024 may be sides.
let private largestCoarseSide, largestUnevenSide = 2048.0, 1000.0

/// Whether counts that are called N can only be of whole meshes in so many dimensions, and not of their sides.
let areTotals (dimension: int) (counts: float[]) : bool =
    let d = float dimension

    growByAbout (2.0 ** d) counts
    || counts |> Array.forall (fun count -> round (count ** (1.0 / d)) ** d = count)
    || Array.min counts > largestCoarseSide
    || Array.max counts >= largestUnevenSide && not (isGeometric printedError counts)

/// Whether a column refines with the sizes, as its name proposes. Counts may be of nodes, and meshes unstructured.
let refinesWith (dimension: int option) (sizes: float[]) (column: TextColumn) : bool =
    let values = valuesOf column

    let isSide (slack: float) (sides: float[]) =
        [ 0.0; -1.0; 1.0 ]
        |> List.exists (fun more -> isPower slack sizes -1.0 (Array.map ((+) more) sides))

    let isTotal (isPlausible: int -> bool) =
        let dimensions =
            match dimension with
            | Some d -> [ d ]
            | None -> [ 1; 2; 3 ]

        dimensions
        |> List.exists (fun d ->
            isPlausible d && isSide countSlack (values |> Array.map (fun count -> count ** (1.0 / float d))))

    match scaleOf column.Heading with
    | Some Scale.Size -> isPower 0.0 sizes 1.0 values
    | Some Scale.Total -> isTotal (fun _ -> true)
    | Some _ when key column.Heading <> "n" -> isSide 0.0 values
    | _ -> isPower 0.0 sizes 1.0 values || isSide 0.0 values || isTotal (fun d -> d > 1 && areTotals d values)

/// Whether another column only describes the mesh: it is held fixed, or is a count that grows, or follows the sizes.
let describesMesh (sizes: float[]) (column: TextColumn) : bool =
    let values, isSure = valuesOf column, not (isDoubtful column.Heading)
    let counts = [| for _, count in Array.sortByDescending fst (Array.zip sizes values) -> count |]

    let isLike (slack: float) (powers: float list) =
        powers |> List.exists (fun power -> isPower slack sizes power values)

    isPowerOfSize column.Heading && isLike 0.0 [ 2.0; 3.0 ]
    || isProposed column
       && (Array.forall Double.IsInteger counts
           && counts = Array.sort counts
           && (counts.[0] > 0.0 || varies column)
           || isSure && not (varies column) && values.[0] > 0.0
           || scaleOf column.Heading <> Some Scale.Side && isLike (if isSure then sizeSlack else 0.0) [ 1.0 ]
           || isSure && isTimeStep column.Heading && isLike sizeSlack [ 1.5; 2.0; 3.0 ])
