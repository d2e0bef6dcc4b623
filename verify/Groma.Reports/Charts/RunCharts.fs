/// The charts of a run, each with the name of its files.
module internal Groma.Reports.RunCharts

open System
open Groma.Verification
open Groma.Reports.Chart

/// The densities at each time that was kept, and the time to show first: that of the failure, or the last.
type Movie = { Name: string; Frames: Chart list; Shown: int }

type RunCharts =
    {
        Densities: Movie option
        /// Beside the densities: the check that failed first, or the stress-strain curve.
        Lead: (string * Chart) list
        /// How much of their room the checks used over time.
        Usage: (string * Chart) list
        Quantities: (string * Chart) list
    }

let private curve (plots: RunPlots) (name: string) =
    plots.Quantities |> List.tryFind (fun series -> series.Name = name && series.X.Length > 1)

/// Where the run broke off, the rest of its time is shaded and flagged.
let private overTime (run: Judged.Run) (title: string) (plot: Lines) =
    let content =
        if run.IsComplete then
            plot
        else
            { plot with
                Shaded = Some(run.Time, run.Case.End)
                Flags =
                    (plot.Flags |> List.filter (fun flag -> flag.At <> run.Time))
                    @ [ { At = run.Time; Text = Json.word run.Outcome } ] }

    { Title = title; Content = Lines content }

let private quantity (run: Judged.Run) (title: string) (label: string) (series: Series) =
    let y = if Verdict.isTrouble run.Verdict then Axes.forBlowUp label series.Y else linear label
    overTime run title (Axes.plotting (linear "t") y [ series ])

/// Shares of a bound against the line at 1, above which a check fails.
let private shares (y: float seq -> Axis) (lines: Series list) =
    let times = lines |> Seq.collect _.X
    let limit: Series = { Name = "limit"; X = [| Seq.min times; Seq.max times |]; Y = [| 1.0; 1.0 |] }
    let plot = Axes.plotting (linear "t") (y (limit :: lines |> Seq.collect _.Y)) lines
    { plot with Curves = plot.Curves @ [ Role.Guide, limit ] }

let private usageOf (plots: RunPlots) (check: Judged.Check) =
    curve plots (CurveNames.usedBy check.Id)
    |> Option.map (fun series -> { series with Name = check.Id })

let private roomOf (check: Judged.Check) = if check.Used |> Option.exists _.IsOfTolerance then "tolerance" else "bound"

/// Results that did not store the usage have the margin.
let private failure (run: Judged.Run) (plots: RunPlots) (check: Judged.Check) =
    let flagged (plot: Lines) =
        match Explanation.brokenClause check with
        | Some clause when run.IsComplete || clause.Time < run.Time ->
            { plot with Flags = [ { At = clause.Time; Text = $"step {clause.Step}" } ] }
        | _ -> plot

    match usageOf plots check, plots.Margins |> List.tryFind (fun series -> series.Name = check.Id) with
    | Some used, _ when used.Y |> Array.exists (fun y -> y > 0.0 && Double.IsFinite y) ->
        let y (values: float seq) =
            let label = $"share of its {roomOf check}"

            if values |> Seq.forall (fun y -> not (y > 10.0)) then
                linear label
            else
                Axes.logarithmic label values

        Some(overTime run $"{check.Id} fails above 1" (flagged (shares y [ used ])))
    | _, Some margin when margin.X.Length > 1 && check.Id <> CheckNames.finite ->
        Axes.plotting (linear "t") (Axes.forBlowUp "margin" margin.Y) [ margin ]
        |> flagged
        |> overTime run $"{check.Id} fails below 0"
        |> Some
    | _ -> None

/// The nodes that the kernel's checks name are modes and offsets, not places.
let private placeOfFailure (run: Judged.Run) =
    RunRemedy.failedChecks run
    |> List.tryHead
    |> Option.filter (fun check ->
        Catalogue.all
        |> List.forall (fun own -> own.Id <> check.Id || not (List.contains Hypothesis.SymbolKnown own.Hypotheses)))
    |> Option.bind Explanation.brokenClause

/// The densities are stored to a few digits, and their difference should not be written with seventeen.
let private difference (plus: float) (minus: float) =
    if abs plus + abs minus > 1e-4 then Math.Round(plus - minus, 10) else plus - minus

