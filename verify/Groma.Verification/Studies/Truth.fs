namespace Groma.Verification

open System
open Groma.Solver

/// A trusted solution of whichever case is run. Make one with the functions of the Truth module.
[<NoEquality; NoComparison>]
type Truth =
    internal
    /// ρ and, if given, d: by species, t, x1 and x2.
    | Exact of
        value: (Species -> float -> float -> float -> float) *
        density: (Species -> float -> float -> float -> float) option
    | Spectral of Spectral.Resolution option
    | Diagonal of isLimit: bool * Spectral.Resolution option

/// Making and using trusted solutions.
[<RequireQualifiedAccess>]
module Truth =
    let private bySpecies (plus: 'T) (minus: 'T) (species: Species) = if species = Species.Plus then plus else minus

    /// The periodic parts ρ⁺ and ρ⁻, as functions of t, x1 and x2. Densities are taken by differences of order 8.
    let exact (plus: float -> float -> float -> float) (minus: float -> float -> float -> float) : Truth =
        Exact(bySpecies plus minus, None)

    /// An exact solution with its densities d⁺ and d⁻ in closed form.
    let withDensities
        (plus: float -> float -> float -> float)
        (minus: float -> float -> float -> float)
        (truth: Truth)
        : Truth =
        match truth with
        | Exact(value, _) -> Exact(value, Some(bySpecies plus minus))
        | _ -> Input.refuse "Only an exact solution takes its densities; the others compute their own."

    /// The regularised system by Fourier collocation and Runge-Kutta steps. The data must be smooth, or smoothed.
    let spectral: Truth = Spectral None

    /// The same for data that depend on x1 + x2 alone, as a system in one dimension.
    let diagonal: Truth = Diagonal(false, None)

    /// For such data, the limit M → ∞: no regularisation and no smoothing.
    let diagonalLimit: Truth = Diagonal(true, None)

    let private withResolution (resolution: Spectral.Resolution) (truth: Truth) =
        match truth with
        | Exact _ -> Input.refuse "An exact solution has no resolution."
        | Spectral _ -> Spectral(Some resolution)
        | Diagonal(isLimit, _) -> Diagonal(isLimit, Some resolution)

    /// A computed solution on an odd number of points a side, in so many steps. By default both follow from the case.
    let resolved (points: int) (steps: int) (truth: Truth) : Truth =
        if points < 3 || points % 2 = 0 || points > 2047 || steps < 2 then
            Input.refuse
                $"A reference needs an odd number of points from 3 to 2047 and 2 steps or more, but has {points} and {steps}."

        withResolution { Points = points; Steps = steps } truth

    /// The steps are well inside the method's stability limit while |v| ≤ L, and a multiple of the 23 of the error norms.
    let private resolutionOf (truth: Truth) (outline: Outline) : Spectral.Resolution option =
        let withPoints (points: int) : Spectral.Resolution =
            let needed = 4.0 * float points * outline.Case.End * (outline.LargestStress + outline.Case.L)
            { Points = points; Steps = 23 * int (ceil (max 368.0 needed / 23.0)) }

        match truth with
        | Exact _ -> None
        | Spectral given -> Some(defaultArg given (withPoints (max 63 (3 * outline.Case.M ||| 1))))
        | Diagonal(_, given) -> Some(defaultArg given (withPoints 129))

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

    /// Refuses a case that the truth cannot solve, and returns its solver at ascending times.
    let internal solver (truth: Truth) (case: Case) : float[] -> TrueState[] =
        let outline = Outline.ofCase case
        let regularised (points: int) = TrueStates.stressOn points (case.M - 1) (Fejer.coefficient case.M)

        match truth, resolutionOf truth outline with
        | Exact(value, density), _ -> TrueStates.ofFunctions case value density
        | Spectral _, resolution ->
            let points = resolution.Value.Points

            List.iter (refuseNodes case) [ Species.Plus; Species.Minus ]

            if points < 2 * case.M - 1 then
                Input.refuse
                    $"A spectral reference for M = {case.M} needs {2 * case.M - 1} points or more, but has {points}."

            fun times -> Spectral.solve resolution.Value times case |> TrueStates.ofFrames case (regularised points)
        | Diagonal(isLimit, _), resolution ->
            let data, points =
                (diagonalData case Species.Plus, diagonalData case Species.Minus), resolution.Value.Points

            if case.Forcing.IsSome then
                Input.refuse "A diagonal reference takes no forcing."

            let order, stress =
                if isLimit then
                    None, TrueStates.stressOn points points Fejer.kernelCoefficient
                else
                    Some case.M, regularised points

            fun times ->
                Diagonal.solve resolution.Value order (case.Smoothing <> Smoothing.Sampled) outline data times
                |> TrueStates.ofFrames case stress

    /// The spectral solution of a case's data with no internal stress: the kernel of order 1 is zero.
    let internal withoutStress (truth: Truth) (case: Case) (times: float[]) : TrueState[] =
        let outline = Outline.ofCase case
        let resolution = resolutionOf truth outline |> Option.orElse (resolutionOf spectral outline)

        Spectral.solveWith 1 resolution.Value times case
        |> TrueStates.ofFrames case (fun plus _ -> Array.zeroCreate plus.Length)

    /// About how many multiplications a computed solution takes.
    let internal cost (truth: Truth) (case: Case) : float =
        resolutionOf truth (Outline.ofCase case)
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
        List.ofArray (solver truth case (checkedTimes case times))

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
        gap lattice (solver a case (sampledTimes case)) (solver b case (sampledTimes case))

    /// The same solution at another resolution in both space and time; none if it is exact. It is coarser where
    /// that still holds the kernel's modes and a step between two sampled times, and else finer.
    let internal control (case: Case) (truth: Truth) : Truth option =
        resolutionOf truth (Outline.ofCase case)
        |> Option.map (fun own ->
            let fewer, least = 5 * own.Points / 7 ||| 1, (if truth.IsSpectral then max 3 (2 * case.M - 1) else 3)

            if least <= fewer && fewer < own.Points && own.Steps >= 46 then
                withResolution { Points = fewer; Steps = own.Steps / 2 } truth
            else
                withResolution { Points = (7 * own.Points / 5 + 1) ||| 1; Steps = 2 * max 23 own.Steps } truth)

    /// The error of a computed solution in ρ±, estimated at another resolution; zero for an exact one.
    let ownError (case: Case) (truth: Truth) : float =
        let solve (one: Truth) = solver one case (sampledTimes case)

        control case truth
        |> Option.map (fun other -> gap (Lattice.Nodes 61) (solve truth) (solve other))
        |> Option.defaultValue 0.0

    /// Computes something once for all cases that have the same solution: they differ in N, steps or output alone.
    let internal sharing (compute: Case -> 'T) : Case -> 'T =
        let kept = ResizeArray<Case * 'T>()

        let isSame (a: Case) (b: Case) =
            (a.L, a.M, a.End, a.Forcing, Prepared.quadratureOf a) =
                (b.L, b.M, b.End, b.Forcing, Prepared.quadratureOf b)
            && obj.ReferenceEquals(a.Stress, b.Stress)
            && obj.ReferenceEquals(a.Plus, b.Plus)
            && obj.ReferenceEquals(a.Minus, b.Minus)

        fun case ->
            lock kept (fun () ->
                if not (kept.Exists(fst >> isSame case)) then kept.Add((case, compute case))

                snd (Seq.find (fst >> isSame case) kept))
