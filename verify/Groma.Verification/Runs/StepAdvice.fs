/// For a run that left the hypotheses: how many steps would do.
module internal Groma.Verification.StepAdvice

open Groma.Solver

/// The largest Courant number with so many equal steps; it stops at the first that is beyond the limit or unsolved.
let private trial (context: Context) (method: StepMethod, limit: CourantLimit) (prepared: Prepared) (steps: int) =
    let stepping = TimeStepping.Uniform(prepared.Case.End, steps)

    use simulation =
        new Simulation(
            prepared.Problem,
            prepared.Case.N,
            stepping,
            SolverOptions(Threads = context.Threads, Method = method)
        )

    let mutable largest = 0.0

    while not simulation.IsFinished && largest <= limit.Bound do
        context.Cancellation.ThrowIfCancellationRequested()
        let report = simulation.Advance()
        largest <- if report.Status = StepStatus.Solved then max largest report.Courant else infinity

    largest

/// A trial may cost this many node-steps, or this many times the run itself. 2e9 is 30,000 steps at N = 256.
let private trialNodeSteps, trialRuns = 2e9, 4.0

/// C is about inversely proportional to the number of steps. The first trial takes 5% more than that suggests, and
/// later ones 10%, so that few are needed. A C that has blown up says little, so it counts as 4 times the limit at
/// most.
let private firstMargin, laterMargin, largestExcess = 1.05, 1.1, 4.0

/// A number of steps that keeps C within the limit, with its C if it was cheap enough to try.
let private sufficientSteps
    (context: Context)
    (method: StepMethod, limit: CourantLimit)
    (prepared: Prepared)
    (given: int)
    =
    let case = prepared.Case
    let affordable = max trialNodeSteps (trialRuns * float given * float case.N * float case.N)

    let rec search (steps: float) =
        if steps * float case.N * float case.N > affordable || steps > float Limits.steps then
            Remark.StepsNeeded steps
        else
            match trial context (method, limit) prepared (int steps) with
            | courant when courant <= limit.Bound -> Remark.StepsSuffice(int steps, courant)
            | courant -> search (ceil (steps * laterMargin * min (courant / limit.Largest) largestExcess))

    let forAppliedStress = case.End * float case.N * prepared.Clock.Largest / limit.Largest
    search (ceil (firstMargin * max (float given) forAppliedStress))

let remarks
    (context: Context)
    (stepping: StepMethod * CourantLimit)
    (prepared: Prepared)
    (judgement: Judgement)
    : Remark list =
    let isOfModel (remark: Remark) = remark.IsIllPosed || remark.IsNotHyperbolic || remark.IsExtraStressNotFinite

    match judgement.Diagnosis, prepared.Resolved.Steps with
    | Diagnosis.LeftHypotheses, Some given when
        not (prepared.Kernel.IsNegative || List.exists isOfModel judgement.Summary)
        ->
        [ sufficientSteps context stepping prepared given ]
    | _ -> []
