namespace Groma.Verification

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
