namespace Groma.Verification

open System
open Groma.Solver

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal TruthSource =
    /// ρ and, if given, d: by species, t, x1 and x2.
    | Exact of
        value: (Species -> float -> float -> float -> float) *
        density: (Species -> float -> float -> float -> float) option
    | Spectral
    | Diagonal
    | Characteristics
    /// Whichever of collocation and the characteristics resolves the problem.
    | Automatic

/// A trusted solution of whichever case is run. Make one with the functions of the Truth module.
[<NoEquality; NoComparison>]
type Truth =
    internal
        {
            Solved: TruthSource
            Grid: Spectral.Resolution option
            /// None for that of the run.
            Fixed: Regularisation option
            FixedTerms: ModelTerms option
            /// The error that the characteristics aim at.
            Aim: float option
        }

/// Making and using trusted solutions.
[<RequireQualifiedAccess>]
module Truth =
    let private bySpecies (plus: 'T) (minus: 'T) (species: Species) = if species = Species.Plus then plus else minus

    let private ofSource (source: TruthSource) =
        { Solved = source; Grid = None; Fixed = None; FixedTerms = None; Aim = None }

    /// The periodic parts ρ⁺ and ρ⁻, as functions of t, x1 and x2. Densities are taken by differences of order 8.
    let exact (plus: float -> float -> float -> float) (minus: float -> float -> float -> float) : Truth =
        ofSource (TruthSource.Exact(bySpecies plus minus, None))

    /// An exact solution with its densities d⁺ and d⁻ in closed form.
    let withDensities
        (plus: float -> float -> float -> float)
        (minus: float -> float -> float -> float)
        (truth: Truth)
        : Truth =
        match truth.Solved with
        | TruthSource.Exact(value, _) -> { truth with Solved = TruthSource.Exact(value, Some(bySpecies plus minus)) }
        | _ -> Input.refuse "Only an exact solution takes its densities; the others compute their own."

    /// The system under the run's regularisation and model, by Fourier collocation and Runge-Kutta steps. The data must be smooth,
    /// or smoothed. Where there is no run, they are the paper's.
    let spectral: Truth = ofSource TruthSource.Spectral

    /// The same for data that depend on x1 + x2 alone, as a system in one dimension.
    let diagonal: Truth = ofSource TruthSource.Diagonal

    /// The same system along its characteristics, for data and loads of any roughness. It takes no viscosity, no forcing, and no
    /// extra stress that reads the densities. Where it is far too long to compute, its values are NaN.
    let characteristics: Truth = ofSource TruthSource.Characteristics

    /// Collocation where that resolves the problem within seconds, and else the characteristics.
    let automatic: Truth = ofSource TruthSource.Automatic

    /// A solution under this regularisation, whatever the run's is.
    let under (regularisation: Regularisation) (truth: Truth) : Truth = { truth with Fixed = Some regularisation }

    /// A solution of this model, whatever the run's is.
    let solving (terms: ModelTerms) (truth: Truth) : Truth = { truth with FixedTerms = Some terms }

    /// The Groma-Balogh system itself, by the automatic choice: no regularisation and no smoothing. It keeps the terms of the run's model.
    let unregularised: Truth = under Regularisation.none automatic

    /// The same for data that depend on x1 + x2 alone.
    let diagonalLimit: Truth = under Regularisation.none diagonal

    let private withResolution (resolution: Spectral.Resolution) (truth: Truth) =
        if truth.Solved.IsExact then Input.refuse "An exact solution has no resolution."

        if truth.Solved.IsCharacteristics then
            Input.refuse "The characteristics choose their own resolution. Use Truth.within."

        { truth with
            Solved = (if truth.Solved.IsAutomatic then TruthSource.Spectral else truth.Solved)
            Grid = Some resolution }

    /// The problem that a truth solves beside a run.
    let internal posed (truth: Truth) (outline: Outline) : Outline =
        let regularised =
            match truth.Fixed with
            | Some regularisation -> Outline.under regularisation outline
            | None -> outline

        match truth.FixedTerms with
        | Some terms -> Outline.solving terms regularised
        | None -> regularised

    /// The same with no run, where the case's steps play no part.
    let private alone (truth: Truth) (case: Case) =
        Outline.create
            (defaultArg truth.Fixed Regularisation.fejer)
            (defaultArg truth.FixedTerms ModelTerms.plain)
            1.0
            { case with Steps = Steps.Auto }

    /// A solution by collocation, on an odd number of points a side, in so many steps. By default both follow from the case.
    let resolved (points: int) (steps: int) (truth: Truth) : Truth =
        if points < 3 || points % 2 = 0 || points > 2047 || steps < 2 then
            Input.refuse
                $"A reference needs an odd number of points from 3 to 2047 and 2 steps or more, but has {points} and {steps}."

        withResolution { Points = points; Steps = steps } truth

    /// Characteristics that are refined until their error is below this, or the next level would take more than a few seconds.
    /// The default is 1e-8·L. For data with walls the error is that in L¹.
    let within (error: float) (truth: Truth) : Truth =
        if not (truth.Solved.IsCharacteristics || truth.Solved.IsAutomatic) then
            Input.refuse "Only Truth.characteristics, Truth.automatic and Truth.unregularised take an error to aim at."

        { truth with
            Solved = TruthSource.Characteristics
            Aim = Some(Input.positive "The error" error) }

    /// The method that a truth takes for a problem.
    let internal chosen (truth: Truth) (outline: Outline) : Truth =
        match truth.Solved with
        | TruthSource.Automatic when (Characteristics.Obstacle outline).IsSome || Collocation.suits outline ->
            { truth with Solved = TruthSource.Spectral }
        | TruthSource.Automatic -> { truth with Solved = TruthSource.Characteristics }
        | _ -> truth

    let private resolutionOf (truth: Truth) (outline: Outline) =
        match truth.Grid with
        | Some given -> given
        | None when truth.Solved.IsDiagonal -> Collocation.onPoints outline 129
        | None -> Collocation.defaultResolution outline

    /// Refuses a posed problem that the truth cannot solve, and returns its solver at ascending times.
    let internal solver (given: Truth) (outline: Outline) : float[] -> Solved =
        let case = outline.Case

        if not given.Solved.IsExact then Solved.requireSolvable outline

        // Preparing refuses data that are not admissible.
        let admitted (solve: float[] -> Solved) (times: float[]) =
            Prepared.ofOutline outline |> ignore
            solve times

        let truth = chosen given outline

        match truth.Solved with
        | TruthSource.Exact(value, density) ->
            fun times -> { States = TrueStates.ofFunctions outline value density times; OwnError = lazy None }
        | TruthSource.Diagonal ->
            let data = Solved.diagonalData case Species.Plus, Solved.diagonalData case Species.Minus

            if case.Forcing.IsSome then
                Input.refuse "A diagonal reference takes no forcing."

            if outline.Kernel.Terms.ExtraStress <> "" then
                Input.refuse "A diagonal reference takes no extra stress. Use Truth.spectral."

            Solved.collocated (resolutionOf truth outline) outline 3 (fun resolution ->
                Diagonal.solve resolution outline data)
        | TruthSource.Spectral ->
            Solved.collocated
                (resolutionOf truth outline)
                outline
                (Collocation.leastPoints outline)
                (fun resolution times ->
                    Spectral.solve (Spectral.stressOf resolution.Points outline) resolution times outline)
            |> admitted
        | TruthSource.Characteristics
        | TruthSource.Automatic ->
            match Characteristics.Obstacle outline with
            | Some what -> Input.refuse $"The characteristics cannot follow {what}. Use Truth.spectral."
            | None -> admitted (Solved.alongCharacteristics truth.Aim outline)

    /// The solution of the same data with no internal stress. The kernel of order 1 is zero.
    let internal withoutStress (given: Truth) (outline: Outline) (times: float[]) : TrueState[] =
        let truth = chosen given outline

        if truth.Solved.IsCharacteristics then
            (Solved.alongCharacteristics
                truth.Aim
                (Outline.solving (ModelTerms.withKernel "0" outline.Kernel.Terms) outline)
                times)
                .States
        else
            let resolution = resolutionOf truth outline

            Spectral.solve
                (Spectral.stressOn resolution.Points Regularisation.fejer ModelTerms.plain 1)
                resolution
                times
                outline
            |> TrueStates.ofFrames outline

    /// About how many multiplications collocation takes. The characteristics limit their own cost.
    let internal cost (given: Truth) (outline: Outline) : float =
        let truth = chosen given outline
        if truth.Solved.IsSpectral then Collocation.cost (resolutionOf truth outline) else 0.0

    /// Ascending times within a run. One that is past the end by round-off alone is the end.
    let internal checkedTimes (case: Case) (times: float list) : float[] =
        for t in times do
            if not (t >= 0.0 && t <= case.End * (1.0 + 1e-12)) then
                Input.refuse
                    $"The time {Text.exact t} is outside [0, {Text.exact case.End}], the run of {Text.excerpt case.Name}."

        if times.IsEmpty || times <> List.sort times then
            Input.refuse "The times to measure at must be one or more, and ascend."

        [| for t in times -> min t case.End |]

    /// The solution of a case at ascending times.
    let states (times: float list) (case: Case) (truth: Truth) : TrueState list =
        List.ofArray (solver truth (alone truth case) (checkedTimes case times)).States

    /// 23 is prime, so that the times fall all over the steps of any run.
    let internal sampledTimes (case: Case) : float[] = Array.init 24 (fun k -> case.End * (float k / 23.0))

    let internal lattice: Lattice = Lattice.Scattered 127

    let private sampled (case: Case) (truth: Truth) = solver truth (alone truth case) (sampledTimes case)

    /// The largest gap in ρ± between two solutions of a case, at the points and times of the error norms.
    let distance (case: Case) (a: Truth) (b: Truth) : float =
        Solved.gap lattice (sampled case a).States (sampled case b).States

    let private errorOf (pick: OwnError -> float) (case: Case) (truth: Truth) =
        defaultArg (Option.map pick (sampled case truth).OwnError.Value) 0.0

    /// The error of a computed solution in ρ±, estimated at other resolutions; zero for an exact one. It is infinite where it
    /// cannot be told, as at a wall with no regularisation.
    let ownError (case: Case) (truth: Truth) : float = errorOf _.Largest case truth

    /// The same in L¹.
    let ownErrorL1 (case: Case) (truth: Truth) : float = errorOf _.Mean case truth

    /// Computes something once for all runs that have the same solution: they differ in N, steps or output alone, or in an M
    /// that plays no part. The function gets the posed problem.
    let internal sharing (truth: Truth) (compute: Outline -> 'T) : Outline -> 'T =
        let kept = ResizeArray<Outline * 'T>()

        let key (outline: Outline) =
            let case, regularisation = outline.Case, outline.Kernel.Regularisation

            case.L,
            case.End,
            case.Forcing,
            regularisation,
            outline.Kernel.Terms,
            Collocation.orderOf outline,
            Prepared.quadratureOf regularisation case

        let isSame (a: Outline) (b: Outline) =
            key a = key b
            && obj.ReferenceEquals(a.Case.Stress, b.Case.Stress)
            && obj.ReferenceEquals(a.Case.Plus, b.Case.Plus)
            && obj.ReferenceEquals(a.Case.Minus, b.Case.Minus)

        posed truth
        >> fun outline ->
            lock kept (fun () ->
                if not (kept.Exists(fst >> isSame outline)) then
                    kept.Add((outline, compute outline))

                snd (Seq.find (fst >> isSame outline) kept))
