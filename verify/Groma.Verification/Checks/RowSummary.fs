namespace Groma.Verification

open System

/// From the rows of a species to its measures. A NaN in any row carries through.
[<Sealed>]
type internal SpeciesSummary(n: int, l: float, rows: SpeciesRow[]) =
    let perDx, nodes = float n, float n * float n
    let mutable rho = Array.empty<float>
    let next (k: int) = if k = n - 1 then 0 else k + 1
    let at (i: int) (j: int) = rho.[j * n + i]
    let density (i: int) (j: int) = (at (next i) j - at i j) * perDx + l
    let mean (j: int) = rows.[j].Sum / perDx
    let oscillation (j: int) = Math.Max(rows.[j].Highest - mean j, mean j - rows.[j].Lowest)

    // The sum of squares carries a NaN that the row's extremes may have dropped.
    let magnitude (j: int) =
        if Double.IsNaN rows.[j].SumOfSquares then nan else Math.Max(rows.[j].Highest, -rows.[j].Lowest)

    let thinnest = Located.search n (fun j -> -rows.[j].LowestDensity) (fun i j -> -(density i j))
    let densest = Located.search n (fun j -> rows.[j].HighestDensity) density
    let furthest = Located.search n oscillation (fun i j -> abs (at i j - mean j))
    let largest = Located.search n magnitude (fun i j -> abs (at i j))
    let steepest = Located.search n (fun j -> rows.[j].LargestX2Gap * perDx) (fun i j -> abs (at i (next j) - at i j))

    /// Once the rows of this field are measured.
    member _.Of(field: float[]) : SpeciesMeasures =
        rho <- field
        let mutable low, high, swing, size, gap = infinity, -infinity, -infinity, -infinity, -infinity
        let mutable sum, squares, means, f, g = 0.0, 0.0, 0.0, 0.0, 0.0

        for j in 0 .. n - 1 do
            let row = &rows.[j]
            low <- Math.Min(low, row.LowestDensity)
            high <- Math.Max(high, row.HighestDensity)
            swing <- Math.Max(swing, oscillation j)
            size <- Math.Max(size, magnitude j)
            gap <- Math.Max(gap, row.LargestX2Gap)
            sum <- sum + row.Sum
            squares <- squares + row.SumOfSquares
            means <- means + mean j * mean j
            f <- f + row.SumOfF
            g <- g + row.SumOfG

        { MinDensity = { Value = low; Node = thinnest }
          MaxDensity = { Value = high; Node = densest }
          Oscillation = { Value = swing; Node = furthest }
          Magnitude = { Value = size; Node = largest }
          X2Gradient = { Value = gap * perDx; Node = steepest }
          Mean = sum / nodes
          MeanSquare = squares / nodes
          RowMeanNorm = sqrt (means / perDx)
          EntropyF = f / nodes
          EntropyG = g / nodes }

/// The same for the stress.
[<Sealed>]
type internal StressSummary(n: int, rows: StressRow[]) =
    let perDx, nodes = float n, float n * float n
    let mutable a = 0.0
    let mutable v = Array.empty<float>
    let speed (j: int) = Math.Max(a + rows.[j].Highest, -(a + rows.[j].Lowest))

    let outflow (i: int) (j: int) =
        let left, right = a + v.[j * n + i], a + v.[j * n + (if i = n - 1 then 0 else i + 1)]
        max (max left 0.0 + max -right 0.0) (max -left 0.0 + max right 0.0)

    let fastest = Located.search n speed (fun i j -> abs (a + v.[j * n + i]))
    let emptiest = Located.search n (fun j -> max (speed j) (max rows.[j].LargestRise rows.[j].LargestFall)) outflow
    let leastBalanced = Located.search n (fun j -> abs rows.[j].Sum / perDx) (fun _ _ -> 0.0)

    member _.Of(applied: float, stress: float[]) : StressMeasures =
        a <- applied
        v <- stress
        let mutable low, high, rise, fall = infinity, -infinity, -infinity, -infinity
        let mutable gap, rowSum, squares, work, slopes = -infinity, -infinity, 0.0, 0.0, 0.0

        for j in 0 .. n - 1 do
            let row = &rows.[j]
            low <- Math.Min(low, row.Lowest)
            high <- Math.Max(high, row.Highest)
            rise <- Math.Max(rise, row.LargestRise)
            fall <- Math.Max(fall, row.LargestFall)
            gap <- Math.Max(gap, row.LargestX2Gap)
            rowSum <- Math.Max(rowSum, abs row.Sum)
            squares <- squares + row.SumOfSquares
            work <- work + row.SumTimesDelta
            slopes <- slopes + row.SumOfSlopeProducts

        let top = Math.Max(a + high, -(a + low))

        { Speed = { Value = top; Node = fastest }
          // Where λ keeps its sign the outflow is one |λ|; where it changes sign, it is the jump in λ.
          Outflow = { Value = Math.Max(top, Math.Max(rise, fall)); Node = emptiest }
          RowMean = { Value = rowSum / perDx; Node = leastBalanced }
          Highest = high
          Lowest = low
          Rise = rise
          Fall = fall
          X2Gradient = gap * perDx
          MeanSquare = squares / nodes
          Energy = work / (2.0 * nodes)
          Dissipation = slopes }
