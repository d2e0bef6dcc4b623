/// Whether frames that are not the scheme's under their regularisation are so under another, or without a term of their model.
module internal Groma.Verification.OtherWeights

open Groma.Solver

let private reproduces (context: Context) (source: FrameSource) (kernel: MeshKernel) (before: Frame, after: Frame) =
    let brief = Brief.under kernel source.Brief

    let gaps: Gaps =
        { AreStepsEqual = true
          Times = None
          IsKnownFault = fun _ _ _ -> false
          Reached = fun _ -> context.Cancellation.ThrowIfCancellationRequested() }

    let replay = Promises.replay source.Scheme brief source.Team gaps

    let judge =
        Judge(
            { brief with Cross = Some(Promises.cross replay) },
            Promises.terms source.Scheme kernel [ Catalogue.residual ],
            source.Team
        )

    for frame in [ before; after ] do
        judge.Observe(frame, None, false)

    judge.Tallies.[0].Frames > 0 && judge.Tallies.[0].FirstViolation.IsNone

/// Keeps the first stretch between frames that fails the residual, and the last of all. The function then leads a
/// judgement with the regularisations, or the model, that give both. Groma's own solver reuses its arrays, and is not watched.
let watch (context: Context) (source: FrameSource) (judge: Judge option) : Recorder * (Judgement -> Judgement) =
    let isResidual (tally: Tally) = tally.Check.Id = Catalogue.residual.Id && not tally.Standing.IsOwn
    let residual = judge |> Option.bind (_.Tallies >> Array.tryFind isResidual)
    let failing, last = ref None, ref None

    let record (before: Frame) (frame: Frame) (_: bool) =
        if source.State.IsNone && source.Scheme.HasResidual && frame.Step > before.Step then
            last.Value <- Some(before, frame)

            if residual |> Option.exists (fun tally -> tally.FirstViolation = Some frame.Step) then
                failing.Value <- last.Value

    let explain (judgement: Judgement) =
        let claimed, stretches = source.Brief.Kernel, List.choose id [ failing.Value; last.Value ]
        let fits (kernel: MeshKernel) = List.forall (reproduces context source kernel) stretches

        let isMissed (check: Judged.Check) =
            check.Id = Catalogue.residual.Id && (check.Verdict.IsFail || check.Verdict.IsInconclusive)

        let under (regularisation: Regularisation) (terms: ModelTerms) =
            MeshKernel(regularisation, terms, claimed.N, source.Brief.M)

        let cause () =
            let terms = ModelTerms.each claimed.Terms

            let others =
                [ for other in List.except [ claimed.Regularisation ] Regularisation.all do
                      if fits (under other claimed.Terms) then other.Name ]

            match terms |> List.tryFind (fun term -> fits (under claimed.Regularisation term.Without)) with
            | Some term -> [ Remark.TermIgnored term.Name ]
            | None when not others.IsEmpty -> [ Remark.OtherWeights(claimed.Regularisation.Name, others) ]
            | None when terms.Length > 1 && fits (under claimed.Regularisation ModelTerms.plain) ->
                [ Remark.TermIgnored(String.concat " and " (ModelTerms.names claimed.Terms)) ]
            | None -> []

        if
            judgement.Outcome.IsCompleted
            && not stretches.IsEmpty
            && List.exists isMissed judgement.CheckResults
        then
            match cause () with
            | _ :: _ as found when not (fits claimed) -> { judgement with Summary = found @ judgement.Summary }
            | _ -> judgement
        else
            judgement

    { Record = record; Save = ignore; Restore = ignore }, explain
