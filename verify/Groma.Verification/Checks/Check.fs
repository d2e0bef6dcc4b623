namespace Groma.Verification

open System
open Groma.Solver

/// One inequality on one frame. Build it with the functions of the Comparison module.
[<NoEquality; NoComparison>]
type Comparison =
    internal
        {
            Clause: string
            Value: float
            Bound: float
            Tolerance: float
            Margin: float
            /// 1 for an upper bound, −1 for a lower one.
            Sense: float
            /// The value at which none of the room is used.
            mutable Origin: float
            /// Its margin is just its tolerance, so it says little unless it fails.
            mutable IsIdentity: bool
            mutable Species: Species voption
            mutable Node: (unit -> int * int) voption
        }

/// Comparisons. Each fails when its value, bound or tolerance is not finite.
[<RequireQualifiedAccess>]
module Comparison =
    let private create (clause: string) (value: float) (bound: float) (tolerance: float) (sense: float) =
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

    /// value ≤ bound + tolerance. The clause is a fixed label.
    let atMost (clause: string) (value: float) (bound: float) (tolerance: float) : Comparison =
        create clause value bound tolerance 1.0

    /// value ≥ bound − tolerance.
    let atLeast (clause: string) (value: float) (bound: float) (tolerance: float) : Comparison =
        create clause value bound tolerance -1.0

    /// |value| ≤ tolerance.
    let vanishes (clause: string) (value: float) (tolerance: float) : Comparison =
        let comparison = atMost clause (abs value) 0.0 tolerance
        comparison.IsIdentity <- true
        comparison

    /// Names the species that a comparison is about.
    let forSpecies (species: Species) (comparison: Comparison) : Comparison =
        { comparison with Species = ValueSome species }

    /// Names the node where the value was found.
    let atNode (i: int) (j: int) (comparison: Comparison) : Comparison =
        { comparison with Node = ValueSome(fun () -> i, j) }

    // The next three complete a comparison that has just been made. On a small mesh, copying them all is costly.
    let internal at (place: Located) (fresh: Comparison) : Comparison =
        fresh.Node <- ValueSome place.Node
        fresh

    let internal about (species: Species) (fresh: Comparison) : Comparison =
        fresh.Species <- ValueSome species
        fresh

    /// For a bound on a change: the room starts at this value, not at zero.
    let internal from (origin: float) (fresh: Comparison) : Comparison =
        fresh.Origin <- origin
        fresh

    /// The share of the room that is used; above 1 when it fails. Where value and bound both lie behind the origin,
    /// as in x ≥ 1, it is bound over value.
    let internal used (comparison: Comparison) : float =
        let taken = comparison.Sense * (comparison.Value - comparison.Origin)
        let room = comparison.Sense * (comparison.Bound - comparison.Origin) + comparison.Tolerance

        if Double.IsNaN comparison.Margin then nan
        elif room > 0.0 then max taken 0.0 / room
        elif taken < 0.0 then abs (room / taken)
        elif comparison.Margin >= 0.0 then 0.0
        else infinity

/// What a check assumes.
[<RequireQualifiedAccess>]
type Hypothesis =
    /// There is no forcing; otherwise the check does not apply.
    | Unforced
    /// The initial densities are nonnegative and C is within the scheme's limit so far; otherwise a failure does not accuse the solver.
    | Stable
    /// Frames one step apart were seen.
    | ConsecutiveFrames
    /// The solver reports its symbol.
    | SymbolKnown
    /// The case behind the frames is known.
    | CaseKnown

/// A statement about runs, as a fold over their frames.
[<NoEquality; NoComparison>]
type Check =
    {
        Id: string
        Statement: string
        /// Where the statement is from, for the report.
        Source: string
        /// What must hold for the check to apply.
        Hypotheses: Hypothesis list
        /// The fold's first state. It is plain numbers so that a checkpoint can hold it.
        Memory: float[]
        /// From the memory and a frame: the new memory, and the inequalities.
        Fold: float[] -> Observation -> float[] * Comparison list
    }

/// Defining checks.
[<RequireQualifiedAccess>]
module Check =

    /// A check with no memory. It runs under forcing too, and assumes a stable run.
    let create (id: string) (statement: string) (compare: Observation -> Comparison list) : Check =
        { Id = id
          Statement = statement
          Source = "user-defined"
          Hypotheses = [ Hypothesis.Stable ]
          Memory = [||]
          Fold = fun memory seen -> memory, compare seen }

    let internal define
        (id: string)
        (source: string)
        (statement: string)
        (compare: Observation -> Comparison list)
        : Check =
        { create id statement compare with
            Source = source
            Hypotheses = [ Hypothesis.Unforced; Hypothesis.Stable ] }

    /// A check on each step, given the reading of the frame before.
    let internal onSteps
        (id: string)
        (source: string)
        (statement: string)
        (compare: Reading -> Observation -> Comparison list)
        : Check =
        let check =
            define id source statement (fun seen ->
                match seen.Before with
                | Some before -> compare before seen
                | None -> [])

        { check with Hypotheses = Hypothesis.ConsecutiveFrames :: check.Hypotheses }

    /// A check on sums over all steps so far. It stops at the first gap between frames, where the sums break off.
    let internal cumulative
        (id: string)
        (source: string)
        (statement: string)
        (start: Observation -> float[])
        (step: float[] -> Reading -> Observation -> float[] * Comparison list)
        : Check =
        { onSteps id source statement (fun _ _ -> []) with
            Fold =
                fun memory seen ->
                    match seen.Before with
                    | _ when seen.IsFirst -> start seen, []
                    | Some before when memory.Length > 0 -> step memory before seen
                    | _ -> [||], [] }

    let inline internal bothSpecies ([<InlineIfLambda>] compare: Species -> Comparison) : Comparison list =
        [ Comparison.about Species.Plus (compare Species.Plus)
          Comparison.about Species.Minus (compare Species.Minus) ]
