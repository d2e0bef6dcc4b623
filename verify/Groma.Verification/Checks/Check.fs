namespace Groma.Verification

open Groma.Solver

/// One inequality on one frame. Build it with the functions of the Comparison module.
[<NoEquality; NoComparison>]
type Comparison = internal { Claim: Claim }

/// Comparisons. Each fails when its value, bound or tolerance is not finite.
[<RequireQualifiedAccess>]
module Comparison =
    /// value ≤ bound + tolerance. The clause is a fixed label.
    let atMost (clause: string) (value: float) (bound: float) (tolerance: float) : Comparison =
        { Claim = Claim.atMost clause value bound tolerance }

    /// value ≥ bound − tolerance.
    let atLeast (clause: string) (value: float) (bound: float) (tolerance: float) : Comparison =
        { Claim = Claim.atLeast clause value bound tolerance }

    /// |value| ≤ tolerance.
    let vanishes (clause: string) (value: float) (tolerance: float) : Comparison =
        { Claim = Claim.vanishes clause value tolerance }

    /// Names the species that a comparison is about.
    let forSpecies (species: Species) (comparison: Comparison) : Comparison =
        { Claim = Claim.about species comparison.Claim }

    /// Names the node where the value was found.
    let atNode (i: int) (j: int) (comparison: Comparison) : Comparison = { Claim = Claim.atNode i j comparison.Claim }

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

/// The fold of one of Groma's own checks. The judge calls Into, which builds no list and may overwrite the memory.
[<Sealed>]
type internal DirectFold(into: float[] -> Observation -> Sheet -> float[]) =
    inherit FSharpFunc<float[], Observation -> float[] * Comparison list>()

    member _.Into(memory: float[], seen: Observation, sheet: Sheet) : float[] = into memory seen sheet


    override _.Invoke(memory: float[]) =
        fun seen ->
            let found = ResizeArray<Comparison>()

            let sheet =
                { new Sheet() with
                    member _.Note claim = found.Add { Claim = claim } }

            let next = into (Array.copy memory) seen sheet
            next, List.ofSeq found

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

    let private direct
        (id: string, source: string, statement: string)
        (into: float[] -> Observation -> Sheet -> float[])
        =
        // With unbox, the compiler would wrap it in a closure.
        let fold: obj = DirectFold into

        { Id = id
          Statement = statement
          Source = source
          Hypotheses = [ Hypothesis.Unforced; Hypothesis.Stable ]
          Memory = [||]
          Fold = downcast fold }

    let private needingSteps (check: Check) =
        { check with Hypotheses = Hypothesis.ConsecutiveFrames :: check.Hypotheses }

    let internal define
        (id: string)
        (source: string)
        (statement: string)
        (judge: Observation -> Sheet -> unit)
        : Check =
        direct (id, source, statement) (fun memory seen sheet ->
            judge seen sheet
            memory)

    /// A check on each step, given the reading of the frame before.
    let internal onSteps
        (id: string)
        (source: string)
        (statement: string)
        (judge: Reading -> Observation -> Sheet -> unit)
        : Check =
        define id source statement (fun seen sheet ->
            match seen.Before with
            | Some before -> judge before seen sheet
            | None -> ())
        |> needingSteps

    /// A check on sums over all steps so far, which each step updates in place. It stops at the first gap between
    /// frames, where the sums break off.
    let internal cumulative
        (id: string)
        (source: string)
        (statement: string)
        (start: Observation -> float[])
        (step: float[] -> Reading -> Observation -> Sheet -> unit)
        : Check =
        direct (id, source, statement) (fun memory seen sheet ->
            match seen.Before with
            | _ when seen.IsFirst -> start seen
            | Some before when memory.Length > 0 ->
                step memory before seen sheet
                memory
            | _ -> [||])
        |> needingSteps
