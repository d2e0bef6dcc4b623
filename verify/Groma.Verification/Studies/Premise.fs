/// Premises that hold or do not, with no number to show for it.
module internal Groma.Verification.Premise

/// One that does not hold, for Evidence.provided. The statement follows "that".
let unmet (id: string) (statement: string) (cause: string, remedy: string) : Evidence =
    Evidence.finding
        { Claim = "Premises that are not met"
          Value = 1.0
          Verdict = Verdict.Fail
          Detail = $"that {statement}" }
    |> Evidence.withId id
    |> Evidence.otherwise cause remedy

/// All that a study has to show if it does not hold. It makes the study inconclusive.
let nothingShown (id: string) (statement: string) (cause: string, remedy: string) : Evidence =
    Evidence.provided (unmet id statement (cause, remedy)) Evidence.empty
