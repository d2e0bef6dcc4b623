/// Measuring on runs, and storing what was measured.
module Groma.Tests.ProbeTests

open System
open Expecto
open Groma.Solver
open Groma.Verification

type private Tree =
    | Leaf
    | Branch of Tree * weight: float * Tree option

let private measured probe case = snd (Ran.measure Solver.builtIn Catalogue.all probe case)

let private uniform =
    { Cases.blank with
        L = 1.5
        N = 4
        M = 2
        Stress = Stress.Formula "2*t"
        Smoothing = Smoothing.Sampled
        Steps = Steps.Count 10 }

let private diverging = { Cases.firstExperiment with Steps = Steps.Count 200 }

[<Tests>]
let tests =
    testList
        "probes"
        [ test
              "the plastic strain of uniform densities is 2L times the sum of dt·a, at the end, at times and on every step" {
              let after steps = 2.0 * 1.5 * List.sum [ for k in 1..steps -> 0.1 * 0.2 * float k ]
              near (after 10) 1e-14 (measured (Probe.atEnd _.PlasticStrain) uniform)
              allNear [ for k in 0..10 -> after k ] 1e-14 (measured (Probe.everyStep _.PlasticStrain) uniform)

              allNear
                  [ 0.0; (after 2 + after 3) / 2.0; after 10 ]
                  1e-14
                  (measured (Probe.atTimes [ 0.0; 0.25; 1.0 ] _.PlasticStrain) uniform)

              equal 11 (measured (Probe.fold (fun count _ -> count + 1) 0) uniform)
          }

          test "a state's stress is the literal one, and its arrays stay as they were" {
              let states = measured (Probe.everyStep id) small
              let solution = Solution.Compute(Model.problem small, small.N, TimeStepping.Uniform(small.End, 12))
              equal [ for frame in solution.Frames -> frame.Plus ] (states |> List.map _.Plus)

              Floats.distance
                  (literalStress Regularisation.fejer small.N small.M states.[5].Plus states.[5].Minus)
                  states.[5].Stress
              |> atMost 1e-15
          }

          test "every kind of probe comes through checkpoints unchanged" {
              let probe =
                  Probe.zip (Probe.everyStep _.Stress) (Probe.atTimes [ 0.11; 0.33 ] _.Minus)
                  |> Probe.zip (Probe.errors Truth.spectral |> Probe.map _.Sup)

              equal
                  (measured probe small)
                  (snd (Ran.measure (Solver.restartingEvery 3 Solver.builtIn) Catalogue.all probe small))
          }

          test "runs do not share a fold's initial array" {
              let count (sum: float[]) _ =
                  sum.[0] <- sum.[0] + 1.0
                  sum

              let probe = Probe.fold count [| 0.0 |]
              equal [ [| 11.0 |]; [| 11.0 |] ] [ measured probe uniform; measured probe uniform ]
          }

          test "a run that broke off measures NaN, and is what its study reports even if the probe throws" {
              holds "NaN" (Double.IsNaN(measured (Probe.atEnd _.PlasticStrain) diverging))

              let study =
                  Work.run Solver.builtIn (Probe.atEnd (fun state -> sign state.PlasticStrain)) diverging
                  |> Work.map (fun _ -> Evidence.atMost "" 0.0 1.0)
                  |> Study.define ""
                  |> studyOf

              equal Verdict.Fail study.Verdict
              mentions "left the theorems' hypotheses" study.Reason
          }

          test "bad probes are refused before anything runs" {
              let refused probe = refusal (fun () -> Work.run Solver.builtIn probe small)
              mentions "The time 0.7 is outside [0, 0.6]" (refused (Probe.atTimes [ 0.7 ] _.Time))
              mentions "ascend" (refused (Probe.atTimes [ 0.2; 0.1 ] _.Time))
              mentions "a function" (refused (Probe.atEnd (fun state -> 1.0, [ (+) state.Time ])))
              mentions "the type IEnumerable" (refusal (fun () -> Work.compute "lazy" (fun () -> seq { 1.0 })))

              let another = Solver.ofImplementation (PlainSolver.implementation "" PlainSolver.paper)
              mentions "a number of steps" (refusal (fun () -> Work.run another Probe.result Cases.blank))
          }

          test "typed results are stored bit for bit" {
              let again (value: 'T) = Codec.decode<'T>(Codec.encode value)

              let value =
                  {| Tree = Branch(Leaf, -0.0, Some(Branch(Leaf, 5e-324, None)))
                     Table = Map [ "π", [| [| 1.0; infinity |]; [||] |] ]
                     Mixed = struct (Species.Minus, 1.5f, Numerics.Complex(1.0, -2.0), UInt64.MaxValue, (), true)
                     Long = List.init 200_000 id |}

              holds "It is equal" (value = again value)
              equal (BitConverter.DoubleToInt64Bits nan) (BitConverter.DoubleToInt64Bits(again nan))
          }

          test "a run builds the solver's symbol once" {
              let built = ref 0

              let symbol n m =
                  built.Value <- built.Value + 1
                  Kernel.Symbol(n, m)

              let solver = (PlainSolver.implementation "" PlainSolver.paper).WithSymbol(Func<int, int, float[]> symbol)
              let run = (resultsOf [ Study.ofRun (Solver.ofImplementation solver) Catalogue.all small ]).Runs.Head
              equal (Verdict.Pass, true, 1) (run.Verdict, run.Plots.Value.Symbol.IsSome, built.Value)
          } ]
