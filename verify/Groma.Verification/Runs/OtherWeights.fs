/// Whether frames that are not the scheme's under their regularisation are so under another.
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
/// judgement with the regularisations that give both. Groma's own solver reuses its arrays, and is not watched.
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

        let others =
            [ if
                  judgement.Outcome.IsCompleted
                  && not stretches.IsEmpty
                  && List.exists isMissed judgement.CheckResults
              then
                  for other in List.except [ claimed.Regularisation ] Regularisation.all do
                      if fits (MeshKernel(other, claimed.N, source.Brief.M)) then other.Name ]

        if others.IsEmpty || fits claimed then
            judgement
        else
            { judgement with
                Summary = Remark.OtherWeights(claimed.Regularisation.Name, others) :: judgement.Summary }

    { Record = record; Save = ignore; Restore = ignore }, explain
