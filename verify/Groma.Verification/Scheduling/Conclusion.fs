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
        /// Its runs by other solvers than Groma's tuned one.
        Foreign: ForeignRun list
        /// Whether it judges the order of errors, or a limit, so that what was measured against a truth counts.
        JudgesErrors: bool
        /// Only a test of the limit is measured against what each of a model's own terms does.
        TestsLimit: bool
        /// Text files for the output folder: name and content.
        Texts: (string * string) list
    }

let crashText (error: exn) : string = $"""{error.GetType().Name}: {error.Message.ReplaceLineEndings " "}"""

let private resultOf
    (study: Study)
    (evidence: Evidence)
    (verdict: Verdict, reason: string, remedy: Remedy option)
    : Judged.Study =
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
          Bars = Some evidence.BarCharts |> Option.filter (List.isEmpty >> not)
          Listings = Some evidence.Listings |> Option.filter (List.isEmpty >> not)
          Answer = if evidence.Leads.IsEmpty then None else Some(String.concat " " evidence.Leads)
          Remedy = remedy } }

/// The evidence with its files under their final names, a command for each case that it files, and a remedy for each claim
/// that does not pass. What the study says itself comes before what follows from a column's numbers.
let private completed (folder: string) (rename: string -> string) (evidence: Evidence) =
    let remedyOf (verdict: Verdict) (role: ClaimRole) (ofNumbers: Remedy option) =
        match role.Cause, role.Remedy with
        | _ when not (Verdict.isTrouble verdict) -> None
        | _, Some said -> Some(Remedy.Of(NextStep.Said said))
        | Some _, None -> Some(Remedy.Of NextStep.MeetPremise)
        | None, None -> Some(defaultArg ofNumbers (Remedy.Of NextStep.ReviewClaim))

    let names = [ for name, _ in evidence.Texts -> name, rename name ]
    let renamed = Map(List.rev names)

    let ofFinding (finding: Judged.Finding) =
        let remedy = remedyOf finding.Verdict finding.Facts.Role None

        match finding.Facts.Case with
        | None -> { finding with Facts.Remedy = remedy }
        | Some given ->
            let case = { given with File = defaultArg (renamed.TryFind given.File) given.File }
            let replaying (detail: string) = $"{detail} Replay it with: {case.Command folder}"

            { finding with
                Detail = replaying finding.Detail
                Facts.OwnDetail = Option.map replaying finding.Facts.OwnDetail
                Facts.Case = Some case
                Facts.Remedy = remedy |> Option.map (fun one -> { one with Command = Some(case.Command folder) }) }

    { evidence with Texts = List.zip (List.map snd names) (List.map snd evidence.Texts) }
    |> Evidence.changed
        (fun column ->
            { column with
                Facts.Remedy = remedyOf column.Verdict column.Facts.Role column.Facts.Remedy })
        ofFinding

/// A run, a claim or a crash, and what the study says if it is the one that decides.
type private Part = { Verdict: Verdict; Reason: string; Remedy: Remedy option; IsPremise: bool }

let private claimsOf (evidence: Evidence) =
    let claim (role: ClaimRole) (verdict: Verdict) (remedy: Remedy option) (said: string) (otherwise: string) =
        { Verdict = verdict
          Reason = if verdict = Verdict.Pass then said else defaultArg role.Cause otherwise
          Remedy = remedy
          IsPremise = role.IsPremise }

    [ for table in evidence.Convergence do
          for column in table.Columns do
              let said = $"{column.Name}: {column.Reason}"
              let placed = if evidence.Convergence.Length > 1 then $"{table.Title}, {said}" else said
              claim column.Facts.Role column.Verdict column.Facts.Remedy said placed
      for finding in evidence.Claims do
          let said, lead = Words.ofFinding finding, (if finding.Verdict.IsFail then "failed" else "is undecided")
          claim finding.Facts.Role finding.Verdict finding.Facts.Remedy said $"This claim {lead}. {said}" ]

