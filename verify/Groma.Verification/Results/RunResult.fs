namespace Groma.Verification

open System.Runtime.CompilerServices
open System.Text.Json.Serialization

/// A named curve.
type Series = { Name: string; X: float[]; Y: float[] }

/// A named field on a rectangular grid; Values.[j].[i] lies at (X.[i], Y.[j]).
type Grid = { Name: string; X: float[]; Y: float[]; Values: float[][] }

/// The worst moment of one inequality of a check.
type ClauseResult =
    {
        Name: string
        Value: float
        Bound: float
        Tolerance: float
        /// The room left, tolerance included: negative when violated, NaN when not finite.
        Margin: float
        Step: int
        Time: float
        /// "plus" or "minus".
        Species: string option
        /// [i; j].
        Node: int list option
    }

/// How near a check came to failing.
[<Sealed>]
type Usage [<JsonConstructor>] internal (share: float, clause: string, isOfTolerance: bool) =
    /// The largest share of its room that an inequality took up; above 1 it failed.
    member _.Share: float = share
    /// That inequality.
    member _.Clause: string = clause
    /// Whether it is an equation, whose only room is its tolerance.
    member _.IsOfTolerance: bool = isOfTolerance

/// A released record cannot grow, so what is added to one is kept beside it. A copy made by `with` loses it.
[<Sealed>]
type internal Beside<'T when 'T: not struct and 'T: not null>() =
    static let values = ConditionalWeakTable<obj, 'T>()

    static member Get(owner: obj) : 'T option =
        match values.TryGetValue owner with
        | true, value -> Some value
        | _ -> None

    static member Set(owner: obj, value: 'T option) : unit =
        value |> Option.iter (fun value -> values.AddOrUpdate(owner, value))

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
    [<JsonInclude; JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
    member this.Used
        with get (): Usage option = Beside.Get this
        and internal set (value: Usage option) = Beside.Set(this, value)

    /// The inequality that broke at its first violation.
    [<JsonInclude; JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
    member this.FirstBroken
        with get (): ClauseResult option = Beside.Get this
        and internal set (value: ClauseResult option) = Beside.Set(this, value)

/// Words in a stored check that carry a meaning.
module internal CheckNames =
    let guard, finite = "guard", "finite"
    /// The sources of another scheme's checks, which must cite no theorem.
    let promised, waived = "promised by the scheme", "waived by the scheme"

/// In a summary or a note, what follows this mark is the remedy.
module internal Remedy =
    let mark = "What to do: "

/// The names of a run's stored curves that reports look for.
module internal CurveNames =
    let stress, strain = "stress", "strain"
    let usedBy (check: string) : string = $"used by {check}"

/// A case with every default filled in.
type ResolvedCase =
    {
        Name: string
        L: float
        M: int
        N: int
        Stress: string
        Plus: string
        Minus: string
        Smoothing: string
        /// The Q of the Q×Q rule, when the data are smoothed.
        Quadrature: int option
        Forced: bool
        End: float
        /// The number of equal steps; none when they are chosen as the run goes.
        Steps: int option
    }

/// The two densities at one time, thinned for drawing.
type Snapshot = { Time: float; Plus: Grid; Minus: Grid }

/// What the report draws of a run.
type RunPlots =
    { Margins: Series list
      Quantities: Series list
      Snapshots: Snapshot list
      Symbol: Grid option }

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
        |> List.tryFind (fun check -> check.Id = CheckNames.guard && check.Source = CheckNames.promised)
        |> Option.filter (fun _ -> this.StepsChecked = this.Steps)
        |> Option.map _.Frames
