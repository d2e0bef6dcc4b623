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

/// What broke is told as the evidence, and so is no cause or detail.
let private ofRemarks (remarks: Remark list) =
    let said (words: Remark -> string) = List.map words >> List.filter ((<>) "")
    let statements = remarks |> List.filter (fun remark -> not remark.IsBroke) |> said Words.statement

    { Cause = defaultArg (List.tryHead statements) ""
      Evidence = None
      Remedies = said Words.remedy remarks
      Details = statements.[1..] }

/// Whether the solver broke before its first step, so that there is nothing of its own to show.
let gaveNothing (run: Judged.Run) : bool = run.Steps = 0 && not run.IsComplete && (RunRemedy.failedChecks run).IsEmpty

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
    elif clause.Bound = 0.0 && clause.Tolerance >= 0.0 then
        $"it is off by {Text.digits 3 (abs clause.Value)}, where {Text.digits 2 clause.Tolerance} is allowed"
    else
        let shown = Text.digits (Text.digitsApart clause.Value clause.Bound)
        $"it is {shown clause.Value} against a bound of {shown clause.Bound}"

let placeOf (clause: ClauseResult) : string =
    Problems.place (Some clause.Step) (Some clause.Time) clause.Species clause.Node

let ofRun (run: Judged.Run) : Explanation =
    // Older results have no remedy of their own.
    let stated = ofRemarks ((RunRemedy.complete run).Facts.Summary @ run.Facts.Notes)

    match RunRemedy.failedChecks run with
    | [] when gaveNothing run ->
        { stated with
            Evidence = List.tryHead stated.Details
            Details = List.skip (min 1 stated.Details.Length) stated.Details }
    | [] -> stated
    | first :: _ ->
        { stated with
            Evidence =
                brokenClause first
                |> Option.map (fun clause -> $"“{clause.Name}” broke at {placeOf clause}: {numbers clause}.") }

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

/// Older results have only what the study said itself.
let private remedyOf (study: Judged.Study) =
    let said =
        [ for column in study.Columns -> column.Verdict, column.Facts.Role
          for finding in study.Findings -> finding.Verdict, finding.Facts.Role ]
        |> List.filter (fst >> (=) study.Verdict)
        |> List.tryPick (snd >> _.Remedy)

    study.Facts.Remedy |> Option.orElse (Option.map (NextStep.Said >> Remedy.Of) said)

let ofStudy (results: Judged.Results) (study: Judged.Study) : Explanation =
    match culprit results study, remedyOf study with
    | Some(_, run), None -> ofRun run
    | Some(_, run), Some remedy -> { ofRun run with Remedies = [ RemedyWords.ofRemedy remedy ] }
    | None, remedy ->
        { Cause = study.Reason
          Evidence = None
          Remedies =
            List.choose
                id
                [ Option.map RemedyWords.ofRemedy remedy
                  if results.Invocation.Caller.IsScript then
                      remedy |> Option.bind _.Shown |> Option.bind RemedyWords.inScript ]
          Details = [] }

/// The reason with its remedy. A run's summary holds its own.
let reasonOf (results: Judged.Results) (study: Judged.Study) : string =
    match culprit results study with
    | Some _ -> Words.ofStudy (results.RunsOf study) study
    | None -> Words.ofRemark (Remark.Said(study.Reason, String.concat " " (ofStudy results study).Remedies))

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
              if run.Study.IsNone && Verdict.isTrouble run.Verdict then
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
