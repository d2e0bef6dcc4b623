module Groma.Tests.ConditionTests

open Expecto
open Groma.Tests.ExperimentSupport
open Groma.Verification

let private judged changes condition = checkOf "mine" (ran ($"checks.mine = '{condition}'" :: changes))

/// The strain is 2t, and a step is 1/32.
let private steady = "model.stress = '1'" :: "time.end = 1" :: "time.steps = 32" :: uniform

[<Tests>]
let tests =
    testList
        "conditions"
        [ for condition, firstViolation in
              [ "strain <= 2", None
                "strain <= 1", Some 17
                "strain < 1", Some 16
                "1 >= strain", Some 17
                "0 <= strain ≤ 1", Some 17
                "strain <= 2 - 1e-9", Some 32
                "strain > previous(strain)", None
                "strain - previous( strain ) <= 2/steps", None
                "strain <= previous(strain)", Some 1
                "strain <= initial(stress)", Some 17
                "max_density <= previous(max_density)", None
                "max_density < previous(max_density)", Some 1
                "t <= end/2 or strain >= 1", None
                "t <= end/4 or strain >= 1", Some 9
                "step < 5 and strain >= 0 or step > 5", Some 5
                "strain >= 0 AND courant <= 0.4", Some 1
                "sqrt(1 - strain) >= 0", Some 17
                "strain <= 2 or log(1 - strain) <= 0", None
                "log(1 - strain) <= 0 or strain <= 2", Some 16
                "t <= 0 or strain/t <= 2", None
                "t > 0 and strain/t <= 2 or t <= 0", None
                "strain/t <= 2", Some 0
                "1/max_stress <= 5", Some 0 ] do
              test $"{condition} first breaks at {firstViolation}" {
                  let check = judged steady condition
                  equal (firstViolation, Verdict.ofBool firstViolation.IsNone) (check.FirstViolation, check.Verdict)
              }

          test "a page gives the remedy for a broken condition" {
              let remediesFor condition =
                  (Groma.Reports.Explanation.ofRun (ran ($"checks.mine = '{condition}'" :: steady))).Remedies
                  |> String.concat " "

              mentions "Weaken it" (remediesFor "strain <= 1")
              mentions "Look for 0/0" (remediesFor "strain/t <= 2")
          }

          test "round-off alone breaks no true claim, and a pole within it excuses nothing" {
              // With M = 1 there is no internal stress, and the empty cells of the wall are round-off.
              let wall =
                  [ "model.stress = '0.3'"
                    "model.M = 1"
                    "initial.plus = '0.5 - mod(x1, 1)'"
                    "time.end = 0.3"
                    "mesh.N = 15" ]

              for condition in
                  [ "min_density >= 0"
                    "max_density <= previous(max_density)"
                    "entropy <= previous(entropy)"
                    "abs(energy) <= 0" ] do
                  equal Verdict.Pass (judged wall condition).Verdict

              equal Verdict.Fail (judged wall "min_density > 0").Verdict
              equal Verdict.Fail (judged wall "1/abs(min_density) <= 5").Verdict
          }

          inSandbox "a check sees the very numbers of series.csv, and max_stress is the largest |v|" (fun box ->
              box.Write("case.toml", caseText []) |> ignore
              groma box 0 [ "run"; "case.toml"; "--out"; "out" ] |> ignore
              let last name = List.last (column name (box.Read "out/series.csv"))
              let equalities = [ for name in Quantities.all -> $"abs({name} - ({Text.exact (last name)})) < 1e-300" ]
              equal Verdict.Pass (judged [] $"""step < steps or {String.concat " and " equalities}""").Verdict

              near
                  (snd (Run.measure Solver.builtIn [] (Probe.atEnd (_.Stress >> Norm.max)) (experiment []).Case))
                  1e-12
                  (last "max_stress"))

          test "a failure says which value broke which bound, and accuses no solver" {
              let run = ran ("checks.mine = 'strain <= L'" :: steady)
              equal Diagnosis.CheckFailed run.Diagnosis
              mentions "“strain <= L” breaks at step 17 (t = 0.5312): 1.062 exceeds 1." run.Summary
              mentions "“strain <= L” breaks" (ran ("checks.mine = 't < 0.53 or strain <= L'" :: steady)).Summary
              mentions "0/0" (ran ("checks.mine = 'strain/t <= 9'" :: steady)).Summary
          }

          for condition, cause in
              [ "strain", "must compare two sides"
                "strain >=", "must compare two sides"
                "strain == 1", "For an equality"
                "strain => 1", "compare with"
                "L <= 2", "says nothing of the run"
                "strian <= 1", "Did you mean 'strain'"
                "previous(strian) <= 1", "Did you mean 'strain'"
                "previous(2*strain) <= 1", "take one quantity"
                "previous(L) <= strain", "take one quantity"
                "(strain <= 1 or t > 1) and t < 2", "brackets must close"
                "strain <= 0,1", "Decimals need a point" ] do
              test $"{condition} is refused" { mentions cause (refusal (fun () -> Conditions.check "mine" condition)) }

          test "until stops on the first frame that meets it, and says if none does" {
              let until condition = ran ($"time.until = '{condition}'" :: steady)

              for condition, steps in
                  [ "strain >= 1", 16; "strain > 1", 17; "strain > previous(strain)", 1; "t > 9 or step >= 3", 3 ] do
                  equal (steps, Verdict.Pass) ((until condition).Steps, (until condition).Verdict)

              remarks _.IsUntilNeverMet (until "strain >= 3")
              equal Verdict.Inconclusive (until "strain >= 0").Verdict

              for condition in [ "sqrt(1 - strain) >= 5"; "strain >= 9 or 1/(1 - strain) < 0" ] do
                  equal Verdict.Fail (until condition).Verdict
                  remarks _.IsUntilNotFinite (until condition)
          }

          test "both go on from a checkpoint as if unbroken" {
              let changes =
                  [ "time.until = 'strain - previous(strain) >= 0.02'"
                    "checks.mine = 'entropy + dissipated <= initial(entropy)'" ]

              let whole = ran changes
              remarks _.IsUntilMet whole
              equal (timeless whole) (timeless (ranWith (Solver.restartingEvery 1 Solver.builtIn) changes))
          }

          inSandbox "slow: a run that goes on from another counts from the very start" (fun box ->
              let run code name more changes =
                  groma
                      box
                      code
                      ([ "run"; box.Write($"{name}.toml", caseText (changes @ steady)); "--out"; name ] @ more)

              run 0 "first" [] [ "time.until = 'strain >= 0.5'" ] |> ignore

              mentions
                  "stopped at t = 0.5,"
                  (run
                      0
                      "second"
                      [ "--from"; "first" ]
                      [ "time.until = 'strain >= 0.99'"; "checks.mine = 'strain >= 2*t'" ])

              mentions "breaks at step 17" (run 1 "third" [ "--from"; "first" ] [ "checks.mine = 'strain <= 1'" ])
              mentions "initial" (run 2 "fourth" [ "--from"; "first" ] [ "checks.mine = 'strain >= initial(strain)'" ])

              // Its trajectory holds the first frame and the last alone.
              run 0 "whole" [] [] |> ignore
              let sparse = box.Write("sparse.toml", caseText ("checks.mine = 'strain <= 9'" :: steady))
              mentions "INCONCLUSIVE" (groma box 1 [ "audit"; "whole/trajectory.h5"; "--case"; sparse ]))

          test "a search refutes a false claim with a tidy file that fails again, and leaves a true one" {
              let search claim = Search.claim claim Solver.builtIn 1UL 60
              passes (studyOf (search "min_density >= 0 and max_density <= N*L"))
              let plan = Groma.Cli.Recipes.create "" [] [] [ search "max_stress <= L/50" ]
              let results, files = concluded plan
              let finding, text = results.Studies.Head.Findings.Head, (Map files).["counterexamples/claim-seed-1.toml"]
              mentions "“max_stress <= L/50” breaks at step" finding.Claim
              mentions "against a bound of 0.02" finding.Claim
              holds "The value is above the bound" (finding.Value > 0.02)
              mentions "stress = \"0\"" text

              let again =
                  resultsOf
                      [ Study.ofJob (Experiment.run Solver.builtIn Probe.result (Experiment.loadText text)).Jobs.Head ]

              equal finding.Value (checkOf "claim" again.Runs.Head).FirstBroken.Value.Value
          } ]
