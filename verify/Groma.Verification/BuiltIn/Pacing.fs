/// Groma's fixed problems have steps that suit the paper's weights and model. Other weights give a stronger stress, and leave data
/// unsmoothed; other terms add their own speed.
module internal Groma.Verification.Pacing

open Groma.Solver

/// An extra stress may divide by the densities, so they keep a fifth of L.
let private withoutEmptyCells (case: Case) =
    let softened (field: Field) =
        match field with
        | Field.Formula text -> Field.Formula $"0.8*({text})"
        | other -> other

    { case with Plus = softened case.Plus; Minus = softened case.Minus }

/// The share of the Courant limit that Groma's own solver may reach. The rest is left for a solver whose stress differs a little.
let private courantShare = 0.95

/// The case in as many steps, over a time so short that they are within the scheme's limits under the solver's weights and model.
let forSolver (solver: Solver) (given: Case) : Case =
    let case = if solver.Terms.ReadsDensities then withoutEmptyCells given else given

    let stiffness (one: Solver) (endTime: float) =
        let first = State.initialFor one case
        let densest = Norm.max (Array.append (first.Density Species.Plus) (first.Density Species.Minus))

        2.0 * (Model.kernelFor one case.N case.M).Peak * densest * endTime
        / float (Model.stepCount case).Value

    let isWithinLimits (endTime: float) =
        let solution =
            Solution.Compute(
                Model.problemFor solver case,
                case.N,
                TimeStepping.Uniform(endTime, (Model.stepCount case).Value),
                SolverOptions(Method = defaultArg solver.Scheme.Method StepMethod.ImexUpwind)
            )

        solution.IsComplete
        && Floats.largest (solution.Steps |> Seq.map _.Courant) <= courantShare * solver.Scheme.CourantLimit

    if solver.Regularisation = Regularisation.fejer && solver.Terms.IsPlain then
        case
    else
        let allowed = max solver.Scheme.Stiffness (stiffness Solver.builtIn case.End)
        let longest = min case.End (allowed / stiffness solver 1.0)
        let times = Seq.init 200 (fun k -> longest * 0.8 ** float k)

        // If no time is short enough, the run will say why.
        { case with End = times |> Seq.tryFind isWithinLimits |> Option.defaultValue longest }
