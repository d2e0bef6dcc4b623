/// Slips in case files and scheme files, each with what its message must say.
module Groma.Tests.RefusalTests

open Expecto
open Groma.Verification

let private row = "[0, 0]"
let private onTwoNodes = [ "mesh.N = 2"; "model.M = 1" ]
let private nodal = onTwoNodes @ [ $"initial.plus = [{row}, {row}]"; $"initial.minus = [{row}, {row}]" ]

let private inCases =
    [ [ "parameters.error_uncertainty = 1" ], "a quantity of the results"
      [ "checks.'a+b' = 't >= 0'" ], "cannot name a check"
      [ "model.regularization = 'none'" ], "Choose it with --regularisation NAME"
      [ "initial.smoothing = 'jackson'" ], "--regularisation jackson"
      [ "initial.smoothing = true" ], "must be \"fejer\" or \"none\""
      [ "initial.smoothing = 'fejr'" ], "Did you mean"
      [ "initial.quadrature = 64" ], "has no use when smoothing is \"none\""
      [ "time.steps = [4]" ], "must be a number, \"auto\""
      [ "output.times = 0.25"; "output.every = 1" ], "either times or every"
      [ "time.until = 1" ], "must be a condition in quotes"
      [ "time.until = '" + String.replicate 10_000 "1+" + "t >= 1'" ], "longer than the limit"
      [ "model.stress = true" ], "must be a formula or a finite number"
      [ "model.stress = 't > 1'" ], "formulas have no comparisons"
      [ "model.L = .5" ], "a digit on each side"
      [ "initial.plus = { frame = 0 }" ], "needs file"
      [ "initial.plus = { file = \"a\\tb.npy\" }" ], "holds a control character"
      [ "initial.plus = { seed = 1, file = 'a.npy' }" ], "either a seed or an array"
      [ "initial.plus = { values = [[0]], file = 'a.npy' }" ], "either values or a file"
      [ "initial.plus = { values = [[0, 0], [0]] }" ], "all of one length"
      [ "initial.plus = { values = [0, 0] }" ], "must be a list of rows"
      "initial.plus = [0, 0]" :: onTwoNodes, "but row j = 0 is"
      $"initial.plus = [{row}]" :: onTwoNodes, "has 1 rows, but N = 2"
      "initial.smoothing = 'fejer'" :: nodal, "cannot be smoothed" ]

let private inSchemes =
    [ "rate = 'speed*ahead'\n[flux]\na = 1", "unknown section 'flux'"
      "rate = 'speed*ahead'\n[values]\n2a = '1'", "'2a' is no name"
      "rate = 'speed*ahead'\npromise = [1]", "a list of invariants in quotes"
      "rate = 'speed*ahead'\n[values]\n" + String.init 101 (fun k -> $"v{k} = '1'\n"), "may have 100 named values" ]

[<Tests>]
let tests =
    testList
        "slips in files"
        [ for changes, cause in inCases do
              test $"a case is refused: {Text.slug cause}" {
                  mentions cause (refusal (fun () -> ExperimentSupport.experiment changes))
              }

          test "a title must be a comment" {
              mentions
                  "must start with #"
                  (refusal (fun () -> CaseFile.ofText $"My case\n{ExperimentSupport.caseText []}"))
          }

          for text, cause in inSchemes do
              test $"a scheme is refused: {Text.slug cause}" {
                  mentions cause (refusal (fun () -> SchemeFile.ofText text))
              } ]
