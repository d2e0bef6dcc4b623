/// Entropy, energy, and the bounds that do not depend on M.
module internal Groma.Verification.IntegralChecks

open System
open Groma.Solver

let entropyF (measures: Measures) : float = measures.Plus.EntropyF + measures.Minus.EntropyF
let entropyG (measures: Measures) : float = measures.Plus.EntropyG + measures.Minus.EntropyG

/// B = Σ±⟨f(d⁰)⟩ + 2(f(e) + L ln 2), the right side of the entropy estimate.
let budgetFor (l: float) (initialEntropy: float) : float =
    initialEntropy + 2.0 * (Math.E * log (2.0 * Math.E) + l * log 2.0)

let private budget (seen: Observation) = budgetFor seen.L (entropyF seen.Now)

let private entropyStepTolerance (before: Reading) (seen: Observation) =
    Tolerances.ofEntropyStep before.Tolerances seen.Tolerances seen.Dt

/// The D in a step's entropy inequality, and how it is written.
[<NoEquality; NoComparison>]
type DissipationTerm = { Symbol: string; Of: Reading -> Observation -> float }

let private later: DissipationTerm = { Symbol = "Dⁿ⁺¹"; Of = fun _ seen -> seen.Now.Stress.Dissipation }

let lesser: DissipationTerm =
    { Symbol = "min(Dⁿ, Dⁿ⁺¹)"
      Of = fun before seen -> min before.Measures.Stress.Dissipation seen.Now.Stress.Dissipation }

let entropyWith (term: DissipationTerm) : Check =
    let statement = $"Σ±⟨f(dⁿ)⟩ + Σ dt {term.Symbol} ≤ B = Σ±⟨f(d⁰)⟩ + 2(f(e) + L ln 2), with f(x) = x ln(x + e)."

    // The memory is B, Σ dt D, and the tolerances so far.
    Check.cumulative "entropy" "Theorem 1" statement (fun seen -> [| budget seen; 0.0; 0.0 |])
    <| fun memory before seen sheet ->
        memory.[1] <- memory.[1] + seen.Dt * term.Of before seen
        memory.[2] <- memory.[2] + entropyStepTolerance before seen
        sheet.Note(Claim.atMost "entropy + dissipation ≤ B" (entropyF seen.Now + memory.[1]) memory.[0] memory.[2])

let entropyStepWith (term: DissipationTerm) : Check =
    Check.onSteps
        "entropy-step"
        "Theorem 1's proof, Lemma 4"
        $"Σ±⟨g(dⁿ⁺¹)⟩ + dt {term.Symbol} ≤ Σ±⟨g(dⁿ)⟩, with g(x) = x ln x; and D ≥ 0."
    <| fun before seen sheet ->
        Claim.atMost
            "entropy falls by at least dt D"
            (entropyG seen.Now + seen.Dt * term.Of before seen)
            (entropyG before.Measures)
            (entropyStepTolerance before seen)
        |> Claim.from (entropyG seen.Now)
        |> sheet.Note

        Claim.vanishes "D has no negative part" (min seen.Now.Stress.Dissipation 0.0) seen.Tolerances.Dissipation
        |> sheet.Note

let entropy: Check = entropyWith later
let entropyStep: Check = entropyStepWith later

let energy: Check =
    Check.onSteps "energy" "ours" "Eⁿ⁺¹ − Eⁿ + a(tₙ₊₁)⟨δⁿ⁺¹ − δⁿ⟩ ≤ 0, with E = ⟨vδ⟩/2."
    <| fun before seen sheet ->
        let meanDelta (measures: Measures) = measures.Plus.Mean - measures.Minus.Mean
        let speed, a = seen.Now.Stress.Speed.Value, seen.Frame.AppliedStress

        // What the stress and the sums are off by, times the size of δ.
        let uncertainty (measures: Measures) (tolerances: Tolerances) =
            (measures.Plus.Magnitude.Value + measures.Minus.Magnitude.Value)
            * (tolerances.Stress + tolerances.Sum * (abs a + sqrt measures.Stress.MeanSquare))

        let tolerance =
            uncertainty seen.Now seen.Tolerances
            + uncertainty before.Measures before.Tolerances
            + 2.0 * speed * (seen.Tolerances.Node + seen.Dt * speed * before.Tolerances.Density)

        let change = seen.Now.Stress.Energy - before.Measures.Stress.Energy
        // ⟨δ⟩ moves by at most 2L|λ| dt, under an a that is within AppliedVariation of the frame's.
        let unseen =
            seen.AppliedVariation
            * 2.0
            * seen.L
            * seen.Dt
            * (seen.Acting _.Stress.Speed.Value + seen.AppliedVariation)

        let work = unseen - a * (meanDelta seen.Now - meanDelta before.Measures)
        Claim.atMost "the energy falls" (change - work) 0.0 tolerance |> Claim.from -work |> sheet.Note

/// What Proposition 1 and its corollary remember, as indices into their memory.
module private Slot =
    let budget, start, applied, drift, slack = 0, 1, 2, 3, 4
    let norm (species: Species) = 5 + int species
    let rowMeanNorm (species: Species) = 7 + int species

