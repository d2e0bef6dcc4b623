/// What accuracy costs. The seconds are only drawn, so that they decide no verdict and no baseline holds them.
module internal Groma.Verification.WorkPrecision

/// The best of up to five tries, since the first pays for compiling. A second in all is enough.
let private seconds (job: JobContext) (solver: Solver) (case: Case) =
    let first = State.initialUnder solver.Regularisation case
    let smoothed = { case with Plus = Field.Nodes first.Plus; Minus = Field.Nodes first.Minus }

    let rec best (tries: float list) =
        job.Cancellation.ThrowIfCancellationRequested()

        if tries.Length < 5 && List.sum tries < 1.0 then
            best (Run.seconds solver smoothed :: tries)
        else
            List.min tries

    best []

/// One run of one solver.
[<NoComparison>]
type private Point = { Errors: Errors; NodeSteps: float; Seconds: float }

let private point (probe: Probe<Errors>) (name: string, solver: Solver) (level: Case) =
    let case = { level with Name = $"{name}, {level.Name}" }
    let nodes = float case.N * float case.N

    Work.together {
        let! errors, run = Work.run solver (Probe.zip probe Probe.result) case

        and! seconds =
            Work.computeLong
                $"{case.Name}, timed"
                (nodes * float (defaultArg (Model.stepCount case) case.N))
                (fun job -> seconds job solver case)

        // A run that broke off has no time worth drawing.

        return
            { Errors = errors
              NodeSteps = nodes * float run.Steps
              Seconds = if run.IsComplete then seconds else nan }
    }

let private evidence (curves: (string * Levels<Point>) list) =
    let against (title: string) (label: string) (cost: Point -> float) =
        [ for name, points in curves -> name, [ for one in points.Items -> cost one, one.Errors.Sup ] ]
        |> Evidence.logChart title label "largest nodal error"

    let row (name: string) (n: float, one: Point) =
        let numbers = List.map Text.exact [ n; one.NodeSteps; one.Seconds; one.Errors.Sup ]
        String.concat "," ("\"" + name.Replace("\"", "\"\"") + "\"" :: numbers) + "\n"

    Evidence.all
        [ for name, points in curves do
              Evidence.errors $"Errors of {name}" Expectation.Converges (Levels.map _.Errors points)
              |> Evidence.withId $"solver/{name}"
          against "Error against time" "seconds" _.Seconds
          against "Error against work" "node-steps" _.NodeSteps
          [ "solver,N,node-steps,seconds,error\n"
            for name, points in curves do
                yield! List.map (row name) points.Points ]
          |> String.concat ""
          |> Evidence.file "data/work-precision.csv" ]

let study (truth: Truth) (solvers: (Solver * int list) list) (case: Case) : Study =
    if solvers.IsEmpty || solvers |> List.exists (fun (_, sizes) -> (List.distinct sizes).Length < 2) then
        Study.refuse "A work-precision study needs one solver or more, each with two mesh sizes or more."

    // One refinement and one probe for all, so that they share their data and the truth is computed once.
    let cases, probe =
        Levels.refine Parameter.N (List.distinct (List.collect snd solvers)) case, Probe.nodalErrors truth

    let names = solvers |> List.map (fst >> _.Name) |> Text.numbered (fun name -> name, "")

    [ for name, (solver, sizes) in List.zip names solvers ->
          cases.Points
          |> List.filter (fun (_, level) -> List.contains level.N sizes)
          |> Levels.ofList cases.Parameter
          |> Work.each (point probe (name, solver))
          |> Work.map (fun points -> name, points) ]
    |> Work.all
    |> Work.map evidence
    |> Study.define "work and precision"
    |> Study.within case.Name
    |> Study.describe
        $"The errors of checked runs at t = {Text.exact case.End} must fall with each solver. The seconds come from separate runs with no checks, and decide nothing."
