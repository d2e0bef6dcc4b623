/// `groma sweep --vary`: a run for every combination of some values.
module internal Groma.Verification.GridStudy

open System

/// Levels count too. A run leaves some 20 kB of results, and its data stay in memory until it starts.
let mostRuns = 1000

/// Refuses a grid that is too large before any point of it is made. The sizes are those of its axes.
let requireAffordable (sizes: float list) : unit =
    let runs = List.fold (*) 1.0 sizes

    if runs > float mostRuns then
        Input.refuse
            $"""This grid has {String.Join(" × ", List.map (Text.digits 12) sizes)} = {Text.digits 12 runs} runs, above the limit of {Text.whole mostRuns}. Take fewer values, or split it into several sweeps."""

/// The last name changes fastest.
let private combinations (varied: (string * float list) list) : (string * float) list list =
    let extend (name: string, values: float list) (rests: (string * float) list list) =
        [ for value, rest in List.allPairs values rests -> (name, value) :: rest ]

    List.foldBack extend varied [ [] ]

/// The file at a point of the grid.
let private at (values: (string * float) list) (source: CaseSource) = CaseSource.setNumbers "--vary" values source

/// The file at the first point, where it must be valid if it is anywhere.
let first (varied: (string * float list) list) (source: CaseSource) : CaseSource =
    at [ for name, values in varied -> name, values.Head ] source

let private prefixed (prefix: string) (level: Experiment) =
    Experiment.withCase { level.Case with Name = $"{prefix}, {level.Case.Name}" } level

let private withErrors (errors: Errors option, run: GridRun) = { run with Errors = errors }

/// The runs of a point, and what they show of an order if that is asked for.
let private pointOf
    (request: SweepRequest)
    (values: (string * float) list)
    (experiment: Experiment)
    : Work<GridPoint * Evidence> =
    let label = GridTables.label values
    // Errors need a reference, and one end time.
    let hasErrors = (Refinement.referenceName request.Against experiment).IsSome && experiment.Until.IsNone
    if request.Against.IsSome then Experiment.refuseUntil "--against" experiment

    if request.Axes.IsEmpty then
        let probe =
            if hasErrors then
                Probe.zip (Refinement.errorsAgainst request.Against experiment |> Probe.map Some) EndValues.probe
                |> Probe.map withErrors
            else
                EndValues.probe

        Experiment.run request.Solver probe (Experiment.withCase { experiment.Case with Name = label } experiment)
        |> Work.map (fun run -> { Values = values; Runs = [ run ]; Bars = None }, Evidence.empty)
    else
        let axes = Refinement.axesOf request.Axes experiment
        let levels = Refinement.levels request.Solver axes experiment |> Levels.map (prefixed label)
        let finest = Run.outline (levels.Finest.SolvedBy request.Solver) levels.Finest.Case

        let work =
            if request.Expectation.IsSome || hasErrors then
                Refinement.judge request axes EndValues.probe levels
                |> Work.map (fun (orders, found) -> orders, Levels.map withErrors found)
            else
                Work.each (Experiment.run request.Solver EndValues.probe) levels
                |> Work.map (fun runs -> Evidence.empty, runs)

        work
        |> Work.map (fun (orders, runs) ->
            let titled = [ for table in orders.Convergence -> { table with Title = $"{label}: {table.Title}" } ]

            { Values = values; Runs = runs.Items; Bars = Some(EndValues.bars finest runs) },
            { orders with Convergence = titled } |> Evidence.about label |> Evidence.withId label)

let private caveats (seeds: string list) (points: GridPoint list) =
    let runs = points |> List.collect _.Runs
    let isUnstopped (one: GridRun) = one.Run.Facts.Summary |> List.exists _.IsUntilNeverMet

    let unstopped, unusable =
        List.filter isUnstopped runs, points |> List.filter (fun point -> not point.Finest.IsUsable)

    let unbarred =
        [ for name in EndValues.physical do
              let lacks (point: GridPoint) =
                  List.forall (fun (one: GridRun) -> one.IsUsable) point.Runs
                  && point.Bars |> Option.exists (fun bars -> Double.IsNaN bars.[Quantities.indexOf name])

              if List.exists lacks points then name ]

    [ if not unstopped.IsEmpty then
          $"where until is met in {unstopped.Length} of {runs.Length} runs, which reached the end time first"
      if not unbarred.IsEmpty then
          $"every error bar of {Text.list unbarred}, since the levels do not draw together, or the densities jump"
      if not seeds.IsEmpty && not unusable.IsEmpty then
          $"""the mean of all seeds, since it leaves out {Text.count unusable.Length "run"} that did not pass""" ]

let private conclude (request: SweepRequest) (seeds: string list) (found: (GridPoint * Evidence) list) =
    let points = List.map fst found
    let verdicts = [ for one in List.collect (fun (point: GridPoint) -> point.Runs) points -> one.Run.Verdict ]
    let ensembles = GridTables.ensembles seeds points

    let allPassed =
        Evidence.finding
            { Claim = "Runs that passed their checks"
              Value = float (verdicts |> List.filter _.IsPass).Length
              Verdict = Verdict.combine verdicts
              Detail = $"all {verdicts.Length}" }

    Evidence.all
        [ yield! List.map snd found
          Evidence.withId "runs-passed" allPassed
          (if seeds.IsEmpty then GridTables.curves points else GridTables.meanCurves ensembles)
          { Evidence.empty with
              Listings =
                  [ GridTables.endValues seeds.IsEmpty points; if not seeds.IsEmpty then GridTables.means ensembles ]
              Caveats = caveats seeds points
              Texts =
                  [ GridTables.runsName, GridTables.runs (List.map fst request.Axes) points
                    if not seeds.IsEmpty then
                        GridTables.ensembleName, GridTables.ensembleRows ensembles ] } ]

/// The varied names that only seed random data, so that their values make an ensemble.
let seedsOf (varied: (string * float list) list) (source: CaseSource) : string list =
    let posed = first varied source
    let others = CaseSource.readApartFrom InitialSection.seedKeys posed

    List.map fst varied
    |> List.filter (fun name -> List.contains name (NamedValues posed.Entries).Parameters && not (others.Contains name))

/// The varied names must be spelt as the file spells them.
let study (request: SweepRequest) (source: CaseSource) : Study =
    let levels = [ for _, all in List.truncate 1 request.Axes -> all.Length ]
    requireAffordable (List.map float (List.map (snd >> List.length) request.Varied @ levels))

    if levels |> List.exists (fun count -> count < 3) then
        Input.refuse "An error bar needs three levels or more, as in --N 16,32,64. For one mesh, use --set N=64."

    if levels.IsEmpty && request.Expectation.IsSome then
        Input.refuse "An order needs levels: add --N, --M or --steps."

    let points = [ for values in combinations request.Varied -> values, Experiment.ofSource (at values source) ]
    let sample, seeds = snd points.Head, seedsOf request.Varied source
    let over = List.map fst request.Varied @ List.map (fst >> Levels.label) request.Axes

    [ for values, experiment in points ->
          CaseSource.locating experiment.Source (fun () -> pointOf request values experiment) ]
    |> Work.all
    |> Work.map (conclude request seeds)
    |> Study.define $"""{sample.Case.Name}: sweep over {String.concat " and " over}"""
    |> Study.describe (
        $"{GridTables.runsName} has the last row of each run's series."
        + if levels.IsEmpty then
              ""
          else
              " The values shown are the finest level's. An error bar reaches to the limit of the levels, and is an estimate."
    )
    |> Study.vouchedFor (sample.SolvedBy request.Solver) None
