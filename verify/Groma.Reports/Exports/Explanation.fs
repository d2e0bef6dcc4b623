/// Why a run or a study did not pass: the cause, then the remedy, then the details.
module internal Groma.Reports.Explanation

open System
open Groma.Verification

type Explanation =
    {
        Cause: string
        /// The inequality that broke first, with its numbers and its place; or the last words of a solver.
        Evidence: string option
        Remedies: string list
        Details: string list
    }

let private firstSentence (text: string) =
    let endsSentence (at: int) = text.[at] = '.' && text.[at + 1] = ' ' && not (Char.IsLower text.[at + 2])

    match Seq.tryFind endsSentence (seq { 0 .. text.Length - 3 }) with
    | Some at -> text.Substring(0, at + 1), text.Substring(at + 2)
    | None -> text, ""

/// A solver's last words come before the remedy, and could hold the mark too.
let private splitRemedy (text: string) =
    match text.LastIndexOf(Remedy.mark, StringComparison.Ordinal) with
    | -1 -> text, ""
    | at -> text.Substring(0, at).TrimEnd(), text.Substring(at + Remedy.mark.Length)

let private ofText (summary: string) (notes: string list) =
    let said, remedies = List.unzip (List.map splitRemedy (summary :: notes))
    let cause, rest = firstSentence said.Head

    { Cause = cause
      Evidence = None
      Remedies = List.filter ((<>) "") remedies
      Details = List.filter ((<>) "") (rest :: said.Tail) }

/// The failed checks, earliest first. Where the solver is accused, those that accuse it come before the rest.
let failedChecks (run: RunResult) : CheckResult list =
    let isExcused (check: CheckResult) =
        run.Diagnosis <> Diagnosis.LeftHypotheses.Name
        && run.LeftHypothesesAt.IsSome
        && (check.Id = Catalogue.courant.Id || check.Reason |> Option.exists _.Contains("does not accuse"))

    run.Checks
    |> List.filter (fun check -> check.Verdict = Verdict.Fail)
    |> List.sortBy (fun check -> isExcused check, check.FirstViolation)

/// Whether the solver broke before its first step, so that there is nothing of its own to show.
let gaveNothing (run: RunResult) : bool = run.Steps = 0 && not (Outcome.IsComplete run) && (failedChecks run).IsEmpty

/// Results that did not store the first violation have the worst.
let brokenClause (check: CheckResult) : ClauseResult option =
    check.FirstBroken
    |> Option.orElse (check.Clauses |> List.tryFind (fun clause -> not (clause.Margin >= 0.0)))

/// "it is 1.3 against a bound of 1", with the digits that tell the two apart.
let numbers (clause: ClauseResult) : string =
    if Double.IsNaN clause.Margin then
        "a value is not finite"
    elif clause.Bound = 0.0 && clause.Tolerance = 0.0 && clause.Value = 1.0 then
        "it is false"
    elif clause.Bound = 0.0 then
        $"it is off by {Text.digits 3 (abs clause.Value)}, where {Text.digits 2 clause.Tolerance} is allowed"
    else
        let apart (count: int) = Text.digits count clause.Value <> Text.digits count clause.Bound
        let count = defaultArg (List.tryFind apart [ 4..16 ]) 17
        $"it is {Text.digits count clause.Value} against a bound of {Text.digits count clause.Bound}"

let placeOf (clause: ClauseResult) : string =
    Problems.place (Some clause.Step) (Some clause.Time) clause.Species clause.Node

let private usualRemedy (run: RunResult) (check: CheckResult) =
    let step = defaultArg check.FirstViolation 0

    if run.Diagnosis = Diagnosis.CheckFailed.Name then
        "Either the check's claim is false here, or its tolerance leaves out round-off, which Observation.NodeTolerance gives."
    elif run.LeftHypothesesAt = Some 0 then
        "Make both initial densities nonnegative: the slope of ρ in x1 must stay above −L."
    elif run.Diagnosis = Diagnosis.LeftHypotheses.Name then
        "Take shorter steps."
    elif check.Id = CaseChecks.initialData.Id then
        "Compare the solver's first frame with the case's data: the smoothing, the nodes i/N, and the index order [j, i]."
    elif check.Id = CaseChecks.clock.Id then
        "Compare the solver's times and applied stress with the case's."
    elif step = 0 then
        "Look at how the solver sets up: this failed before the first step."
    elif run.StepsChecked < run.Steps then
        $"Look at what the solver does up to step {step}; store every step to find the first wrong one."
    else
        $"Look at what the solver does in step {step}: no check had found fault with it before."

