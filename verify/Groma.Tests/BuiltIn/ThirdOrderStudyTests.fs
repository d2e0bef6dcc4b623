/// The third-order scheme's studies pass on its solver, and fail on what is only second order.
module Groma.Tests.ThirdOrderStudyTests

open Expecto
open Groma.Verification

let private orderStudies =
    [ "transport", (fun solver -> ThirdOrderRates.transport solver [ 32; 64 ])
      "the manufactured solution", (fun solver -> ThirdOrderRates.manufactured solver [ 16; 32 ])
      "two waves", (fun solver -> ThirdOrderFigures.waves solver 32) ]

let private matrixOf (names: string list) =
    ThirdOrderFaults.all
    |> List.filter (fun fault -> List.contains fault.Name names)
    |> ThirdOrderFaults.study

let private exact = Transport.steady

let private workPrecision (solvers: (Solver * int list) list) = Studies.workPrecision exact.Truth solvers exact.Case

let private plain = GuardedSolver.solver "plain" GuardedSolver.right

let private chart (label: string) (study: Judged.Study) =
    study.Figures |> List.find (fun figure -> figure.XLabel = label)

[<Tests>]
let tests =
    testList
        "third-order studies"
        [ Conformance.asTest (ThirdOrderFigures.smallCases Solver.thirdOrder)
          Conformance.asTest (Studies.thirdOrderFaults ())
          Conformance.asTest (ThirdOrderPaths.study ())

          for name, study in orderStudies do
              test $"the order on {name} tells the scheme from one of second order" {
                  passes (studyOf (study Solver.thirdOrder))
                  let lesser = studyOf (study ThirdOrderFaults.centredSlope.Solver)
                  equal (Verdict.Fail, Verdict.Fail) (lesser.Verdict, (firstColumn lesser).Verdict)
              }

          test "two stages miss the order, and the independent figures" {
              let solver = ThirdOrderFaults.twoStages.Solver
              equal Verdict.Fail (firstColumn (studyOf (ThirdOrderRates.transport solver [ 32; 64 ]))).Verdict

              for study, claim in
                  [ ThirdOrderFigures.waves solver 32, "The difference"; ThirdOrderFigures.smallCases solver, "ρ" ] do
                  let claimed = (studyOf study).Findings |> List.filter _.Claim.StartsWith(claim)
                  equal [ Verdict.Fail ] (claimed |> List.map _.Verdict |> List.distinct)
          }

          test "a solver with no fault survives, and fails the matrix" {
              let study = studyOf (ThirdOrderFaults.study [ { ThirdOrderFaults.twoStages with Solver = plain } ])
              equal (Verdict.Fail, [ [] ]) (study.Verdict, study.Faults |> List.map _.CaughtBy)
          }

          test "the probes need each clamp for d ≥ 0, and the guard for the entropy" {
              let needs =
                  [ "no-clamp-below", "monotonicity"
                    "no-clamp-above", "monotonicity"
                    "no-guard", "entropy-step"
                    "cautious-theta", "guard" ]

              for fault, (_, check) in List.zip (studyOf (matrixOf (List.map fst needs))).Faults needs do
                  Expect.contains fault.CaughtBy check fault.Name
          }

          test "the probes alone catch every fault that needs no forcing" {
              let catches (fault: Fault) (probe: Case) =
                  (fst (Ran.measure fault.Solver Catalogue.all Probe.result probe)).Diagnosis = Diagnosis.SolverWrong

              let missed =
                  ThirdOrderFaults.all
                  |> List.filter (fun fault -> not (List.exists (catches fault) ThirdOrderFaults.probes))

              equal [ "new-forcing"; "guard-under-forcing" ] (missed |> List.map _.Name)
          }

          test "no third-order study cites the paper" {
              equal
                  [ "" ]
                  (Studies.thirdOrderFaults () :: Studies.thirdOrder Scale.Nightly
                   |> List.map _.Source
                   |> List.distinct)
          }

          test "work and precision draws each solver's own errors and node-steps, and no baseline holds its seconds" {
              let results =
                  resultsOf
                      [ workPrecision [ Solver.builtIn, [ 32; 16 ]; Solver.thirdOrder, [ 16; 24 ]; plain, [ 8; 16 ] ] ]

              let study = results.Studies.Head
              let ofWork, ofTime = (chart "node-steps" study).Lines, (chart "seconds" study).Lines
              passes study
              equal [ [| 4096.0; 32768.0 |]; [| 4096.0; 13824.0 |]; [| 512.0; 4096.0 |] ] (ofWork |> List.map _.X)
              equal [ for table in study.Tables -> table.Columns.Head.Values ] (ofTime |> List.map _.Y)
              near ofWork.[1].Y.[0] 1e-13 ofWork.[2].Y.[1]
              holds "Every run was timed" (ofTime |> List.forall (_.X >> Array.forall System.Double.IsFinite))

              let slower =
                  { chart "seconds" study with
                      Lines = [ for line in ofTime -> { line with X = Array.map ((*) 100.0) line.X } ] }

              equal [] (Baseline.changes results { results with Studies = [ { study with Figures = [ slower ] } ] })
          }

          test "work and precision fails on a solver whose errors do not fall" {
              let backwards =
                  Solver.misreading (fun case -> { case with Stress = Stress.Formula "-0.7" }) Solver.builtIn

              let study = studyOf (workPrecision [ backwards, [ 16; 32 ] ])
              equal (Verdict.Fail, Verdict.Fail) (study.Verdict, (firstColumn study).Verdict)
          }

          test "work and precision refuses a solver with a single mesh, or none" {
              for solvers in [ []; [ Solver.builtIn, [ 16; 16 ] ] ] do
                  mentions "two mesh sizes" (refusal (fun () -> workPrecision solvers))
          } ]
