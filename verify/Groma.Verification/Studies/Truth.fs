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
        }

/// Making and using trusted solutions.
[<RequireQualifiedAccess>]
module Truth =
    let private bySpecies (plus: 'T) (minus: 'T) (species: Species) = if species = Species.Plus then plus else minus

    let private ofSource (source: TruthSource) = { Solved = source; Grid = None; Fixed = None; FixedTerms = None }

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

    /// A solution under this regularisation, whatever the run's is.
    let under (regularisation: Regularisation) (truth: Truth) : Truth = { truth with Fixed = Some regularisation }

    /// A solution of this model, whatever the run's is.
    let solving (terms: ModelTerms) (truth: Truth) : Truth = { truth with FixedTerms = Some terms }

    /// The Groma-Balogh system itself, for smooth data: no regularisation and no smoothing. It keeps the terms of the run's model.
    let unregularised: Truth = under Regularisation.none spectral

    /// The same for data that depend on x1 + x2 alone.
    let diagonalLimit: Truth = under Regularisation.none diagonal

    let private withResolution (resolution: Spectral.Resolution) (truth: Truth) =
        if truth.Solved.IsExact then Input.refuse "An exact solution has no resolution."
        { truth with Grid = Some resolution }

    /// The problem that a truth solves beside a run.
    let internal posed (truth: Truth) (outline: Outline) : Outline =
        outline
        |> Option.foldBack Outline.under truth.Fixed
        |> Option.foldBack Outline.solving truth.FixedTerms

    /// The same with no run, where the case's steps play no part.
    let private alone (truth: Truth) (case: Case) =
        Outline.create
            (defaultArg truth.Fixed Regularisation.fejer)
            (defaultArg truth.FixedTerms ModelTerms.plain)
            1.0
            { case with Steps = Steps.Auto }

    /// The case's M, or 0 where it plays no part.
    let private orderOf (outline: Outline) =
        if outline.Kernel.Regularisation = Regularisation.none then 0 else outline.Case.M

    let private leastPoints (outline: Outline) = max 3 (2 * orderOf outline - 1)

    /// With no M to go by: the first grid of which half holds the data, to leave room for the modes that they make.
    let private pointsForData (case: Case) =
        let holds (points: int) (f: Func<float, float, float>) =
            let samples = Floats.onMesh points (fun x1 x2 -> f.Invoke(x1, x2))
            let series, size = FourierSeries.ofSamples points samples, Floats.maxAbs samples + case.L
            let miss (x1: float, x2: float) = abs (FourierSeries.at x1 x2 series - f.Invoke(x1, x2))

            Floats.largest [ for k in 1..8 -> miss (float k * sqrt 2.0 % 1.0, float k * sqrt 3.0 % 1.0) ]
            <= 1e-6 * size

        let data = List.choose (InitialData.functionOf case) [ Species.Plus; Species.Minus ]

        [ 63; 95; 127; 191 ]
        |> List.tryFind (fun points -> List.forall (holds (points / 2 + 1)) data)
        |> Option.defaultValue 63

    /// A computed solution on an odd number of points a side, in so many steps. By default both follow from the case.
    let resolved (points: int) (steps: int) (truth: Truth) : Truth =
        if points < 3 || points % 2 = 0 || points > 2047 || steps < 2 then
            Input.refuse
                $"A reference needs an odd number of points from 3 to 2047 and 2 steps or more, but has {points} and {steps}."

        withResolution { Points = points; Steps = steps } truth

    /// The steps are well inside the method's stability limit while |v| ≤ L, and a multiple of the 23 of the error norms.
    let private resolutionOf (truth: Truth) (outline: Outline) : Spectral.Resolution option =
        let withPoints (points: int) : Spectral.Resolution =
            let needed =
                4.0 * float points * outline.Case.End * Spectral.speedBound outline
                + Spectral.stepsForTerms outline points

            { Points = points; Steps = 23 * int (ceil (Math.Clamp(needed, 368.0, 1e9) / 23.0)) }

        match truth.Solved with
        | TruthSource.Exact _ -> None
        | _ when truth.Grid.IsSome -> truth.Grid
        | TruthSource.Diagonal -> Some(withPoints 129)
        | TruthSource.Spectral when orderOf outline = 0 -> Some(withPoints (pointsForData outline.Case))
        | TruthSource.Spectral -> Some(withPoints (max 63 (3 * outline.Case.M ||| 1)))

    let private refuseNodes (case: Case) (species: Species) =
        if (InitialData.fieldOf case species).IsNodes then
            Input.refuseKey
                (InitialData.key case species)
                "a computed reference needs a formula or a function, not nodal values."

    let private diagonalData (case: Case) (species: Species) =
        refuseNodes case species
        let f, key = (InitialData.functionOf case species).Value, InitialData.key case species
        let along (s: float) = f.Invoke(s - floor s, 0.0)

        let gaps =
            { Side = 17; Shift = 0.3; RowShift = sqrt 2.0 }.Sample(fun x1 x2 -> f.Invoke(x1, x2) - along (x1 + x2))

        Validation.require
            key
            (Floats.maxAbs gaps <= 1e-12 * case.L)
            "a diagonal reference needs data that depend on x1 + x2 alone."

        along

    /// Refuses a posed problem that the truth cannot solve, and returns its solver at ascending times.
    let internal solver (truth: Truth) (outline: Outline) : float[] -> TrueState[] =
        let case = outline.Case

        if not truth.Solved.IsExact then
            TermSpeeds.illPosed outline
            |> Option.iter (fun remark -> Input.refuseKey ModelTerms.extraStressKey (Words.ofRemark remark))

        match truth.Solved, resolutionOf truth outline with
        | TruthSource.Exact(value, density), _ -> TrueStates.ofFunctions outline value density
        | TruthSource.Spectral, resolution ->
            let points = resolution.Value.Points
            List.iter (refuseNodes case) [ Species.Plus; Species.Minus ]

            if points < leastPoints outline then
                Input.refuse
                    $"A spectral reference for M = {case.M} needs {leastPoints outline} points or more, but has {points}."

            fun times ->
                // Refuses data that are not admissible.
                Prepared.ofOutline outline |> ignore

                Spectral.solve (Spectral.stressOf points outline) resolution.Value times outline
                |> TrueStates.ofFrames outline
        | TruthSource.Diagonal, resolution ->
            let data = diagonalData case Species.Plus, diagonalData case Species.Minus

            if case.Forcing.IsSome then
                Input.refuse "A diagonal reference takes no forcing."

            if outline.Kernel.Terms.ExtraStress <> "" then
                Input.refuse "A diagonal reference takes no extra stress. Use Truth.spectral."

            Diagonal.solve resolution.Value outline data >> TrueStates.ofFrames outline

    /// The spectral solution of the same data with no internal stress: the kernel of order 1 is zero.
    let internal withoutStress (truth: Truth) (outline: Outline) (times: float[]) : TrueState[] =
        let resolution =
            (resolutionOf truth outline |> Option.orElseWith (fun () -> resolutionOf spectral outline)).Value

        Spectral.solve
            (Spectral.stressOn resolution.Points Regularisation.fejer ModelTerms.plain 1)
            resolution
            times
            outline
        |> TrueStates.ofFrames outline

    /// About how many multiplications a computed solution takes.
    let internal cost (truth: Truth) (outline: Outline) : float =
        resolutionOf truth outline
        |> Option.fold (fun _ own -> 8.0 * pown (float own.Points) 3 * float own.Steps) 0.0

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
        List.ofArray (solver truth (alone truth case) (checkedTimes case times))

    let internal gap (lattice: Lattice) (a: TrueState[]) (b: TrueState[]) : float =
        Floats.largest
            [ for x, y in Array.zip a b do
                  for part in [ Part.Value Species.Plus; Part.Value Species.Minus ] ->
                      Floats.distance (x.On(lattice, part)) (y.On(lattice, part)) ]

    /// 23 is prime, so that the times fall all over the steps of any run.
    let internal sampledTimes (case: Case) : float[] = Array.init 24 (fun k -> case.End * (float k / 23.0))

    /// Each row is shifted by its own irrational share of the spacing. On a plain lattice, a mesh of about the same
    /// size would be met at the same place in neighbouring cells, and that biases the error of a density.
    let internal lattice: Lattice = { Side = 127; Shift = 0.0; RowShift = (sqrt 5.0 - 1.0) / 2.0 }

    /// The largest gap in ρ± between two solutions of a case, at the points and times of the error norms.
    let distance (case: Case) (a: Truth) (b: Truth) : float =
        gap lattice (solver a (alone a case) (sampledTimes case)) (solver b (alone b case) (sampledTimes case))

    /// The same solution at another resolution in both space and time; none if it is exact. It is coarser where
    /// that still holds the kernel's modes and a step between two sampled times, and else finer.
    let internal control (outline: Outline) (truth: Truth) : Truth option =
        resolutionOf truth outline
        |> Option.map (fun own ->
            let fewer, least = 5 * own.Points / 7 ||| 1, (if truth.Solved.IsSpectral then leastPoints outline else 3)

            if least <= fewer && fewer < own.Points && own.Steps >= 46 then
                withResolution { Points = fewer; Steps = own.Steps / 2 } truth
            else
                withResolution { Points = (7 * own.Points / 5 + 1) ||| 1; Steps = 2 * max 23 own.Steps } truth)

    /// What a computed solution's points pass over of the extra stress, so that no other resolution would show it.
    let internal unresolved (truth: Truth) (outline: Outline) : float =
        match resolutionOf truth outline with
        | Some own -> Unresolved.ofExtraStress outline own.Points
        | None -> 0.0

    /// The error of a computed solution in ρ±, estimated at another resolution; zero for an exact one.
    let ownError (case: Case) (truth: Truth) : float =
        let outline = alone truth case
        let solve (one: Truth) = solver one outline (sampledTimes case)

        control outline truth
        |> Option.map (fun other -> gap (Lattice.Nodes 61) (solve truth) (solve other) + unresolved truth outline)
        |> Option.defaultValue 0.0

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
            orderOf outline,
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
