/// A periodic field on another mesh.
module internal Groma.Verification.Resampling

/// The values on a mesh of another size, by polynomials through an even number of nodes a side. Shared nodes are exact.
let onto (size: int) (points: int) (n: int) (values: float[]) : float[] =
    let stencils =
        Array.init size (fun k ->
            let node, offset = k * n / size, float (k * n % size) / float size
            let around = if offset = 0.0 then [| 0 |] else [| 1 - points / 2 .. points / 2 |]

            [| for own in around ->
                   let factor (other: int) = if other = own then 1.0 else (offset - float other) / float (own - other)
                   Floats.wrap n (node + own), around |> Array.fold (fun weight other -> weight * factor other) 1.0 |])

    let at (k: int) (valueAt: int -> float) = stencils.[k] |> Array.sumBy (fun (node, weight) -> weight * valueAt node)
    let rows = Array.init n (fun j -> Array.init size (fun i -> at i (fun node -> values.[j * n + node])))
    Floats.onNodes size (fun i j -> at j (fun node -> rows.[node].[i]))
