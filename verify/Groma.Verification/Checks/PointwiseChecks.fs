/// Bounds in the maximum norm.
module internal Groma.Verification.PointwiseChecks

open Groma.Solver

let inline private atMost (clause: string) (found: Located) (bound: float) (tolerance: float) =
    Claim.atMost clause found.Value bound tolerance |> Claim.at found

let monotonicity: Check =
    Check.define "monotonicity" "Theorem 1" "Both densities d± are nonnegative."
    <| fun seen sheet ->
        Claim.forBoth sheet (fun species ->
            let least = (seen.Now.Of species).MinDensity

            Claim.atLeast "d ≥ 0" least.Value 0.0 seen.Tolerances.Density |> Claim.at least |> Claim.from seen.L)

/// A deficit η in the density acts like a mean density of L + η.
let private oscillationTolerance (seen: Observation) (measures: SpeciesMeasures) =
    seen.Tolerances.Density / 2.0 + seen.Tolerances.Sum * measures.Magnitude.Value

let private oscillationBelow (clause: string) (bound: float) (seen: Observation) (sheet: Sheet) =
    Claim.forBoth sheet (fun species ->
        let measures = seen.Now.Of species
        atMost clause measures.Oscillation bound (oscillationTolerance seen measures))

let oscillation: Check =
    Check.define "oscillation" "Theorem 1, Lemma 2" "|ρ − ⟨ρ⟩ⱼ| ≤ 2L."
    <| fun seen sheet -> oscillationBelow "|ρ − ⟨ρ⟩ⱼ| ≤ 2L" (2.0 * seen.L) seen sheet

let oscillationSharp: Check =
    Check.define "oscillation-sharp" "ours" "|ρ − ⟨ρ⟩ⱼ| ≤ (L/2)(1 − 1/N)."
    <| fun seen sheet ->
        oscillationBelow "|ρ − ⟨ρ⟩ⱼ| ≤ (L/2)(1 − 1/N)" (seen.L / 2.0 * (1.0 - 1.0 / float seen.Frame.N)) seen sheet

/// What the oscillations' tolerances do to v, and the round-off in the N² terms of ‖σ‖₁.
let private speedTolerance (seen: Observation) =
    let n = float seen.Frame.N

    seen.Brief.Kernel.Norm
    * (oscillationTolerance seen seen.Now.Plus
       + oscillationTolerance seen seen.Now.Minus
       + n * seen.Tolerances.Sum * seen.L)

let velocitySharp: Check =
    Check.define "velocity-sharp" "ours" "|v| ≤ V = L(1 − 1/N)‖σ‖₁."
    <| fun seen sheet ->
        Claim.atMost
            "|v| ≤ L(1 − 1/N)‖σ‖₁"
            (max seen.Now.Stress.Highest -seen.Now.Stress.Lowest)
            (seen.Brief.Kernel.SpeedBound seen.L)
            (speedTolerance seen + seen.Tolerances.Stress)
        |> sheet.Note

let private internalSpeedBound (seen: Observation) =
    if seen.Brief.Kernel.IsFejer then
        4.0 * float seen.M * float seen.M * seen.L
    else
        seen.Brief.Kernel.SpeedBound seen.L + speedTolerance seen

let velocityBound: Check =
    Check.define "velocity-bound" "Lemma 3" "|λ| ≤ 4M²L + |a|, and v has zero mean on every row."
    <| fun seen sheet ->
        let stress, tolerances = seen.Now.Stress, seen.Tolerances
        let bound = internalSpeedBound seen + abs seen.Frame.AppliedStress

        let clause = if seen.Brief.Kernel.IsFejer then "|λ| ≤ 4M²L + |a|" else "|λ| ≤ V + |a|"

        atMost clause stress.Speed bound (tolerances.Stress + Floats.epsilon * bound)
        |> Claim.from (abs seen.Frame.AppliedStress)
        |> sheet.Note

        Claim.vanishes "⟨v⟩ⱼ = 0" stress.RowMean.Value tolerances.Stress
        |> Claim.at stress.RowMean
        |> sheet.Note

let supBound: Check =
    let statement = "‖ρⁿ‖∞ ≤ ‖ρ⁰‖∞ + L(4M²L + ‖a‖∞)t, and each step adds at most L dt ‖λ‖∞."

    // The memory is ‖ρ⁰‖∞, the first time, ‖a‖∞ so far, and the tolerances so far.
    let start (seen: Observation) =
        [| max seen.Now.Plus.Magnitude.Value seen.Now.Minus.Magnitude.Value; seen.Frame.Time; 0.0; 0.0 |]

    Check.cumulative "sup-bound" "Theorem 1" statement start
    <| fun memory before seen sheet ->
        let beyond = seen.AppliedVariation + seen.Now.ExtraEffect.Size

        let applied, slack = max memory.[2] (abs seen.Frame.AppliedStress + beyond), memory.[3] + seen.Tolerances.Node

        let theorem = memory.[0] + seen.L * (internalSpeedBound seen + applied) * (seen.Frame.Time - memory.[1])
        let gain = seen.L * seen.Dt * (seen.Acting _.Stress.Speed.Value + beyond)
        let inline size (species: Species) = (seen.Now.Of species).Magnitude

        memory.[2] <- applied
        memory.[3] <- slack

        Claim.forBoth sheet (fun species ->
            atMost "the theorem's bound" (size species) theorem slack |> Claim.from memory.[0])

        Claim.forBoth sheet (fun species ->
            let earlier = (before.Measures.Of species).Magnitude.Value

            atMost "one step's bound" (size species) (earlier + gain) (2.0 * seen.Tolerances.Node)
            |> Claim.from earlier)

let densityGrowth: Check =
    Check.onSteps
        "density-growth"
        "Proposition 2's proof, Corollary 2"
        "max dⁿ⁺¹ ≤ (1 + (dt/dx) max(λ[i+1] − λ[i])) max dⁿ."
    <| fun before seen sheet ->
        let n = float seen.Frame.N

        Claim.forBoth sheet (fun species ->
            let compression = if species = Species.Plus then seen.Now.Drive.Fall else seen.Now.Drive.Rise
            let earlier = (before.Measures.Of species).MaxDensity.Value
            let bound = (1.0 + seen.Dt * n * compression) * earlier

            atMost "the growth of max d" (seen.Now.Of species).MaxDensity bound (2.0 * n * seen.Tolerances.Node)
            |> Claim.from earlier)

let x2Gradient: Check =
    Check.onSteps "x2-gradient" "Proposition 2's proof (halved), Corollary 2" "‖∇₂ρⁿ⁺¹‖∞ ≤ ‖∇₂ρⁿ‖∞ + dt ‖∇₂λ‖∞ max dⁿ."
    <| fun before seen sheet ->
        let shear = seen.Dt * seen.Now.Drive.X2Gradient
        let tolerance = 2.0 * float seen.Frame.N * seen.Tolerances.Node + shear * before.Tolerances.Density

        Claim.forBoth sheet (fun species ->
            let earlier = before.Measures.Of species
            let bound = earlier.X2Gradient.Value + shear * earlier.MaxDensity.Value

            atMost "the growth of ‖∇₂ρ‖∞" (seen.Now.Of species).X2Gradient bound tolerance
            |> Claim.from earlier.X2Gradient.Value)
