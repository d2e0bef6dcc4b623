/// How far round-off can move each number. All of it comes from the accepted side, so a wilder run cannot widen it.
module internal Groma.Verification.Allowance

open System

/// Either run may be off by its uncertainty.
let ofSolution (run: Judged.Run) : float = 2.0 * run.Uncertainty

/// A margin may hold a difference quotient, and scales with the size of its terms.
let ofMargin (run: Judged.Run) (check: Judged.Check) : float =
    2.0 * check.Tolerance + 2.0 * float run.Case.N * ofSolution run * max 1.0 (abs check.Margin)

/// A user's table states no round-off. Its numbers get twelve digits; and errors those of a quantity of size 1,
/// unless they are in small units.
let withUnknownRoundOff (column: Judged.Column) : Judged.Column =
    let largest = column.Values |> Array.filter Double.IsFinite |> Floats.maxAbs

    { column with
        Floor = List.max [ column.Floor; 1e-12 * largest; min 1e-13 (1e-6 * largest) ] }

let ofValue (column: Judged.Column) : float = 2.0 * column.Floor

/// What values that move by the floor can do to an order.
let ofOrder (table: Judged.Table) (column: Judged.Column) : float =
    // Values near their limit have their order from their differences.
    let gaps =
        [| for a, b in Array.pairwise column.Values do
               if abs (a - b) < abs b / 10.0 then a - b |]

    let smallest =
        Array.append column.Values gaps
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

let ofStudyOrder (study: Judged.Study) : float =
    study.Tables
    |> List.tryPick (fun table -> List.tryHead table.Columns |> Option.map (ofOrder table))
    |> Option.defaultValue 0.0

/// The share of its value by which a finding may move. It is a choice, which leaves room for a quotient of differences:
/// round-off of 1e-13 in a difference of 1e-6 moves that by 1e-7 of itself.
let private findingShare = 1e-6

/// A finding below this size may be all round-off. It may then move by nine times itself, and so grow tenfold.
let private tinyFinding, tinyShare = 1e-9, 9.0

/// The least that a finding may move, as in a study with no runs.
let private leastRoundOff = 1e-12

/// A finding records no round-off of its own. It gets that of its study's solutions, plus a share of its value.
let ofFinding (ownRuns: Judged.Run list) (finding: Judged.Finding) : float =
    let nodal =
        [ for run in ownRuns do
              if run.Verdict = Verdict.Pass && Double.IsFinite run.Uncertainty then
                  ofSolution run ]

    let size = abs finding.Value

    match finding.Facts.Kind with
    | FindingKind.Timing
    | FindingKind.PresumedTiming -> infinity
    | FindingKind.Result when size < tinyFinding -> findingShare * size
    | _ -> List.fold max leastRoundOff nodal + size * (if size < tinyFinding then tinyShare else findingShare)
