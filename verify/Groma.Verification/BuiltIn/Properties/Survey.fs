/// Which of the paper's invariants an unknown scheme keeps on generated problems, and which it breaks.
module internal Groma.Verification.Survey

let private isInvariant (check: CheckResult) = List.contains check.Id Scheme.invariants

/// The run's result for an invariant, if that broke while the scheme's hypotheses held.
let private breach (id: string) (run: RunResult) =
    let isWithin (step: int) = run.LeftHypothesesAt |> Option.forall (fun left -> step < left)

    run.Checks
    |> List.tryFind (fun check -> check.Id = id && Option.exists isWithin check.FirstViolation)

let private breachIn (id: string) (trial: Trial<RunResult>) = Result.toOption trial.Outcome |> Option.bind (breach id)

let private isSolved (trial: Trial<RunResult>) =
    trial.Outcome |> Result.exists (fun run -> run.Steps = trial.Draw.Steps)

let private ofSteps =
    Set
        [ for check in Catalogue.all do
              if List.contains Hypothesis.ConsecutiveFrames check.Hypotheses then check.Id ]

/// Whether it held on all that was seen of a whole run, which for an invariant of steps must be every step.
let private held (id: string) (trial: Trial<RunResult>) =
    match trial.Outcome with
    | Ok run when isSolved trial ->
        (run.StepsChecked = run.Steps || not (ofSteps.Contains id))
        && run.Checks
           |> List.exists (fun check -> check.Id = id && check.Frames > 0 && check.FirstViolation.IsNone)
    | _ -> false

/// A failure that is no broken invariant: a crash, a NaN, or frames of another problem.
let private isUnsound (run: RunResult) =
    let failed = run.Checks |> List.filter (fun check -> check.Verdict = Verdict.Fail)

    run.Verdict = Verdict.Fail
    && (failed.IsEmpty
        || failed |> List.exists (fun check -> not (isInvariant check) && (breach check.Id run).IsSome))

let private caseOf (solver: Solver) = Generators.toCase solver.Scheme solver

/// Only an unsound run is a counterexample. One that breaks an invariant is a result of the survey.
let private pose (solver: Solver) (draw: Draw) : Posed<RunResult> =
    let case = caseOf solver draw

    let judge (answered: Solver) =
        let run, _ = Run.measure answered Catalogue.all Probe.result case
        if isUnsound run then Error { Case = case; Cause = Complaint.Failed run } else Ok run

    { Cases = [ case ]; Judge = judge }

let private smallest (trials: Trial<RunResult> list) =
    trials |> List.minBy (fun trial -> trial.Draw.N, trial.Draw.Steps)

let private broken (solver: Solver) (seed: uint64) (id: string) (count: int, total: int) (trial: Trial<RunResult>) =
    let check, isPromised = (breachIn id trial).Value, List.contains id solver.Scheme.Promises
    let complaint = $"{id} breaks at step {check.FirstViolation.Value}, by {Text.digits 2 -check.Margin}."
    let needs = if isPromised then ReplayChecks.Catalogue else ReplayChecks.Demanding id

    let sentence, withFile =
        Counterexamples.filed
            needs
            solver
            $"breaks {id}"
            seed
            { Case = caseOf solver trial.Draw; Cause = Complaint.Other complaint }

    Evidence.finding
        { Claim = $"""It breaks {id}, {if isPromised then "which it promises" else "which it does not promise"}"""
          Value = float count
          Verdict = if isPromised then Verdict.Fail else Verdict.NotApplicable
          Detail = $"On {count} of {total} problems. {sentence}" }
    |> Evidence.withId $"breaks/{id}"
    |> Evidence.otherwise
        $"It breaks {id}, which it promises, on {count} of {total} problems."
        $"If the scheme needs shorter steps, lower --courant; if it need not keep {id}, leave that out of --promise. {sentence}"
    |> withFile

