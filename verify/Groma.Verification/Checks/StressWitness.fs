namespace Groma.Verification

open System
open Groma.Solver

/// The stress of a frame, with the evidence if the judge computed it. Otherwise it is the solver's, and yet to be tested.
[<Struct; NoEquality; NoComparison>]
type internal Witnessed =
    { Values: float[]
      Evidence: StressEvidence option }

    /// A copy in the given array, so that the witness's buffers can be reused.
    member this.MovedTo(target: float[]) : Witnessed =
        this.Values.CopyTo(target, 0)

        match this.Evidence with
        | Some(Recomputed(gradientSquare, Some gap)) ->
            let node = gap.Node()

            { Values = target
              Evidence = Some(Recomputed(gradientSquare, Some { gap with Node = fun () -> node })) }
        | evidence -> { Values = target; Evidence = evidence }

/// Buffers for the stress of a frame, and for the solver's beside it.
[<Sealed>]
type internal StressBuffers(n: int) =
    let claimed = lazy (Array.zeroCreate<float>(n * n))

    member val Stress: float[] = Array.zeroCreate<float>(n * n)
    member _.Claimed: float[] = claimed.Value

/// Gives the stress of each frame. The solver's own is used only once a projection has tested it.
[<Sealed>]
type internal StressWitness(kernel: MeshKernel, team: WorkerTeam) =
    let n, operator = kernel.N, kernel.Operator team
    let projection = lazy (Projection(n, operator, team))

    // The Q1 reconstruction damps the frequency p by sinc²(πp/N) along each axis.
    let gradientSquare =
        let damping (p: int) =
            if p = 0 then 1.0 else pown (Double.SinPi(float p / float n) / (Math.PI * float p / float n)) 2

        operator.QuadraticForm(
            Taper.fold n (fun p1 p2 ->
                let amplitude =
                    2.0 * Math.PI * Taper.tabulated kernel.Weights kernel.Terms p1 p2 * damping p1 * damping p2

                amplitude * amplitude * (float p1 * float p1 + float p2 * float p2))
        )

    // The cost of recomputing grows with the number of waves. An odd cadence meets even and odd steps alike.
    let cadence = if n <= 64 then 1 else max 7 (operator.Waves / 8) ||| 1

    /// Every so many steps the whole stress is recomputed.
    member _.Cadence: int = cadence

    /// Whether it recomputes a frame's stress although the solver reports it.
    member _.Recomputes(frame: Frame, isLast: bool) : bool = frame.Step % cadence = 0 || frame.Step = 1 || isLast

    member _.Recompute(frame: Frame, claimed: float[] option, buffers: StressBuffers) : Witnessed =
        operator.Apply(frame.Plus, frame.Minus, buffers.Stress)
        let gap = claimed |> Option.map (fun values -> Located.distance team n values buffers.Stress)
        { Values = buffers.Stress; Evidence = Some(Recomputed(gradientSquare (), gap)) }

    /// A source that knows its own stress passes a function that writes it.
    member this.Obtain
        (frame: Frame, reported: (float[] -> unit) option, isLast: bool, buffers: StressBuffers)
        : Witnessed =
        match reported with
        | None -> this.Recompute(frame, None, buffers)
        | Some copyTo when this.Recomputes(frame, isLast) ->
            copyTo buffers.Claimed
            this.Recompute(frame, Some buffers.Claimed, buffers)
        | Some copyTo ->
            copyTo buffers.Stress
            { Values = buffers.Stress; Evidence = None }

    /// Measures a frame, in one pass with the projection that its stress may need, and with other work on its rows.
    member _.Measure
        (frame: Frame, stress: Witnessed, measurer: Measurer, alongside: RowWork list)
        : StressEvidence * Measures =
        match stress.Evidence with
        | Some evidence -> evidence, measurer.Measure(frame, stress.Values, alongside)
        | None ->
            let measures = measurer.Measure(frame, stress.Values, projection.Value.Alongside frame.Step :: alongside)
            Projected projection.Value.Miss, measures
