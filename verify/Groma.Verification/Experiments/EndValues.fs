namespace Groma.Verification

open System

/// What a run leaves of its time series.
[<NoComparison>]
type internal RunSeries = { Rows: float[][]; Stop: StopPoint option }

/// One run of a grid.
[<NoEquality; NoComparison>]
type internal GridRun =
    { Run: Judged.Run
      Series: RunSeries
      Errors: Errors option }

    member this.Last: float[] = Array.last this.Series.Rows

    /// Whether its numbers are the scheme's. A condition of the user's that broke leaves them so.
    member this.IsUsable: bool =
        this.Run.Verdict.IsPass
        || this.Run.IsComplete && this.Run.Diagnosis.IsCheckFailed && this.Run.LeftHypothesesAt.IsNone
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

    let probe: Probe<Judged.Run * RunSeries> =
        Probe.ofTimeline (fun timeline -> { Rows = timeline.Thinned keptRows; Stop = timeline.StopPoint })

    /// The quantities that have a limit. The others describe the steps.
    let physical: string list = List.except [ "step"; "courant" ] Quantities.all

    /// Values that draw together more slowly than this may as well grow like log N, as the entropy of a wall does.
    let private leastOrder = Richardson.lowestOrder / 2.0

    let private barOf (levels: Levels<GridRun>) (name: string) =
        let index, finest = Quantities.indexOf name, levels.Finest

        let value (one: GridRun) =
            match one.Series.Stop with
            | Some stop -> stop.Interpolated.[index]
            | None -> one.Last.[index]

        // The last row lies within a step of where the condition is met.
        let ofStopping =
            match finest.Series.Stop with
            | Some stop -> stop.LastMove.[index]
            | None -> 0.0

        // All but the strain, the stress and the energy are made of densities, which are difference quotients.
        let isOfValues = List.contains name [ "t"; CurveNames.stress; CurveNames.strain; "energy"; "max_stress" ]
        let roundOff = levels.RoundOff * (if isOfValues then 1.0 else 2.0 * float finest.Run.Case.N)
        let column = Quantity.value name value levels |> Quantity.withRoundOff roundOff |> Quantity.observed |> Quantity.column

        match column.Facts.Uncertainty, column.Estimate with
        | _ when List.contains name [ "t"; CurveNames.stress ] && levels.Items |> List.forall _.Series.Stop.IsNone -> 0.0
        | _, { Behaviour = Behaviour.Divergent } -> nan
        | _, { Behaviour = Behaviour.Monotone; Order = Some order } when not (order >= leastOrder) -> nan
        | Some bar, _ -> bar + ofStopping
        | None, _ -> nan

    /// By the index of a quantity.
    let bars (levels: Levels<GridRun>) : float[] =
        let isUsable = levels.Items |> List.forall _.IsUsable
        [| for name in Quantities.all -> if isUsable && List.contains name physical then barOf levels name else nan |]

    /// A run's quantity between the rows that it kept, by a straight line.
    let at (time: float) (name: string) (run: GridRun) : float =
        let rows, t, index = run.Series.Rows, Quantities.indexOf "t", Quantities.indexOf name

        match rows |> Array.tryFindIndex (fun row -> row.[t] >= time) with
        | Some 0 -> rows.[0].[index]
        | Some k ->
            Double.Lerp(rows.[k - 1].[index], rows.[k].[index], (time - rows.[k - 1].[t]) / (rows.[k].[t] - rows.[k - 1].[t]))
        | None -> nan
