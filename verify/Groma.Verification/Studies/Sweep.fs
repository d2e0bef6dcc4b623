namespace Groma.Verification

open Groma.Solver

/// What a sweep refines.
[<RequireQualifiedAccess>]
type Parameter =
    /// The mesh; a given number of steps scales with it.
    | N
    /// The Fejér order.
    | M
    /// The number of steps.
    | Steps
    /// The mesh and the Fejér order together, with M = N.
    | NAndM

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
    let internal label (parameter: Parameter) : string =
        match parameter with
        | Parameter.N -> "N"
        | Parameter.M -> "M"
        | Parameter.Steps -> "steps"
        | Parameter.NAndM -> "M = N"

    /// A sweep under the whole catalogue that must converge, at any rate.
    let over (parameter: Parameter) (levels: int list) (case: Case) : Sweep =
        { Name = $"{case.Name}: sweep over {label parameter}"
          Case = case
          Parameter = parameter
          Levels = levels
          Expectation = Expectation.Converges
          Checks = Catalogue.all }

    /// Demands an order on the finest levels, within a window.
    let expecting (order: float) (window: float) (sweep: Sweep) : Sweep =
        { sweep with Expectation = Expectation.Order(order, window) }

    let private atLevel (parameter: Parameter) (case: Case) (level: int) =
        let named = { case with Name = $"{label parameter} = {level}" }

        let scaled =
            match case.Steps with
            | Steps.Count steps when steps >= 1 && case.N >= 1 ->
                Steps.Count(int (min (ceil (float steps * float level / float case.N)) (float System.Int32.MaxValue)))
            | other -> other

        match parameter with
        | Parameter.N -> { named with N = level; Steps = scaled }
        | Parameter.NAndM -> { named with N = level; M = level; Steps = scaled }
        | Parameter.M -> { named with M = level }
        | Parameter.Steps -> { named with Steps = Steps.Count level }

    /// One Q for all levels, or the quadrature would pollute the rates: a multiple of every N if that is affordable.
    let private commonQuadrature (cases: Case list) =
        let finest, largestOrder = List.max (cases |> List.map _.N), List.max (cases |> List.map _.M)
        let needed = FejerMean.DefaultQuadrature(1, largestOrder)
        let limit = int64 (2 * max needed finest)

        let multiple =
            cases
            |> List.fold
                (fun sofar case ->
                    if sofar > limit then sofar else MathNet.Numerics.Euclid.LeastCommonMultiple(sofar, int64 case.N))
                1L

        Simd.roundUp (if multiple > limit then finest else int multiple) needed

    /// The case at each level.
    let internal cases (parameter: Parameter) (levels: int list) (case: Case) : Case list =
        if levels.IsEmpty || List.distinct levels <> levels then
            Input.refuse $"A sweep needs levels that all differ, but has: {Text.list (List.map string levels)}."

        let each = levels |> List.map (atLevel parameter case)
        let counts = each |> List.map Prepared.expectedSteps

        let smoothing =
            if case.Smoothing = Smoothing.Fejer then
                Smoothing.FejerWith(commonQuadrature each)
            else
                case.Smoothing

        [ for one in each do
              // The theorem's step depends on M; the smallest serves all, so that the time error stays out of the differences.
              let steps =
                  if parameter = Parameter.M && case.Steps = Steps.Theorem then
                      Steps.Count(int (List.max counts))
                  else
                      one.Steps

              { one with Smoothing = smoothing; Steps = steps } ]

    /// The finer solution minus the coarser, on the coarser nodes.
    let internal difference (coarse: Frame) (fine: Frame) (species: Species) : float[] =
        let n, ratio, values = coarse.N, fine.N / coarse.N, fine.Of species

        let onCoarse =
            if fine.N % n = 0 then
                Floats.onNodes n (fun i j -> values.[ratio * (j * fine.N + i)])
            else
                Floats.onMesh n (fun x1 x2 -> fine.ValueAt(species, x1, x2))

        Floats.subtract onCoarse (coarse.Of species)

    let private conclude (sweep: Sweep) (levels: int list) (outputs: JobOutput list) =
        let differences =
            [ for coarse, fine in List.pairwise (List.map Job.lastFrame outputs) ->
                  difference coarse fine Species.Plus, difference coarse fine Species.Minus ]

        let column name norm expectation =
            Columns.ofDifferences levels (Job.floor outputs) name expectation (List.map norm differences)

        let maximum = column "max norm" (fun (plus, minus) -> max (Floats.maxAbs plus) (Floats.maxAbs minus))
        let l1 = column "L¹ norm" (fun (plus, minus) -> Floats.meanAbs plus + Floats.meanAbs minus)

        let l2Plus, l2Minus =
            column "L² norm of ρ⁺" (fst >> Floats.rootMeanSquare), column "L² norm of ρ⁻" (snd >> Floats.rootMeanSquare)

        // As M grows, the Fejér mean of a kink or a jump converges more slowly in the maximum norm, or not at all.
        let judged, observed =
            match sweep.Parameter with
            | Parameter.M -> [ l2Plus; l2Minus ], [ maximum ]
            | Parameter.NAndM -> [ l1 ], [ l2Plus; maximum ]
            | _ -> [ maximum ], [ l1; l2Plus ]

        let columns =
            [ for make in judged -> make sweep.Expectation ]
            @ [ for make in observed -> make Expectation.Observed ]

        { Evidence.Empty with
            Tables = [ Columns.table "Differences of successive solutions" (label sweep.Parameter) levels columns ] }

    /// The sweep as a study to run.
    let toStudy (sweep: Sweep) : Study =
        let levels = List.sort sweep.Levels
        let plan = { RunPlan.Standard with Checks = Some sweep.Checks }

        Study.create
            sweep.Name
            ""
            $"Each solution at t = {Text.exact sweep.Case.End} is compared with the one a level coarser, on the coarser nodes."
            (cases sweep.Parameter levels sweep.Case |> List.map (Job.keepingLast plan))
            (conclude sweep levels)
