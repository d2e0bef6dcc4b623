/// The properties beyond the checks can fail too.
module Groma.Tests.PropertyFailureTests

open Expecto
open Groma.Solver
open Groma.Verification

/// Right but for its second run, which is the first image of a problem under a symmetry. There it adds an amount to ρ⁺.
let private wrongOnImage (amount: float) =
    let made = ref 0

    let create problem n =
        let right, isImage =
            PlainSolver.stepper PlainSolver.paper problem n, System.Threading.Interlocked.Increment made = 2

        { new IStepper with
            member _.Advance(plus, minus, time, dt) =
                right.Advance(plus, minus, time, dt)
                if isImage then plus.[0] <- plus.[0] + amount }

    Solver.ofImplementation (Implementation("Fickle", create))

let private complaint solver =
    let study = studyOf (Properties.study solver 5UL 1)
    equal Verdict.Fail study.Verdict
    study.Reason

[<Tests>]
let tests =
    testList
        "failing properties"
        [ test "a solver that breaks a symmetry fails" {
              mentions "It breaks the symmetry under" (complaint (wrongOnImage 1e-3))
          }

          test "a solver that breaks down on an image fails" { mentions "not finite" (complaint (wrongOnImage nan)) }

          test "a run that differs from the literal sums fails" {
              let known = { Scheme.imexUpwind.Known.Value with Literal = Literal.stages }
              let solver = { Solver.builtIn with Claimed = { Scheme.imexUpwind with Known = Some known } }
              let study = studyOf (Properties.study solver 1UL 20)
              equal Verdict.Fail study.Verdict
              mentions "It differs from the literal scheme" study.Reason
          } ]
