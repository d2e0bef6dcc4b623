namespace Groma.Verification

open Groma.Solver

/// A truth at some times, with its own error if it is computed.
[<NoEquality; NoComparison>]
type internal Solved = { States: TrueState[]; OwnError: Lazy<OwnError option> }

/// Computing a truth by one method.
module internal Solved =
    let private refuseNodes (case: Case) (species: Species) =
        if (InitialData.fieldOf case species).IsNodes then
            Input.refuseKey
                (InitialData.key case species)
                "a computed reference needs a formula or a function, not nodal values."

    /// Refuses a problem that has no solution to compute.
    let requireSolvable (outline: Outline) : unit =
        List.iter (refuseNodes outline.Case) [ Species.Plus; Species.Minus ]

        match TermSpeeds.illPosed outline with
        | Some remark -> Input.refuseKey ModelTerms.extraStressKey (Words.ofRemark remark)
        | None -> ()

    /// Data that depend on x1 + x2 alone differ along a diagonal only by round-off, which stays below this share of L.
    let private diagonalTolerance = 1e-12

    /// The data as a function of x1 + x2.
    let diagonalData (case: Case) (species: Species) : float -> float =
        let f, key = (InitialData.functionOf case species).Value, InitialData.key case species
        let along (s: float) = f.Invoke(s - floor s, 0.0)

        let gaps =
            { Lattice.Nodes 17 with Shift = 0.3; RowShift = sqrt 2.0 }
                .Sample(fun x1 x2 -> f.Invoke(x1, x2) - along (x1 + x2))

        Validation.require
            key
            (Floats.maxAbs gaps <= diagonalTolerance * case.L)
            "a diagonal reference needs data that depend on x1 + x2 alone."

        along

    let gap (lattice: Lattice) (a: TrueState[]) (b: TrueState[]) : float =
        Floats.largest
            [ for x, y in Array.zip a b do
                  for part in [ Part.Value Species.Plus; Part.Value Species.Minus ] ->
                      Floats.distance (x.On(lattice, part)) (y.On(lattice, part)) ]

    /// Its own error is the gap to another resolution, plus the short waves of the extra stress, which both miss.
    let collocated
        (own: Spectral.Resolution)
        (outline: Outline)
        (least: int)
        (solve: Spectral.Resolution -> float[] -> Frame[])
        : float[] -> Solved =
        if own.Points < least then
            Input.refuse
                $"A spectral reference for M = {outline.Case.M} needs {least} points or more, but has {own.Points}."

        fun (times: float[]) ->
            let on (resolution: Spectral.Resolution) = TrueStates.ofFrames outline (solve resolution times)
            let states = on own

            let error () =
                gap (Lattice.Nodes 61) states (on (Collocation.control least own))
                + Unresolved.ofExtraStress outline own.Points

            { States = states
              OwnError = lazy (let size = error () in Some { Largest = size; Mean = size }) }

    /// Along the characteristics, which aim at 1e-8·L unless they are told otherwise.
    let alongCharacteristics (given: float option) (outline: Outline) (times: float[]) : Solved =
        let aim = defaultArg given (1e-8 * outline.Case.L)
        let reference, last = Characteristics(outline, times, aim, 1), times.Length - 1

        let budget (found: CharacteristicSolution) =
            let error = (found.ErrorAt last 61).OfFields

            if (if reference.HasWalls then error.Mean else error.Largest) <= aim then
                0.0
            else
                Characteristics.CostLimit / 2.0

        match reference.Refine budget with
        | Some found ->
            let errors = lazy [ for index in 0..last -> (found.ErrorAt index 61).OfFields ]
            let worst (pick: OwnError -> float) = Floats.largest (List.map pick errors.Value)

            { States = found.Level.Motions |> Array.map _.State
              OwnError = lazy (Some { Largest = worst _.Largest; Mean = worst _.Mean }) }
        | None ->
            { States = [| for t in times -> TrueState(t, fun _ lattice -> lattice.Sample(fun _ _ -> nan)) |]
              OwnError = lazy (Some { Largest = infinity; Mean = infinity }) }
