namespace Groma.Verification

/// A generated problem as a test: the cases that must be solved, and how to judge a solver on them.
[<NoEquality; NoComparison>]
type internal Posed<'T> = { Cases: Case list; Judge: Solver -> Result<'T, Counterexample> }

/// A generated problem, and what came of it.
[<NoEquality; NoComparison>]
type internal Trial<'T> =
    { Draw: Draw
      Outcome: Result<'T, Counterexample> }

    member this.Failure: Counterexample option =
        match this.Outcome with
        | Ok _ -> None
        | Error failure -> Some failure

/// Trying generated problems, and shrinking those that fail.
module internal Trials =
    /// A command is slow to start, so it gets many cases in one call.
    let private casesPerCall = 120

    /// Each round of shrinking starts a command again, so it gets only so many.
    let private roundsOfCommand = 16

    let private until
        (isLast: Trial<'T> -> bool)
        (job: JobContext)
        (solver: Solver)
        (pose: Draw -> Posed<'T>)
        (draws: Draw list)
        =
        let perCall = if solver.IsCommand && not draws.IsEmpty then casesPerCall / (pose draws.Head).Cases.Length else 1
        let trials = ResizeArray<Trial<'T>>()
        let goesOn () = trials.Count = 0 || not (isLast trials.[trials.Count - 1])

        for chunk in List.chunkBySize perCall draws do
            if goesOn () then
                let problems = List.map pose chunk

                Run.together solver (List.collect (fun (posed: Posed<'T>) -> posed.Cases) problems) (fun answered ->
                    for draw, posed in List.zip chunk problems do
                        if goesOn () then
                            job.Cancellation.ThrowIfCancellationRequested()
                            trials.Add { Draw = draw; Outcome = posed.Judge answered })

        List.ofSeq trials

    /// Tries every problem.
    let all (job: JobContext) (solver: Solver) (pose: Draw -> Posed<'T>) (draws: Draw list) : Trial<'T> list =
        until (fun _ -> false) job solver pose draws

    /// Tries problems in turn, up to and including the first that fails.
    let untilFailure (job: JobContext) (solver: Solver) (pose: Draw -> Posed<'T>) (draws: Draw list) : Trial<'T> list =
        until _.Outcome.IsError job solver pose draws

    /// Replaces each trial by the first simpler one that still shows what it must, until there is none. They shrink side by side,
    /// so that a command solves a round's problems together. `tryNear` is given the trials so far and the problems to try.
    let shrink
        (solver: Solver)
        (simpler: Draw -> Draw list)
        (tryNear: Trial<'T> list -> Draw list -> Trial<'T> list)
        (starts: (Trial<'T> * (Trial<'T> -> bool)) list)
        : Trial<'T> list =
        let candidates (trial: Trial<'T>) =
            match trial.Failure |> Option.bind _.Run with
            // A command that gave no frames has kept its folder, and would keep another for every smaller problem.
            | Some run when solver.IsCommand && run.Steps = 0 -> []
            | _ -> simpler trial.Draw

        let rec from (round: int) (least: Trial<'T> list) =
            let tried =
                Map [ for trial in tryNear least (List.distinct (List.collect candidates least)) -> trial.Draw, trial ]

            let found =
                [ for trial, (_, shows) in List.zip least starts ->
                      candidates trial |> List.choose tried.TryFind |> List.tryFind shows ]

            let next = List.map2 defaultArg found least
            let isSpent = solver.IsCommand && round = roundsOfCommand
            if isSpent || List.forall Option.isNone found then next else from (round + 1) next

        from 1 (List.map fst starts)

    /// The first failure among some trials, shrunk. The simpler problems are posed in the light of the failure so far.
    let counterexample
        (job: JobContext)
        (solver: Solver)
        (simpler: Draw -> Draw list)
        (poseAfter: Counterexample -> Draw -> Posed<'T>)
        (trials: Trial<'T> list)
        : Counterexample option =
        let fails (trial: Trial<'T>) = trial.Outcome.IsError
        let failureOf (least: Trial<'T> list) = least |> List.pick _.Failure
        let tryNear (least: Trial<'T> list) = untilFailure job solver (poseAfter (failureOf least))

        trials
        |> List.tryFind fails
        |> Option.map (fun first -> failureOf (shrink solver simpler tryNear [ first, fails ]))
