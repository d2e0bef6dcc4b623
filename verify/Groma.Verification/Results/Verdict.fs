namespace Groma.Verification

/// The outcome of a check, a run, a study or a whole report.
[<RequireQualifiedAccess>]
type Verdict =
    | Pass
    | Fail
    /// The evidence does not decide. It never counts as a pass.
    | Inconclusive
    /// A hypothesis does not hold, so nothing was compared; or a study or an unchecked run claims nothing.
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

    /// For a study or a report, which is not applicable only if it was told to claim nothing.
    let internal label (verdict: Verdict) : string =
        if verdict = Verdict.NotApplicable then "no claim" else name verdict

    let internal isTrouble (verdict: Verdict) : bool = verdict = Verdict.Fail || verdict = Verdict.Inconclusive

    let internal ofBool (holds: bool) : Verdict = if holds then Verdict.Pass else Verdict.Fail

    /// A pass needs at least one pass, and nothing failed or undecided.
    let combine (verdicts: Verdict list) : Verdict =
        [ Verdict.Fail; Verdict.Inconclusive; Verdict.Pass ]
        |> List.tryFind (fun verdict -> List.contains verdict verdicts)
        |> Option.defaultValue Verdict.Inconclusive
