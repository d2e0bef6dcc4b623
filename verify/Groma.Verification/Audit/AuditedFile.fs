namespace Groma.Verification

open Groma.Solver

/// What is known of the run behind a trajectory.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Background =
    | Unknown
    /// a(t), as a formula.
    | Stress of formula: string
    | Case of case: Case

[<NoEquality; NoComparison>]
type internal AuditRequest =
    {
        Path: string
        Layout: Layout
        /// The writer's tolerance on its fixed point, relative to max(1, L).
        Tolerance: float
        Background: Background
        Scheme: Scheme
        /// In place of the file's.
        Regularisation: Regularisation option
        /// Those of a case file. The trajectory must state the same, or none.
        Terms: ModelTerms option
        /// Whether only the pointwise bounds are asked for.
        BoundsOnly: bool
        /// The conditions of a case file.
        OwnChecks: Check list
    }

/// An open trajectory, with what the judge is to hold it against.
[<NoEquality; NoComparison>]
type internal AuditedFile =
    {
        Trajectory: Trajectory
        Kernel: MeshKernel
        /// The step of each frame; with a case, counted from its start.
        Steps: int[]
        Origin: Prepared option
        Clock: Clock option
    }

module internal AuditedFile =
    let request (path: string) : AuditRequest =
        { Path = path
          Layout = Trajectory.plainLayout
          Tolerance = Precision.fixedPoint
          Background = Background.Unknown
          Scheme = Scheme.imexUpwind
          Regularisation = None
          Terms = None
          BoundsOnly = false
          OwnChecks = [] }

    let private refuseOther (path: string) (trajectory: Trajectory) (regularisation: Regularisation) (case: Case) =
        let differs (key: string) (ofCase: float) (ofFile: float) =
            if not (abs (ofCase - ofFile) <= trajectory.TimeEpsilon * ofCase) then
                Input.refuseKey key $"is {Text.exact ofCase}, but {path} has {Text.exact ofFile}."

        differs "mesh.N" case.N trajectory.N

        if regularisation <> Regularisation.none then
            differs "model.M" case.M trajectory.M

        differs "model.L" case.L trajectory.L

        if trajectory.Times.[0] > 0.0 then
            Input.refuse
                $"{path}: the frames start at t = {Text.exact trajectory.Times.[0]}, but a case starts at 0. For a part of a run, use --stress."

    /// Steps may count from 1. A file that only numbers its frames takes its steps from the case, if its times fit.
    let private stepsUnder (timetable: Timetable) (trajectory: Trajectory) =
        let counted = trajectory.Steps |> Array.map (fun step -> step - trajectory.Steps.[0])

        match timetable.Count with
        | Some count when Array.last counted = counted.Length - 1 ->
            let nearest = trajectory.Times |> Array.map (fun t -> int (round (t / timetable.End * float count)))

            let fits (step: int) (t: float) =
                abs (t - timetable.End * float step / float count)
                <= Clock.timeTolerance trajectory.TimeEpsilon timetable step

            if Array.forall2 fits nearest trajectory.Times && Array.distinct nearest = nearest then
                nearest
            else
                counted
        | _ -> counted

    let private termsOf (request: AuditRequest) (trajectory: Trajectory) =
        match request.Terms with
        | None -> trajectory.Terms
        | Some given when trajectory.Terms.IsPlain -> given
        | Some given ->
            // A viscosity that the file has rounded is still the case's.
            let isRounded =
                abs (given.Viscosity - trajectory.Terms.Viscosity) <= trajectory.TimeEpsilon * given.Viscosity

            let stored =
                if isRounded then ModelTerms.withViscosity given.Viscosity trajectory.Terms else trajectory.Terms

            let wasRead (key: string, _, _) = trajectory.Unread |> List.forall (fun (name, _) -> key <> $"model.{name}")

            match ModelTerms.differences (ModelTerms.facts given) (ModelTerms.facts stored) |> List.filter wasRead with
            | [] -> given
            | (key, ofCase, ofFile) :: _ -> Input.refuseKey key $"is {ofCase}, but {request.Path} has {ofFile}."

    /// Refuses a background that is not this file's.
    let describe (request: AuditRequest) (trajectory: Trajectory) : AuditedFile =
        let regularisation = request.Regularisation |> Option.defaultWith trajectory.Regularisation.Force
        let terms = termsOf request trajectory
        if not request.BoundsOnly then request.Scheme.Require terms
        let kernel = MeshKernel(regularisation, terms, trajectory.N, trajectory.M)

        let unknown =
            { Trajectory = trajectory
              Kernel = kernel
              Steps = trajectory.Steps
              Origin = None
              Clock = None }

        match request.Background with
        | Background.Unknown -> unknown
        | Background.Stress formula ->
            let compiled = Validation.compile "--stress" [ "t" ] trajectory.L formula
            let a (t: float) = compiled.Invoke(t, 0.0)
            let times = Array.filter System.Double.IsFinite trajectory.Times |> Array.append [| 0.0 |]
            let largest = Clock.largestStress "--stress" a times.[min 1 (times.Length - 1)] (Array.last times)
            { unknown with Clock = Some { Applied = a; Largest = largest; Timetable = None } }
        | Background.Case case ->
            refuseOther request.Path trajectory regularisation case
            let prepared = Prepared.ofOutline (Outline.create regularisation terms request.Scheme.CourantLimit case)

            { unknown with
                Steps = stepsUnder prepared.Clock.Timetable.Value trajectory
                Origin = Some prepared
                Clock = Some prepared.Clock }

    /// Equal steps are shown by the case, or by two or more stretches whose mean steps agree.
    let areStepsEqual (file: AuditedFile) : bool =
        let times, steps = file.Trajectory.Times, file.Steps
        let dt = (Array.last times - times.[0]) / float (Array.last steps - steps.[0])

        let isOnGrid (step: int) (t: float) =
            let drift = float (2 + step) * file.Trajectory.TimeEpsilon * Floats.maxAbs times
            abs (t - times.[0] - float (step - steps.[0]) * dt) <= min drift (dt / 100.0)

        let isSaid = file.Clock |> Option.bind _.Timetable |> Option.exists _.Count.IsSome

        Array.forall2 isOnGrid steps times
        && (isSaid || times.Length > 2 && not file.Trajectory.HasUnequalSteps)

    let frame (request: AuditRequest) (file: AuditedFile) (index: int) : Frame =
        let stored = file.Trajectory.Frame request.Layout index
        Frame(file.Steps.[index], stored.Time, stored.AppliedStress, stored.N, stored.Plus, stored.Minus)

    /// The frames as a source, and the replay that crosses their gaps.
    let source (context: Context) (request: AuditRequest) (file: AuditedFile) : FrameSource * Replay option =
        let trajectory, frameAt = file.Trajectory, frame request file
        let index = ref 0
        let team = new WorkerTeam(WorkerTeam.SizeFor(trajectory.N, context.Threads))

        let next (_: Frame) =
            index.Value <- index.Value + 1
            frameAt index.Value

        let brief =
            { N = trajectory.N
              M = trajectory.M
              L = trajectory.L
              Kernel = file.Kernel
              Precision =
                { Precision.declared trajectory.L request.Tolerance with
                    FieldEpsilon = trajectory.FieldEpsilon
                    TimeEpsilon = trajectory.TimeEpsilon }
              Forcing = None
              Symbol = None
              Origin = file.Origin
              OwnQuadrature = file.Origin |> Option.exists (fun origin -> origin.Case.Smoothing = Smoothing.Fejer)
              Clock = file.Clock
              Cross = None }
            |> Brief.under file.Kernel

        let reached (time: float) =
            context.Cancellation.ThrowIfCancellationRequested()
            context.Progress(time / Array.last trajectory.Times)

        let isKnownFault (tolerance: float) (before: Frame) (after: Frame) =
            not (KnownFaults.matching request.Scheme brief tolerance before after).IsEmpty

        let gaps: Gaps =
            { AreStepsEqual = areStepsEqual file
              Times = None
              IsKnownFault = isKnownFault
              Reached = reached }

        let replay = if request.BoundsOnly then None else Promises.replay request.Scheme brief team gaps

        let source =
            FrameSource.plain
                (request.Scheme.Label("a trajectory file", file.Kernel.Regularisation, file.Kernel.Terms))
                request.Scheme
                brief
                (frameAt 0)
                (Array.last file.Steps)
                next
            |> FrameSource.crossing replay

        let doubt (effects: Effects) =
            if trajectory.Times.Length = 1 then
                Some "The file holds one frame, and so no step. To check its bounds alone, pass --checks bounds."
            else
                source.Doubt effects

        { source with Doubt = doubt; Team = team; Close = team.Dispose }, replay
