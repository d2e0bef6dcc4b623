namespace Groma.Verification

open Groma.Solver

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

    let private quantities
        (scheme: Scheme)
        (parameters: Parameter list)
        (expectation: Expectation)
        (states: Levels<State>)
        =
        let difference =
            if scheme.Known |> Option.exists _.IsPiecewiseLinear then
                State.difference
            else
                State.smoothDifference

        let norm (name: string) (ofBoth: float[] -> float[] -> float) =
            states
            |> Quantity.difference name (fun coarse fine ->
                ofBoth (difference Species.Plus coarse fine) (difference Species.Minus coarse fine))

        let maximum = norm "max norm" (fun plus minus -> max (Norm.max plus) (Norm.max minus))
        let l1 = norm "L¹ norm" (fun plus minus -> Norm.l1 plus + Norm.l1 minus)

        let l2Plus, l2Minus =
            norm "L² norm of ρ⁺" (fun plus _ -> Norm.l2 plus), norm "L² norm of ρ⁻" (fun _ minus -> Norm.l2 minus)

        let refines (parameter: Parameter) =
            List.contains parameter parameters || List.contains Parameter.NAndM parameters

        // As M grows, the Fejér mean of a kink or a jump converges more slowly in the maximum norm, or not at all.
        let judged, observed =
            match refines Parameter.N, refines Parameter.M with
            | false, true -> [ l2Plus; l2Minus ], [ maximum ]
            | true, true -> [ l1 ], [ l2Plus; maximum ]
            | _, false -> [ maximum ], [ l1; l2Plus ]

        [ for quantity in judged -> { Quantity.demanding expectation quantity with MayVanish = true } ]
        @ List.map Quantity.observed observed

    /// The study of a sweep, with a solver and with further parameters that are refined along with its own.
    let toStudyWith (solver: Solver) (further: (Parameter * int list) list) (sweep: Sweep) : Study =
        let axes = (sweep.Parameter, sweep.Levels) :: further

        Levels.refineTogether axes sweep.Case
        |> Work.each (Work.runChecked sweep.Checks solver (Probe.atEnd id))
        |> Work.map (
            quantities solver.Scheme (List.map fst axes) sweep.Expectation
            >> Evidence.table "Differences of successive solutions"
        )
        |> Study.define sweep.Name
        |> Study.describe
            $"Each solution at t = {Text.exact sweep.Case.End} is compared with the one a level coarser, on the coarser nodes."

    /// The sweep as a study to run.
    let toStudy (sweep: Sweep) : Study = toStudyWith Solver.builtIn [] sweep
