namespace Groma.Verification

open Groma.Solver

/// The least value of a symbol, and its mode.
type internal LeastValue = { Value: float; M1: int; M2: int }

/// A regularised kernel on one mesh, as the judge computes it, with all that checks and step sizes need to know of it.
[<Sealed>]
type internal MeshKernel(regularisation: Regularisation, n: int, m: int) =
    let weights = Taper.onMesh regularisation n m
    let highest = Taper.highest weights
    let symbol (m1: int) (m2: int) = Taper.fold n (Taper.tabulated weights) m1 m2

    let extremes =
        lazy
            (let mutable least = { Value = 0.0; M1 = 0; M2 = 0 }
             let mutable peak = 0.25

             for m2 in 1..highest do
                 for m1 in 1..m2 do
                     let s = symbol m1 m2
                     peak <- max peak (abs s)
                     if s < least.Value then least <- { Value = s; M1 = m1; M2 = m2 }

             least, peak)

    let norm = lazy (MeshKernel.AtNodes(StressOperator(weights, WorkerTeam.Solo), n) |> Floats.meanAbs)

    /// The kernel at the nodes: the stress of a point mass.
    static member AtNodes(operator: StressOperator, n: int) : float[] =
        // Memory that is only read, and zero, costs nothing; memory that is read before it is written costs twice.
        let point, zeros = Array.zeroCreate<float>(n * n), Array.zeroCreate<float>(n * n)
        point.[0] <- float n * float n
        operator.Of(point, zeros)

    member _.Regularisation: Regularisation = regularisation

    /// Whether it is the paper's.
    member _.IsFejer: bool = regularisation = Regularisation.Fejer

    member _.N: int = n

    /// Of the frequencies from 0 to N.
    member _.Weights: float[] = weights

    /// max |w|, which is at least w(0) = 1.
    member val LargestWeight: float = Floats.maxAbs weights

    member _.Highest: int = highest
    member _.Symbol(m1: int, m2: int) : float = symbol m1 m2
    member _.Operator(team: WorkerTeam) : StressOperator = StressOperator(weights, team)

    /// Zero unless s is negative somewhere.
    member _.Least: LeastValue = fst extremes.Value

    /// max |s|, or the 1/4 of the paper's bounds if that is larger.
    member _.Peak: float = snd extremes.Value

    /// A symbol from a transform of the sampled kernel is off by this much.
    member this.RoundOff: float = 64.0 * this.Peak * Floats.epsilon * (1.0 + System.Math.Log2(float n))

    member this.IsNegative: bool = this.Least.Value < -this.RoundOff

    /// ‖σ‖₁, so that ‖σ ∗ δ‖∞ ≤ this·‖δ‖∞.
    member _.Norm: float = norm.Value

    /// V = L(1 − 1/N)‖σ‖₁, which bounds |v| while no density is negative.
    member this.SpeedBound(l: float) : float = l * (1.0 - 1.0 / float n) * this.Norm
