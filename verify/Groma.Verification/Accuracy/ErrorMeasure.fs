namespace Groma.Verification

open Groma.Solver

/// What the error of a solution is measured in.
[<RequireQualifiedAccess>]
type internal ErrorMeasure =
    /// ρ at the worst node.
    | Largest
    /// ρ in L¹, for the worse species.
    | Mean
    | Strain

/// One thing for each measure.
type internal ByMeasure<'T> =
    { InSup: 'T
      InL1: 'T
      OfStrain: 'T }

    member this.Of(measure: ErrorMeasure) : 'T =
        match measure with
        | ErrorMeasure.Largest -> this.InSup
        | ErrorMeasure.Mean -> this.InL1
        | ErrorMeasure.Strain -> this.OfStrain

/// Values, and how far they can be off. Both species of ρ are in one array.
[<NoComparison>]
type internal WithErrorBar = { Values: float[]; Bar: float }

/// A computed true solution at some times, of which the first is 0 and the last the end.
[<NoEquality; NoComparison>]
type internal TrueEstimate =
    {
        Method: string
        /// The size of that method's arrays along one side.
        Side: int
        /// At one of those times, by its index.
        At: int -> ByMeasure<WithErrorBar>
        AtEnd: ByMeasure<WithErrorBar>
    }

module internal ByMeasure =
    let init (make: ErrorMeasure -> 'T) : ByMeasure<'T> =
        { InSup = make ErrorMeasure.Largest
          InL1 = make ErrorMeasure.Mean
          OfStrain = make ErrorMeasure.Strain }

    let ofValues (fields: float[]) (strain: float) : ByMeasure<float[]> =
        { InSup = fields; InL1 = fields; OfStrain = [| strain |] }

    let ofState (state: State) : ByMeasure<float[]> = ofValues (Array.append state.Plus state.Minus) state.PlasticStrain

    let distance (measure: ErrorMeasure) (a: float[]) (b: float[]) : float =
        match measure with
        | ErrorMeasure.Mean -> Floats.subtract a b |> Array.splitInto 2 |> Array.map Floats.meanAbs |> Floats.largest
        | _ -> Floats.distance a b

    /// The distance of values from a reference, and the reference's bar.
    let gap (measure: ErrorMeasure) (values: ByMeasure<float[]>) (reference: ByMeasure<WithErrorBar>) : float * float =
        distance measure (values.Of measure) (reference.Of measure).Values, (reference.Of measure).Bar

    /// Words to follow an error of ρ.
    let where (measure: ErrorMeasure) : string = if measure = ErrorMeasure.Mean then "in L¹" else "at every node"
