namespace Groma.Verification

open System
open Groma.Solver

/// What a run showed, in words and verdicts.
type internal Judgement =
    {
        Verdict: Verdict
        Diagnosis: Diagnosis
        Outcome: Outcome
        Summary: string
        Notes: string list
        CheckResults: CheckResult list
        /// When it left the hypotheses: a number of steps that was tried, and keeps C within the limit.
        SufficientSteps: int option
    }

/// Tells a wrong solver from a run that left the theorems' hypotheses, and says so in words.
module internal Judgement =
    let private listed (checks: CheckResult list) =
        checks
        |> List.choose (fun check -> check.FirstViolation |> Option.map (fun step -> step, check.Id))
        |> List.sortBy fst
        |> List.map (fun (step, id) -> $"{id} (step {step})")

    /// The earliest few. One value that is not finite fails every check that meets it, which is no further news.
    let private failures (checks: CheckResult list) =
        let overflow =
            checks |> List.tryFind (fun check -> check.Id = CheckNames.finite) |> Option.bind _.FirstViolation

        let isNews (check: CheckResult) =
            check.Id = CheckNames.finite || overflow.IsNone || check.FirstViolation <> overflow

        match listed (List.filter isNews checks) with
        | many when many.Length > 5 -> $"{Text.list (List.take 4 many)} and {many.Length - 4} more"
        | few -> Text.list few

    let private leftHypotheses (judge: Judge) (step: int) (checks: CheckResult list) =
        let others =
            checks
            |> List.filter (fun check -> check.Id <> Catalogue.courant.Id && check.Verdict = Verdict.Fail)

        let limit = judge.Terms.Limit
        let passed = $"""{if limit.IsStrict then "reached" else "exceeded"} {Text.exact limit.Largest}"""

        let peak =
            if Double.IsFinite judge.Totals.MaxCourant then
                $" (it rose to {Text.digits 3 judge.Totals.MaxCourant})"
            else
                ""

        let whose = if limit = Catalogue.courantLimit then "theorems'" else "scheme's"

        [ if step = 0 then
              $"The run starts outside the {whose} hypotheses: an initial density is negative."
          else
              $"The run left the {whose} hypotheses at step {step}, where its Courant number {passed}{peak}."
          if not others.IsEmpty then
              $"What failed from then on is no evidence against the solver: {failures others}." ]

    /// The diagnosis and its sentences.
    let private explain (judge: Judge) (checks: CheckResult list) (ending: Ending) =
        let accusers = judge.Tallies |> Array.filter (CheckResults.accusesSolver judge) |> Array.map _.Check

        let accusing =
            checks |> List.filter (fun result -> accusers |> Array.exists (fun check -> check.Id = result.Id))

        let count verdict = checks |> List.filter (fun check -> check.Verdict = verdict) |> List.length

        match judge.Totals.LeftHypothesesAt with
        | _ when Array.exists Catalogue.includes accusers && judge.Terms.HasNoResidual ->
            Diagnosis.SolverWrong, [ $"The scheme breaks its promises within its hypotheses: {failures accusing}." ]
        | _ when Array.exists Catalogue.includes accusers ->
            Diagnosis.SolverWrong,
            [ $"The solver is wrong: these failed although their hypotheses held: {failures accusing}." ]
        | _ when accusers.Length > 0 -> Diagnosis.CheckFailed, [ $"A user-defined check failed: {failures accusing}." ]
        | Some step when count Verdict.Fail > 0 || ending.Unsolved.IsSome ->
            Diagnosis.LeftHypotheses, leftHypotheses judge step checks
        | _ when ending.Unsolved.IsSome || not judge.Totals.IsFinite -> Diagnosis.Unsolved, []
        | _ when count Verdict.Inconclusive > 0 ->
            Diagnosis.Unchecked,
            [ for check in checks do
                  if check.Verdict = Verdict.Inconclusive then
                      $"""The check {check.Id} is inconclusive. {defaultArg check.Reason ""}""" ]
        | _ when count Verdict.Pass = 0 -> Diagnosis.Unchecked, [ "No check applied, so nothing was shown." ]
        | _ ->
            let waived = judge.Terms.Checks |> List.choose judge.Terms.Waiver |> List.length

            let skipped =
                [ waived, "waived"; count Verdict.NotApplicable - waived, "did not apply" ]
                |> List.map (fun (number, why) -> if number > 0 then $"; {number} {why}" else "")
                |> String.concat ""

            let extent =
                if judge.Totals.StepsSeen > 0 then
                    Text.count judge.Totals.StepsSeen "step"
                else
                    Text.count (checks |> List.map _.Frames |> List.max) "frame"

            Diagnosis.Sound,
            [ $"""{Text.count (count Verdict.Pass) "check"} passed over {extent}{skipped}."""
              if judge.Terms.HasNoResidual then
                  "With no residual, this run shows that the promises were kept, not that the model was solved." ]

    /// What a reader should know of the scheme: which waived invariants broke, and how often a guard acted.
    let private remarks (source: FrameSource) (judge: Judge option) (checks: CheckResult list) (ending: Ending) =
        let isInvariant (check: CheckResult) = check.Verdict = Verdict.NotApplicable && check.Id <> Catalogue.courant.Id

        let guarded =
            match judge with
            | Some judge when List.exists CheckResults.isGuard judge.Terms.Checks -> Some judge.Totals.Guarded
            | _ -> source.Guarded()

        [ match Text.list (listed (List.filter isInvariant checks)) with
          | "" -> ()
          | broken -> $"Of the invariants that are not promised, these broke: {broken}."
          for count in Option.toList guarded do
              $"""The entropy guard acted in {Text.whole count} of {Text.count ending.Last.Step "step"}.""" ]

    let private outcomeOf (judge: Judge option) (ending: Ending) =
        match ending.Unsolved with
        | Some step when step.Status = StepStatus.NotFinite || ending.MaxReportedCourant >= 1.0 ->
            Outcome.Diverged, [ $"It diverged: step {step.Step} (t = {Text.number step.Time}) could not be solved." ]
        | Some step ->
            let residual = Text.digits 2 step.Residual

            Outcome.Unsolved,
            [ $"Step {step.Step} (t = {Text.number step.Time}) was not solved: after {step.Iterations} iterations the stress still moved by {residual}. {Remedy.mark}Take shorter steps, or steps = \"auto\": they converge faster." ]
        | None when judge |> Option.exists (fun judge -> not judge.Totals.IsFinite) ->
            Outcome.Diverged, [ $"It diverged: step {ending.Last.Step} is not finite." ]
        | None -> Outcome.Completed, []

    /// Without a judge a run passes only because no checks were asked for, and says so.
    let ofRun (source: FrameSource) (judge: Judge option) (ending: Ending) : Judgement =
        let breakdown = source.Breakdown()

        let outcome, cause =
            match breakdown with
            | Some broken -> Outcome.Unsolved, [ broken.Cause ]
            | None -> outcomeOf judge ending

        let lastWords = if outcome.IsCompleted then [] else cause @ source.LastWords()

        let checks =
            judge
            |> Option.map (fun judge ->
                CheckResults.ofJudge
                    (not outcome.IsCompleted)
                    (judge.Doubt |> Option.orElse (source.Doubt judge.Effects))
                    judge)
            |> Option.defaultValue []

        let diagnosis, words =
            match judge with
            | Some judge -> explain judge checks ending
            | None ->
                (if outcome.IsCompleted then Diagnosis.Unchecked else Diagnosis.Unsolved),
                [ "Nothing was checked, as asked." ]

        { Verdict =
            if breakdown |> Option.exists (fun broken -> not broken.WasTried) then Verdict.Inconclusive
            elif not outcome.IsCompleted then Verdict.Fail
            elif judge.IsNone then Verdict.Pass
            else Verdict.combine (checks |> List.map _.Verdict)
          Diagnosis = diagnosis
          Outcome = outcome
          Summary = String.Join(" ", words @ lastWords)
          Notes = ending.Notes @ source.Notes @ (if breakdown.IsSome then [] else remarks source judge checks ending)
          CheckResults = checks
          SufficientSteps = None }
