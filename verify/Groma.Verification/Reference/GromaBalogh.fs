/// The equation. On the unit torus, the periodic parts ρ⁺ and ρ⁻ obey
///
///     ∂ρ±/∂t = λ± d± + ε Δρ± + f±,    λ± = ∓(a(t) + v + τ),    d± = ∂ρ±/∂x1 + L,    v = σ ∗ (ρ⁺ − ρ⁻),
///
/// where σ has a kernel's Fourier coefficients, times the weights of a regularisation, and f is a forcing. The paper's model has
/// the kernel p1² p2² / |p|⁴, no viscosity ε and no extra stress τ; ModelTerms holds any others.
/// The true solutions and the plain stepper take it from here. The tuned solver, the judge's loops for it and the literal
/// sums write it again on purpose, so that they check each other.
module internal Groma.Verification.GromaBalogh

open Groma.Solver

/// The Fourier coefficient of the paper's σ with no regularisation.
let kernelCoefficient (p1: int) (p2: int) : float =
    let a, b = float p1 * float p1, float p2 * float p2
    if a + b = 0.0 then 0.0 else a * b / ((a + b) * (a + b))

/// The same for any model.
let coefficient (terms: ModelTerms) (p1: int) (p2: int) : float =
    match terms.OwnKernel with
    | null -> kernelCoefficient p1 p2
    | own -> own.At(p1, p2)

/// λ, from the whole stress a + v + τ.
let inline speed (species: Species) (stress: float) : float = if species = Species.Plus then -stress else stress

/// What the equation needs of one species at a point: ∂ρ/∂x1, ∂²ρ/∂x1² and Δρ.
[<Struct>]
type Derivatives = { Slope: float; Curvature: float; Laplacian: float }

/// ∂ρ⁺/∂t and ∂ρ⁻/∂t with no forcing, at a time and a point where a + v is the given stress.
let inline rates
    (terms: ModelTerms, l: float)
    (t: float, x1: float, x2: float)
    (stress: float)
    (plus: Derivatives, minus: Derivatives)
    : struct (float * float) =
    let dPlus, dMinus = plus.Slope + l, minus.Slope + l
    let whole = stress + terms.ExtraStressAt(t, x1, x2, dPlus, dMinus, plus.Curvature, minus.Curvature, l)

    struct (speed Species.Plus whole * dPlus + terms.Viscosity * plus.Laplacian,
            speed Species.Minus whole * dMinus + terms.Viscosity * minus.Laplacian)

/// f at the nodes of an n×n mesh.
let forcingOnMesh (forcing: Forcing) (species: Species) (n: int) (t: float) : float[] =
    let f = if species = Species.Plus then forcing.Plus else forcing.Minus
    Floats.onMesh n (fun x1 x2 -> f.Invoke(t, x1, x2))
