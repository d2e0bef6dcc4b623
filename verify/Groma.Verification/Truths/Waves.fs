/// Trigonometric polynomials in real waves: the wave 0 is 1, the wave 2p − 1 is cos 2πpx, and the wave 2p is sin 2πpx. A field is
/// a matrix of coefficients, with a row for each wave in x2 and a column for each in x1.
module internal Groma.Verification.Waves

open System

let count (highest: int) : int = 2 * highest + 1

let modeOf (wave: int) : int = (wave + 1) / 2

let grid (points: int) : float[] = Array.init points (fun i -> float i / float points)

/// The waves at some positions, one a row.
let basis (highest: int) (positions: float[]) : Matrix =
    let matrix = Matrix(positions.Length, count highest)

    for row in 0 .. positions.Length - 1 do
        matrix.[row, 0] <- 1.0

        for p in 1..highest do
            let struct (sine, cosine) = Double.SinCosPi(2.0 * float p * positions.[row])
            matrix.[row, 2 * p - 1] <- cosine
            matrix.[row, 2 * p] <- sine

    matrix

/// Takes values at the points of a quadrature rule, in a column, to their coefficients.
let analysis (highest: int) (positions: float[]) (weight: int -> float) : Matrix =
    let waves = basis highest positions
    Matrix.init waves.Columns waves.Rows (fun wave k -> (if wave = 0 then 1.0 else 2.0) * weight k * waves.[k, wave])

/// The same for equally spaced points.
let analysisOn (highest: int) (points: int) : Matrix = analysis highest (grid points) (fun _ -> 1.0 / float points)

/// The coefficients of values at equally spaced points, of which there may be other numbers along x1 and x2.
let ofSamples (highest: int) (values: Matrix) : Matrix =
    let alongX1 = Matrix.multiply values (Matrix.transpose (analysisOn highest values.Columns))
    Matrix.multiply (analysisOn highest values.Rows) alongX1

/// Each coefficient times a factor of the two modes.
let scaled (factor: int -> int -> float) (field: Matrix) : Matrix =
    Matrix.init field.Rows field.Columns (fun q p -> factor (modeOf p) (modeOf q) * field.[q, p])

/// ∂/∂x1.
let derivative (field: Matrix) : Matrix =
    Matrix.init field.Rows field.Columns (fun q p ->
        let k = 2.0 * Math.PI * float (modeOf p)

        if p = 0 then 0.0
        elif p % 2 = 1 then k * field.[q, p + 1]
        else -k * field.[q, p - 1])

/// The coefficients in x1 of the rows of an n×n mesh.
let rows (n: int) (field: Matrix) : Matrix = Matrix.multiply (basis (field.Rows / 2) (grid n)) field

/// The values at its nodes.
let onMesh (n: int) (field: Matrix) : Matrix =
    Matrix.multiply (rows n field) (Matrix.transpose (basis (field.Columns / 2) (grid n)))

/// The value and the slope of one of those rows, by Horner's rule in exp(2πix).
let at (coefficients: Matrix) (row: int) (x: float) : struct (float * float) =
    Simd.optimiseAtOnce ()
    let waves = coefficients.Row row
    let struct (sine, cosine) = Double.SinCosPi(2.0 * x)
    let mutable re = 0.0
    let mutable im = 0.0
    let mutable slopeRe = 0.0
    let mutable slopeIm = 0.0

    for p in waves.Length / 2 .. -1 .. 1 do
        let a = re + waves.[2 * p - 1]
        let b = im - waves.[2 * p]
        let c = slopeRe + float p * waves.[2 * p - 1]
        let d = slopeIm - float p * waves.[2 * p]
        re <- a * cosine - b * sine
        im <- a * sine + b * cosine
        slopeRe <- c * cosine - d * sine
        slopeIm <- c * sine + d * cosine

    struct (waves.[0] + re, -2.0 * Math.PI * slopeIm)
