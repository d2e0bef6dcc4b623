namespace Groma.Verification

open System
open System.Numerics
open Groma.Solver
open Groma.Verification.Simd

/// A row of densities, for one thread, and its entropies. Without AVX-512 a loop over whole logarithms runs out of
/// registers, so each half of them has a loop of its own.
[<Sealed>]
type internal EntropyRow(n: int) =
    let padded = roundUp (width ()) n
    let densities, octaves, ratios = AlignedBuffer padded, AlignedBuffer padded, AlignedBuffer padded

    /// Positive at the row's own nodes, and zero from there to the end of the last vector.
    member _.Densities: Span<float> = densities.Values

    /// Σ d ln(d + shift). Meanwhile it fetches the rows that start at the two addresses.
    member _.Sum(shift: float, first: nativeint, second: nativeint) : float =
        optimiseAtOnce ()
        let d = densities.Values
        let whole = octaves.Values
        let small = ratios.Values
        let shifts, vectors = Vector shift, padded / width ()
        let mutable sum = Vector<float>.Zero

        for k in 0 .. vectors - 1 do
            let i = k * width ()
            prefetch (first + nativeint (8 * i))
            let octave, s = reduce<Portable, _>(load<Vector<float>> d i + shifts)
            store whole i octave
            store small i s

        for k in 0 .. vectors - 1 do
            let i = k * width ()
            prefetch (second + nativeint (8 * i))
            let ln = expand<Portable, _> (load<Vector<float>> whole i) (load<Vector<float>> small i)
            sum <- Vector.MultiplyAddEstimate(load<Vector<float>> d i, ln, sum)

        Vector.Sum sum
