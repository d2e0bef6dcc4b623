namespace Groma.Verification

open System
open System.Numerics.Tensors
open Groma.Solver

/// The extremes of one solved step.
[<Struct>]
type internal StepExtremes =
    {
        /// max |ρ| after it, and max |d| before it.
        Magnitude: float
        Density: float
        /// max |λ|, and C·dx/dt.
        Speed: float
        Outflow: float
        /// max |v|, and the most that the step changed v by.
        Stress: float
        StressChange: float
    }

/// The paper's scheme in the judge's own numerics, node by node, and fast enough to follow a whole run.
[<Sealed>]
type internal PlainScheme(kernel: MeshKernel, l: float, team: WorkerTeam) =
    /// Enough to gain 12 digits at 0.6% an iteration, which the damping gives up to dt max d max s = 170.
    static let mostIterations = 5000

    let n, operator = kernel.N, kernel.Operator team
    let field () = Array.zeroCreate<float>(n * n)
    let mutable plus, minus, nextPlus, nextMinus = field (), field (), field (), field ()
    let mutable stress, earlierStress, image = field (), field (), field ()
    let guess, gaps = field (), field ()
    let largest (values: float[]) = abs (TensorPrimitives.MaxMagnitude(ReadOnlySpan values))

    let distance (a: float[]) (b: float[]) =
        TensorPrimitives.Subtract(ReadOnlySpan a, ReadOnlySpan b, Span gaps)
        largest gaps

    /// The largest |x[i+1] − x[i] + lift|.
    let steepest (values: float[]) (lift: float) =
        for j in 0 .. n - 1 do
            let row = ReadOnlySpan(values, j * n, n)
            TensorPrimitives.Subtract(row.Slice 1, row.Slice(0, n - 1), Span(gaps, j * n, n - 1))
            gaps.[j * n + n - 1] <- row.[0] - row.[n - 1]

        TensorPrimitives.Add(ReadOnlySpan gaps, lift, Span gaps)
        largest gaps

    let update (rho: float[]) (next: float[]) (sign: float) (a: float) (dt: float) =
        Team.forEach team n (fun _ j ->
            let row = j * n
            let mutable left = (rho.[row] - rho.[row + n - 1]) * float n + l

            for node in row .. row + n - 1 do
                let right = (rho.[if node = row + n - 1 then row else node + 1] - rho.[node]) * float n + l
                let lambda = sign * (a + guess.[node])
                next.[node] <- rho.[node] + dt * lambda * (if lambda > 0.0 then right else left)
                left <- right)

    member _.Of(species: Species) : float[] = if species = Species.Plus then plus else minus

    /// The stress of the present fields.
    member _.Stress: float[] = stress

    member _.Start(frame: Frame) : unit =
        frame.Plus.CopyTo(plus, 0)
        frame.Minus.CopyTo(minus, 0)
        operator.Apply(plus, minus, stress)
        stress.CopyTo(earlierStress, 0)

    /// One step under the applied stress at its end; none if its fixed point is not found.
    member _.Step(a: float, dt: float) : StepExtremes option =
        let density = float n * max (steepest plus (l / float n)) (steepest minus (l / float n))
        // The iteration's spectrum lies in [−2 dt max d max s, 0], so this damping converges for any dt.
        let damping = 1.0 / (1.0 + dt * density * kernel.Peak)
        let enough = Precision.stoppingGap l kernel.Peak (max (largest plus) (largest minus))

        let moveGuess (from: float[]) (towards: float[]) (share: float) =
            for node in 0 .. guess.Length - 1 do
                guess.[node] <- from.[node] + share * (towards.[node] - from.[node])

        let rec solve (iteration: int) =
            update plus nextPlus -1.0 a dt
            update minus nextMinus 1.0 a dt
            operator.Apply(nextPlus, nextMinus, image)

            match distance image guess with
            | gap when gap <= enough -> true
            | gap when iteration = mostIterations || not (Double.IsFinite gap) -> false
            | _ ->
                moveGuess guess image damping
                solve (iteration + 1)

        moveGuess earlierStress stress 2.0

        if solve 1 then
            let oldPlus, oldMinus, oldest = plus, minus, earlierStress
            plus <- nextPlus
            minus <- nextMinus
            nextPlus <- oldPlus
            nextMinus <- oldMinus
            earlierStress <- stress
            stress <- image
            image <- oldest
            let high, low = TensorPrimitives.Max(ReadOnlySpan stress), TensorPrimitives.Min(ReadOnlySpan stress)
            let speed = max (a + high) -(a + low)

            Some
                { Magnitude = max (largest plus) (largest minus)
                  Density = density
                  Speed = speed
                  Outflow = max speed (steepest stress 0.0)
                  Stress = max high -low
                  StressChange = distance stress earlierStress }
        else
            None
