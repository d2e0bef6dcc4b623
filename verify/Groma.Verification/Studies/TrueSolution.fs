/// Holding any solver against the spectral solution. For a scheme that Groma does not know, nothing else shows that it
/// solves the model.
[<RequireQualifiedAccess>]
module Groma.Verification.TrueSolution

open Groma.Solver

/// The table of errors. A limiter may cost order in all norms but L¹, and a claimed order is a lower bound.
let private errorTable (scheme: Scheme) (errors: Levels<Errors>) =
    let title = "Errors against the spectral solution"

    match scheme.Order with
    | Some order when scheme.IsKnown -> Evidence.errors title (Expectation.Order(order, 0.15)) errors
    | order ->
        let demand = order |> Option.fold (fun _ order -> Expectation.atLeastWithin order 0.25) Expectation.Converges
        // Below the reference's own error, nothing more can be seen.
        let floor = max errors.RoundOff (10.0 * defaultArg errors.Finest.OfReference 0.0)

        Evidence.table
            title
            [ { (errors |> Quantity.error "L¹" _.L1) with
                  Demand = demand
                  RoundOff = floor
                  MayVanish = true }
              errors |> Quantity.error "sup over the nodes" _.Sup |> Quantity.observed
              errors |> Quantity.error "densities in L¹" _.DensityL1 |> Quantity.observed ]

/// A weak applied stress and few steps, so that numerical diffusion does not drown the internal stress. C is about 0.3.
let internal onStandardProblem (solver: Solver) : Work<Evidence> =
    let shortening = List.max [ 1.0; 0.5 / solver.Scheme.CourantLimit; 0.3 / solver.Scheme.Stiffness ]

    let case =
        { Cases.blank with
            L = 2.0
            M = 8
            N = 16
            Stress = Stress.Formula "0.07*cos(2*t)"
            Plus = Field.Formula "0.14*sin(2*pi*(x1 + x2))"
            Minus = Field.Formula "0.04*cos(2*pi*(x1 - 2*x2)) - 0.1*sin(2*pi*(x1 + x2))"
            Smoothing = Smoothing.Sampled
            End = 0.3 / Model.symbolPeak solver.Regularisation 16 8
            Steps = Steps.Count(int (ceil (8.0 * shortening))) }

    Levels.refine Parameter.N [ 16; 32; 64; 128 ] case
    |> Work.sweep solver (Limit.probe Truth.spectral case.N)
    |> Work.map (fun levels ->
        let found = Limit.extrapolate levels
        let size = found.Scales.OfStress, "what the internal stress does to the solution"

        let matches = Limit.otherWeights solver.Regularisation case found

        Evidence.all
            [ Limit.claim "smooth data" size matches found
              // Against the wrong weights, orders would only distract from the cause.
              if matches.IsEmpty then
                  errorTable solver.Scheme (Levels.map (fun (level: Limit.Level) -> level.Errors) levels) ])

/// The case on some meshes, with at least its own share of steps, and enough for the scheme on the coarsest.
let private onMeshes (solver: Solver) (meshes: int list) (case: Case) =
    let coarsest, regularisation = { case with N = meshes.Head }, solver.Regularisation
    let peak = Model.symbolPeak regularisation coarsest.N coarsest.M
    let first, longest = State.initialUnder regularisation coarsest, (if solver.HasUnequalSteps then 1.5 else 1.0)
    let speed = Model.largestStress case + 1.5 * Norm.max first.Stress
    let densest = Norm.max (Array.append (first.Density Species.Plus) (first.Density Species.Minus))

    let safe =
        case.End
        * max (float first.N * speed / solver.Scheme.CourantLimit) (2.0 * peak * densest / solver.Scheme.Stiffness)

    let given =
        (if case.Steps = Steps.Auto then 1.0 else (solver.Outline case).ExpectedSteps) * float first.N
        / float case.N

    // Steps that were rounded on each mesh would bend the extrapolation, so they must scale exactly.
    let unit =
        float first.N
        / float (MathNet.Numerics.Euclid.GreatestCommonDivisor [| for n in meshes -> int64 n |])

    let steps = unit * ceil (max given (longest * safe) / unit)
    Levels.refine Parameter.N meshes { coarsest with Steps = Steps.Count(int (min 1e9 steps)) }

/// These problems may lie outside a scheme's hypotheses. But the steps of another solver must be its definition's anywhere.
let private checksFor (solver: Solver) =
    [ SchemeChecks.finite; if solver.Scheme.IsDefined && not solver.IsBuiltIn then Catalogue.residual ]

let private limitClaim (problem: string) (found: Limit.Extrapolation) =
    Limit.claim problem (max found.Scales.Change found.Scales.Shape, "the solution's change or shape") [] found

