namespace Groma.Verification

open Groma.Solver

/// The numbers that describe a frame, which stay valid after its arrays are reused.
[<NoEquality; NoComparison>]
type internal Reading = { Measures: Measures; Tolerances: Tolerances }

/// How large a scheme's Courant numbers may be.
type internal CourantLimit =
    { Largest: float
      IsStrict: bool }

    /// "C < 1", or "C ≤ 0.5".
    member this.Text: string = $"""C {if this.IsStrict then "<" else "≤"} {Text.exact this.Largest}"""

    member this.Bound: float = if this.IsStrict then System.Math.BitDecrement this.Largest else this.Largest

    /// A limit that may be met must not be broken by round-off. The rounding of λ gets 16 ε. And dt is a difference of
    /// two times near n·dt, so its relative error grows like nε; that gets 4nε, or 9e-10 at the millionth step.
    member this.Tolerance(precision: Precision, step: int) : float =
        if this.IsStrict then 0.0 else this.Largest * precision.TimeEpsilon * (16.0 + 4.0 * float step)

/// What a scheme makes of the step between two consecutive frames.
[<NoEquality; NoComparison>]
type internal StepReview =
    {
        /// The distance of each species from the scheme's step, and its tolerance; none if that decides nothing.
        Defect: ((Species -> Located) * float) option
        Courant: Located
        /// For a check of the scheme's own, on the steps where it applies.
        OwnClaims: Claim list
        /// Of a step that is not known: how far a(t) within it can be from its value at the end.
        AppliedVariation: float option
    }

/// A scheme's step, as the judge holds the frames of one run against it.
type internal IEquation =
    /// Work on each row of a frame that follows another, to be done while the frame is measured.
    abstract Alongside: previous: Frame * frame: Frame -> RowWork option

    /// Is shown every frame with its stress, and reviews the step to it if the frame before was seen.
    abstract Review:
        before: (Frame * Reading) option * frame: Frame * now: Reading * stress: float[] -> StepReview option

    /// Why some steps could not be decided.
    abstract Doubt: string option