let private judged (study: Study) (runs: Judged.Run list) (failures: string list) (evidence: Evidence) =
    let premises, claims = claimsOf evidence |> List.partition _.IsPremise

    let plain (verdict: Verdict) (reason: string) (remedy: Remedy) =
        { Verdict = verdict; Reason = reason; Remedy = Some remedy; IsPremise = false }

    let ofRun (run: Judged.Run) =
        let replay =
            evidence.Claims
            |> List.filter _.Facts.OwnDetail.IsSome
            |> List.tryPick (fun claim -> claim.Facts.Remedy |> Option.bind _.Command)

        let said = String.concat " " (RunRemedy.said (RunRemedy.complete run))
        plain run.Verdict $"Run '{run.Name}': {run.Summary}" { Remedy.Of(NextStep.Said said) with Command = replay }

    let parts =
        List.map ofRun runs
        @ claims
        @ premises
        @ [ for failure in failures -> plain Verdict.Fail failure (Remedy.Of NextStep.MendCrash) ]

    // Neither premises nor runs that pass their checks stand in for a study's own claim.
    let verdict = Verdict.combine (Verdict.combine (claims |> List.map _.Verdict) :: (parts |> List.map _.Verdict))

    let leading (otherwise: string list) = String.concat " " (evidence.Leads @ otherwise)

    match
        (if verdict = Verdict.Pass then claims else parts)
        |> List.tryFind (fun part -> part.Verdict = verdict)
    with
    | Some part when verdict = Verdict.Pass -> verdict, leading [ part.Reason ], None
    | Some part -> verdict, part.Reason, part.Remedy
    | None when study.IsExploring ->
        Verdict.NotApplicable, leading [ if evidence.Leads.IsEmpty then "The study only explores." ], None
    | None ->
        verdict,
        "The study claims nothing: it has no table or finding that can fail and is no premise.",
        Some(Remedy.Of NextStep.AddClaim)

/// Errors that are only asked to fall do not count: on coarse meshes, those of a wrong model fall too.
let private judgesErrors (evidence: Evidence) =
    evidence.TestsLimit
    || evidence.Convergence
       |> List.collect _.Columns
       |> List.exists (fun column -> column.Facts.Measure = Some Measure.Errors && column.Window.IsSome)

/// The pictures of a run take up to a megabyte, and every run of a large grid may fail. A study keeps those of so many.
let private mostPictured = 24

let private withFewPictures (runs: Judged.Run list) =
    let next (pictured: int) (run: Judged.Run) =
        if run.Plots.IsNone then run, pictured
        elif pictured < mostPictured then run, pictured + 1
        else { run with Plots = None }, pictured

    fst (List.mapFold next 0 runs)

/// The function gives each of its files a name that is free in the output folder.
let ofStudy (folder: string) (rename: string -> string) (study: Study) (finished: JobResult list) : Concluded =
    let outputs = List.choose Result.toOption finished

    let crashes =
        List.zip study.Jobs finished
        |> List.choose (function
            | job, Error cause -> Some $"The job '{job.Name}' crashed with {cause}"
            | _ -> None)

    // A solver that was never asked leaves NaN in the measurements, which is not its failure.
    let isUnasked (run: Judged.Run) = run.Verdict = Verdict.Inconclusive && not run.IsComplete

    let found, failures =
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

    let evidence = completed folder rename found
    let owner = study.Conclude |> Option.map (fun _ -> study.Name)

    let runs =
        [ for run in List.collect (fun (output: JobOutput) -> output.Runs) outputs @ evidence.ExtraRuns ->
              { run with Study = owner } ]
        |> withFewPictures

    { Study = study
      OwnRuns = runs
      Result =
        if owner.IsNone && crashes.IsEmpty then
            None
        else
            Some(resultOf study evidence (judged study runs failures evidence))
      Foreign = List.collect (fun (output: JobOutput) -> output.Foreign) outputs
      JudgesErrors = judgesErrors evidence
      TestsLimit = evidence.TestsLimit
      Texts = evidence.Texts }

/// The verdict on everything, and a sentence on it.
let overall (runs: Judged.Run list) (studies: Judged.Study list) : Verdict * string =
    let exploring, claiming = studies |> List.partition _.Verdict.IsNotApplicable
    let verdicts = (runs |> List.map _.Verdict) @ (claiming |> List.map _.Verdict)

    // The runs of a study that only explores do not make up a pass.
    let isUnclaimed =
        not (exploring.IsEmpty && runs.IsEmpty)
        && claiming.IsEmpty
        && runs
           |> List.forall (fun run -> run.Verdict.IsNotApplicable || run.Study.IsSome && run.Verdict.IsPass)

    let notShown =
        [ for run in runs do
              for remark in run.Facts.Summary do
                  if remark.IsNotShown then remark
          for study in studies do
              yield! List.map Remark.NotShown study.Facts.NotShown ]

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
              | _ -> $"{exploring.Length} studies claim nothing."
              yield! List.map Words.statement (List.distinct notShown)
              match studies with
              | [ { Facts = { Answer = Some answer } } ] when verdict.IsPass -> answer
              | _ -> () ]
