/// From a density to the periodic part of its primitive, with zero mean on every row.
module internal Groma.Verification.Densities

open System

/// A row's mean may miss L by this share, and is then scaled to L. That lets through a formula with a constant typed to
/// seven digits, and an array that is stored to five.
let private formulaSlack, arraySlack = 1e-6, 1e-4

/// The means come with the name of their row.
let private requireMeans (key: string) (l: float) (slack: float) (means: (string * float) list) =
    let isNear (target: float) (_, mean: float) = abs (mean - target) <= slack * target

    if not (List.forall (isNear l) means) then
        let row, mean = means |> List.maxBy (fun (_, mean) -> abs (mean - l))

        let remedy =
            if means.Length > 1 && mean > 0.0 && List.forall (isNear mean) means then
                $"All rows have that mean, so L = {Text.digits 8 mean} would do."
            else
                "Every row holds the same number of dislocations, so scale each to L."

        Input.refuseKey
            key
            $"the mean along x1 must be L = {Text.exact l} on every row, but is {Text.digits 8 mean} at {row}. {remedy}"

let private refuseValue (key: string) (value: float) (place: string) =
    let fault = if Double.IsFinite value then $"negative: {Text.number value}" else "not finite"
    Input.refuseKey key $"the density is {fault} at {place}."

/// A density that touches zero, as L(1 + sin x) does, may round to just below it. So −16 ε L still counts as zero.
let private isAdmissible (l: float) (d: float) = d >= -16.0 * Floats.epsilon * l && Double.IsFinite d

let ofFunction (key: string) (l: float) (density: Func<float, float, float>) : Func<float, float, float> =
    let primitiveAt (x2: float) =
        let valueAt (x1: float) =
            match density.Invoke(x1, x2) with
            | d when isAdmissible l d -> d
            | d -> refuseValue key d $"x1 = {Text.number x1}, x2 = {Text.number x2}"

        Primitive.Of(valueAt, l)
        |> Option.defaultWith (fun () ->
            Input.refuseKey key $"the density is too rough to integrate at x2 = {Text.number x2}.")

    let named (x2: float) (row: Primitive) = $"x2 = {Text.number x2}", row.Total
    requireMeans key l formulaSlack [ for k in 0..63 -> named (float k / 64.0) (primitiveAt (float k / 64.0)) ]

    // Callers sample row by row, so the last row's primitive is kept.
    let last = ref (0.0, primitiveAt 0.0)

    Func<float, float, float>(fun x1 x2 ->
        let row =
            match last.Value with
            | kept, row when kept = x2 -> row
            | _ ->
                let row = primitiveAt (x2 - floor x2)
                requireMeans key l formulaSlack [ named x2 row ]
                last.Value <- x2, row
                row

        let x = x1 - floor x1
        l * ((row.At x - row.Mean) / row.Total - (x - 0.5)))

/// From the means of cells to the values at their left nodes.
let ofCells (key: string) (l: float) (rows: float[][]) : float[][] =
    for j, row in Array.indexed rows do
        match Array.tryFindIndex (isAdmissible l >> not) row with
        | Some i -> refuseValue key row.[i] $"i = {i}, j = {j}"
        | None -> ()

    requireMeans
        key
        l
        arraySlack
        [ for j, row in Array.indexed rows ->
              $"j = {j} (x2 = {Text.number (float j / float rows.Length)})", Array.average row ]

    rows
    |> Array.map (fun row ->
        let scale = l / Array.average row
        let sums = row.[.. row.Length - 2] |> Array.scan (fun rho d -> rho + (scale * d - l) / float row.Length) 0.0
        let mean = Array.average sums
        sums |> Array.map (fun rho -> rho - mean))