let private observedErrors (title: string) (levels: Levels<Limit.Level>) =
    Evidence.table title [ levels |> Quantity.error "L¹" _.Errors.L1 |> Quantity.observed ]

/// The claim that a solver's results on four meshes tend to the true solution of a case. The number of steps grows with
/// N, and is raised if the scheme needs that. All solvers that the result is given share one computation of the truth.
let onProblem (truth: Truth) (meshes: int list) (case: Case) : (Solver -> Work<Evidence>) =
    if meshes.Length <> 4 || List.sort meshes <> meshes then
        Input.refuse $"A limit needs four meshes that grow, but has: {Text.list (List.map string meshes)}."

    let probe = Limit.probe truth meshes.Head

    fun solver ->
        onMeshes solver meshes case
        |> Work.each (Work.runChecked (checksFor solver) solver probe)
        |> Work.map (fun levels ->
            Evidence.all
                [ limitClaim "this problem" (Limit.extrapolate levels)
                  observedErrors "Errors against the spectral solution" levels ])

/// Four meshes of the case's parity, among them its own, which lies as late as the others' size allows.
let private around (case: Case) (ratio: float) =
    let mesh (power: int) = case.N + 2 * int (ceil (float case.N * (ratio ** float power - 1.0) / 2.0))
    let below = [ 1..3 ] |> List.filter (fun power -> mesh -power >= max 16 case.M) |> List.length
    [ for power in -below .. 3 - below -> mesh power ]

/// In node-steps, what may be spent on a case however small it is; and in multiplications, on its reference.
let private affordable, affordableReference = 4e7, 3e10

/// The case's meshes and its probe, or why it cannot be judged.
let private planned (solver: Solver) (given: Case) =
    let outline = Run.outline solver given
    let case = outline.Case
    let cost (one: Case) = (solver.Outline one).ExpectedSteps * float one.N * float one.N
    let budget = max affordable (8.0 * cost case)

    try
        if case.Plus.IsNodes || case.Minus.IsNodes then
            Error "its data are nodal values, which cannot be refined"
        elif Truth.cost Truth.spectral outline > max affordableReference (100.0 * budget) then
            Error "its spectral reference would take too long"
        else
            [ 2.0; 1.5 ]
            |> Seq.map (fun ratio -> onMeshes solver (around case ratio) case)
            |> Seq.tryFind (fun levels -> List.sumBy cost levels.Items <= budget)
            |> function
                | Some levels ->
                    List.iter (solver.Outline >> Prepared.ofOutline >> ignore) levels.Items
                    Ok(levels, Limit.probe Truth.spectral levels.Items.Head.N)
                | None -> Error "it would take too long to refine it"
    with Input.Refused _ ->
        Error "its data are not admissible on other meshes"

/// The same claim for any case, on meshes around its own. Where no reference can resolve the case, or that would cost
/// far more than the case itself, it claims nothing, and says what was not shown.
let onCase (solver: Solver) (case: Case) : Work<Evidence> =
    let notShown (why: string) = Evidence.notShown $"that {solver.Name} solves this case, since {why}"

    match planned solver case with
    | Error why -> Work([], fun _ -> notShown why)
    | Ok(cases, probe) ->
        cases
        |> Levels.map (fun one -> { one with Name = $"The given case, {one.Name}" })
        |> Work.each (Work.runChecked (checksFor solver) solver probe)
        |> Work.map (fun levels ->
            let found = Limit.extrapolate levels
            let size = max found.Scales.Shape levels.RoundOff

            if not (found.OwnError <= 0.01 * size + levels.RoundOff) then
                notShown "no spectral reference resolves it"
            else
                Evidence.all
                    [ limitClaim "the given case" found
                      |> Evidence.about "The given case"
                      |> Evidence.withId "given-case"
                      observedErrors "The given case against its spectral solution" levels
                      if
                          found.Miss <= found.Unsure
                          && found.Scales.OfStress > size / 1e6
                          && not (found.Unsure <= found.Scales.OfStress / 4.0)
                      then
                          Evidence.notShown
                              $"that {solver.Name} has the internal stress of this case right, since its own error hides that" ])

/// All that stands in for the residual of a scheme that Groma does not know; with a case, for that one in particular.
let internal inPlaceOfResidual (solver: Solver) (case: Case option) : Work<Evidence> =
    // Smooth problems hardly tell one set of weights from another that is also near 1 on the lowest modes.
    let caveat =
        if solver.Regularisation = Regularisation.fejer then
            Evidence.empty
        else
            Evidence.notShown $"that {solver.Name} has the right weights on all modes, which groma conform tests"

    [ onStandardProblem solver
      yield! Option.toList (Option.map (onCase solver) case)
      ShiftTrial.work solver ]
    |> Work.all
    |> Work.map (fun pieces -> Evidence.all (caveat :: pieces))
