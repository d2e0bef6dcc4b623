namespace Groma.Verification

open System
open Groma.Solver
open Groma.Verification.Simd

/// The passes of Stockham's FFT, on one sequence in each lane. An entry is a vector of real parts and then one of
/// imaginary parts. A butterfly reads entries `gap` apart from x, and writes them `step` apart to y, the u-th turned by
/// the root of unity u·turn. The sums with cosines, c, and with sines, s, of its outputs u and −u are shared.
module private Butterflies =
    let inline put<'L, 'V when Lanes<'L, 'V>>
        (y: Span<float>)
        (at: int)
        (roots: Span<float>)
        (turn: int)
        (re: 'V)
        (im: 'V)
        =
        let cosine, sine = 'L.All(item roots (2 * turn)), 'L.All(item roots (2 * turn + 1))
        storePair y at ('L.MulAdd(re, cosine, im * sine)) ('L.MulAdd(im, cosine, -(re * sine)))

    let inline two<'L, 'V when Lanes<'L, 'V>> (x: Span<float>) (from: int) (gap: int) =
        let a, b = load<'V> x from, load<'V> x (from + gap)
        a + b, a - b

    let inline three<'L, 'V when Lanes<'L, 'V>> (x: Span<float>) (from: int) (gap: int) =
        let first = load<'V> x from
        let sum, difference = two<'L, 'V> x (from + gap) gap
        first + sum, 'L.MulAdd(sum, 'L.All -0.5, first), difference * 'L.All 0.8660254037844386

    let inline four<'L, 'V when Lanes<'L, 'V>> (x: Span<float>) (from: int) (gap: int) =
        let evenSum, c = two<'L, 'V> x from (2 * gap)
        let oddSum, s = two<'L, 'V> x (from + gap) (2 * gap)
        evenSum + oddSum, evenSum - oddSum, c, s

    let inline five<'L, 'V when Lanes<'L, 'V>> (x: Span<float>) (from: int) (gap: int) =
        let cos72, sin72 = 'L.All 0.30901699437494745, 'L.All 0.9510565162951535
        let cos144, sin144 = 'L.All -0.8090169943749475, 'L.All 0.5877852522924731
        let first = load<'V> x from
        let outerSum, outerDifference = two<'L, 'V> x (from + gap) (3 * gap)
        let innerSum, innerDifference = two<'L, 'V> x (from + 2 * gap) gap

        first + outerSum + innerSum,
        'L.MulAdd(outerSum, cos72, 'L.MulAdd(innerSum, cos144, first)),
        'L.MulAdd(outerDifference, sin72, innerDifference * sin144),
        'L.MulAdd(outerSum, cos144, 'L.MulAdd(innerSum, cos72, first)),
        'L.MulAdd(outerDifference, sin144, -(innerDifference * sin72))

    /// One pass over n entries, after passes whose radices multiply to `interleaved`.
    let inline passOn<'L, 'V when Lanes<'L, 'V>>
        (radix: int, n: int, interleaved: int)
        (roots: Span<float>)
        (x: Span<float>)
        (y: Span<float>)
        =
        let entry = 2 * width ()
        let gap, step = n / radix * entry, interleaved * entry

        for p in 0 .. n / radix / interleaved - 1 do
            let turn = p * interleaved

            for q in 0 .. interleaved - 1 do
                let re, at = p * step + q * entry, p * radix * step + q * entry
                let im = re + width ()

                if radix = 4 then
                    let sumRe, halfwayRe, cRe, sRe = four<'L, 'V> x re gap
                    let sumIm, halfwayIm, cIm, sIm = four<'L, 'V> x im gap
                    storePair y at sumRe sumIm
                    put<'L, 'V> y (at + step) roots turn (cRe + sIm) (cIm - sRe)
                    put<'L, 'V> y (at + 2 * step) roots (2 * turn) halfwayRe halfwayIm
                    put<'L, 'V> y (at + 3 * step) roots (3 * turn) (cRe - sIm) (cIm + sRe)
                elif radix = 5 then
                    let sumRe, c1Re, s1Re, c2Re, s2Re = five<'L, 'V> x re gap
                    let sumIm, c1Im, s1Im, c2Im, s2Im = five<'L, 'V> x im gap
                    storePair y at sumRe sumIm
                    put<'L, 'V> y (at + step) roots turn (c1Re + s1Im) (c1Im - s1Re)
                    put<'L, 'V> y (at + 2 * step) roots (2 * turn) (c2Re + s2Im) (c2Im - s2Re)
                    put<'L, 'V> y (at + 3 * step) roots (3 * turn) (c2Re - s2Im) (c2Im + s2Re)
                    put<'L, 'V> y (at + 4 * step) roots (4 * turn) (c1Re - s1Im) (c1Im + s1Re)
                elif radix = 3 then
                    let sumRe, cRe, sRe = three<'L, 'V> x re gap
                    let sumIm, cIm, sIm = three<'L, 'V> x im gap
                    storePair y at sumRe sumIm
                    put<'L, 'V> y (at + step) roots turn (cRe + sIm) (cIm - sRe)
                    put<'L, 'V> y (at + 2 * step) roots (2 * turn) (cRe - sIm) (cIm + sRe)
                else
                    let sumRe, differenceRe = two<'L, 'V> x re gap
                    let sumIm, differenceIm = two<'L, 'V> x im gap
                    storePair y at sumRe sumIm
                    put<'L, 'V> y (at + step) roots turn differenceRe differenceIm

    let pass (radix: int) (n: int) (interleaved: int) (roots: Span<float>) (x: Span<float>) (y: Span<float>) : unit =
        optimiseAtOnce ()

        if isWide () then
            passOn<Wide, _> (radix, n, interleaved) roots x y
        else
            passOn<Portable, _> (radix, n, interleaved) roots x y

/// The DFT of as many complex sequences as a vector has lanes, for one thread. With real and imaginary parts swapped
/// before and after, it is the inverse, times n.
[<Sealed>]
type internal Stockham(n: int) =
    static let rec factor (rest: int) =
        match [ 4; 5; 3; 2 ] |> List.tryFind (fun radix -> rest % radix = 0) with
        | Some radix -> radix :: factor (rest / radix)
        | None -> []

    let radices = Array.ofList (factor n)

    let roots =
        [| for k in 0 .. n - 1 do
               Double.CosPi(2.0 * float k / float n)
               Double.SinPi(2.0 * float k / float n) |]

    let room () = AlignedBuffer(roundUp (2 * width ()) n * 2 * width ())
    let mutable entries, spare = room (), room ()

    do
        if not (Stockham.Suits n) then
            invalidArg (nameof n) "The length has a prime factor above 5."

    static member Suits(n: int) : bool = List.fold (*) 1 (factor n) = n

    /// Entry k has its real parts at 2k·width, and its imaginary parts after them. There is room up to a multiple of
    /// twice the width. Ask again after a transform.
    member _.Entries: Span<float> = entries.Values

    member _.Transform() : unit =
        let mutable interleaved = 1

        for radix in radices do
            let read = entries
            Butterflies.pass radix n interleaved (Span roots) read.Values spare.Values
            interleaved <- interleaved * radix
            entries <- spare
            spare <- read
