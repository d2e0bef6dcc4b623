namespace Groma.Verification

open System.Text.Json.Serialization

/// How near a check came to failing.
[<Sealed>]
type Usage internal (share: float, clause: string, isOfTolerance: bool) =
    /// The largest share of its room that an inequality took up; above 1 it failed.
    member _.Share: float = share
    /// That inequality.
    member _.Clause: string = clause
    /// Whether it is an equation, whose only room is its tolerance.
    member _.IsOfTolerance: bool = isOfTolerance

/// What one check found over a run. The margin and its place are those of the worst clause.
type CheckResult =
    {
        Id: string
        Statement: string
        Source: string
        Verdict: Verdict
        Reason: string option
        Margin: float
        Tolerance: float
        Step: int option
        Time: float option
        Species: string option
        Node: int list option
        /// The step at which it first failed.
        FirstViolation: int option
        /// How many frames it was compared on.
        Frames: int
        Clauses: ClauseResult list
    }

    /// How near it came to failing; none for `finite`, if it compared nothing, or if that was not stored.
    [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
    member this.Used: Usage option =
        Mirror.behind<Judged.Check> this
        |> Option.bind _.Used
        |> Option.map (fun used -> Usage(used.Share, used.Clause, used.IsOfTolerance))

    /// The same for each of its inequalities.
    [<JsonIgnore>]
    member this.Shares: Usage list =
        match Mirror.behind<Judged.Check> this |> Option.bind _.Shares with
        | Some all -> [ for used in all -> Usage(used.Share, used.Clause, used.IsOfTolerance) ]
        | None -> Option.toList this.Used

    /// The inequality that broke at its first violation.
    [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
    member this.FirstBroken: ClauseResult option = Mirror.behind<Judged.Check> this |> Option.bind _.FirstBroken

/// One run and its checks.
type RunResult =
    {
        Name: string
        Verdict: Verdict
        /// "sound", "solver-wrong", "left-hypotheses", "check-failed", "unsolved" or "unchecked".
        Diagnosis: string
        /// "completed", "diverged" or "unsolved".
        Outcome: string
        Summary: string
        Notes: string list
        /// The study that it belongs to.
        Study: string option
        Solver: string
        Case: ResolvedCase
        /// The number of the last step reached.
        Steps: int
        /// How many of them were seen with the frame before.
        StepsChecked: int
        Time: float
        /// The independent stress was recomputed on every so many steps, and on the first and last.
        StressCadence: int
        FixedPointTolerance: float
        MaxCourant: float
        MeanIterations: float
        MaxResidual: float
        LeftHypothesesAt: int option
        /// When it left the hypotheses: a number of steps that was tried, and keeps C within the limit.
        SufficientSteps: int option
        Seconds: float
        /// Weighted means and extremes of the final fields, by which baselines notice a drift.
        Fingerprint: float[]
        /// How far round-off and the fixed-point tolerance can have moved a nodal value by the end.
        Uncertainty: float
        Checks: CheckResult list
        Plots: RunPlots option
    }

    /// How often the third-order scheme's entropy guard acted; none for another scheme, or if steps went unseen.
    member this.GuardedSteps: int option =
        this.Checks
        |> List.tryFind (fun check -> check.Id = GuardCheck.id && Recovered.standing check.Source = Standing.Promised)
        |> Option.filter (fun _ -> this.StepsChecked = this.Steps)
        |> Option.map _.Frames

    /// The name or the formula of its regularisation; none in a record of your own making.
    [<JsonIgnore>]
    member this.Regularisation: string option = Mirror.behind<Judged.Run> this |> Option.map _.Weights

    /// The step at which a check first failed; none if it never did. An id that the run does not have is refused.
    member this.BrokeAt(id: string) : int option =
        match this.Checks |> List.tryFindBack (fun check -> check.Id = id) with
        | Some check -> check.FirstViolation
        | None ->
            Input.refuse $"The run has no check {Text.excerpt id}.{Input.suggestion (this.Checks |> List.map _.Id) id}"

    /// Whether it reached its end time, or the frame at which a probe stopped it.
    [<JsonIgnore>]
    member this.IsComplete: bool = this.Outcome = Json.word Outcome.Completed

    /// Whether its diagnosis is "solver-wrong": it failed a check that its scheme must pass.
    [<JsonIgnore>]
    member this.IsSolverWrong: bool = this.Diagnosis = Json.word Diagnosis.SolverWrong

    /// Whether its diagnosis is "left-hypotheses", which accuses no solver.
    [<JsonIgnore>]
    member this.IsOutsideHypotheses: bool = this.Diagnosis = Json.word Diagnosis.LeftHypotheses

    /// Whether its diagnosis is "check-failed": a check of your own failed, and nothing accuses the solver.
    [<JsonIgnore>]
    member this.IsOwnCheckFailed: bool = this.Diagnosis = Json.word Diagnosis.CheckFailed
