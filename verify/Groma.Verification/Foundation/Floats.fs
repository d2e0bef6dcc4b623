/// Reductions that keep a NaN, where the core library's may drop it.
module internal Groma.Verification.Floats

open System

/// The gap between 1 and the next double.
let epsilon = 2.220446049250313e-16

let singleEpsilon = 1.1920928955078125e-7

let largest (values: float seq) : float = values |> Seq.fold (fun a b -> Math.Max(a, b)) -infinity

let maxAbs (values: float[]) : float =
    let mutable found = 0.0

    for value in values do
        if not (abs value <= found || Double.IsNaN found) then found <- abs value

    found

let meanAbs (values: float[]) : float = Array.averageBy abs values

let rootMeanSquare (values: float[]) : float = sqrt (Array.averageBy (fun x -> x * x) values)

let subtract (a: float[]) (b: float[]) : float[] = Array.map2 (-) a b

let distance (a: float[]) (b: float[]) : float = maxAbs (subtract a b)

/// x modulo n, from 0 up.
let inline wrap (n: int) (x: int) : int = (x % n + n) % n

/// The values f i j on an n×n mesh, at index j·n + i.
let inline onNodes (n: int) ([<InlineIfLambda>] f: int -> int -> float) : float[] =
    let values = Array.zeroCreate (n * n)

    for j in 0 .. n - 1 do
        for i in 0 .. n - 1 do
            values.[j * n + i] <- f i j

    values

/// The values f x1 x2 on an n×n mesh.
let onMesh (n: int) (f: float -> float -> float) : float[] =
    onNodes n (fun i j -> f (float i / float n) (float j / float n))

/// d = (ρ[i+1] − ρ[i])/dx + L.
let density (n: int) (l: float) (rho: float[]) : float[] =
    onNodes n (fun i j -> (rho.[j * n + (if i = n - 1 then 0 else i + 1)] - rho.[j * n + i]) * float n + l)

/// f′(x) by central differences of order 8, which reach 4h to either side.
let inline derivative (h: float) ([<InlineIfLambda>] f: float -> float) (x: float) : float =
    let inline across (k: float) = f (x + k * h) - f (x - k * h)
    (4.0 / 5.0 * across 1.0 - across 2.0 / 5.0 + 4.0 / 105.0 * across 3.0 - across 4.0 / 280.0) / h
