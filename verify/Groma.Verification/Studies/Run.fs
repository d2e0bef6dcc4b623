/// Single runs, for tests and scripts that want the result as a value.
[<RequireQualifiedAccess>]
module Groma.Verification.Run

/// The case as the solver is to run it. Refuses what the case's own validation cannot see.
let internal outline (solver: Solver) (case: Case) : Outline =
    Manufactured.checkCurrent case
    Sources.outline solver case

/// The result of a run, and what its gauges measured.
let internal gauged
    (context: Context)
    (request: RunRequest)
    (probe: Mounted<'T>)
    (prepared: Prepared)
    : Judged.Run * byte[] list =
    let gauges = probe.Gauges |> List.map (fun start -> start prepared)
    let timeline = ref None

    let result, _ =
        Runner.run
            { context with
                IsEnough = fun () -> gauges |> List.exists (fun gauge -> gauge.IsEnough()) }
            { request with
                Recorders = request.Recorders @ List.map _.Recorder gauges
                Keep = fun kept -> timeline.Value <- Some kept }
            prepared

    try
        result, [ for gauge in gauges -> gauge.Finish timeline.Value.Value ]
    with _ when not result.IsComplete ->
        // A probe may choke on the NaN of a run that broke off. That run's failure is the news.
        result, []

/// Runs a case under the given checks, and measures on it. With no checks, the run does not pass.
let measure (solver: Solver) (checks: Check list) (probe: Probe<'T>) (case: Case) : RunResult * 'T =
    let posed = outline solver case
    let mounted = probe.Mount posed

    let prepared =
        solver.Answered posed.Case
        |> Option.map _.Prepared
        |> Option.defaultWith (fun () -> Prepared.ofOutline posed)

    let context = { Context.Plain with Cancellation = Cancellation.current () }

    let result, stored =
        gauged context { RunRequest.Standard with Checks = Some checks; Solver = solver } mounted prepared

    if stored.Length < mounted.Gauges.Length then
        failwith $"The probe cannot measure a run that broke off: {result.Summary}"

    Views.ofRun result, mounted.Read result stored

/// Lets a command solve many cases in one call. The action gets a solver that has the answers to these very values,
/// which need equal steps. Any other solver is passed on as it is.
let together (solver: Solver) (cases: Case list) (action: Solver -> 'T) : 'T =
    match solver.Engine, cases |> List.filter (fun case -> case.Steps <> Steps.Auto) with
    | Engine.Command(command, _), (_ :: _ as asked) ->
        let prepared = asked |> List.map (outline solver >> Prepared.ofOutline)
        let questions = prepared |> List.map (Sources.handedTo solver >> CommandSource.question solver)
        use batch = Batch.Make(command, questions, Cancellation.current ())

        let answered (case: Case) =
            asked
            |> List.tryFindIndex (LanguagePrimitives.PhysicalEquality case)
            |> Option.map (fun index -> { Batch = batch; Index = index; Prepared = prepared.[index] })

        action { solver with Engine = Engine.Command(command, answered) }
    | _ -> action solver

/// The seconds that a solver takes for the steps of a case, on one thread and with no judge; NaN if it breaks off.
/// Those of a command run from writing its IN to the end of its process.
let seconds (solver: Solver) (case: Case) : float =
    let prepared, cancellation = Prepared.ofOutline (outline solver case), Cancellation.current ()
    let clock = System.Diagnostics.Stopwatch.StartNew()
    use source = Sources.create 1 (cancellation, ignore) solver prepared
    if solver.IsCommand then clock.Stop() else clock.Restart()

    while not (source.IsFinished()) && source.Advance().Status = Groma.Solver.StepStatus.Solved do
        cancellation.ThrowIfCancellationRequested()

    if source.IsFinished() then clock.Elapsed.TotalSeconds else nan

/// Runs a case with Groma's solver under the given checks. With none, the run does not pass.
let check (checks: Check list) (case: Case) : RunResult = fst (measure Solver.builtIn checks Probe.result case)

/// The same with another solver. The case must have equal steps.
let checkWith (solver: Implementation) (checks: Check list) (case: Case) : RunResult =
    fst (measure (Solver.ofImplementation solver) checks Probe.result case)
