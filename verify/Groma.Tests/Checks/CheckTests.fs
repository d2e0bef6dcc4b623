/// Every inequality of every check can fail, and what it measures is what it says.
module Groma.Tests.CheckTests

open System
open Expecto
open Groma.Solver
open Groma.Verification

let private n = 8

let private case =
    { Cases.blank with
        N = n
        M = 4
        Smoothing = Smoothing.Sampled
        End = 0.01
        Steps = Steps.Count 1 }

let private flat = Array.zeroCreate<float>(n * n)

let private wave size = Floats.onMesh n (fun x1 x2 -> size * Double.SinPi(2.0 * (x1 + x2)))

let private spike size = onNodes n (fun i j -> if (i, j) = (3, 5) then size else 0.0)

/// What the judge is shown: two frames of ρ⁻ a step apart, and what the solver claims.
[<NoEquality; NoComparison>]
type private Scene =
    {
        Before: float[]
        After: float[]
        Applied: float
        Dt: float
        Symbol: int -> int -> float -> float
        Stress: float[] option
        Mesh: int
        Weights: Regularisation
        Case: Case
        /// The numbers of the two frames, and how many steps the run is set to take.
        Steps: int * int
        Count: int option
        /// How far a replay ends from the second frame.
        Replayed: float option
    }

let private atRest =
    { Before = flat
      After = flat
      Applied = 0.0
      Dt = 0.01
      Symbol = (fun _ _ s -> s)
      Stress = None
      Mesh = n
      Weights = Regularisation.fejer
      Case = case
      Steps = 0, 1
      Count = Some 1
      Replayed = None }

let private judge (scene: Scene) =
    let size, rest = scene.Mesh, Array.zeroCreate scene.After.Length
    let symbol = scene.Weights.Symbol(size, 4) |> Array.mapi (fun k s -> scene.Symbol (k % size) (k / size) s)
    let origin = Prepared.ofCase scene.Case

    let cross distance _ _ =
        { Mismatch = Some((fun _ -> { Value = distance; Node = fun () -> struct (0, 0) }), 1e-12)
          Courant = 0.0 }

    let brief: Brief =
        { N = size
          M = 4
          L = 1.0
          Kernel = MeshKernel(scene.Weights, ModelTerms.plain, size, 4)
          Precision = Precision.standard 1.0
          Forcing = None
          Symbol = Some(fun () -> symbol)
          Origin = if size = n then Some origin else None
          OwnQuadrature = false
          Clock = Some(Clock.ofCase scene.Case origin.Clock.Applied origin.Clock.Largest scene.Count)
          Cross = Option.map cross scene.Replayed }

    let judge = Judge(brief, Promises.terms Scheme.imexUpwind brief.Kernel Catalogue.all, WorkerTeam.Solo)
    let reported = scene.Stress |> Option.map (fun v (target: float[]) -> v.CopyTo(target, 0))
    judge.Observe(Frame(fst scene.Steps, 0.0, 0.0, size, rest, scene.Before), reported, false)
    judge.Observe(Frame(snd scene.Steps, scene.Dt, scene.Applied, size, rest, scene.After), reported, (size = n))
    CheckResults.ofJudge 0 false None judge

let private automatic = { atRest with Case = { case with Steps = Steps.Auto }; Count = None }

let private after values = { atRest with After = values }

let private withSymbol change = { atRest with Symbol = change }

/// Above N = 64 the solver's own stress is used between recomputations, so a wrong one reaches the checks.
let private claiming stress =
    let rest = Array.zeroCreate (65 * 65)

    { atRest with
        Mesh = 65
        Steps = 1, 2
        Before = rest
        After = rest
        Stress = Some(Floats.onMesh 65 stress) }

let private doubled = Regularisation.parse "2"

let private justAbove weights = 64.0 / 65.0 * Model.kernelNorm weights 65 4 + 1e-9

