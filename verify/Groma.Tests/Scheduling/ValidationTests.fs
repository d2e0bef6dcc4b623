/// What validating a plan keeps for its runs.
module Groma.Tests.ValidationTests

open Expecto
open Groma.Verification

/// For a plan of runs on these meshes: whether each run has to sample its data again after validation.
let private preparedAgain (meshes: int list) =
    let samples = ref 0

    let counted _ _ =
        System.Threading.Interlocked.Increment &samples.contents |> ignore
        0.0

    let jobOn (n: int) =
        let case = { small with N = n; Plus = Field.Function counted; Smoothing = Smoothing.Sampled }
        Job.onCase Solver.builtIn (Solver.builtIn.Outline case) (fun _ _ -> JobOutput.Empty)

    let jobs = List.map jobOn meshes
    equal meshes (Plan.validate [ { Study.ofCase [] small with Jobs = jobs } ] |> List.map _.N)

    [ for job in jobs @ jobs ->
          samples.Value <- 0
          job.Run Context.Plain |> ignore
          samples.Value > 0 ]
    |> List.splitAt meshes.Length

[<Tests>]
let tests =
    testList
        "validating a plan"
        [ test "a single large run prepares its data once, and then lets go of them" {
              equal ([ false ], [ true ]) (preparedAgain [ 513 ])
          }

          test "a sweep keeps its small cases and only the largest of the others" {
              equal [ false; true; false; true ] (fst (preparedAgain [ 16; 513; 515; 514 ]))
          } ]
