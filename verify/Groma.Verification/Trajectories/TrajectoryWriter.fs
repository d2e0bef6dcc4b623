namespace Groma.Verification

open System
open System.IO
open Groma.Solver
open PureHDF

/// Writes the frames that a case asks for. They go to a plain spool first, which a resumed run can cut back
/// to its checkpoint, and which tells HDF5 their number at the end.
[<Sealed>]
type internal TrajectoryWriter(prepared: Prepared, scheme: Scheme, spoolPath: string, from: Continuation option) =
    let case, n = prepared.Case, prepared.Case.N
    let frameBytes = 8L * (3L + 2L * int64 n * int64 n)
    let spool = new FileStream(spoolPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, 0)
    let mutable lastKept = -1

    let clock, stepsBefore =
        match from with
        | Some earlier -> earlier.Clock, earlier.Step
        | None -> id, 0

    let isWanted: Frame -> bool =
        match case.Output, prepared.Resolved.Steps with
        | Output.Every every, _ -> fun frame -> (stepsBefore + frame.Step) % every = 0
        | Output.Times times, Some count ->
            let nearest = Set(List.map (TrajectoryWriter.NearestStep(case, count)) times)
            fun frame -> nearest.Contains frame.Step
        | Output.Times times, None ->
            let stops = Set times
            fun frame -> stops.Contains frame.Time

    let keep (frame: Frame) =
        if frame.Step <> lastKept then
            TrajectoryWriter.CheckSize(n, float (spool.Position / frameBytes + 1L))

            List.iter
                (Storage.writeRaw spool)
                [ [| float (stepsBefore + frame.Step); clock frame.Time; frame.AppliedStress |]
                  frame.Plus
                  frame.Minus ]

            lastKept <- frame.Step

    static member private NearestStep(case: Case, count: int) : float -> int =
        fun time -> int (Math.Round(time / case.End * float count))

    static member private CheckSize(n: int, frames: float) : unit =
        let bytes = frames * 16.0 * float n * float n

        if frames > float FileLimits.frames || bytes > Limits.trajectoryBytes then
            Input.refuseKey
                "output.every"
                ($"{Text.digits 7 frames} frames ({Text.digits 3 (bytes / 1e9)} GB) would be stored; "
                 + $"the limits are {Text.whole FileLimits.frames} frames and {Limits.trajectoryBytes / 1e9} GB.")

    static member FileName: string = "trajectory.h5"

    /// The attribute that holds the plastic strain before the first frame, in a run that goes on from another.
    static member InitialStrain: string = "initial_strain"

    /// The attribute that keeps an audit from replaying automatic steps as equal ones.
    static member UnequalSteps: string = "unequal_steps"

    /// The attribute that tells an audit which of the known schemes to expect.
    static member Scheme: string = "scheme"

    /// The attribute that holds a user's definition, as the text of a scheme file.
    static member Definition: string = "scheme_definition"

    /// The attribute that holds the name or the formula of the weights.
    static member Regularisation: string = "regularisation"

    /// The attributes that hold a model's terms, named as in a case file.
    static member Kernel: string = "kernel"
    static member Viscosity: string = "viscosity"
    static member ExtraStress: string = "extra_stress"

    /// What the scheme is called in a file of the true solution.
    static member TrueSolution: string = "true-solution"

    /// The attributes that say which problem a file solves.
    static member Describing(case: Case, kernel: MeshKernel) : (string * obj) list =
        [ "M", case.M
          "L", case.L
          TrajectoryWriter.Regularisation, kernel.Regularisation.Name
          match ModelTerms.facts kernel.Terms with
          | Some terms ->
              match terms.Kernel with
              | Some text -> TrajectoryWriter.Kernel, text
              | None -> ()

              match terms.ExtraStress with
              | Some text -> TrajectoryWriter.ExtraStress, text
              | None -> ()

              TrajectoryWriter.Viscosity, terms.Viscosity
          | None -> () ]

    /// Refuses a case that would store too much, before anything is allocated.
    static member CheckSize(outline: Outline) : unit =
        let case = outline.Case

        match case.Output, outline.ExpectedSteps with
        | Output.Every every, steps -> TrajectoryWriter.CheckSize(case.N, ceil (steps / float every) + 1.0)
        | Output.Times times, steps -> TrajectoryWriter.CheckSize(case.N, min (steps + 1.0) (float times.Length + 2.0))

    /// Says so when an output time falls between steps, since the number of steps is never changed.
    member _.Notes: string list =
        match case.Output, prepared.Resolved.Steps with
        | Output.Times times, Some count ->
            [ for time in times do
                  let stored = case.End * float (TrajectoryWriter.NearestStep (case, count) time) / float count

                  if abs (stored - time) > 1e-12 * case.End then
                      $"The output time {Text.digits 12 (clock time)} is not on a step; the nearest frame, at t = {Text.digits 8 (clock stored)}, is stored." ]
        | _ -> []

    member _.Recorder: Recorder =
        { Record = fun _ frame isLast -> if frame.Step = 0 || isLast || isWanted frame then keep frame
          Save =
            fun writer ->
                spool.Flush true
                writer.Write spool.Position
                writer.Write lastKept
          Restore =
            fun reader ->
                spool.Position <- reader.ReadInt64()
                lastKept <- reader.ReadInt32()

                if spool.Position > spool.Length then
                    Input.refuse $"{spoolPath}: frames that the checkpoint counts on are missing." }

    /// Adds the last frame reached, and writes the HDF5 file.
    member _.Finish(last: Frame, target: Stream) : unit =
        keep last
        let frames = int (spool.Position / frameBytes)

        let steps, times, applied =
            Array.zeroCreate<int64> frames, Array.zeroCreate<float> frames, Array.zeroCreate<float> frames

        let header = Array.zeroCreate<float> 3

        for k in 0 .. frames - 1 do
            spool.Position <- int64 k * frameBytes
            Storage.readRaw spool header
            steps.[k] <- int64 header.[0]
            times.[k] <- header.[1]
            applied.[k] <- header.[2]

        let plus, minus = Array.zeroCreate<float>(n * n), Array.zeroCreate<float>(n * n)

        let attributes: (string * obj) list =
            [ yield! TrajectoryWriter.Describing(case, prepared.Kernel)
              TrajectoryWriter.Scheme, scheme.Name
              match from with
              | Some earlier -> TrajectoryWriter.InitialStrain, earlier.Strain
              | None -> ()
              if prepared.Resolved.Steps.IsNone then TrajectoryWriter.UnequalSteps, 1
              match SchemeFile.textOf scheme with
              | Some text -> TrajectoryWriter.Definition, text
              | None -> ()
              if scheme.Name = Recovered.flaggedScheme then Recovered.schemeFlag, 1 ]

        TrajectoryFile.write
            target
            { N = n
              Times = times
              Attributes = attributes
              Known = [ "step", H5Dataset(steps); "a", H5Dataset(applied) ]
              Later = []
              Frame =
                fun k ->
                    spool.Position <- int64 k * frameBytes + 24L
                    List.iter (Storage.readRaw spool) [ plus; minus ]
                    plus, minus, [] }

    interface IDisposable with
        member _.Dispose() = spool.Dispose()
