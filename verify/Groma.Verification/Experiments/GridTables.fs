/// The runs of a grid as tables and as curves.
module internal Groma.Verification.GridTables

open MathNet.Numerics.Statistics

let runsName, ensembleName = "runs.csv", "ensemble.csv"

let label (values: (string * float) list) : string =
    Text.list [ for name, value in values -> $"{name} = {Text.digits 12 value}" ]

let private csv (rows: string list list) = String.concat "" [ for row in rows -> String.concat "," row + "\n" ]

/// The names of the errors, with each and the reference's own.
let private errorColumns: (string * (Errors -> float) * (Errors -> float)) list =
    [ "error", _.Sup, _.ReferenceSup; "error_l1", _.L1, _.ReferenceL1 ]

let private measuredErrors (points: GridPoint list) = if points.Head.Finest.Errors.IsSome then errorColumns else []

/// A row for each run: what was varied and refined, the last row of its series, and its verdict; then any errors and error bars.
let runs (axes: Parameter list) (points: GridPoint list) : string =
    let errors, barred = measuredErrors points, (if points.Head.Bars.IsSome then EndValues.physical else [])

    let levelOf (run: Judged.Run) (parameter: Parameter) =
        match parameter with
        | Parameter.M -> run.Case.M
        | Parameter.Steps -> defaultArg run.Case.Steps run.Steps
        | _ -> run.Case.N

    let header =
        List.map fst points.Head.Values
        @ List.map Levels.label axes
        @ Quantities.all
        @ [ "verdict" ]
        @ [ for name, _, _ in errors do
                yield! [ name; $"{name}_uncertainty" ] ]
        @ [ for name in barred -> $"{name}_uncertainty" ]

    let row (point: GridPoint) (level: int) (one: GridRun) =
        [ yield! point.Values |> List.map (snd >> Timeline.Cell)
          yield! axes |> List.map (levelOf one.Run >> string)
          yield! Array.map Timeline.Cell one.Last
          Verdict.name one.Run.Verdict
          for _, error, ownError in errors do
              yield! [ Timeline.Cell(error one.Errors.Value); Timeline.Cell(ownError one.Errors.Value) ]
          for name in barred do
              Timeline.Cell(if level = point.Runs.Length - 1 then point.Bars.Value.[Quantities.indexOf name] else nan) ]

    csv (header :: List.collect (fun (point: GridPoint) -> List.mapi (row point) point.Runs) points)

let private column (heading: string) (numbers: float[]) (plusMinus: float[] option) : Displays.ListedColumn =
    { Heading = heading; Numbers = numbers; PlusMinus = plusMinus }

let private varied (names: string list) (rows: (string * float) list list) =
    [ for name in names -> column name [| for values in rows -> (Map values).[name] |] None ]

/// The quantities that a report shows. The time and the load are left out where all runs end on the same.
let private shown (points: GridPoint list) =
    let differs (name: string) =
        (points |> List.distinctBy (fun point -> point.Finest.Last.[Quantities.indexOf name])).Length > 1

    List.filter differs [ "t"; CurveNames.stress ]
    @ [ CurveNames.strain; "max_density"; "max_stress"; "entropy" ]

/// The finest run of each point. One whose numbers are not the scheme's keeps its row, but shows none.
let endValues (isDrawn: bool) (points: GridPoint list) : Displays.Listing =
    let each (pick: GridPoint -> float) = [| for point in points -> if point.Finest.IsUsable then pick point else nan |]

    let ofQuantity (name: string) =
        let index = Quantities.indexOf name
        let bars = if points.Head.Bars.IsSome then Some(each (fun point -> point.Bars.Value.[index])) else None
        column name (each (fun point -> point.Finest.Last.[index])) bars

    let ofError (name: string, error: Errors -> float, ownError: Errors -> float) =
        let ofEach (pick: Errors -> float) = each (fun point -> pick point.Finest.Errors.Value)
        let isComputed = points.Head.Finest.Errors.Value.OfReference.IsSome
        column name (ofEach error) (if isComputed then Some(ofEach ownError) else None)

    { Caption = "The end values"
      Varied = varied (List.map fst points.Head.Values) (points |> List.map _.Values)
      Measured = List.map ofQuantity (shown points) @ List.map ofError (measuredErrors points)
      Spread = "error bar"
      Outcomes = points |> List.map _.Verdict
      IsDrawn = isDrawn }

