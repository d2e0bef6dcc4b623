namespace Groma.Verification

open System
open System.Collections.Generic
open Groma.Solver

/// How far the solution at one time can be off.
type internal MotionError = { OfFields: OwnError; OfStrain: float }

/// The characteristics with so many modes, and about three times as many labels a side.
[<NoEquality; NoComparison>]
type internal MotionLevel =
    {
        Modes: int
        Motions: Displacement[]
        Operations: float
        /// The largest coefficient of its internal stress.
        Stress: float
        /// How far its steps in time may have misplaced a point.
        OfSteps: float
        /// How far in L¹ its data were moved by spreading their walls.
        Spread: float
    }

/// A level, with the error of each of its times at the nodes of a mesh.
[<NoEquality; NoComparison>]
type internal CharacteristicSolution = { Level: MotionLevel; ErrorAt: int -> int -> MotionError }

/// The true solution of rough data, on ever more modes. It shares no numerics with the schemes. Each level also has more labels,
/// shorter steps and a finer quadrature, and its error comes from the levels with a half and a quarter of its modes. docs/truth.md
/// has the method. The aim is the error that the steps in time must be short enough for.
[<Sealed>]
type internal Characteristics(outline: Outline, times: float[], aim: float, threads: int) =
    static let both = [ Species.Plus; Species.Minus ]
    static let modeCounts = [ 16; 32; 48; 64; 96; 128; 192; 256 ]

    /// A stress below this share of L leaves a wall sharp, and what it could do counts in the error.
    static let idleStress = 1e-9

    /// At a jump of the load, the levels can make the same error in time, which their differences then miss. Steps there have a low
    /// order, so their error is about the gap between predictor and corrector; elsewhere it is far smaller. So the bar also holds
    /// this many times the largest gap.
    static let stepSafety = 10.0

    /// The stress beyond a level's modes counts as missed once it is this many times that in the level's last octave. It is a choice:
    /// a spectrum that decays has less beyond, and the differences of the levels already show that.
    static let tailRatio = 2.0

    /// The round-off of ρ as a share of its size, 2.3e-13. It is a generous choice, not a derived bound.
    static let relativeRoundOff = 1024.0 * Floats.epsilon

    let case, kernel = outline.Case, outline.Kernel
    let isRegularised = kernel.Regularisation <> Regularisation.None
    let load, data = lazy Load.Of outline, lazy [| for species in both -> LabelledData.ofSpecies outline species |]
    let wallHeight = lazy (Floats.largest (Array.map (LabelledData.wallHeight case.L) data.Value))
    let rings = lazy (data.Value |> Array.map (LabelledData.stressByRing outline) |> Array.reduce (Array.map2 (+)))
    let missedExtra = lazy (Unresolved.ofExtraStress outline)
    let levels = Dictionary<int * bool, MotionLevel option>()

    let labelsOf (modes: int) = 3 * modes - 1
    let highestOf (modes: int) = if isRegularised then min modes (Simd.roundUp 2 case.M) else modes

    /// An extra stress costs about as much at each label as 40 modes.
    let operationsOf (modes: int) =
        Flow.Operations(labelsOf modes, highestOf modes + (if kernel.Terms.ExtraStress = "" then 0 else 40))

    /// Jackson's mean keeps densities nonnegative, and moves smooth data least.
    let spread (series: Matrix) =
        let weight = Taper.weight Regularisation.Jackson (series.Rows / 2 + 1)
        Waves.scaled (fun p1 p2 -> weight p1 * weight p2) series

    let distance (a: LabelledData) (b: LabelledData) =
        let lattice = Lattice.Scattered 127
        let ofA, ofB = a.Rows lattice.Side, b.Rows lattice.Side
        Floats.meanAbs (Floats.onNodes lattice.Side (fun i j -> ofA j (lattice.X1(i, j)) - ofB j (lattice.X1(i, j))))

    let integrate (modes: int) (load: Load) (series: Matrix[]) (carried: LabelledData[]) (mostOperations: float) =
        use team = new WorkerTeam(Math.Clamp(labelsOf modes / 40, 1, threads))
        let flow = Flow(outline, load, highestOf modes, series, team)
        // The steps' error must fall faster from level to level than the modes' does.
        let tolerance = max (4.0 * Floats.epsilon) (min 1e-7 (aim / case.L / 100.0) * pown (16.0 / float modes) 3)

        let problem: Adams.Problem =
            { Length = flow.Length
              Rate = fun t state velocities -> flow.Rate(t, state, velocities)
              Stops = load.Breaks @ [ case.End ]
              Sees = fun from until -> load.Sees(tolerance, from, until)
              Tolerance = tolerance
              MostRates = int (min 1e6 (mostOperations / operationsOf modes)) }

        Adams.solve team problem times
        |> Option.map (fun solution ->
            let motion (t: float) (state: float[]) =
                let offsets = lazy [| for species in both -> flow.Offsets(species, state) |]
                let start = if t = 0.0 then data.Value else carried
                Displacement(t, case.L, load.Travel t, start, offsets, flow.Stress(t, state), flow.Strain(t, state))

            { Modes = modes
              Motions = Array.map2 motion times solution.States
              Operations = float solution.Rates * operationsOf modes
              Stress = flow.LargestStress
              OfSteps = stepSafety * solution.LargestGap
              Spread = 0.0 })

    let compute (modes: int) (spreadsWalls: bool) (mostOperations: float) =
        match load.Value, data.Value |> Array.map (fun one -> one.Series(labelsOf modes / 2)) with
        | Some load, [| Some plus; Some minus |] when spreadsWalls ->
            let series = [| spread plus; spread minus |]
            let carried = Array.map LabelledData.ofSeries series

            integrate modes load series carried mostOperations
            |> Option.map (fun level -> { level with Spread = Floats.largest (Array.map2 distance data.Value carried) })
        | Some load, [| Some plus; Some minus |] -> integrate modes load [| plus; minus |] data.Value mostOperations
        | _ -> None

    let level (spreadsWalls: bool) (mostOperations: float) (modes: int) =
        match levels.TryGetValue((modes, spreadsWalls)) with
        | true, Some known -> Some known
        | _ ->
            levels.[(modes, spreadsWalls)] <- compute modes spreadsWalls mostOperations
            levels.[(modes, spreadsWalls)]

    /// With no regularisation, v jumps at a wall, and the wall's own stress spreads it into a fan. Under any finite number of modes
    /// an exact jump would stay one. So each level spreads the walls over its shortest wave, as Theorem 3 smooths its data.
    let spreadsWalls =
        lazy
            (not isRegularised
             && wallHeight.Value > 0.0
             && level false 1e10 8 |> Option.forall (fun first -> not (first.Stress <= idleStress * case.L)))

    /// The error that all levels share, which their differences cannot show: from short waves of the data, from modes of the kernel
    /// that a wall would feel, and from short waves of the extra stress.
    let leftOut (modes: int) (t: float) =
        let size (from: int) (until: int) = sqrt (Array.sum rings.Value.[from + 1 .. until])
        let beyond = size modes rings.Value.Length

        let ofShortWaves =
            if beyond > tailRatio * size (modes / 2) modes then
                Richardson.wideSafety * case.L * beyond * t
            else
                0.0

        let ofWalls = if isRegularised && modes < case.M - 1 then wallHeight.Value * kernel.Peak * case.L * t else 0.0
        ofShortWaves + ofWalls + missedExtra.Value(labelsOf modes)

    let estimate (norm: float[] -> float) (values: float[] list) =
        let change (k: int) = norm (Floats.subtract values.[k + 1] values.[k])
        Richardson.errorAtUnknownOrder 2.0 (change 0) (change 1)

    /// The nodes may be few, so each norm is also taken on scattered points.
    let ofSpecies (three: Displacement list) (ofSteps: float) (n: int) (species: Species) =
        let lattices = [ Lattice.Nodes n; Lattice.Scattered 53 ]
        let offsets = [ for lattice in lattices -> [ for motion in three -> motion.FootOffsets(species, lattice) ] ]

        if wallHeight.Value > 0.0 && not spreadsWalls.Value then
            // A point near a wall is wholly right or wrong. But ρ + L·x1 is monotone, so the error in its foot bounds it.
            let unsure = Floats.largest (List.map (estimate Floats.maxAbs) offsets) + ofSteps + 16.0 * Floats.epsilon

            let moved (by: float) =
                three.[2].ValuesAfter(species, lattices.Head, offsets.Head.[2] |> Array.map ((+) by))

            let range = Floats.subtract (moved -unsure) (moved unsure)
            { Largest = Floats.maxAbs range; Mean = max (Floats.meanAbs range) (case.L * unsure) }
        else
            let values =
                List.map2
                    (fun lattice ->
                        List.map2
                            (fun (motion: Displacement) offset -> motion.ValuesAfter(species, lattice, offset))
                            three)
                    lattices
                    offsets

            { Largest =
                if spreadsWalls.Value then infinity else Floats.largest (List.map (estimate Floats.maxAbs) values)
              Mean = Floats.largest (List.map (estimate Floats.meanAbs) values) }

    let errorAt (three: MotionLevel list) (index: int) (n: int) =
        let motions, t, finest = [ for one in three -> one.Motions.[index] ], times.[index], three.[2]
        let roundOff = relativeRoundOff * (case.L * (1.0 + abs (load.Value.Value.Travel t)))

        if t = 0.0 then
            { OfFields = { Largest = roundOff; Mean = roundOff }; OfStrain = 0.0 }
        else
            let unspread =
                if isRegularised || spreadsWalls.Value then
                    0.0
                else
                    Richardson.wideSafety * wallHeight.Value * finest.Stress * t

            let floor = roundOff + case.L * finest.OfSteps + unspread + leftOut finest.Modes t
            let found = List.map (ofSpecies motions finest.OfSteps n) both

            { OfFields =
                { Largest = floor + Floats.largest (List.map _.Largest found)
                  Mean = floor + Floats.largest (2.0 * finest.Spread :: List.map _.Mean found) }
              OfStrain = 2.0 * floor + estimate Floats.maxAbs [ for motion in motions -> [| motion.Strain |] ] }

    /// Why a problem has no characteristics of this kind.
    static member Obstacle(outline: Outline) : string option =
        let case, terms = outline.Case, outline.Kernel.Terms

        if case.Plus.IsNodes || case.Minus.IsNodes then
            Some "nodal values, which say nothing of the data between the nodes"
        elif terms.Viscosity > 0.0 then
            Some "viscosity"
        elif terms.ReadsDensities then
            Some "an extra stress that reads the densities"
        elif case.Forcing.IsSome then
            Some "a forcing"
        else
            None

    /// What one level may cost, in operations: a few seconds.
    static member CostLimit: float = 1.2e11

    /// Whether the data have walls, at which nothing converges in the maximum norm.
    member _.HasWalls: bool = wallHeight.Value > 0.0

    /// The first level that is good enough, or else the last that can be afforded; none if not even the first can. Given a level,
    /// `budget` says how many operations the next may take.
    member _.Refine(budget: CharacteristicSolution -> float) : CharacteristicSolution option =
        let solved (most: float) (modes: int) =
            match List.choose (level spreadsWalls.Value most) [ modes / 4; modes / 2 ] with
            | [ coarsest; coarser ] ->
                level spreadsWalls.Value most modes
                |> Option.map (fun finest -> { Level = finest; ErrorAt = errorAt [ coarsest; coarser; finest ] })
            | _ -> None

        let rec refine (best: CharacteristicSolution) (higher: int list) =
            match higher with
            | [] -> best
            | modes :: rest ->
                // More modes take somewhat more steps too.
                let expected = 1.25 * best.Level.Operations * operationsOf modes / operationsOf best.Level.Modes
                let most = budget best

                match (if expected <= most then solved (2.0 * most) modes else None) with
                | Some next -> refine next rest
                | None -> best

        solved Characteristics.CostLimit modeCounts.Head
        |> Option.map (fun first -> refine first modeCounts.Tail)
