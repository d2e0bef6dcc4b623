namespace Groma.Verification

open System.Collections.Generic
open Groma.Solver

/// Whether a wide tolerance could hide that a solver leaves out one of the model's terms.
[<Sealed>]
type internal TermSensitivity(brief: Brief) =
    let terms = brief.Kernel.Terms
    let unseen = List<string>(ModelTerms.names terms)
    let ofPaperKernel = lazy StressOperator(brief.Kernel.Weights, WorkerTeam.Solo)

    /// The most by which a term can have moved ρ in the step to a frame.
    let effect (seen: Observation) (name: string) =
        let frame, dtTimesDensity =
            seen.Frame, seen.Dt * max seen.Now.Plus.MaxDensity.Value seen.Now.Minus.MaxDensity.Value

        if name = ModelTerms.kernelName then
            dtTimesDensity * Floats.distance seen.Stress (ofPaperKernel.Value.Of(frame.Plus, frame.Minus))
        elif name = ModelTerms.viscosityName then
            let curvature (rho: float[]) = Floats.maxAbs (Diffusion.Laplacian(frame.N, rho))
            terms.Viscosity * seen.Dt * max (curvature frame.Plus) (curvature frame.Minus)
        else
            dtTimesDensity * seen.Now.ExtraEffect.Size

    member _.Observe(seen: Observation) : unit =
        if seen.Previous.IsSome then
            unseen.RemoveAll(fun name -> Sensitivity.partInTolerances * seen.Tolerances.Node <= effect seen name)
            |> ignore

    member _.Doubt: string option =
        Seq.tryHead unseen
        |> Option.map (fun name ->
            $"Its tolerance could hide the {name}, which no step from one frame to the next shows clearly. {Sensitivity.remedy brief.Precision}")

    /// None where nothing could be hidden.
    static member Of(brief: Brief) : TermSensitivity option =
        if Sensitivity.isInQuestion brief.Precision && not brief.Kernel.Terms.IsPlain then
            Some(TermSensitivity brief)
        else
            None
