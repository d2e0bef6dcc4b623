namespace Groma.Verification

open System
open Groma.Solver
open Groma.Verification.Simd

/// Bluestein's DFT of any length n: a convolution between two chirps e^(−iπk²/n), padded to a length that Stockham takes.
[<Sealed>]
type private Bluestein(n: int) =
    let length = Seq.initInfinite ((+) (2 * n - 1)) |> Seq.find Stockham.Suits
    let fft, entries = Stockham length, AlignedBuffer(roundUp (2 * width ()) n * 2 * width ())

    let chirp =
        [| for k in 0L .. int64 n - 1L do
               let angle = float (k * k % (2L * int64 n)) / float n
               Double.CosPi angle
               -Double.SinPi angle |]

    // The transform of the conjugate chirp, over the length.
    let filter =
        for k in 1 - n .. n - 1 do
            let at = 2 * width () * Floats.wrap length k
            fft.Entries.[at] <- chirp.[2 * abs k]
            fft.Entries.[at + width ()] <- -chirp.[2 * abs k + 1]

        fft.Transform()
        Array.init (2 * length) (fun k -> fft.Entries.[k * width ()] / float length)

    /// Multiplies entries by numbers. An offset of a vector's width swaps the real and imaginary parts on that side.
    static member inline private TimesOn<'L, 'V when Lanes<'L, 'V>>
        (factors: float[], source: Span<float>, swapsIn: int, target: Span<float>, swapsOut: int)
        =
        for k in 0 .. factors.Length / 2 - 1 do
            let at, c, s = 2 * width () * k, 'L.All factors.[2 * k], 'L.All factors.[2 * k + 1]
            let re, im = load<'V> source (at + swapsIn), load<'V> source (at + width () - swapsIn)
            store target (at + swapsOut) ('L.MulAdd(re, c, -(im * s)))
            store target (at + width () - swapsOut) ('L.MulAdd(re, s, im * c))

    static member private Times
        (factors: float[], source: Span<float>, swapsIn: int, target: Span<float>, swapsOut: int)
        =
        optimiseAtOnce ()

        if isWide () then
            Bluestein.TimesOn<Wide, _>(factors, source, swapsIn, target, swapsOut)
        else
            Bluestein.TimesOn<Portable, _>(factors, source, swapsIn, target, swapsOut)

    member _.Entries: Span<float> = entries.Values

    member _.Transform() : unit =
        Bluestein.Times(chirp, entries.Values, 0, fft.Entries, 0)
        fft.Entries.Slice(2 * width () * n).Clear()
        fft.Transform()
        Bluestein.Times(filter, fft.Entries, 0, fft.Entries, width ())
        fft.Transform()
        Bluestein.Times(chirp, fft.Entries, width (), entries.Values, 0)

/// The DFT at any length, with Stockham's layout. A length with a prime factor above 5 costs about five times as much.
[<Sealed>]
type internal Dft(n: int) =
    let algorithm = if Stockham.Suits n then Choice1Of2(Stockham n) else Choice2Of2(Bluestein n)

    member _.Entries: Span<float> =
        match algorithm with
        | Choice1Of2 direct -> direct.Entries
        | Choice2Of2 bluestein -> bluestein.Entries

    member _.Transform() : unit =
        match algorithm with
        | Choice1Of2 direct -> direct.Transform()
        | Choice2Of2 bluestein -> bluestein.Transform()
