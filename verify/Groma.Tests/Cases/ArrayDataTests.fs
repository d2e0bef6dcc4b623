/// Arrays and densities as data: written into a case file, and called as functions.
module Groma.Tests.ArrayDataTests

open System
open Expecto
open Groma.Verification

let private call (field: Field) =
    match field with
    | Field.Function f -> f
    | _ -> failtest "A function was expected."

[<Tests>]
let tests =
    testList
        "arrays as data"
        [ test "an array is written into a case file as values, and gives the same run" {
              let case =
                  { small with
                      Plus = Field.ofArray [| [| 0.0; 0.1; 0.05 |]; [| 0.02; 0.0; -0.03 |] |]
                      Minus = Field.ofDensityArray [| [| 0.5 * small.L; 1.5 * small.L |] |]
                      Steps = Steps.Auto }

              let text = CaseFile.write case
              mentions "values = [" text

              equal
                  (Ran.check Catalogue.all case).Fingerprint
                  (Ran.check Catalogue.all (CaseFile.ofText text)).Fingerprint
          }

          test "a density that is called by itself gives ρ, with its own mean as L" {
              let rho = call (Field.ofDensity (fun x1 _ -> 2.0 + Double.CosPi(2.0 * x1)))
              near (0.5 / Math.PI) 1e-12 (rho 0.25 0.3)

              let ofCells = call (Field.ofDensityArray [| [| 1.0; 3.0 |] |])
              near -0.5 1e-15 (ofCells 0.5 0.0 - ofCells 0.0 0.0)
          }

          test "a case in the theorem's steps reads back" {
              equal Steps.Theorem (CaseFile.ofText (CaseFile.write { Cases.blank with Steps = Steps.Theorem })).Steps
          } ]
