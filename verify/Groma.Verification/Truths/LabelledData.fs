namespace Groma.Verification

open System
open Groma.Solver

/// One species at t = 0, as the characteristics need it: its values anywhere, and its Fourier series even across jumps.
[<NoEquality; NoComparison>]
type internal LabelledData =
    {
        /// Of the rows of a mesh of some size: ρ on the row j, at any x1.
        Rows: int -> int -> float -> float
        /// Its coefficients up to a mode; none if it is too rough to integrate.
        Series: int -> Matrix option
    }

module internal LabelledData =
    /// Some seconds of a formula.
    let private mostValues = 40_000_000

    /// Coefficients are right to about this, relative to the data.
    let private tolerance = 1e-14

    /// A trigonometric polynomial.
    let ofSeries (field: Matrix) : LabelledData =
        { Rows =
            fun n ->
                let rows = Waves.rows n field
                fun j x -> (let struct (value, _) = Waves.at rows j x in value)
          Series =
            fun highest ->
                let count = Waves.count highest
                Some(Matrix.init count count (fun q p -> if max q p < field.Rows then field.[q, p] else 0.0)) }

    /// A row's coefficients from the points of a rule, and the weighted values there.
    let private rowSeries (highest: int) (places: ResizeArray<float>) (weighted: ResizeArray<float>) (room: float[][]) =
        let length, width = Simd.roundUp (WaveLoops.Together * Simd.width ()) places.Count, Simd.width ()

        if room.[0].Length < length then
            for k in 0..3 do
                room.[k] <- Array.zeroCreate (2 * length)

        let sums = Array.zeroCreate<float>(Waves.count (Simd.roundUp 2 highest) * width)
        places.CopyTo room.[0]
        weighted.CopyTo room.[1]
        Array.Clear(room.[1], places.Count, length - places.Count)
        WaveLoops.angles (Span(room.[0], 0, length)) (Span room.[2]) (Span room.[3])
        WaveLoops.analyse (Span room.[2]) (Span room.[3]) (Span(room.[1], 0, length)) (Span sums)

        Array.init (Waves.count highest) (fun wave ->
            (if wave = 0 then 1.0 else 2.0)
            * Numerics.Tensors.TensorPrimitives.Sum(ReadOnlySpan(sums, wave * width, width)))

    /// By panels in x1 within panels in x2. More modes start from more panels, so that each level has a rule of its own.
    let private integrated (size: float) (f: Func<float, float, float>) (highest: int) =
        let fit: Chebyshev.Fit = { FirstPanels = 32 + highest; MostPanels = 20_000; Tolerance = tolerance; Size = size }
        let places, weighted, room = ResizeArray<float>(), ResizeArray<float>(), Array.create 4 Array.empty<float>
        let taken, recent = ref 0, Collections.Generic.Queue<float[]>()
        let heights, shares, rows = ResizeArray<float>(), ResizeArray<float>(), ResizeArray<float[]>()

        let alongX1 (x2: float) =
            Cancellation.current().ThrowIfCancellationRequested()
            places.Clear()
            weighted.Clear()

            let isCovered =
                taken.Value <= mostValues
                && Chebyshev.cover fit (fun x1 -> f.Invoke(x1, x2)) (fun left width values ->
                    for k in 0 .. Chebyshev.degree do
                        places.Add(Chebyshev.place left width k)
                        weighted.Add(width * Chebyshev.weights.[k] * values.[k]))

            taken.Value <- if isCovered then taken.Value + 2 * places.Count else mostValues + 1
            let series = rowSeries highest places weighted room
            recent.Enqueue series
            if recent.Count > Chebyshev.degree + 1 then recent.Dequeue() |> ignore
            // The panels in x2 follow a mixture of the longest waves, in which a break of any of them shows.
            Seq.sum [ for wave in 0..8 -> series.[wave] / sqrt (float (wave + 2)) ]

        let isCovered =
            Chebyshev.cover { fit with Tolerance = 4.0 * tolerance } alongX1 (fun left width _ ->
                for k, series in Seq.indexed recent do
                    heights.Add(Chebyshev.place left width k)
                    shares.Add(width * Chebyshev.weights.[k])
                    rows.Add series)

        if isCovered && taken.Value <= mostValues then
            let alongRows = Matrix.ofRows (Waves.count highest) (Array.concat rows)
            Some(Matrix.multiply (Waves.analysis highest (heights.ToArray()) (fun k -> shares.[k])) alongRows)
        else
            None

    /// The series of a bilinear interpolant is that of its values, times sinc² along each axis.
    let private ofBilinear (f: Func<float, float, float>) (columns: int, rows: int) (highest: int) =
        let damping (points: int) (p: int) =
            if p = 0 then
                1.0
            else
                pown (Double.SinPi(float p / float points) / (Math.PI * float p / float points)) 2

        Matrix.init rows columns (fun j i -> f.Invoke(float i / float columns, float j / float rows))
        |> Waves.ofSamples highest
        |> Waves.scaled (fun p1 p2 -> damping columns p1 * damping rows p2)

    /// The data as the outline's regularisation takes them, smoothed or not. They must not be nodal values.
    let ofSpecies (outline: Outline) (species: Species) : LabelledData =
        let case, regularisation = outline.Case, outline.Kernel.Regularisation
        let f = (InitialData.functionOf case species).Value

        let rows (n: int) (j: int) (x: float) = f.Invoke(min (x - floor x) (Math.BitDecrement 1.0), float j / float n)

        match Prepared.quadratureOf regularisation case, InitialData.fieldOf case species with
        | Some q, _ ->
            let points = 2 * case.M - 1

            ofSeries (
                Waves.ofSamples (case.M - 1) (Taper.meanAt regularisation [| 0 .. points - 1 |] (points, case.M, q) f)
            )
        | None, InitialData.Of(InitialData.Samples(values, _, _)) ->
            { Rows = rows; Series = ofBilinear f (values.[0].Length, values.Length) >> Some }
        | None, _ ->
            let size = case.L + Floats.maxAbs (Floats.onNodes 16 (fun i j -> rows 16 j (float i / 16.0)))
            { Rows = rows; Series = integrated size f }

    /// From a width of 1/64 to one of 1/256, third differences fall to 1/4 at a kink, to 1/2 at a square root, and not at all at a
    /// jump. A wall keeps more than this share, which lies between the last two.
    let private wallShare = 0.6

    /// Differences below this share of L may be round-off, which does not fall with the width either.
    let private lowestWall = 1e-9

    /// About the height of the data's highest wall, or 0 if they have none.
    let wallHeight (l: float) (data: LabelledData) : float =
        let rows, points, at = 128, 1024, data.Rows 128
        let lines = Array.init rows (fun j -> Array.init points (fun i -> at j ((float i + 0.37) / float points)))

        let third (skip: int) =
            Floats.largest
                [ for line in lines do
                      let inline value (i: int) (k: int) = line.[(i + k * skip) % points]
                      Floats.maxAbs (Array.init points (fun i -> value i 3 - 3.0 * (value i 2 - value i 1) - value i 0)) ]

        // A wave can vanish from the differences of one width, but not of all three.
        let narrow, wide = third (points / 256), Floats.largest (List.map third [ 9; 11; points / 64 ])
        if narrow > wallShare * wide && narrow > lowestWall * l then narrow / 2.0 else 0.0

    /// For each r, the sum of squares of its stress over the modes with max(|p1|, |p2|) = r, as 256 points a side show them.
    let stressByRing (outline: Outline) (data: LabelledData) : float[] =
        let points, kernel, at = 256, outline.Kernel, data.Rows 256

        let field =
            Waves.ofSamples
                (points / 2 - 1)
                (Matrix.init points points (fun j i -> at j ((float i + 0.37) / float points)))

        let rings, coefficient =
            Array.zeroCreate<float>(points / 2), Taper.coefficient kernel.Regularisation kernel.Terms outline.Case.M

        let largest =
            Matrix.init rings.Length rings.Length (fun p2 p1 ->
                max (abs (coefficient p1 p2)) (abs (coefficient p1 -p2)))

        for q in 0 .. field.Rows - 1 do
            for p in 0 .. field.Columns - 1 do
                let p1, p2 = Waves.modeOf p, Waves.modeOf q
                rings.[max p1 p2] <- rings.[max p1 p2] + pown (largest.[p2, p1] * field.[q, p]) 2

        rings
