namespace Groma.Verification

open System
open Groma.Solver

/// One inequality on one frame, as a value: Groma's own checks make dozens on every step.
[<Struct; NoEquality; NoComparison>]
type internal Claim =
    {
        Clause: string
        Value: float
        Bound: float
        Tolerance: float
        Margin: float
        /// 1 for an upper bound, −1 for a lower one.
        Sense: float
        /// The value at which none of the room is used.
        Origin: float
        /// Its margin is just its tolerance, so it says little unless it fails.
        IsIdentity: bool
        Species: Species voption
        Node: (unit -> struct (int * int)) voption
    }

/// Where a check puts its claims.
[<AbstractClass>]
type internal Sheet() =
    abstract Note: Claim -> unit

/// Each fails when its value, bound or tolerance is not finite.
module internal Claim =
    let inline private create (clause: string) (value: float) (bound: float) (tolerance: float) (sense: float) =
        let margin = sense * (bound - value) + tolerance

        { Clause = clause
          Value = value
          Bound = bound
          Tolerance = tolerance
          Margin = if Double.IsFinite margin then margin else nan
          Sense = sense
          Origin = 0.0
          IsIdentity = false
          Species = ValueNone
          Node = ValueNone }

    let atMost (clause: string) (value: float) (bound: float) (tolerance: float) : Claim =
        create clause value bound tolerance 1.0

    let atLeast (clause: string) (value: float) (bound: float) (tolerance: float) : Claim =
        create clause value bound tolerance -1.0

    let vanishes (clause: string) (value: float) (tolerance: float) : Claim =
        { create clause (abs value) 0.0 tolerance 1.0 with IsIdentity = true }

    let inline at (place: Located) (claim: Claim) : Claim = { claim with Node = ValueSome place.Node }

    let atNode (i: int) (j: int) (claim: Claim) : Claim = { claim with Node = ValueSome(fun () -> struct (i, j)) }

    let inline about (species: Species) (claim: Claim) : Claim = { claim with Species = ValueSome species }

    /// For a bound on a change: the room starts at this value, not at zero.
    let inline from (origin: float) (claim: Claim) : Claim = { claim with Origin = origin }

    /// The share of the room that is used; above 1 when it fails. Where value and bound both lie behind the origin,
    /// as in x ≥ 1, it is bound over value.
    let used (claim: Claim) : float =
        let taken = claim.Sense * (claim.Value - claim.Origin)
        let room = claim.Sense * (claim.Bound - claim.Origin) + claim.Tolerance

        if Double.IsNaN claim.Margin then nan
        elif room > 0.0 then max taken 0.0 / room
        elif taken < 0.0 then abs (room / taken)
        elif claim.Margin >= 0.0 then 0.0
        else infinity

    let inline forBoth (sheet: Sheet) ([<InlineIfLambda>] claim: Species -> Claim) : unit =
        sheet.Note(about Species.Plus (claim Species.Plus))
        sheet.Note(about Species.Minus (claim Species.Minus))
