namespace Groma.Verification

open System
open Groma.Verification.Simd

/// What one mesh row of a species shows. Sums are over the row, and gaps are not yet divided by dx.
[<Struct>]
type internal SpeciesRow =
    { LowestDensity: float
      HighestDensity: float
      Lowest: float
      Highest: float
      Sum: float
      SumOfSquares: float
      LargestX2Gap: float
      mutable SumOfF: float
      mutable SumOfG: float }

/// What one mesh row of the stress shows.
[<Struct>]
type internal StressRow =
    { Lowest: float
      Highest: float
      Sum: float
      SumOfSquares: float
      LargestRise: float
      LargestFall: float
      LargestX2Gap: float
      SumTimesDelta: float
      SumOfSlopeProducts: float }

/// The starts of four rows that will be needed soon. They are fetched from memory while the logarithms are computed.
[<Struct>]
type internal Upcoming = { First: nativeint; Second: nativeint; Third: nativeint; Fourth: nativeint }

/// The judge's loops over one padded row; nextRow is its neighbour in x2,
/// and ownNodes is the mask, 1 at the row's own nodes.
module internal RowScan =
    let inline private fetch (upcoming: Upcoming) (node: int) =
        let ahead = 8n * nativeint node
        prefetch (upcoming.First + ahead)
        prefetch (upcoming.Second + ahead)
        prefetch (upcoming.Third + ahead)
        prefetch (upcoming.Fourth + ahead)

    let inline private speciesOn<'L, 'V when Lanes<'L, 'V>>
        (n: int, l: float, upcoming: Upcoming, room: EntropyRoom)
        (ownNodes: PaddedRow)
        (row: PaddedRow)
        (nextRow: PaddedRow)
        (found: Span<SpeciesRow>)
        (earlier: Span<SpeciesRow>)
        : unit =
        let perDx, mean = 'L.All(float n), 'L.All l
        let mutable lowD = 'L.All infinity
        let mutable highD = 'L.All -infinity
        let mutable low = lowD
        let mutable high = highD
        let mutable sum = 'L.All 0.0
        let mutable squares = sum
        let mutable gap = sum
        let mutable f = sum
        let mutable g = sum
        let mutable earlierF = sum
        let mutable earlierG = sum
        let mutable node = 0
        let held = room.Held.Values
        let densities = room.Densities.Values

        for stretch in 0 .. row.Stretches - 1 do
            let rho = row.Stretch stretch
            let above = nextRow.Stretch stretch
            let mask = ownNodes.Stretch stretch

            for k in 0 .. rho.Length / width () - 1 do
                let i = k * width ()
                let here, counts = load<'V> rho i, load<'V> mask i
                let d, counted = 'L.MulAdd(load<'V> rho (i + 1) - here, perDx, mean), here * counts
                lowD <- 'L.Min(lowD, d)
                highD <- 'L.Max(highD, d)
                low <- 'L.Min(low, here)
                high <- 'L.Max(high, here)
                sum <- sum + counted
                squares <- 'L.MulAdd(counted, here, squares)
                gap <- 'L.Max(gap, 'L.Abs(load<'V> above i - here))
                // A density at or below zero has no entropy; whether it may be negative is another check's business.
                let positive = 'L.Max(d, 'L.All EntropyRow.Thinnest)

                if isWide () then
                    fetch upcoming node
                    let seriesG, seriesF = EntropyRow.take<'L, 'V> held node earlierG earlierF
                    let octavesG, octavesF = EntropyRow.put<'L, 'V> held node (positive * counts, positive) g f
                    earlierG <- seriesG
                    earlierF <- seriesF
                    g <- octavesG
                    f <- octavesF
                else
                    store densities node (positive * counts)

                node <- node + width ()

        found.[0] <-
            { LowestDensity = -('L.Highest(-lowD))
              HighestDensity = 'L.Highest highD
              Lowest = -('L.Highest(-low))
              Highest = 'L.Highest high
              Sum = 'L.Sum sum
              SumOfSquares = 'L.Sum squares
              LargestX2Gap = 'L.Highest gap
              SumOfF = 0.0
              SumOfG = 0.0 }

        // Without AVX-512 there are too few registers for one loop.
        if not (isWide ()) then
            for k in 0 .. densities.Length / width () - 1 do
                let i = k * width ()
                let d = load<'V> densities i
                fetch upcoming i
                let seriesG, seriesF = EntropyRow.take<'L, 'V> held i earlierG earlierF
                let octavesG, octavesF = EntropyRow.put<'L, 'V> held i (d, d) g f
                earlierG <- seriesG
                earlierF <- seriesF
                g <- octavesG
                f <- octavesF

        found.[0].SumOfF <- EntropyRow.Ln2 * 'L.Sum f
        found.[0].SumOfG <- EntropyRow.Ln2 * 'L.Sum g

        if not earlier.IsEmpty then
            earlier.[0].SumOfF <- earlier.[0].SumOfF + 'L.Sum earlierF
            earlier.[0].SumOfG <- earlier.[0].SumOfG + 'L.Sum earlierG

    let inline private completeOn<'L, 'V when Lanes<'L, 'V>> (held: Span<float>) (last: Span<SpeciesRow>) : unit =
        let mutable f = 'L.All 0.0
        let mutable g = f

        for k in 0 .. held.Length / (3 * width ()) - 1 do
            let seriesG, seriesF = EntropyRow.take<'L, 'V> held (k * width ()) g f
            g <- seriesG
            f <- seriesF

        last.[0].SumOfF <- last.[0].SumOfF + 'L.Sum f
        last.[0].SumOfG <- last.[0].SumOfG + 'L.Sum g

    let inline private stressOn<'L, 'V when Lanes<'L, 'V>>
        (ownNodes: PaddedRow)
        (row: PaddedRow)
        (nextRow: PaddedRow)
        (plusRow: PaddedRow)
        (minusRow: PaddedRow)
        : StressRow =
        let mutable low = 'L.All infinity
        let mutable high = 'L.All -infinity
        let mutable sum = 'L.All 0.0
        let mutable squares = sum
        let mutable rise = sum
        let mutable fall = sum
        let mutable gap = sum
        let mutable work = sum
        let mutable slopes = sum

        for stretch in 0 .. row.Stretches - 1 do
            let v = row.Stretch stretch
            let above = nextRow.Stretch stretch
            let plus = plusRow.Stretch stretch
            let minus = minusRow.Stretch stretch
            let mask = ownNodes.Stretch stretch

            for k in 0 .. v.Length / width () - 1 do
                let i = k * width ()
                let here, counts = load<'V> v i, load<'V> mask i
                let slope, counted = load<'V> v (i + 1) - here, here * counts
                let delta = load<'V> plus i - load<'V> minus i
                low <- 'L.Min(low, here)
                high <- 'L.Max(high, here)
                sum <- sum + counted
                squares <- 'L.MulAdd(counted, here, squares)
                rise <- 'L.Max(rise, slope)
                fall <- 'L.Min(fall, slope)
                gap <- 'L.Max(gap, 'L.Abs(load<'V> above i - here))
                work <- 'L.MulAdd(counted, delta, work)
                slopes <- 'L.MulAdd(slope * counts, load<'V> plus (i + 1) - load<'V> minus (i + 1) - delta, slopes)

        { Lowest = -('L.Highest(-low))
          Highest = 'L.Highest high
          Sum = 'L.Sum sum
          SumOfSquares = 'L.Sum squares
          LargestRise = 'L.Highest rise
          LargestFall = 'L.Highest(-fall)
          LargestX2Gap = 'L.Highest gap
          SumTimesDelta = 'L.Sum work
          SumOfSlopeProducts = 'L.Sum slopes }

    let inline private distanceOn<'L, 'V when Lanes<'L, 'V>> (a: Span<float>) (b: Span<float>) : float =
        let mutable worst = 'L.All 0.0
        let mutable sum = worst

        for k in 0 .. (a.Length - 1) / width () do
            // The last vector overlaps the one before.
            let i = min (k * width ()) (a.Length - width ())
            let gap = 'L.Abs(load<'V> a i - load<'V> b i)
            worst <- 'L.Max(worst, gap)
            sum <- sum + gap

        highestUnlessNaN<'L, 'V> worst sum

    let mask (n: int) : PaddedRow =
        let row = PaddedRow n
        row.Nodes.Slice(0, n).Fill 1.0
        row

    /// Measures a row into `found`, but for the end of its entropies. It completes those of the row before, if any.
    let species
        (n: int, l: float, mask: PaddedRow, room: EntropyRoom)
        (rho: PaddedRow, above: PaddedRow, upcoming: Upcoming)
        (found: Span<SpeciesRow>)
        (earlier: Span<SpeciesRow>)
        : unit =
        optimiseAtOnce ()

        if isWide () then
            speciesOn<Wide, _> (n, l, upcoming, room) mask rho above found earlier
        else
            speciesOn<Portable, _> (n, l, upcoming, room) mask rho above found earlier

    /// Completes the entropies of the row that was measured last, to the same bits as a further row would.
    let complete (room: EntropyRoom) (last: Span<SpeciesRow>) : unit =
        optimiseAtOnce ()

        if isWide () then
            completeOn<Wide, _> room.Held.Values last
        else
            completeOn<Portable, _> room.Held.Values last

    let stress
        (mask: PaddedRow)
        (v: PaddedRow)
        (above: PaddedRow)
        (plus: PaddedRow)
        (minus: PaddedRow)
        (found: outref<StressRow>)
        : unit =
        optimiseAtOnce ()

        if isWide () then
            found <- stressOn<Wide, _> mask v above plus minus
        else
            found <- stressOn<Portable, _> mask v above plus minus

    /// The largest gap between the rows j of two fields, or NaN.
    let distance (n: int) (a: float[]) (b: float[]) (j: int) : float =
        optimiseAtOnce ()

        if n < width () then Floats.distance (Array.sub a (j * n) n) (Array.sub b (j * n) n)
        elif isWide () then distanceOn<Wide, _> (Span(a, j * n, n)) (Span(b, j * n, n))
        else distanceOn<Portable, _> (Span(a, j * n, n)) (Span(b, j * n, n))
