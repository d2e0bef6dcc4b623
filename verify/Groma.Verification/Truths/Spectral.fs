/// An independent solution of the system: Fourier collocation in space, classical Runge-Kutta in time.
/// It shares no code with the solver. Grids have an odd number of points, so that no mode is ambiguous.
module internal Groma.Verification.Spectral

open System
open Groma.Solver

/// How finely to solve.
type Resolution =
    {
        /// Points a side: odd, and under a regularisation at least 2M − 1.
        Points: int
        /// Steps over the whole of [0, T], rounded up between output times.
        Steps: int
    }

/// ‖a‖∞, and a bound on |v| for smooth data: L under the paper's kernel, and more in proportion to the weights and to another's peak.
let speedBound (outline: Outline) : float =
    let kernel = outline.Kernel
    let gain = if kernel.HasOwnKernel then 4.0 * kernel.Peak else kernel.LargestWeight ** 2.0
    outline.LargestStress + gain * outline.Case.L

/// The steps that viscosity and an extra stress add on so many points. They keep dt·|eigenvalue| at 2, where 2.78 is stable.
let stepsForTerms (outline: Outline) : int -> float =
    let stiffness = TermSpeeds.stiffness outline
    fun points -> outline.Case.End * stiffness points / 2.0

/// The derivative of the trigonometric interpolant, to multiply rows from the right.
let derivative (points: int) : Matrix =
    Matrix.init points points (fun k i ->
        if i = k then
            0.0
        else
            Math.PI * (if (i - k) % 2 = 0 then 1.0 else -1.0) / Double.SinPi(float (i - k) / float points))

/// Trigonometric interpolation from an odd number of points to any positions, one a row.
let interpolation (points: int) (positions: float[]) : Matrix =
    Matrix.init positions.Length points (fun row k ->
        let gap = positions.[row] - float k / float points
        let gap = gap - Math.Round gap

        if abs gap < 1e-14 then
            1.0
        else
            Double.SinPi(float points * gap) / (float points * Double.SinPi gap))

/// The states at ascending times, from a state at time 0, in steps no longer than given. The rate must be a new array.
let rungeKutta (rate: float -> float[] -> float[]) (longest: float) (times: float[]) (start: float[]) : float[][] =
    let trial = Array.copy start

    let shifted (y: float[]) (h: float) (slope: float[]) =
        for i in 0 .. y.Length - 1 do
            trial.[i] <- y.[i] + h * slope.[i]

        trial

    let step (t: float) (h: float) (y: float[]) =
        Cancellation.current().ThrowIfCancellationRequested()
        let k1 = rate t y
        let k2 = rate (t + h / 2.0) (shifted y (h / 2.0) k1)
        let k3 = rate (t + h / 2.0) (shifted y (h / 2.0) k2)
        let k4 = rate (t + h) (shifted y h k3)
        Array.init y.Length (fun i -> y.[i] + h / 6.0 * (k1.[i] + 2.0 * (k2.[i] + k3.[i]) + k4.[i]))

    let advance (from: float, y: float[]) (until: float) =
        let count = int (ceil ((until - from) / longest - 1e-9))
        let h = (until - from) / float count
        until, Seq.fold (fun state k -> step (from + float k * h) h state) y (Seq.init count id)

    Array.scan advance (0.0, start) times |> Array.tail |> Array.map snd

let private initial (outline: Outline) (points: int) (species: Species) =
    let case, regularisation = outline.Case, outline.Kernel.Regularisation

    match InitialData.functionOf case species, Prepared.quadratureOf regularisation case with
    | Some f, Some q -> Matrix.toRows (Taper.meanAt regularisation [| 0 .. points - 1 |] (points, case.M, q) f)
    | Some f, None -> Floats.onMesh points (fun x1 x2 -> f.Invoke(x1, x2))
    | None, _ -> invalidArg (nameof outline) "A spectral solution needs functions as its data."

