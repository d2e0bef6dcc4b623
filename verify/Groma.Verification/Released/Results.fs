namespace Groma.Verification

/// One measured quantity of a convergence table, and its verdict.
type Column =
    {
        Name: string
        /// One value a level; NaN where a difference has no coarser partner.
        Values: float[]
        /// Errors or differences at or below this are round-off.
        Floor: float
        Estimate: Estimate
        /// With a window but no expected order, it is expected to be exact.
        Expected: float option
        Window: float option
        Verdict: Verdict
        Reason: string
    }

    /// Of values: an absolute error bar on the finest, if one can be given.
    [<System.Text.Json.Serialization.JsonIgnore>]
    member this.Uncertainty: float option = Mirror.behind<Judged.Column> this |> Option.bind _.Facts.Uncertainty

/// Quantities against a refined parameter, from coarse to fine.
type ConvergenceTable =
    {
        Title: string
        /// "N", "M", "steps", or the resolution column of a user's table.
        Parameter: string
        Levels: float[]
        Columns: Column list
    }

/// A single claim of a study, with the value that decides it.
type Finding =
    { Claim: string
      Value: float
      Verdict: Verdict
      Detail: string }

    /// The id that Evidence.withId gave it, if any.
    [<System.Text.Json.Serialization.JsonIgnore>]
    member this.Id: string option = Mirror.behind<Judged.Finding> this |> Option.bind _.Facts.Id

/// One study and its evidence.
type StudyResult =
    {
        Name: string
        Verdict: Verdict
        Reason: string
        /// The order of its first column.
        Order: float option
        Description: string
        /// The statements of the paper that it bears on.
        Source: string
        Tables: ConvergenceTable list
        Findings: Finding list
        Figures: Figure list
        Panels: Panels list
        Faults: FaultResult list
    }

/// The content of results.json.
type Results =
    {
        Format: int
        Verdict: Verdict
        Title: string
        Summary: string
        /// False while a run is under way, and for a single shard.
        Complete: bool
        Provenance: Provenance
        Runs: RunResult list
        Studies: StudyResult list
        Traceability: Trace list
        Accepted: Acceptance option
        /// The files of the folder that Groma wrote; it touches no others.
        Files: string list
    }
