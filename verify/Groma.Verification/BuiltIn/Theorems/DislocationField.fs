/// The solver's stress against the field of an edge dislocation in a periodic cell, which owes nothing to a Fourier series.
module internal Groma.Verification.DislocationField

open System
open Groma.Solver

/// The shear stress of a wall with spacing 1 along x2, summed over its images along x1. Those left out add below 1e-17.
let private field (x1: float) (x2: float) =
    [ -8 .. 7 ]
    |> List.sumBy (fun image ->
        let x = x1 + float image
        let c, wave = cosh (2.0 * Math.PI * x), Double.CosPi(2.0 * x2)
        2.0 * Math.PI * Math.PI * x * (c * wave - 1.0) / ((c - wave) * (c - wave)))

/// ρ⁺: a smooth, tilted heap, beside uniform ρ⁻.
let private heap (x1: float) (x2: float) = 0.01 * exp (Double.CosPi(2.0 * (x1 - x2)) + Double.SinPi(2.0 * x2))

/// d⁺ − d⁻.
let private signedDensity (x1: float) (x2: float) = -2.0 * Math.PI * Double.SinPi(2.0 * (x1 - x2)) * heap x1 x2

let private side = 8

/// The convolution over 4π on side×side points. The midpoint rule keeps off the pole, and its error is a series in 1/Q².
let private classical () =
    let rule (q: int) =
        let middle (k: int) = (float k + 0.5) / float q
        let kernel = Floats.onNodes q (fun a b -> field (middle a) (middle b))
        let density = Floats.onNodes q (fun a b -> signedDensity (middle a) (middle b))

        Floats.onNodes side (fun i j ->
            let back (node: int) (k: int) = Floats.wrap q (node * q / side - k - 1)

            Mesh.pairing kernel (Floats.onNodes q (fun a b -> density.[back j b * q + back i a]))
            / (4.0 * Math.PI))

    let extrapolated (coarse: float[], fine: float[]) = Array.map2 (fun c f -> f + (f - c) / 3.0) coarse fine
    [ 64; 128; 256 ] |> List.map rule |> List.pairwise |> List.map extrapolated

let private stress (regularisation: Regularisation) (n: int) (m: int) =
    let data = InitialField.Sampled heap, InitialField.Sampled(fun _ _ -> 0.0)
    let problem = Problem(1.0, m, (fun _ -> 0.0), fst data, snd data, Regularisation = regularisation)
    use simulation = new Simulation(problem, n, TimeStepping.Auto 1.0)
    let v = Array.zeroCreate (n * n)
    simulation.CopyStressTo v
    Floats.onNodes side (fun i j -> v.[(j * n + i) * (n / side)])

let study () : Study =
    let n, orders = 256, Levels.ofList "M" [ for m in [ 32; 64; 128; 256 ] -> float m, m ]

    let stresses (regularisation: Regularisation) =
        orders
        |> Work.each (fun m -> Work.compute $"{regularisation}, M = {m}" (fun () -> stress regularisation n m))

    Work.together {
        let! rules = Work.compute "The classical field" classical
        and! fejer = stresses Regularisation.fejer
        and! jackson = stresses Regularisation.jackson
        and! unregularised = Work.compute "No regularisation" (fun () -> stress Regularisation.none n 1)
        let miss (v: float[]) = Floats.distance v rules.[1] / Norm.max rules.[1]
        let ownError = miss rules.[0]

        return
            Evidence.all
                [ Evidence.table
                      "The largest distance from the classical field, as a share of its size"
                      [ Quantity.error "fejer" miss fejer |> Quantity.expecting 1.0 0.1
                        Quantity.error "jackson" miss jackson |> Quantity.expecting 2.0 0.1 ]
                  Evidence.atMost
                      "With no regularisation, that share is within the quadrature's own error"
                      (miss unregularised)
                      ownError
                  |> Evidence.withId "unregularised-error" ]
            |> Evidence.provided (
                Evidence.atMost
                    "That error is below 1% of the smallest in the table"
                    ownError
                    (StudyTolerance.ofReference (miss jackson.Finest))
                |> Evidence.withId "reference-error"
            )
    }
    |> RealModel.define
        "the field of a dislocation"
        "The stress of a smooth heap of dislocations at N = 256, against its convolution with the classical field of one dislocation in a periodic cell."
