/// The check on the third-order scheme's entropy guard, and what a run's result says of it.
module internal Groma.Verification.GuardCheck

open Groma.Solver

let id = "guard"

/// It compares only the steps in which the guard acts, so its frames count them.
let check: Check =
    Check.define id "the scheme" "Where the entropy guard acts, θ is the root of its chord." (fun seen sheet ->
        match seen.Step with
        | Some step -> List.iter sheet.Note step.OwnClaims
        | None -> ())

let whenIdle = "The guard acted in no step that was seen."

/// On the share θ of its own step that a guarded step kept, given the range in which a right solver's lies.
let claims (share: float) (least: float) (most: float) : Claim list =
    [ Claim.atLeast "θ is not too small" share least 0.0
      Claim.atMost "θ is not too large" share most 0.0 ]
    |> List.map (Claim.from ((least + most) / 2.0))

/// The solver's own count, for a run that the judge does not count.
let ofSimulation (simulation: Simulation) : Remark list =
    [ Remark.GuardActed(simulation.GuardedSteps, simulation.Step) ]

/// The run with one count of the guarded steps, in place of its source's. The judge's comes first; where steps were
/// skipped, those that were replayed are added.
let counted (run: Judged.Run) : Judged.Run =
    let ofSource, others = run.Facts.Notes |> List.partition _.IsGuardActed

    let told =
        ofSource
        |> List.sumBy (function
            | Remark.GuardActed(count, _) -> count
            | _ -> 0)

    let seen =
        run.Checks
        |> List.tryFind (fun one -> one.Id = id && one.Facts.Standing.IsPromised)
        |> Option.map _.Frames

    let sawAll, hasBroken = run.StepsChecked = run.Steps, run.Facts.Summary |> List.exists _.IsSolverBroke

    let notes =
        match seen with
        | _ when hasBroken || seen.IsNone && ofSource.IsEmpty -> others
        | Some count when sawAll -> others @ [ Remark.GuardActed(count, run.Steps) ]
        | _ -> others @ [ Remark.GuardActed(defaultArg seen 0 + told, run.Steps) ]

    { run with
        GuardedSteps = if sawAll then seen else None
        Notes = List.map Words.ofRemark notes
        Facts.Notes = notes }
