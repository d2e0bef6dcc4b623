/// The third-order scheme as a value.
module internal Groma.Verification.ThirdOrderScheme

open Groma.Solver
open Groma.Verification.SchemeParts

/// Steps so long that a(t) turns within them, which makes the stages gain entropy.
let private guarded: Case =
    { Cases.blank with
        Name = "The guard in every step"
        M = 5
        N = 12
        Stress = Stress.Formula "0.02*cos(3*t)"
        Plus = Field.Formula "0.08*sin(2*pi*(x1 + x2))"
        Minus = Field.Formula "0.08*sin(2*pi*(x1 + x2))"
        Smoothing = Smoothing.Sampled
        End = 10.0
        Steps = Steps.Count 10 }

let private probes: Case list =
    [ { UpwindScheme.probes.Head with Steps = Steps.Count 16 }
      { Cases.blank with
          Name = "Sharp walls, at which both clamps act"
          L = 2.5
          M = 9
          N = 15
          Stress = Stress.Formula "3*cos(12*t)"
          Plus = Field.Formula "L*(0.5 - frac(x1 + x2 + 0.01))"
          Minus = Field.Formula "0.8*L*(0.5 - frac(x1 - 2*x2 + 0.3))"
          Smoothing = Smoothing.Sampled
          End = 0.2
          Steps = Steps.Count 22 }
      { UpwindScheme.probes.[2] with End = 3.0; Steps = Steps.Count 12 }
      guarded
      { guarded with
          Name = "The guard while the dissipation rises and falls"
          L = 0.5
          Stress = Stress.Formula "0.025*cos(2.6*t)"
          Plus = Field.Formula "0.05*sin(2*pi*(x1 + x2))"
          Minus = Field.Formula "0.045*sin(2*pi*(x1 + x2) + 0.1)"
          End = 16.0
          Steps = Steps.Count 16 } ]

/// The stages, without the guard.
let private definition: Definition =
    let faces =
        [ "right", "min(max((5*ahead + 2*behind - ahead2)/6, 0), 2*max(ahead, 0))"
          "left", "min(max((5*behind + 2*ahead - behind2)/6, 0), 2*max(behind, 0))" ]

    { Rate = Rate.Formula(lazy RateFormula(faces, "max(speed, 0)*right + min(speed, 0)*left"))
      Time = TimeRule.Staged Stages.ssp3 }

let scheme: Scheme =
    let notMonotone = "Its clamp keeps d ≥ 0, but a stage is no convex combination of neighbours."
    let rowMeans = "A row's reconstructed densities need not have the mean L."

    { Title = "third-order"
      Rate = Some 3.0
      Limit = half
      StiffnessLimit = UpwindScheme.scheme.StiffnessLimit
      Promised =
        [ yield! basics
          SchemeChecks.courant half
          SchemeChecks.residual
              "Each frame is the three stages from the one before, or their blend with the paper's step."
          GuardCheck.check
          PointwiseChecks.monotonicity
          PointwiseChecks.oscillation
          PointwiseChecks.oscillationSharp
          PointwiseChecks.velocityBound
          PointwiseChecks.velocitySharp
          IntegralChecks.entropyWith IntegralChecks.lesser
          IntegralChecks.entropyStepWith IntegralChecks.lesser ]
      Waived =
        [ PointwiseChecks.supBound.Id, notMonotone
          IntegralChecks.energy.Id, "Its stress is explicit, so a step can gain energy."
          PointwiseChecks.densityGrowth.Id, notMonotone
          PointwiseChecks.x2Gradient.Id, notMonotone
          IntegralChecks.rowMean.Id, rowMeans
          IntegralChecks.l2Bound.Id, $"It rests on row-mean. {rowMeans}"
          IntegralChecks.stressH1.Id, "Its entropy bounds the sum of min(Dⁿ, Dⁿ⁺¹), not that of Dⁿ⁺¹." ]
      PromisesShift = false
      // Its stages and the paper's step are held by the solver, and again by the judge.
      Expense = {| Time = 3.0; Memory = 2.0 |}
      Definition = Some definition
      Origin = None
      Known =
        Some
            { Method = StepMethod.ThirdOrder
              Equation = ThirdOrder.equation
              Marcher = ThirdOrder.marcher
              Literal = Literal.stages
              Probes = probes
              OwnStiffness = 1.0
              Occasional = Map [ GuardCheck.id, GuardCheck.whenIdle ]
              OfSimulation = GuardCheck.ofSimulation
              Finish = GuardCheck.counted } }
