module Groma.Tests.ParameterTests

open Expecto
open Groma.Tests.ExperimentSupport
open Groma.Verification

let private rated = [ "parameters.rate = 0.5"; "model.stress = 'rate*t'" ]

[<Tests>]
let tests =
    testList
        "parameters"
        [ test "every formula and number of a file reads them, and the case's own numbers" {
              let named =
                  [ "parameters = { e2 = 2, A = '-1/e2', k = 'M/4' }"
                    "model.stress = 'a^2*1e2*t/end + N - steps'"
                    "model.kernel = 'e2*L*p1^2/(p1^2 + p2^2)'"
                    "model.viscosity = '0.16/N'"
                    "model.extra_stress = 'viscosity*sin(2*pi*k*x₂)'"
                    "initial.plus = '-A/10*sin(2*pi*x1)'"
                    "initial.minus"
                    "initial.density_minus = 'L + A*cos(2*pi*x1)'"
                    "time.end = '1/e2'"
                    "time.steps = '50/3'"
                    "output.times = ['end/2']" ]

              let plain =
                  [ "model.stress = '(-0.5)^2*1e2*t/0.5 + 16 - 17'"
                    "model.kernel = '2*1*p1^2/(p1^2 + p2^2)'"
                    "model.viscosity = 0.01"
                    "model.extra_stress = '0.01*sin(2*pi*1*x₂)'"
                    "initial.plus = '-(-0.5)/10*sin(2*pi*x1)'"
                    "initial.minus"
                    "initial.density_minus = 'L + (-0.5)*cos(2*pi*x1)'"
                    "time.steps = 17"
                    "output.times = [0.25]" ]

              let written changes =
                  let file = CaseFile.loadText (caseText changes) in CaseFile.writeWith file.Terms file.Case

              equal (written plain) (written named)
          }

          test "a value that is set reaches those defined by it" {
              let set =
                  experiment [ "parameters = { period = 2, omega = '2*pi/period' }"; "model.stress = 'sin(omega*t)'" ]

              let changed = set |> Experiment.set "PERIOD" 4.0 |> Experiment.set "N" 24.0
              equal [ "period", 4.0; "omega", System.Math.PI / 2.0 ] changed.Parameters
              equal (24, Steps.Count 24) (changed.Case.N, changed.Case.Steps)
              // Once omega is a number, setting period would do nothing.
              mentions
                  "no formula reads"
                  (refusal (fun () -> set |> Experiment.set "omega" 1.0 |> Experiment.set "period" 1.0))

              mentions "Did you mean 'omega'" (refusal (fun () -> Experiment.set "omga" 1.0 set))
              mentions "That is with N = 2.5" (refusal (fun () -> Experiment.set "N" 2.5 set))
          }

          for changes, cause in
              [ [ "parameters.rate = 1"; "model.stress = 'rte*t'" ], "Did you mean 'rate'"
                [ "parameters.rate = 1" ], "case.toml:10: parameters.rate: no formula reads"
                [ "parameters = { a = 1, b = 'a' }" ], "no formula reads"
                [ "parameters.rate = 1"; "name = 'rate'" ], "no formula reads"
                [ "parameters.T = 1" ], "would shadow the variable t"
                [ "parameters.n = 1" ], "would shadow N"
                [ "parameters.sin = 1" ], "would shadow a function"
                [ "parameters.strain = 1" ], "would shadow a quantity"
                [ "parameters = { a = 1, A = 2 }" ], "given twice"
                [ "parameters.load-rate = 1" ], "cannot name a parameter"
                [ "parameters = { a = 'b', b = '2*a' }"; "model.stress = 'a'" ], "a reads b reads a"
                [ "parameters.a = nan"; "model.stress = 'a'" ], "must be finite"
                [ "parameters.a = [1, 2]"; "model.stress = 'a'" ], "must be a number"
                [ "parameters.a = '0,5'"; "model.stress = 'a'" ], "Decimals need a point"
                [ "time.steps = 'auto'"; "model.stress = 't/steps'" ], "a formula reads steps"
                [ "model.M = 'N/3'" ], "whole number"
                [ "initial.plus = { modes = 2 }" ], "need seed"
                [ "initial.plus = { seed = 1, contrast = 2 }" ], "from 0 to 1"
                [ "initial.plus = { seed = 0.5 }" ], "whole number"
                [ "checks.entropy = 'entropy <= 1'" ], "would shadow one of Groma's checks" ] do
              test $"""{String.concat "; " changes} is refused""" {
                  mentions cause (refusal (fun () -> experiment changes))
              }

          test "a script gets all of a file, or a refusal" {
              match (CaseFile.ofText (caseText rated)).Stress with
              | Stress.Formula text -> equal "0.5*t" text
              | Stress.Function _ -> failtest "A formula was expected."

              for more in [ [ "time.until = 'strain > 1'" ]; [ "checks.mine = 'strain < 1'" ]; exact "0" ] do
                  mentions "Experiment.load" (refusal (fun () -> CaseFile.ofText (caseText more)))

                  mentions
                      "Experiment.load"
                      (refusal (fun () -> CaseFile.loadText (caseText ("model.viscosity = 1" :: more))))
          }

          test "one seed gives the species different waves, and another seed others" {
              let data seed =
                  let case =
                      (experiment [ $"initial.plus = {{ seed = {seed} }}"; $"initial.minus = {{ seed = {seed} }}" ])
                          .Case

                  let first = State.initial case
                  [ first.Plus; first.Minus ]

              equal (data 0) (data 0)
              equal 4 (List.distinct (data 0 @ data 1)).Length
          }

          inSandbox "results and baselines record them, and compare names a change" (fun box ->
              let results changes =
                  resultsOf [ Study.ofJob (Experiment.run Solver.builtIn Probe.result (experiment changes)).Jobs.Head ]

              let old = ResultsFile.load (box.Write("results.json", CompactWriter.write "why" (results rated)))
              equal 0 (Digest.create old (results rated)).Count
              equal 0 (Digest.create old (results [ "model.stress = '0.5*t'" ])).Count
              let changed = Digest.create old (results [ "parameters.rate = 0.75"; rated.[1] ])
              equal "parameters.rate: 0.5 → 0.75" changed.Causes.Head.Difference

              // A bound that is loosened changes no field.
              let bounded bound =
                  results [ $"parameters.most = {bound}"; "checks.mine = 'strain < most or strain < 9'" ]

              mentions "parameters.most" (Digest.create (bounded 1) (bounded 2)).Causes.Head.Difference)

          inSandbox "slow: each command takes --set, and refuses what it cannot use" (fun box ->
              let file name changes = box.Write(name, caseText changes) |> ignore
              file "case.toml" rated
              file "until.toml" [ "time.until = 'max_density >= 9'" ]
              file "exact.toml" (exact "0")

              for command in [ "run"; "accuracy"; "truth" ] do
                  groma box 0 [ command; "case.toml"; "--set"; "rate=1/4"; "--out"; command ] |> ignore
                  mentions "--set rate=1/4" (box.Results command).Provenance.Command
                  groma box 0 [ command; "case.toml"; "--out"; "other" ] |> ignore
                  mentions "rate" (groma box 1 [ "compare"; command; "other"; "--all" ])

              groma box 0 [ "audit"; "run/trajectory.h5"; "--case"; "case.toml"; "--set"; "rate=0.25" ] |> ignore

              for words, cause in
                  [ "run case.toml --set rate", "NAME=VALUE"
                    "run case.toml --set rate=1 --set RATE=2", "twice"
                    "run until.toml --checks none", "measured by the checks"
                    "truth until.toml", "one end time"
                    "accuracy exact.toml", "takes no exact solution"
                    "sweep case.toml --set rate=1 --vary rate=1,2", "both give rate"
                    "sweep case.toml --vary rate=0,5,0,25", "twice"
                    "sweep case.toml --vary rate=1..999999999", "above the limit" ] do
                  mentions cause (groma box 2 (List.ofArray (words.Split ' ')))) ]
