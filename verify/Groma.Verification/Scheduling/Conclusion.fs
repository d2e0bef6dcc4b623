/// From the outputs of jobs to the verdicts of studies.
module internal Groma.Verification.Conclusion

open System

/// A study with all that came of it. Plain runs have no result of their own unless they crashed.
[<NoEquality; NoComparison>]
type Concluded =
    {
        Study: Study
        OwnRuns: Judged.Run list
        Result: Judged.Study option
        /// Text files for the output folder: name and content.
        Texts: (string * string) list
    }

let crashText (error: exn) : string = $"""{error.GetType().Name}: {error.Message.ReplaceLineEndings " "}"""

let private resultOf (study: Study) (evidence: Evidence) (verdict: Verdict, reason: string) : Judged.Study =
    { Name = study.Name
      Verdict = verdict
      Reason = reason
      Order = evidence.Convergence |> List.collect _.Columns |> List.tryHead |> Option.bind _.Estimate.Order
      Description = study.Description
      Source = study.Source
      Tables = evidence.Convergence
      Findings = evidence.Claims
      Figures = evidence.Charts
      Panels = evidence.Maps
      Faults = evidence.WrongSolvers
      Facts =
        { Cites = study.Cites
          Family = study.Family
          IsSeeded = not study.Seeds.IsEmpty
          NotShown = evidence.Caveats } }

let private judged (runs: Judged.Run list) (failures: string list) (evidence: Evidence) =
    let claim (role: ClaimRole) (verdict: Verdict) (said: string) (otherwise: string) =
        role.IsPremise, (verdict, (if verdict = Verdict.Pass then said else defaultArg role.Cause otherwise))

    let premises, claims =
        [ for table in evidence.Convergence do
              for column in table.Columns do
                  let said = $"{column.Name}: {column.Reason}"

                  claim
                      column.Facts.Role
                      column.Verdict
                      said
                      (if evidence.Convergence.Length > 1 then $"{table.Title}, {said}" else said)
          for finding in evidence.Claims do
              let said, lead = Words.ofFinding finding, (if finding.Verdict.IsFail then "failed" else "is undecided")
              claim finding.Facts.Role finding.Verdict said $"This claim {lead}. {said}" ]
        |> List.partition fst
        |> fun (premises, claims) -> List.map snd premises, List.map snd claims

    let parts =
        [ for run in runs -> run.Verdict, $"Run '{run.Name}': {run.Summary}" ]
        @ claims
        @ premises
        @ [ for failure in failures -> Verdict.Fail, failure ]

    // Neither premises nor runs that pass their checks stand in for a study's own claim.
    let verdict = Verdict.combine (Verdict.combine (List.map fst claims) :: List.map fst parts)

    verdict,
    (if verdict = Verdict.Pass then claims else parts)
    |> List.tryFind (fun (part, _) -> part = verdict)
    |> Option.map snd
    |> Option.defaultValue "The study claims nothing: it needs a table or a finding that can fail, and is no premise."

let ofStudy (study: Study) (finished: JobResult list) : Concluded =
    let outputs = List.choose Result.toOption finished

    let crashes =
        List.zip study.Jobs finished
        |> List.choose (function
            | job, Error cause -> Some $"The job '{job.Name}' crashed with {cause}"
            | _ -> None)

    // A solver that was never asked leaves NaN in the measurements, which is not its failure.
    let isUnasked (run: Judged.Run) = run.Verdict = Verdict.Inconclusive && not run.IsComplete

    let evidence, failures =
        match crashes, study.Conclude with
        | [], Some _ when outputs |> List.collect _.Runs |> List.exists isUnasked ->
            Evidence.empty, List.choose _.Failure outputs
        | [], Some conclude ->
            try
                conclude outputs, List.choose _.Failure outputs
            with
            | :? InputException as error -> Evidence.empty, [ $"It cannot be concluded: {error.Message}" ]
            | error when not (error :? OutOfMemoryException) ->
                Evidence.empty, [ $"Its conclusion crashed with {crashText error}" ]
        | _ -> Evidence.empty, crashes

    let owner = study.Conclude |> Option.map (fun _ -> study.Name)

    let runs =
        [ for run in List.collect (fun (output: JobOutput) -> output.Runs) outputs @ evidence.ExtraRuns ->
              { run with Study = owner } ]

    { Study = study
      OwnRuns = runs
      Result =
        if owner.IsNone && crashes.IsEmpty then
            None
        else
            Some(resultOf study evidence (judged runs failures evidence))
      Texts = evidence.Texts }

/// The verdict on everything, and a sentence on it.
let overall (runs: Judged.Run list) (studies: Judged.Study list) : Verdict * string =
    let verdicts = (runs |> List.map _.Verdict) @ (studies |> List.map _.Verdict)
    let verdict = Verdict.combine verdicts

    let tally (singular: string) (plural: string) (all: Verdict list) =
        let passed = all |> List.filter ((=) Verdict.Pass) |> List.length

        [ if not all.IsEmpty then
              $"{passed} of {all.Length} {if all.Length = 1 then singular else plural}" ]

    verdict,
    match runs, studies with
    | [], [] -> "Nothing was run."
    | [ run ], [] -> run.Summary
    | _ ->
        String.Join(
            " and ",
            tally "study" "studies" (studies |> List.map _.Verdict)
            @ tally "run" "runs" (runs |> List.map _.Verdict)
        )
        + " passed."
        + String.concat
            ""
            [ for what in List.distinct (List.collect (fun (study: Judged.Study) -> study.Facts.NotShown) studies) ->
                  $" Not shown: {what}." ]
