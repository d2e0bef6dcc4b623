/// The schemes as printed, with the Cesàro sum and a direct convolution. O(N⁴) an iteration, so for small meshes.
module internal Groma.Verification.Literal

open System
open Groma.Solver

/// σ_M at the nodes, as the mean of the M² rectangular partial sums.
let private cesaroKernel (n: int) (m: int) =
    Floats.onNodes n (fun i j ->
        let cosines = Array.init n (fun k -> Double.CosPi(2.0 * float k / float n))
        let mutable total = 0.0

        for n1 in 0 .. m - 1 do
            for n2 in 0 .. m - 1 do
                let mutable partial = 0.0

                for m1 in -n1 .. n1 do
                    for m2 in -n2 .. n2 do
                        partial <-
                            partial + GromaBalogh.kernelCoefficient m1 m2 * cosines.[Floats.wrap n (m1 * i + m2 * j)]

                total <- total + partial

        total / float (m * m))

/// The function on the nodes that has these Fourier coefficients, of which p and −p have the same.
let private summed (n: int) (frequencies: int list) (coefficient: int -> int -> float) =
    let terms = [| for p1, p2 in List.allPairs frequencies frequencies -> p1, p2, coefficient p1 p2 |]

    Floats.onNodes n (fun i j ->
        terms |> Array.sumBy (fun (p1, p2, c) -> c * Double.CosPi(Taper.phase n 1 (p1 * i + p2 * j))))

/// Any other kernel at the nodes, frequency by frequency. With no regularisation, those are the mesh's own, and ±N/2 count half.
let private weightedKernel (regularisation: Regularisation) (terms: ModelTerms) (n: int) (m: int) =
    if regularisation = Regularisation.None then
        let share (p: int) = if 2 * abs p = n then 0.5 else 1.0
        summed n [ -(n / 2) .. n / 2 ] (fun p1 p2 -> share p1 * share p2 * GromaBalogh.coefficient terms p1 p2)
    else
        summed n [ 1 - m .. m - 1 ] (Taper.coefficient regularisation terms m)

let private kernels = Collections.Concurrent.ConcurrentDictionary<Regularisation * string * int * int, float[]>()

let kernel (regularisation: Regularisation) (terms: ModelTerms) (n: int) (m: int) : float[] =
    kernels.GetOrAdd(
        (regularisation, terms.Kernel, n, m),
        fun _ ->
            if regularisation = Regularisation.Fejer && terms.Kernel = "" then
                cesaroKernel n m
            else
                weightedKernel regularisation terms n m
    )

let convolve (n: int) (sigma: float[]) (delta: float[]) : float[] =
    Floats.onNodes n (fun i j ->
        let mutable sum = 0.0

        for r in 0 .. n - 1 do
            let row = (j - r + n) % n * n

            for l in 0 .. n - 1 do
                sum <- sum + sigma.[r * n + l] * delta.[row + (if l > i then i - l + n else i - l)]

        sum / float (n * n))

let stress (problem: Problem) (n: int) (plus: float[]) (minus: float[]) : float[] =
    convolve n (kernel problem.Regularisation problem.Terms n problem.M) (Floats.subtract plus minus)

/// (1 − ε dt Δ)⁻¹, as a convolution with its Green's function.
let private diffusion (n: int) (viscosityTimesDt: float) : float[] -> float[] =
    let square (p: int) = (2.0 - 2.0 * Double.CosPi(Taper.phase n 1 p)) * float (n * n)

    if viscosityTimesDt = 0.0 then
        id
    else
        convolve n (summed n [ 0 .. n - 1 ] (fun p1 p2 -> 1.0 / (1.0 + viscosityTimesDt * (square p1 + square p2))))

/// τ at the nodes, from the densities on either side of each.
let private extraStress (problem: Problem) (n: int) (t: float) (dPlus: float[], dMinus: float[]) =
    Floats.onNodes n (fun i j ->
        let ahead, behind = j * n + i, j * n + (i + n - 1) % n
        let mean (d: float[]) = (d.[ahead] + d.[behind]) / 2.0
        let slope (d: float[]) = (d.[ahead] - d.[behind]) * float n
        let x1, x2 = float i / float n, float j / float n
        problem.Terms.ExtraStressAt(t, x1, x2, mean dPlus, mean dMinus, slope dPlus, slope dMinus, problem.L))

/// Where the gap stops falling, it is accepted up to this many times the estimate of round-off. With max |s| = 1/4 that
/// is 32 ε of the fields' size, the floor that Precision.stressRoundOff allows any solver.
let private stalledRoundings = 32.0

/// Enough to gain 16 digits at 0.8% an iteration.
let private mostIterations = 5000

