/// Every finding that Groma makes can be reworded without breaking a baseline.
module Groma.Tests.FindingIdTests

open Expecto
open Groma.Verification

let private unknown () = (StandIns.all ()).Head

let private groups: (string * (unit -> Study list)) list =
    [ "the quick suite", Suites.quick
      "an unknown scheme",
      fun () ->
          [ Studies.propertiesOf (unknown ()) 1UL 20
            Study.againstTrueSolution (unknown ())
            Responses.study (unknown ()) ]
      "a search", (fun () -> [ Search.study Catalogue.residual Solver.builtIn 1UL 20 ])
      "an error budget", fun () -> [ Accuracy.study Solver.builtIn (CaseFile.read (caseFile "short")) ] ]

[<Tests>]
let tests =
    testList
        "the ids of findings"
        [ for name, studies in groups do
              test $"slow: each finding of {name} has its own" {
                  let results = resultsOf (studies ())

                  Expect.isNonEmpty
                      (List.collect (fun (study: Judged.Study) -> study.Findings) results.Studies)
                      "Findings"

                  List.iter identifiesFindings results.Studies
              } ]
