/// Whether the same runs have come to take longer, in units of the fixed workload that was timed with them.
/// Where two timings cannot be compared fairly, nothing is said.
module internal Groma.Verification.Slowdown

open System

/// From this factor on, a run is flagged. It is a choice between false alarms on a shared machine and missing a small slowdown.
let threshold = 1.5

/// So many earlier timings are looked at.
let private mostTimings = 7

/// In less time than this, compiling and other noise weigh too much.
let private shortestSeconds = 0.5

/// Other work beside the shared runs changes how many threads each of them gets.
let private leastSharedTime = 0.9

/// On a busier machine than this, threads that wait for each other add time that no correction finds.
let private leastShareOfCores = 0.75

type Timing =
    {
        Factor: float
        /// The study, or the run without one, that lost the most time.
        Mostly: string
    }

let private paceOf (stored: Judged.Results) =
    stored.Pace
    |> Option.filter (fun pace ->
        stored.Complete
        && [ pace.SecondsBefore; pace.SecondsAfter; pace.Cores ]
           |> List.forall (fun x -> Double.IsFinite x && x > 0.0))

let private secondsOf (runs: Judged.Run list) = runs |> List.sumBy _.Seconds

/// The time of all runs, as a multiple of the fixed workload's.
let cost (stored: Judged.Results) : float option =
    paceOf stored
    |> Option.filter (fun _ -> not stored.Runs.IsEmpty)
    |> Option.map (fun pace -> 2.0 * secondsOf stored.Runs / (pace.SecondsBefore + pace.SecondsAfter))

let private sharedRuns (before: Judged.Results) (after: Judged.Results) =
    let work (run: Judged.Run) = run.Case, run.Solver, run.Steps, run.Checks.IsEmpty

    [ for old, next in Changes.pairs Changes.runKey before.Runs after.Runs do
          match next with
          | Some next when work old = work next -> old, next
          | _ -> () ]

let private between (old: Judged.Results) (next: Judged.Results) =
    match paceOf old, paceOf next with
    | Some oldPace, Some newPace when
        old.Provenance.Processor = next.Provenance.Processor
        && old.Provenance.Threads = next.Provenance.Threads
        && newPace.Cores >= leastShareOfCores * oldPace.Cores
        ->
        let shared = sharedRuns old next
        let oldSeconds, newSeconds = secondsOf (List.map fst shared), secondsOf (List.map snd shared)

        let isEnough (seconds: float) (all: Judged.Results) =
            seconds >= max shortestSeconds (leastSharedTime * secondsOf all.Runs)

        // Every doubt about the machine counts against a flag.
        let scale =
            min oldPace.SecondsBefore oldPace.SecondsAfter / max newPace.SecondsBefore newPace.SecondsAfter
            * min 1.0 (newPace.Cores / oldPace.Cores)

        let lost (_, runs: (Judged.Run * Judged.Run) list) =
            runs |> List.sumBy (fun (a, b) -> scale * b.Seconds - a.Seconds)

        if isEnough oldSeconds old && isEnough newSeconds next then
            Some
                { Factor = scale * newSeconds / oldSeconds
                  Mostly = shared |> List.groupBy (fst >> Changes.ownerOf) |> List.maxBy lost |> fst }
        else
            None
    | _ -> None

/// The median against the last comparable ones of earlier results, which are given latest first.
let timing (earlier: Judged.Results list) (stored: Judged.Results) : Timing option =
    match earlier |> Seq.choose (fun old -> between old stored) |> Seq.truncate mostTimings |> List.ofSeq with
    | [] -> None
    | timings -> Some (List.sortBy _.Factor timings).[(timings.Length - 1) / 2]

/// The sentence of a flag, if there is reason for one.
let flag (timing: Timing option) : string option =
    timing
    |> Option.filter (fun found -> found.Factor >= threshold)
    |> Option.map (fun found ->
        $"the same runs took {Text.digits 2 found.Factor} times as long, relative to a fixed workload; most was lost in '{found.Mostly}'")
