namespace Groma.Verification

open Groma.Solver

/// All that a case file holds: its case and its model, and any parameters, exact solution and conditions.
[<Sealed>]
type Experiment internal (read: ReadCase, case: Case, exact: (ExactSolution.Solution * ExactSolution.Solution) option) =
    let checks (from: Continuation option) =
        [ for id, condition in read.Checks -> Conditions.ofCondition from id condition ]

    /// The case. With [exact], it has that solution's data and forcing.
    member _.Case: Case = case
    /// Its kernel, viscosity and extra stress, for Solver.solving.
    member _.Terms: ModelTerms = read.Terms
    /// The values under [parameters].
    member _.Parameters: (string * float) list = read.Parameters
    /// The conditions under [checks].
    member _.Checks: Check list = checks None
    /// The solution under [exact].
    member _.Exact: Truth option = exact |> Option.map (fun (plus, minus) -> Truth.exact plus minus)
    /// The condition on which a run stops.
    member _.Until: string option = read.Until |> Option.map _.Text

    /// Its checks for a run that may go on from another.
    member internal _.ChecksFrom(from: Continuation option) : Check list = checks from
    /// The solver with its model.
    member internal _.SolvedBy(solver: Solver) : Solver = Solver.solving read.Terms solver

    member internal _.Read: ReadCase = read
    member internal _.Source: CaseSource = read.Source
    member internal _.Solutions: (ExactSolution.Solution * ExactSolution.Solution) option = exact

