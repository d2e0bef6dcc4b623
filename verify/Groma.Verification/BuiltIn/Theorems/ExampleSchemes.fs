/// Definitions on the plain stepper, against the spectral solution and figures from an independent NumPy implementation.
module internal Groma.Verification.ExampleSchemes

open Groma.Solver

/// ρ⁺ at the node (3, 5) with N = 12 and M = 5; and with M = 8, the L¹ error over both species at N = 128 and its order.
type Figures = { Value: float; Error: float; Order: float }

let given () : (Scheme * Figures) list =
    let paper (name: string) (theta: float) =
        Scheme.imexUpwind |> Scheme.withTheta theta |> Scheme.named name |> Scheme.ofOrder 1.0

    [ paper "Upwind" 1.0, { Value = -0.122847270083; Error = 1.929e-3; Order = 0.991 }
      SchemeFile.example "crank-nicolson", { Value = -0.135955568793; Error = 1.336e-3; Order = 0.975 }
      paper "Explicit upwind" 0.0, { Value = -0.148857866094; Error = 1.941e-3; Order = 0.989 }
      SchemeFile.example "rusanov", { Value = -0.122530363664; Error = 1.960e-3; Order = 0.989 }
      SchemeFile.example "muscl", { Value = -0.138541657983; Error = 4.136e-5; Order = 2.014 } ]

let private waves = ThirdOrderRates.waves

let private bothErrors (truth: TrueState) (state: State) =
    [ Species.Plus; Species.Minus ]
    |> List.averageBy (fun species -> Norm.l1 (Mesh.subtract (state.Of species) (truth.Of(species, state.N))))

/// Each figure is held to the digits that it was given with.
let study (scheme: Scheme, figures: Figures) : Study =
    let solver = Solver.following scheme Solver.builtIn

    Work.together {
        let! last, run =
            Work.run
                solver
                (Probe.zip (Probe.atEnd id) Probe.result)
                { waves with M = 5; N = 12; Steps = Steps.Count 24 }

        and! errors =
            Levels.refine Parameter.N [ 16; 32; 64; 128 ] waves
            |> Work.sweep solver (Probe.against Truth.spectral [ waves.End ] bothErrors |> Probe.map List.head)

        let order = System.Math.Log2(errors.Items.[2] / errors.Finest)

        return
            Evidence.all
                [ Evidence.table
                      "Errors against the spectral solution"
                      [ Quantity.error "L¹ of both species" id errors |> Quantity.expecting scheme.Order.Value 0.1 ]
                  Evidence.near
                      "ρ⁺ at the node (3, 5)"
                      last.Plus.[5 * 12 + 3]
                      figures.Value
                      (StudyTolerance.twelveDecimals + run.Uncertainty)
                  |> Evidence.withId "plus-at-node"
                  Evidence.near
                      "The error at N = 128"
                      errors.Finest
                      figures.Error
                      (StudyTolerance.fourDigits figures.Error)
                  |> Evidence.withId "finest-error"
                  Evidence.near "Its order" order figures.Order StudyTolerance.threeDecimals
                  |> Evidence.withId "order" ]
    }
    |> Study.define scheme.Name
    |> Study.within "Defined schemes"
    |> Study.describe
        "Two sampled waves in 2N steps, by the plain stepper, with the figures of an independent implementation."

let studies () : Study list =
    List.map study (given ())
    @ [ for name in SchemeFile.examples ->
            Survey.study (Solver.following (SchemeFile.example name) Solver.builtIn) 1UL 200 ]
