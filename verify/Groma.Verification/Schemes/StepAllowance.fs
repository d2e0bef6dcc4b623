/// A closer look at a step that misses its definition by more than a plain update's round-off. The definition's rate may
/// magnify that round-off, or be at a tie.
module internal Groma.Verification.StepAllowance

open System
open Groma.Solver

/// An Euler step as the judge took it.
[<NoEquality; NoComparison>]
type TakenStage =
    {
        From: float[][]
        Drive: Drive
        Share: float
        /// How far a right solver's a + v can be from the judge's, for the same fields.
        StressError: float
        /// Its time, and how far a right solver's can be from that.
        Time: float
        TimeError: float
    }

/// What a right solver's numbers can be off by, whatever the rate.
type Noise = { OfStoredField: float; OfUpdate: float; OfDt: float }

/// For each species and node.
[<NoComparison>]
type Allowance =
    {
        /// How far a right solver's result can be from the judge's.
        Radius: float[][]
        /// How far the solver's result is from the judge's; in a step of one stage, from that under the nearest branch.
        Unexplained: float[][]
    }

/// Follows the errors through the stages. Misses are the solver's result less the judge's.
let find (brief: Brief) (rate: Rate) (noise: Noise) (stages: TakenStage list) (misses: float[][]) : Allowance =
    let n, row = brief.N, RateRow(rate, brief.N, brief.L)
    let unexplained, errors = Array.map (Array.map abs) misses, Array.zeroCreate RateTolerance.uncertainInputs
    let extra = ExtraStressField.Of(brief.Kernel.Terms, n, brief.L, WorkerTeam.Solo)
    let diffusion = Diffusion.Of(brief.Kernel.Terms, n, WorkerTeam.Solo)

    // Viscosity averages the nodes, and so their errors too.
    let diffused (dt: float) (radius: float[]) =
        diffusion |> Option.iter (fun viscous -> viscous.Solve(dt, radius))
        radius

    let through (before: float[][]) (stage: TakenStage) =
        let dt = stage.Drive.Dt
        let stressError = stage.StressError + brief.Kernel.Norm * (Floats.maxAbs before.[0] + Floats.maxAbs before.[1])

        let ofExtra =
            match extra with
            | Some field ->
                let fieldError = max (Floats.maxAbs before.[0]) (Floats.maxAbs before.[1])
                field.Uncertainty(stage.Time, stage.TimeError, stage.From.[0], stage.From.[1], fieldError)
            | None -> Array.zeroCreate (n * n)

        errors.[StencilInput.MaxSpeed] <- stressError + Floats.maxAbs ofExtra
        errors.[StencilInput.Dt] <- noise.OfDt
        errors.[StencilInput.Dx] <- Floats.epsilon / float n

        [| for species in [ Species.Plus; Species.Minus ] ->
               let k = int species

               Floats.onNodes n (fun i j ->
                   if i = 0 then row.Load(stage.Drive, species, stage.From.[k], j)
                   let node, stencil = j * n + i, row.StencilAt i
                   let errorAt (offset: int) = before.[k].[j * n + Floats.wrap n (i + offset)]
                   errors.[StencilInput.Speed] <- stressError + ofExtra.[node]

                   for cell in 0 .. StencilInput.Cells - 1 do
                       let offset = cell - StencilInput.Ahead

                       errors.[cell] <-
                           float n * (errorAt offset + errorAt (offset + 1))
                           + Floats.epsilon * abs stencil.Inputs.[cell]

                   let own, spread = rate.At stencil, RateTolerance.at rate errors stencil

                   if stages.Tail.IsEmpty && diffusion.IsNone then
                       for branch in spread.Branches do
                           let miss = abs (misses.[k].[node] - stage.Share * dt * (branch - own))
                           unexplained.[k].[node] <- Double.MinNumber(unexplained.[k].[node], miss)

                   abs stage.Share * (errorAt 0 + dt * spread.Radius + noise.OfDt * abs own)
                   + abs (1.0 - stage.Share) * noise.OfStoredField
                   + noise.OfUpdate)
               |> diffused dt |]

    let stored = Array.create (n * n) noise.OfStoredField
    { Radius = List.fold through [| stored; stored |] stages; Unexplained = unexplained }
