namespace Groma.Verification

/// Where a run takes over from an earlier one. It is solved and judged on a clock of its own, from 0, and its results are
/// then put on the earlier one's.
type internal Continuation =
    {
        Start: float
        /// The plastic strain so far.
        Strain: float
        /// The case's own end and a(t).
        End: float
        Stress: string
    }

    /// From the run's own time. The end stays exact.
    member this.Clock(time: float) : float = if time = this.End - this.Start then this.End else this.Start + time

module internal Continuation =
    /// A run's result on the earlier clock.
    let apply (from: Continuation) (run: Judged.Run) : Judged.Run =
        let clause (one: ClauseResult) = { one with Time = from.Clock one.Time }

        let curve (series: Series) =
            { series with
                X = Array.map from.Clock series.X
                Y = if series.Name = CurveNames.strain then Array.map ((+) from.Strain) series.Y else series.Y }

        let summary =
            run.Facts.Summary
            |> List.map (function
                | Remark.Diverged(step, time) -> Remark.Diverged(step, from.Clock time)
                | Remark.Unsolved(step, time, iterations, residual) ->
                    Remark.Unsolved(step, from.Clock time, iterations, residual)
                // The case counts its steps from t = 0.
                | Remark.StepsSuffice(steps, courant) ->
                    Remark.StepsSuffice(int (ceil (float steps * from.End / (from.End - from.Start))), courant)
                | Remark.StepsNeeded steps -> Remark.StepsNeeded(steps * from.End / (from.End - from.Start))
                | other -> other)

        let notes = Remark.Continued(from.Start, from.Strain) :: run.Facts.Notes

        { run with
            Time = from.Clock run.Time
            Case = { run.Case with End = from.End; Stress = from.Stress }
            Summary = Words.ofRemarks summary
            Notes = List.map Words.ofRemark notes
            SufficientSteps = Remark.sufficientSteps summary
            Facts = { run.Facts with Summary = summary; Notes = notes }
            Checks =
                [ for check in run.Checks ->
                      { check with
                          Time = Option.map from.Clock check.Time
                          Clauses = List.map clause check.Clauses
                          FirstBroken = Option.map clause check.FirstBroken } ]
            Plots =
                run.Plots
                |> Option.map (fun plots ->
                    { plots with
                        Margins = List.map curve plots.Margins
                        Quantities = List.map curve plots.Quantities
                        Snapshots = [ for one in plots.Snapshots -> { one with Time = from.Clock one.Time } ] }) }
