namespace Groma.Sessions

open System.Collections.Generic
open Groma.Verification

/// What jobs will cost, before they run.
module internal Forecast =
    /// On one core, at a nominal 10⁸ checked node-steps a second; on a small mesh, the work of each row and step weighs more.
    let seconds (job: Job) : float =
        let surcharge = if job.N = 0 then 0.0 else max 0.0 (60.0 / float job.N - 1.0)
        1e-8 * (job.Cost + surcharge * job.SteppingCost)

    /// Many jobs keep all threads busy, but one alone gains less from them.
    let duration (threads: int) (jobs: Job list) : float =
        let alone (job: Job) = seconds job / sqrt (float (Job.usableThreads threads job))
        Floats.largest (List.sumBy seconds jobs / float threads :: List.map alone jobs)

    /// The largest jobs at work together, a final state kept from every run, and the runtime with the report.
    let bytes (threads: int) (jobs: Job list) : float =
        let atWork = jobs |> List.map _.Bytes |> List.sortDescending |> List.truncate threads
        List.sum atWork + (jobs |> List.sumBy (fun job -> 32.0 * float job.N * float job.N + 2e5)) + 2e8

    let durationText (seconds: float) : string =
        if seconds < 99.5 then $"{Text.whole (int (ceil seconds))} s"
        elif seconds < 5400.0 then $"{Text.digits 2 (seconds / 60.0)} minutes"
        elif seconds < 172_800.0 then $"{Text.digits 2 (seconds / 3600.0)} hours"
        else $"{Text.digits 3 (seconds / 86400.0)} days"

    /// Rounded up, so that a bound stays one.
    let gigabytes (bytes: float) : float = ceil (bytes / 1e8) / 10.0

    let gigabytesText (bytes: float) : string = $"%.1f{gigabytes bytes} GB"

/// How much of the jobs is done, and how long the rest will take at the pace so far. One thread may use it at a time.
[<Sealed>]
type internal Headway(slots: Slot list) =
    let total = slots |> List.sumBy (_.Job >> Forecast.seconds)
    let fractions = Dictionary(dict [ for slot in slots -> slot.Index, 0.0 ])
    let reports = Dictionary(dict [ for slot in slots -> slot.Index, 0 ])
    let mutable finished, inherited = 0.0, 0.0

    /// A job that is computed reports 0 first, and a run then reports where it starts. One that has ended reports infinity.
    member _.Report(slot: Slot, fraction: float) : unit =
        let count = reports.[slot.Index]
        let reached = if fraction >= 0.0 then min fraction 1.0 else 0.0
        let gain = (reached - fractions.[slot.Index]) * Forecast.seconds slot.Job
        fractions.[slot.Index] <- reached
        reports.[slot.Index] <- min 2 (count + 1)
        finished <- finished + gain

        // What an earlier sitting did says nothing about the pace of this one.
        if count = 0 || count = 1 && fraction < 1.0 && slot.Job.Solver |> Option.exists _.IsBuiltIn then
            inherited <- inherited + gain

    member _.Share: float = System.Math.Clamp(finished / total, 0.0, 1.0)

    /// None until this sitting has done some of the work.
    member _.SecondsLeft(elapsed: float) : float option =
        if finished - inherited > 1e-9 * total then
            Some(elapsed * max 0.0 (total - finished) / (finished - inherited))
        else
            None
