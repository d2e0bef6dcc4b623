namespace Groma.Verification

open System
open System.IO
open Groma.Solver

/// How far two frames are apart, on the coarser nodes and for the worse species.
type internal FrameDistance =
    {
        Time: float
        /// That of the second, if these are the last frames of runs that end at different times.
        OtherTime: float option
        Sup: float
        L1: float
        DensityL1: float
        /// How much of the first may be our interpolation between the meshes.
        Doubt: float
    }

    /// NaN is furthest.
    member this.Rank: float = if Double.IsNaN this.Sup then infinity else this.Sup

/// How far two trajectories are apart at the times that they share, and at their ends.
[<NoComparison>]
type internal FieldDistance =
    {
        Meshes: int * int
        Frames: FrameDistance list
        /// The second minus the first, where they are furthest apart.
        Pictures: Grid list
        /// What round-off in the first can explain.
        RoundOff: float
        /// Why the two cannot be the same, whatever their distance.
        Mismatch: string option
    }

    /// The frame at which they are furthest apart, or one with a NaN.
    member this.Worst: FrameDistance = this.Frames |> List.maxBy _.Rank

module internal FieldDistance =
    /// The trajectory that a path names: the file itself, or that of the results there.
    let trajectoryIn (path: string) (results: Judged.Results) : string option =
        let folder = if Directory.Exists path then path else defaultArg (Option.ofObj (Path.GetDirectoryName path)) ""
        let file = Path.Combine(folder, TrajectoryWriter.FileName)

        if List.contains TrajectoryWriter.FileName results.Files && File.Exists file then
            Some file
        else
            None

    /// The indices of frames at one time. A solver that adds up its steps rounds once in each.
    let private sharedFrames (old: Trajectory) (next: Trajectory) =
        let drift (file: Trajectory) = float (2 + Array.last file.Steps) * file.TimeEpsilon * Floats.maxAbs file.Times

        let shortest (file: Trajectory) =
            file.Times |> Array.pairwise |> Array.fold (fun least (a, b) -> min least (b - a)) infinity

        // Two times are one if the clocks' round-off explains their gap, but never as much as 1% of a gap between frames.
        let allowed = min (drift old + drift next) (min (shortest old) (shortest next) / 100.0)

        [ for k, time in Array.indexed old.Times do
              let place = Array.BinarySearch(next.Times, time)

              yield!
                  (if place >= 0 then [ place ] else [ ~~~place - 1; ~~~place ])
                  |> List.filter (fun other ->
                      0 <= other && other < next.Times.Length && abs (next.Times.[other] - time) <= allowed)
                  |> List.map (fun other -> k, other) ]

    /// The second minus the first for each species, by polynomials through so many nodes a side.
    let private differences (points: int) (a: Frame) (b: Frame) =
        let n = min a.N b.N

        let coarse (frame: Frame) (species: Species) =
            if frame.N = n then frame.Of species else Resampling.onto n points frame.N (frame.Of species)

        [ for species in [ Species.Plus; Species.Minus ] -> Floats.subtract (coarse b species) (coarse a species) ]

    let private ofFrames (a: Frame) (b: Frame) =
        let n, found = min a.N b.N, differences 6 a b
        let worse (norm: float[] -> float) = Floats.largest (List.map norm found)

        { Time = a.Time
          OtherTime = None
          Sup = worse Floats.maxAbs
          L1 = worse Floats.meanAbs
          DensityL1 = worse (Floats.density n 0.0 >> Floats.meanAbs)
          Doubt =
            if max a.N b.N % n = 0 then
                0.0
            else
                Floats.largest (List.map2 Floats.distance found (differences 12 a b)) }

    /// As for the solutions in results: twice what round-off and the fixed point can have done to the old one.
    let private roundOffOf (old: Trajectory) =
        let last = old.Frame Trajectory.plainLayout (old.Times.Length - 1)
        let precision = { Precision.standard old.L with FieldEpsilon = old.FieldEpsilon }

        2.0
        * Tolerances.ofUnwatched
            precision
            (old.L, old.Terms.Viscosity)
            (max 1 (Array.last old.Steps - old.Steps.[0]))
            last

    let private mismatchOf (old: Trajectory) (next: Trajectory) (shared: (int * int) list) =
        let ending (file: Trajectory) = Text.digits 9 (Array.last file.Times)

        if not (abs (old.L - next.L) <= max old.TimeEpsilon next.TimeEpsilon * old.L) then
            Some $"they have L = {Text.exact old.L} and L = {Text.exact next.L}"
        elif List.tryLast shared <> Some(old.Times.Length - 1, next.Times.Length - 1) then
            Some $"they end at t = {ending old} and t = {ending next}"
        else
            None

    let between (oldPath: string) (newPath: string) : FieldDistance =
        use old = Trajectory.read oldPath
        use next = Trajectory.read newPath
        let shared = sharedFrames old next
        let framesOf (k: int, other: int) = old.Frame Trajectory.plainLayout k, next.Frame Trajectory.plainLayout other

        let ends = old.Times.Length - 1, next.Times.Length - 1

        let pairs =
            [ for pair in shared do
                  pair, framesOf pair ||> ofFrames
              if not (List.contains ends shared) then
                  ends, { (framesOf ends ||> ofFrames) with OtherTime = Some(Array.last next.Times) } ]

        let measured =
            { Meshes = old.N, next.N
              Frames = List.map snd pairs
              Pictures = []
              RoundOff = roundOffOf old
              Mismatch = mismatchOf old next shared }

        let a, b = framesOf (fst (pairs |> List.maxBy (snd >> _.Rank)))
        { measured with Pictures = List.map2 Heatmap.ofField [ "ρ⁺"; "ρ⁻" ] (differences 6 a b) }

    /// Whether they agree at every shared time: to round-off, or within a distance that is given.
    let verdict (within: float option) (distance: FieldDistance) : Verdict =
        let allowed = defaultArg within distance.RoundOff
        let isWithin (sign: float) = distance.Frames |> List.forall (fun one -> one.Sup + sign * one.Doubt <= allowed)

        if distance.Mismatch.IsSome || not (Double.IsFinite allowed && isWithin -1.0) then Verdict.Fail
        elif isWithin 1.0 then Verdict.Pass
        else Verdict.Inconclusive
