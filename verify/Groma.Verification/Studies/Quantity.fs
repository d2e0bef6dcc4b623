namespace Groma.Verification

/// A named number from each level, and what its convergence must show: a column of a table.
[<NoEquality; NoComparison>]
type Quantity =
    internal
        {
            Heading: string
            Measure: Measure
            /// The levels that it is measured on.
            Over: Levels<unit>
            Numbers: float list
            Demand: Expectation
            RoundOff: float
            /// Whether numbers at round-off show convergence, as differences of ρ itself do.
            MayVanish: bool
        }

/// Making quantities. Unless more is expected, each must converge, at any rate.
[<RequireQualifiedAccess>]
module Quantity =
    let private create (measure: Measure) (name: string) (numbers: 'T list -> float list) (levels: Levels<'T>) =
        { Heading = name
          Measure = measure
          Over = Levels.map ignore levels
          Numbers = numbers levels.Items
          Demand = Expectation.Converges
          RoundOff = levels.RoundOff
          MayVanish = false }

    /// A value that tends to an unknown limit. Three levels give its order, Richardson's value and an error bar.
    let value (name: string) (pick: 'T -> float) (levels: Levels<'T>) : Quantity =
        create Measure.Values name (List.map pick) levels

    /// An error, which tends to zero. Two levels give its order.
    let error (name: string) (pick: 'T -> float) (levels: Levels<'T>) : Quantity =
        create Measure.Errors name (List.map pick) levels

    /// A distance between each level and the next finer one. Three levels give its order.
    let difference (name: string) (distance: 'T -> 'T -> float) (levels: Levels<'T>) : Quantity =
        create Measure.Differences name (List.pairwise >> List.map (fun (coarse, fine) -> distance coarse fine)) levels

    /// States what it must show.
    let demanding (expectation: Expectation) (quantity: Quantity) : Quantity = { quantity with Demand = expectation }

    /// Demands an order on the finest levels, within a window.
    let expecting (order: float) (window: float) (quantity: Quantity) : Quantity =
        demanding (Expectation.Order(order, window)) quantity

    /// Demands this order or a higher one, with a slack of 0.1.
    let atLeast (order: float) (quantity: Quantity) : Quantity = demanding (Expectation.atLeast order) quantity

    /// Only reports it.
    let observed (quantity: Quantity) : Quantity = demanding Expectation.Observed quantity

    /// Numbers at or below this are round-off, and are left out. The default is that of a nodal value of ρ.
    let withRoundOff (floor: float) (quantity: Quantity) : Quantity = { quantity with RoundOff = floor }

    let private meshSizes (levels: Levels<unit>) =
        let values = List.map fst levels.Points

        match List.forall (fun value -> value > 0.0) values with
        | true when values = List.sort values -> [| for value in values -> 1.0 / value |]
        | true when values = List.sortDescending values -> Array.ofList values
        | _ ->
            Input.refuse
                $"An order needs positive levels that only rise or only fall, but {levels.Parameter} takes {Text.list (List.map Text.exact values)}."

    let internal column (quantity: Quantity) : Judged.Column =
        { Sequence.Of(quantity.Measure, meshSizes quantity.Over, quantity.RoundOff, Array.ofList quantity.Numbers) with
            MayVanish = quantity.MayVanish
            SchemeOrder =
                match quantity.Over.Order with
                | KnownOrder.OfScheme order -> Some order
                | _ -> None }
        |> Columns.create quantity.Heading quantity.Demand

    /// Of a value: an absolute error bar on that of the finest level, if one can be given.
    let uncertainty (quantity: Quantity) : float option = (column quantity).Facts.Uncertainty
