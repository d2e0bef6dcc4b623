namespace Groma.Verification

open Groma.Solver

/// The independent stress, over the modes from lowest to highest. The symbol is asked for 0 ≤ m2 ≤ N/2, and for as many m1 if it
/// is even in each direction; else for every m1 below N. One thread may use it at a time.
[<Sealed>]
type internal StressOperator
    (n: int, lowest: int, highest: int, symbol: int -> int -> float, isEvenInEach: bool, team: WorkerTeam) =
    let band = { N = n; Lowest = lowest; Highest = highest }
    let waves = List.sumBy band.WavesOf [ lowest..highest ]

    // The sums are the faster up to about this many waves.
    let convolution: IConvolution =
        if not isEvenInEach || waves > (if Stockham.Suits n then 32 else 200) then
            FastConvolution(band, symbol, isEvenInEach, team)
        else
            WaveSums(band, symbol, team)

    /// The stress of the paper's kernel, from the weights of the frequencies 0 to N.
    new(weights: float[], team: WorkerTeam) =
        let n = weights.Length - 1
        let symbol (m1: int) (m2: int) = Taper.fold n (Taper.tabulated weights ModelTerms.Plain) m1 m2
        StressOperator(n, 1, Taper.highest weights, symbol, true, team)

    member _.N: int = n

    /// The number of cosines and sines along each axis.
    member _.Waves: int = waves

    /// Writes the stress of ρ⁺ − ρ⁻.
    member _.Apply(plus: float[], minus: float[], stress: float[]) : unit = convolution.Apply(plus, minus, stress)

    member this.Of(plus: float[], minus: float[]) : float[] =
        let stress = Array.zeroCreate<float>(n * n)
        this.Apply(plus, minus, stress)
        stress

    /// A function that gives Σ h[m] |c_m(δ)|² for the δ last applied, from the next one on. It has one at a time.
    member _.QuadraticForm(h: int -> int -> float) : unit -> float = convolution.QuadraticForm h
