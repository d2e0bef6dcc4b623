/// The paper's scheme as a value.
module internal Groma.Verification.UpwindScheme

open Groma.Solver

let probes: Case list =
    let probe = { Cases.blank with Smoothing = Smoothing.FejerWith 240 }

    [ { probe with
          Name = "A folded kernel and a stress that changes sign"
          M = 10
          N = 10
          Stress = Stress.Formula "0.5*cos(9*t)"
          Plus = Field.Formula "0.09*sin(2*pi*x1)*cos(2*pi*x2) + 0.02*cos(2*pi*(3*x1 - x2))"
          Minus = Field.Formula "0.06*cos(2*pi*(2*x1 + 3*x2))"
          End = 0.6
          Steps = Steps.Count 12 }
      { probe with
          Name = "Walls at a Courant number near 1"
          L = 2.5
          M = 9
          N = 15
          Stress = Stress.Formula "3"
          Plus = Field.Formula "L*(0.5 - frac(x1 + x2))"
          Minus = Field.Formula "L*(0.5 - frac(x1 - 2*x2 + 0.3))"
          End = 0.35
          Steps = Steps.Count 20 }
      { probe with
          Name = "Internal stress alone"
          L = 0.5
          M = 6
          N = 12
          Plus = Field.Formula "0.07*sin(2*pi*(x1 + x2))"
          Minus = Field.Formula "-0.03*cos(2*pi*(2*x1 - x2)) + 0.2*sin(2*pi*x2)"
          End = 6.0
          Steps = Steps.Count 40 } ]

let private definition: Definition =
    { Rate = Rate.Formula(lazy RateFormula([], "max(speed, 0)*ahead + min(speed, 0)*behind"))
      Time = TimeRule.Theta 1.0 }

let scheme: Scheme =
    { Title = "imex-upwind"
      Rate = Some 1.0
      Limit = Catalogue.courantLimit
      // Another solver need not get through steps so stiff that the plain iteration diverges, as it can from 1 on. At
      // 0.3 it gains 12 digits in 23 iterations.
      StiffnessLimit = 0.3
      Promised = Catalogue.all
      Waived = []
      PromisesShift = false
      Expense = {| Time = 1.0; Memory = 1.0 |}
      Definition = Some definition
      Origin = None
      Known =
        Some
            { Method = StepMethod.ImexUpwind
              Equation = Upwind.equation
              Marcher = Upwind.marcher
              Literal = Literal.step
              Probes = probes
              // Groma's own damps its fixed point.
              OwnStiffness = 8.0
              Occasional = Map.empty
              OfSimulation = fun _ -> []
              Finish = id } }
