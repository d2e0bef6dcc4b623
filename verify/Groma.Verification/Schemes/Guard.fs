namespace Groma.Verification

open System
open Groma.Solver

/// The entropy S and the dissipation D of one state.
type internal EntropyState = { Entropy: float; Dissipation: float }

/// What the entropy guard should make of a step, and how far round-off can move that.
type internal Chord =
    {
        Share: float
        Least: float
        Most: float
        /// The paper's step.
        Fallback: StepExtremes
    }

/// The third-order scheme's entropy guard, in the judge's own numerics.
[<Sealed>]
type internal Guard(brief: Brief, stages: PlainStages, team: WorkerTeam) =
    let n = brief.N
    let fallback = lazy (PlainScheme(brief.Kernel, brief.L, team))
    let measurer = lazy (Measurer(n, brief.L, team))
    let stress = lazy (Array.zeroCreate<float>(n * n))

    let stateOf (plus: float[]) (minus: float[]) (v: float[]) =
        Guard.StateOf(measurer.Value.Measure(Frame(0, 0.0, 0.0, n, plus, minus), v, []))

    /// Where the chord from G(ρ°) to G(ρ*) meets zero; 1 if it stays below.
    let root (ofFallback: float) (ofStages: float) =
        if ofStages <= 0.0 then 1.0
        elif ofFallback >= 0.0 then 0.0
        else ofFallback / (ofFallback - ofStages)

    static member StateOf(measures: Measures) : EntropyState =
        { Entropy = IntegralChecks.entropyG measures; Dissipation = measures.Stress.Dissipation }

    /// ρ°, after a call of Chord.
    member _.Fallback(species: Species) : float[] = fallback.Value.Of species

    /// The entropy and the dissipation of ρ*.
    member _.OfStages() : EntropyState =
        let plus, minus = stages.Of Species.Plus, stages.Of Species.Minus
        stages.Convolve(plus, minus, stress.Value)
        stateOf plus minus stress.Value

    /// Takes the paper's step from a frame; none if that cannot be solved. G is known to within the tolerance.
    member _.Chord
        (before: Frame, earlier: EntropyState, staged: EntropyState, dt: float, a: float, tolerance: float)
        : Chord option =
        fallback.Value.Start before

        fallback.Value.Step(a, dt)
        |> Option.map (fun step ->
            let paper =
                stateOf (fallback.Value.Of Species.Plus) (fallback.Value.Of Species.Minus) fallback.Value.Stress

            let rootWith (isLater: bool) (error: float) =
                let excess (state: EntropyState) =
                    state.Entropy + dt * (if isLater then state else earlier).Dissipation - earlier.Entropy + error

                root (excess paper) (excess staged)

            let lead = dt * (earlier.Dissipation - paper.Dissipation)
            // At a tie, either branch of the minimum is active.
            let branches = if abs lead <= tolerance then [ true; false ] else [ lead > 0.0 ]

            { Share = rootWith (lead > 0.0) 0.0
              Least =
                branches
                |> List.map (fun isLater -> rootWith isLater tolerance)
                |> List.reduce (fun x y -> Math.Min(x, y))
              Most = branches |> List.map (fun isLater -> rootWith isLater -tolerance) |> Floats.largest
              Fallback = step })

    /// ρ° + θ(ρ* − ρ°).
    member this.Blend(share: float, species: Species) : float[] =
        Array.map2 (fun paper staged -> paper + share * (staged - paper)) (this.Fallback species) (stages.Of species)

    /// The largest nodal distance between ρ° and ρ*.
    member this.Separation: float =
        Floats.largest
            [ for species in [ Species.Plus; Species.Minus ] ->
                  Floats.distance (this.Fallback species) (stages.Of species) ]

    /// The θ of a frame, read at the node where ρ° and ρ* are furthest apart.
    member this.ShareOf(frame: Frame) : float =
        let apart, species =
            [ for species in [ Species.Plus; Species.Minus ] ->
                  Located.distance team n (this.Fallback species) (stages.Of species), species ]
            |> List.maxBy (fst >> _.Value)

        let struct (i, j) = apart.Node()
        let gain (field: float[]) = field.[j * n + i] - (this.Fallback species).[j * n + i]

        if apart.Value = 0.0 then
            1.0
        else
            Math.Clamp(gain (frame.Of species) / gain (stages.Of species), 0.0, 1.0)
