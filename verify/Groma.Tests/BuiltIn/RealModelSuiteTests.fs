/// The nightly studies of the real model, at a small scale. Their runs would make the quick baseline too long to review.
module Groma.Tests.RealModelSuiteTests

open Expecto
open Groma.Verification

[<Tests>]
let tests =
    testList
        "the real model's studies"
        [ for study in Studies.weightFaults () :: Studies.realModel Scale.Quick do
              test $"slow: {study.Name}" {
                  let result = studyOf study
                  passes result
                  identifiesFindings result
              } ]