let private violations =
    [ "finite", "log₁₀(1 + |ρ|) ≤ 150", after (spike infinity)
      "finite", "t, a and v are finite", { atRest with Applied = nan }
      "initial-data", "ρ⁰ is the initial data", { atRest with Before = spike 1e-12 }
      "clock", "a is the case's a(t)", { atRest with Applied = 1e-300 }
      "clock", "the run starts with step 0, at t = 0", { atRest with Steps = 1, 2 }
      "clock", "the number of steps is the one asked for", { atRest with Count = Some 2 }
      "clock",
      "the number of steps is the one asked for",
      { atRest with Case = { case with Steps = Steps.Theorem }; Count = Some 23 }
      "clock", "each step follows the one before", { automatic with Steps = 0, 2 }
      "clock", "t is n·T/steps", { atRest with Dt = 0.01 - 1e-16 }
      "clock", "t increases", { automatic with Dt = 0.0 }
      "clock",
      "the steps land on the output times",
      { automatic with Case = { automatic.Case with Output = Output.Times [ 0.005 ] } }
      "clock", "the run ends at T", { automatic with Dt = 0.009 }
      "symbol", "the inverse DFT of s is the sampled kernel", withSymbol (fun _ _ s -> s * (1.0 + 1e-9))
      "symbol", "s is even", withSymbol (fun m1 m2 s -> if (m1, m2) = (1, 2) then s + 1e-12 else s)
      "symbol", "s has no negative part", withSymbol (fun m1 m2 s -> if (m1, m2) = (4, 4) then -1e-12 else s)
      "symbol", "s = 0 on the axes", withSymbol (fun m1 m2 s -> if (m1, m2) = (4, 0) then 1e-12 else s)
      "symbol-sharp", "s ≤ 1/4", withSymbol (fun _ _ _ -> 0.25 + 1e-12)
      "kernel-bound", "|σ| ≤ M²", withSymbol (fun _ _ _ -> 0.2501)
      "kernel-gradient", "|∇σ| ≤ (2π/3) M (M² − 1)", withSymbol (fun _ _ _ -> 0.246)
      "courant", "C < 1", { atRest with Applied = 1.0; Dt = 0.125 }
      "residual", "the step equation holds", after (spike 1e-13)
      "residual", "the solver's v is the recomputed v", { atRest with Stress = Some(spike 1e-11) }
      "residual",
      "the solver's v has the right random projection",
      claiming (fun x1 x2 -> if x1 + x2 = 0.0 then 1e-10 else 0.0)
      "residual", "the replayed steps arrive at the frame", { automatic with Steps = 0, 2; Replayed = Some 2e-12 }
      "monotonicity", "d ≥ 0", after (spike (0.125 + 1e-12))
      "oscillation", "|ρ − ⟨ρ⟩ⱼ| ≤ 2L", after (wave (2.0 + 1e-10))
      "oscillation-sharp", "|ρ − ⟨ρ⟩ⱼ| ≤ (L/2)(1 − 1/N)", after (wave (0.4375 + 1e-10))
      "velocity-bound", "|λ| ≤ 4M²L + |a|", after (wave 456.0)
      "velocity-bound", "⟨v⟩ⱼ = 0", claiming (fun _ _ -> 1e-11)
      "velocity-sharp",
      "|v| ≤ L(1 − 1/N)‖σ‖₁",
      claiming (fun x1 _ -> (justAbove Regularisation.fejer) * Double.CosPi(2.0 * x1))
      "velocity-bound",
      "|λ| ≤ V + |a|",
      { claiming (fun x1 _ -> justAbove doubled * Double.CosPi(2.0 * x1)) with
          Weights = doubled }
      "symbol-sharp", "s ≤ W²/4", { withSymbol (fun _ _ _ -> 1.0 + 1e-12) with Weights = doubled }
      "weights", "s ≥ 0", { atRest with Weights = Regularisation.parse "0.5 - 1e-9 - x" }
      "sup-bound", "the theorem's bound", { after (Array.create (n * n) 0.04) with Weights = doubled }
      "stress-h1", "the stress in L²(H¹)", { after (wave 2.0) with Dt = 10.0; Weights = doubled }
      "sup-bound", "the theorem's bound", after (Array.create (n * n) 0.641)
      "sup-bound", "one step's bound", after (Array.create (n * n) 1e-12)
      "entropy", "entropy + dissipation ≤ B", after (wave 3.0)
      "entropy-step", "entropy falls by at least dt D", after (wave 1e-5)
      "entropy-step",
      "D has no negative part",
      { claiming (fun x1 _ -> 1e-4 * Double.SinPi(2.0 * x1)) with
          After = Floats.onMesh 65 (fun x1 _ -> 1e-3 * Double.SinPi(2.0 * x1)) }
      "energy", "the energy falls", after (wave 1e-6)
      "density-growth", "the growth of max d", after (spike 1e-12)
      "x2-gradient", "the growth of ‖∇₂ρ‖∞", after (spike 1e-12)
      "row-mean", "the proposition's bound", after (Array.create (n * n) 2.95)
      "row-mean", "the sharp bound", after (Array.create (n * n) 1e-7)
      "l2-bound", "‖ρ‖₂² ≤ 4L² + P²", after (Array.create (n * n) 3.55)
      "stress-h1", "the stress in L²(H¹)", { after (wave 2.0) with Dt = 10.0 }
      "stress-h1", "the stress in L²", claiming (fun x1 _ -> 1e-10 * Double.SinPi(2.0 * x1)) ]

let private find id (checks: Judged.Check list) = checks |> List.find (fun check -> check.Id = id)

