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
          NotShown = evidence.Caveats
          Bars = Some evidence.BarCharts |> Option.filter (List.isEmpty >> not) } }

let private judged (study: Study) (runs: Judged.Run list) (failures: string list) (evidence: Evidence) =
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

    let leading (otherwise: string list) = String.concat " " (evidence.Leads @ otherwise)

    match (if verdict = Verdict.Pass then claims else parts) |> List.tryFind (fun (part, _) -> part = verdict) with
    | Some(Verdict.Pass, reason) -> verdict, leading [ reason ]
    | Some(_, reason) -> verdict, reason
    | None when study.IsExploring ->
        Verdict.NotApplicable, leading [ if evidence.Leads.IsEmpty then "The study only explores." ]
    | None ->
        verdict,
        "The study claims nothing: it needs a table or a finding that can fail, and is no premise. To only look, use Study.exploring."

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
            Some(resultOf study evidence (judged study runs failures evidence))
      Texts = evidence.Texts }

/// The verdict on everything, and a sentence on it.
let overall (runs: Judged.Run list) (studies: Judged.Study list) : Verdict * string =
    let exploring, claiming = studies |> List.partition _.Verdict.IsNotApplicable
    let verdicts = (runs |> List.map _.Verdict) @ (claiming |> List.map _.Verdict)

    // The runs of a study that only explores do not make up a pass.
    let isUnclaimed =
        not exploring.IsEmpty
        && claiming.IsEmpty
        && runs |> List.forall (fun run -> run.Study.IsSome && run.Verdict.IsPass)

    let verdict = if isUnclaimed then Verdict.NotApplicable else Verdict.combine verdicts

    let tally (singular: string) (plural: string) (all: Verdict list) =
        let passed = all |> List.filter ((=) Verdict.Pass) |> List.length

        [ if not all.IsEmpty then
              $"{passed} of {all.Length} {if all.Length = 1 then singular else plural}" ]

    verdict,
    match runs, studies with
    | [], [] -> "Nothing was run."
    | [ run ], [] -> run.Summary
    | _ ->
        let passed =
            tally "study" "studies" (claiming |> List.map _.Verdict)
            @ tally "run" "runs" (runs |> List.map _.Verdict)

        String.concat
            " "
            [ if not passed.IsEmpty then String.Join(" and ", passed) + " passed."
              match exploring with
              | [] -> ()
              | [ only ] when claiming.IsEmpty -> only.Reason
              | [ one ] -> $"The study {Text.excerpt one.Name} claims nothing."
              | _ -> $"{exploring.Length} studies claim nothing." ]
        + String.concat
            ""
            [ for what in List.distinct (List.collect (fun (study: Judged.Study) -> study.Facts.NotShown) studies) ->
                  $" Not shown: {what}." ]
