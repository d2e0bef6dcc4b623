namespace Groma.Verification

open System
open Groma.Solver

/// What an extra stress does to a step. Through the slopes it diffuses along x1, with ν = d⁻ ∂τ/∂(slope⁻) − d⁺ ∂τ/∂(slope⁺).
[<Struct>]
type internal ExtraEffect =
    {
        /// max |τ|, which is not finite if any value is not.
        Size: float
        /// max |τ[i+1] − τ[i]|.
        Jump: float
        /// The largest ν, and at least 0.
        Diffusivity: float
        /// The least ν + ε, beyond what finding ν can be off by; and at most 0. Below 0 the problem is ill-posed.
        Deficit: float
        /// What diffusion adds to C·dx/dt: 2(ν − ε)/dx, or 0.
        DiffusionSpeed: float
    }

    static member Nothing: ExtraEffect =
        { Size = 0.0; Jump = 0.0; Diffusivity = 0.0; Deficit = 0.0; DiffusionSpeed = 0.0 }

    member this.IsWellPosed: bool = Double.IsFinite this.Size && this.Deficit >= 0.0

    /// The most that it adds to C·dx/dt.
    member this.Outflow: float = Math.Max(this.Size, this.Jump) + this.DiffusionSpeed

    member this.With(other: ExtraEffect) : ExtraEffect =
        { Size = Math.Max(this.Size, other.Size)
          Jump = Math.Max(this.Jump, other.Jump)
          Diffusivity = Math.Max(this.Diffusivity, other.Diffusivity)
          Deficit = Math.Min(this.Deficit, other.Deficit)
          DiffusionSpeed = Math.Max(this.DiffusionSpeed, other.DiffusionSpeed) }

/// A model's extra stress at the nodes, in the judge's numerics. There a density is (d[i] + d[i−1])/2, with the slope
/// (d[i] − d[i−1])/dx.
[<Sealed>]
type internal ExtraStressField(formula: ExtraStressFormula, viscosity: float, n: int, l: float, team: WorkerTeam) =
    let values, rows = Array.zeroCreate<float>(n * n), Array.zeroCreate<ExtraEffect> n
    let places = Array.init n (fun i -> float i / float n)
    let mutable isSampled = false

    let density (rho: float[]) (row: int) (i: int) =
        (rho.[row + (if i = n - 1 then 0 else i + 1)] - rho.[row + i]) * float n + l

    let sampleRow (t: float) (plus: float[], minus: float[]) (findsDiffusion: bool) (j: int) =
        Simd.optimiseAtOnce ()
        let at, nudge, row, x2 = formula.At, ExtraStressFormula.Nudge, j * n, places.[j]
        let mutable plusBehind = density plus row (n - 1)
        let mutable minusBehind = density minus row (n - 1)
        let mutable rise = 0.0
        let mutable fall = 0.0

        for i in 0 .. n - 1 do
            let plusAhead = density plus row i
            let minusAhead = density minus row i
            let dPlus = 0.5 * (plusAhead + plusBehind)
            let dMinus = 0.5 * (minusAhead + minusBehind)
            let slopePlus = (plusAhead - plusBehind) * float n
            let slopeMinus = (minusAhead - minusBehind) * float n
            let tau = at.Invoke(t, places.[i], x2, dPlus, dMinus, slopePlus, slopeMinus, l)
            values.[row + i] <- tau
            plusBehind <- plusAhead
            minusBehind <- minusAhead

            if findsDiffusion then
                let response =
                    at.Invoke(
                        t,
                        places.[i],
                        x2,
                        dPlus,
                        dMinus,
                        slopePlus - nudge * dPlus,
                        slopeMinus + nudge * dMinus,
                        l
                    )
                    - tau

                rise <- Double.MaxNative(rise, response)
                fall <- Double.MinNative(fall, response + 64.0 * Floats.epsilon * abs tau)

        let mutable size = 0.0
        let mutable jump = 0.0
        let mutable sum = 0.0

        for i in 0 .. n - 1 do
            let here = values.[row + i]
            size <- Double.MaxNative(size, abs here)
            jump <- Double.MaxNative(jump, abs (here - values.[row + (if i = 0 then n - 1 else i - 1)]))
            sum <- sum + here

        rows.[j] <-
            { Size = if Double.IsFinite sum then size else nan
              Jump = jump
              Diffusivity = rise / nudge
              // A difference quotient is off by about the nudge, relative to ν.
              Deficit = Double.MinNumber(0.0, fall / nudge + viscosity * (1.0 + 16.0 * nudge))
              DiffusionSpeed = 2.0 * float n * Double.MaxNumber(0.0, rise / nudge - viscosity) }

    let sample (t: float) (plus: float[], minus: float[]) (findsDiffusion: bool) =
        if formula.ReadsTime || formula.ReadsDensities || not isSampled then
            Team.forEach team n (fun _ j -> sampleRow t (plus, minus) findsDiffusion j)

        isSampled <- true

    member _.Formula: ExtraStressFormula = formula

    /// τ as it was last sampled.
    member _.Values: float[] = values

    /// Samples τ at a time, from ρ⁺ and ρ⁻.
    member _.Sample(t: float, plus: float[], minus: float[]) : unit = sample t (plus, minus) false

    /// The same, and says what it does.
    member _.Survey(t: float, plus: float[], minus: float[]) : ExtraEffect =
        sample t (plus, minus) formula.ReadsSlopes
        rows |> Array.fold (fun all row -> all.With row) ExtraEffect.Nothing

    /// How far a right solver's τ can be from ours at each node, if its t and its ρ are off by so much. Each input moves alone,
    /// but as far as all do together, so that it tips any tie which they could.
    member _.Uncertainty(t: float, timeError: float, plus: float[], minus: float[], fieldError: float) : float[] =
        let ofDensity = 2.0 * fieldError * float n
        let ofSlope = 2.0 * ofDensity * float n
        let errors = [| timeError; Floats.epsilon; Floats.epsilon; ofDensity; ofDensity; ofSlope; ofSlope |]
        let at (x: float[]) = formula.At.Invoke(t + x.[0], x.[1], x.[2], x.[3], x.[4], x.[5], x.[6], l)

        Floats.onNodes n (fun i j ->
            let beside (rho: float[]) = density rho (j * n) i, density rho (j * n) (Floats.wrap n (i - 1))
            let (plusAhead, plusBehind), (minusAhead, minusBehind) = beside plus, beside minus

            let inputs =
                [| 0.0
                   places.[i]
                   places.[j]
                   0.5 * (plusAhead + plusBehind)
                   0.5 * (minusAhead + minusBehind)
                   (plusAhead - plusBehind) * float n
                   (minusAhead - minusBehind) * float n |]

            let own = at inputs

            // Just outside a function's domain there is no value to compare with.
            let change (k: int) (sign: float) =
                let moved = at (Array.updateAt k (inputs.[k] + sign * float errors.Length * errors.[k]) inputs)
                if Double.IsNaN moved then 0.0 else abs (moved - own)

            4.0 * Floats.epsilon * abs own
            + List.sum [ for k in 0 .. errors.Length - 1 -> max (change k 1.0) (change k -1.0) ])

    /// None for a model with no extra stress.
    static member Of(terms: ModelTerms, n: int, l: float, team: WorkerTeam) : ExtraStressField option =
        match terms.Extra with
        | null -> None
        | formula -> Some(ExtraStressField(formula, terms.Viscosity, n, l, team))
