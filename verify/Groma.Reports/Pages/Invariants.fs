/// The four invariants that people come for, each at its worst over all the runs of a report.
module internal Groma.Reports.Invariants

open Giraffe.ViewEngine
open Groma.Verification

/// A check, its name in plain words, and its inequality if it has others too.
let private leading =
    [ PointwiseChecks.monotonicity.Id, "Nonnegative densities", None
      PointwiseChecks.oscillation.Id, "The 2L bound", None
      IntegralChecks.entropy.Id, "The entropy inequality", None
      KernelChecks.symbol.Id, "A nonnegative symbol", Some "s has no negative part" ]

let private card (runs: Judged.Run list) (id: string, title: string, inequality: string option) =
    let judged =
        [ for run in runs do
              for check in run.Checks do
                  if check.Id = id && not check.Facts.Standing.IsOwn && not check.Verdict.IsNotApplicable then
                      run, check ]

    let clauses =
        [ for run, check in judged do
              for clause in check.Clauses do
                  if inequality |> Option.forall ((=) clause.Name) then run, clause ]

    let verdict =
        if judged.IsEmpty then
            Verdict.NotApplicable
        else
            Verdict.combine [ for _, check in judged -> check.Verdict ]

    div
        [ _class "invariant" ]
        [ strong [] [ Html.sign verdict; str $" {title}" ]
          match
              clauses
              |> List.sortBy (fun (_, one) -> if System.Double.IsNaN one.Margin then -infinity else one.Margin)
          with
          | [] -> Html.remark "No run here is held to it."
          | (run, worst) :: _ ->
              p
                  [ _title $"In {Baseline.runName run}, at {Explanation.placeOf worst}" ]
                  [ str "Worst margin "; Html.number (Text.digits 3 worst.Margin) ]

              Html.remark
                  $"""{worst.Name}: {Text.digits 3 worst.Value} against {Text.digits 3 worst.Bound}, with {Text.digits 2 worst.Tolerance} for round-off. {Text.count judged.Length "run"}.""" ]

let render (runs: Judged.Run list) : XmlNode list =
    [ if runs |> List.exists (fun run -> not run.Checks.IsEmpty) then
          Html.group "invariants" (List.map (card runs) leading) ]
