namespace Groma.Verification

open System
open Groma.Verification.Chebyshev

/// The integral of a function from 0 to any x in [0, 1], to round-off even across jumps and kinks.
/// It is a polynomial on each of many panels, which are halved until that fits.
[<Sealed>]
type internal Primitive private (edges: float[], pieces: float[][], before: float[], mean: float) =
    /// None if the function is too rough. The size is that of its values, and it is never taken at x = 1. A feature that is much
    /// narrower than the first panels can be missed.
    static member Of(f: float -> float, size: float, ?firstPanels: int) : Primitive option =
        let edges, pieces, first = ResizeArray<float>(), ResizeArray<float[]>(), defaultArg firstPanels 64

        let fit: Fit =
            { FirstPanels = first
              MostPanels = max 20_000 (16 * first)
              Tolerance = Floats.epsilon
              Size = size }

        let isCovered =
            cover fit f (fun left width values ->
                edges.Add left
                pieces.Add(integrated width (seriesOf values)))

        edges.Add 1.0
        let before = pieces |> Seq.scan (fun total piece -> total + sum piece 1.0) 0.0 |> Array.ofSeq

        let area (k: int) =
            let width = edges.[k + 1] - edges.[k]
            width * before.[k] + sum (integrated width pieces.[k].[..degree]) 1.0

        if not isCovered then
            None
        else
            Some(Primitive(edges.ToArray(), pieces.ToArray(), before, Seq.sumBy area (seq { 0 .. pieces.Count - 1 })))

    /// The integral over [0, 1].
    member _.Total: float = Array.last before

    /// The mean of the primitive itself.
    member _.Mean: float = mean

    /// Where the function jumps or has a kink: at the narrowest of each cluster of very narrow panels.
    member _.Breaks: float list =
        let width (k: int) = if k < 0 || k >= pieces.Length then infinity else edges.[k + 1] - edges.[k]

        // Smooth functions fit on far wider panels: 1e-7 takes 18 halvings from a first panel of 1/64.
        [ for k in 0 .. pieces.Length - 1 do
              if width k < 1e-7 && width k < width (k - 1) && width k <= width (k + 1) then
                  edges.[k] ]

    member _.At(x: float) : float =
        let found = Array.BinarySearch(edges, x)
        let k = min (if found >= 0 then found else ~~~found - 1) (pieces.Length - 1)
        before.[k] + sum pieces.[k] (2.0 * (x - edges.[k]) / (edges.[k + 1] - edges.[k]) - 1.0)
