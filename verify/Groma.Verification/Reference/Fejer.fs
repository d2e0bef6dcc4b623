/// The kernel and the Fejér mean as the judge computes them, sharing no code with the solver.
module internal Groma.Verification.Fejer

open System
open Groma.Solver

let weight (m: int) (p: int) : float = max 0.0 (1.0 - float (abs p) / float m)

/// The Fourier coefficient of the unregularised kernel.
let kernelCoefficient (p1: int) (p2: int) : float =
    let a, b = float p1 * float p1, float p2 * float p2
    if a + b = 0.0 then 0.0 else a * b / ((a + b) * (a + b))

/// The Fourier coefficient of σ_M.
let coefficient (m: int) (p1: int) (p2: int) : float = weight m p1 * weight m p2 * kernelCoefficient p1 p2

/// The sum of f over the frequencies below N in size that a mesh cannot tell from the mode (m1, m2).
let inline fold (n: int) ([<InlineIfLambda>] f: int -> int -> float) (m1: int) (m2: int) : float =
    f m1 m2 + f (m1 - n) m2 + f m1 (m2 - n) + f (m1 - n) (m2 - n)

let symbol (n: int) (m: int) (m1: int) (m2: int) : float = fold n (coefficient m) m1 m2

/// The angle 2π·p·i/n over π, reduced exactly.
let inline phase (n: int) (p: int) (i: int) : float = 2.0 * float (int64 p * int64 i % int64 n) / float n

/// Σ c(p1, p2) cos 2πp1x1 cos 2πp2x2 over the given frequencies, at the nodes.
let cosineSeries (team: WorkerTeam) (n: int) (frequencies: int[]) (c: int -> int -> float) : Matrix =
    let count, circle = frequencies.Length, Array.init n (fun i -> Double.CosPi(phase n 1 i))
    let cosines = Matrix.init n count (fun i k -> circle.[frequencies.[k] * i % n])
    let terms = Matrix.init count count (fun k2 k1 -> c frequencies.[k1] frequencies.[k2])
    Matrix.multiplyBy team cosines (Matrix.multiplyBy team terms (Matrix.transpose cosines))

/// σ_M at the nodes. It is even in each direction, so the sines cancel.
let sampledKernel (team: WorkerTeam) (n: int) (m: int) : Matrix =
    cosineSeries team n [| 1 .. m - 1 |] (fun p1 p2 -> 4.0 * coefficient m p1 p2)

/// ‖σ ∗ δ‖∞ ≤ this·‖δ‖∞.
let kernelNorm (team: WorkerTeam) (n: int) (m: int) : float =
    let kernel = sampledKernel team n m
    Array.init n (fun j -> Floats.meanAbs (kernel.Row(j).ToArray())) |> Array.average

/// F_M(i/n − a/q), in closed form, with the angle reduced exactly.
let private fejerKernel (m: int) (n: int) (i: int) (q: int) (a: int) =
    let period = int64 n * int64 q
    let centred (x: int64) = x - period * int64 (Math.Round(float x / float period))
    let gap = centred (int64 i * int64 q - int64 a * int64 n)
    let sine (x: int64) = Double.SinPi(float (centred x) / float period)
    if gap = 0L then float m else pown (sine (int64 m * gap) / sine gap) 2 / float m

/// The Fejér mean by the Q×Q rule, as a direct convolution, at the chosen nodes of each axis.
let meanAt (nodes: int[]) (n: int) (m: int) (q: int) (f: Func<float, float, float>) : Matrix =
    let weights = Matrix.init nodes.Length q (fun k a -> fejerKernel m n nodes.[k] q a / float q)
    let transposed = Matrix.transpose weights
    let samples, smoothed, rows = Matrix(4, q), Matrix(4, nodes.Length), Matrix(q, nodes.Length)

    for start in 0..4 .. q - 1 do
        for row in 0..3 do
            for a in 0 .. q - 1 do
                samples.[row, a] <- f.Invoke(float a / float q, float ((start + row) % q) / float q)

        Matrix.multiplyInto WorkerTeam.Solo samples transposed smoothed
        smoothed.Data.Slice(0, 4 * rows.Stride).CopyTo(rows.From(start, 0))

    Matrix.multiply weights rows
