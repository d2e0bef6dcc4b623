/// From a judge's tallies to the result of each check.
module internal Groma.Verification.CheckResults

open System

let private whyNotApplicable (judge: Judge) (check: Check) =
    let needs hypothesis = List.contains hypothesis check.Hypotheses
    let brief = judge.Brief

    if needs Hypothesis.Unforced && brief.Forcing.IsSome then
        Some "The run has forcing."
    elif needs Hypothesis.SymbolKnown && brief.Symbol.IsNone then
        Some "The solver's symbol is not known."
    elif needs Hypothesis.CaseKnown && brief.Origin.IsNone then
        Some "The case behind the frames is not known."
    elif needs Hypothesis.ConsecutiveFrames && brief.Cross.IsSome then
        Some "It needs consecutive frames, and these skip steps."
    else
        None

/// Whether a check failed while its hypotheses held.
let accusesSolver (judge: Judge) (tally: Tally) : bool =
    match tally.FirstViolation, judge.Totals.LeftHypothesesAt with
    | None, _ -> false
    | _ when tally.Standing.IsWaived -> false
    | Some _, None -> true
    | Some step, Some left ->
        let overflowed = tally.Worst |> Option.exists (fun worst -> Double.IsNaN worst.Margin && worst.Step = step)
        step < left || not (List.contains Hypothesis.Stable tally.Check.Hypotheses || overflowed)

let private isOurs (id: string) (check: Check, standing: Standing) = check.Id = id && not standing.IsOwn

let isHypothesis (id: string) : bool =
    [ Catalogue.courant; KernelChecks.weights; KernelChecks.ownKernel; SchemeChecks.wellPosed ]
    |> List.exists (fun check -> check.Id = id)

let private isExcused (judge: Judge) (tally: Tally) =
    tally.FirstViolation.IsSome && not tally.Standing.IsWaived && not (accusesSolver judge tally)

let private needsSteps (check: Check) = List.contains Hypothesis.ConsecutiveFrames check.Hypotheses

let private watched (stepsBefore: int) (tally: Tally option) =
    match tally |> Option.filter (fun tally -> tally.Frames > 0) |> Option.map _.FirstViolation with
    | Some(Some step) -> $" It broke at step {stepsBefore + step}."
    | Some None -> " It held here."
    | None -> ""

let private verdictOf
    (stepsBefore: int)
    (judge: Judge)
    (endedEarly: bool)
    (doubt: string option)
    (check: Check, standing: Standing)
    (tally: Tally option)
    =
    let isViolated = tally |> Option.exists _.FirstViolation.IsSome

    match tally with
    | None when not standing.IsOwn && judge.Terms.RuledOut.ContainsKey check.Id ->
        Verdict.NotApplicable, judge.Terms.RuledOut.TryFind check.Id
    | _ when standing.IsWaived ->
        Verdict.NotApplicable, Some $"Waived. {judge.Terms.Waivers.[check.Id]}{watched stepsBefore tally}"
    | _ when doubt.IsSome && check.Id = Catalogue.residual.Id && not isViolated -> Verdict.Inconclusive, doubt
    | Some tally when tally.Frames = 0 && not standing.IsOwn && judge.Terms.Occasional.ContainsKey check.Id ->
        Verdict.NotApplicable, judge.Terms.Occasional.TryFind check.Id
    | Some _ when
        standing.IsOwn
        && not isViolated
        && not judge.HasSeenEveryStep
        && (whyNotApplicable judge check).IsNone
        ->
        Verdict.Inconclusive, Some "It could not see the frames that were left out. Store them all."
    | Some _ when
        not judge.Terms.IsProven
        && needsSteps check
        && check.Id <> Catalogue.residual.Id
        && not isViolated
        && not judge.HasSeenEveryStep
        ->
        Verdict.Inconclusive,
        Some "It needs every step, and the frames skip some. Store them all, or leave it out of the promises."
    | Some tally when tally.Frames > 0 ->
        match tally.FirstViolation, judge.Totals.LeftHypothesesAt with
        | Some step, Some left when not (isHypothesis check.Id) && isExcused judge tally ->
            Verdict.Fail,
            Some
                $"First violated at step {stepsBefore + step}. The run left the hypotheses at step {stepsBefore + left}, so this does not accuse the solver."
        | Some step, _ -> Verdict.Fail, Some $"First violated at step {stepsBefore + step}."
        | None, _ when endedEarly && tally.Frames > 1 ->
            Verdict.Inconclusive, Some $"""It held on {Text.count tally.Frames "frame"}, but the run ended early."""
        | None, _ -> Verdict.Pass, None
    | _ ->
        match whyNotApplicable judge check with
        | Some reason -> Verdict.NotApplicable, Some reason
        | None -> Verdict.Inconclusive, Some "It compared nothing."

/// How far a value is from overflow is no share of a bound.
let hasRoom (tally: Tally) : bool = not (isOurs CheckNames.finite (tally.Check, tally.Standing))

/// The doubt is why the residual shows too little even where it holds. Reasons count their steps on from an earlier run's.
let ofJudge (stepsBefore: int) (endedEarly: bool) (doubt: string option) (judge: Judge) : Judged.Check list =
    [ for check, standing in judge.Terms.Checks do
          let tally = judge.Tallies |> Array.tryFind (fun tally -> obj.ReferenceEquals(tally.Check, check))
          let verdict, reason = verdictOf stepsBefore judge endedEarly doubt (check, standing) tally
          let worst = tally |> Option.bind _.Worst
          let figure (pick: ClauseResult -> float) = worst |> Option.map pick |> Option.defaultValue nan

          ({ Id = check.Id
             Statement = check.Statement
             Source = Words.source check.Source standing
             Verdict = verdict
             Reason = reason
             Margin = figure _.Margin
             Tolerance = figure _.Tolerance
             Step = worst |> Option.map _.Step
             Time = worst |> Option.map _.Time
             Species = worst |> Option.bind _.Species
             Node = worst |> Option.bind _.Node
             FirstViolation = tally |> Option.bind _.FirstViolation
             Frames = tally |> Option.map _.Frames |> Option.defaultValue 0
             Clauses = tally |> Option.map _.Clauses |> Option.defaultValue []
             Used = tally |> Option.filter hasRoom |> Option.bind _.Usage.Most
             Shares = tally |> Option.map _.Shares |> Option.filter (fun shares -> shares.Length > 1)
             FirstBroken = tally |> Option.bind _.FirstBroken
             Facts = { Standing = standing; IsExcused = Option.exists (isExcused judge) tally } }
          : Judged.Check) ]
