/// How far round-off can move each number. All of it comes from the accepted side, so a wilder run cannot widen it.
module internal Groma.Verification.Allowance

open System
open System.Text.RegularExpressions

let ofSolution (run: RunResult) : float = 2.0 * run.Uncertainty

/// A margin may hold a difference quotient, and scales with the size of its terms.
let ofMargin (run: RunResult) (check: CheckResult) : float =
    2.0 * check.Tolerance + 2.0 * float run.Case.N * ofSolution run * max 1.0 (abs check.Margin)

let ofValue (column: Column) : float = 2.0 * column.Floor

/// What values that move by the floor can do to an order.
let ofOrder (table: ConvergenceTable) (column: Column) : float =
    let smallest =
        column.Values
        |> Array.map abs
        |> Array.filter (fun value -> value > column.Floor)
        |> Array.fold min infinity

    let closest =
        table.Levels
        |> Array.pairwise
        |> Array.map (fun (a, b) -> abs (log (b / a)))
        |> Array.fold min infinity
    // The root of the order's equation is found to about 1e-12.
    1e-9 + 4.0 * column.Floor / smallest / closest

let ofStudyOrder (study: StudyResult) : float =
    study.Tables
    |> List.tryPick (fun table -> List.tryHead table.Columns |> Option.map (ofOrder table))
    |> Option.defaultValue 0.0

/// A finding has no unit, so a timing is known by its name.
let isTiming (finding: Finding) : bool =
    Regex.IsMatch(
        finding.Claim,
        @"\b((milli|micro|nano)?seconds|ms|per second|elapsed|timings?|(wall|run|cpu)[- ]?time|wall[- ]?clock|speed-?up|throughput)\b|[(\[]s[)\]]",
        RegexOptions.IgnoreCase ||| RegexOptions.CultureInvariant
    )

/// A finding records no round-off of its own. It gets that of its study's solutions, and a share of its value for what
/// a quotient of differences makes of that. A tiny one may be all round-off, and is held to its order of magnitude.
let ofFinding (ownRuns: RunResult list) (finding: Finding) : float =
    let nodal =
        [ for run in ownRuns do
              if run.Verdict = Verdict.Pass && Double.IsFinite run.Uncertainty then
                  ofSolution run ]

    let size = abs finding.Value

    if isTiming finding then
        infinity
    else
        List.fold max 1e-12 nodal + size * (if size < 1e-9 then 9.0 else 1e-6)
