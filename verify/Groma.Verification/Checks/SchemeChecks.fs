/// Checks that the frames are the scheme's, and that the theorems' hypothesis holds.
module internal Groma.Verification.SchemeChecks

open System
open Groma.Solver

let finite: Check =
    { Check.define "finite" "the scheme" "Every value is finite." (fun seen ->
          // The margin is in decades below overflow. Squares are taken, so that is 10¹⁵⁰.
          let decades (value: float) = log10 (1.0 + abs value)
          let others = seen.Now.Stress.MeanSquare + seen.Frame.AppliedStress + seen.Frame.Time

          Check.bothSpecies (fun species ->
              let size = (seen.Now.Of species).Magnitude
              Comparison.atMost "log₁₀(1 + |ρ|) ≤ 150" (decades size.Value) 150.0 0.0 |> Comparison.at size)
          @ [ Comparison.vanishes "t, a and v are finite" (others - others) 0.0 ]) with
        Hypotheses = [ Hypothesis.Stable ] }

/// The largest gap between a species' first frame and the judge's own initial data.
let private initialGap (origin: Prepared) (frame: Frame) (species: Species) =
    let n, rho = frame.N, frame.Of species

    let nodes, expected =
        match origin.InitialFunction species, origin.Resolved.Quadrature with
        | Some f, Some q ->
            // Each node costs a Q×Q sum, so a fine mesh is sampled on 64×64 of its nodes.
            let nodes = Array.init (min n 64) (fun k -> k * n / min n 64)
            let mean = Fejer.meanAt nodes n origin.Case.M q f
            nodes, (fun a b -> mean.[b, a])
        | Some f, None ->
            let nodes = Array.init (min n 256) (fun k -> k * n / min n 256)
            nodes, (fun a b -> f.Invoke(float nodes.[a] / float n, float nodes.[b] / float n))
        | None, _ ->
            let given = (if species = Species.Plus then origin.Problem.Plus else origin.Problem.Minus).OnMesh(n, 1)
            [| 0 .. n - 1 |], (fun i j -> given.[j * n + i])

    let gaps = Floats.onNodes nodes.Length (fun a b -> abs (rho.[nodes.[b] * n + nodes.[a]] - expected a b))
    let worst = Array.IndexOf(gaps, Floats.maxAbs gaps)
    gaps.[worst], nodes.[worst % nodes.Length], nodes.[worst / nodes.Length]

/// The size of the function itself: its mean can be far smaller than the terms that were summed.
let private sizeOfData (origin: Prepared) (species: Species) =
    match origin.InitialFunction species, origin.Resolved.Quadrature with
    | Some f, Some q ->
        let point (k: int) = float (k * q / 61) / float q
        Floats.maxAbs (Floats.onNodes 61 (fun a b -> f.Invoke(point a, point b)))
    | _ -> 0.0

let initialData: Check =
    { Check.define
          "initial-data"
          "the scheme"
          "The first frame is the case's data, Fejér-smoothed if the case says so."
          (fun seen ->
              match seen.Setting.Origin with
              | Some origin when seen.IsFirst ->
                  // Each of two passes sums Q terms, in the solver and again in the judge.
                  let terms = float (defaultArg origin.Resolved.Quadrature 0)

                  Check.bothSpecies (fun species ->
                      let gap, i, j = initialGap origin seen.Frame species

                      let tolerance =
                          seen.Tolerances.RoundOff + 4.0 * terms * Floats.epsilon * sizeOfData origin species

                      Comparison.vanishes "ρ⁰ is the initial data" gap tolerance |> Comparison.atNode i j)
              | _ -> []) with
        Hypotheses = [ Hypothesis.Unforced; Hypothesis.CaseKnown ] }

let courant: Check =
    { Check.onSteps "courant" "hypothesis" "C = (dt/dx) max(λ₊[i] + λ₋[i+1]) < 1 for both species." (fun _ seen ->
          [ Comparison.atMost "C < 1" seen.Courant (Math.BitDecrement 1.0) 0.0
            |> Comparison.at seen.Now.Stress.Outflow ]) with
        Hypotheses = [ Hypothesis.ConsecutiveFrames; Hypothesis.Unforced; Hypothesis.Stable ] }

let residual: Check =
    let statement = "Consecutive frames satisfy the step equation, with v recomputed from the later one."

    { Check.onSteps "residual" "the scheme" statement (fun _ seen ->
          let defects =
              Check.bothSpecies (fun species ->
                  let defect = (seen.Now.Of species).Residual

                  Comparison.vanishes "the step equation holds" defect.Value seen.Tolerances.Node
                  |> Comparison.at defect)

          match seen.Recomputed |> Option.bind _.Gap with
          | Some gap ->
              defects
              @ [ Comparison.vanishes "the solver's v is the recomputed v" gap.Value seen.Tolerances.Stress
                  |> Comparison.at gap ]
          | None -> defects) with
        Hypotheses = [ Hypothesis.ConsecutiveFrames ] }