/// Running case files from a script, as `groma run` does.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Experiment =
    let private refuseOurNames (read: ReadCase) =
        for id, _ in read.Checks do
            let lower, ours =
                id.ToLowerInvariant(), [ GuardCheck.id; Scheme.ShiftId ] @ (Catalogue.all |> List.map _.Id)

            if List.contains lower ours || CheckResults.isHypothesis lower then
                Input.refuseKey
                    (CaseKeys.checkPrefix + id)
                    "this would shadow one of Groma's checks. Choose another name."

    let internal ofRead (read: ReadCase) : Experiment =
        CaseSource.locating read.Source (fun () ->
            refuseOurNames read

            match read.Exact with
            | None -> Experiment(read, read.Case, None)
            | Some(ofPlus, ofMinus) ->
                Validation.checkRanges read.Case

                let solution (key: string) (text: string) =
                    let f = ExactSolution.compile read.Case.L key text
                    ExactSolution.require key read.Case f
                    f

                let plus, minus = solution CaseKeys.exactKeys.[0] ofPlus, solution CaseKeys.exactKeys.[1] ofMinus
                Experiment(read, Manufactured.force plus minus read.Case, Some(plus, minus)))

    let internal ofSource (source: CaseSource) : Experiment = ofRead (CaseReader.read source)

    /// The same on another mesh, or under another name. The forcing follows M.
    let internal withCase (case: Case) (experiment: Experiment) : Experiment =
        match experiment.Solutions with
        | Some(plus, minus) when case.M <> experiment.Case.M ->
            Experiment(experiment.Read, Manufactured.force plus minus case, experiment.Solutions)
        | _ -> Experiment(experiment.Read, case, experiment.Solutions)

    /// Reads a case file, whatever it holds. Bad input raises an InputException.
    let load (path: string) : Experiment = ofRead (CaseFile.parseFile path)

    /// The same from the text of one.
    let loadText (text: string) : Experiment = ofRead (CaseFile.parse "case.toml" text)

    /// With another value of a parameter, or of L, M, N, steps, end or viscosity, as --set gives one.
    let set (name: string) (value: float) (experiment: Experiment) : Experiment =
        ofSource (CaseSource.setNumbers "Experiment.set" [ name, value ] experiment.Source)

    /// What results record of it besides its case and its model; none if that is nothing.
    let internal facts (experiment: Experiment) : Judged.StatedFacts option =
        let read = experiment.Read
        let named (name: string) (formula: string) : Judged.NamedFormula = { Name = name; Formula = formula }

        if read.Parameters.IsEmpty && read.Exact.IsNone && read.Until.IsNone && read.Checks.IsEmpty then
            None
        else
            Some
                { Parameters = [ for name, value in read.Parameters -> { Name = name; Value = value } ]
                  Exact =
                    match read.Exact with
                    | Some(plus, minus) -> [ named "plus" plus; named "minus" minus ]
                    | None -> []
                  Until = experiment.Until
                  Checks = [ for id, condition in read.Checks -> named id condition.Text ] }

    /// The text that tells it from another: that of its case and its model, and what it states besides.
    let internal identity (experiment: Experiment) : string =
        CaseFile.writeWith experiment.Terms experiment.Read.Case
        + defaultArg (Option.map Json.write (facts experiment)) ""

    let internal request (solver: Solver) (experiment: Experiment) : RunRequest =
        { RunRequest.Standard with
            Solver = experiment.SolvedBy solver
            Checks = Some(Catalogue.all @ experiment.Checks)
            Until = experiment.Read.Until
            Stated = facts experiment }

    /// A run of its model under the whole catalogue and its own checks, which stops on its condition.
    let run (solver: Solver) (probe: Probe<'T>) (experiment: Experiment) : Work<'T> =
        let work =
            CaseSource.locating experiment.Source (fun () ->
                Work.requested (request solver experiment) probe experiment.Case)

        let cases (job: Job) () = CaseSource.locating experiment.Source job.Cases
        Work([ for job in work.Jobs -> { job with Cases = cases job } ], work.Read)

    /// Refuses a part of the file, for a command that has no use for it.
    let internal refuseUntil (command: string) (experiment: Experiment) : unit =
        if experiment.Until.IsSome then
            Input.refuseKey
                CaseKeys.untilKey
                $"{command} needs one end time, which until leaves open. Leave it out, and set end to the time at which `groma run` stops."

    let internal refuseExact (command: string) (experiment: Experiment) : unit =
        if experiment.Exact.IsSome then
            Input.refuseKey
                CaseKeys.exactKeys.Head
                $"{command} takes no exact solution. `groma run` gives the error against it, and `groma sweep` the order."

    let private refuseUnseen (isChecked: bool) (isContinued: bool) (read: ReadCase) =
        let ofUntil =
            match read.Until with
            | Some until -> [ CaseKeys.untilKey, until ]
            | None -> []

        let ofChecks = [ for id, condition in read.Checks -> CaseKeys.checkPrefix + id, condition ]

        for key, condition in ofUntil @ (if isChecked then ofChecks else []) do
            for row, index in condition.Reads do
                if not isChecked && index >= Quantities.unchecked.Length then
                    Input.refuseKey
                        key
                        $"{Quantities.all.[index]} is measured by the checks, so leave out --checks none."

                if isContinued && row.IsInitial then
                    Input.refuseKey key "a run that goes on from another does not know initial(…). Write its number."

    /// `groma run`: under these checks and its own, or under none; from the start, or from an earlier run.
    let internal withTrajectory
        (solver: Solver)
        (checks: Check list option)
        (earlier: EarlierRun option)
        (experiment: Experiment)
        : Study * Continuation option =
        refuseUnseen checks.IsSome earlier.IsSome experiment.Read

        let case, from, terms =
            match earlier with
            | None -> experiment.Case, None, experiment.Terms
            | Some run ->
                refuseExact "--from" experiment
                let rest, from = EarlierRun.rest run experiment.Case
                rest, Some from, ModelTerms.startingAt run.Last.Time experiment.Terms

        let errors (last: Frame) =
            match experiment.Solutions with
            | Some exact -> [ ExactSolution.errorsOf exact last ]
            | None -> []

        Study.withTrajectory
            { request solver experiment with
                Solver = Solver.solving terms solver
                Checks = checks |> Option.map (fun given -> given @ experiment.ChecksFrom from)
                From = from }
            errors
            case,
        from

    /// Has a study of its case record its parameters, as findings that `groma compare` holds to their values.
    let internal recordedIn (study: Study) (experiment: Experiment) : Study =
        let recorded =
            [ for name, value in experiment.Parameters ->
                  Evidence.observed $"The parameter {name}" value
                  |> Evidence.withId $"parameter/{name}"
                  |> Evidence.asResults ]

        { study with
            Conclude =
                study.Conclude |> Option.map (fun conclude outputs -> Evidence.all (conclude outputs :: recorded)) }