let ofRun (run: RunResult) : Explanation =
    let stated = ofText run.Summary run.Notes

    match failedChecks run with
    | [] when gaveNothing run ->
        { stated with
            Evidence = List.tryHead stated.Details
            Details = List.skip (min 1 stated.Details.Length) stated.Details }
    | [] -> stated
    | first :: _ ->
        { stated with
            Evidence =
                brokenClause first
                |> Option.map (fun clause -> $"“{clause.Name}” broke at {placeOf clause}: {numbers clause}.")
            Remedies = if stated.Remedies.IsEmpty then [ usualRemedy run first ] else stated.Remedies }

let private remedyFor (column: Column) =
    let estimate = column.Estimate

    match estimate.Behaviour, column.Expected, List.rev (List.ofArray estimate.Orders) with
    | _ when estimate.TooFewLevels -> [ "Add a finer level." ]
    | Behaviour.Monotone, Some expected, last :: before :: _ when abs (last - expected) < 0.9 * abs (before - expected) ->
        [ $"The orders still move towards {Text.exact expected}, so finer levels may reach it. Add one; do not widen the window." ]
    | Behaviour.Monotone, Some expected, _ when column.Verdict = Verdict.Fail ->
        [ $"These levels show no approach to order {Text.exact expected}. Look for a term of another order, for data too rough for it, or for an error that is not being refined." ]
    | Behaviour.Divergent, _, _ ->
        [ "Refining does not help. An error that levels off means that the solver and the reference solve different problems; one that grows, an instability." ]
    | Behaviour.Oscillatory, _, _ -> [ "Add finer levels, or measure a norm, in which errors cannot cancel." ]
    | _ -> []

let runsOf (results: Results) (study: StudyResult) : (int * RunResult) list =
    List.indexed results.Runs |> List.filter (fun (_, run) -> run.Study = Some study.Name)

/// The run, with its index, whose failure is the study's.
let culprit (results: Results) (study: StudyResult) : (int * RunResult) option =
    runsOf results study
    |> List.tryFind (fun (_, run) -> study.Verdict <> Verdict.Pass && run.Verdict = study.Verdict)

/// The study without what would only repeat its cause: tables when no run gave anything, and its run's summary in a finding.
let pruned (results: Results) (study: StudyResult) : StudyResult =
    match culprit results study with
    | None -> study
    | Some(_, run) ->
        let news (finding: Finding) =
            if finding.Detail.StartsWith(run.Summary, StringComparison.Ordinal) then
                { finding with Detail = finding.Detail.Substring(run.Summary.Length).TrimStart() }
            else
                finding

        { study with
            Tables = if runsOf results study |> List.forall (snd >> gaveNothing) then [] else study.Tables
            Findings = List.map news study.Findings }

let ofStudy (results: Results) (study: StudyResult) : Explanation =
    match culprit results study with
    | Some(_, run) -> ofRun run
    | None ->
        let stated = ofText study.Reason []

        let column =
            study.Tables
            |> List.collect _.Columns
            |> List.tryFind (fun column -> column.Verdict = study.Verdict)

        { stated with Remedies = stated.Remedies @ List.collect remedyFor (Option.toList column) }

/// A plain run or a study that did not pass.
type Problem =
    {
        Name: string
        Anchor: string
        Verdict: Verdict
        /// All of the explanation in one line.
        Reason: string
        Explanation: Explanation
        /// The name and the anchor of an earlier problem that is explained in the same words.
        SameAs: (string * string) option
    }

/// Failures first. A run within a study is covered by the study.
let problems (results: Results) : Problem list =
    let problem name anchor verdict reason explanation =
        { Name = name
          Anchor = anchor
          Verdict = verdict
          Reason = reason
          Explanation = explanation
          SameAs = None }

    let all =
        [ for index, run in List.indexed results.Runs do
              if run.Study.IsNone && run.Verdict <> Verdict.Pass then
                  let reason = String.concat " " (run.Summary :: run.Notes)
                  problem run.Name (Problems.runAnchor index) run.Verdict reason (ofRun run)
          for index, study in List.indexed results.Studies do
              if study.Verdict <> Verdict.Pass then
                  problem study.Name (Problems.studyAnchor index) study.Verdict study.Reason (ofStudy results study) ]
        |> List.sortBy (fun one -> one.Verdict <> Verdict.Fail)

    // Remedies may differ in the folder that they name.
    let wording (one: Problem) = { one.Explanation with Remedies = [] }

    [ for one in all ->
          let first = all |> List.find (fun other -> wording other = wording one)

          { one with
              SameAs = if first.Anchor = one.Anchor then None else Some(first.Name, first.Anchor) } ]

/// The reason, or where it was given already.
let oneLine (problem: Problem) : string =
    match problem.SameAs with
    | Some(name, _) -> $"The same as for '{name}'."
    | None -> problem.Reason
