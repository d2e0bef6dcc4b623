namespace Groma.Verification

open System
open Groma.Solver
open Groma.Verification.Simd

/// The three passes of a convolution by FFTs, each on one strip of the mesh. Between them the field is held by its
/// modes along x2: a row of real parts and a row of imaginary parts for each.
module private Strips =
    /// Two vectors of columns of δ go through the transform as one complex sequence, and are told apart by symmetry.
    let inline analyse<'L, 'V when Lanes<'L, 'V>>
        (band: Band, fft: Dft, left: int)
        (plus: float[], minus: float[])
        (real: Matrix, imaginary: Matrix)
        =
        let n, entry = band.N, 2 * width ()
        let input = fft.Entries

        for j in 0 .. n - 1 do
            let node = j * n + left

            if left + entry <= n then
                let first = load<'V> (Span plus) node - load<'V> (Span minus) node
                let second = load<'V> (Span plus) (node + width ()) - load<'V> (Span minus) (node + width ())
                storePair input (j * entry) first second
            else
                storePair input (j * entry) ('L.All 0.0) ('L.All 0.0)

                for i in 0 .. n - left - 1 do
                    input.[j * entry + i] <- plus.[node + i] - minus.[node + i]

        fft.Transform()
        let output = fft.Entries
        let reals = real.From(0, left)
        let imaginaries = imaginary.From(0, left)

        for mode in band.Lowest .. band.Highest do
            let at, mirror = mode * entry, (if mode = 0 then 0 else n - mode) * entry
            let re, im = load<'V> output at, load<'V> output (at + width ())
            let mirrorRe, mirrorIm = load<'V> output mirror, load<'V> output (mirror + width ())
            let row = (mode - band.Lowest) * real.Stride
            storePair reals row (re + mirrorRe) (im + mirrorIm)
            storePair imaginaries row (im - mirrorIm) (mirrorRe - re)

    /// Convolves one vector of modes along x1, and returns their part of the quadratic form. The tables have a vector for
    /// each mode along x1 up to the last; those beyond it take their mirror image's.
    let inline filter<'L, 'V when Lanes<'L, 'V>>
        (n: int, last: int, fft: Dft, top: int)
        (factors: Span<float>)
        (weights: Span<float>)
        (real: Matrix, imaginary: Matrix)
        =
        let entry, squares = 2 * width (), roundUp (2 * width ()) n / width ()

        for k in 0 .. squares - 1 do
            let i = k * width ()
            transposeSquare (real.From(top, i)) real.Stride (fft.Entries.Slice(i * entry)) entry
            transposeSquare (imaginary.From(top, i)) real.Stride (fft.Entries.Slice(i * entry + width ())) entry

        fft.Transform()
        let spectrum = fft.Entries
        let mutable form = 'L.All 0.0

        for mode in 0 .. n - 1 do
            let re, im = load<'V> spectrum (mode * entry), load<'V> spectrum (mode * entry + width ())
            let inTable = (if mode <= last then mode else n - mode) * width ()
            let factor = load<'V> factors inTable
            form <- 'L.MulAdd(load<'V> weights inTable, 'L.MulAdd(re, re, im * im), form)
            storePair spectrum (mode * entry) (im * factor) (re * factor)

        fft.Transform()
        // What another strip left beyond the mesh would leak into the round-off of the last columns.
        fft.Entries.Slice(n * entry).Clear()

        for k in 0 .. squares - 1 do
            let i = k * width ()
            transposeSquare (fft.Entries.Slice(i * entry + width ())) entry (real.From(top, i)) real.Stride
            transposeSquare (fft.Entries.Slice(i * entry)) entry (imaginary.From(top, i)) real.Stride

        'L.Sum form

    /// The reverse of analyse.
    let inline synthesise<'L, 'V when Lanes<'L, 'V>>
        (band: Band, fft: Dft, left: int)
        (real: Matrix, imaginary: Matrix)
        (stress: float[])
        =
        let n, entry = band.N, 2 * width ()
        let input = fft.Entries
        let reals = real.From(0, left)
        let imaginaries = imaginary.From(0, left)

        for mode in 0 .. n / 2 do
            let at, mirror = mode * entry, (if mode = 0 then 0 else n - mode) * entry

            if band.Holds mode then
                let row = (mode - band.Lowest) * real.Stride
                let firstRe, secondRe = load<'V> reals row, load<'V> reals (row + width ())
                let firstIm, secondIm = load<'V> imaginaries row, load<'V> imaginaries (row + width ())
                storePair input at (secondRe + firstIm) (firstRe - secondIm)
                storePair input mirror (secondRe - firstIm) (firstRe + secondIm)
            else
                storePair input at ('L.All 0.0) ('L.All 0.0)
                storePair input mirror ('L.All 0.0) ('L.All 0.0)

        fft.Transform()
        let output = fft.Entries

        for j in 0 .. n - 1 do
            if left + entry <= n then
                storePair
                    (Span stress)
                    (j * n + left)
                    (load<'V> output (j * entry + width ()))
                    (load<'V> output (j * entry))
            else
                for i in 0 .. n - left - 1 do
                    stress.[j * n + left + i] <- output.[j * entry + (i ^^^ width ())]

/// The same convolution as WaveSums in O(N² log N). The tests hold it against the sums. Its symbol need not be even in each
/// direction, and is then asked for every m1 below N.
[<Sealed>]
type internal FastConvolution(band: Band, symbol: int -> int -> float, isEvenInEach: bool, team: WorkerTeam) =
    let n = band.N
    let last = if isEvenInEach then n / 2 else n - 1
    let columnStrips, modeStrips = roundUp (2 * width ()) n / (2 * width ()), roundUp (width ()) band.Modes / width ()
    let ffts = Array.init team.Size (fun _ -> Dft n)
    let real, imaginary = Matrix(modeStrips * width (), n, true), Matrix(modeStrips * width (), n, true)
    let forms = Array.zeroCreate<float> modeStrips

    let fill (matrix: Matrix) (value: int -> int -> float) =
        for m2 in band.Lowest .. band.Highest do
            let row, lane = Math.DivRem(m2 - band.Lowest, width ()).ToTuple()

            for m1 in 0..last do
                if band.Holds(min m1 (n - m1)) then
                    matrix.[row, m1 * width () + lane] <- value m1 m2

        matrix

    let table (value: int -> int -> float) = fill (Matrix(modeStrips, (last + 1) * width ())) value

    // The spectrum comes out as 2N² times the coefficients.
    let scale = 2.0 * float n * float n
    let factors = table (fun m1 m2 -> symbol m1 m2 / scale)
    let mutable weights = factors

    let analyse (plus: float[]) (minus: float[]) (fft: Dft) (strip: int) =
        optimiseAtOnce ()

        if isWide () then
            Strips.analyse<Wide, _> (band, fft, 2 * width () * strip) (plus, minus) (real, imaginary)
        else
            Strips.analyse<Portable, _> (band, fft, 2 * width () * strip) (plus, minus) (real, imaginary)

    let filter (fft: Dft) (strip: int) =
        optimiseAtOnce ()

        forms.[strip] <-
            if isWide () then
                Strips.filter<Wide, _>
                    (n, last, fft, width () * strip)
                    (factors.Row strip)
                    (weights.Row strip)
                    (real, imaginary)
            else
                Strips.filter<Portable, _>
                    (n, last, fft, width () * strip)
                    (factors.Row strip)
                    (weights.Row strip)
                    (real, imaginary)

    let synthesise (stress: float[]) (fft: Dft) (strip: int) =
        optimiseAtOnce ()

        if isWide () then
            Strips.synthesise<Wide, _> (band, fft, 2 * width () * strip) (real, imaginary) stress
        else
            Strips.synthesise<Portable, _> (band, fft, 2 * width () * strip) (real, imaginary) stress

    /// Takes another symbol.
    member _.SetSymbol(other: int -> int -> float) : unit = fill factors (fun m1 m2 -> other m1 m2 / scale) |> ignore

    interface IConvolution with
        member _.Apply(plus, minus, stress) =
            if min plus.Length (min minus.Length stress.Length) < n * n then
                invalidArg (nameof stress) "A field is smaller than the mesh."

            Team.forEach team columnStrips (fun part strip -> analyse plus minus ffts.[part] strip)
            Team.forEach team modeStrips (fun part strip -> filter ffts.[part] strip)
            Team.forEach team columnStrips (fun part strip -> synthesise stress ffts.[part] strip)

        member _.QuadraticForm h =
            weights <- table (fun m1 m2 -> float (band.WavesOf m2) * h m1 m2 / (scale * scale))
            fun () -> Array.sum forms