/// The points that differ in their seeds alone, under the values of the other names.
[<NoEquality; NoComparison>]
type Ensemble =
    { Shared: (string * float) list
      Members: GridPoint list }

    member this.Usable: GridRun list = this.Members |> List.map _.Finest |> List.filter _.IsUsable

    /// The mean and the sample's standard deviation of a quantity at the end.
    member this.Statistics(name: string) : float * float =
        let struct (mean, deviation) =
            Statistics.MeanStandardDeviation [ for run in this.Usable -> run.Last.[Quantities.indexOf name] ]

        mean, deviation

let ensembles (seeds: string list) (points: GridPoint list) : Ensemble list =
    [ for shared, members in
          points |> List.groupBy (_.Values >> List.filter (fun (name, _) -> not (List.contains name seeds))) ->
          { Shared = shared; Members = members } ]

let means (all: Ensemble list) : Displays.Listing =
    { Caption = "The mean over the seeds"
      Varied = varied (List.map fst all.Head.Shared) (all |> List.map _.Shared)
      Measured =
        [ for name in shown (all |> List.collect _.Members) do
              let means, deviations = Array.unzip [| for one in all -> one.Statistics name |]
              column name means (Some deviations) ]
      Spread = "standard deviation"
      Outcomes = [ for one in all -> Verdict.combine (one.Members |> List.map _.Verdict) ]
      IsDrawn = not all.Head.Shared.IsEmpty }

/// A row for each ensemble: the other names, the runs that count, and the mean and the deviation of each quantity.
let ensembleRows (all: Ensemble list) : string =
    let header =
        List.map fst all.Head.Shared
        @ "runs" :: List.collect (fun name -> [ $"{name}_mean"; $"{name}_std" ]) EndValues.physical

    let row (one: Ensemble) =
        [ yield! List.map snd one.Shared
          float one.Usable.Length
          for mean, deviation in List.map one.Statistics EndValues.physical do
              yield! [ mean; deviation ] ]

    csv (header :: List.map (row >> List.map Timeline.Cell) all)

/// More curves than this cannot be told apart in one chart.
let private mostCurves = 12

/// A chart of some of the items, evenly spaced from the first to the last.
let private chartOf (title: string) (x: string, y: string) (line: 'T -> Plots.Line) (items: 'T list) =
    let count = min mostCurves items.Length
    let chosen = [ for k in 0 .. count - 1 -> items.[k * (items.Length - 1) / max 1 (count - 1)] ]
    let part = if count < items.Length then $" ({count} of {items.Length} curves)" else ""
    if count = 0 then Evidence.empty else Evidence.chart (title + part) x y (List.map line chosen)

let private overTime = [ CurveNames.strain; "max_density"; "max_stress" ]

/// The series of each point's finest run, in one chart for each quantity.
let curves (points: GridPoint list) : Evidence =
    let chart (title: string) (x: string, y: string) =
        let line (point: GridPoint) =
            label point.Values,
            [ for row in point.Finest.Series.Rows -> row.[Quantities.indexOf x], row.[Quantities.indexOf y] ]

        chartOf title (x, y) line (points |> List.filter _.Finest.IsUsable)

    Evidence.all
        [ chart "The applied stress against the strain" (CurveNames.strain, CurveNames.stress)
          for name in overTime do
              chart $"{name} over time" ("t", name) ]

/// The mean over time of each ensemble, for as long as all its runs last; for a single one, with its spread.
let meanCurves (all: Ensemble list) : Evidence =
    let members (name: string) (one: Ensemble) =
        let last = List.min [ for run in one.Usable -> run.Last.[Quantities.indexOf "t"] ]
        [ for run in one.Usable -> [ for k in 0..64 -> let t = last * (float k / 64.0) in t, EndValues.at t name run ] ]

    Evidence.all
        [ for name in overTime do
              let title = $"The mean {name} over time"

              match all |> List.filter (fun one -> one.Usable.Length > 1) with
              | [ only ] when all.Length = 1 -> Evidence.ensemble title "t" name (members name only)
              | several ->
                  chartOf
                      title
                      ("t", name)
                      (fun one -> label one.Shared, snd (Plots.spread title (members name one)).Head)
                      several ]
