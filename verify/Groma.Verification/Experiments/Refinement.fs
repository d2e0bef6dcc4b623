namespace Groma.Verification

/// What a sweep measures its errors against.
[<RequireQualifiedAccess>]
type internal Against =
    /// The solution of the run's own model, weights and data.
    | Truth
    /// That with no regularisation, from unsmoothed data.
    | RealModel

/// What `groma sweep` is asked of a case file.
[<NoEquality; NoComparison>]
type internal SweepRequest =
    {
        Solver: Solver
        /// What is refined together.
        Axes: (Parameter * int list) list
        /// Each name with its values. Every combination is run.
        Varied: (string * float list) list
        Against: Against option
        /// None if no order is demanded.
        Expectation: Expectation option
    }

/// Refining a case file.
module internal Refinement =
    let private counts = [ Parameter.N, "mesh.N"; Parameter.M, "model.M"; Parameter.Steps, "time.steps" ]

    let private setting (choices: (Parameter * int) list) (source: CaseSource) =
        CaseSource.setNumbers "sweep" [ for parameter, level in choices -> Levels.label parameter, float level ] source

    /// With those of N, M and the steps that the file defines by a refined one, as in steps = "N^2".
    let axesOf (given: (Parameter * int list) list) (experiment: Experiment) : (Parameter * int list) list =
        let source, refined = experiment.Source, Set [ for parameter, _ in given -> Levels.label parameter ]
        let isAligned = (given |> List.distinctBy (snd >> List.length)).Length = 1

        let follows (parameter: Parameter, key: string) =
            not (refined.Contains(Levels.label parameter))
            && not (Set.intersect refined (NamedValues(source.Entries).ReadBy [ key ])).IsEmpty

        let valueOf (parameter: Parameter, key: string) (levels: int list) =
            let level = setting (List.zip (List.map fst given) levels) source

            CaseSource.locating level (fun () ->
                CaseValues.whole key (Toml.Number(NamedValues(level.Entries).ValueOf(Levels.label parameter))))

        given
        @ [ for count in counts do
                if isAligned && follows count then
                    fst count, List.transpose (List.map snd given) |> List.map (valueOf count) ]

    /// Whether a formula reads N, M or steps, apart from their own and those of these keys.
    let private readsCounts (apartFrom: string list) (source: CaseSource) =
        let read = CaseSource.readApartFrom (List.map snd counts @ apartFrom) source
        counts |> List.exists (fun (parameter, _) -> read.Contains(Levels.label parameter))

    /// The file read again with a level's own numbers.
    let private reread (experiment: Experiment) (case: Case) =
        let steps =
            match case.Steps with
            | Steps.Count steps when steps > 0 -> [ Parameter.Steps, steps ]
            | _ -> []

        let source = setting ([ Parameter.N, case.N; Parameter.M, case.M ] @ steps) experiment.Source
        let level = Experiment.ofSource source

        if level.Case.L <> case.L || level.Case.End <> case.End then
            Input.refuse
                $"{source.Path}: the levels of a sweep need one L and one end, so those may not read N, M or steps."

        let smoothing = if level.Case.Smoothing = Smoothing.Fejer then case.Smoothing else level.Case.Smoothing
        Experiment.withCase { level.Case with Name = case.Name; Smoothing = smoothing } level

    /// The file on each level. The axes are those of axesOf.
    let levels (solver: Solver) (axes: (Parameter * int list) list) (experiment: Experiment) : Levels<Experiment> =
        let cases = Sweep.refined (experiment.SolvedBy solver) axes experiment.Case
        let conditions = CaseKeys.untilKey :: [ for id, _ in experiment.Read.Checks -> CaseKeys.checkPrefix + id ]

        if readsCounts [] experiment.Source then
            // Where the problem changes with the mesh, the scheme's order says nothing of the results'.
            let order = if readsCounts conditions experiment.Source then KnownOrder.Unknown else cases.Order
            cases.Holding(List.map (reread experiment) cases.Items, cases.RoundOff, order)
        else
            cases |> Levels.map (fun case -> Experiment.withCase case experiment)

    /// What errors are measured against, if anything.
    let referenceName (against: Against option) (experiment: Experiment) : string option =
        match experiment.Exact, against with
        | Some _, Some Against.RealModel ->
            Input.refuseKey
                CaseKeys.exactKeys.Head
                "its forcing is derived for the run's own weights, so it is the truth already. Leave out --against."
        | Some _, _ -> Some "the exact solution"
        | None, Some Against.Truth -> Some "the true solution"
        | None, Some Against.RealModel -> Some "the real model"
        | None, None -> None

    /// The errors of a level at its end. The levels that one result is given share their reference.
    let errorsAgainst (against: Against option) : Experiment -> Probe<Errors> =
        let computed =
            Probe.nodalErrors (if against = Some Against.RealModel then Truth.unregularised else Truth.automatic)

        fun level ->
            match level.Exact with
            | Some exact -> Probe.nodalErrors exact
            | None -> computed

    let private refines (axes: (Parameter * int list) list) (parameter: Parameter) =
        List.exists (fst >> (=) parameter) axes

    /// What is not refined leaves an error of its own, at which the errors must level off.
    let private unrefined (request: SweepRequest) (axes: (Parameter * int list) list) =
        [ if not (refines axes Parameter.N) then
              "the mesh", "Refine --N too, or take a larger N."
          if
              request.Against = Some Against.RealModel
              && request.Solver.Regularisation <> Regularisation.none
              && not (refines axes Parameter.M)
          then
              "the regularisation", "Refine --M too, or use --regularisation none." ]

    let private ofErrors
        (request: SweepRequest)
        (axes: (Parameter * int list) list)
        (reference: string)
        (measured: Levels<(int * float) * Errors>)
        =
        let errors, left = Levels.map snd measured, unrefined request axes

        let isRough =
            refines axes Parameter.M
            || Differences.areJumps (List.map fst measured.Items)
            || not (System.Double.IsFinite errors.Finest.ReferenceSup)

        let expectation =
            defaultArg request.Expectation (if left.IsEmpty then Expectation.Converges else Expectation.Observed)

        let table = ErrorTable.evidence $"Errors against {reference}" isRough expectation errors

        if left.IsEmpty then
            table
        else
            let what, remedy = String.concat " and of " (List.map fst left), String.concat " " (List.map snd left)

            Evidence.all
                [ table
                  |> Evidence.otherwise
                      $"The errors do not show that order, but they hold that of {what}, which is not refined."
                      remedy
                  Evidence.notShown $"that the errors tend to 0, since that of {what} is not refined" ]

    /// Runs the levels, and judges their errors, or with no reference their differences. The probe measures more on each.
    let judge
        (request: SweepRequest)
        (axes: (Parameter * int list) list)
        (more: Probe<'T>)
        (all: Levels<Experiment>)
        : Work<Evidence * Levels<Errors option * 'T>> =
        CaseSource.locating all.Finest.Source (fun () -> Experiment.refuseUntil "an order" all.Finest)

        let run (probe: Experiment -> Probe<'U>) =
            all |> Work.each (fun one -> Experiment.run request.Solver (Probe.zip (probe one) more) one)

        match referenceName request.Against all.Finest with
        | Some reference ->
            let errorsOf = errorsAgainst request.Against

            run (fun level -> Probe.zip Differences.densityStep (errorsOf level))
            |> Work.map (fun found ->
                ofErrors request axes reference (Levels.map fst found),
                found |> Levels.map (fun ((_, errors), own) -> Some errors, own))
        | None ->
            let solver, expectation =
                all.Finest.SolvedBy request.Solver, defaultArg request.Expectation Expectation.Converges

            run (fun _ -> Sweep.ends)
            |> Work.map (fun found ->
                Sweep.differences solver axes expectation (Levels.map fst found),
                found |> Levels.map (fun (_, own) -> None, own))

    /// `groma sweep` with nothing varied.
    let study (request: SweepRequest) (experiment: Experiment) : Study =
        let axes, case = axesOf request.Axes experiment, experiment.Case
        let all = levels request.Solver axes experiment
        let over = String.concat " and " [ for parameter, _ in request.Axes -> Levels.label parameter ]

        let description =
            match referenceName request.Against experiment with
            | Some reference ->
                $"Each solution at t = {Text.exact case.End} is compared with {reference}, on its own nodes."
            | None -> Sweep.ofDifferences case

        judge request axes Probe.result all
        |> Work.map fst
        |> Sweep.vouched
            ($"{case.Name}: sweep over {over}", description)
            (all.Finest.SolvedBy request.Solver)
            all.Finest.Case
        |> Study.exploring
