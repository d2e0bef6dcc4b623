/// Models with another kernel, viscosity or an extra stress, against an exact solution, the spectral one, and figures from an
/// independent NumPy implementation.
module internal Groma.Verification.OtherModels

open System
open System.Numerics
open Groma.Solver

let anisotropic: ModelTerms = ModelTerms.plain |> ModelTerms.withKernel "p1^2*p2^2/(p1^4 + p1^2*p2^2 + p2^4)"

/// The paper's kernel turned by 22.5°: not even in each direction, and not zero on the axes.
let turned: ModelTerms = ModelTerms.plain |> ModelTerms.withKernel "(p1*p2 + (p2^2 - p1^2)/2)^2/(p1^2 + p2^2)^2/2"

let viscous: ModelTerms = ModelTerms.plain |> ModelTerms.withViscosity 0.002
let loaded: ModelTerms = ModelTerms.plain |> ModelTerms.withExtraStress "0.2*sin(2*pi*x1)*cos(2*pi*x2)"

let withBackStress (b: float) : ModelTerms -> ModelTerms =
    ModelTerms.withExtraStress $"{Text.exact -b}*(slope_plus - slope_minus)/(d_plus + d_minus)"

let private define (name: string) (description: string) (work: Work<Evidence>) =
    Study.define name work |> Study.within "Other models" |> Study.describe description

/// ρ⁺ at the node (3, 5) with N = 12 and M = 5; with M = 8, the largest error at N = 128 and its order; and how far the terms
/// move the true solution, at the worst of 32×32 nodes.
type Figures = { Value: float; Error: float; Order: float; Effect: float }

let given () : (string * ModelTerms * Figures) list =
    [ "The paper's", ModelTerms.plain, { Value = -0.122847270083; Error = 4.413e-3; Order = 0.986; Effect = 0.0 }
      "An anisotropic kernel",
      anisotropic,
      { Value = -0.122572228487; Error = 4.328e-3; Order = 0.986; Effect = 2.8e-3 }
      "Viscosity", viscous, { Value = -0.121146818639; Error = 4.209e-3; Order = 0.986; Effect = 8.9e-3 }
      "A load that varies in space", loaded, { Value = -0.080863049182; Error = 5.794e-3; Order = 0.965; Effect = 0.11 }
      "A back stress",
      withBackStress 0.002 ModelTerms.plain,
      { Value = -0.122868493801; Error = 4.384e-3; Order = 0.986; Effect = 2.1e-3 } ]

let private waves = ThirdOrderRates.waves

/// ρ⁺ and ρ⁻ at the end, on a mesh.
let lastFields (n: int) (case: Case) (truth: Truth) : float[] =
    let last = (Truth.states [ case.End ] case truth).Head
    Array.append (last.Of(Species.Plus, n)) (last.Of(Species.Minus, n))

/// Each figure is held to the digits that it was given with.
let figures (name: string, terms: ModelTerms, expected: Figures) : Study =
    let solver = Solver.solving terms Solver.builtIn
    let halfUnit (digits: int) (x: float) = 5.0 * 10.0 ** (floor (log10 x) - float digits)

    Work.together {
        let! last, run =
            Work.run
                solver
                (Probe.zip (Probe.atEnd id) Probe.result)
                { waves with M = 5; N = 12; Steps = Steps.Count 24 }

        and! errors =
            Levels.refine Parameter.N [ 16; 32; 64; 128 ] waves
            |> Work.sweep solver (Probe.nodalErrors Truth.spectral)

        and! effect =
            Work.compute "The terms' effect" (fun () ->
                Floats.distance
                    (lastFields 32 waves Truth.spectral)
                    (lastFields 32 waves (Truth.solving terms Truth.spectral)))

        let finest = errors.Finest.Sup

        return
            Evidence.all
                [ Evidence.table
                      "Errors against the spectral solution"
                      [ errors |> Quantity.error "sup over the nodes" _.Sup |> Quantity.expecting 1.0 0.1
                        errors |> Quantity.error "L¹" _.L1 |> Quantity.expecting 1.0 0.1 ]
                  Evidence.near
                      "ρ⁺ at the node (3, 5)"
                      last.Plus.[5 * 12 + 3]
                      expected.Value
                      (StudyTolerance.twelveDecimals + run.Uncertainty)
                  |> Evidence.withId "plus-at-node"
                  Evidence.near "The error at N = 128" finest expected.Error (halfUnit 4 expected.Error)
                  |> Evidence.withId "finest-error"
                  Evidence.near
                      "Its order"
                      (Math.Log2(errors.Items.[2].Sup / finest))
                      expected.Order
                      StudyTolerance.threeDecimals
                  |> Evidence.withId "order"
                  if not terms.IsPlain then
                      Evidence.near
                          "How far the term moves the true solution"
                          effect
                          expected.Effect
                          (halfUnit 2 expected.Effect)
                      |> Evidence.withId "effect" ]
    }
    |> define
        name
        "Two sampled waves in 2N steps of the paper's scheme, with the figures of an independent implementation."

