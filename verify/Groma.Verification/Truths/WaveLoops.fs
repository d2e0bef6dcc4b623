/// Sums of waves at scattered points, on vectors. Both directions use cos (p + 1)θ = 2 cos θ cos pθ − cos (p − 1)θ, which the sines
/// obey too. Four vectors of points go together, to fill the pipelines; so their number is a multiple of four, and that of the
/// modes is even. A span of waves has a vector for each of those of the Waves module.
module internal Groma.Verification.WaveLoops

open System
open Groma.Verification.Simd

[<Literal>]
let Together = 4

/// Adding this rounds to a whole number.
[<Literal>]
let Rounder = 6755399441055744.0

/// Taylor's series hold to round-off on a quarter of the angle, which is then doubled twice.
let inline private anglesOn<'L, 'V when Lanes<'L, 'V>>
    (positions: Span<float>)
    (twoCos: Span<float>)
    (sine: Span<float>)
    =
    for k in 0 .. positions.Length / width () - 1 do
        let x = load<'V> positions (k * width ())
        let angle = (x - ((x + 'L.All Rounder) - 'L.All Rounder)) * 'L.All(Math.PI / 2.0)
        let z = angle * angle
        let inline next (sum: 'V) (coefficient: float) = 'L.MulAdd(sum, z, 'L.All coefficient)

        let sHigh =
            next
                (next (next ('L.All(-1.0 / 1307674368000.0)) (1.0 / 6227020800.0)) (-1.0 / 39916800.0))
                (1.0 / 362880.0)

        let s = angle * next (next (next (next sHigh (-1.0 / 5040.0)) (1.0 / 120.0)) (-1.0 / 6.0)) 1.0

        let cHigh =
            next
                (next (next ('L.All(1.0 / 20922789888000.0)) (-1.0 / 87178291200.0)) (1.0 / 479001600.0))
                (-1.0 / 3628800.0)

        let c = next (next (next (next (next cHigh (1.0 / 40320.0)) (-1.0 / 720.0)) (1.0 / 24.0)) -0.5) 1.0
        let halfSine = (s + s) * c
        let halfCosine = 'L.MulAdd(s * 'L.All -2.0, s, 'L.All 1.0)
        store sine (k * width ()) ((halfSine + halfSine) * halfCosine)
        store twoCos (k * width ()) ('L.MulAdd(halfSine * 'L.All -4.0, halfSine, 'L.All 2.0))

/// Writes 2 cos 2πx and sin 2πx.
let angles (positions: Span<float>) (twoCos: Span<float>) (sine: Span<float>) : unit =
    optimiseAtOnce ()

    if isWide () then
        anglesOn<Wide, _> positions twoCos sine
    else
        anglesOn<Portable, _> positions twoCos sine

let inline private analyseOn<'L, 'V when Lanes<'L, 'V>>
    (twoCos: Span<float>)
    (sine: Span<float>)
    (weights: Span<float>)
    (sums: Span<float>)
    =
    let w, pairs = width (), sums.Length / width () / 4

    for group in 0 .. weights.Length / w / Together - 1 do
        let at = group * Together * w

        let c0, c1, c2, c3 =
            load<'V> twoCos at, load<'V> twoCos (at + w), load<'V> twoCos (at + 2 * w), load<'V> twoCos (at + 3 * w)

        for wave in 1..2 do
            // The terms of the mode before an odd one, and of that one.
            let first = if wave = 1 then twoCos else sine
            let scale, ofMean = 'L.All(if wave = 1 then 0.5 else 1.0), 'L.All(if wave = 1 then 1.0 else 0.0)
            let mutable even0 = load<'V> weights at * ofMean
            let mutable even1 = load<'V> weights (at + w) * ofMean
            let mutable even2 = load<'V> weights (at + 2 * w) * ofMean
            let mutable even3 = load<'V> weights (at + 3 * w) * ofMean
            let mutable odd0 = load<'V> weights at * scale * load<'V> first at
            let mutable odd1 = load<'V> weights (at + w) * scale * load<'V> first (at + w)
            let mutable odd2 = load<'V> weights (at + 2 * w) * scale * load<'V> first (at + 2 * w)
            let mutable odd3 = load<'V> weights (at + 3 * w) * scale * load<'V> first (at + 3 * w)
            store sums 0 (load<'V> sums 0 + ((even0 + even1) + (even2 + even3)))

            for pair in 0 .. pairs - 1 do
                let ofOdd = (4 * pair + wave) * w
                store sums ofOdd (load<'V> sums ofOdd + ((odd0 + odd1) + (odd2 + odd3)))
                even0 <- 'L.MulAdd(c0, odd0, -even0)
                even1 <- 'L.MulAdd(c1, odd1, -even1)
                even2 <- 'L.MulAdd(c2, odd2, -even2)
                even3 <- 'L.MulAdd(c3, odd3, -even3)
                store sums (ofOdd + 2 * w) (load<'V> sums (ofOdd + 2 * w) + ((even0 + even1) + (even2 + even3)))
                odd0 <- 'L.MulAdd(c0, even0, -odd0)
                odd1 <- 'L.MulAdd(c1, even1, -odd1)
                odd2 <- 'L.MulAdd(c2, even2, -odd2)
                odd3 <- 'L.MulAdd(c3, even3, -odd3)

/// Writes the weighted sum of each wave over the points, lane by lane.
let analyse (twoCos: Span<float>) (sine: Span<float>) (weights: Span<float>) (sums: Span<float>) : unit =
    optimiseAtOnce ()
    sums.Clear()

    if isWide () then
        analyseOn<Wide, _> twoCos sine weights sums
    else
        analyseOn<Portable, _> twoCos sine weights sums

let inline private synthesiseOn<'L, 'V when Lanes<'L, 'V>>
    (twoCos: Span<float>)
    (sine: Span<float>)
    (coefficients: Span<float>)
    (values: Span<float>)
    =
    let w, pairs = width (), coefficients.Length / width () / 4

    for group in 0 .. values.Length / w / Together - 1 do
        let at = group * Together * w

        let c0, c1, c2, c3 =
            load<'V> twoCos at, load<'V> twoCos (at + w), load<'V> twoCos (at + 2 * w), load<'V> twoCos (at + 3 * w)

        for wave in 1..2 do
            // Clenshaw's sums from an even mode on, and from the odd one before it.
            let mutable even0 = 'L.All 0.0
            let mutable even1 = even0
            let mutable even2 = even0
            let mutable even3 = even0
            let mutable odd0 = even0
            let mutable odd1 = even0
            let mutable odd2 = even0
            let mutable odd3 = even0

            for pair in 1..pairs do
                let ofOdd = (4 * (pairs - pair) + wave) * w
                let higher = load<'V> coefficients (ofOdd + 2 * w)
                even0 <- 'L.MulAdd(c0, odd0, higher - even0)
                even1 <- 'L.MulAdd(c1, odd1, higher - even1)
                even2 <- 'L.MulAdd(c2, odd2, higher - even2)
                even3 <- 'L.MulAdd(c3, odd3, higher - even3)
                let lower = load<'V> coefficients ofOdd
                odd0 <- 'L.MulAdd(c0, even0, lower - odd0)
                odd1 <- 'L.MulAdd(c1, even1, lower - odd1)
                odd2 <- 'L.MulAdd(c2, even2, lower - odd2)
                odd3 <- 'L.MulAdd(c3, even3, lower - odd3)

            if wave = 1 then
                let mean, half = load<'V> coefficients 0, 'L.All 0.5

                storePair
                    values
                    at
                    ('L.MulAdd(c0 * half, odd0, mean - even0))
                    ('L.MulAdd(c1 * half, odd1, mean - even1))

                storePair
                    values
                    (at + 2 * w)
                    ('L.MulAdd(c2 * half, odd2, mean - even2))
                    ('L.MulAdd(c3 * half, odd3, mean - even3))
            else
                store values at ('L.MulAdd(load<'V> sine at, odd0, load<'V> values at))
                store values (at + w) ('L.MulAdd(load<'V> sine (at + w), odd1, load<'V> values (at + w)))
                store values (at + 2 * w) ('L.MulAdd(load<'V> sine (at + 2 * w), odd2, load<'V> values (at + 2 * w)))
                store values (at + 3 * w) ('L.MulAdd(load<'V> sine (at + 3 * w), odd3, load<'V> values (at + 3 * w)))

/// Writes the sum of the waves at each point, with its own coefficients in each lane.
let synthesise (twoCos: Span<float>) (sine: Span<float>) (coefficients: Span<float>) (values: Span<float>) : unit =
    optimiseAtOnce ()

    if isWide () then
        synthesiseOn<Wide, _> twoCos sine coefficients values
    else
        synthesiseOn<Portable, _> twoCos sine coefficients values
