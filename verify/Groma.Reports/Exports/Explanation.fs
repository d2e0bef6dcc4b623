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

let private ofRemarks (remarks: Remark list) =
    let said (words: Remark -> string) = remarks |> List.map words |> List.filter ((<>) "")

    { Cause = defaultArg (List.tryHead (said Words.statement)) ""
      Evidence = None
      Remedies = said Words.remedy
      Details = (said Words.statement).[1..] }

/// The failed checks, earliest first. Where the solver is accused, those that accuse it come before the rest.
let failedChecks (run: Judged.Run) : Judged.Check list =

    run.Checks
    |> List.filter (fun check -> check.Verdict = Verdict.Fail)
    |> List.sortBy (fun check -> check.Facts.IsExcused, check.FirstViolation)

/// Whether the solver broke before its first step, so that there is nothing of its own to show.
let gaveNothing (run: Judged.Run) : bool = run.Steps = 0 && not run.IsComplete && (failedChecks run).IsEmpty

/// Results that did not store the first violation have the worst.
let brokenClause (check: Judged.Check) : ClauseResult option =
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

let private usualRemedy (run: Judged.Run) (check: Judged.Check) =
    let step = defaultArg check.FirstViolation 0

    if run.Diagnosis = Diagnosis.CheckFailed then
        "Either the check's claim is false here, or its tolerance leaves out round-off, which Observation.NodeTolerance gives."
    elif run.LeftHypothesesAt = Some 0 then
        "Make both initial densities nonnegative: the slope of ρ in x1 must stay above −L."
    elif run.Diagnosis = Diagnosis.LeftHypotheses then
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

let ofRun (run: Judged.Run) : Explanation =
    let stated = ofRemarks (run.Facts.Summary @ run.Facts.Notes)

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

let private remedyFor (column: Judged.Column) =
    let estimate = column.Estimate

    match estimate.Behaviour, column.Expected, column.Facts.Doubt with
    | _ when column.Facts.Role.Cause.IsSome -> Option.toList column.Facts.Role.Remedy
    | _ when estimate.TooFewLevels -> [ "Add a finer level." ]
    | _, _, Some(Doubt.Approaching | Doubt.Unsettled) -> [ "Add a finer level; do not widen the window." ]
    | _, _, Some(Doubt.TooFewDigits _) -> [ "Print more digits." ]
    | _, _, Some(Doubt.Plateau _) -> []
    | _, _, Some Doubt.LevelsOff ->
        [ "Add a finer level. If the order falls further, the solver and the reference solve different problems, or the norm is too strong for the data." ]
    | Behaviour.Monotone, Some expected, _ when column.Verdict = Verdict.Fail ->
        [ $"These levels show no approach to order {Text.exact expected}. Look for a term of another order, for data too rough for it, or for an error that is not being refined." ]
    | Behaviour.Divergent, _, _ ->
        [ "Refining does not help. An error that levels off means that the solver and the reference solve different problems; one that grows, an instability." ]
    | Behaviour.Oscillatory, _, _ -> [ "Add finer levels, or measure a norm, in which errors cannot cancel." ]
    | _ -> []

let runsOf (results: Judged.Results) (study: Judged.Study) : (int * Judged.Run) list =
    List.indexed results.Runs |> List.filter (fun (_, run) -> run.Study = Some study.Name)

/// The run, with its index, whose failure is the study's.
let culprit (results: Judged.Results) (study: Judged.Study) : (int * Judged.Run) option =
    runsOf results study
    |> List.tryFind (fun (_, run) -> Verdict.isTrouble study.Verdict && run.Verdict = study.Verdict)

/// The study without what would only repeat its cause: tables when no run gave anything, and its run's summary in a finding.
let pruned (results: Judged.Results) (study: Judged.Study) : Judged.Study =
    match culprit results study with
    | None -> study
    | Some _ ->
        let news (finding: Judged.Finding) = { finding with Detail = defaultArg finding.Facts.OwnDetail finding.Detail }

        { study with
            Tables = if runsOf results study |> List.forall (snd >> gaveNothing) then [] else study.Tables
            Findings = List.map news study.Findings }

/// The column whose reason is that of a study which did not pass.
let decidingColumn (results: Judged.Results) (study: Judged.Study) : Judged.Column option =
    study.Columns
    |> List.sortBy _.Facts.Role.IsPremise
    |> List.tryFind (fun column -> column.Verdict = study.Verdict)
    |> Option.filter (fun _ -> Verdict.isTrouble study.Verdict && (culprit results study).IsNone)

let ofStudy (results: Judged.Results) (study: Judged.Study) : Explanation =
    match culprit results study with
    | Some(_, run) -> ofRun run
    | None ->
        let ofFinding () =
            study.Findings
            |> List.sortBy _.Facts.Role.IsPremise
            |> List.tryFind (fun finding -> finding.Verdict = study.Verdict)
            |> Option.bind _.Facts.Role.Remedy

        { Cause = study.Reason
          Evidence = None
          Remedies = decidingColumn results study |> Option.fold (fun _ -> remedyFor) (Option.toList (ofFinding ()))
          Details = [] }

/// The reason with its remedy. A run's summary holds its own.
let reasonOf (results: Judged.Results) (study: Judged.Study) : string =
    let remedies = if (culprit results study).IsSome then [] else (ofStudy results study).Remedies
    Words.ofRemark (Remark.Said(study.Reason, String.concat " " remedies))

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
let problems (results: Judged.Results) : Problem list =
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
              if Verdict.isTrouble study.Verdict then
                  problem
                      study.Name
                      (Problems.studyAnchor index)
                      study.Verdict
                      (reasonOf results study)
                      (ofStudy results study) ]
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
