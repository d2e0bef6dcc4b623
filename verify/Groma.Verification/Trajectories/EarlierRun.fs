namespace Groma.Verification

open System
open System.Globalization
open System.IO
open Groma.Solver

/// The end of a finished `groma run`, to go on from.
[<NoEquality; NoComparison>]
type internal EarlierRun =
    {
        Folder: string
        Run: Judged.Run
        Last: Frame
        /// These count from t = 0, through all the runs before it. What was not recorded is NaN.
        Step: int
        Strain: float
        Dissipated: float
        /// Of its last step.
        Courant: float
    }

module internal EarlierRun =
    /// A run is named by its folder, or by one of the files that it is read from.
    let folderOf (path: string) : string =
        let isOwnFile =
            List.contains (FileInfo path).Name [ ResultsFile.name; TrajectoryWriter.FileName; Timeline.FileName ]

        match Path.GetDirectoryName path with
        | _ when not (File.Exists path) -> path
        | _ when not isOwnFile -> Input.refuse $"{path}: cannot go on from there: name the output folder of groma run."
        | null
        | "" -> "."
        | folder -> folder

    /// The last row of a run's time series, by column. It is empty if the file is gone, or does not end at that time.
    let private lastRow (folder: string) (time: float) : Map<string, float> =
        let path = Path.Combine(folder, Timeline.FileName)
        let lines = if File.Exists path then File.ReadAllLines path else [||]

        let row =
            Map
                [ if lines.Length > 1 then
                      for name, cell in Seq.zip (lines.[0].Split ',') ((Array.last lines).Split ',') do
                          match Double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture) with
                          | true, value -> name, value
                          | false, _ -> () ]

        if row.TryFind "t" = Some time then row else Map.empty

    /// Older versions began the steps and the dissipated sum of a continued run at 0 again.
    let private countsAfresh (trajectory: Trajectory) = trajectory.Times.[0] > 0.0 && trajectory.Steps.[0] = 0

    /// The number of the last step. Equal steps that were counted afresh get the numbers that their case gives them.
    let private lastStep (trajectory: Trajectory) =
        let counted, ending = Array.last trajectory.Steps, Array.last trajectory.Times

        if countsAfresh trajectory && not trajectory.HasUnequalSteps then
            int (round (float counted * ending / (ending - trajectory.Times.[0])))
        else
            counted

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

            let row = lastRow folder run.Time
            let recorded (column: string) = defaultArg (row.TryFind column) nan

            { Folder = folder
              Run = run
              Last = last
              Step = lastStep trajectory
              Strain = trajectory.InitialStrain.Value + meanDelta first - meanDelta last
              Dissipated = if countsAfresh trajectory then nan else recorded "dissipated"
              Courant = recorded "courant" }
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
                    // The last factor keeps a count that is whole but for round-off from being rounded up.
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
          Step = earlier.Step
          Strain = earlier.Strain
          Dissipated = earlier.Dissipated
          Courant = earlier.Courant
          End = case.End
          Stress = Prepared.describeStress case
          Model = earlier.Run.Facts.Model }
