/// Whether a command reads the forcing at all. Without a residual, frames that lack it could pass every check of a run.
module internal Groma.Verification.ForcingTrial

open System
open System.Collections.Concurrent
open System.Threading
open Groma.Solver

let private passed = ConcurrentDictionary<SolverCommand, bool>()

/// One step from uniform densities at rest, in which F± = L/dt/100 takes any consistent scheme to ρ± = L/100.
let private trialFor (question: Question) =
    let rate, zeros =
        question.L / (question.Times.[1] - question.Times.[0]) / 100.0, Array.zeroCreate question.Plus.Length

    let source = Func<float, float, float, float>(fun _ _ _ -> rate)

    { question with
        Times = question.Times.[..1]
        Applied = [| 0.0; 0.0 |]
        AppliedMid = [| 0.0 |]
        Plus = zeros
        Minus = zeros
        Forcing = Some(Forcing(source, source)) }

/// A field has not moved if it stays below this share of L. The trial should move it by 0.01, and round-off by 1e-16.
let private unmovedShare = 1e-12

/// Only a field that has not moved is a fault here. How well it moved is for the checks and the studies to say.
let private faultOf (l: float) (reply: Reply) =
    match reply with
    | Reply.Answered answer ->
        try
            let plus, minus = answer.Fields 1

            match
                [ "forcing_plus", plus; "forcing_minus", minus ]
                |> List.filter (fun (_, rho) -> Floats.maxAbs rho <= unmovedShare * l)
            with
            | [] -> None
            | unmoved ->
                Some(
                    Reply.Broke(
                        "The case has forcing, which the solver seems to ignore: in a trial step, a constant forcing moved nothing. "
                        + $"""Read {String.Join(" and ", List.map fst unmoved)} from IN, and add it to the rate of change."""
                    )
                )
        with :? InputException as error ->
            Some(Reply.Broke error.Message)
    | Reply.Broke cause -> Some(Reply.Broke $"{cause} That was in a trial step with forcing.")
    | Reply.NotTried _ -> Some reply

/// Before a command's first forced problem: if it fails the trial, that call and the reply to give in the problem's place.
let failure (command: SolverCommand) (question: Question) (token: CancellationToken) : (Call * Reply) option =
    if question.Forcing.IsNone || passed.ContainsKey command then
        None
    else
        let call = Call.Make(command, [ trialFor question ], token, ignore)

        match faultOf question.L (call.Reply 0) with
        | Some reply -> Some(call, reply)
        | None ->
            (call :> IDisposable).Dispose()
            passed.[command] <- true
            None
