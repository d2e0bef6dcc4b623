namespace Groma.Verification

open System
open Groma.Solver
open Groma.Verification.Simd

/// One thread's room for the entropies of a row.
[<Sealed>]
type internal EntropyRoom(n: int) =
    member val Densities: AlignedBuffer = AlignedBuffer(roundUp (width ()) n)
    /// For each vector of nodes: d, and the s of each logarithm.
    member val Held: AlignedBuffer = AlignedBuffer(3 * roundUp (width ()) n)

/// Σ d ln d and Σ d ln(d + e) over rows, with ln x = k ln 2 + 2 artanh s for a whole k and a small s. The two halves
/// are too long a chain for one turn of a loop, so a row's series is summed while the next row's k and s are found.
/// A logarithm is within 5e-16·(1 + |ln x|), for x from 1e-300 to 1e300; ln 1 is 0 exactly.
module internal EntropyRow =
    [<Literal>]
    let Ln2 = 0.6931471805599453

    /// A smaller density is taken to be this.
    [<Literal>]
    let Thinnest = 1e-300


    /// d·2 artanh s, added to a sum. The series in s² is interpolated at seven Chebyshev points.
    let inline private addSeries<'L, 'V when Lanes<'L, 'V>> (d: 'V) (s: 'V) (sum: 'V) : 'V =
        let z = s * s

        let top = 'L.MulAdd(z, 'L.All 0.16837813568898644, 'L.All 0.18121922003893642)
        let high = 'L.MulAdd(z, top, 'L.All 0.22223434921408206)
        let middle = 'L.MulAdd(z, 'L.MulAdd(z, high, 'L.All 0.2857141601597565), 'L.All 0.40000000061773056)
        'L.MulAdd(d * s, 'L.MulAdd(z, 'L.MulAdd(z, middle, 'L.All 0.6666666666655285), 'L.All 2.0000000000000004), sum)

    /// Adds the series of the vector that was put at a node to the sums for G and F.
    let inline take<'L, 'V when Lanes<'L, 'V>> (held: Span<float>) (node: int) (g: 'V) (f: 'V) : 'V * 'V =
        let d = load<'V> held (3 * node)

        addSeries<'L, 'V> d (load<'V> held (3 * node + width ())) g,
        addSeries<'L, 'V> d (load<'V> held (3 * node + 2 * width ())) f

    /// Puts positive densities at a node, and adds d·k to the sums for G and F. The weight is d, or 0 beyond the row.
    let inline put<'L, 'V when Lanes<'L, 'V>>
        (held: Span<float>)
        (node: int)
        (weight: 'V, d: 'V)
        (g: 'V)
        (f: 'V)
        : 'V * 'V =
        // x = 2ᵏ·m/√2.
        let root = 'L.All 1.4142135623730951
        let x, y = d * root, 'L.MulAdd(d, root, 'L.All(Math.E * 1.4142135623730951))
        let ofX, ofY = 'L.Mantissa x, 'L.Mantissa y
        store held (3 * node) weight
        storePair held (3 * node + width ()) ((ofX - root) / (ofX + root)) ((ofY - root) / (ofY + root))
        'L.MulAdd(weight, 'L.Exponent x, g), 'L.MulAdd(weight, 'L.Exponent y, f)
