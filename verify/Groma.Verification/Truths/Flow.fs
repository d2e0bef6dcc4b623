namespace Groma.Verification

open System
open System.Numerics.Tensors
open Groma.Solver
open Groma.Verification.Simd

/// The velocity of the points that carry the densities. The point that starts at y is at X± = y1 ± ∫a + η±(t, y), on its row:
///
///     ∂η±/∂t = ±(v + τ)(t, X±, y2),    c_p(d±) = ∫ d±(0, y) exp(−2πi (p1 X± + p2 y2)) dy.
///
/// η is held on n×n labels, and d(0, ·) enters only as their masses: its Fourier series, cut to n×n modes. The stress keeps the modes
/// up to a highest. A state holds a vector of rows at a time: for each, the labels of ρ⁺ and then of ρ⁻, a lane for each row.
[<Sealed>]
type internal Flow(outline: Outline, load: Load, highest: int, series: Matrix[], team: WorkerTeam) =
    let n, w, l, terms = series.[0].Rows, width (), outline.Case.L, outline.Kernel.Terms
    let waves, blocks, block = Waves.count highest, roundUp w n / w, roundUp WaveLoops.Together (2 * n) * w
    let place (species: int) (i: int) (j: int) = j / w * block + (species * n + i) * w + j % w

    let twoCos, sine, masses =
        AlignedBuffer(blocks * block), AlignedBuffer(blocks * block), AlignedBuffer(blocks * block)

    /// Of one block: the labels' y1, and 1 for ρ⁺ or −1 for ρ⁻.
    let origins = Array.init block (fun k -> float (k / w % n) / float n)

    let signs =
        Array.init block (fun k ->
            if k < n * w then 1.0
            elif k < 2 * n * w then -1.0
            else 0.0)

    /// For each thread.
    let positions, sums = AlignedBuffer.Several(team.Size, block), AlignedBuffer.Several(team.Size, waves * w)

    // These have a row for each wave in x1. Their columns are the rows of labels, or the waves in x2.
    let ofDelta, ofStress = Matrix(waves, n, true), Matrix(waves, n, true)
    let spectrum, filtered = Matrix(waves, waves, true), Matrix(waves, waves, true)

    let analysis, synthesis =
        Matrix.transpose (Waves.analysisOn highest n), Matrix.transpose (Waves.basis highest (Waves.grid n))

    /// The parts of the kernel that are even and odd in p2.
    let even, odd =
        let coefficient = Taper.coefficient outline.Kernel.Regularisation terms outline.Case.M

        let part (sign: float) =
            Matrix.init waves waves (fun p q ->
                let p1, p2 = Waves.modeOf p, Waves.modeOf q
                (coefficient p1 p2 + sign * coefficient p1 -p2) / 2.0)

        part 1.0, part -1.0

    let isSkew = TensorPrimitives.MaxMagnitude(Span.op_Implicit odd.Data: ReadOnlySpan<float>) <> 0.0

    /// Of δ at t = 0, on each row.
    let rowMeans = Array.zeroCreate<float>(blocks * w)
    let mutable largestStress = 0.0

    do
        for species, sign in [ 0, 1.0; 1, -1.0 ] do
            let slopes, rows = Waves.onMesh n (Waves.derivative series.[species]), Waves.rows n series.[species]

            for j in 0 .. n - 1 do
                rowMeans.[j] <- rowMeans.[j] + sign * rows.[j, 0]

                for i in 0 .. n - 1 do
                    masses.Values.[place species i j] <- sign * (l + slopes.[j, i]) / float n

    let locate (travel: float) (state: float[]) (part: int) (b: int) =
        let found = positions.[part].Values
        TensorPrimitives.MultiplyAdd(ReadOnlySpan signs, travel - round travel, ReadOnlySpan origins, found)
        TensorPrimitives.Add(Span.op_Implicit found, ReadOnlySpan(state, b * block, block), found)

    /// Σ ±mass·η on a row: what η has taken from its mean of δ.
    let weightedOffsets (state: float[]) (j: int) =
        let weights = masses.Values
        let mutable sum = 0.0

        for k in place 0 0 j .. w .. place 1 (n - 1) j do
            sum <- sum + weights.[k] * state.[k]

        sum

    /// The waves of δ on a block of rows, from those of d⁺ − d⁻. Their means matter only to a kernel that is not zero at p1 = 0.
    let analyse (feelsMeans: bool) (travel: float) (state: float[]) (part: int) (b: int) =
        locate travel state part b
        let moments = sums.[part].Values
        let cosines = twoCos.Values.Slice(b * block, block)
        let sines = sine.Values.Slice(b * block, block)
        WaveLoops.angles positions.[part].Values cosines sines
        WaveLoops.analyse cosines sines (masses.Values.Slice(b * block, block)) moments

        for p in 1..highest do
            for lane in 0 .. w - 1 do
                ofDelta.[2 * p - 1, b * w + lane] <- -moments.[2 * p * w + lane] / (Math.PI * float p)
                ofDelta.[2 * p, b * w + lane] <- moments.[(2 * p - 1) * w + lane] / (Math.PI * float p)

        if feelsMeans then
            for j in b * w .. b * w + w - 1 do
                ofDelta.[0, j] <- rowMeans.[j] - weightedOffsets state j

    let feelsMeans = Seq.exists (fun q -> even.[0, q] <> 0.0) (seq { 0 .. waves - 1 })

    /// The odd part mixes cos·cos with sin·sin, and cos·sin with sin·cos.
    let filter () =
        TensorPrimitives.Multiply(Span.op_Implicit spectrum.Data, Span.op_Implicit even.Data, filtered.Data)
        let partner (wave: int) = if wave % 2 = 1 then wave + 1 else wave - 1

        if isSkew then
            for p in 1 .. waves - 1 do
                for q in 1 .. waves - 1 do
                    let sign = if p % 2 = q % 2 then -1.0 else 1.0
                    filtered.[p, q] <- filtered.[p, q] + sign * odd.[p, q] * spectrum.[partner p, partner q]

        largestStress <-
            Math.Max(
                largestStress,
                abs (TensorPrimitives.MaxMagnitude(Span.op_Implicit filtered.Data: ReadOnlySpan<float>))
            )

    let findStress (travel: float) (state: float[]) =
        Team.forEach team blocks (analyse feelsMeans travel state)
        Matrix.multiplyInto team ofDelta analysis spectrum
        filter ()

    let addExtra (t: float, travel: float) (state: float[]) (velocities: float[]) (part: int) (b: int) =
        locate travel state part b
        let found = positions.[part].Values

        for k in 0 .. 2 * n * w - 1 do
            let j, x = b * w + k % w, found.[k]

            if j < n then
                let tau = terms.ExtraStressAt(t, x - floor x, float j / float n, l, l, 0.0, 0.0, l)
                velocities.[b * block + k] <- velocities.[b * block + k] + tau

    let synthesise (t: float, travel: float) (state: float[]) (velocities: float[]) (part: int) (b: int) =
        let coefficients = sums.[part].Values
        let own = Span(velocities, b * block, block)

        for wave in 0 .. waves - 1 do
            ofStress.From(wave, b * w).Slice(0, w).CopyTo(coefficients.Slice(wave * w))

        WaveLoops.synthesise
            (twoCos.Values.Slice(b * block, block))
            (sine.Values.Slice(b * block, block))
            coefficients
            own

        if terms.ExtraStress <> "" then addExtra (t, travel) state velocities part b
        TensorPrimitives.Multiply(Span.op_Implicit own, ReadOnlySpan signs, own)

    member _.Length: int = blocks * block

    /// The largest coefficient that the stress has had.
    member _.LargestStress: float = largestStress

    /// About how many operations a rate takes: 12 for each label, species and mode, 40 for its angle, and two matrix products.
    static member Operations(labels: int, highest: int) : float =
        let n, k = float labels, float highest
        2.0 * n * n * (12.0 * k + 40.0) + 4.0 * n * pown (2.0 * k + 1.0) 2

    member _.Rate(t: float, state: float[], velocities: float[]) : unit =
        let travel = load.Travel t
        findStress travel state
        Matrix.multiplyInto team filtered synthesis ofStress
        Team.forEach team blocks (synthesise (t, travel) state velocities)

    /// The waves of v.
    member _.Stress(t: float, state: float[]) : Matrix =
        findStress (load.Travel t) state
        Matrix.transpose filtered

    /// The waves of a species' η.
    member _.Offsets(species: Species, state: float[]) : Matrix =
        Waves.ofSamples (n / 2) (Matrix.init n n (fun j i -> state.[place (int species) i j]))

    /// The plastic strain: the mean distance that the masses have moved.
    member _.Strain(t: float, state: float[]) : float =
        2.0 * l * load.Travel t + List.average [ for j in 0 .. n - 1 -> weightedOffsets state j ]
