namespace Groma.Verification

open Groma.Solver

/// What a run showed.
type internal Judgement =
    {
        Verdict: Verdict
        Diagnosis: Diagnosis
        Outcome: Outcome
        /// The cause comes first.
        Summary: Remark list
        Notes: Remark list
        CheckResults: Judged.Check list
    }

/// Tells a wrong solver from a run that left the theorems' hypotheses.
module internal Judgement =
    let private breaches (checks: Judged.Check list) : Breach list =
        [ for check in checks do
              match check.FirstViolation with
              | Some step -> { Check = check.Id; Step = step }
              | None -> () ]
        |> List.sortBy _.Step

    /// A value that is not finite fails every check on that step, so only `finite` is listed for it.
    let private failures (checks: Judged.Check list) =
        let all = breaches checks
        let overflow = all |> List.tryFind (fun breach -> breach.Check = CheckNames.finite) |> Option.map _.Step
        all |> List.filter (fun breach -> breach.Check = CheckNames.finite || Some breach.Step <> overflow)

    let private leftHypotheses (judge: Judge) (step: int) (failed: Judged.Check list) =
        let limit, others = judge.Terms.Limit, failed |> List.filter (_.Id >> CheckResults.isHypothesis >> not)
        let kernel = judge.Brief.Kernel
        let isOfPaper = limit = Catalogue.courantLimit && kernel.IsOfPaper
        let flaw = judge.Totals.ExtraOnLeaving.Flaw step

        [ if flaw.IsSome then
              flaw.Value
          elif kernel.IsNegative && kernel.HasOwnKernel then
              Remark.KernelNegative(kernel.Least.M1, kernel.Least.M2, kernel.Least.Value)
          elif kernel.IsNegative then
              Remark.SymbolNegative(kernel.Least.M1, kernel.Least.M2, kernel.Least.Value)
          elif step = 0 then
              Remark.StartsOutside isOfPaper
          else
              Remark.LeftHypotheses(isOfPaper, step, limit.Largest, limit.IsStrict, judge.Totals.MaxCourant)
          if not others.IsEmpty then Remark.Excused(failures others)
          if not judge.Terms.IsProven && step > 0 && flaw.IsNone then Remark.MayBeUnstable ]

    let private diagnose (judge: Judge) (checks: Judged.Check list) (ending: Ending) =
        let having (verdict: Verdict) = checks |> List.filter (fun check -> check.Verdict = verdict)
        let failed, passed, undecided = having Verdict.Fail, having Verdict.Pass, having Verdict.Inconclusive
        let accusing = failed |> List.filter (fun check -> not check.Facts.IsExcused)
        let isResidual (check: Judged.Check) = check.Id = Catalogue.residual.Id && not check.Facts.Standing.IsOwn
        let isWrong = accusing |> List.exists (fun check -> not check.Facts.Standing.IsOwn)

        match judge.Totals.LeftHypothesesAt with
        | _ when isWrong && not judge.Terms.IsProven && not (List.exists isResidual accusing) ->
            Diagnosis.SolverWrong, [ Remark.PromisesBroken(failures accusing) ]
        | _ when isWrong -> Diagnosis.SolverWrong, [ Remark.SolverWrong(failures accusing) ]
        | _ when
            not accusing.IsEmpty
            && accusing |> List.forall (fun check -> List.contains check.Id Scheme.invariants)
            ->
            Diagnosis.CheckFailed, [ Remark.DemandedBroke(failures accusing) ]
        | _ when not accusing.IsEmpty ->
            let first = accusing |> List.sortBy _.FirstViolation |> List.tryPick _.FirstBroken

            Diagnosis.CheckFailed,
            [ Remark.OwnCheckFailed(failures accusing)
              match first with
              | Some clause -> Remark.Broke clause
              | None -> () ]
        | Some step when not failed.IsEmpty || ending.Unsolved.IsSome ->
            Diagnosis.LeftHypotheses, leftHypotheses judge step failed
        | _ when ending.Unsolved.IsSome || not judge.Totals.IsFinite -> Diagnosis.Unsolved, []
        | _ when not undecided.IsEmpty ->
            Diagnosis.Unchecked, [ for check in undecided -> Remark.Undecided(check.Id, defaultArg check.Reason "") ]
        | _ when passed.IsEmpty -> Diagnosis.Unchecked, [ Remark.NothingApplied ]
        | _ ->
            let waived, others = having Verdict.NotApplicable |> List.partition _.Facts.Standing.IsWaived
            let frames = checks |> List.map _.Frames |> List.max

            Diagnosis.Sound,
            [ Remark.Passed(passed.Length, waived.Length, others.Length, judge.Totals.StepsSeen, frames)
              if not judge.Terms.IsProven then
                  if List.exists isResidual passed then Remark.OnlyDefinitionShown else Remark.OnlyPromisesShown ]

    /// Which waived invariants broke.
    let private ofWaived (checks: Judged.Check list) =
        let isInvariant (check: Judged.Check) = check.Facts.Standing.IsWaived && check.Id <> Catalogue.courant.Id

        match breaches (List.filter isInvariant checks) with
        | [] -> []
        | broken -> [ Remark.UnpromisedBroke broken ]

    /// A folded kernel gets a note only if its last weight is near 1, as the sharp cut-off's is. Fejér's is 1/M.
    let private nearlyFullWeight = 0.9

    let private ofWeights (brief: Brief) (judge: Judge option) =
        let regularisation = brief.Kernel.Regularisation
        let isAsked (origin: Prepared) = (Prepared.quadratureOf Regularisation.fejer origin.Case).IsSome

        [ match judge with
          | Some judge ->
              let restated, ruledOut = judge.Terms.Restated, List.ofSeq judge.Terms.RuledOut.Keys

              if not brief.Kernel.Terms.IsPlain then
                  Remark.OtherModel(ModelTerms.names brief.Kernel.Terms, restated, ruledOut)
              elif not brief.Kernel.IsFejer then
                  Remark.Regularised(regularisation.Name, restated, ruledOut)
          | None -> ()
          if 2 * brief.M > brief.N + 2 && abs brief.Kernel.Weights.[brief.M - 1] > nearlyFullWeight then
              Remark.KernelFolds
          if not regularisation.SmoothsData && Option.exists isAsked brief.Origin then
              Remark.DataSampled regularisation.Name ]

    let private isExtraStressFinite (brief: Brief) (last: Frame) (time: float) =
        ExtraStressField.Of(brief.Kernel.Terms, brief.N, brief.L, WorkerTeam.Solo)
        |> Option.forall (fun field -> System.Double.IsFinite (field.Survey(time, last.Plus, last.Minus)).Size)

    let private outcomeOf (brief: Brief) (judge: Judge option) (ending: Ending) =
        let isFinite =
            match judge with
            | Some judge -> judge.Totals.IsFinite
            | None -> [ ending.Last.Plus; ending.Last.Minus ] |> List.forall (Array.forall System.Double.IsFinite)

        match ending.Unsolved with
        | Some step when not (isExtraStressFinite brief ending.Last step.Time) ->
            Outcome.Unsolved, [ Remark.ExtraStressNotFinite step.Step ]
        | Some step when step.Status = StepStatus.NotFinite || ending.MaxReportedCourant >= 1.0 ->
            Outcome.Diverged, [ Remark.Diverged(step.Step, step.Time) ]
        | Some step -> Outcome.Unsolved, [ Remark.Unsolved(step.Step, step.Time, step.Iterations, step.Residual) ]
        | None when not isFinite -> Outcome.Diverged, [ Remark.NotFinite ending.Last.Step ]
        | None -> Outcome.Completed, [ if ending.WasStopped then Remark.Stopped ending.Last.Time ]

    /// A condition that is NaN has decided nothing, so it fails a run that is otherwise sound.
    let private withStop (ending: Ending) (judgement: Judgement) =
        let adding (remark: Remark) = { judgement with Summary = judgement.Summary @ [ remark ] }

        let instead (verdict: Verdict) (diagnosis: Diagnosis) (remark: Remark) =
            { judgement with Verdict = verdict; Diagnosis = diagnosis; Summary = [ remark ] }

        match ending.Timeline.Until, ending.Timeline.Stop with
        | Some until, stop when judgement.Outcome.IsCompleted ->
            match stop with
            | Stop.NotFinite when judgement.Verdict.IsFail ->
                adding (Remark.UntilNotFinite(until.Text, ending.Last.Step))
            | Stop.NotFinite ->
                instead Verdict.Fail Diagnosis.CheckFailed (Remark.UntilNotFinite(until.Text, ending.Last.Step))
            | Stop.Met when ending.Last.Step = 0 && not judgement.Verdict.IsFail ->
                instead Verdict.Inconclusive Diagnosis.Unchecked (Remark.UntilMetAtOnce until.Text)
            | Stop.Met -> adding (Remark.UntilMet(until.Text, ending.Last.Time))
            | Stop.NotYet when ending.WasStopped -> judgement
            | Stop.NotYet -> adding (Remark.UntilNeverMet until.Text)
        | _ -> judgement

    /// Without a judge, a run that reaches its end claims nothing.
    let ofRun (stepsBefore: int) (source: FrameSource) (judge: Judge option) (ending: Ending) : Judgement =
        let breakdown = source.Breakdown()

        let outcome, cause =
            match breakdown with
            | Some broken -> Outcome.Unsolved, [ Remark.SolverBroke broken.Cause ]
            | None -> outcomeOf source.Brief judge ending

        let lastWords = if outcome.IsCompleted then cause else cause @ source.LastWords()

        let checks =
            match judge with
            | Some judge ->
                let doubt = judge.Doubt |> Option.orElse (source.Doubt judge.Effects)
                CheckResults.ofJudge stepsBefore (not outcome.IsCompleted) doubt judge
            | None -> []

        let diagnosis, findings =
            match judge with
            | Some judge -> diagnose judge checks ending
            | None -> (if outcome.IsCompleted then Diagnosis.Unchecked else Diagnosis.Unsolved), [ Remark.NothingAsked ]

        { Verdict =
            if breakdown |> Option.exists (fun broken -> not broken.WasTried) then Verdict.Inconclusive
            elif not outcome.IsCompleted then Verdict.Fail
            elif judge.IsNone then Verdict.NotApplicable
            else Verdict.combine (checks |> List.map _.Verdict)
          Diagnosis = diagnosis
          Outcome = outcome
          Summary = findings @ lastWords
          Notes =
            [ for note in ending.Notes -> Remark.Said(note, "")
              yield! source.Notes
              if breakdown.IsNone then
                  yield! ofWeights source.Brief judge @ ofWaived checks @ source.SchemeNotes() ]
          CheckResults = checks }
        |> withStop ending
