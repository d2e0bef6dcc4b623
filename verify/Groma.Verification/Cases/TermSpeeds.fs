/// What a model's terms add to the speed of a run, judged from its initial data, for whoever must choose steps in advance.
module internal Groma.Verification.TermSpeeds

open System
open Groma.Solver

/// A stress that reads the densities changes with them, so steps leave room for it to double.
let private growth = 2.0

/// An extra stress is sampled at so many times of a run.
let private mostTimes = 64

let private firstFields (outline: Outline) =
    let case, problem = outline.Case, (Prepared.ofOutline outline).Problem
    problem.Plus.OnMesh(case.N, case.M), problem.Minus.OnMesh(case.N, case.M)

/// What the extra stress does on the initial data, at some times of the run.
let ofExtraStress (outline: Outline) : ExtraEffect =
    let terms = outline.Kernel.Terms

    if terms.ExtraStress = "" then
        ExtraEffect.Nothing
    else
        Outline.surveyExtra terms outline.Case (firstFields outline) mostTimes

/// What the terms can add to C·dx/dt, beyond a(t) and a stress that the densities bound. It is 0 for the paper's model.
let extraSpeed (outline: Outline) : float =
    let kernel, extra = outline.Kernel, ofExtraStress outline

    let ofRowMeans =
        if kernel.FeelsRowMeans then
            Floats.maxAbs (kernel.Operator(WorkerTeam.Solo).Of(firstFields outline))
        else
            0.0

    // A run whose extra stress is not finite will say so itself.
    let ofExtra = if Double.IsFinite extra.Outflow then extra.Outflow else 0.0
    growth * ofRowMeans + (if kernel.Terms.ReadsDensities then growth else 1.0) * ofExtra

/// For collocation on so many points: a bound on the eigenvalues that the viscosity and the extra stress add to the rate's.
let stiffness (outline: Outline) : int -> float =
    let extra, viscosity = ofExtraStress outline, outline.Kernel.Terms.Viscosity

    fun points ->
        let wavenumber = Math.PI * float points

        let bound =
            growth * extra.Size * wavenumber
            + (growth * extra.Diffusivity + 2.0 * viscosity) * pown wavenumber 2

        if Double.IsFinite bound then bound else 0.0

/// Why a problem has no solution to converge to.
let illPosed (outline: Outline) : Remark option =
    let case, kernel = outline.Case, outline.Kernel

    ExtraStressField.Of(kernel.Terms, case.N, case.L, WorkerTeam.Solo)
    |> Option.bind (fun field ->
        let plus, minus = firstFields outline

        let atStart =
            field.Survey(
                0.0,
                plus,
                minus,
                outline.Applied.Invoke 0.0,
                kernel.Operator(WorkerTeam.Solo).Of(plus, minus)
            )

        atStart.With(Outline.surveyExtra kernel.Terms case (plus, minus) mostTimes).Flaw 0)
