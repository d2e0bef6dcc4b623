namespace Groma.Verification

open Groma.Solver

/// The least value of a symbol, and its mode.
type internal LeastValue = { Value: float; M1: int; M2: int }

/// What one pass over a symbol shows.
type private SymbolSurvey =
    {
        Least: LeastValue
        Peak: float
        /// The largest |s| where m1 = 0, and where m2 = 0.
        OnAxes: float * float
        /// The largest |s[m1, m2] − s[−m1, m2]|.
        Skew: float
    }

/// A model's regularised kernel on one mesh, as the judge computes it, with all that checks and step sizes need to know of it.
[<Sealed>]
type MeshKernel internal (regularisation: Regularisation, terms: ModelTerms, n: int, m: int) =
    let weights = Taper.onMesh regularisation n m
    let highest, hasOwnKernel = Taper.highest weights, terms.Kernel <> ""
    let symbol (m1: int) (m2: int) = Taper.fold n (Taper.tabulated weights terms) m1 m2

    let survey =
        lazy
            (let mutable least = { Value = 0.0; M1 = 0; M2 = 0 }
             let mutable peak, acrossRows, alongRows, skew = 0.25, 0.0, 0.0, 0.0

             for m2 in 0..highest do
                 // The paper's kernel is even in each direction, and symmetric in the two.
                 for m1 in 0 .. (if hasOwnKernel then highest else m2) do
                     let s = symbol m1 m2
                     let flipped = if hasOwnKernel then symbol ((n - m1) % n) m2 else s
                     peak <- max peak (max (abs s) (abs flipped))
                     skew <- max skew (abs (s - flipped))
                     if m1 = 0 then acrossRows <- max acrossRows (abs s)
                     if m2 = 0 then alongRows <- max alongRows (abs s)
                     if s < least.Value then least <- { Value = s; M1 = m1; M2 = m2 }
                     if flipped < least.Value then least <- { Value = flipped; M1 = n - m1; M2 = m2 }

             { Least = least; Peak = peak; OnAxes = acrossRows, alongRows; Skew = skew })

    /// A formula in sines and angles leaves a few roundings where it should vanish: sin π is 1.2e-16.
    let isRoundOff (value: float) = value <= 4.0 * Floats.epsilon * survey.Value.Peak

    let isEvenInEach () = not hasOwnKernel || isRoundOff survey.Value.Skew

    let operator (team: WorkerTeam) =
        let lowest = if hasOwnKernel && survey.Value.OnAxes <> (0.0, 0.0) then 0 else 1
        StressOperator(n, lowest, highest, symbol, isEvenInEach (), team)

    let norm = lazy (MeshKernel.AtNodes(operator WorkerTeam.Solo, n) |> Floats.meanAbs)

    /// The kernel at the nodes: the stress of a point mass.
    static member internal AtNodes(operator: StressOperator, n: int) : float[] =
        // Memory that is only read, and zero, costs nothing; memory that is read before it is written costs twice.
        let point, zeros = Array.zeroCreate<float>(n * n), Array.zeroCreate<float>(n * n)
        point.[0] <- float n * float n
        operator.Of(point, zeros)

    member internal _.Regularisation: Regularisation = regularisation
    member internal _.Terms: ModelTerms = terms
    member internal _.HasOwnKernel: bool = hasOwnKernel

    /// Whether it is the paper's kernel under the paper's weights.
    member internal _.IsFejer: bool = regularisation = Regularisation.Fejer && not hasOwnKernel

    /// Whether the whole model is the paper's.
    member internal _.IsOfPaper: bool = regularisation = Regularisation.Fejer && terms.IsPlain

    member internal _.N: int = n

    /// Of the frequencies from 0 to N.
    member internal _.Weights: float[] = weights

    /// max |w|, which is at least w(0) = 1.
    member val internal LargestWeight: float = Floats.maxAbs weights

    member internal _.Highest: int = highest

    /// The symbol s at a mode with 0 ≤ m1, m2 < N.
    member _.Symbol(m1: int, m2: int) : float = symbol m1 m2

    member internal _.Operator(team: WorkerTeam) : StressOperator = operator team

    /// Zero unless s is negative somewhere.
    member internal _.Least: LeastValue = survey.Value.Least

    /// max |s|, or the 1/4 of the paper's bounds if that is larger.
    member _.Peak: float = survey.Value.Peak

    /// How far a symbol can be off if it comes from a transform of the sampled kernel. An FFT's error grows like log₂N.
    /// The 64 is a margin: at N = 256 this is 3e-14, far below the 1/4 that s reaches.
    member internal this.RoundOff: float = 64.0 * this.Peak * Floats.epsilon * (1.0 + System.Math.Log2(float n))

    /// Whether s < 0 somewhere, which leaves the hypotheses.
    member this.IsNegative: bool = this.Least.Value < -this.RoundOff

    /// Whether s[−m1, m2] = s[m1, m2].
    member _.IsEvenInEach: bool = isEvenInEach ()

    /// Whether s ≠ 0 somewhere at m1 = 0, so that the means of the rows make a stress.
    member _.FeelsRowMeans: bool = hasOwnKernel && not (isRoundOff (fst survey.Value.OnAxes))

    /// ‖σ‖₁, so that ‖σ ∗ δ‖∞ ≤ this·‖δ‖∞.
    member _.Norm: float = norm.Value

    /// V = L(1 − 1/N)‖σ‖₁, which bounds |v| while no density is negative, unless the means of the rows make a stress.
    member internal this.SpeedBound(l: float) : float = l * (1.0 - 1.0 / float n) * this.Norm
