/// Short phrases on checks and studies, the same in every format.
module internal Groma.Reports.Problems

open Groma.Verification

let runAnchor (index: int) : string = $"run-{index + 1}"

let studyAnchor (index: int) : string = $"study-{index + 1}"

/// "step 12, t = 0.3, ρ⁺, node (4, 7)".
let place (step: int option) (time: float option) (species: string option) (node: int list option) : string =
    [ step |> Option.map (fun step -> $"step {step}")
      time |> Option.map (fun time -> $"t = {Text.number time}")
      species |> Option.map (fun species -> if species = "plus" then "ρ⁺" else "ρ⁻")
      node |> Option.map (fun node -> $"node ({Text.list (List.map string node)})") ]
    |> List.choose id
    |> Text.list

let placeOf (check: Judged.Check) : string = place check.Step check.Time check.Species check.Node

/// The word for a check that decides nothing.
let unjudged (check: Judged.Check) : string =
    match check.Facts.Standing.IsWaived, check.FirstViolation with
    | false, _ -> "not applicable"
    | true, None -> "waived"
    | true, Some _ -> "waived, broke"

let margin (check: Judged.Check) : string = if check.Frames = 0 then "" else Text.digits 3 check.Margin

/// A share of a bound: "0.42%", "97%", or "3e5×" once it is exceeded.
let share (used: float) : string =
    if used > 1.0 && used < 10.0 then $"{Text.digits 4 (100.0 * used)}%%"
    elif used > 1.0 && System.Double.IsFinite used then $"{Text.digits 2 used}×"
    elif used > 0.0 && used < 1e-4 then "< 0.01%"
    elif used <= 1.0 then $"{Text.digits (if used > 0.99 then 4 else 2) (100.0 * used)}%%"
    else "not finite"

/// "97% of its bound".
let usage (check: Judged.Check) : string =
    match check.Used with
    | Some used when System.Double.IsFinite used.Share ->
        $"""{share used.Share}{if used.Share < 10.0 then " of" else ""} its {if used.IsOfTolerance then "tolerance" else "bound"}"""
    | _ -> ""

let order (study: Judged.Study) : string = study.Order |> Option.map Text.order |> Option.defaultValue ""

let expectation (column: Judged.Column) : string =
    match column with
    | { Expected = Some order } when column.Facts.IsLowerBound -> $"≥ {Text.exact order}"
    | { Expected = Some order; Window = Some window } -> $"{Text.exact order} ± {Text.exact window}"
    | { Expected = None; Window = Some _ } -> "exact"
    | { Verdict = Verdict.NotApplicable } -> "observed"
    | _ -> "converges"

let expectedOrder (study: Judged.Study) : string =
    study.Columns |> List.tryHead |> Option.map expectation |> Option.defaultValue ""
