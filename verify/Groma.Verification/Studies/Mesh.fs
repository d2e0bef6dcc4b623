namespace Groma.Verification

/// Fields on an N×N mesh: N² values, with the node (i, j) at index j·N + i.
[<RequireQualifiedAccess>]
module Mesh =
    /// The N of a field.
    let size (field: float[]) : int =
        match int (sqrt (float field.Length)) with
        | n when n >= 1 && n * n = field.Length -> n
        | _ -> Input.refuse $"A field needs N×N values, but has {field.Length}."

    /// The values of a function of x1 and x2 at the nodes.
    let sample (n: int) (f: float -> float -> float) : float[] = Floats.onMesh n f

    /// The first field minus the second.
    let subtract (a: float[]) (b: float[]) : float[] = Floats.subtract a b

    /// The mean of the product of two fields.
    let pairing (a: float[]) (b: float[]) : float = Array.map2 (*) a b |> Array.average

/// Norms of values of equal weight. Each keeps a NaN, which Array.max may drop, and is NaN for no values.
[<RequireQualifiedAccess>]
module Norm =
    let private asArray (values: float seq) =
        match values with
        | :? (float[]) as array -> array
        | _ -> Array.ofSeq values
        |> fun array -> if array.Length = 0 then [| nan |] else array

    /// The largest absolute value.
    let max (values: float seq) : float = Floats.maxAbs (asArray values)

    /// The mean absolute value.
    let l1 (values: float seq) : float = Floats.meanAbs (asArray values)

    /// The root mean square.
    let l2 (values: float seq) : float = Floats.rootMeanSquare (asArray values)

    /// The Luxemburg norm of EXP.
    let exponential (values: float seq) : float = Orlicz.exponential (asArray values)

    /// The Luxemburg norm of L log L.
    let zygmund (values: float seq) : float = Orlicz.zygmund (asArray values)

/// Fields in at most 64×64 cells, for Evidence.heatmaps. A cell of several nodes shows the one furthest from the mean.
[<RequireQualifiedAccess>]
module Heatmap =
    /// Of values at the nodes.
    let ofField (name: string) (field: float[]) : Grid =
        let n = Mesh.size field
        let place (k: int) = float k / float n
        Pictures.grid name n place place (fun i j -> field.[j * n + i])

    /// Of values halfway between nodes along x1, where densities lie.
    let ofDensity (name: string) (density: float[]) : Grid =
        let n = Mesh.size density
        Pictures.ofDensity name n (fun i j -> density.[j * n + i])
