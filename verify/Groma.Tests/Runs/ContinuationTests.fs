/// What a continued run says is put on the earlier run's count of steps and time.
module Groma.Tests.ContinuationTests

open Expecto
open Groma.Verification

let private from: Continuation =
    { Start = 2.0
      Step = 100
      Strain = 0.0
      Dissipated = 0.0
      Courant = 0.0
      End = 3.0
      Stress = "0"
      Model = None }

let private at (step: int) : Breach list = [ { Check = "residual"; Step = step } ]

/// Each kind of remark that names a step or a time.
let private naming (step: int) (time: float) =
    [ Remark.SolverWrong(at step)
      Remark.PromisesBroken(at step)
      Remark.DemandedBroke(at step)
      Remark.UnpromisedBroke(at step)
      Remark.Excused(at step)
      Remark.UntilNotFinite("t >= 1", step)
      Remark.Next(NextStep.InspectStep(step, true))
      Remark.IllPosed(step, -1.0)
      Remark.NotHyperbolic(step, 1.0)
      Remark.ExtraStressNotFinite step
      Remark.NotFinite step
      Remark.Diverged(step, time)
      Remark.Unsolved(step, time, 500, 1.0) ]

[<Tests>]
let tests =
    test "the remarks of a continued run count from the very start" {
        let own =
            { Ran.check Catalogue.all small with
                Facts.Summary = Remark.StepsNeeded 10.0 :: naming 7 0.5 }

        equal (Remark.StepsNeeded 30.0 :: naming 107 2.5) (Continuation.apply from own).Facts.Summary
    }
