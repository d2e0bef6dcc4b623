/// The three quantities whose bounds must not depend on M for Theorem 3 to hold.
module internal Groma.Verification.UniformBounds

open System
open Groma.Solver

/// The norms at one time, of the worse species.
type Norms = { ValueInL2: float; DensityInLLogL: float; StressGradientSquare: float }

/// Equally spaced times, for the trapezoidal rule.
let times (case: Case) : float list = [ for k in 0..8 -> case.End * float k / 8.0 ]

let integrate (case: Case) (values: float list) : float =
    (List.sum values - (values.Head + List.last values) / 2.0) * case.End / float (values.Length - 1)

let private worse (norm: Species -> float) = max (norm Species.Plus) (norm Species.Minus)

let measure (state: State) : Norms =
    let n, v = state.N, state.Stress
    let across = Floats.onNodes n (fun i j -> (v.[(j + 1) % n * n + i] - v.[j * n + i]) * float n)

    { ValueInL2 = worse (state.Of >> Norm.l2)
      DensityInLLogL = worse (state.Density >> Norm.zygmund)
      StressGradientSquare = pown (Norm.l2 (Floats.density n 0.0 v)) 2 + pown (Norm.l2 across) 2 }

/// As M doubles, the increments of log M have the ratio 1, and at M = 64 those of log log M have 0.82.
/// Increments of order 1/3 in 1/M have this one.
let private slowestLevelling = 2.0 ** (-1.0 / 3.0)

let private lastRatio (norms: Levels<float>) =
    match norms.Items |> List.pairwise |> List.map (fun (a, b) -> abs (b - a)) |> List.rev with
    | last :: before :: _ -> last / before
    | _ -> nan

/// The bounds are loose enough to hide a slow growth; increments that shrink are the sharper evidence.
let private levelsOff (name: string) (norms: Levels<float>) =
    let ratio = lastRatio norms

    let claim =
        Evidence.atMost $"The norm of {name} levels off: its last increment over the one before" ratio slowestLevelling
        |> Evidence.withId "levels-off"
    // Increments that shrink too slowly show neither a bound nor its absence.
    if ratio < 1.0 then Evidence.provided claim Evidence.empty else claim

/// Rough densities approach their own norm so slowly that only that norm shows them to be bounded.
let private staysBelow (unsmoothed: float) (name: string) (norms: Levels<float>) =
    Evidence.all
        [ Evidence.observed $"The last increment of the norm of {name} over the one before" (lastRatio norms)
          |> Evidence.withId "last-increment"
          Evidence.atMost
              $"For every M, the norm of {name} is below that of the unsmoothed data"
              (Norm.max norms.Items)
              unsmoothed
          |> Evidence.withId "below-unsmoothed" ]

/// The bounds come from the unsmoothed data: by Jensen's inequality smoothing raises neither norm nor entropy.
let evidence (isRough: bool) (case: Case) (measured: Levels<Norms list>) : Evidence =
    let data = State.initial { case with N = 512; M = 1; Smoothing = Smoothing.Sampled }
    let entropy (species: Species) = data.Density species |> Array.averageBy (fun d -> d * log (d + Math.E))

    let budget =
        entropy Species.Plus
        + entropy Species.Minus
        + 2.0 * (Math.E * log (2.0 * Math.E) + case.L * log 2.0)

    let initial = measure data

    let p =
        initial.ValueInL2
        + case.L * case.End * Model.largestStress case
        + 8.0 * case.L * sqrt (case.End * budget)

    let norms =
        [ "values", "ρ in L∞(L²)", List.map _.ValueInL2 >> Norm.max, sqrt (4.0 * case.L * case.L + p * p), levelsOff
          "densities",
          "the densities in L∞(L log L)",
          List.map _.DensityInLLogL >> Norm.max,
          1.0 + budget,
          (if isRough then staysBelow initial.DensityInLLogL else levelsOff)
          "stress-gradient",
          "∇v in L²(L²)",
          List.map _.StressGradientSquare >> integrate case >> sqrt,
          sqrt budget,
          levelsOff ]

    Evidence.all
        [ for id, name, ofRun, bound, sharper in norms do
              let values = Levels.map ofRun measured

              Evidence.atMost
                  $"For every M, the norm of {name} is below a bound that does not depend on M"
                  (Norm.max values.Items)
                  bound
              |> Evidence.withId $"{id}/bounded"

              sharper name values |> Evidence.withId id
          Evidence.logChart
              "Norms that must stay bounded as M grows"
              "M"
              "norm"
              [ for _, name, ofRun, _, _ in norms -> name, Levels.curve ofRun measured ] ]