/// One step of the paper's scheme, iterated until round-off stops the progress. If it does not converge, the result is NaN.
let step (problem: Problem) (before: Frame) (time: float) : Frame =
    let n, l, dt = before.N, problem.L, time - before.Time
    let a = problem.AppliedStress.Invoke time
    let dPlus, dMinus = Floats.density n l before.Plus, Floats.density n l before.Minus

    let source (pick: Forcing -> Func<float, float, float, float>) =
        match problem.Forcing with
        | null -> Array.zeroCreate (n * n)
        | forcing -> Floats.onMesh n (fun x1 x2 -> (pick forcing).Invoke(time, x1, x2))

    let plusSource, minusSource = source _.Plus, source _.Minus
    let tau, diffuse = extraStress problem n time (dPlus, dMinus), diffusion n (problem.Terms.Viscosity * dt)

    let update (sign: float) (rho: float[]) (d: float[]) (f: float[]) (v: float[]) =
        Floats.onNodes n (fun i j ->
            let node = j * n + i
            let lambda = sign * (a + v.[node] + tau.[node])

            rho.[node]
            + dt * (max lambda 0.0 * d.[node] - max -lambda 0.0 * d.[j * n + (i + n - 1) % n] + f.[node]))
        |> diffuse

    // Damping changes the path to the fixed point, not the fixed point, and lets stiff steps converge.
    let peak = MeshKernel(problem.Regularisation, problem.Terms, n, problem.M).Peak
    let damping = 1.0 / (1.0 + dt * (Floats.maxAbs dPlus + Floats.maxAbs dMinus) * peak / 2.0)

    let rec iterate (count: int) (lastGap: float) (v: float[]) =
        let plus, minus = update -1.0 before.Plus dPlus plusSource v, update 1.0 before.Minus dMinus minusSource v
        let image = stress problem n plus minus
        let gap = Floats.distance image v
        let roundOff = 4.0 * peak * Floats.epsilon * (Floats.maxAbs plus + Floats.maxAbs minus + l)

        if gap <= roundOff || (gap >= lastGap && gap <= stalledRoundings * roundOff) then
            Frame(before.Step + 1, time, a, n, plus, minus)
        elif count = mostIterations then
            Frame(before.Step + 1, time, a, n, Array.create (n * n) nan, Array.create (n * n) nan)
        else
            iterate (count + 1) gap (Array.map2 (fun old next -> old + damping * (next - old)) v image)

    iterate 1 infinity (stress problem n before.Plus before.Minus)

/// One step of the third-order scheme, with no forcing and no guard.
let stages (problem: Problem) (before: Frame) (time: float) : Frame =
    let n, dt, a = before.N, time - before.Time, problem.AppliedStress

    let face (far: float) (up: float) (down: float) =
        Math.Clamp((5.0 * up + 2.0 * down - far) / 6.0, 0.0, 2.0 * max up 0.0)

    let euler (t: float) (fields: float[] list) =
        let v = stress problem n fields.[0] fields.[1]

        [ for rho, sign in List.zip fields [ -1.0; 1.0 ] ->
              let densities = Floats.density n problem.L rho

              Floats.onNodes n (fun i j ->
                  let d (offset: int) = densities.[j * n + Floats.wrap n (i + offset)]
                  let lambda = sign * (a.Invoke t + v.[j * n + i])

                  rho.[j * n + i]
                  + dt * lambda * (if lambda > 0.0 then face (d 1) (d 0) (d -1) else face (d -2) (d -1) (d 0))) ]

    let old = [ before.Plus; before.Minus ]
    let mix (combine: float -> float -> float) = List.map2 (Array.map2 combine) old

    let next =
        euler before.Time old
        |> euler time
        |> mix (fun kept moved -> (3.0 * kept + moved) / 4.0)
        |> euler (before.Time + dt / 2.0)
        |> mix (fun kept moved -> (kept + 2.0 * moved) / 3.0)

    Frame(before.Step + 1, time, a.Invoke time, n, next.[0], next.[1])

/// The last frame after so many equal steps.
let solveBy
    (step: Problem -> Frame -> float -> Frame)
    (problem: Problem)
    (n: int)
    (endTime: float)
    (steps: int)
    : Frame =
    let first =
        Frame(
            0,
            0.0,
            problem.AppliedStress.Invoke 0.0,
            n,
            problem.Plus.Under(problem.Regularisation, n, problem.M),
            problem.Minus.Under(problem.Regularisation, n, problem.M)
        )

    [ 1..steps ]
    |> List.fold (fun frame k -> step problem frame (endTime * (float k / float steps))) first

/// The same by the paper's scheme.
let solve (problem: Problem) (n: int) (endTime: float) (steps: int) : Frame = solveBy step problem n endTime steps
