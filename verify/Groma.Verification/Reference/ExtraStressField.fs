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
        /// The largest imaginary part of a wave's speed, where nothing diffuses. Above 0 the problem is ill-posed too.
        ImaginarySpeed: float
    }

    static member Nothing: ExtraEffect =
        { Size = 0.0
          Jump = 0.0
          Diffusivity = 0.0
          Deficit = 0.0
          DiffusionSpeed = 0.0
          ImaginarySpeed = 0.0 }

    /// Why the problem is ill-posed at a step, if it is.
    member this.Flaw(step: int) : Remark option =
        if not (Double.IsFinite this.Size) then Some(Remark.ExtraStressNotFinite step)
        elif not (this.Deficit >= 0.0) then Some(Remark.IllPosed(step, this.Deficit))
        elif not (this.ImaginarySpeed <= 0.0) then Some(Remark.NotHyperbolic(step, this.ImaginarySpeed))
        else None

    member this.IsWellPosed: bool = (this.Flaw 0).IsNone

    /// The most that it adds to C·dx/dt.
    member this.Outflow: float = Math.Max(this.Size, this.Jump) + this.DiffusionSpeed

    member this.With(other: ExtraEffect) : ExtraEffect =
        { Size = Math.Max(this.Size, other.Size)
          Jump = Math.Max(this.Jump, other.Jump)
          Diffusivity = Math.Max(this.Diffusivity, other.Diffusivity)
          Deficit = Math.Min(this.Deficit, other.Deficit)
          DiffusionSpeed = Math.Max(this.DiffusionSpeed, other.DiffusionSpeed)
          ImaginarySpeed = Math.Max(this.ImaginarySpeed, other.ImaginarySpeed) }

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
                // A fall within 64 roundings of τ is noise: for |τ| = 1, that hides a ν above −1.4e-8.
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
              // A difference quotient is off by about the nudge, relative to ν. With 16 times that, ν = −ε passes, and
              // ν = −1.0001 ε does not.
              Deficit = Double.MinNumber(0.0, fall / nudge + viscosity * (1.0 + 16.0 * nudge))
              DiffusionSpeed = 2.0 * float n * Double.MaxNumber(0.0, rise / nudge - viscosity)
              ImaginarySpeed = 0.0 }

    let sample (t: float) (plus: float[], minus: float[]) (findsDiffusion: bool) =
        if formula.ReadsTime || formula.ReadsDensities || not isSampled then
            Team.forEach team n (fun _ j -> sampleRow t (plus, minus) findsDiffusion j)

        isSampled <- true

    /// The inputs of τ at a node, from x1 on.
    let inputsAt (plus: float[], minus: float[]) (i: int) (j: int) =
        let beside (rho: float[]) = density rho (j * n) i, density rho (j * n) (Floats.wrap n (i - 1))
        let (plusAhead, plusBehind), (minusAhead, minusBehind) = beside plus, beside minus

        [| places.[i]
           places.[j]
           0.5 * (plusAhead + plusBehind)
           0.5 * (minusAhead + minusBehind)
           (plusAhead - plusBehind) * float n
           (minusAhead - minusBehind) * float n |]

    /// With u = a + v + τ, A = d⁺ ∂τ/∂d⁺ and B = d⁻ ∂τ/∂d⁻, the speeds of short waves have the discriminant (2u + A + B)² − 4AB.
    let imaginarySpeed (t: float) (fields: float[] * float[]) (stress: float) (i: int) (j: int) =
        let x, tau, nudge = inputsAt fields i j, values.[j * n + i], ExtraStressFormula.Nudge

        let response (plus: float) (minus: float) =
            (formula.At.Invoke(t, x.[0], x.[1], x.[2] * (1.0 + plus), x.[3] * (1.0 + minus), x.[4], x.[5], l)
             - tau)
            / nudge

        // As in sampleRow, a response within 64 roundings of τ is noise.
        let a, b, noise = response nudge 0.0, response 0.0 nudge, 64.0 * Floats.epsilon * abs tau / nudge
        // A and B are off by about the nudge, so 4AB is cut by 100 nudges, or 0.01%. A double root then counts as real,
        // and so does an imaginary part below 1% of √(AB).
        let discriminant = pown (2.0 * (stress + tau) + a + b) 2 - 4.0 * a * b * (1.0 - 100.0 * nudge)
        if discriminant < 0.0 && min (abs a) (abs b) > noise then sqrt -discriminant / 2.0 else 0.0

    member _.Formula: ExtraStressFormula = formula

    /// τ as it was last sampled.
    member _.Values: float[] = values

    /// Samples τ at a time, from ρ⁺ and ρ⁻.
    member _.Sample(t: float, plus: float[], minus: float[]) : unit = sample t (plus, minus) false

    /// The same, and says what it does.
    member _.Survey(t: float, plus: float[], minus: float[]) : ExtraEffect =
        sample t (plus, minus) formula.ReadsSlopes
        rows |> Array.fold (fun all row -> all.With row) ExtraEffect.Nothing

    /// The same where a and v are known. A τ that reads densities but no slopes then shows whether the system is hyperbolic, which
    /// matters if there is no viscosity.
    member this.Survey(t: float, plus: float[], minus: float[], a: float, v: float[]) : ExtraEffect =
        let effect = this.Survey(t, plus, minus)

        if formula.ReadsDensities && not formula.ReadsSlopes && viscosity = 0.0 then
            let speeds = Floats.onNodes n (fun i j -> imaginarySpeed t (plus, minus) (a + v.[j * n + i]) i j)
            { effect with ImaginarySpeed = Floats.maxAbs speeds }
        else
            effect

    /// How far a right solver's τ can be from ours at each node, given the errors of its t and its ρ. Each of the seven
    /// inputs is moved alone by seven times its error, so that it crosses any branch point that all could cross together.
    member _.Uncertainty(t: float, timeError: float, plus: float[], minus: float[], fieldError: float) : float[] =
        let ofDensity = 2.0 * fieldError * float n
        let ofSlope = 2.0 * ofDensity * float n
        let errors = [| timeError; Floats.epsilon; Floats.epsilon; ofDensity; ofDensity; ofSlope; ofSlope |]
        let at (x: float[]) = formula.At.Invoke(t + x.[0], x.[1], x.[2], x.[3], x.[4], x.[5], x.[6], l)

        Floats.onNodes n (fun i j ->
            let inputs = Array.append [| 0.0 |] (inputsAt (plus, minus) i j)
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
