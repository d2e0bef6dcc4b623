namespace Groma.Verification

/// What a sequence must show, stated before it is computed.
[<RequireQualifiedAccess>]
type Expectation =
    /// The order has settled within a window of this one.
    | Order of order: float * window: float
    /// It converges monotonically, at any rate.
    | Converges
    /// Nothing is claimed, except that the values are finite.
    | Observed

/// Expectations by name.
[<RequireQualifiedAccess>]
module Expectation =
    /// Every error or difference is round-off: order ∞.
    let exact: Expectation = Expectation.Order(infinity, 0.0)

    /// The order has settled at this one or above, or short of it by no more than the slack.
    let atLeastWithin (order: float) (slack: float) : Expectation =
        Expectation.Order(Input.positive "An order" order, -(Input.positive "The slack of an order" slack))

    /// The same with a slack of 0.1.
    let atLeast (order: float) : Expectation = atLeastWithin order 0.1

/// An expectation with a case for each kind, which the released union cannot gain.
[<RequireQualifiedAccess>]
type internal Demand =
    | Order of order: float * window: float
    | AtLeast of order: float * slack: float
    | Converges
    | Exact
    | Observed

    static member Of(expectation: Expectation) : Demand =
        match expectation with
        | _ when expectation = Expectation.exact -> Exact
        | Expectation.Order(order, window) when window < 0.0 -> AtLeast(order, -window)
        | Expectation.Order(order, window) -> Order(order, window)
        | Expectation.Converges -> Converges
        | Expectation.Observed -> Observed

    /// The order that it names, and the room around it.
    member this.Named: (float * float) option =
        match this with
        | Order(order, room)
        | AtLeast(order, room) -> Some(order, room)
        | _ -> None

/// Numbers on mesh sizes, both from coarse to fine, and what is known about them.
[<RequireQualifiedAccess>]
type internal Sequence =
    {
        Measure: Measure
        H: float[]
        Numbers: float[]
        /// Errors or differences at or below this are round-off.
        Floor: float
        /// How far printing can have moved each number.
        Rounding: float[]
        /// The order of the scheme that computed them.
        SchemeOrder: float option
        /// Whether numbers at round-off show convergence, as errors of ρ itself do.
        MayVanish: bool
    }

    static member Of(measure: Measure, h: float[], floor: float, numbers: float[]) : Sequence =
        { Measure = measure
          H = h
          Numbers = numbers
          Floor = floor
          Rounding = Array.zeroCreate numbers.Length
          SchemeOrder = None
          MayVanish = false }

    member private this.Between(numbers: float[], join: float -> float -> float) =
        if this.Measure.IsValues then
            Array.pairwise numbers |> Array.map (fun (a, b) -> join a b)
        else
            numbers

    /// What should tend to zero: the errors, or the differences.
    member this.Sizes: float[] = this.Between(this.Numbers, (-))

    member this.SizeRounding: float[] = this.Between(this.Rounding, (+))

    member this.Estimate() : Estimate =
        match this.Measure with
        | Measure.Errors -> Estimator.ofErrors this.Floor (List.ofArray (Array.zip this.H this.Numbers))
        | Measure.Differences -> Estimator.ofDifferences this.Floor this.H this.Numbers
        | Measure.Values -> Estimator.ofValues this.Floor (List.ofArray (Array.zip this.H this.Numbers))
