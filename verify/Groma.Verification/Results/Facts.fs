namespace Groma.Verification

/// Older files lack this field, and so do users' own records. It is null there until Recovered fills it in.
[<Sealed; System.AttributeUsage(System.AttributeTargets.Property)>]
type internal AddedAttribute() =
    inherit System.Attribute()

/// How a run ended.
[<RequireQualifiedAccess>]
type internal Outcome =
    | Completed
    | Diverged
    | Unsolved
    | Other of word: string

/// Whom a run's verdict is about.
[<RequireQualifiedAccess>]
type internal Diagnosis =
    | Sound
    | SolverWrong
    | LeftHypotheses
    | CheckFailed
    | Unsolved
    | Unchecked
    | Other of word: string

/// On whose word a run is held to a check.
[<RequireQualifiedAccess>]
type internal Standing =
    /// The catalogue's, in a run of the paper's scheme. Only these are evidence for the paper.
    | OfPaper
    /// Another scheme promises it.
    | Promised
    /// Another scheme does not. It is watched, but decides nothing.
    | Waived
    /// A user's own.
    | Own

/// A statement of the paper.
[<RequireQualifiedAccess>]
type internal Citation =
    | Theorem of number: int
    | Lemma of number: int
    | Proposition of number: int
    | Corollary of number: int

    member this.Name: string =
        match this with
        | Theorem number -> $"Theorem {number}"
        | Lemma number -> $"Lemma {number}"
        | Proposition number -> $"Proposition {number}"
        | Corollary number -> $"Corollary {number}"

/// The heading that a study stands under, and its name there.
[<RequireQualifiedAccess>]
type internal Family = { Heading: string; Name: string }

[<RequireQualifiedAccess>]
type internal FindingKind =
    /// Comparisons judge its value, but allow that a tiny one may be all round-off.
    | Plain
    /// It is stated to be a result, which comparisons judge however small it is.
    | Result
    | Timing
    /// It has no id or stated kind, and its name sounds like a timing's, so comparisons do not judge its value.
    | PresumedTiming

/// What the numbers of a column are.
[<RequireQualifiedAccess>]
type internal Measure =
    | Errors
    /// Between successive levels, so the coarsest has none.
    | Differences
    | Values

/// Why the orders of a column decide nothing.
[<RequireQualifiedAccess>]
type internal Doubt =
    | Unsettled
    /// They are outside the window, but may be heading for it.
    | Approaching
    /// They swing in and out of the window, or across it.
    | Scattered
    | LevelsOff
    | TooFewDigits of least: float * most: float
    /// They are right above this size, and what lies below may be round-off.
    | Plateau of floor: float

/// The part that a column or a finding plays in its study.
[<RequireQualifiedAccess>]
type internal ClaimRole =
    {
        /// Other claims rest on it. Its pass shows nothing by itself.
        IsPremise: bool
        /// If it does not pass: what that means, and what to do.
        Cause: string option
        Remedy: string option
    }

    static member Plain: ClaimRole = { IsPremise = false; Cause = None; Remedy = None }

/// Who asked for results.
[<RequireQualifiedAccess>]
type internal Caller =
    /// groma verify.
    | Suite of name: string
    /// groma order, on numbers whose round-off is not known.
    | Table
    /// Any other command.
    | Command
    | Script
    /// Testing.results and its kin.
    | Library

/// How results were asked for.
[<RequireQualifiedAccess>]
type internal Invocation =
    {
        Caller: Caller
        /// The command without its seed and its choice of studies: what another run of the same must share.
        Request: string
        Seed: uint64 option
        /// Whether only some of a suite's studies were chosen.
        IsPart: bool
    }

/// Part Index of Count, from 1.
type internal Shard = { Index: int; Count: int }

/// Hashes by which resuming and merging recognise their own work.
[<RequireQualifiedAccess>]
type internal Identity =
    {
        Build: string
        Work: string
        Shard: Shard option
        /// Of the code and data that a script's studies use.
        Script: string option
    }

    member this.Text: string =
        let shard =
            match this.Shard with
            | Some part -> $"-{part.Index}/{part.Count}"
            | None -> ""

        match this.Script with
        | Some hash -> $"{this.Build}-{this.Work}{shard}+{hash}"
        | None -> $"{this.Build}-{this.Work}{shard}"

[<RequireQualifiedAccess>]
type internal SourceKind =
    | Script
    | Solver

/// Something outside Groma that results depend on, with a hash of it.
[<RequireQualifiedAccess>]
type internal SourceHash = { Kind: SourceKind; Name: string; Hash: string }

/// How fast the machine was: the seconds of a fixed workload before and after the work, and the mean number of cores
/// that the work got.
type internal Pace = {| SecondsBefore: float; SecondsAfter: float; Cores: float |}
