namespace Groma.Verification

open System
open System.Numerics.Tensors
open Groma.Solver

/// How the fixed point in v is found, where θ > 0.
[<RequireQualifiedAccess>]
type internal Iteration =
    /// To the harness's tolerance, damped by a bound on max |s|.
    | Damped of peak: float
    /// Undamped, as in many solvers. It accepts its last iterate even if that has not converged.
    | Plain of most: int * tolerance: float

/// What a step came to.
[<NoEquality; NoComparison>]
type internal PlainStep =
    {
        Status: StepStatus
        Iterations: int
        /// The gap between the stress that it used and that of its result.
        Residual: float
        MaxSpeed: float
        /// Where the rate was not finite.
        Fault: string option
    }

/// The plain stepper: it takes the steps of any definition. The function writes the stress of ρ⁺ and ρ⁻.
/// The fields of a step stay as they are during the next one.
[<Sealed>]
type internal PlainSteps
    (
        definition: Definition,
        terms: ModelTerms,
        n: int,
        l: float,
        forcing: Forcing option,
        convolve: float[] -> float[] -> float[] -> unit,
        iteration: Iteration,
        team: WorkerTeam
    ) =
    /// Every 25 iterations, a damped iteration that has not halved its gap halves its damping factor. It gives up after
    /// 1,000, where 40 such halvings of the gap would have gained 12 digits.
    static let stallInterval, mostIterations = 25, 1000

    let euler, field =
        EulerStep(definition.Rate, terms, n, l, forcing, team), fun () -> Array.zeroCreate<float>(n * n)

    let mutable fields, next = [| field (); field () |], [| field (); field () |]
    let mutable stress, earlierStress, image = field (), field (), field ()
    let mutable hasStress = false

    let guess, rowValues, scratch =
        field (), Array.zeroCreate<float> n, Array.init team.Size (fun _ -> Array.zeroCreate<float> n)

    let largestOfRows (ofRow: int -> int -> float) =
        Team.forEach team n (fun part j -> rowValues.[j] <- ofRow part j)
        Floats.maxAbs rowValues

    let largest (values: float[]) =
        largestOfRows (fun _ j -> TensorPrimitives.MaxMagnitude(ReadOnlySpan(values, j * n, n)))

    let densest () =
        let steepest (part: int) (j: int) (rho: float[]) =
            let row = ReadOnlySpan(rho, j * n, n)
            TensorPrimitives.Subtract(row.Slice 1, row.Slice(0, n - 1), Span(scratch.[part], 0, n - 1))
            scratch.[part].[n - 1] <- row.[0] - row.[n - 1]
            abs (TensorPrimitives.Max(ReadOnlySpan scratch.[part]) * float n + l)

        largestOfRows (fun part j -> max (steepest part j fields.[0]) (steepest part j fields.[1]))

    /// Moves the guess towards the image by a share of their difference, and returns the largest difference.
    let approach (share: float) =
        largestOfRows (fun part j ->
            let update = Span scratch.[part]
            TensorPrimitives.Subtract(ReadOnlySpan(image, j * n, n), ReadOnlySpan(guess, j * n, n), update)

            TensorPrimitives.MultiplyAdd(
                Span.op_Implicit update,
                share,
                ReadOnlySpan(guess, j * n, n),
                Span(guess, j * n, n)
            )

            TensorPrimitives.MaxMagnitude(ReadOnlySpan scratch.[part]))

    let present () =
        if not hasStress then convolve fields.[0] fields.[1] stress
        hasStress <- true
        stress

    let outcome (status: StepStatus) (iterations: int) (residual: float) (speed: float) (fault: string option) =
        { Status = status
          Iterations = iterations
          Residual = residual
          MaxSpeed = speed
          Fault = fault }

    let byStages (stages: (float * float) list) (time: float) (later: float) (applied: float -> float) =
        let mutable speed, fault = 0.0, None

        for k, (share, fraction) in List.indexed stages do
            if k > 0 then convolve next.[0] next.[1] image

            let at, v = Double.Lerp(time, later, fraction), (if k = 0 then present () else image)
            let from = if k = 0 then fields else next
            euler.SampleExtra(at, at, 0.0, from)
            let drive = euler.Drive(applied at, v, 0.0, v, 0.0, later - time)
            euler.Take(drive, euler.Sources(at, at, 0.0), from, next)
            euler.Mix(share, fields, next)
            speed <- max speed drive.MaxSpeed
            fault <- Option.orElse euler.Fault fault

        let isFinite = Double.IsFinite(largest next.[0] + largest next.[1])
        outcome (if isFinite then StepStatus.Solved else StepStatus.NotFinite) stages.Length 0.0 speed fault

    let byFixedPoint (theta: float) (time: float) (later: float) (applied: float -> float) =
        let dt, v, sources = later - time, present (), euler.Sources(time, later, theta)
        let a, laterA = (if theta = 1.0 then 0.0 else applied time), applied later
        euler.SampleExtra(time, later, theta, fields)

        let most, enough, firstDamping =
            match iteration with
            | Iteration.Plain(most, tolerance) -> most, tolerance, 1.0
            // The paper's iteration has its spectrum in [−2θ dt max d max s, 0], so this damping converges for any dt.
            | Iteration.Damped peak ->
                mostIterations,
                Precision.stoppingGap l peak (max (largest fields.[0]) (largest fields.[1])),
                1.0 / (1.0 + theta * dt * densest () * peak)

        let rec iterate (count: int) (damping: float) (earlierGap: float) =
            let drive = euler.Drive(a, v, laterA, guess, theta, dt)
            euler.Take(drive, sources, fields, next)
            convolve next.[0] next.[1] image
            let gap = approach damping
            let ending (status: StepStatus) = outcome status count gap drive.MaxSpeed euler.Fault

            if gap <= enough then
                ending StepStatus.Solved
            elif not (Double.IsFinite gap) || euler.Fault.IsSome then
                ending StepStatus.NotFinite
            elif count >= most then
                ending (if iteration.IsPlain then StepStatus.Solved else StepStatus.NotConverged)
            elif iteration.IsPlain || count % stallInterval <> 0 then
                iterate (count + 1) damping earlierGap
            else
                iterate (count + 1) (if gap <= earlierGap / 2.0 then damping else damping / 2.0) gap

        // The first guess carries the last step's change on.
        TensorPrimitives.Subtract(ReadOnlySpan v, ReadOnlySpan earlierStress, Span guess)
        TensorPrimitives.Add(ReadOnlySpan guess, ReadOnlySpan v, Span guess)
        iterate 1 firstDamping infinity

    member _.Fields: float[][] = fields

    /// The stress of the present fields.
    member _.Stress: float[] = present ()

    /// That of the fields a step earlier, from which the next fixed point starts.
    member _.EarlierStress: float[] = earlierStress

    /// a + v + τ, as the last step or stage had it.
    member _.LastDrive: float[] = euler.Stress

    member _.Start(plus: float[], minus: float[]) : unit =
        plus.CopyTo(fields.[0], 0)
        minus.CopyTo(fields.[1], 0)
        hasStress <- false
        (present ()).CopyTo(earlierStress, 0)

    /// From one time to a later one, under a(t). The fields move on only if it is solved.
    member _.Step(time: float, later: float, applied: float -> float) : PlainStep =
        let step, isImplicit =
            match definition.Time with
            | TimeRule.Staged stages -> byStages stages.Shares time later applied, false
            | TimeRule.Theta 0.0 -> byStages [ 1.0, 0.0 ] time later applied, false
            | TimeRule.Theta theta -> byFixedPoint theta time later applied, true

        if step.Status = StepStatus.Solved then
            let old, oldest = fields, earlierStress
            fields <- next
            next <- old
            earlierStress <- stress
            stress <- image
            image <- oldest
            hasStress <- isImplicit

        step

    /// In the judge's numerics, with its model.
    static member Of
        (definition: Definition, kernel: MeshKernel, l: float, forcing: Forcing option, team: WorkerTeam)
        : PlainSteps =
        let operator = kernel.Operator team
        let convolve (plus: float[]) (minus: float[]) (stress: float[]) = operator.Apply(plus, minus, stress)
        PlainSteps(definition, kernel.Terms, kernel.N, l, forcing, convolve, Iteration.Damped kernel.Peak, team)
