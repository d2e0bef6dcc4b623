/// The one place that decides whether results show that a solver solves the model. Two things can: the residual of its
/// steps, and errors against a true solution. Orders, error bars and invariants cannot, since a wrong model has them too.
module internal Groma.Verification.Vouching

open Groma.Verification.Conclusion

let private isTrouble (one: Concluded) =
    one.OwnRuns |> List.exists (fun (run: Judged.Run) -> Verdict.isTrouble run.Verdict)
    || one.Result |> Option.exists (fun result -> Verdict.isTrouble result.Verdict)

/// A run that a study made by itself, or an audit, says in its summary that it had no residual of a built-in scheme.
let private lacksResidual (remark: Remark) =
    remark.IsOnlyPromisesShown || remark.IsOnlyDefinitionShown || remark.IsOnlyBounds

let private terms = [ Term.Load, "load"; Term.InternalStress, "internal stress" ]

/// Each test that a solver was put to, with the terms of the model that it covers.
let private testsIn (all: Concluded list) =
    [ for one in all do
          for run in one.Foreign do
              match run.AgainstTruth with
              | _ when run.HasResidual -> run, List.map fst terms
              | Some _ when isTrouble one -> run, List.map fst terms @ run.OwnTerms
              | Some active when one.TestsLimit -> run, active @ run.OwnTerms
              | Some active when one.JudgesErrors -> run, active
              | _ -> () ]

/// What the terms that a solver's tests cover leave open.
let private caveatsOf (caller: Caller) (solver: string, own: Term list) (tests: Term list list) =
    let test = if caller.IsCommand then "groma conform" else "Study.againstTrueSolution"

    if tests.IsEmpty then
        [ $"that {solver} solves the model, since nothing here holds it against a true solution, as {test} does" ]
    else
        [ for term, name in terms do
              if not (List.exists (List.contains term) tests) then
                  $"that {solver} has the {name} right, since no true solution here has any; those of {test} do"
          for term in own do
              match term with
              | Term.Own name when not (List.exists (List.contains term) tests) ->
                  $"that {solver} has the {name} right, since errors can fall at any order without it; {test} tests that"
              | _ -> () ]

let private isSame (run: ForeignRun) (other: ForeignRun) =
    (other.SolverName, other.Identity, other.Definition, other.Model) =
        (run.SolverName, run.Identity, run.Definition, run.Model)

/// Steps that were certified against a definition solve the model if that does.
let private covers (run: Judged.Run) (other: ForeignRun) =
    let isCertified =
        List.contains Remark.OnlyDefinitionShown run.Facts.Summary && run.Facts.Definition.Value.Rate.IsSome

    other.Model = run.Facts.Model
    && (other.SolverName = run.Solver || isCertified && other.Definition = run.Facts.Definition)

/// Adds "Not shown" to each study and plain run whose solver the studies of the report have not put to either test.
let qualify (caller: Caller) (all: Concluded list) : Concluded list =
    let tests = testsIn all

    let caveatsFor (solver: string * Term list) (counts: ForeignRun -> bool) =
        caveatsOf
            caller
            solver
            [ for run, covered in tests do
                  if counts run then covered ]

    let caveatsIn (one: Concluded) =
        [ for run in one.Foreign do
              yield! caveatsFor (run.SolverName, run.OwnTerms) (isSame run)
          for run in one.OwnRuns do
              if List.exists lacksResidual run.Facts.Summary then
                  yield! caveatsFor (run.Solver, []) (covers run) ]
        |> List.distinct

    let ofPlainRun (caveats: string list) (run: Judged.Run) =
        let summary =
            List.filter (fun (remark: Remark) -> not remark.IsOnlyPromisesShown) run.Facts.Summary
            @ List.map Remark.NotShown caveats

        { run with Summary = Words.ofRemarks summary; Facts.Summary = summary }

    [ for one in all ->
          match caveatsIn one, one.Result with
          | caveats, _ when caveats.IsEmpty || isTrouble one -> one
          | caveats, Some result ->
              { one with
                  Result = Some { result with Facts.NotShown = result.Facts.NotShown @ caveats } }
          | caveats, None -> { one with OwnRuns = List.map (ofPlainRun caveats) one.OwnRuns } ]
