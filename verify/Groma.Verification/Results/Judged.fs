/// Groma's own model of results, as results.json holds it. It can grow: a new fact is a field in one of the Facts.
/// The other fields are those that users see, and are described on their records in Released/.
module internal Groma.Verification.Judged

open System.Text.Json.Serialization

type Used = { Share: float; Clause: string; IsOfTolerance: bool }

type CheckFacts =
    {
        Standing: Standing
        /// It failed as the run left the hypotheses, or later, and so does not accuse the solver.
        IsExcused: bool
    }

type Check =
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
        FirstViolation: int option
        Frames: int
        Clauses: ClauseResult list
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Used: Used option
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        FirstBroken: ClauseResult option
        /// Of each inequality, where there are several.
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Shares: Used list option
        [<Added>]
        Facts: CheckFacts
    }

type NamedFormula = { Name: string; Formula: string }

/// A user's definition of a scheme, by the keys of a scheme file.
type DefinitionFacts =
    {
        Name: string
        /// None for a function.
        Rate: string option
        Values: NamedFormula list
        Theta: float option
        Stages: string option
        Order: float option
        Courant: float
        Promise: string list
    }

/// The terms of a model that is not the paper's, by the keys of a case file.
type ModelFacts = { Kernel: string option; Viscosity: float; ExtraStress: string option }

type NamedValue = { Name: string; Value: float }

/// What a case file states besides its case and its model.
type StatedFacts =
    { Parameters: NamedValue list
      Exact: NamedFormula list
      Until: string option
      Checks: NamedFormula list }

/// What the summary and the notes were made from. The first of the summary is the cause.
type RunFacts =
    { Scheme: string option
      [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
      Definition: DefinitionFacts option
      [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
      Model: ModelFacts option
      [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
      Stated: StatedFacts option
      Summary: Remark list
      Notes: Remark list }

type Run =
    {
        Name: string
        Verdict: Verdict
        Diagnosis: Diagnosis
        Outcome: Outcome
        Summary: string
        Notes: string list
        Study: string option
        Solver: string
        Case: ResolvedCase
        Steps: int
        StepsChecked: int
        Time: float
        StressCadence: int
        FixedPointTolerance: float
        MaxCourant: float
        MeanIterations: float
        MaxResidual: float
        LeftHypothesesAt: int option
        SufficientSteps: int option
        Seconds: float
        Fingerprint: float[]
        Uncertainty: float
        Checks: Check list
        Plots: RunPlots option
        GuardedSteps: int option
        /// Its name or formula. Older files have none, and are of Fejér's.
        Regularisation: string option
        [<Added>]
        Facts: RunFacts
    }

    member this.IsComplete: bool = this.Outcome.IsCompleted

    /// Whether it was solved to the end with no checks, as asked. Earlier releases called that a pass.
    member this.IsUnchecked: bool = this.Checks.IsEmpty && not (Verdict.isTrouble this.Verdict)

    member this.Weights: string = defaultArg this.Regularisation Groma.Solver.Regularisation.Fejer.Name

    /// Whether its scheme, its weights or its model are not the paper's.
    member this.IsOfAnotherScheme: bool =
        this.Checks
        |> List.exists (fun check -> check.Facts.Standing.IsPromised || check.Facts.Standing.IsWaived)

/// Celik's order and GCI of values that oscillate.
type Apparent = { Order: float; Gci: float }

type ColumnFacts =
    {
        Apparent: Apparent option
        /// Whether any order above the expected one will do.
        IsLowerBound: bool
        Doubt: Doubt option
        /// Of values: an absolute error bar on the finest.
        Uncertainty: float option
        /// Of values: whether the finest order is within 10% of the known one, or else of the one before.
        IsAsymptotic: bool option
        Role: ClaimRole
        Measure: Measure option
        /// If it is a failure or inconclusive.
        Remedy: Remedy option
    }

type Column =
    { Name: string
      Values: float[]
      Floor: float
      Estimate: Estimate
      Expected: float option
      Window: float option
      Verdict: Verdict
      Reason: string
      [<Added>]
      Facts: ColumnFacts }

/// Another parameter, and its value on each level.
type Axis = { Name: string; Values: float[] }

type Table =
    {
        Title: string
        Parameter: string
        Levels: float[]
        /// What was refined along with the parameter.
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Along: Axis list option
        Columns: Column list
    }

type FindingFacts =
    {
        /// What pairs it with a baseline's finding, however either is worded.
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Id: string option
        Kind: FindingKind
        Role: ClaimRole
        /// If the detail opens with the summary of a run, the rest of it.
        OwnDetail: string option
        /// If it is a failure or inconclusive.
        Remedy: Remedy option
        /// The digits that its value needs for the verdict to be seen, where six are too few.
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Digits: int option
        /// The case that it is about.
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Case: CaseToRun option
    }

type Finding =
    { Claim: string
      Value: float
      Verdict: Verdict
      Detail: string
      [<Added>]
      Facts: FindingFacts }

type StudyFacts =
    {
        Cites: Citation list
        Family: Family option
        IsSeeded: bool
        /// What its pass does not show, though one might think so.
        NotShown: string list
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Bars: Displays.Bars list option
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Listings: Displays.Listing list option
        /// Its answer in words, if it was asked for more than a verdict.
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Answer: string option
        /// If it is a failure or inconclusive.
        Remedy: Remedy option
    }

type Study =
    { Name: string
      Verdict: Verdict
      Reason: string
      Order: float option
      Description: string
      Source: string
      Tables: Table list
      Findings: Finding list
      Figures: Figure list
      Panels: Panels list
      Faults: FaultResult list
      [<Added>]
      Facts: StudyFacts }

    member this.Columns: Column list = this.Tables |> List.collect _.Columns

type ResultsFacts = { Invocation: Invocation; Identity: Identity }

let fileName = "results.json"

/// The format of results, and that of a compact baseline, which holds only what is compared.
let format, compactFormat = 1, 2

type Results =
    {
        Format: int
        Verdict: Verdict
        Title: string
        Summary: string
        Complete: bool
        Provenance: Provenance
        Runs: Run list
        Studies: Study list
        Traceability: Trace list
        Accepted: Acceptance option
        Files: string list
        [<Added>]
        Sources: SourceHash list
        /// None unless all the work was timed in one go.
        Pace: Pace option
        [<Added>]
        Facts: ResultsFacts
    }

    member this.IsCompact: bool = this.Format = compactFormat
    member this.Invocation: Invocation = this.Facts.Invocation
    member this.RunsOf(study: Study) : Run list = this.Runs |> List.filter (fun run -> run.Study = Some study.Name)
