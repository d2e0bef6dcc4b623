/// Groma's fixed problems have steps that suit Fejér's weights. Others give a stronger stress, and leave data unsmoothed.
module internal Groma.Verification.Pacing

open Groma.Solver

/// The case in as many steps, over a time so short that they are within the scheme's limits under the solver's weights.
let forWeights (solver: Solver) (case: Case) : Case =
    let stiffness (regularisation: Regularisation) (endTime: float) =
        let first = State.initialUnder regularisation case
        let densest = Norm.max (Array.append (first.Density Species.Plus) (first.Density Species.Minus))

        2.0 * Model.symbolPeak regularisation case.N case.M * densest * endTime
        / float (Model.stepCount case).Value

    let isWithinLimits (endTime: float) =
        let solution =
            Solution.Compute(
                Model.problemUnder solver.Regularisation case,
                case.N,
                TimeStepping.Uniform(endTime, (Model.stepCount case).Value),
                SolverOptions(Method = defaultArg solver.Scheme.Method StepMethod.ImexUpwind)
            )

        solution.IsComplete
        && Floats.largest (solution.Steps |> Seq.map _.Courant) <= 0.95 * solver.Scheme.CourantLimit

    if solver.Regularisation = Regularisation.fejer then
        case
    else
        let allowed = max solver.Scheme.Stiffness (stiffness Regularisation.fejer case.End)
        let longest = min case.End (allowed / stiffness solver.Regularisation 1.0)

        { case with
            End = Seq.initInfinite (fun k -> longest * 0.8 ** float k) |> Seq.find isWithinLimits }
