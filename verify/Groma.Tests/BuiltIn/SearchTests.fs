/// Searching generated problems for the one that comes nearest to a bound.
module Groma.Tests.SearchTests

open Expecto
open Groma.Verification

let private ours id = Catalogue.all |> List.find (fun check -> check.Id = id)

let private stressBelow share =
    Check.create "mine" "The stress is small." (fun seen ->
        [ Comparison.atMost "|v|" (Norm.max seen.Stress) (share * seen.L) seen.StressTolerance ])

let private searched check solver count =
    let found = ref None

    let keep (closest: Closest) =
        found.Value <- Some closest
        closest.Evidence

    let study = Search.closest check solver 1UL count |> Work.map keep |> Study.define "A search" |> studyOf
    study, found.Value.Value

let private replayed check (closest: Closest) =
    Run.check (EvolutionStrategy.checksWith check) (CaseFile.ofText (CaseFile.write closest.Case.Value))
    |> EvolutionStrategy.resultOf check

[<Tests>]
let tests =
    testList
        "search"
        [ test "it attains oscillation-sharp, says that this proves nothing, and its case file gives the same share" {
              let study, closest = searched (ours "oscillation-sharp") Solver.builtIn 100
              passes study
              equal 1 study.Facts.NotShown.Length
              near 1.0 1e-9 closest.Share
              near closest.Share 1e-12 (replayed (ours "oscillation-sharp") closest).Used.Value.Share
          }
          test "one seed gives one result" {
              let again () = CaseFile.write (snd (searched (ours "velocity-sharp") Solver.builtIn 60)).Case.Value
              equal (again ()) (again ())
          }
          test "a false conjecture comes back shrunk, and breaks again from its file" {
              let study, closest = searched (stressBelow 0.01) Solver.builtIn 100
              equal (Verdict.Fail, true) (study.Verdict, closest.IsCounterexample)
              atMost 4.0 closest.Case.Value.N
              equal Verdict.Fail (replayed (stressBelow 0.01) closest).Verdict
          }
          test "a check that compares nothing does not pass" {
              let study, closest = searched (Check.create "empty" "Nothing." (fun _ -> [])) Solver.builtIn 20
              equal (Verdict.Inconclusive, true) (study.Verdict, System.Double.IsNaN closest.Share)
          }
          test "a NaN is a counterexample" {
              equal Verdict.Fail (fst (searched (stressBelow nan) Solver.builtIn 20)).Verdict
          }
          test "a wrong solver fails, whichever bound is asked for" {
              let wrong = Solver.misreading (fun case -> { case with L = 1.1 * case.L }) Solver.builtIn
              let study, closest = searched (stressBelow 100.0) wrong 20
              equal (Verdict.Fail, false) (study.Verdict, closest.IsCounterexample)
          }
          test "a check that throws fails, but is not refuted" {
              let study, closest =
                  searched (Check.create "throws" "It throws." (fun _ -> failwith "No")) Solver.builtIn 20

              equal (Verdict.Fail, false) (study.Verdict, closest.IsCounterexample)
          }
          test "changed problems stay within the hypotheses" {
              let random = System.Random 1

              for draw in Generators.sample 2UL 100 do
                  let run =
                      Run.check Catalogue.all (EvolutionStrategy.caseOf Solver.builtIn (Mutations.apply random draw))

                  equal (Verdict.Pass, None) (run.Verdict, run.LeftHypothesesAt)
          }
          test "the study of sharpness fails unless the search attains oscillation-sharp" {
              equal
                  (Set [ "fail"; "pass" ])
                  (Set [ for seed in 1UL .. 6UL -> Verdict.name (studyOf (Sharpness.study seed 1)).Verdict ])
          }
          inSandbox "slow: the command writes a case that runs, and names the bounds" (fun box ->
              groma box 0 [ "search"; "--check"; "velocity-sharp"; "--problems"; "40"; "--out"; "s" ]
              |> mentions "proves nothing"

              groma box 0 [ "run"; "s/closest/velocity-sharp.toml"; "--out"; "r" ] |> ignore
              groma box 2 [ "search"; "--check"; "velocity-shrp" ] |> mentions "velocity-sharp") ]
