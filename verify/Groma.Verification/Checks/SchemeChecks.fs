/// Checks that the steps are the scheme's, and short enough for it.
module internal Groma.Verification.SchemeChecks

open System
open Groma.Solver

/// The checks square ρ, and a double overflows at 1.8e308.
let private mostDecades = 150.0

let finite: Check =
    { Check.define CheckNames.finite "the scheme" "Every value is finite." (fun seen sheet ->
          // The margin is in decades below overflow.
          let decades (value: float) = log10 (1.0 + abs value)
          let others = seen.Now.Stress.MeanSquare + seen.Frame.AppliedStress + seen.Frame.Time

          Claim.forBoth sheet (fun species ->
              let size = (seen.Now.Of species).Magnitude
              Claim.atMost "log₁₀(1 + |ρ|) ≤ 150" (decades size.Value) mostDecades 0.0 |> Claim.at size)

          sheet.Note(Claim.vanishes "t, a and v are finite" (others - others) 0.0)) with
        Hypotheses = [ Hypothesis.Stable ] }

let courant (limit: CourantLimit) : Check =
    let clause, bound = limit.Text, limit.Bound
    let statement = $"C = (dt/dx) max(λ₊[i] + λ₋[i+1]){clause.Substring 1} for both species."

    { Check.define "courant" "hypothesis" statement (fun seen sheet ->
          let inline within (number: float) =
              Claim.atMost clause number bound (limit.Tolerance(seen.Brief.Precision, seen.Frame.Step))

          match seen.Step, seen.Crossing with
          | Some step, _ -> sheet.Note(within step.Courant.Value |> Claim.at step.Courant)
          | None, Some { Mismatch = Some _; Courant = replayed } -> sheet.Note(within replayed)
          | _ -> ()) with
        Hypotheses = [ Hypothesis.ConsecutiveFrames; Hypothesis.Unforced; Hypothesis.Stable ] }

/// The hypothesis on an extra stress.
let wellPosed: Check =
    let statement =
        "The extra stress is finite and does not diffuse backwards: ν + ε ≥ 0. With no diffusion, waves have real speeds."

    Check.define "well-posed" "hypothesis" statement (fun seen sheet ->
        let effect = seen.Now.ExtraEffect
        sheet.Note(Claim.vanishes "τ is finite" (effect.Size - effect.Size) 0.0)
        sheet.Note(Claim.vanishes "ν + ε has no negative part" effect.Deficit 0.0)
        sheet.Note(Claim.vanishes "the speeds of waves are real" effect.ImaginarySpeed 0.0))

let private stressAgrees (seen: Observation) (sheet: Sheet) =
    match seen.StressEvidence with
    | Recomputed(_, None) -> ()
    | Recomputed(_, Some gap) ->
        Claim.vanishes "the solver's v is the recomputed v" gap.Value seen.Tolerances.Stress
        |> Claim.at gap
        |> sheet.Note
    | Projected miss ->
        // By Hoeffding's inequality, round-off exceeds 8N times its nodal size in fewer than 3 of 10¹⁴ projections.
        let n, size = seen.Frame.N, Tolerances.magnitude seen.Now + seen.L
        let tolerance = 8.0 * float n * Precision.stressRoundOff seen.Brief.Precision n size
        sheet.Note(Claim.vanishes "the solver's v has the right random projection" miss tolerance)

let private vanishesForBoth (sheet: Sheet) (clause: string) (defect: Species -> Located) (tolerance: float) =
    Claim.forBoth sheet (fun species ->
        let found = defect species
        Claim.vanishes clause found.Value tolerance |> Claim.at found)

let residual (statement: string) : Check =
    { Check.define "residual" "the scheme" statement (fun seen sheet ->
          match seen.Step, seen.Crossing with
          | Some { Defect = Some(defect, tolerance) }, _ ->
              vanishesForBoth sheet "the step equation holds" defect tolerance
              stressAgrees seen sheet
          | None, Some { Mismatch = Some(distance, tolerance) } ->
              vanishesForBoth sheet "the replayed steps arrive at the frame" distance tolerance
          | _ -> ()) with
        Hypotheses = [ Hypothesis.ConsecutiveFrames ] }
