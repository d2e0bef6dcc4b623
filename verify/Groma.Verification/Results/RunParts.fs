namespace Groma.Verification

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

/// The checks that reports treat apart from the others.
module internal CheckNames =
    let finite = "finite"

/// The names of a run's stored curves that reports look for.
module internal CurveNames =
    let stress, strain = "stress", "strain"
    let usedBy (check: string) : string = $"used by {check}"
