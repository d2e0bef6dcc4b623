namespace Groma.Verification

/// Where a run takes over from an earlier one. It is solved and judged from a step 0 and a time 0 of its own, and all
/// that it records is then put on the earlier one's count.
type internal Continuation =
    {
        Start: float
        /// The number of the step at which it takes over.
        Step: int
        /// The plastic strain so far.
        Strain: float
        /// Σ dt D so far, and the Courant number of the last step; NaN if the earlier run has no record of them.
        Dissipated: float
        Courant: float
        /// The case's own end and a(t).
        End: float
        Stress: string
        /// The terms of the earlier one's model.
        Model: Judged.ModelFacts option
    }

    /// From the run's own time. The end stays exact.
    member this.Clock(time: float) : float = if time = this.End - this.Start then this.End else this.Start + time

module internal Continuation =
    /// A quantity of the time series as an unbroken run would have it, from its value at the run's own time.
    let carry (from: Continuation) (name: string) (time: float) (value: float) : float =
        match name with
        | "step" -> float from.Step + value
        | "t" -> from.Clock value
        | "strain" -> from.Strain + value
        | "dissipated" -> from.Dissipated + value
        | "courant" when time = 0.0 -> from.Courant
        | _ -> value

    let private carryRemark (from: Continuation) (remark: Remark) =
        let breaches = List.map (fun (one: Breach) -> { one with Step = from.Step + one.Step })

        match remark with
        | Remark.SolverWrong own -> Remark.SolverWrong(breaches own)
        | Remark.PromisesBroken own -> Remark.PromisesBroken(breaches own)
        | Remark.OwnCheckFailed own -> Remark.OwnCheckFailed(breaches own)
        | Remark.Broke clause ->
            Remark.Broke { clause with Step = from.Step + clause.Step; Time = from.Clock clause.Time }
        | Remark.UntilMet(condition, time) -> Remark.UntilMet(condition, from.Clock time)
        | Remark.UntilNotFinite(condition, step) -> Remark.UntilNotFinite(condition, from.Step + step)
        | Remark.DemandedBroke own -> Remark.DemandedBroke(breaches own)
        | Remark.UnpromisedBroke own -> Remark.UnpromisedBroke(breaches own)
        | Remark.Excused own -> Remark.Excused(breaches own)
        | Remark.LeftHypotheses(isOfPaper, step, limit, isStrict, peak) ->
            Remark.LeftHypotheses(isOfPaper, from.Step + step, limit, isStrict, peak)
        | Remark.Next(NextStep.InspectStep(step, sawEveryStep)) ->
            Remark.Next(NextStep.InspectStep(from.Step + step, sawEveryStep))
        | Remark.IllPosed(step, diffusivity) when step > 0 -> Remark.IllPosed(from.Step + step, diffusivity)
        | Remark.NotHyperbolic(step, speed) when step > 0 -> Remark.NotHyperbolic(from.Step + step, speed)
        | Remark.ExtraStressNotFinite step -> Remark.ExtraStressNotFinite(from.Step + step)
        | Remark.NotFinite step -> Remark.NotFinite(from.Step + step)
        | Remark.Diverged(step, time) -> Remark.Diverged(from.Step + step, from.Clock time)
        | Remark.Unsolved(step, time, iterations, residual) ->
            Remark.Unsolved(from.Step + step, from.Clock time, iterations, residual)
        // The case counts its steps from t = 0.
        | Remark.StepsSuffice(steps, courant) ->
            Remark.StepsSuffice(int (ceil (float steps * from.End / (from.End - from.Start))), courant)
        | Remark.StepsNeeded steps -> Remark.StepsNeeded(steps * from.End / (from.End - from.Start))
        | other -> other

    /// As the step of a first failure, 0 blames the data that the run starts from.
    let private carryFirstFailure (from: Continuation) (step: int) = if step = 0 then 0 else from.Step + step

    let private carryCheck (from: Continuation) (check: Judged.Check) =
        let clause (one: ClauseResult) = { one with Step = from.Step + one.Step; Time = from.Clock one.Time }

        { check with
            Step = Option.map ((+) from.Step) check.Step
            FirstViolation = Option.map (carryFirstFailure from) check.FirstViolation
            Time = Option.map from.Clock check.Time
            Clauses = List.map clause check.Clauses
            FirstBroken = Option.map clause check.FirstBroken }

    let private carryPlots (from: Continuation) (plots: RunPlots) =
        let retimed (series: Series) = { series with X = Array.map from.Clock series.X }

        let quantities =
            [ for series in plots.Quantities do
                  let values = Array.map2 (carry from series.Name) series.X series.Y

                  // A sum whose start is not known has nothing to draw.
                  if not (Array.forall System.Double.IsNaN values) then
                      retimed { series with Y = values } ]

        { plots with
            Margins = List.map retimed plots.Margins
            Quantities = quantities
            Snapshots = [ for one in plots.Snapshots -> { one with Time = from.Clock one.Time } ] }

    /// A run's result with the earlier one's times and step numbers. Its counts of steps stay its own.
    let apply (from: Continuation) (run: Judged.Run) : Judged.Run =
        let summary = List.map (carryRemark from) run.Facts.Summary

        let notes =
            [ Remark.Continued(from.Start, from.Strain)
              for key, was, is in ModelTerms.differences from.Model run.Facts.Model do
                  Remark.ModelChanged(key, was, is)
              yield! List.map (carryRemark from) run.Facts.Notes ]

        { run with
            Time = from.Clock run.Time
            Case = { run.Case with End = from.End; Stress = from.Stress }
            Summary = Words.ofRemarks summary
            Notes = List.map Words.ofRemark notes
            LeftHypothesesAt = Option.map (carryFirstFailure from) run.LeftHypothesesAt
            SufficientSteps = Remark.sufficientSteps summary
            Facts = { run.Facts with Summary = summary; Notes = notes }
            Checks = List.map (carryCheck from) run.Checks
            Plots = Option.map (carryPlots from) run.Plots }