[<Tests>]
let tests =
    testList
        "checks"
        [ test "a state at rest passes them all" {
              equal
                  [ for check in Catalogue.all -> check.Id, Verdict.Pass ]
                  [ for check in judge atRest -> check.Id, check.Verdict ]
          }

          for k, (id, clause, scene) in List.indexed violations do
              test $"{id} fails when it is false that {clause} ({k})" {
                  let check = find id (judge scene)
                  equal Verdict.Fail check.Verdict
                  holds "The margin shows it" (not (check.Margin >= 0.0))
                  let own = check.Clauses |> List.find (fun found -> found.Name = clause)
                  holds $"The clause has the margin {own.Margin}" (not (own.Margin >= 0.0))
              }

          test "no inequality is without such a test" {
              [ for check in
                    [ { atRest with Stress = Some flat }
                      claiming (fun _ _ -> 0.0)
                      { atRest with Weights = doubled }
                      automatic
                      { automatic with Steps = 0, 2; Replayed = Some 0.0 } ]
                    |> List.collect judge do
                    for clause in check.Clauses -> check.Id, clause.Name ]
              |> List.except [ for id, clause, _ in violations -> id, clause ]
              |> equal []
          }

          test "one NaN at any node fails every check that reads the frame" {
              let readsNoFrame =
                  [ "initial-data"; "clock"; "symbol"; "symbol-sharp"; "kernel-bound"; "kernel-gradient" ]

              for node in 0 .. n * n - 1 do
                  [ for check in judge (after (Array.updateAt node nan flat)) do
                        if check.Verdict <> Verdict.Fail then check.Id ]
                  |> equal readsNoFrame
          }

          test "between recomputations, an error in the stress at any one node is seen at the stated size" {
              let size, m = 67, 30
              let field seed = Array.init (size * size) (fun k -> 0.3 * sin (float (seed * k * k)))
              let frame = Frame(2, 0.0, 0.0, size, field 3, field 5)
              let operator = MeshKernel(Regularisation.fejer, ModelTerms.plain, size, m).Operator(WorkerTeam.Solo)
              let projection, stress = Projection(size, operator, WorkerTeam.Solo), operator.Of(frame.Plus, frame.Minus)
              let measurer = Measurer(size, 1.0, WorkerTeam.Solo)

              let miss v =
                  measurer.Measure(frame, v, [ projection.Alongside frame.Step ]) |> ignore
                  projection.Miss

              let tolerance = 8.0 * float size * Precision.stressRoundOff (Precision.standard 1.0) size 1.3
              atMost (tolerance / 100.0) (abs (miss stress))

              for node in 0 .. size * size - 1 do
                  let wrong = Array.updateAt node (stress.[node] + 4.0 * tolerance) stress
                  holds $"Node {node}" (abs (miss wrong) > tolerance)
          }

          test "a NaN in the symbol fails the kernel's checks" {
              let checks = judge (withSymbol (fun m1 m2 s -> if (m1, m2) = (2, 1) then nan else s))

              for id in [ "symbol"; "symbol-sharp"; "kernel-bound"; "kernel-gradient" ] do
                  equal Verdict.Fail (find id checks).Verdict
          }

          test "a comparison with anything not finite has no margin" {
              for bad in [ nan; infinity; -infinity ] do
                  for value, bound, tolerance in [ bad, 1.0, 0.0; 0.0, bad, 0.0; 0.0, 1.0, bad ] do
                      holds "atMost" (Double.IsNaN (Comparison.atMost "" value bound tolerance).Claim.Margin)
                      holds "atLeast" (Double.IsNaN (Comparison.atLeast "" value bound tolerance).Claim.Margin)

                  equal Verdict.Fail (Evidence.atMost "" bad 1.0).Claims.Head.Verdict
                  equal Verdict.Fail (Evidence.atLeast "" bad 1.0).Claims.Head.Verdict
                  equal Verdict.Fail (Evidence.near "" bad 1.0 1.0).Claims.Head.Verdict
          }

          test "a failure says where it was worst" {
              let check = find "monotonicity" (judge (after (spike 0.25)))
              equal (Some 1, Some 0.01, Some "minus", Some [ 3; 5 ]) (check.Step, check.Time, check.Species, check.Node)
              near -1.0 1e-12 check.Margin
          }

          test "one jump a row attains the sharp oscillation bound" {
              let walls = Floats.onMesh n (fun x1 _ -> -x1)
              let check = find "oscillation-sharp" (judge { atRest with Before = walls; After = walls })
              equal Verdict.Pass check.Verdict
              near 0.0 1e-12 check.Margin
          }

          test "thinning is bounded and keeps the worst point, and a NaN" {
              for worst in [ -5.0; nan ] do
                  let curve = BoundedCurve()

                  for k in 0..99_999 do
                      curve.Add(float k, if k = 31_337 then worst else 1.0 + sin (float k))

                  let series = curve.ToSeries ""
                  atMost 256.0 (float series.X.Length)

                  equal
                      [| 31_337.0 |]
                      [| for x, y in Array.zip series.X series.Y do
                             if not (y >= 0.0) then x |]
          } ]
