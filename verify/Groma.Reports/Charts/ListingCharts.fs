/// The columns of a listing against its first parameter, with a curve for each value of the others.
module internal Groma.Reports.ListingCharts

open System
open Groma.Verification
open Groma.Reports.Chart

let private ofColumn (listing: Displays.Listing) (column: Displays.ListedColumn) =
    let along, others = listing.Varied.Head, listing.Varied.Tail

    let nameOf (row: int) =
        Text.list [ for other in others -> $"{other.Heading} = {Text.digits 12 other.Numbers.[row]}" ]

    let known, missing =
        [| 0 .. along.Numbers.Length - 1 |]
        |> Array.partition (fun row -> Double.IsFinite column.Numbers.[row])

    let curves: Series list =
        [ for name, own in Array.groupBy nameOf known do
              let rows = own |> Array.sortBy (fun row -> along.Numbers.[row])

              { Name = if name = "" then column.Heading else name
                X = rows |> Array.map (fun row -> along.Numbers.[row])
                Y = rows |> Array.map (fun row -> column.Numbers.[row]) } ]

    let strokes (bars: float[]) : Series =
        let rows = known |> Array.filter (fun row -> Double.IsFinite bars.[row])

        { Name = $"± {listing.Spread}"
          X = rows |> Array.collect (fun row -> Array.create 3 along.Numbers.[row])
          Y =
            rows
            |> Array.collect (fun row ->
                [| column.Numbers.[row] - bars.[row]; column.Numbers.[row] + bars.[row]; nan |]) }

    // Values such as 0.001, 0.01 and 0.1 are meant to be evenly spaced.
    let isGeometric = Array.min along.Numbers > 0.0 && Array.max along.Numbers >= 30.0 * Array.min along.Numbers
    let places = Array.distinct along.Numbers

    { Title = $"{listing.Caption}: {column.Heading}"
      Content =
        Lines
            { X = if isGeometric then Axes.atLevels along.Heading places else linear along.Heading
              Y = linear column.Heading
              Curves =
                [ for curve in curves do
                      Role.Measured, curve
                  match Option.map strokes column.PlusMinus with
                  | Some bars when bars.X.Length > 0 -> Role.ErrorBars, bars
                  | _ -> () ]
              Flags =
                [ for x in missing |> Array.map (fun row -> along.Numbers.[row]) |> Array.distinct ->
                      { At = x; Text = "failed" } ]
              Shaded = None } }

let charts (listing: Displays.Listing) : Chart list =
    [ for column in listing.Measured do
          if listing.IsDrawn && Array.exists Double.IsFinite column.Numbers then
              ofColumn listing column ]
