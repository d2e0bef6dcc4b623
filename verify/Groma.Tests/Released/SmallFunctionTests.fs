/// Public functions that no study of Groma's own calls.
module Groma.Tests.SmallFunctionTests

open System.IO
open Expecto
open Groma.Reports
open Groma.Solver
open Groma.Verification

let private sampled field =
    State.initial { Cases.blank with N = 2; M = 1; Plus = field; Smoothing = Smoothing.Sampled }

[<Tests>]
let tests =
    testList
        "small public functions"
        [ inSandbox "arrays and files give the fields and the densities that they hold" (fun box ->
              let path = box.Write("rows.csv", "1.5,0.5\n0.75,1.25\n")

              for field in [ Field.ofDensityFile path; Field.ofDensityArray [| [| 1.5; 0.5 |]; [| 0.75; 1.25 |] |] ] do
                  allNear [ 1.5; 0.5; 0.75; 1.25 ] 1e-15 ((sampled field).Density Species.Plus)

              allNear
                  [ 0.0; 0.25; 0.125; 0.0 ]
                  0.0
                  (sampled (Field.ofFile (box.Write("rho.csv", "0,0.25\n0.125,0\n")))).Plus

              mentions "no such file" (refusal (fun () -> Field.ofDensityFile (box.Path "absent.csv"))))

          test "a difference across meshes is the finer field less the coarser" {
              let at n height =
                  State.initial
                      { Cases.blank with
                          N = n
                          M = 1
                          Plus = Field.Formula height
                          Smoothing = Smoothing.Sampled }

              allNear (List.replicate 16 0.25) 1e-15 (State.smoothDifference Species.Plus (at 4 "0.5") (at 6 "0.75"))
          }

          test "a lower bound on an order takes a higher one, and no lower" {
              let verdict order =
                  let errors =
                      Levels.ofList "N" [ for n in [ 8.0; 16.0; 32.0 ] -> n, 1.0 / n / n ] |> Quantity.error "e" id

                  (Quantity.column (Quantity.atLeast order errors)).Verdict

              equal (Verdict.Pass, Verdict.Fail) (verdict 1.0, verdict 3.0)
          }

          test "a truth's own error in L¹ is small, and at most that at a node" {
              let case = { Cases.blank with Plus = Field.Formula "0.1*sin(2*pi*(x1 + x2))"; M = 2; End = 0.1 }
              let truth = Truth.within 1e-5 Truth.characteristics
              atMost (Truth.ownError case truth) (Truth.ownErrorL1 case truth)
              atMost 1e-5 (Truth.ownErrorL1 case truth)
          }

          test "a comparison keeps the node that it names" {
              let check =
                  Check.create "mine" "" (fun _ -> [ Comparison.atMost "x" 1.0 0.0 0.0 |> Comparison.atNode 3 2 ])

              equal (Some [ 3; 2 ]) (Ran.check [ check ] small).Checks.Head.Node
          }

          test "the model's parts follow the weights" {
              // Both weights of the mode (1, 1) are 2, and its coefficient is 1/4.
              near 1.0 1e-15 (Model.symbolPeak (Regularisation.parse "2") 8 2)

              equal
                  (true, false)
                  (Model.isAdmissible Regularisation.fejer 8 4, Model.isAdmissible (Regularisation.parse "1 - 2*x") 8 4)

              equal Regularisation.sharp (Model.problemUnder Regularisation.sharp small).Regularisation
          }

          test "the exports of public results are those of a command" {
              let results = Testing.results "Mine" [ Study.ofCase Catalogue.all small ]
              mentions "# PASS: Mine" (Report.markdown results)
              mentions "name=\"residual\"" (Report.junit results)
          }

          test "an experiment tells its condition" {
              equal (Some "strain > 1") (ExperimentSupport.experiment [ "time.until = 'strain > 1'" ]).Until
          }

          test "a checkpoint of a later format is refused" {
              use reader = new BinaryReader(new MemoryStream(System.BitConverter.GetBytes -99))
              mentions "later release" (refusal (fun () -> Checkpoint.readHeader reader))
          } ]
