/// The equation. On the unit torus, the periodic parts ρ⁺ and ρ⁻ obey
///
///     ∂ρ±/∂t = λ± d± + f±,    λ± = ∓(a(t) + v),    d± = ∂ρ±/∂x1 + L,    v = σ ∗ (ρ⁺ − ρ⁻),
///
/// where σ has the Fourier coefficients p1² p2² / |p|⁴, times the weights of a regularisation, and f is a forcing.
/// The true solutions and the plain stepper take it from here. The tuned solver, the judge's loops for it and the literal
/// sums write it again on purpose, so that they check each other.
module internal Groma.Verification.GromaBalogh

open Groma.Solver

/// The Fourier coefficient of σ with no regularisation.
let kernelCoefficient (p1: int) (p2: int) : float =
    let a, b = float p1 * float p1, float p2 * float p2
    if a + b = 0.0 then 0.0 else a * b / ((a + b) * (a + b))

/// λ, from the whole stress a + v.
let inline speed (species: Species) (stress: float) : float = if species = Species.Plus then -stress else stress

/// ∂ρ/∂t with no forcing, from the whole stress a + v and the slope ∂ρ/∂x1.
let inline rate (species: Species) (l: float) (stress: float) (slope: float) : float =
    speed species stress * (slope + l)

/// f at the nodes of an n×n mesh.
let forcingOnMesh (forcing: Forcing) (species: Species) (n: int) (t: float) : float[] =
    let f = if species = Species.Plus then forcing.Plus else forcing.Minus
    Floats.onMesh n (fun x1 x2 -> f.Invoke(t, x1, x2))