let private kept (scheme: Scheme) (id: string) (count: int, total: int) =
    let isPromised, isShown = List.contains id scheme.Promises, 2 * count >= total

    let lead, promise =
        (if isShown then "It keeps" else "Nothing shows that it keeps"), (if isPromised then ", as promised" else "")

    let others =
        if count < total then
            "; the others skipped steps, were not solved, or went beyond the Courant limit"
        else
            ""

    Evidence.finding
        { Claim = $"{lead} {id}{promise}"
          Value = float count
          Verdict =
            if not isPromised then Verdict.NotApplicable
            elif isShown then Verdict.Pass
            else Verdict.Inconclusive
          Detail = $"It held throughout {count} of {total} problems{others}" }
    // Without a promise the verdict is always the same, so only the id tells a baseline what was found.
    |> Evidence.withId (if isShown then $"keeps/{id}" else $"undecided/{id}")
    |> Evidence.otherwise
        $"Nothing shows that it keeps {id}: it was seen to hold throughout only {count} of {total} problems."
        "Write every frame, or leave that out of --promise."

let private survey (solver: Solver) (seed: uint64) (count: int) (job: JobContext) =
    // A crash ends the survey, so the first call is short.
    let first, rest = Generators.sample seed count |> List.splitAt (min count 20)
    let attempt = Trials.untilFailure job solver (pose solver)
    let opening = attempt first
    let trials = opening @ (if opening |> List.exists _.Outcome.IsError then [] else attempt rest)
    job.Progress 0.5

    match Trials.counterexample job solver Generators.shrink (fun _ -> pose solver) trials with
    | Some least ->
        job.Fail least.Complaint
        Counterexamples.refuting ReplayChecks.Catalogue solver "" seed 0 least
    | None ->
        let breaks (id: string) = breachIn id >> Option.isSome
        let breaking (id: string) = List.filter (breaks id) trials
        let lost = Scheme.invariants |> List.filter (breaking >> List.isEmpty >> not)

        let least =
            [ for id in lost -> smallest (breaking id), breaks id ]
            |> Trials.shrink solver Generators.shrink (fun _ -> Trials.all job solver (pose solver))
            |> List.zip lost
            |> Map

        for id in lost do
            if List.contains id solver.Scheme.Promises then job.Fail $"It breaks {id}."

        let solved = trials |> List.filter isSolved |> List.length

        let enough =
            Evidence.atLeast "Problems that it solved to the end" (float solved) (float count / 2.0)
            |> Evidence.withId "solved"
            |> Evidence.otherwise
                $"It solved only {solved} of {count} problems to the end."
                "Write the last frame of every problem. If the scheme needs shorter steps, lower --courant."

        Evidence.all
            [ for id in Scheme.invariants do
                  match least.TryFind id with
                  | Some trial -> broken solver seed id ((breaking id).Length, count) trial
                  | None -> kept solver.Scheme id (trials |> List.filter (held id) |> List.length, count)
              // With no promise, this is the only claim.
              if 2 * solved >= count then enough else Evidence.provided enough Evidence.empty ]

/// Generated problems take a few steps; these take dozens or thousands, each short enough for the scheme.
let private longerRuns (solver: Solver) =
    [ for probe in FaultStudy.probes do
          let steps = ceil (float (Model.stepCount probe).Value / min 1.0 solver.Scheme.CourantLimit)
          { probe with Steps = Steps.Count(int steps) }
      let steps = int (1200.0 / min 0.5 solver.Scheme.CourantLimit)

      { FaultStudy.longRun with Steps = Steps.Count steps } ]
    |> List.map (Pacing.forSolver solver >> Work.run solver Probe.result)

let study (solver: Solver) (seed: uint64) (count: int) : Study =
    Work.computeLong $"seed {seed}" (1e6 * float count) (survey solver seed count)
    |> Work.zip (Work.all (longerRuns solver))
    |> Work.map (snd >> Counterexamples.withinHypotheses solver)
    |> Study.define "Invariants on generated problems"
    |> Study.within solver.Name
    |> Study.withSeeds [ seed ]
    |> Study.describe
        $"Random admissible problems with C ≤ {Text.exact solver.Scheme.CourantLimit} and dt·max(d)/2 ≤ {Text.exact solver.Scheme.Stiffness}, walls and empty cells included, and four longer runs. Only a broken promise fails. An invariant that held on them all is not thereby proved."