let private densities (run: Judged.Run) (name: string) (snapshots: Snapshot list) =
    let signed (snapshot: Snapshot) =
        { snapshot.Plus with
            Name = "d⁺ − d⁻"
            Values = Array.map2 (Array.map2 difference) snapshot.Plus.Values snapshot.Minus.Values }

    let failed = placeOfFailure run

    // One colour scale shows how a pattern fades. Under a blow-up it would leave nothing else to see.
    let frame (snapshot: Snapshot) =
        let difference, scaled = signed snapshot, (if Verdict.isTrouble run.Verdict then [ snapshot ] else snapshots)
        let range = Axes.rangeOf (scaled |> List.collect (fun one -> [ one.Plus; one.Minus ]))
        let low, high = Axes.rangeOf (List.map signed scaled)
        let size = max (abs low) (abs high)
        let broken = failed |> Option.filter (fun clause -> clause.Time = snapshot.Time)

        let cross (species: string) =
            match broken with
            | Some({ Node = Some [ i; j ] } as clause) when clause.Species |> Option.forall ((=) species) ->
                Some(float i / float run.Case.N, float j / float run.Case.N)
            | _ -> None

        let panels =
            [ { Grid = snapshot.Plus; Palette = Palette.Viridis; Range = range; Cross = cross "plus" }
              { Grid = snapshot.Minus; Palette = Palette.Viridis; Range = range; Cross = cross "minus" }
              { Grid = difference; Palette = Palette.Signed; Range = -size, size; Cross = None } ]

        let remarks =
            [ match broken with
              | Some clause when panels |> List.exists _.Cross.IsSome ->
                  $"; the cross marks the failure in step {clause.Step}"
              | Some clause -> $", step {clause.Step}, where it failed"
              | None -> ()
              if difference.Values |> Array.exists (Array.exists (Double.IsFinite >> not)) then
                  "; blanks are not finite" ]

        { Title = $"""The densities at t = {Text.number snapshot.Time}{String.concat "" remarks}"""
          Content = Fields { XLabel = "x1"; YLabel = "x2"; Panels = panels } }

    { Name = name
      Frames = List.map frame snapshots
      Shown =
        failed
        |> Option.bind (fun clause -> snapshots |> List.tryFindIndex (fun snapshot -> snapshot.Time = clause.Time))
        |> Option.defaultValue (snapshots.Length - 1) }

let private stressStrain (run: Judged.Run) (plots: RunPlots) =
    match curve plots CurveNames.strain, curve plots CurveNames.stress with
    | Some strain, Some stress when Array.forall Double.IsFinite strain.Y && run.IsComplete ->
        let line: Series = { Name = "stress"; X = strain.Y; Y = stress.Y }

        Some
            { Title = "Stress against strain"
              Content = Lines(Axes.plotting (linear "plastic strain γ") (linear "applied stress a") [ line ]) }
    | _ -> None

let private usage (run: Judged.Run) (plots: RunPlots) =
    let tightest (isOfTolerance: bool) =
        run.Checks
        |> List.filter (fun check ->
            check.Verdict = Verdict.Pass
            && check.Used |> Option.exists (fun used -> used.IsOfTolerance = isOfTolerance && used.Share > 0.0))
        |> List.sortByDescending _.Used.Value.Share
        |> List.choose (usageOf plots)
        |> List.truncate 5

    [ for name, title, y, lines in
          [ "bounds", "The tightest bounds", (fun _ -> linear "share of the bound"), tightest false
            "equations", "What the equations are off by", Axes.logarithmic "share of the tolerance", tightest true ] do
          if not lines.IsEmpty then name, overTime run title (shares y lines) ]

let private quantities (run: Judged.Run) (plots: RunPlots) =
    [ for name, title, label in
          [ CurveNames.strain, "Plastic strain γ = ⟨δ⟩(0) − ⟨δ⟩(t)", "γ"
            "entropy", "Entropy Σ±⟨d ln d⟩", "entropy"
            "dissipation", "Dissipation D", "D"
            "dissipated", "Dissipated so far, Σ dt D", "Σ dt D"
            "energy", "Elastic energy ⟨vδ⟩/2", "energy"
            "courant", "Courant number", "C" ] do
          match curve plots name with
          | Some series -> name, quantity run title label series
          | None -> ()
      match plots.Symbol with
      | None -> ()
      | Some symbol ->
          "symbol", StudyCharts.ofPanels { Title = "The symbol s"; XLabel = "m1"; YLabel = "m2"; Grids = [ symbol ] } ]

let private none = { Densities = None; Lead = []; Usage = []; Quantities = [] }

/// Of a run within a study, only its failure is drawn.
let create (results: Judged.Results) (index: int) (run: Judged.Run) : RunCharts =
    let prefix = if results.Runs.Length = 1 then "run" else $"run-{index + 1}"
    let named = List.map (fun (name: string, chart: Chart) -> $"{prefix}-{name}", chart)

    match run.Plots with
    | Some plots when not (Explanation.gaveNothing run) ->
        let failed = RunRemedy.failedChecks run |> List.tryHead |> Option.bind (failure run plots)

        let response =
            match stressStrain run plots with
            | Some chart -> [ "stress-strain", chart ]
            | None -> []

        let inFull charts = if run.Study.IsNone then named charts else []

        { Densities =
            if plots.Snapshots.IsEmpty then None else Some(densities run $"{prefix}-densities" plots.Snapshots)
          Lead = if failed.IsSome then named [ "failure", failed.Value ] else inFull response
          Usage = inFull (usage run plots)
          Quantities = inFull ((if failed.IsSome then response else []) @ quantities run plots) }
    | _ -> none

/// Of the densities, the first time and the one that the page opens with.
let all (charts: RunCharts) : (string * Chart) list =
    [ match charts.Densities with
      | None -> ()
      | Some movie ->
          movie.Name, movie.Frames.[movie.Shown]
          if movie.Shown > 0 then $"{movie.Name}-initial", movie.Frames.Head
      yield! charts.Lead @ charts.Usage @ charts.Quantities ]
