/// The apparent order and GCI of values that oscillate, after Celik et al. (2008). Journals ask for them,
/// but three such values show no convergence, so they decide nothing.
module internal Groma.Verification.Apparent

open System
open MathNet.Numerics

/// The order and the GCI, as a fraction, if the last three values swing ever less. Both run from coarse to fine.
let ofValues (h: float[]) (values: float[]) : Judged.Apparent option =
    match Array.truncate 3 (Array.rev (Array.zip h values)) with
    | [| h1, fine; h2, middle; h3, coarse |] ->
        let swing, a, b = (coarse - middle) / (fine - middle), log (h2 / h1), log (h3 / h2)

        if swing > 1.0 && a > 0.0 && b > 0.0 && Double.IsFinite(swing + a + b) then
            let logOnePlusExp (x: float) = max x 0.0 + log (1.0 + exp (-abs x))
            // Their fixed-point equation with s = −1. This form falls in p, so it has one root even where iterating diverges.
            let mismatch (p: float) = log swing + logOnePlusExp (-p * a) - logOnePlusExp (p * b)
            let order = RootFinding.Brent.FindRoot(mismatch, -1.0, (log swing + 1.0) / b, 1e-13, 500)
            let gci = Richardson.safety * Richardson.remainder (h2 / h1) order (abs ((middle - fine) / fine))
            if order > 0.0 && Double.IsFinite gci then Some { Order = order; Gci = gci } else None
        else
            None
    | _ -> None

let sentence (found: Judged.Apparent) : string =
    $"Celik's apparent order is {Text.order found.Order} and the apparent GCI {Text.digits 4 (100.0 * found.Gci)}%%; neither is judged."
