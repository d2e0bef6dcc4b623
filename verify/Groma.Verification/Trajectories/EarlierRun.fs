namespace Groma.Verification

open System.IO
open Groma.Solver

/// The end of a finished `groma run`, to go on from.
[<NoEquality; NoComparison>]
type internal EarlierRun = { Folder: string; Run: Judged.Run; Last: Frame; Strain: float }

module internal EarlierRun =
    let read (isChecked: bool) (folder: string) : EarlierRun =
        let refuse (cause: string) = Input.refuse $"{folder}: cannot go on from there: {cause}"
        let results, path = ResultsFile.load folder, Path.Combine(folder, TrajectoryWriter.FileName)

        match results.Runs |> List.filter _.Study.IsNone with
        | _ when not results.Complete -> refuse "it has not finished. Continue it with --resume."
        | [ run ] when List.contains TrajectoryWriter.FileName results.Files ->
            if Verdict.isTrouble results.Verdict then
                refuse "it did not pass, and a pass from its last frame would hide that."

            if isChecked && run.Checks.IsEmpty then
                refuse "it was not checked, and a pass from its last frame would hide that. Use --checks none here too."

            use trajectory = Trajectory.read path

            let first, last =
                trajectory.Frame Trajectory.plainLayout 0,
                trajectory.Frame Trajectory.plainLayout (trajectory.Times.Length - 1)

            let meanDelta (frame: Frame) = Array.average frame.Plus - Array.average frame.Minus
            let stored = Array.collect (RunRecord.fingerprintOf last.N) [| last.Plus; last.Minus |]

            if
                last.Time <> run.Time
                || stored.Length <> run.Fingerprint.Length
                || not (Floats.distance stored run.Fingerprint <= run.Uncertainty)
            then
                refuse $"its {TrajectoryWriter.FileName} does not end as its results say."

            if
                [ last.Plus; last.Minus ]
                |> List.exists (
                    Floats.density last.N run.Case.L
                    >> Array.exists (fun d -> d < -2.0 * float last.N * run.Uncertainty)
                )
            then
                refuse "its last frame has a negative density."

            { Folder = folder
              Run = run
              Last = last
              Strain = trajectory.InitialStrain.Value + meanDelta first - meanDelta last }
        | _ -> refuse $"it is not the output folder of groma run, with a {TrajectoryWriter.FileName}."

    /// What is left of a case, as one that starts at 0 from the last frame. A number of steps still divides all of [0, T].
    let rest (earlier: EarlierRun) (case: Case) : Case * Continuation =
        Validation.checkRanges { case with M = min case.M case.N }
        let start, a = earlier.Last.Time, Outline.appliedStress case

        let require (key: string) (own: float) (theirs: float) =
            Validation.require
                key
                (own = theirs)
                $"is {Text.exact own}, but the run in {earlier.Folder} has {Text.exact theirs}."

        require "mesh.N" case.N earlier.Run.Case.N
        require "model.L" case.L earlier.Run.Case.L

        Validation.require
            "time.end"
            (case.End > start)
            $"must be later than t = {Text.exact start}, where the run in {earlier.Folder} ends. The clock goes on from there."

        { case with
            Plus = Field.Nodes earlier.Last.Plus
            Minus = Field.Nodes earlier.Last.Minus
            Stress = Stress.Function(fun t -> a.Invoke(start + t))
            End = case.End - start
            Steps =
                match case.Steps with
                | Steps.Count steps when steps > 0 ->
                    Steps.Count(int (ceil (float steps * (1.0 - start / case.End) * (1.0 - 1e-12))))
                | rule -> rule
            Output =
                match case.Output with
                | Output.Times times ->
                    Output.Times
                        [ for t in times do
                              if t > start then t - start ]
                | every -> every },
        { Start = start
          Strain = earlier.Strain
          End = case.End
          Stress = Prepared.describeStress case }
