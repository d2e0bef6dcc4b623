namespace Groma.Verification

/// What a study shows: tables and findings, which are judged, and charts. Make it with the Evidence module.
[<NoEquality; NoComparison>]
type Evidence =
    internal
        {
            Convergence: Judged.Table list
            Claims: Judged.Finding list
            Charts: Figure list
            Maps: Panels list
            ExtraRuns: Judged.Run list
            WrongSolvers: FaultResult list
            Caveats: string list
            /// Whether a claim is that a solver's limit is the true solution.
            TestsLimit: bool
            /// Sentences that open the reason of a study in which nothing is amiss.
            Leads: string list
            BarCharts: Displays.Bars list
            Listings: Displays.Listing list
            /// Text files for the output folder: name and content.
            Texts: (string * string) list
        }
