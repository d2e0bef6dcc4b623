/// Which of the paper's invariants an unknown scheme keeps on generated problems, and which it breaks.
module internal Groma.Verification.Survey

[<NoEquality; NoComparison>]
type private Trial = { Draw: Draw; Case: Case; Run: RunResult }

let private isInvariant (check: CheckResult) = List.contains check.Id Scheme.invariants

/// The run's result for an invariant, if that broke while the scheme's hypotheses held.
let private breach (id: string) (run: RunResult) =
    let isWithin (step: int) = run.LeftHypothesesAt |> Option.forall (fun left -> step < left)

    run.Checks
    |> List.tryFind (fun check -> check.Id = id && Option.exists isWithin check.FirstViolation)

let private isSolved (trial: Trial) = trial.Run.Steps = trial.Draw.Steps

let private ofSteps =
    Set
        [ for check in Catalogue.all do
              if List.contains Hypothesis.ConsecutiveFrames check.Hypotheses then check.Id ]

/// Whether it held on all that was seen of a whole run, which for an invariant of steps must be every step.
let private held (id: string) (trial: Trial) =
    isSolved trial
    && (trial.Run.StepsChecked = trial.Draw.Steps || not (ofSteps.Contains id))
    && trial.Run.Checks
       |> List.exists (fun check -> check.Id = id && check.Frames > 0 && check.FirstViolation.IsNone)

/// A failure that is no broken invariant: a crash, a NaN, or frames of another problem.
let private isUnsound (run: RunResult) =
    let failed = run.Checks |> List.filter (fun check -> check.Verdict = Verdict.Fail)

    run.Verdict = Verdict.Fail
    && (failed.IsEmpty
        || failed |> List.exists (fun check -> not (isInvariant check) && (breach check.Id run).IsSome))

let private tryAll (job: JobContext) (solver: Solver) (draws: Draw list) =
    [ for chunk in List.chunkBySize Counterexamples.casesPerCall draws do
          let cases = List.map (Generators.toCase solver.Scheme solver.Regularisation) chunk

          yield!
              Run.together solver cases (fun solver ->
                  [ for draw, case in List.zip chunk cases do
                        job.Cancellation.ThrowIfCancellationRequested()

                        { Draw = draw
                          Case = case
                          Run = fst (Run.measure solver Catalogue.all Probe.result case) } ]) ]

/// Shrinks several failures side by side, so that each round is one call. Each comes with what makes it a failure.
let rec private shrunk
    (job: JobContext)
    (solver: Solver)
    (rounds: int)
    (failures: ((RunResult -> bool) * Trial) list)
    : Trial list =
    let candidates =
        failures
        |> List.map (snd >> _.Draw)
        |> List.distinct
        |> List.collect Generators.shrink
        |> List.distinct

    let tried = Map [ for trial in tryAll job solver candidates -> trial.Draw, trial ]

    let smaller =
        [ for fails, trial in failures ->
              Generators.shrink trial.Draw |> List.map (fun draw -> tried.[draw]) |> List.tryFind (_.Run >> fails) ]

    let next = List.map2 (fun (fails, trial) found -> fails, defaultArg found trial) failures smaller

    if rounds = 1 || List.forall Option.isNone smaller then
        List.map snd next
    else
        shrunk job solver (rounds - 1) next

let private smallest (trials: Trial list) = trials |> List.minBy (fun trial -> trial.Draw.N, trial.Draw.Steps)

let private broken (solver: Solver) (seed: uint64) (id: string) (count: int, total: int) (trial: Trial) =
    let check, isPromised = (breach id trial.Run).Value, List.contains id solver.Scheme.Promises
    let complaint = $"{id} breaks at step {check.FirstViolation.Value}, by {Text.digits 2 -check.Margin}."
    let needs = if isPromised then ReplayChecks.Catalogue else ReplayChecks.Demanding id

    let sentence, withFile =
        Counterexamples.filed needs solver $"breaks {id}" seed { Case = trial.Case; Cause = Complaint.Other complaint }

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
    let opening = tryAll job solver first
    let trials = opening @ (if opening |> List.exists (_.Run >> isUnsound) then [] else tryAll job solver rest)
    let shrink = shrunk job solver (Counterexamples.rounds solver)
    job.Progress 0.5

    match trials |> List.tryFind (_.Run >> isUnsound) with
    | Some trial ->
        let failure (one: Trial) = { Case = one.Case; Cause = Complaint.Failed one.Run }

        let least =
            if Counterexamples.canShrink solver (failure trial) then
                (shrink [ isUnsound, trial ]).Head
            else
                trial

        job.Fail least.Run.Summary
        Counterexamples.refuting ReplayChecks.Catalogue solver "" seed 0 (failure least)
    | None ->
        let breaking (id: string) = trials |> List.filter (_.Run >> breach id >> Option.isSome)
        let lost = Scheme.invariants |> List.filter (breaking >> List.isEmpty >> not)

        let least =
            shrink
                [ for id in lost -> (fun run -> (breach id run).IsSome && not (isUnsound run)), smallest (breaking id) ]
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
    |> List.map (Pacing.forWeights solver >> Work.run solver Probe.result)

let study (solver: Solver) (seed: uint64) (count: int) : Study =
    Work.computeLong $"seed {seed}" (1e6 * float count) (survey solver seed count)
    |> Work.zip (Work.all (longerRuns solver))
    |> Work.map (snd >> Counterexamples.withinHypotheses solver)
    |> Study.define "Invariants on generated problems"
    |> Study.within solver.Name
    |> Study.withSeeds [ seed ]
    |> Study.describe
        $"Random admissible problems with C ≤ {Text.exact solver.Scheme.CourantLimit} and dt·max(d)/2 ≤ {Text.exact solver.Scheme.Stiffness}, walls and empty cells included, and four longer runs. Only a broken promise fails. An invariant that held on them all is not thereby proved."
