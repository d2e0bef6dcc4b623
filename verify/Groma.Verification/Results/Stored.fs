namespace Groma.Verification

/// A "script" or a "solver" outside Groma that results depend on, with a hash of it.
type internal SourceHash = {| Kind: string; Name: string; Hash: string |}

/// How fast the machine was: the seconds of a fixed workload before and after the work, and the mean number of cores
/// that the work got.
type internal Pace = {| SecondsBefore: float; SecondsAfter: float; Cores: float |}

/// All of a results.json. The released record cannot grow, so newer fields lie beside it.
[<RequireQualifiedAccess>]
type internal Stored =
    {
        Results: Results
        Sources: SourceHash list
        /// None unless all the work was timed in one go.
        Pace: Pace option
        /// A compact baseline holds only what is compared; the rest of its results is blank.
        IsCompact: bool
    }

    static member Of(results: Results) : Stored =
        { Stored.Results = results; Sources = []; Pace = None; IsCompact = false }
