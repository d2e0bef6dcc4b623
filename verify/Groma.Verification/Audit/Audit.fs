/// Checks a trajectory from any implementation.
module internal Groma.Verification.Audit

open System
open System.IO

let private resolved (request: AuditRequest) (file: AuditedFile) : ResolvedCase =
    let trajectory, fromFile, name = file.Trajectory, "(from the file)", string (Path.GetFileName request.Path)

    match file.Origin with
    | Some origin -> { origin.Resolved with Name = name }
    | None ->
        { Name = name
          L = trajectory.L
          M = trajectory.M
          N = trajectory.N
          Stress =
            match request.Background with
            | Background.Stress formula -> formula
            | _ -> fromFile
          Plus = fromFile
          Minus = fromFile
          Smoothing = "unknown"
          Quadrature = None
          Forced = false
          End = Array.last trajectory.Times
          Steps = Some(Array.last file.Steps) }

let private checksFor (request: AuditRequest) (file: AuditedFile) =
    [ if request.BoundsOnly then
          yield! Catalogue.bounds
          if file.Origin.IsSome then CaseChecks.initialData
          if file.Clock.IsSome then CaseChecks.clock
      else
          yield! Catalogue.all
      yield! request.OwnChecks ]

/// Says what was shown, and accuses the solver only if neither the layout nor the given case can be at fault.
let private explained
    (context: Context)
    (request: AuditRequest)
    (file: AuditedFile)
    (brief: Brief)
    (replayed: int)
    (judgement: Judgement)
    =
    let residual = judgement.CheckResults |> List.tryFind (fun check -> check.Id = Catalogue.residual.Id)
    let failed = judgement.CheckResults |> List.filter (fun check -> check.Verdict = Verdict.Fail)
    let isAboutCase (check: Judged.Check) = check.Id = CaseChecks.clock.Id || check.Id = CaseChecks.initialData.Id

    let misread =
        let hinted (cause: Remark) = Option.map (fun hint -> [ cause ], [ hint ])

        match residual with
        | _ when Remark.isOtherProblem judgement.Summary.Head -> Some(judgement.Summary, [])
        // A tolerance that is too wide to decide for this scheme would show little of another.
        | Some check when
            check.Verdict = Verdict.Inconclusive && replayed = 0 && Sensitivity.isInQuestion brief.Precision
            ->
            None
        | Some check when check.Verdict = Verdict.Fail || check.Verdict = Verdict.Inconclusive ->
            Hints.layout context request file
            |> hinted Remark.OtherLayout
            |> Option.orElseWith (fun () ->
                Hints.scheme context request file |> hinted (Remark.OtherScheme request.Scheme.Name))
        | _ -> None

    match misread, residual with
    | Some explanation, _ -> explanation
    | None, Some check when check.Verdict = Verdict.Fail && Double.IsFinite check.Margin ->
        let isUnstable = failed |> List.exists (fun one -> one.Id = Catalogue.courant.Id)

        match Hints.cause context request file brief check with
        | Remark.NoKnownCause _
        | Remark.NotOfDefinition when isUnstable && not file.Trajectory.HasStepNumbers -> [ Remark.MaySkipSteps ], []
        | cause -> judgement.Summary, [ cause ]
    | _ when not failed.IsEmpty && List.forall isAboutCase failed ->
        [ Remark.OtherCase(failed |> List.collect _.Clauses |> List.filter (fun clause -> not (clause.Margin >= 0.0))) ],
        []
    | _ when judgement.Verdict = Verdict.Pass && request.BoundsOnly -> judgement.Summary @ [ Remark.OnlyBounds ], []
    | _ when judgement.Verdict = Verdict.Pass && replayed > 0 ->
        judgement.Summary @ [ Remark.Replayed(replayed, file.Clock.IsNone) ], []
    | _ -> judgement.Summary, []

let run (context: Context) (request: AuditRequest) : Judged.Run =
    use trajectory = Trajectory.read request.Path
    let file = AuditedFile.describe request trajectory
    let source, replay = AuditedFile.source context request file
    use source = source
    let first, last = trajectory.Times.[0], Array.last trajectory.Times

    let explain (judgement: Judgement) =
        let replayed =
            match replay with
            | Some replay -> replay.Steps
            | None -> 0

        let summary, hints = explained context request file source.Brief replayed judgement

        { judgement with
            Summary =
                [ yield! summary
                  if request.Terms.IsNone then
                      for name, cause in trajectory.Unread do
                          Remark.NotShown
                              $"that the frames follow the file's {name}, which was left out since it cannot be read ({cause.TrimEnd '.'}). Give it with --model" ]
            Notes =
                [ yield! hints
                  yield! judgement.Notes
                  if Precision.isSingle source.Brief.Precision then Remark.SinglePrecision ] }

    Runner.judgeSource
        context
        { RunRequest.Standard with
            Checks = Some(checksFor request file)
            IsFeatured = true
            Explain = explain }
        (resolved request file)
        [ for k in 0..8 -> first + (last - first) * float k / 8.0 ]
        source
    |> fst

let study (request: AuditRequest) : Study =
    use trajectory = Trajectory.read request.Path

    if trajectory.IsTrueSolution then
        BadFile.refuse
            request.Path
            "it holds a true solution, which has no steps to audit. Its error is in its datasets error and error_l1."

    let file = AuditedFile.describe request trajectory
    let steps = file.Steps
    let replayed = if request.BoundsOnly then 0 else Array.last steps - steps.[0] + 1 - steps.Length
    let cost = (3.0 * float steps.Length + 4.0 * float replayed) * pown (float trajectory.N) 2

    let solver =
        Solver.following request.Scheme Solver.builtIn
        |> Solver.regularisedBy file.Kernel.Regularisation
        |> Solver.solving file.Kernel.Terms

    Study.ofJob
        { Job.computing (string (Path.GetFileName request.Path)) cost (fun context ->
              { JobOutput.Empty with Runs = [ run context request ] }) with
            Solver = Some solver
            N = trajectory.N
            Bytes = Job.bytes request.Scheme file.Kernel }
    // A file cannot be refined, but its definition can.
    |> if request.Scheme.IsDefined && not request.BoundsOnly then Study.vouchedFor solver None else id
