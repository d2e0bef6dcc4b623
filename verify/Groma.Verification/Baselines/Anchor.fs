/// A new baseline keeps each number of the old one that still holds. So its diff shows only what changed, and drifts
/// within the allowance cannot add up from one acceptance to the next.
module internal Groma.Verification.Anchor

open System
open System.Globalization

/// Cut to three digits, and so never wider.
let private shortened (allowance: float) =
    if Double.IsFinite allowance && allowance > 0.0 then
        let text = allowance.ToString("E16", CultureInfo.InvariantCulture)
        Double.Parse(text.Substring(0, 4) + text.Substring(text.IndexOf 'E'), CultureInfo.InvariantCulture)
    else
        allowance

/// An old allowance is not kept if the new one is under half of it. Smaller changes would only clutter the diff.
let private isAsTight (old: float) (next: float) = old <= 2.0 * next

let private onPartners (anchor: 'T -> 'T -> 'T) (pairs: ('T * 'T option) list) =
    [ for next, partner in pairs ->
          match partner with
          | Some old -> anchor old next
          | None -> next ]

let private anchored (name: 'T -> string) (anchor: 'T -> 'T -> 'T) (olds: 'T list) (news: 'T list) =
    onPartners anchor (Changes.pairs name news olds)

let private run (old: Judged.Run) (next: Judged.Run) =
    let held =
        if (Changes.ofSolution old next).IsEmpty && isAsTight old.Uncertainty next.Uncertainty then
            { next with Fingerprint = old.Fingerprint; Uncertainty = old.Uncertainty }
        else
            next

    let check (before: Judged.Check) (after: Judged.Check) =
        let holds =
            before.Verdict = after.Verdict
            && (Changes.ofCheck held before after).IsEmpty
            && isAsTight (Allowance.ofMargin held before) (Allowance.ofMargin held after)

        if holds then before else after

    { held with
        Checks = anchored (fun (one: Judged.Check) -> one.Id) check old.Checks next.Checks }

let private table (old: Judged.Table) (next: Judged.Table) =
    let column (before: Judged.Column) (after: Judged.Column) =
        if (Changes.ofColumn old before after).IsEmpty && isAsTight before.Floor after.Floor then
            before
        else
            after

    if old.Levels = next.Levels then
        { next with
            Columns = anchored (fun (one: Judged.Column) -> one.Name) column old.Columns next.Columns }
    else
        next

let private study (held: Judged.Results) (old: Judged.Study) (next: Judged.Study) =
    let finding (before: Judged.Finding) (after: Judged.Finding) =
        let allowed = Allowance.ofFinding (held.RunsOf next) before

        if (Changes.ofFinding allowed before after).IsEmpty then
            { after with Value = before.Value }
        else
            after

    let fresh =
        { next with
            Tables = anchored (fun (one: Judged.Table) -> one.Title) table old.Tables next.Tables
            Findings = onPartners finding (Changes.findingPairs next.Findings old.Findings) }

    let kept = { fresh with Order = old.Order }
    if (Changes.ofStudyOrder kept next).IsEmpty then kept else fresh

/// The results to store as a compact baseline, given the one that they replace.
let onto (standing: Judged.Results option) (results: Judged.Results) : Judged.Results =
    let short (source: Judged.Results) =
        [ for one in source.Runs ->
              { one with
                  Uncertainty = shortened one.Uncertainty
                  Checks = [ for check in one.Checks -> { check with Tolerance = shortened check.Tolerance } ] } ]

    match standing with
    | None -> { results with Runs = short results }
    | Some old ->
        // A compact baseline is short already, and cutting a double's digits again could lower them.
        let oldRuns = if old.IsCompact then old.Runs else short old
        let held = { results with Runs = anchored Changes.runKey run oldRuns (short results) }
        { held with Studies = anchored Changes.studyKey (study held) old.Studies results.Studies }
