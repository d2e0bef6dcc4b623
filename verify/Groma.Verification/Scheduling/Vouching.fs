/// The one place that decides whether results show that a solver solves the model. Two things can: the residual of its
/// steps, and errors against a true solution. Orders, error bars and invariants cannot, since a wrong model has them too.
module internal Groma.Verification.Vouching

open Groma.Verification.Conclusion

let private isTrouble (one: Concluded) =
    one.OwnRuns |> List.exists (fun (run: Judged.Run) -> Verdict.isTrouble run.Verdict)
    || one.Result |> Option.exists (fun result -> Verdict.isTrouble result.Verdict)

/// A run that a study made by itself, or an audit, says in its summary that it had no residual.
let private lacksResidual (remark: Remark) = remark.IsOnlyPromisesShown || remark.IsOnlyBounds

/// Adds "Not shown" to each study and plain run whose solver no study of the report has put to either test.
let qualify (caller: Caller) (all: Concluded list) : Concluded list =
    let tested =
        [ for one in all do
              for run in one.Foreign do
                  if run.HasResidual || run.HasTruth && (one.JudgesErrors || isTrouble one) then
                      run.SolverName, run.Identity ]

    let untested (one: Concluded) =
        [ for run in one.Foreign do
              if not (List.contains (run.SolverName, run.Identity) tested) then run.SolverName
          for run in one.OwnRuns do
              if List.exists lacksResidual run.Facts.Summary && not (List.exists (fst >> (=) run.Solver) tested) then
                  run.Solver ]
        |> List.distinct

    let caveat (solver: string) =
        let test = if caller.IsCommand then "groma conform" else "Study.againstTrueSolution"
        $"that {solver} solves the model, since nothing here holds it against a true solution, as {test} does"

    let ofPlainRun (caveats: string list) (run: Judged.Run) =
        let summary =
            List.filter (fun (remark: Remark) -> not remark.IsOnlyPromisesShown) run.Facts.Summary
            @ List.map Remark.NotShown caveats

        { run with Summary = Words.ofRemarks summary; Facts.Summary = summary }

    [ for one in all ->
          match List.map caveat (untested one), one.Result with
          | caveats, _ when caveats.IsEmpty || isTrouble one -> one
          | caveats, Some result ->
              { one with
                  Result = Some { result with Facts.NotShown = result.Facts.NotShown @ caveats } }
          | caveats, None -> { one with OwnRuns = List.map (ofPlainRun caveats) one.OwnRuns } ]
