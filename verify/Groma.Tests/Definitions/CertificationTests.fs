/// Another solver's steps are certified against a definition. The solvers here share no stepping with Groma.
module Groma.Tests.CertificationTests

open Expecto
open Groma.Solver
open Groma.Verification

/// From the speed, the largest speed, and the density so many cells ahead.
type private Flux = float -> float -> (int -> float) -> float

let private upwind: Flux = fun speed _ d -> speed * d (if speed > 0.0 then 0 else -1)
let private rusanov: Flux = fun speed most d -> ((speed + most) * d 0 + (speed - most) * d -1) / 2.0

let private limited (slope: float -> float -> float) : Flux =
    fun speed _ d ->
        if speed > 0.0 then
            speed * (d 0 - slope (d 0 - d -1) (d 1 - d 0) / 2.0)
        else
            speed * (d -1 + slope (d 0 - d -1) (d -1 - d -2) / 2.0)

let private minmod =
    limited (fun a b ->
        if a * b <= 0.0 then 0.0
        elif abs a < abs b then a
        else b)

/// At a tie its two branches differ by a whole slope.
let private eno = limited (fun a b -> if abs a <= abs b then a else b)

let private enoText =
    """rate = "max(speed, 0)*(ahead - ((1 + p)*c + (1 - p)*r)/4) + min(speed, 0)*(behind + ((1 + q)*c + (1 - q)*b)/4)"
promise = []
[values]
b = "behind - behind2"
c = "ahead - behind"
r = "ahead2 - ahead"
p = "sign(abs(r) - abs(c))"
q = "sign(abs(b) - abs(c))"
"""

/// With θ, or else Heun's stages. It takes densities from ρ with its ramp, and so rounds in its own way.
let private byHand (flux: Flux) (theta: float option) (stored: float -> float) =
    let create (problem: Problem) (n: int) =
        let convolve, a, dx =
            Model.convolution n (Model.symbol problem.Regularisation n problem.M),
            problem.AppliedStress.Invoke,
            1.0 / float n

        let euler (dt: float) (stress: float[]) (fields: float[] list) =
            [ for rho, sign in List.zip fields [ -1.0; 1.0 ] ->
                  onNodes n (fun i j ->
                      let whole k = rho.[j * n + (k + 4 * n) % n] + problem.L * float k * dx
                      let d k = (whole (i + k + 1) - whole (i + k)) / dx
                      rho.[j * n + i] + dt * flux (sign * stress.[j * n + i]) (Norm.max stress) d) ]

        let stressOf (t: float) (fields: float[] list) = convolve fields.[0] fields.[1] |> Array.map ((+) (a t))

        let step (t: float) (dt: float) (old: float[] list) =
            match theta with
            | Some share ->
                let mixed guess = Array.map2 (fun x y -> x + share * (y - x)) (stressOf t old) (stressOf (t + dt) guess)
                List.fold (fun guess _ -> euler dt (mixed guess) old) old [ 1..25 ]
            | None ->
                let first = euler dt (stressOf t old) old
                List.map2 (Array.map2 (fun x y -> (x + y) / 2.0)) old (euler dt (stressOf (t + dt) first) first)

        { new IStepper with
            member _.Advance(plus, minus, t, dt) =
                List.iter2
                    (fun (next: float[]) (target: float[]) -> (Array.map stored next).CopyTo(target, 0))
                    (step t dt [ plus; minus ])
                    [ plus; minus ] }

    Solver.ofImplementation (Implementation("by hand", create))

let private gentle = { small with End = 0.3; Steps = Steps.Count 12 }
let private walls = { Scheme.thirdOrder.Probes.[1] with N = 10; End = 0.1; Steps = Steps.Count 12 }

/// The densities' extremes lie in the middle of cells, so the slopes on their two sides tie.
let private symmetric =
    { gentle with
        Plus = Field.Formula "0.1*sin(2*pi*(x1 + x2 - 0.05))"
        Minus = Field.Formula "0.07*sin(2*pi*(x1 - 0.05))"
        Smoothing = Smoothing.Sampled }

