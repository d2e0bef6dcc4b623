namespace Groma.Verification

open System
open Groma.Solver
open Groma.Verification.Validation

/// A case that passed validation, with its formulas compiled and its initial data on the mesh.
[<NoEquality; NoComparison>]
type internal Prepared =
    {
        Case: Case
        Kernel: MeshKernel
        Problem: Problem
        Stepping: TimeStepping
        Resolved: ResolvedCase
        /// The function behind a species' data, unless they came as nodal values.
        InitialFunction: Species -> Func<float, float, float> option
        Clock: Clock
    }

module internal Prepared =
    let speciesName (species: Species) : string = if species = Species.Plus then "plus" else "minus"

    /// The Q of the rule that smooths the data, if any does.
    let quadratureOf (regularisation: Regularisation) (case: Case) : int option =
        match case.Smoothing, case.Plus, case.Minus with
        | _ when not regularisation.SmoothsData -> None
        | _, Field.Nodes _, Field.Nodes _
        | Smoothing.Sampled, _, _ -> None
        | Smoothing.Fejer, _, _ -> Some(KernelMean.DefaultQuadrature(case.N, case.M))
        | Smoothing.FejerWith q, _, _ -> Some q

    let private initialData (regularisation: Regularisation) (case: Case) (species: Species) =
        under (InitialData.key case species) (fun () ->
            let source = InitialData.functionOf case species

            let initial =
                match InitialData.fieldOf case species, quadratureOf regularisation case with
                | Field.Nodes values, _ -> InitialField.FromNodes values
                | _, Some q -> InitialField.Smoothed(source.Value, q)
                | _, None -> InitialField.Sampled source.Value

            source, initial.Under(regularisation, case.N, case.M))

    /// The round-off in a nodal value of the initial data, in units of ε·(‖ρ‖∞ + L). It is a choice: four times the 16
    /// of an update, since a formula may have many more operations. With N = 256 and ‖ρ‖∞ + L = 1, a density of −7e-12
    /// passes.
    let initialRoundings = 64.0

    /// Far enough below the 10¹⁵⁰ of the check `finite` that no run fails it by its data alone.
    let private largestData = 1e100

    /// Of two species with a negative density, the one that needs the larger L is refused.
    let private checkDensities (case: Case) (fields: (Species * Func<float, float, float> option * float[]) list) =
        let lowest (species, source, values) =
            let densities = Floats.density case.N case.L values
            let least, size, key = Array.min densities, Floats.maxAbs values, InitialData.key case species
            require key (size < largestData) $"values as large as {Text.number size} would overflow."
            let roundOff = 2.0 * initialRoundings * Floats.epsilon * (size + case.L) * float case.N

            least + roundOff,
            fun () ->
                NegativeDensity.explain
                    case
                    (InitialData.fieldOf case species, source)
                    values
                    (least, Array.IndexOf(densities, least))
                |> Input.refuseKey key

        let room, refuse = fields |> List.map lowest |> List.minBy fst
        if not (room >= 0.0) then refuse ()

    let private describe (field: Field) =
        match field with
        | InitialData.Of data -> InitialData.describe data
        | Field.Formula text -> text
        | Field.Function _ -> "(a function)"
        | Field.Nodes values ->
            let hash =
                Security.Cryptography.SHA256.HashData(
                    Runtime.InteropServices.MemoryMarshal.AsBytes(ReadOnlySpan values)
                )

            $"({values.Length} nodal values, SHA-256 {Convert.ToHexStringLower(hash, 0, 8)})"

    let describeStress (case: Case) : string =
        match case.Stress with
        | Stress.Formula text -> text
        | Stress.Function _ -> "(a function)"

    /// A pole can lie between the samples of ‖a‖∞ and still on a step.
    let private checkStressAtSteps (case: Case) (a: Func<float, float>) (count: int) =
        for step in 1 .. min count 1_000_000 do
            let time = case.End * (float step / float count)

            if not (Double.IsFinite(a.Invoke time)) then
                Input.refuseKey "model.stress" $"the applied stress is not finite at t = {Text.exact time}."

    let ofOutline (outline: Outline) : Prepared =
        let case, expected, a = outline.Case, outline.ExpectedSteps, outline.Applied

        require
            "time.steps"
            (expected <= float Limits.steps)
            $"about {Text.digits 2 expected} steps would be needed, above the limit of {Text.whole Limits.steps}."

        let regularisation = outline.Kernel.Regularisation
        let quadrature = quadratureOf regularisation case
        let plusFunction, plus = initialData regularisation case Species.Plus
        let minusFunction, minus = initialData regularisation case Species.Minus
        checkDensities case [ Species.Plus, plusFunction, plus; Species.Minus, minusFunction, minus ]

        require
            "model.extra_stress"
            (Double.IsFinite (Outline.surveyExtra outline.Kernel.Terms case (plus, minus) 0).Size)
            "it is not finite on the initial data. Make it finite for all densities, zero ones too: add a small number to a divisor."

        let problem =
            Problem(
                case.L,
                case.M,
                a,
                InitialField.FromNodes plus,
                InitialField.FromNodes minus,
                Forcing = Option.toObj case.Forcing,
                Regularisation = regularisation,
                Terms = outline.Kernel.Terms
            )

        let count = if case.Steps = Steps.Auto then None else Some(int expected)
        count |> Option.iter (checkStressAtSteps case a)

        { Case = case
          Kernel = outline.Kernel
          Problem = problem
          Stepping = outline.Stepping
          InitialFunction = fun species -> if species = Species.Plus then plusFunction else minusFunction
          Clock = Clock.ofCase case a.Invoke outline.LargestStress count
          Resolved =
            { Name = case.Name
              L = case.L
              M = case.M
              N = case.N
              Stress = describeStress case
              Plus = describe case.Plus
              Minus = describe case.Minus
              Smoothing = if quadrature.IsSome then regularisation.Name else "none"
              Quadrature = quadrature
              Forced = case.Forcing.IsSome
              End = case.End
              Steps = count } }

    let ofCase (case: Case) : Prepared = ofOutline (Outline.ofCase case)
