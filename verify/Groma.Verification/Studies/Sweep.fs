namespace Groma.Verification

/// A case refined level by level. The differences of successive solutions at the end time give the order.
[<NoEquality; NoComparison>]
type Sweep =
    { Name: string
      Case: Case
      Parameter: Parameter
      Levels: int list
      Expectation: Expectation
      Checks: Check list }

/// Making sweeps.
[<RequireQualifiedAccess>]
module Sweep =
    /// A sweep under the whole catalogue that must converge, at any rate.
    let over (parameter: Parameter) (levels: int list) (case: Case) : Sweep =
        { Name = $"{case.Name}: sweep over {Levels.label parameter}"
          Case = case
          Parameter = parameter
          Levels = levels
          Expectation = Expectation.Converges
          Checks = Catalogue.all }

    /// Demands an order on the finest levels, within a window.
    let expecting (order: float) (window: float) (sweep: Sweep) : Sweep =
        { sweep with Expectation = Expectation.Order(order, window) }

    /// The values that some axes give a parameter.
    let private levelsOf (axes: (Parameter * int list) list) (parameter: Parameter) =
        axes |> List.filter (fun (one, _) -> one = parameter || one.IsNAndM) |> List.collect snd

    /// A case on each level, for a solver.
    let internal refined (solver: Solver) (axes: (Parameter * int list) list) (case: Case) : Levels<Case> =
        let isNone, meshes = solver.Regularisation = Regularisation.none, levelsOf axes Parameter.N

        if isNone && meshes.IsEmpty && not (levelsOf axes Parameter.M).IsEmpty then
            Input.refuse
                "With no regularisation M plays no part, so a sweep over it would show nothing. Refine N or the steps."

        let idle = { case with M = max 1 (List.fold min case.M (case.N :: meshes)) }
        Levels.refineTogether axes (if isNone then idle else case) |> Levels.withCommonSteps solver

    /// The first state of a run and the last.
    let internal ends: Probe<State list> = Probe.forCase (fun case -> Probe.atTimes [ 0.0; case.End ] id)

    /// What the differences between those of successive levels show.
    let internal differences
        (solver: Solver)
        (axes: (Parameter * int list) list)
        (expectation: Expectation)
        (measured: Levels<State list>)
        : Evidence =
        let found = Differences.evidence (List.map fst axes) expectation measured

        if (levelsOf axes Parameter.M).IsEmpty || solver.Regularisation = Regularisation.fejer then
            found
        else
            Differences.overOrders solver measured found

    let internal ofDifferences (case: Case) : string =
        $"Each solution at t = {Text.exact case.End} is compared with the one a level coarser, on the coarser nodes."

    /// The study of some work on levels of which this is the finest, with what vouches for a scheme that Groma does not know.
    let internal vouched
        (name: string, description: string)
        (solver: Solver)
        (finest: Case)
        (work: Work<Evidence>)
        : Study =
        [ work; if not solver.Scheme.IsKnown then TrueSolution.onCase solver finest ]
        |> Work.all
        |> Work.map Evidence.all
        |> Study.define name
        |> Study.describe description
        |> Study.vouchedFor solver None

    /// The study of a sweep, with a solver and with further parameters that are refined along with its own. A scheme that
    /// Groma does not know must also converge to the true solution.
    let toStudyWith (solver: Solver) (further: (Parameter * int list) list) (sweep: Sweep) : Study =
        let axes = (sweep.Parameter, sweep.Levels) :: further
        let cases = refined solver axes sweep.Case

        cases
        |> Work.each (Work.runChecked sweep.Checks solver ends)
        |> Work.map (differences solver axes sweep.Expectation)
        |> vouched (sweep.Name, ofDifferences sweep.Case) solver cases.Finest

    /// The sweep as a study to run.
    let toStudy (sweep: Sweep) : Study = toStudyWith Solver.builtIn [] sweep