let private withTheta theta = Scheme.imexUpwind |> Scheme.withTheta theta |> Scheme.promising []

let private runOf scheme solver case =
    fst (Ran.measure (Solver.following scheme solver) Catalogue.all Probe.result case)

let private residual scheme solver case = (checkOf "residual" (runOf scheme solver case)).Verdict

[<Tests>]
let tests =
    testList
        "certified steps"
        [ test "right solvers pass, on smooth data and on walls, and each fails against the others' definitions" {
              let pairs =
                  [ withTheta 0.7, byHand upwind (Some 0.7) id
                    withTheta 0.0, byHand upwind (Some 0.0) id
                    SchemeFile.example "rusanov", byHand rusanov (Some 1.0) id
                    SchemeFile.example "muscl", byHand minmod None id
                    Scheme.withRate (SchemeFile.example "muscl").RateAt (withTheta 0.5), byHand minmod (Some 0.5) id ]

              for (k, (scheme, _)), (j, (_, solver)) in List.allPairs (List.indexed pairs) (List.indexed pairs) do
                  for case in (if k = j then [ gentle; walls; symmetric ] else [ gentle ]) do
                      equal (k, j, Verdict.ofBool (k = j)) (k, j, residual scheme solver case)
          }

          test "θ = 0.71 fails against 0.7, and so does 0.70001" {
              for theta in [ 0.71; 0.70001 ] do
                  let run = runOf (withTheta 0.7) (byHand upwind (Some theta) id) gentle
                  equal (Verdict.Fail, Some 1) (run.Verdict, (checkOf "residual" run).FirstViolation)
                  remarks _.IsSolverWrong run
          }

          test "a limiter at a tie accuses no right solver, and still catches a wrong one" {
              let explicit, staged =
                  SchemeFile.ofText ("theta = 0\n" + enoText), SchemeFile.ofText ("stages = 'heun'\n" + enoText)

              let first solver =
                  snd (Ran.measure solver [] (Probe.atEnd _.Plus) { symmetric with End = 0.025; Steps = Steps.Count 1 })

              atMost
                  (Floats.distance (first (byHand eno (Some 0.0) id)) (first (Solver.following explicit Solver.builtIn)))
                  1e-5

              for scheme in [ explicit; Scheme.withRate explicit.RateAt explicit ] do
                  equal Verdict.Pass (residual scheme (byHand eno (Some 0.0) id) symmetric)
                  equal Verdict.Fail (residual scheme (byHand minmod (Some 0.0) id) symmetric)

              equal Verdict.Inconclusive (residual staged (byHand eno None id) symmetric)

              equal
                  Verdict.Pass
                  (residual
                      staged
                      (byHand eno None id)
                      { symmetric with Plus = Field.random 1 3 0.5; Minus = Field.random 2 3 0.5 })
          }

          test "a rate whose own rounding could hide a mistake decides nothing" {
              let noisy =
                  SchemeFile.ofText "rate = '(max(speed, 0)*ahead + min(speed, 0)*behind + 1e13) - 1e13'\ntheta = 0.7"

              for theta in [ 0.7; 0.71 ] do
                  equal Verdict.Inconclusive (residual noisy (byHand upwind (Some theta) id) gentle)

              equal Verdict.Fail (residual noisy (byHand rusanov (Some 0.0) id) gentle)
          }

          test "a declared tolerance that could hide another θ decides nothing" {
              let verdict theta tolerance =
                  residual (withTheta 0.7) (byHand upwind (Some theta) id |> Solver.withTolerance tolerance) gentle

              equal [ Verdict.Pass; Verdict.Fail ] [ verdict 0.7 1e-8; verdict 0.71 1e-8 ]

              for tolerance in [ 1e-5; 1e-4; 1e-3 ] do
                  holds $"{tolerance}" (verdict 0.7 tolerance <> Verdict.Fail && verdict 0.71 tolerance <> Verdict.Pass)

              equal Verdict.Inconclusive (verdict 0.7 1e-3)
          }

          test "a declared tolerance that could hide other stages decides nothing" {
              let muscl = SchemeFile.example "muscl"
              let short = { gentle with End = 0.02 }

              let verdict scheme theta tolerance =
                  residual scheme (byHand minmod theta id |> Solver.withTolerance tolerance) short

              equal Verdict.Pass (verdict muscl None 1e-11)

              for tolerance in [ 1e-11; 1e-9; 1e-7; 1e-6; 1e-5; 1e-4 ] do
                  holds $"Euler at {tolerance}" (verdict muscl (Some 0.0) tolerance <> Verdict.Pass)

                  holds
                      $"Heun at {tolerance}"
                      (verdict (Scheme.withStages Stages.ssp3 muscl) None tolerance <> Verdict.Pass)

                  holds $"Right at {tolerance}" (verdict muscl None tolerance <> Verdict.Fail)
          }

          inSandbox
              "slow: an audit against a definition finds a loose fixed point, and else points to the definition"
              (fun box ->
                  let scheme = withTheta 0.7

                  let loose problem n : IStepper = PlainStepper(scheme, problem, n).WithPlainIteration(50, 1e-9)
                  let solver = Solver.ofImplementation (Implementation("", loose)) |> Solver.following scheme
                  let path = written box solver { gentle with Output = Output.Every 1 }

                  let summary claimed =
                      let run =
                          (resultsOf [ Audit.study { AuditedFile.request path with Scheme = claimed } ]).Runs.Head

                      String.concat " " (run.Summary :: run.Notes)

                  mentions "The residual would pass if the fixed point was stopped at" (summary scheme)
                  mentions "Compare the rate, theta or stages" (summary (withTheta 0.6))
                  omits "--scheme other" (summary (withTheta 0.6)))

          inSandbox "an audit that its tolerance leaves undecided suggests no other scheme" (fun box ->
              let case = { gentle with End = 0.02; Output = Output.Every 1 }
              let request = AuditedFile.request (written box Solver.thirdOrder case)
              let heun = Scheme.withStages Stages.heun Scheme.thirdOrder |> Scheme.promising []
              let run = (resultsOf [ Audit.study { request with Scheme = heun; Tolerance = 1e-6 } ]).Runs.Head
              equal Verdict.Inconclusive run.Verdict
              omits "another scheme" run.Summary)

          test "a NaN fails in the solver, and decides nothing in the definition" {
              equal Verdict.Fail (residual (withTheta 0.0) (byHand upwind (Some 0.0) (fun _ -> nan)) gentle)
              let run = runOf (Scheme.ofFormula "mine" "sqrt(-ahead)") (byHand upwind (Some 1.0) id) gentle
              equal Verdict.Inconclusive (checkOf "residual" run).Verdict
              mentions "The rate is NaN" run.Summary
          }

          test "slow: certified steps of another equation do not pass" {
              let scheme = Scheme.ofFormula "mine" "0.9*(max(speed, 0)*ahead + min(speed, 0)*behind)"

              let solver =
                  Solver.ofImplementation (Implementation("", fun problem n -> PlainStepper(scheme, problem, n)))

              let results = resultsOf [ Study.ofRun (Solver.following scheme solver) Catalogue.all gentle ]
              equal (Verdict.Pass, Verdict.Fail) (results.Runs.Head.Verdict, results.Verdict)
          }

          inSandbox "slow: an audit takes the definition from the file, and never passes another θ" (fun box ->
              for every, ofOtherTheta in [ 1, Verdict.Fail; 4, Verdict.Inconclusive ] do
                  let path =
                      written
                          box
                          (Solver.following (withTheta 0.7) Solver.builtIn)
                          { gentle with Output = Output.Every every }

                  let stored = using (Trajectory.read path) _.Scheme
                  equal (SchemeFile.factsOf (withTheta 0.7)) (SchemeFile.factsOf stored)

                  let audited scheme =
                      resultsOf
                          [ Audit.study
                                { AuditedFile.request path with
                                    Scheme = scheme
                                    Background = Background.Stress "0.5*cos(9*t)" } ]

                  equal (Verdict.Pass, ofOtherTheta) ((audited stored).Verdict, (audited (withTheta 0.71)).Verdict)
                  omits "Not shown" (audited stored).Summary) ]