/// A small wave of the mode (1, 2) about uniform densities, with L = 1, a = 0.1 and no regularisation.
module DampedWave =
    let private a, k1, squared = 0.1, 2.0 * Math.PI, 20.0 * Math.PI * Math.PI

    /// What the linearisation leaves out is about 1e-5 of the wave.
    let private amplitude = 1e-6

    /// u = ρ⁺ − ρ⁻ and w = ρ⁺ + ρ⁻ from u = w = 1, for the kernel's coefficient s, the viscosity and the back stress B:
    /// u′ = −(2s + ε|k|² + B k1²) u − i a k1 w, and w′ = −i a k1 u − ε|k|² w.
    let amplitudes (s: float, viscosity: float, b: float) (t: float) : Complex * Complex =
        let half, coupling = s + b * k1 * k1 / 2.0, Complex(0.0, a * k1)
        let root = Complex.Sqrt(Complex(half * half, 0.0) + coupling * coupling)

        let decay, even, odd =
            exp (-(half + viscosity * squared) * t), Complex.Cosh(root * t), Complex.Sinh(root * t) / root

        (even - odd * (coupling + half)) * decay, (even - odd * (coupling - half)) * decay

    let private phase (x1: float) (x2: float) = Complex.FromPolarCoordinates(1.0, 2.0 * Math.PI * (x1 + 2.0 * x2))

    let private case =
        { Cases.blank with
            Name = "A damped wave"
            N = 32
            Stress = Stress.Formula(Text.exact a)
            Plus = Field.Formula $"{Text.exact amplitude}*cos(2*pi*(x1 + 2*x2))"
            Smoothing = Smoothing.Sampled
            Steps = Steps.Count 96 }

    let private exact (coefficients: float * float * float) =
        let species (sign: float) (t: float) =
            let u, w = amplitudes coefficients t
            fun x1 x2 -> amplitude * ((w + u * sign) * phase x1 x2).Real / 2.0 - sign * a * t

        Truth.exact (species 1.0) (species -1.0)

    /// u(1) by collocation.
    let private collocated (terms: ModelTerms) =
        let plus, minus =
            lastFields 16 case (Truth.unregularised |> Truth.resolved 15 200 |> Truth.solving terms)
            |> Array.splitAt 256

        let part (pick: Complex -> float) =
            2.0 * Mesh.pairing (Mesh.subtract plus minus) (Mesh.sample 16 (fun x1 x2 -> pick (phase x1 x2)))

        Complex(part _.Real, -(part _.Imaginary)) / amplitude

    let private ofModel (name: string, terms: ModelTerms, s: float, b: float, stated: Complex option) =
        let solver, coefficients =
            Solver.builtIn |> Solver.regularisedBy Regularisation.none |> Solver.solving terms, (s, terms.Viscosity, b)

        let u = fst (amplitudes coefficients 1.0)

        Work.together {
            let! errors =
                Levels.refine Parameter.N [ 32; 64; 128 ] case
                |> Work.sweep solver (Probe.nodalErrors (exact coefficients))

            and! spectral = Work.compute "Collocation" (fun () -> collocated terms)

            return
                Evidence.all
                    [ Evidence.table
                          "Errors against the exact solution"
                          [ errors |> Quantity.error "sup over the nodes" _.Sup |> Quantity.expecting 1.0 0.1 ]
                      // The wave is so small that round-off in ρ is up to 1e-9 of it.
                      Evidence.atMost "Collocation's error in u(1)" (spectral - u).Magnitude 1e-8
                      |> Evidence.withId "collocation"
                      match stated with
                      | Some figure ->
                          Evidence.atMost "The gap in u(1) to an independent implementation" (figure - u).Magnitude 1e-8
                          |> Evidence.withId "figure"
                      | None -> () ]
        }
        |> define
            $"A damped wave, {name}"
            "A small wave about uniform densities under a constant load, against its exact solution."

    let studies () : Study list =
        let s = Model.kernelCoefficient 1 2

        [ "plain", ModelTerms.plain, s, 0.0, None
          "with an anisotropic kernel", anisotropic, 4.0 / 21.0, 0.0, None
          "with a turned kernel", turned, 0.245, 0.0, None
          "with viscosity", viscous, s, 0.0, None
          "with a back stress", withBackStress 0.003 ModelTerms.plain, s, 0.003, None
          "with both", withBackStress 0.003 viscous, s, 0.003, Some(Complex(0.33814084, -0.32072193)) ]
        |> List.map ofModel

/// Generated problems under each term, and under all at once.
let properties (seed: uint64) (count: int) : Study list =
    let all = turned |> ModelTerms.withViscosity 0.002 |> withBackStress 0.003

    [ for name, solver, terms in
          [ "an anisotropic kernel", Solver.builtIn, anisotropic
            "a turned kernel", Solver.builtIn, turned
            "a turned kernel, third order", Solver.thirdOrder, turned
            "viscosity", Solver.builtIn, viscous
            "a load", Solver.builtIn, loaded
            "a back stress", Solver.builtIn, withBackStress 0.002 ModelTerms.plain
            "all three terms", Solver.builtIn, all ] ->
          Properties.study (Solver.solving terms solver) seed count |> Study.within $"Under {name}" ]
