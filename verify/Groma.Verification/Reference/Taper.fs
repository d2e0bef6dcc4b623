/// A regularisation's weights, and the means that they give, as the judge computes them. Of the solver's code it calls
/// only weights that a user wrote.
module internal Groma.Verification.Taper

open System
open Groma.Solver

let weight (regularisation: Regularisation) (m: int) (p: int) : float =
    let x = float (abs p) / float m

    match regularisation with
    | own when own = Regularisation.None || p = 0 -> 1.0
    | _ when abs p >= m -> 0.0
    | own when own = Regularisation.Fejer -> 1.0 - x
    | own when own = Regularisation.Jackson ->
        let alpha = Math.PI / float (m + 1)
        let share = float (abs p) / float (m + 1)
        (1.0 - share) * cos (Math.PI * share) + sin (Math.PI * share) / (float (m + 1) * tan alpha)
    | own when own = Regularisation.ValleePoussin -> min 1.0 (2.0 * (1.0 - x))
    | own when own = Regularisation.Sharp -> 1.0
    | own ->
        try
            own.Weight(m, p)
        with :? ArgumentException as error ->
            Input.refuse error.Message

/// The weights of the frequencies from 0 to N on a mesh. With no regularisation, ±N/2 share the weight of one.
let onMesh (regularisation: Regularisation) (n: int) (m: int) : float[] =
    Array.init (n + 1) (fun p ->
        if regularisation <> Regularisation.None then weight regularisation m p
        elif 2 * p = n then 0.5
        elif 2 * p < n then 1.0
        else 0.0)

/// A kernel's coefficient times a weight. The kernel is not asked for a frequency that has none.
let private weighted (terms: ModelTerms) (weight: float) (p1: int) (p2: int) =
    if weight = 0.0 then 0.0 else weight * GromaBalogh.coefficient terms p1 p2

/// The Fourier coefficient of σ_M.
let coefficient (regularisation: Regularisation) (terms: ModelTerms) (m: int) (p1: int) (p2: int) : float =
    weighted terms (weight regularisation m p1 * weight regularisation m p2) p1 p2

/// The same from the weights on a mesh.
let tabulated (weights: float[]) (terms: ModelTerms) (p1: int) (p2: int) : float =
    weighted terms (weights.[abs p1] * weights.[abs p2]) p1 p2

/// The sum of f over the frequencies below N in size that a mesh cannot tell from the mode (m1, m2).
let inline fold (n: int) ([<InlineIfLambda>] f: int -> int -> float) (m1: int) (m2: int) : float =
    f m1 m2 + f (m1 - n) m2 + f m1 (m2 - n) + f (m1 - n) (m2 - n)

/// The last mode up to N/2 that weights on a mesh reach.
let highest (weights: float[]) : int = min (Array.findIndexBack ((<>) 0.0) weights) ((weights.Length - 1) / 2)

/// The angle 2π·p·i/n over π, reduced exactly.
let inline phase (n: int) (p: int) (i: int) : float = 2.0 * float (int64 p * int64 i % int64 n) / float n

let private centred (period: int64) (x: int64) = x - period * int64 (Math.Round(float x / float period))

/// F_M(gap/period) in closed form, with the angle reduced exactly.
let private fejerKernel (m: int) (period: int64) (gap: int64) =
    let sine (x: int64) = Double.SinPi(float (centred period x) / float period)
    if gap = 0L then float m else pown (sine (int64 m * gap) / sine gap) 2 / float m

/// Korovkin's closed form, as sin²α F_{M+1}(|t| − α) / (2 sin²((|t| + α)/2)), which has no 0/0 at t = α.
let private jacksonKernel (m: int) (period: int64) (gap: int64) =
    let finer = 2L * int64 (m + 1)
    let beyond = Double.SinPi(float (abs gap * finer + period) / float (period * finer))

    fejerKernel (m + 1) (period * finer) (abs gap * finer - period)
    * pown (Double.SinPi(1.0 / float (m + 1)) / beyond) 2
    / 2.0

/// Fejér's or Jackson's mean by the Q×Q rule, as a direct convolution, at the chosen nodes of each axis.
let meanAt
    (regularisation: Regularisation)
    (nodes: int[])
    (n: int, m: int, q: int)
    (f: Func<float, float, float>)
    : Matrix =
    let kernel, period =
        (if regularisation = Regularisation.Jackson then jacksonKernel else fejerKernel), int64 n * int64 q

    let weights =
        Matrix.init nodes.Length q (fun k a ->
            kernel m period (centred period (int64 nodes.[k] * int64 q - int64 a * int64 n)) / float q)

    let transposed = Matrix.transpose weights
    let samples, smoothed, rows = Matrix(4, q), Matrix(4, nodes.Length), Matrix(q, nodes.Length)

    for start in 0..4 .. q - 1 do
        for row in 0..3 do
            for a in 0 .. q - 1 do
                samples.[row, a] <- f.Invoke(float a / float q, float ((start + row) % q) / float q)

        Matrix.multiplyInto WorkerTeam.Solo samples transposed smoothed
        smoothed.Data.Slice(0, 4 * rows.Stride).CopyTo(rows.From(start, 0))

    Matrix.multiply weights rows
