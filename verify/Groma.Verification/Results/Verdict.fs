namespace Groma.Verification

/// The outcome of a check, a run, a study or a whole report.
[<RequireQualifiedAccess>]
type Verdict =
    | Pass
    | Fail
    /// The evidence does not decide. It never counts as a pass.
    | Inconclusive
    /// A hypothesis does not hold, so nothing was compared.
    | NotApplicable

/// Working with verdicts.
[<RequireQualifiedAccess>]
module Verdict =
    /// The word used in results.json.
    let name (verdict: Verdict) : string =
        match verdict with
        | Verdict.Pass -> "pass"
        | Verdict.Fail -> "fail"
        | Verdict.Inconclusive -> "inconclusive"
        | Verdict.NotApplicable -> "not-applicable"

    let internal ofBool (holds: bool) : Verdict = if holds then Verdict.Pass else Verdict.Fail

    /// A pass needs at least one pass, and nothing failed or undecided.
    let combine (verdicts: Verdict list) : Verdict =
        [ Verdict.Fail; Verdict.Inconclusive; Verdict.Pass ]
        |> List.tryFind (fun verdict -> List.contains verdict verdicts)
        |> Option.defaultValue Verdict.Inconclusive
