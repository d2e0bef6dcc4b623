/// Holding any solver against the true solution. For a scheme that Groma does not know, nothing else shows that it
/// solves the model.
[<RequireQualifiedAccess>]
module Groma.Verification.TrueSolution

open Groma.Solver
open Groma.Verification.LimitProblem

/// These problems may lie outside a scheme's hypotheses. But the steps of another solver must be its definition's anywhere.
let private checksFor (solver: Solver) =
    [ SchemeChecks.finite; if solver.Scheme.IsDefined && not solver.IsBuiltIn then Catalogue.residual ]

let private limitClaim (problem: string) (levels: Levels<Limit.Level>) (found: Limit.Extrapolation) =
    Limit.claim (if levels.Finest.IsFiltered then $"the long waves of {problem}" else problem) (ofChange found) [] found

/// What a title calls a truth whose method has been chosen.
let private solutionOf (chosen: Truth) =
    if chosen.Solved.IsCharacteristics then "true solution" else "spectral solution"

let private unresolved (found: Limit.Extrapolation) =
    let premise =
        Evidence.atMost "The reference's own error" found.OwnError (found.Scales.Shape / 100.0)
        |> Evidence.withId "reference-error"
        |> Evidence.otherwise
            "No reference resolves this problem, so nothing is shown of the solver's limit."
            "Test with smoother data or terms, or define the solver's scheme in a file, so that its steps are certified."

    Evidence.provided premise Evidence.empty

let private observedErrors (title: string) (levels: Levels<Limit.Level>) =
    Evidence.table title [ levels |> Quantity.error "L¹" _.Errors.L1 |> Quantity.observed ]

/// The claim that a solver's results on four meshes tend to the true solution of a case. The number of steps grows with
/// N, and is raised if the scheme needs that. All solvers that the result is given share one computation of the truth.
let onProblem (truth: Truth) (meshes: int list) (case: Case) : (Solver -> Work<Evidence>) =
    if meshes.Length <> 4 || List.sort meshes <> meshes then
        Input.refuse $"A limit needs four meshes that grow, but has: {Text.list (List.map string meshes)}."

    let probe = Limit.probe truth meshes.Head

    fun solver ->
        unlessIllPosed solver case (fun () ->
            onMeshes solver meshes case
            |> Work.each (Work.runChecked (checksFor solver) solver probe)
            |> Work.map (fun levels ->
                let found = Limit.extrapolate levels
                let chosen = Truth.chosen truth (Truth.posed truth (solver.Outline case))

                Evidence.all
                    [ (if isResolved levels found then limitClaim "this problem" levels found else unresolved found)
                      observedErrors $"Errors against the {solutionOf chosen}" levels ]))

/// Four meshes of the case's parity, among them its own. As many as possible are coarser, down to N = 16 or M.
let private around (case: Case) (ratio: float) =
    let mesh (power: int) = case.N + 2 * int (ceil (float case.N * (ratio ** float power - 1.0) / 2.0))
    let below = [ 1..3 ] |> List.filter (fun power -> mesh -power >= max 16 case.M) |> List.length
    [ for power in -below .. 3 - below -> mesh power ]

/// In node-steps, what may be spent on a case however small it is; and in multiplications, on its reference.
let private affordable, affordableReference = 4e7, 3e10

/// A share of L that is far below what four such meshes can show.
let private referenceAim = 1e-5

/// The case's meshes, its probe and the method of its truth; or why it cannot be judged.
let private planned (solver: Solver) (given: Case) =
    let outline = Run.outline solver given
    let case = outline.Case
    let cost (one: Case) = (solver.Outline one).ExpectedSteps * float one.N * float one.N
    let budget = max affordable (8.0 * cost case)
    let truth = { Truth.automatic with Aim = Some(referenceAim * case.L) }
    let chosen = lazy (Truth.chosen truth outline)

    try
        if case.Plus.IsNodes || case.Minus.IsNodes then
            Error "its data are nodal values, which cannot be refined"
        elif (TermSpeeds.illPosed outline).IsSome then
            Error "it is ill-posed"
        elif Truth.cost chosen.Value outline > max affordableReference (100.0 * budget) then
            Error "its spectral reference would take too long"
        else
            [ 2.0; 1.5 ]
            |> Seq.map (fun ratio -> onMeshes solver (around case ratio) case)
            |> Seq.tryFind (fun levels -> List.sumBy cost levels.Items <= budget)
            |> function
                | Some levels ->
                    List.iter (solver.Outline >> Prepared.ofOutline >> ignore) levels.Items
                    Ok(levels, Limit.probe truth levels.Items.Head.N, chosen.Value)
                | None -> Error "it would take too long to refine it"
    with Input.Refused _ ->
        Error "its data are not admissible on other meshes"

/// The same claim for any case, on meshes around its own. Where no reference can resolve the case, or that would cost
/// far more than the case itself, it claims nothing, and says what was not shown.
let onCase (solver: Solver) (case: Case) : Work<Evidence> =
    let notShown (why: string) = Evidence.notShown $"that {solver.Name} solves this case, since {why}"

    match planned solver case with
    | Error why -> Work([], fun _ -> notShown why)
    | Ok(cases, probe, chosen) ->
        cases
        |> Levels.map (fun one -> { one with Name = $"The given case, {one.Name}" })
        |> Work.each (Work.runChecked (checksFor solver) solver probe)
        |> Work.map (fun levels ->
            let found = Limit.extrapolate levels

            let claim = limitClaim "the given case" levels found

            if not (isResolved levels found) then
                notShown "no reference resolves it"
            elif levels.Finest.Noise > 0.0 && List.contains Verdict.Inconclusive (Evidence.verdicts claim) then
                notShown "its meshes or steps are too coarse for its rough data or load"
            else
                Evidence.all
                    [ claim |> Evidence.about "The given case" |> Evidence.withId "given-case"
                      observedErrors $"The given case against its {solutionOf chosen}" levels
                      if levels.Finest.IsFiltered then
                          Evidence.notShown
                              $"that {solver.Name} has the short waves of this case right, since its data are rough"
                      TermTrial.caveats solver (max found.Scales.Shape levels.RoundOff) found
                      if hidesStress levels found then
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

    [ StandardProblem.work solver
      match case with
      | Some given -> onCase solver given
      | None -> ()
      ShiftTrial.work solver ]
    |> Work.all
    |> Work.map (fun pieces -> Evidence.all (caveat :: pieces))
