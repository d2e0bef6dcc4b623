namespace Groma.Verification

open System
open Groma.Solver

/// What a scheme takes from its problem, each of which it can get wrong.
[<NoEquality; NoComparison>]
type internal Inputs =
    {
        /// Of the weights, N, M and a mode with 0 ≤ m1, m2 ≤ N/2.
        SymbolOf: Regularisation -> int -> int -> int -> int -> float
        AppliedAt: (float -> float) -> float -> float
        MeanDensity: float -> float
        /// From L and a density.
        DensityUsed: float -> float -> float
        /// From the step's number, and the lengths of the first step and of this one.
        StepLength: int -> float -> float -> float
    }

/// Schemes of several styles, which the harness knows nothing about. They stand in for users' own.
module internal OtherSchemes =
    let right: Inputs =
        { SymbolOf = Model.symbol
          AppliedAt = id
          MeanDensity = id
          DensityUsed = fun _ d -> d
          StepLength = fun _ _ dt -> dt }

    /// A field, and its value at a node and at so many nodes further along x1.
    let private along (n: int) (field: float[]) (node: int) (offset: int) =
        field.[node - node % n + Floats.wrap n (node % n + offset)]

    /// What a step is made of: the speeds of both species, and the value of a density.
    [<NoEquality; NoComparison>]
    type private Parts = { N: int; L: float; Speeds: float -> float[] list -> float[] list; Used: float -> float }

    /// The density at a node from those of the cells, the upwind one being at 0.
    let private upwinded (reconstruct: (int -> float) -> float) (parts: Parts) (rho: float[]) (speed: float[]) =
        let d = along parts.N (Floats.density parts.N parts.L rho)

        speed
        |> Array.mapi (fun node lambda ->
            reconstruct (if lambda > 0.0 then (fun k -> d node -k) else fun k -> d node (k - 1)))

    let private minmod (d: int -> float) =
        let behind, ahead = d 0 - d -1, d 1 - d 0
        d 0 + (if behind * ahead <= 0.0 then 0.0 else Math.MinMagnitude(behind, ahead) / 2.0)

    /// Jiang and Peng's weights (SIAM J. Sci. Comput. 21, 2000).
    let private weno (d: int -> float) =
        let a, b, c, e, f = d -2, d -1, d 0, d 1, d 2

        let weight (ideal: float) (curve: float) (slope: float) =
            ideal / pown (1e-6 + 13.0 / 12.0 * curve * curve + slope * slope / 4.0) 2

        let w0, w1 = weight 0.1 (a - 2.0 * b + c) (a - 4.0 * b + 3.0 * c), weight 0.6 (b - 2.0 * c + e) (b - e)
        let w2 = weight 0.3 (c - 2.0 * e + f) (3.0 * c - 4.0 * e + f)

        (w0 * (2.0 * a - 7.0 * b + 11.0 * c) + w1 * (5.0 * c + 2.0 * e - b) + w2 * (2.0 * c + 5.0 * e - f))
        / 6.0
        / (w0 + w1 + w2)

    /// The derivative of the trigonometric interpolant.
    let private collocated (parts: Parts) (rho: float[]) (_: float[]) =
        let n = parts.N
        let angle (k: int) = Math.PI * float k / float n

        let weights =
            Array.init n (fun k ->
                if k = 0 then 0.0 else pown -1.0 (k + 1) * Math.PI / (if n % 2 = 0 then tan else sin) (angle k))

        let twice = Array.append weights weights

        Array.init (n * n) (fun node ->
            parts.L
            + Numerics.Tensors.TensorPrimitives.Dot(
                ReadOnlySpan(rho, node - node % n, n),
                ReadOnlySpan(twice, n - node % n, n)
            ))

    /// A method in Shu and Osher's form: each stage has the share of the old fields that it keeps, and its time in the step.
    let private stages (shares: (float * float) list) (density: Parts -> float[] -> float[] -> float[]) (parts: Parts) =
        fun (time: float) (dt: float) (old: float[] list) ->
            let stage (fields: float[] list) (kept: float, at: float) =
                (old, fields, parts.Speeds (time + at * dt) fields)
                |||> List.map3 (fun before rho speed ->
                    density parts rho speed
                    |> Array.mapi (fun k d ->
                        kept * before.[k] + (1.0 - kept) * (rho.[k] + dt * speed.[k] * parts.Used d)))

            List.fold stage old shares

    /// Follows each characteristic back, to a cubic through four nodes.
    let private characteristics (parts: Parts) (time: float) (dt: float) (old: float[] list) =
        let moved (rho: float[]) (speed: float[]) =
            speed
            |> Array.mapi (fun node lambda ->
                let foot = lambda * dt * float parts.N
                let s, value = foot - floor foot, (fun k -> along parts.N rho node (int (floor foot) + k))

                lambda * dt * parts.L
                + (s * (s - 1.0) * ((s + 1.0) * value 2 - (s - 2.0) * value -1) / 3.0
                   + (s + 1.0) * (s - 2.0) * ((s - 1.0) * value 0 - s * value 1))
                  / 2.0)

        List.map2 moved old (parts.Speeds (time + dt / 2.0) old)

    let private solver
        (name: string)
        (scheme: Scheme)
        (step: Parts -> float -> float -> float[] list -> float[] list)
        (inputs: Inputs)
        =
        let create (problem: Problem) (n: int) =
            let stress, l =
                Model.convolution n (inputs.SymbolOf problem.Regularisation n problem.M), inputs.MeanDensity problem.L

            let lengths = ResizeArray<float>()

            let speeds (time: float) (fields: float[] list) =
                let velocity =
                    stress fields.[0] fields.[1] |> Array.map ((+) (inputs.AppliedAt problem.AppliedStress.Invoke time))

                [ Array.map (~-) velocity; velocity ]

            let advance = step { N = n; L = l; Speeds = speeds; Used = inputs.DensityUsed l }

            { new IStepper with
                member _.Advance(plus, minus, time, dt) =
                    lengths.Add dt
                    let next = advance time (inputs.StepLength lengths.Count lengths.[0] dt) [ plus; minus ]
                    next.[0].CopyTo(plus, 0)
                    next.[1].CopyTo(minus, 0) }

        Solver.ofImplementation (Implementation(name, create)) |> Solver.following scheme

    let private claiming (order: float) = Scheme.other |> Scheme.ofOrder order |> Scheme.promising []
    let private threeStages = [ 0.0, 0.0; 0.75, 1.0; 1.0 / 3.0, 0.5 ]

    let muscl: Inputs -> Solver = solver "MUSCL" (claiming 2.0) (stages [ 0.0, 0.0; 0.5, 1.0 ] (upwinded minmod))
    let weno5: Inputs -> Solver = solver "WENO5" (claiming 3.0) (stages threeStages (upwinded weno))
    let upwind: Inputs -> Solver = solver "Upwind" (claiming 1.0) (stages [ 0.0, 0.0 ] (upwinded (fun d -> d 0)))
    let spectral: Inputs -> Solver = solver "Spectral" (claiming 3.0) (stages threeStages collocated)
    let semiLagrangian: Inputs -> Solver = solver "Semi-Lagrangian" (claiming 1.0) characteristics
