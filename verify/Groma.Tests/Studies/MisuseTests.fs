/// Calls that a script gets wrong, each with what its message must say.
module Groma.Tests.MisuseTests

open Expecto
open Groma.Verification

let private still (_: float) (_: float) (_: float) = 0.0
let private exact = Truth.exact still still
let private misuse (cause: string) (call: unit -> 'T) = cause, call >> ignore

let private misuses =
    [ misuse "needs one row or more" (fun () -> Field.ofArray [| [| 0.0 |]; [||] |])
      misuse "holds a function" (fun () -> CaseFile.write { Cases.blank with Plus = Field.Function(still 0.0) })
      misuse "a function, which a file cannot" (fun () ->
          CaseFile.write { Cases.blank with Stress = Stress.Function id })
      misuse "name must not be empty" (fun () -> Scheme.named " " Scheme.other)
      misuse "none of the example schemes" (fun () -> SchemeFile.example "weno")
      misuse "has no rate yet" (fun () -> Scheme.withTheta 0.5 Scheme.other)
      misuse "has none" (fun () ->
          Solver.builtIn |> Solver.following (SchemeFile.example "muscl") |> Solver.following Scheme.other)
      misuse "declares none" (fun () -> Solver.withTolerance 1e-9 Solver.builtIn)
      misuse "Only a command takes a timeout" (fun () -> Solver.withTimeout 1.0 Solver.builtIn)
      misuse "Only Groma's own solver takes" (fun () -> Solver.onThreads 2 (Solver.command "true"))
      misuse "takes its densities" (fun () -> Truth.withDensities still still Truth.spectral)
      misuse "choose their own resolution" (fun () -> Truth.resolved 33 46 Truth.characteristics)
      misuse "an odd number of points" (fun () -> Truth.resolved 32 46 Truth.spectral)
      misuse "take an error to aim at" (fun () -> Truth.within 1e-3 exact)
      misuse "four meshes that grow" (fun () -> TrueSolution.onProblem Truth.spectral [ 16; 32 ] Cases.blank)
      misuse "need one grid or more" (fun () -> Evidence.heatmaps "None" []) ]

[<Tests>]
let asTests =
    test "a study as a test fails with its remedy, and is skipped if it claims nothing" {
        let run (study: Study) =
            match (Test.toTestCodeList (Testing.test study)).Head.test with
            | Sync body -> body
            | _ -> failtest "A plain test was expected."

        let ofEvidence evidence =
            Work.compute "One" (fun () -> 1) |> Work.map (fun _ -> evidence) |> Study.define "Mine"

        let untrue = ofEvidence (Evidence.atMost "Two is small" 2.0 1.0)
        Expect.throwsC (run untrue) _.Message |> mentions "Two is small: 2 (at most 1). What to do:"
        Expect.throwsT<IgnoreException> (run (Study.exploring (ofEvidence Evidence.empty))) "It is skipped"
    }

[<Tests>]
let tests =
    testList
        "misuses in scripts"
        [ for cause, call in misuses -> test $"it says: {Text.slug cause}" { mentions cause (refusal call) } ]
