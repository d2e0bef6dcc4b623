namespace Groma.Verification

open System

/// What a run leaves of its time series.
[<NoComparison>]
type internal RunSeries = { Rows: float[][]; Stop: StopPoint option }

/// One run of a grid.
[<NoEquality; NoComparison>]
type internal GridRun =
    {
        Run: Judged.Run
        Series: RunSeries
        /// See Differences.densityStep.
        DensityStep: int * float
        Errors: Errors option
    }

    member this.Last: float[] = Array.last this.Series.Rows

    /// Whether its numbers are the scheme's. A condition of the user's that broke leaves them so.
    member this.IsUsable: bool =
        this.Run.Verdict.IsPass
        || this.Run.IsComplete
           && this.Run.Diagnosis.IsCheckFailed
           && this.Run.LeftHypothesesAt.IsNone
           && not (List.exists (fun (remark: Remark) -> remark.IsUntilNotFinite) this.Run.Facts.Summary)

/// The runs at one point of a grid, from the coarsest to the finest.
[<NoEquality; NoComparison>]
type internal GridPoint =
    {
        /// Each varied name with its value.
        Values: (string * float) list
        Runs: GridRun list
        /// Of each quantity of the finest run's last row, if the runs were refined. It is NaN where the levels give none.
        Bars: float[] option
    }

    member this.Finest: GridRun = List.last this.Runs
    member this.Verdict: Verdict = Verdict.combine [ for one in this.Runs -> one.Run.Verdict ]

/// The last row of a run's series, and how far it may be from its limit.
module internal EndValues =
    /// Enough rows to draw a curve.
    let private keptRows = 129

    let probe: Probe<GridRun> =
        Probe.ofTimeline (fun timeline -> { Rows = timeline.Thinned keptRows; Stop = timeline.StopPoint })
        |> Probe.zip Differences.densityStep
        |> Probe.map (fun (step, (run, series)) -> { Run = run; Series = series; DensityStep = step; Errors = None })

    /// The quantities that have a limit. The others describe the steps.
    let physical: string list = List.except [ "step"; "courant" ] Quantities.all

    /// Values that draw together more slowly than this may as well grow like log N, as the entropy of a wall does.
    let private leastOrder = Richardson.lowestOrder / 2.0

    /// The bar of a quantity from its values on the levels; NaN if they do not draw together.
    let private ofLevels (levels: Levels<GridRun>) (name: string) =
        let index = Quantities.indexOf name

        let value (one: GridRun) =
            match one.Series.Stop with
            | Some stop -> stop.Interpolated.[index]
            | None -> one.Last.[index]

        // The others are made of densities, which are difference quotients.
        let isOfValues = List.contains name [ "t"; CurveNames.stress; CurveNames.strain; "energy"; "max_stress" ]
        let roundOff = levels.RoundOff * (if isOfValues then 1.0 else 2.0 * float levels.Finest.Run.Case.N)

        let column =
            Quantity.value name value levels
            |> Quantity.withRoundOff roundOff
            |> Quantity.observed
            |> Quantity.column

        // The two finest levels can agree by chance. So the bar is at least what the change before theirs predicts at the scheme's order.
        let ofEarlierChange =
            match List.rev levels.Points, levels.Order with
            | (fine, _) :: (middle, later) :: (coarse, earlier) :: _, KnownOrder.OfScheme order ->
                let expected = abs (value later - value earlier) / (middle / coarse) ** order
                Richardson.remainder (fine / middle) order expected
            | _ -> 0.0

        match column.Facts.Uncertainty, column.Estimate with
        | _, { Behaviour = Behaviour.Divergent } -> nan
        | _, { Behaviour = Behaviour.Monotone; Order = Some order } when not (order >= leastOrder) -> nan
        | Some bar, _ -> max bar ofEarlierChange
        | None, _ -> nan

    let private fastestChange (run: GridRun) (name: string) =
        let t, index = Quantities.indexOf "t", Quantities.indexOf name

        Floats.largest
            [ 0.0
              for a, b in Array.pairwise run.Series.Rows do
                  abs (b.[index] - a.[index]) / (b.[t] - a.[t]) ]

    /// Every level can make the same error at a jump of the load, so their differences do not show it. This gives that error as a
    /// shift in time: the error of the strain, which is twice the drift of ρ, over the strain's fastest rate.
    let private lagOfLoad (outline: Outline) (run: GridRun) =
        let missed = Unresolved.ofLoad outline
        let steps = int (float run.Run.Steps * outline.Case.End / run.Run.Time)
        // One number of steps can meet a jump just where its quadrature is exact.
        let drift = Floats.largest [ for more in [ 0; 2; 4 ] -> missed (steps + more) ]
        if drift = 0.0 then 0.0 else 2.0 * drift / fastestChange run CurveNames.strain

    /// By the index of a quantity. The outline is that of the finest level.
    let bars (outline: Outline) (levels: Levels<GridRun>) : float[] =
        let finest, isStopped = levels.Finest, levels.Items |> List.exists _.Series.Stop.IsSome

        let hasJumps, lag =
            Differences.areJumps (levels.Items |> List.map _.DensityStep), lazy (lagOfLoad outline finest)

        // The last row lies within a step of where the condition is met.
        let ofStopping (index: int) =
            match finest.Series.Stop with
            | Some stop -> stop.LastMove.[index]
            | None -> 0.0

        [| for index, name in List.indexed Quantities.all ->
               match name with
               | _ when not (List.contains name physical && levels.Items |> List.forall _.IsUsable) -> nan
               | "t"
               | "stress" when not isStopped -> 0.0
               // At a jump of a density the levels creep towards its extremes for a long time, and seem to have settled.
               | "min_density"
               | "max_density" when hasJumps -> nan
               | _ ->
                   let bar = ofLevels levels name + ofStopping index + lag.Value * fastestChange finest name
                   if Double.IsFinite bar then bar else nan |]

    /// A run's quantity between the rows that it kept, by a straight line.
    let at (time: float) (name: string) (run: GridRun) : float =
        let rows, t, index = run.Series.Rows, Quantities.indexOf "t", Quantities.indexOf name

        match rows |> Array.tryFindIndex (fun row -> row.[t] >= time) with
        | Some 0 -> rows.[0].[index]
        | Some k ->
            Double.Lerp(
                rows.[k - 1].[index],
                rows.[k].[index],
                (time - rows.[k - 1].[t]) / (rows.[k].[t] - rows.[k - 1].[t])
            )
        | None -> nan
