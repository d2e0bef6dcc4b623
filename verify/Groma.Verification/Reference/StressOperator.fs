namespace Groma.Verification

open Groma.Solver

/// The independent stress, over the modes from lowest to highest. The symbol must be even in each direction.
/// One thread may use it at a time.
[<Sealed>]
type internal StressOperator(n: int, lowest: int, highest: int, symbol: int -> int -> float, team: WorkerTeam) =
    let band = { N = n; Lowest = lowest; Highest = highest }
    let waves = List.sumBy band.WavesOf [ lowest..highest ]

    // The sums are the faster up to about this many waves.
    let convolution: IConvolution =
        if waves > (if Stockham.Suits n then 32 else 200) then
            FastConvolution(band, symbol, team)
        else
            WaveSums(band, symbol, team)

    /// The scheme's own stress, from the weights of the frequencies 0 to N.
    new(weights: float[], team: WorkerTeam) =
        let n = weights.Length - 1
        StressOperator(n, 1, Taper.highest weights, (fun m1 m2 -> Taper.fold n (Taper.tabulated weights) m1 m2), team)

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
