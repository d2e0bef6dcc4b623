namespace Groma.Verification

open System
open Groma.Solver

/// The implicit viscosity of a step, in the judge's numerics: it solves (1 − ε dt Δ) ρ = ρ* for the five-point Laplacian.
[<Sealed>]
type internal Diffusion(viscosity: float, n: int, team: WorkerTeam) =
    let convolution = FastConvolution({ N = n; Lowest = 0; Highest = n / 2 }, (fun _ _ -> 1.0), true, team)
    let zeros = Array.zeroCreate<float>(n * n)

    /// The symbol of −Δ along one axis.
    let squares = Array.init (n / 2 + 1) (fun mode -> pown (2.0 * float n * Double.SinPi(float mode / float n)) 2)

    let mutable symbolDt = 0.0

    /// Replaces ρ* by ρ. That is an average, with positive weights.
    member _.Solve(dt: float, field: float[]) : unit =
        if dt <> symbolDt then
            convolution.SetSymbol(fun m1 m2 -> 1.0 / (1.0 + viscosity * dt * (squares.[m1] + squares.[m2])))
            symbolDt <- dt

        (convolution :> IConvolution).Apply(field, zeros, field)

    /// None for a model with no viscosity.
    static member Of(terms: ModelTerms, n: int, team: WorkerTeam) : Diffusion option =
        if terms.Viscosity > 0.0 then Some(Diffusion(terms.Viscosity, n, team)) else None

    /// The five-point Laplacian itself.
    static member Laplacian(n: int, rho: float[]) : float[] =
        let at (i: int) (j: int) = rho.[Floats.wrap n j * n + Floats.wrap n i]

        Floats.onNodes n (fun i j ->
            (at (i + 1) j + at (i - 1) j + at i (j + 1) + at i (j - 1) - 4.0 * at i j) * float n * float n)
