/// The Luxemburg norms of the paper's appendix, for values of equal weight on the unit torus.
module internal Groma.Verification.Orlicz

open System
open MathNet.Numerics

/// inf { μ : ⟨A(|h|/μ)⟩ ≤ 1 }, for a Young function with A(1/2) < 1 < A(1).
let private luxemburg (young: float -> float) (values: float[]) =
    let largest, mean = Floats.maxAbs values, Floats.meanAbs values

    let excess (scale: float) = log (values |> Array.averageBy (fun value -> young (abs value / (scale * largest))))

    if not (Double.IsFinite largest) then
        nan
    elif largest = 0.0 then
        0.0
    // Jensen's inequality puts the norm above the mean, and it is below twice the largest value.
    else
        largest * RootFinding.Brent.FindRoot(excess, mean / largest, 2.0, 1e-12, 200)

/// The norm of EXP, with A(t) = eᵗ − 1. The cap only keeps the search for the root finite.
let exponential (values: float[]) : float = luxemburg (fun t -> exp (min t 600.0) - 1.0) values

/// The norm of L log L, with A(t) = t ln(e + t).
let zygmund (values: float[]) : float = luxemburg (fun t -> t * log (Math.E + t)) values
