namespace Groma.Verification

open System
open Groma.Solver

/// Every refusal names the case-file key at fault.
module internal Validation =
    let require (key: string) (holds: bool) (cause: string) : unit = if not holds then Input.refuseKey key cause

    /// The solver's own refusals, under a key.
    let under (key: string) (action: unit -> 'T) : 'T =
        try
            action ()
        with :? ArgumentException as error ->
            Input.refuseKey key (string (Char.ToLowerInvariant error.Message.[0]) + error.Message.Substring 1)

    /// What came of a formula, or its refusal.
    let formula (key: string) (text: string) (parsed: Result<'T, Formula.Problem>) : 'T =
        match parsed with
        | Ok built -> built
        | Error problem ->
            Input.refuseKey key $"at character {problem.Position} of {Text.excerpt text}: {problem.Cause}"

    let compile (key: string) (variables: string list) (l: float) (text: string) : Func<float, float, float> =
        formula key text (Formula.compile variables l text)

    let checkRanges (case: Case) : unit =
        let positive key value =
            require
                key
                (value > 0.0 && Double.IsFinite value)
                $"must be positive and finite, but is {Text.exact value}."

        positive "model.L" case.L
        positive "time.end" case.End
        require "mesh.N" (case.N >= 1) $"must be at least 1, but is {case.N}."
        require "mesh.N" (case.N <= Limits.mesh) $"{case.N} is above the limit of {Limits.mesh}."
        require "model.M" (case.M >= 1) $"must be at least 1, but is {case.M}."
        require "model.M" (case.M <= case.N) $"M = {case.M} is above N = {case.N}; the scheme needs 1 ≤ M ≤ N."

        match case.Steps with
        | Steps.Count steps when case.Steps <> Steps.guaranteed ->
            require "time.steps" (steps >= 1) $"must be at least 1, but is {steps}."
            require "time.steps" (steps <= Limits.steps) $"is above the limit of {Text.whole Limits.steps}."
        | _ -> ()

        match case.Smoothing with
        | Smoothing.FejerWith q ->
            require "initial.quadrature" (q >= 2 * case.M) $"must be at least 2M = {2 * case.M}, but is {q}."
            require "initial.quadrature" (q <= Limits.quadrature) $"{q} is above the limit of {Limits.quadrature}."
        | _ -> ()

        match case.Output with
        | Output.Every steps -> require "output.every" (steps >= 1) $"must be at least 1, but is {steps}."
        | Output.Times times ->
            for time in times do
                require
                    "output.times"
                    (time >= 0.0 && time <= case.End)
                    $"{Text.exact time} is outside [0, {Text.exact case.End}]."

/// What is known of a case before its initial data are put on the mesh: enough to schedule it.
[<NoEquality; NoComparison>]
type internal Outline =
    {
        Case: Case
        Kernel: MeshKernel
        Applied: Func<float, float>
        /// ‖a‖∞, from samples.
        LargestStress: float
        Stepping: TimeStepping
        /// For automatic steps, an estimate that ignores the internal stress.
        ExpectedSteps: float
    }

module internal Outline =
    let appliedStress (case: Case) : Func<float, float> =
        match case.Stress with
        | Stress.Function f -> Func<float, float> f
        | Stress.Formula text ->
            let compiled = Validation.compile "model.stress" [ "t" ] case.L text
            Func<float, float>(fun t -> compiled.Invoke(t, 0.0))

    /// The most that a model's extra stress does on given fields, at up to so many times of a case.
    let surveyExtra (terms: ModelTerms) (case: Case) (plus: float[], minus: float[]) (mostTimes: int) : ExtraEffect =
        match ExtraStressField.Of(terms, case.N, case.L, WorkerTeam.Solo) with
        | None -> ExtraEffect.Nothing
        | Some field ->
            // A fine mesh gets fewer times, so that this takes about a second at most.
            let times = if field.Formula.ReadsTime then min mostTimes (max 8 (20_000_000 / case.N / case.N)) else 0

            [ for k in 0..times -> field.Survey(case.End * float k / float (max 1 times), plus, minus) ]
            |> List.reduce (fun all one -> all.With one)

    /// V + ‖τ‖∞, which bounds |v + τ| whatever the data.
    let private stressBound (case: Case) (kernel: MeshKernel) =
        let refuse (why: string) =
            Input.refuseKey "time.steps" $"no steps are guaranteed for any data, since {why}. Use \"auto\" or a number."

        if kernel.FeelsRowMeans then
            refuse "the kernel is not zero at p1 = 0"
        elif kernel.Terms.ReadsDensities then
            refuse "the extra stress reads the densities"
        elif kernel.Terms.ExtraStress = "" then
            kernel.SpeedBound case.L
        else
            let zeros = Array.zeroCreate (case.N * case.N)
            let size = (surveyExtra kernel.Terms case (zeros, zeros) 4096).Size

            if Double.IsFinite size then
                kernel.SpeedBound case.L + size
            else
                refuse "the extra stress is not finite"

    /// The bound on C is strict, and ‖σ‖₁ is a rounded sum. This covers 4.5 million roundings, and costs at most one
    /// step in 10⁹.
    let private roundingMargin = 1e-9

    /// C ≤ (dt/dx) max(‖a‖∞ + V, 2V), as docs/proofs.md proves.
    let private guaranteedSteps (case: Case) (kernel: MeshKernel) (largest: float) (courant: float) =
        let v = stressBound case kernel

        let steps =
            floor (case.End * float case.N * max (largest + v) (2.0 * v) / courant * (1.0 + roundingMargin))
            + 1.0

        Validation.require
            "time.steps"
            (steps <= float Limits.steps)
            $"{Text.digits 3 steps} steps would be needed, above the limit of {Text.whole Limits.steps}."

        int steps

    let private stepping (case: Case) (kernel: MeshKernel) (largest: float) (courant: float) =
        match case.Steps, case.Output with
        | steps, _ when steps = Steps.guaranteed ->
            TimeStepping.Uniform(case.End, guaranteedSteps case kernel largest courant)
        | Steps.Theorem, _ when not kernel.Terms.IsPlain ->
            Input.refuseKey
                "time.steps"
                "the theorem's steps are for the paper's model, with no kernel, viscosity or extra_stress. Use \"auto\" or a number."
        | Steps.Theorem, _ when not kernel.IsFejer ->
            Input.refuseKey "time.steps" "the theorem's steps are for Fejér's weights alone. Use \"guaranteed\"."
        | Steps.Count steps, _ -> TimeStepping.Uniform(case.End, steps)
        | Steps.Theorem, _ -> TimeStepping.Theorem case.End
        | Steps.Auto, Output.Times times -> TimeStepping.Auto(case.End, Array.ofList times)
        | Steps.Auto, Output.Every _ -> TimeStepping.Auto case.End

    /// For a solver with this regularisation, model and Courant limit. A manufactured solution's forcing follows the first two.
    /// An M that plays no part need not suit the mesh.
    let create (regularisation: Regularisation) (terms: ModelTerms) (courant: float) (given: Case) : Outline =
        let isIdle = regularisation = Regularisation.None && given.M > given.N && given.N >= 1
        let fitted = if isIdle then { given with M = given.N } else given
        Validation.checkRanges fitted

        let case =
            match given.Forcing |> Option.bind (_.Rederive >> Option.ofObj) with
            | Some derive -> { fitted with Forcing = Some(derive.Invoke(regularisation, terms)) }
            | None -> fitted

        let a, kernel = appliedStress case, MeshKernel(regularisation, terms, case.N, case.M)

        // Its survey refuses a formula that is not even, or not finite.
        if kernel.HasOwnKernel then ignore kernel.Peak

        let largest = Clock.largestStress "model.stress" a.Invoke 0.0 case.End
        let steps, none = stepping case kernel largest courant, InitialField.FromNodes [||]

        let count =
            Validation.under "time.steps" (fun () -> steps.StepCount(Problem(case.L, case.M, a, none, none), case.N))

        { Case = case
          Kernel = kernel
          Applied = a
          LargestStress = largest
          Stepping = steps
          ExpectedSteps =
            if count.HasValue then
                float count.Value
            else
                2.0 * float case.N * max 1.0 (case.End * max case.L largest) }

    /// For the paper's scheme, weights and model.
    let ofCase (case: Case) : Outline = create Regularisation.Fejer ModelTerms.Plain 1.0 case

    /// The same data, forcing and steps under another regularisation.
    let under (regularisation: Regularisation) (outline: Outline) : Outline =
        { outline with
            Kernel = MeshKernel(regularisation, outline.Kernel.Terms, outline.Case.N, outline.Case.M) }

    /// The same under another model.
    let solving (terms: ModelTerms) (outline: Outline) : Outline =
        { outline with
            Kernel = MeshKernel(outline.Kernel.Regularisation, terms, outline.Case.N, outline.Case.M) }
