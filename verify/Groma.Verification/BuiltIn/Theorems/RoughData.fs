/// Data at the edge of what the theorems allow.
module internal Groma.Verification.RoughData

let private rough (name: string) (profile: string -> string) =
    { Cases.blank with
        Name = name
        N = 16
        Stress = Stress.Formula "0.5"
        Plus = Field.Formula(profile "frac(x1 + x2)")
        Minus = Field.Formula(profile "frac(x1 - x2 + 0.25)")
        End = 0.25
        Steps = Steps.Count 8 }

let walls = rough "Walls" (fun s -> $"0.5 - {s}")

let zeroDensities = rough "Zero densities" (fun s -> $"max(0, min(1, 2*{s} - 0.5)) - {s}")

/// The density 1/(2√s) is in L log L but not in L².
let unbounded = rough "An unbounded density" (fun s -> $"sqrt({s}) - {s}")

let private fixedOrder (scale: Scale) (case: Case) =
    let sweep = Sweep.over Parameter.N (scale.Levels([ 64; 128; 256 ], [ 512; 1024 ])) { case with M = 4 }

    Sweep.toStudy (Sweep.expecting 1.0 0.1 { sweep with Name = $"{case.Name}, fixed M" })
    |> Study.testing "Theorem 2"
    |> Study.describe "With M = 4 the smoothed data are smooth however rough the originals, so order 1 is expected."

/// ρ has bounded variation, for which order 1/2 in L¹ is usual (Kuznetsov, 1976). Smoother data and schemes may do better.
let private trueErrors (solver: Solver) (case: Case) =
    let sampled = { case with M = 4; Smoothing = Smoothing.Sampled; Steps = Steps.Count 16 }

    Levels.refine Parameter.N [ 32; 64; 128; 256; 512 ] sampled
    |> Work.sweep solver (Probe.nodalErrors Truth.characteristics)
    |> Work.map (fun errors ->
        Evidence.table
            "Errors against the true solution"
            [ errors |> Quantity.error "L¹" _.L1 |> Quantity.demanding (Expectation.atLeastWithin 0.5 0.1)
              errors |> Quantity.error "sup over the nodes" _.Sup |> Quantity.observed ]
        |> Evidence.provided (
            Evidence.atMost
                "The reference's own error in L¹ is below 1% of the finest error"
                errors.Finest.ReferenceL1
                (StudyTolerance.ofReference errors.Finest.L1)
            |> Evidence.withId "reference-error"
        ))
    |> Study.define $"true errors of {solver.Scheme.Name}"
    |> Study.within case.Name
    |> Study.describe "M = 4 and unsmoothed data, against the characteristics. At least order 1/2 is expected in L¹."

let private growingOrder (scale: Scale) (case: Case) =
    let sweep = Sweep.over Parameter.NAndM (scale.Levels([ 16; 32; 64; 128 ], [ 256; 512 ])) case

    Sweep.toStudy { sweep with Name = $"{case.Name}, M = N" }
    |> Study.testing "Theorem 3"
    |> Study.describe
        "The roughness survives as M grows with N. No rate is claimed: the differences must shrink in L¹, and the orders are as observed."

/// The one rough case with a justified rate.
let private movingWall (scale: Scale) =
    let levels, speed = scale.Levels([ 32; 64; 128; 256 ], [ 512; 1024 ]), 1.0

    let case =
        { walls with
            Stress = Stress.Formula(Text.exact speed)
            Plus = Field.Formula "0.5 - frac(x1)"
            Minus = Field.Formula "0.5 - frac(x1)"
            End = 0.5
            Steps = Steps.Count 32 }

    // On the wall itself the Fejér mean takes the middle of the jump.
    let sawtooth (x: float) = if x = floor x then 0.0 else 0.5 - (x - floor x)

    let norms (last: State) =
        let shift = speed * last.Time
        let errors = Mesh.subtract last.Plus (Mesh.sample last.N (fun x1 _ -> sawtooth (x1 - shift) - last.L * shift))
        {| L1 = Norm.l1 errors; L2 = Norm.l2 errors |}

    Levels.refine Parameter.NAndM levels case
    |> Work.sweep Solver.builtIn (Probe.atEnd norms)
    |> Work.map (fun errors ->
        Evidence.table
            "Errors against the exact solution"
            [ errors |> Quantity.error "ρ⁺ in L¹" _.L1 |> Quantity.expecting 0.5 0.1
              errors |> Quantity.error "ρ⁺ in L²" _.L2 |> Quantity.expecting 0.25 0.1 ])
    |> Study.define "A straight wall against its exact motion"
    |> Study.testing "Theorem 3"
    |> Study.describe
        "With M = N, numerical diffusion spreads a jump over a width √dx, so order 1/2 is expected in L¹ and 1/4 in L²."

let private uniformBounds (scale: Scale) =
    let n, orders = scale.Pick(128, 512), scale.Levels([ 4; 8; 16; 32; 64 ], [ 128; 256 ])
    let case = { unbounded with N = n; Steps = Steps.Count(n / 2) }

    Levels.refine Parameter.M orders case
    |> Work.sweep Solver.builtIn (Probe.atTimes (UniformBounds.times case) UniformBounds.measure)
    |> Work.map (UniformBounds.evidence true case)
    |> Study.define "bounds uniform in M"
    |> Study.within "An unbounded density"
    |> Study.testing "Theorem 3, Corollary 1, Proposition 4"
    |> Study.describe "The largest density grows without bound with M, but these three norms must not."

let studies (scale: Scale) : Study list =
    [ movingWall scale
      for case in [ walls; zeroDensities; unbounded ] do
          if scale = Scale.Nightly then
              fixedOrder scale case
              trueErrors Solver.builtIn case
              trueErrors Solver.thirdOrder case

          growingOrder scale case
      uniformBounds scale ]
