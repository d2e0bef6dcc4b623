/// Schemes of several styles, which stand in for users' own. The harness is told only their names and orders.
module internal Groma.Verification.StandIns

open System
open Groma.Solver

/// Jiang and Peng's weights (SIAM J. Sci. Comput. 21, 2000), on five cells from far upwind to far downwind.
let private wenoFace (a: float) (b: float) (c: float) (e: float) (f: float) =
    let weight (ideal: float) (curve: float) (slope: float) =
        ideal / pown (1e-6 + 13.0 / 12.0 * curve * curve + slope * slope / 4.0) 2

    let w0, w1 = weight 0.1 (a - 2.0 * b + c) (a - 4.0 * b + 3.0 * c), weight 0.6 (b - 2.0 * c + e) (b - e)
    let w2 = weight 0.3 (c - 2.0 * e + f) (3.0 * c - 4.0 * e + f)

    (w0 * (2.0 * a - 7.0 * b + 11.0 * c) + w1 * (5.0 * c + 2.0 * e - b) + w2 * (2.0 * c + 5.0 * e - f))
    / 6.0
    / (w0 + w1 + w2)

let private wenoRate (s: Stencil) =
    if s.Speed > 0.0 then
        s.Speed * wenoFace s.Ahead3 s.Ahead2 s.Ahead s.Behind s.Behind2
    else
        s.Speed * wenoFace s.Behind3 s.Behind2 s.Behind s.Ahead s.Ahead2

/// Follows the characteristic back by less than a cell, to a cubic through four nodes.
let private alongCharacteristic (s: Stencil) =
    let cells = abs s.Speed * s.Dt / s.Dx
    let far, up, down = if s.Speed > 0.0 then s.Ahead2, s.Ahead, s.Behind else s.Behind2, s.Behind, s.Ahead
    s.Speed * (up + (cells - 1.0) * ((up - down) / 2.0 + (cells + 1.0) * (far - 2.0 * up + down) / 6.0))

let private ofOrder (order: float) (scheme: Scheme) = PlainSolver.ofScheme (Scheme.ofOrder order scheme)

let upwind: PlainSolver = Scheme.imexUpwind |> Scheme.withTheta 0.0 |> Scheme.named "Upwind" |> ofOrder 1.0

let muscl () : PlainSolver = SchemeFile.example "muscl" |> ofOrder 2.0

let weno5: PlainSolver = Scheme.ofRate "WENO5" wenoRate |> Scheme.withStages Stages.ssp3 |> ofOrder 3.0

let semiLagrangian: PlainSolver =
    Scheme.ofRate "Semi-Lagrangian" alongCharacteristic
    |> Scheme.withStages (Stages.ofShares [ 1.0, 0.5 ])
    |> ofOrder 1.0

let private asUnknown (order: float) (implementation: Implementation) =
    Solver.ofImplementation implementation
    |> Solver.following (Scheme.other |> Scheme.ofOrder order |> Scheme.promising [])

let solver (plain: PlainSolver) : Solver =
    PlainSolver.silent plain.Scheme.Name plain |> asUnknown plain.Scheme.Order.Value

/// The densities of the trigonometric interpolant, at the nodes.
let private collocated (n: int) (l: float) (rho: float[]) =
    let angle (k: int) = Math.PI * float k / float n

    let weights =
        Array.init n (fun k ->
            if k = 0 then 0.0 else pown -1.0 (k + 1) * Math.PI / (if n % 2 = 0 then tan else sin) (angle k))

    let twice = Array.append weights weights

    Floats.onNodes n (fun i j ->
        l
        + Numerics.Tensors.TensorPrimitives.Dot(ReadOnlySpan(rho, j * n, n), ReadOnlySpan(twice, n - i, n)))

/// Its densities need whole rows, which no stencil holds. So they are computed when a stage asks for its stress, and its
/// rate takes them in the order of the nodes.
let spectral: Solver =
    let create (problem: Problem) (n: int) =
        let densities = Array.init 2 (fun _ -> Collections.Generic.Queue<float>())

        let stress (_: int) (convolve: float[] -> float[] -> float[]) (plus: float[]) (minus: float[]) =
            for waiting, rho in Array.zip densities [| plus; minus |] do
                waiting.Clear()
                Array.iter waiting.Enqueue (collocated n problem.L rho)

            convolve plus minus

        let scheme =
            Scheme.ofRate "Spectral" (fun s -> s.Speed * densities.[int s.Species].Dequeue())
            |> Scheme.withStages Stages.ssp3

        PlainSolver.stepper { PlainSolver.ofScheme scheme with Stress = stress } problem n

    Implementation("Spectral", create) |> asUnknown 3.0

/// Those of which wrong versions are made.
let withMistakes () : PlainSolver list = [ upwind; muscl (); weno5 ]

let all () : Solver list = List.map solver (withMistakes ()) @ [ spectral; solver semiLagrangian ]
