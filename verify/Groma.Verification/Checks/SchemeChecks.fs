/// Checks that the steps are the scheme's, and short enough for it.
module internal Groma.Verification.SchemeChecks

open System
open Groma.Solver

let finite: Check =
    { Check.define CheckNames.finite "the scheme" "Every value is finite." (fun seen ->
          // The margin is in decades below overflow. Squares are taken, so that is 10¹⁵⁰.
          let decades (value: float) = log10 (1.0 + abs value)
          let others = seen.Now.Stress.MeanSquare + seen.Frame.AppliedStress + seen.Frame.Time

          Check.bothSpecies (fun species ->
              let size = (seen.Now.Of species).Magnitude
              Comparison.atMost "log₁₀(1 + |ρ|) ≤ 150" (decades size.Value) 150.0 0.0 |> Comparison.at size)
          @ [ Comparison.vanishes "t, a and v are finite" (others - others) 0.0 ]) with
        Hypotheses = [ Hypothesis.Stable ] }

let courant (limit: CourantLimit) : Check =
    let clause, bound = limit.Text, limit.Bound
    let statement = $"C = (dt/dx) max(λ₊[i] + λ₋[i+1]){clause.Substring 1} for both species."

    { Check.define "courant" "hypothesis" statement (fun seen ->
          let within (number: float) =
              Comparison.atMost clause number bound (limit.Tolerance(seen.Brief.Precision, seen.Frame.Step))

          match seen.Step, seen.Crossing with
          | Some step, _ -> [ within step.Courant.Value |> Comparison.at step.Courant ]
          | None, Some { Mismatch = Some _; Courant = replayed } -> [ within replayed ]
          | _ -> []) with
        Hypotheses = [ Hypothesis.ConsecutiveFrames; Hypothesis.Unforced; Hypothesis.Stable ] }

let private stressAgrees (seen: Observation) =
    match seen.StressEvidence with
    | Recomputed(_, None) -> []
    | Recomputed(_, Some gap) ->
        [ Comparison.vanishes "the solver's v is the recomputed v" gap.Value seen.Tolerances.Stress
          |> Comparison.at gap ]
    | Projected miss ->
        // By Hoeffding's inequality, round-off exceeds 8N times its nodal size in fewer than 3 of 10¹⁴ projections.
        let n, size = seen.Frame.N, Tolerances.magnitude seen.Now + seen.L
        let tolerance = 8.0 * float n * Precision.stressRoundOff seen.Brief.Precision n size
        [ Comparison.vanishes "the solver's v has the right random projection" miss tolerance ]

let private vanishesForBoth (clause: string) (defect: Species -> Located) (tolerance: float) =
    Check.bothSpecies (fun species ->
        let found = defect species
        Comparison.vanishes clause found.Value tolerance |> Comparison.at found)

let residual (statement: string) : Check =
    { Check.define "residual" "the scheme" statement (fun seen ->
          match seen.Step, seen.Crossing with
          | Some { Defect = Some(defect, tolerance) }, _ ->
              vanishesForBoth "the step equation holds" defect tolerance @ stressAgrees seen
          | None, Some { Mismatch = Some(distance, tolerance) } ->
              vanishesForBoth "the replayed steps arrive at the frame" distance tolerance
          | _ -> []) with
        Hypotheses = [ Hypothesis.ConsecutiveFrames ] }

/// It compares only the steps in which the guard acts, so its frames count them.
let guard: Check =
    Check.define CheckNames.guard "the scheme" "Where the entropy guard acts, θ is the root of its chord." (fun seen ->
        match seen.Step with
        | Some { Blend = Some blend } ->
            [ Comparison.atLeast "θ is not too small" blend.Share blend.Least 0.0
              Comparison.atMost "θ is not too large" blend.Share blend.Most 0.0 ]
            |> List.map (Comparison.from ((blend.Least + blend.Most) / 2.0))
        | _ -> [])
