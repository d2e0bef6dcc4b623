/// An evolution strategy that climbs towards the generated problem which uses most of a bound.
module internal Groma.Verification.EvolutionStrategy

open System

/// The problems that use most of one inequality, the best first.
type Leader = { Clause: string; Best: (float * Draw) list }

type Progress =
    {
        Leaders: Leader list
        /// The problems tried, and those of them on which the check was decided within the hypotheses.
        Tried: int
        Decided: int
        /// The largest share after each generation.
        History: (float * float) list
        /// Shrunk.
        Failure: Counterexample option
    }

let private start: Progress = { Leaders = []; Tried = 0; Decided = 0; History = []; Failure = None }

let isOurs (check: Check) : bool = Catalogue.all |> List.exists (LanguagePrimitives.PhysicalEquality check)

/// The whole catalogue comes along, since a wrong solver says nothing about a bound.
let checksWith (check: Check) : Check list = if isOurs check then Catalogue.all else Catalogue.all @ [ check ]

let caseOf (solver: Solver) (draw: Draw) : Case = Generators.toCase (Generators.schemeFor solver) solver draw

let resultOf (check: Check) (run: RunResult) : CheckResult = run.Checks |> List.findBack (fun one -> one.Id = check.Id)

let private attempt (solver: Solver) (check: Check) (case: Case) =
    Counterexamples.guarded case (fun () -> Ok(fst (Run.measure solver (checksWith check) Probe.result case)))

/// A check that the scheme waives can break too. Whatever fails outside the hypotheses is no evidence.
let private complaint (check: Check) (run: RunResult) =
    let own = resultOf check run

    match own.FirstViolation with
    | _ when run.Verdict = Verdict.Fail && not run.IsOutsideHypotheses -> Some(Complaint.Failed run)
    | Some step when run.LeftHypothesesAt |> Option.forall (fun left -> step < left) ->
        Some(
            Complaint.Other
                $"{check.Id} breaks at step {step}. The scheme does not promise it, so that accuses no solver."
        )
    | _ -> None

let private pose (solver: Solver) (check: Check) (draw: Draw) : Posed<RunResult> =
    let case = caseOf solver draw

    let judge (run: RunResult) =
        match complaint check run with
        | Some cause -> Error { Case = case; Cause = cause }
        | None -> Ok run

    { Cases = [ case ]
      Judge = fun answered -> Result.bind judge (attempt answered check case) }

/// Whether the check itself breaks on a problem. A user's is refuted only by a run that is otherwise right.
let refutes (solver: Solver) (check: Check) (case: Case) : bool =
    attempt solver check case
    |> Result.exists (fun run -> (resultOf check run).FirstViolation.IsSome && (isOurs check || run.IsOwnCheckFailed))

/// Whether a run saw the check through every step, within the hypotheses.
let private decides (check: Check) (run: RunResult) : bool =
    run.Verdict = Verdict.Pass
    && run.LeftHypothesesAt.IsNone
    && run.StepsChecked = run.Steps
    && (resultOf check run).Frames > 0

/// Of equal shares the newer stays, so that the search can drift along a plateau. Meshes of each size keep their own best, since a
/// pattern that suits one is a dead end on another.
let private updateLeaders (leaders: Leader list) (draw: Draw, used: Usage) =
    let others, own = leaders |> List.partition (fun leader -> leader.Clause <> used.Clause)

    let best =
        (used.Share, draw) :: List.collect _.Best own
        |> List.sortByDescending (fun (share, _) -> Math.Round(share, 12))
        |> List.distinctBy (fun (_, one) -> ceil (Math.Log2(float one.N)))

    { Clause = used.Clause; Best = List.truncate 6 best } :: others |> List.sortBy _.Clause

let private advance (job: JobContext) (solver: Solver) (check: Check) (sofar: Progress) (draws: Draw list) =
    let tried = Trials.untilFailure job solver (pose solver check) draws
    let simpler (draw: Draw) = Mutations.coarser draw @ Generators.shrink draw

    let decided =
        [ for trial in tried do
              match trial.Outcome with
              | Ok run when decides check run -> trial.Draw, (resultOf check run).Shares
              | _ -> () ]

    let leaders =
        List.fold
            updateLeaders
            sofar.Leaders
            [ for draw, shares in decided do
                  for used in shares -> draw, used ]

    let count = sofar.Tried + tried.Length

    { Leaders = leaders
      Tried = count
      Decided = sofar.Decided + decided.Length
      History =
        sofar.History
        @ [ if not leaders.IsEmpty then
                float count, Math.Round(List.max [ for leader in leaders -> fst leader.Best.Head ], 9) ]
      Failure = Trials.counterexample job solver simpler (fun _ -> pose solver check) tried }

/// The first generation is drawn at random, and so is a fifth of each later one, in case the others are stuck.
let run (job: JobContext) (solver: Solver) (check: Check) (seed: uint64) (count: int) : Progress =
    let random, size = Random(int (seed % 2147483647UL)), (if solver.IsCommand then max 20 (count / 25) else 20)
    let fresh = Collections.Generic.Queue(Generators.sample seed count)

    let offspring (leaders: Leader list) (k: int) =
        // An inequality that is attained needs no more climbing, unless it is the only one.
        let unattained = leaders |> List.filter (fun leader -> fst leader.Best.Head < 1.0 - 1e-9)

        match (if unattained.IsEmpty then leaders else unattained) with
        | chosen when chosen.IsEmpty || k % 5 = 4 -> fresh.Dequeue()
        | chosen ->
            let best = chosen.[random.Next chosen.Length].Best
            Mutations.apply random (snd best.[min (random.Next best.Length) (random.Next best.Length)])

    let rec evolve (sofar: Progress) =
        job.Progress(float sofar.Tried / float count)

        match min (count - sofar.Tried) (if sofar.Tried = 0 then max size (count / 10) else size) with
        | next when next = 0 || sofar.Failure.IsSome -> sofar
        | next -> evolve (advance job solver check sofar (List.init next (offspring sofar.Leaders)))

    evolve start