/// The stress on a grid, of those modes that it holds; nothing folds.
let stressOn (points: int) (regularisation: Regularisation) (terms: ModelTerms) (m: int) : StressOperator =
    let highest = if regularisation = Regularisation.none then points / 2 else min (m - 1) (points / 2)
    let coefficient, hasOwnKernel = Taper.coefficient regularisation terms m, terms.Kernel <> ""

    let isEvenInEach =
        not hasOwnKernel
        || List.allPairs [ 1..highest ] [ 1..highest ]
           |> List.forall (fun (p1, p2) -> coefficient p1 p2 = coefficient -p1 p2)

    let symbol (m1: int) (m2: int) = coefficient (if 2 * m1 > points then m1 - points else m1) m2
    StressOperator(points, (if hasOwnKernel then 0 else 1), highest, symbol, isEvenInEach, WorkerTeam.Solo)

/// The same for an outline's weights and kernel.
let stressOf (points: int) (outline: Outline) : StressOperator =
    stressOn points outline.Kernel.Regularisation outline.Kernel.Terms outline.Case.M

/// The solution at ascending times, on its own grid, with a given stress there.
let solve (operator: StressOperator) (resolution: Resolution) (times: float[]) (outline: Outline) : Frame[] =
    let p, size = resolution.Points, resolution.Points * resolution.Points
    let case, a, terms = outline.Case, outline.Applied, outline.Kernel.Terms
    let differentiate, rows, slopes = derivative p, Matrix(2 * p, p), Matrix(2 * p, p)
    let plus, minus, v = Array.zeroCreate size, Array.zeroCreate size, Array.zeroCreate size

    // The second derivatives along x1 of both species, and along x2 of each. The paper's model leaves them zero.
    let twice = lazy (Matrix.multiply differentiate differentiate)
    let curvatures, across = Matrix(2 * p, p), [| Matrix(p, p); Matrix(p, p) |]

    let derivatives (k: int) (i: int) (j: int) : GromaBalogh.Derivatives =
        let curvature = curvatures.[k * p + j, i]

        { Slope = slopes.[k * p + j, i]
          Curvature = curvature
          Laplacian = curvature + across.[k].[j, i] }

    // The state is the rows of ρ⁺ followed by those of ρ⁻.
    let rate (t: float) (state: float[]) =
        Array.blit state 0 plus 0 size
        Array.blit state size minus 0 size
        operator.Apply(plus, minus, v)

        for row in 0 .. 2 * p - 1 do
            Span(state, row * p, p).CopyTo(rows.Row row)

        Matrix.multiplyInto WorkerTeam.Solo rows differentiate slopes

        if terms.ChangesStep then
            Matrix.multiplyInto WorkerTeam.Solo rows twice.Value curvatures

        // The second derivative's matrix is symmetric, so it serves from the left too.
        if terms.Viscosity > 0.0 then
            Matrix.multiplyInto WorkerTeam.Solo twice.Value (Matrix.ofRows p plus) across.[0]
            Matrix.multiplyInto WorkerTeam.Solo twice.Value (Matrix.ofRows p minus) across.[1]

        let applied, result = a.Invoke t, Array.zeroCreate (2 * size)

        for j in 0 .. p - 1 do
            for i in 0 .. p - 1 do
                let node = j * p + i

                let struct (ofPlus, ofMinus) =
                    GromaBalogh.rates
                        (terms, case.L)
                        (t, float i / float p, float j / float p)
                        (applied + v.[node])
                        (derivatives 0 i j, derivatives 1 i j)

                result.[node] <- ofPlus
                result.[size + node] <- ofMinus

        match case.Forcing with
        | None -> result
        | Some forcing ->
            let sources =
                [ for species in [ Species.Plus; Species.Minus ] -> GromaBalogh.forcingOnMesh forcing species p t ]

            Array.map2 (+) result (Array.concat sources)

    Array.append (initial outline p Species.Plus) (initial outline p Species.Minus)
    |> rungeKutta rate (case.End / float resolution.Steps) times
    |> Array.map2
        (fun time state -> Frame(0, time, a.Invoke time, p, Array.take size state, Array.skip size state))
        times


/// ∂ρ/∂x1 + L, on the field's own grid.
let density (points: int) (l: float) (rho: float[]) : float[] =
    Matrix.multiply (Matrix.ofRows points rho) (derivative points) |> Matrix.toRows |> Array.map ((+) l)
