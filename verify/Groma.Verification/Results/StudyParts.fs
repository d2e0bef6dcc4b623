namespace Groma.Verification

/// How a sequence behaves on its finest levels.
[<RequireQualifiedAccess>]
type Behaviour =
    | Monotone
    | Oscillatory
    | Divergent
    /// Nothing is left above round-off.
    | Exact
    /// A value is not finite, or the levels are too few.
    | Invalid

/// What a sequence of refinements shows. What is undefined is None, or NaN within Orders.
type Estimate =
    {
        Behaviour: Behaviour
        /// The order on the finest usable levels.
        Order: float option
        /// Orders from coarse to fine.
        Orders: float[]
        /// The least-squares order on up to four of the finest errors or differences.
        FittedOrder: float option
        /// The half-width of its 95% confidence interval.
        Confidence: float option
        /// Richardson's value at h = 0.
        Extrapolated: float option
        /// The grid convergence index of the finest level, as a fraction.
        Gci: float option
        /// How many of the finest levels lie at the round-off floor and were left out.
        LeftOut: int
        TooFewLevels: bool
        Note: string option
    }

/// Curves on shared axes.
type Figure = { Title: string; XLabel: string; YLabel: string; Logarithmic: bool; Lines: Series list }

/// Fields side by side on one colour scale.
type Panels = { Title: string; XLabel: string; YLabel: string; Grids: Grid list }

/// A wrong solver and the checks that caught it.
type FaultResult = { Name: string; Description: string; CaughtBy: string list }

/// Where results came from.
type Provenance =
    {
        Version: string
        Commit: string
        Runtime: string
        System: string
        Processor: string
        Threads: int
        /// UTC, in ISO 8601.
        Started: string
        Seconds: float
        /// The command that reproduces them.
        Command: string
        /// A hash of the build and the work asked for, by which resuming and merging recognise them.
        Identity: string
        Seeds: uint64 list
        Cases: ResolvedCase list
    }

/// One statement of the paper and what stands for it.
type Trace =
    {
        Statement: string
        Subject: string
        Checks: string list
        Studies: string list
        /// The wrong solvers that its checks caught, if the faults were run.
        Faults: string list
        Verdict: Verdict
        /// Why it cannot be tested numerically, or what the test leaves out.
        Remark: string option
    }

/// Why results were accepted as a baseline.
type Acceptance = { Reason: string; Date: string }