let private startRowMeans (seen: Observation) =
    let plus, minus = seen.Now.Plus, seen.Now.Minus

    [| budget seen
       seen.Frame.Time
       0.0
       0.0
       0.0
       sqrt plus.MeanSquare
       sqrt minus.MeanSquare
       plus.RowMeanNorm
       minus.RowMeanNorm |]

let private advanceRowMeans (memory: float[]) (before: Reading) (seen: Observation) =
    let a, tolerances = abs seen.Frame.AppliedStress + seen.AppliedVariation, seen.Tolerances
    let dissipation = max (seen.Acting _.Stress.Dissipation) 0.0
    let slope (d: float) = sqrt (seen.Brief.Kernel.Peak * d) / 2.0
    let size = max seen.Now.Plus.Magnitude.Value seen.Now.Minus.Magnitude.Value

    let uncertainSlope =
        (seen.L + before.Tolerances.Density) * slope (dissipation + tolerances.Dissipation)
        - seen.L * slope dissipation

    memory.[Slot.applied] <- max memory.[Slot.applied] a
    memory.[Slot.drift] <- memory.[Slot.drift] + seen.Dt * seen.L * (a + slope dissipation)

    memory.[Slot.slack] <-
        memory.[Slot.slack] + tolerances.Node + seen.Dt * uncertainSlope + 2.0 * tolerances.Sum * size

/// P = ‖ρ⁰‖₂ + L t ‖a‖∞ + 8L√(tB): Proposition 1 with the factor √t that its Cauchy-Schwarz step needs.
let private propositionBound (memory: float[]) (seen: Observation) (species: Species) =
    let t = seen.Frame.Time - memory.[Slot.start]

    memory.[Slot.norm species]
    + seen.L * t * memory.[Slot.applied]
    + 8.0 * seen.L * sqrt (4.0 * seen.Brief.Kernel.Peak * t * memory.[Slot.budget])

let rowMean: Check =
    let statement = "‖⟨ρ⟩ⱼ‖₂ ≤ P = ‖ρ⁰‖₂ + L t ‖a‖∞ + 8L√(tB); sharply, ≤ ‖⟨ρ⁰⟩ⱼ‖₂ + L Σ dt (|a| + √D/4)."

    Check.cumulative "row-mean" "Proposition 1, corrected" statement startRowMeans
    <| fun memory before seen sheet ->
        advanceRowMeans memory before seen

        let inline below (clause: string) (bound: Species -> float) =
            Claim.forBoth sheet (fun species ->
                Claim.atMost clause (seen.Now.Of species).RowMeanNorm (bound species) memory.[Slot.slack]
                |> Claim.from memory.[Slot.rowMeanNorm species])

        below "the proposition's bound" (fun species -> propositionBound memory seen species)
        below "the sharp bound" (fun species -> memory.[Slot.rowMeanNorm species] + memory.[Slot.drift])

let l2Bound: Check =
    Check.cumulative "l2-bound" "Corollary 1, corrected" "‖ρ‖₂² ≤ 4L² + P², with P as in row-mean." startRowMeans
    <| fun memory before seen sheet ->
        advanceRowMeans memory before seen

        Claim.forBoth sheet (fun species ->
            let p, slack = propositionBound memory seen species, memory.[Slot.slack]

            Claim.atMost
                "‖ρ‖₂² ≤ 4L² + P²"
                (seen.Now.Of species).MeanSquare
                (4.0 * seen.L * seen.L + p * p)
                (slack * (2.0 * p + slack)))

/// ‖∇(σ ∗ δ)‖₂² ≤ this·D, for weights of one sign.
let gradientGain (kernel: MeshKernel) : float = kernel.LargestWeight * kernel.LargestWeight

let stressH1: Check =
    let statement = "Σ dt ‖∇(σ ∗ δ)‖₂² ≤ B for the Q1 reconstruction of δ; and ‖v‖₂ ≤ (‖ρ⁺‖₂ + ‖ρ⁻‖₂)/4."

    // The memory is B, the sum, and the tolerances so far.
    Check.cumulative "stress-h1" "Proposition 4, corrected" statement (fun seen -> [| budget seen; 0.0; 0.0 |])
    <| fun memory before seen sheet ->
        // Between recomputations the gradient is replaced by D, which bounds it.
        let gradient =
            match seen.StressEvidence with
            | Recomputed(gradientSquare, _) -> gradientSquare / gradientGain seen.Brief.Kernel
            | Projected _ -> seen.Now.Stress.Dissipation

        memory.[1] <- memory.[1] + seen.Dt * gradient
        memory.[2] <- memory.[2] + entropyStepTolerance before seen
        let norms = sqrt seen.Now.Plus.MeanSquare + sqrt seen.Now.Minus.MeanSquare

        sheet.Note(Claim.atMost "the stress in L²(H¹)" memory.[1] memory.[0] memory.[2])

        Claim.atMost
            "the stress in L²"
            (sqrt seen.Now.Stress.MeanSquare)
            (norms * seen.Brief.Kernel.Peak)
            seen.Tolerances.Stress
        |> sheet.Note
