namespace Groma.Verification

open Groma.Solver

/// What a sweep refines.
[<RequireQualifiedAccess>]
type Parameter =
    /// The mesh; a given number of steps scales with it.
    | N
    /// The order of the regularisation.
    | M
    /// The number of steps.
    | Steps
    /// The mesh and that order together, with M = N.
    | NAndM

/// What is known of the order at which results on some levels converge.
[<RequireQualifiedAccess>]
type internal KnownOrder =
    | Unknown
    /// The levels refine the mesh or the steps at a fixed M, so it is that of whichever scheme runs them.
    | OfAnyScheme
    | OfScheme of float

/// One item for each value of a parameter: cases before they are run, and measurements after.
[<Sealed>]
type Levels<'T>
    internal (parameter: string, points: (float * 'T) list, roundOff: float, order: KnownOrder, along: Judged.Axis list)
    =
    /// The parameter's name.
    member _.Parameter: string = parameter
    /// Each value of the parameter with its item, from the first level to the finest.
    member _.Points: (float * 'T) list = points
    /// The items alone.
    member _.Items: 'T list = List.map snd points
    /// The last item.
    member _.Finest: 'T = snd (List.last points)
    /// How far round-off can have moved the difference between two of the runs, in a nodal value of ρ.
    member _.RoundOff: float = roundOff

    member internal _.Order: KnownOrder = order

    /// The parameters that are refined along with this one.
    member internal _.Along: Judged.Axis list = along

    /// Other items on the same levels, or on the first of them.
    member internal _.Holding(items: 'U list, roundOff: float, order: KnownOrder) : Levels<'U> =
        let first = [ for axis in along -> { axis with Values = Array.truncate items.Length axis.Values } ]
        Levels<'U>(parameter, List.ofSeq (Seq.zip (List.map fst points) items), roundOff, order, first)

/// Making levels.
[<RequireQualifiedAccess>]
module Levels =
    let internal label (parameter: Parameter) : string =
        match parameter with
        | Parameter.N -> "N"
        | Parameter.M -> "M"
        | Parameter.Steps -> "steps"
        | Parameter.NAndM -> "M = N"

    /// Any items, from coarse to fine. Values that rise count like N, and values that fall like h.
    let ofList (parameter: string) (points: (float * 'T) list) : Levels<'T> =
        let values = List.map fst points

        if values.IsEmpty || List.distinct values <> values || not (List.forall System.Double.IsFinite values) then
            Input.refuse $"A sweep needs levels that all differ, but has: {Text.list (List.map Text.exact values)}."

        Levels(parameter, points, 0.0, KnownOrder.Unknown, [])

    /// States the order of the scheme that computed the items, for error bars. Work.sweep knows that of its solver.
    let ofOrder (order: float) (levels: Levels<'T>) : Levels<'T> =
        levels.Holding(levels.Items, levels.RoundOff, KnownOrder.OfScheme(Input.positive "An order" order))

    /// Changes each item.
    let map (change: 'T -> 'U) (levels: Levels<'T>) : Levels<'U> =
        levels.Holding(List.map change levels.Items, levels.RoundOff, levels.Order)

    /// The value of the parameter and a number from each item, as a curve for Evidence.chart.
    let curve (pick: 'T -> float) (levels: Levels<'T>) : (float * float) list = (map pick levels).Points

    /// One Q for all levels, or the quadrature would pollute the rates: a multiple of every N if that is affordable.
    let internal withOneQuadrature (levels: Levels<Case>) =
        let cases = levels.Items
        List.iter Validation.checkRanges cases
        let finest, largestOrder = List.max (cases |> List.map _.N), List.max (cases |> List.map _.M)
        let needed = KernelMean.DefaultQuadrature(1, largestOrder)
        let limit = int64 (2 * max needed finest)

        let multiple =
            cases
            |> List.fold
                (fun sofar case ->
                    if sofar > limit then sofar else MathNet.Numerics.Euclid.LeastCommonMultiple(sofar, int64 case.N))
                1L

        let common = Smoothing.FejerWith(Simd.roundUp (if multiple > limit then finest else int multiple) needed)

        levels
        |> map (fun case -> if case.Smoothing = Smoothing.Fejer then { case with Smoothing = common } else case)

    /// A case for each value of any parameter, such as L or an amplitude.
    let vary (parameter: string) (values: float list) (make: float -> Case) : Levels<Case> =
        [ for value in values -> value, { make value with Name = $"{parameter} = {Text.digits 12 value}" } ]
        |> ofList parameter
        |> withOneQuadrature

    let private atLevel (case: Case) (parameter: Parameter, level: int) =
        let scaled =
            match case.Steps with
            | Steps.Count steps when steps >= 1 && case.N >= 1 ->
                Steps.Count(int (min (ceil (float steps * float level / float case.N)) (float System.Int32.MaxValue)))
            | other -> other

        match parameter with
        | Parameter.N -> { case with N = level; Steps = scaled }
        | Parameter.NAndM -> { case with N = level; M = level; Steps = scaled }
        | Parameter.M -> { case with M = level }
        | Parameter.Steps -> { case with Steps = Steps.Count level }

    /// Refines several parameters together, by lists of one length. The first names the levels, and sets their order.
    let refineTogether (axes: (Parameter * int list) list) (case: Case) : Levels<Case> =
        let parameters = List.map fst axes

        if
            axes.IsEmpty
            || List.distinct parameters <> parameters
            || (axes |> List.distinctBy (snd >> List.length)).Length > 1
        then
            let given = [ for parameter, levels in axes -> $"{levels.Length} of {label parameter}" ]

            Input.refuse
                $"Parameters that are refined together need one list each, all of one length, but there are {Text.list given}."

        let rows = List.transpose (List.map snd axes) |> List.sortBy List.head

        let along: Judged.Axis list =
            [ for k, parameter in List.tail (List.indexed parameters) ->
                  { Name = label parameter; Values = [| for row in rows -> float row.[k] |] } ]

        let levels =
            [ for row in rows do
                  let choices = List.zip parameters row
                  let name = Text.list [ for parameter, level in choices -> $"{label parameter} = {level}" ]
                  // Steps come last, so that a number that is given is not scaled with N.
                  float row.Head,
                  choices |> List.sortBy (fst >> _.IsSteps) |> List.fold atLevel { case with Name = name } ]
            |> ofList (label parameters.Head)
            |> (fun plain -> Levels(plain.Parameter, plain.Points, 0.0, plain.Order, along))
            |> withOneQuadrature

        // The theorem's step depends on M; the smallest serves all, so that the time error stays out of the differences.
        if parameters = [ Parameter.M ] && case.Steps = Steps.Theorem then
            let most = Steps.Count(levels.Items |> List.choose Model.stepCount |> List.max)
            levels |> map (fun one -> { one with Steps = most })
        elif parameters |> List.forall (fun parameter -> parameter.IsN || parameter.IsSteps) then
            levels.Holding(levels.Items, 0.0, KnownOrder.OfAnyScheme)
        else
            levels

    /// Guaranteed steps depend on M and on the solver. Over M the smallest serve all, as the theorem's do.
    let internal withCommonSteps (solver: Solver) (levels: Levels<Case>) : Levels<Case> =
        if
            levels.Parameter = label Parameter.M
            && levels.Items |> List.forall (fun case -> case.Steps = Steps.guaranteed)
        then
            let most = levels.Items |> List.map (fun case -> (solver.Outline case).ExpectedSteps) |> List.max
            levels |> map (fun case -> { case with Steps = Steps.Count(int most) })
        else
            levels

    /// A case at each level of N, M or the number of steps. Over N, a given number of steps scales with it.
    let refine (parameter: Parameter) (levels: int list) (case: Case) : Levels<Case> =
        refineTogether [ parameter, levels ] case
