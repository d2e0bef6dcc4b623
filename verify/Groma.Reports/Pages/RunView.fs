/// One run in full.
module internal Groma.Reports.RunView

open Giraffe.ViewEngine
open Groma.Verification

let describeCase (case: ResolvedCase) : string =
    let steps =
        case.Steps
        |> Option.map (fun steps -> Text.count steps "step")
        |> Option.defaultValue "automatic steps"

    $"L = {Text.exact case.L}, M = {case.M}, N = {case.N}, {steps} to t = {Text.digits 10 case.End}"

let describeData (case: ResolvedCase) : string =
    let rule = case.Quadrature |> Option.map (fun q -> $" (Q = {q})") |> Option.defaultValue ""
    $"""a = {case.Stress}; ρ⁺ = {case.Plus}; ρ⁻ = {case.Minus}; smoothing: {case.Smoothing}{rule}{if case.Forced then "; with forcing" else ""}"""

let private statedFacts (stated: Judged.StatedFacts) =
    [ "Parameters", Text.list [ for one in stated.Parameters -> $"{one.Name} = {Text.exact one.Value}" ]
      "Exact solution", String.concat "; " [ for one in stated.Exact -> $"{one.Name} = {one.Formula}" ]
      "Until", defaultArg stated.Until "" ]
    |> List.filter (snd >> (<>) "")

let private facts (run: Judged.Run) =
    [ "Case", describeCase run.Case
      "Data", describeData run.Case
      if run.Facts.Model.IsSome then "Model", ModelTerms.describe run.Facts.Model
      match run.Facts.Stated with
      | Some stated -> yield! statedFacts stated
      | None -> ()
      "Solver", run.Solver
      match run.Facts.Definition with
      | Some definition ->
          "Scheme",
          String.concat "; " [ for key, value in List.tail (SchemeFile.entriesOf definition) -> $"{key} = {value}" ]
      | None -> ()
      "Regularisation", run.Weights
      "Reached",
      $"""t = {Text.number run.Time}, in {Text.count run.Steps "step"} and {Text.digits 2 run.Seconds} s; largest Courant number {Text.digits 3 run.MaxCourant}"""
      if System.Double.IsFinite run.MeanIterations && not run.IsOfAnotherScheme then
          "Fixed point",
          $"{Text.digits 3 run.MeanIterations} iterations a step; largest residual {Text.digits 2 run.MaxResidual}"
      if run.Case.N > 64 && run.Plots.IsSome then
          "Pictures", "64×64 cells, each showing the node whose density is furthest from L"
      if not run.Checks.IsEmpty then
          "Independent stress",
          (if run.StressCadence = 1 then
               "recomputed on every frame"
           else
               $"recomputed every {run.StressCadence} steps, and on the first and last; tested by a random projection on all others") ]
    |> Html.facts

/// The picture first. The page gives the verdict and the cause before this.
/// "18 checks passed; 1 failed; 4 not judged". A bare "18 of 23" would read as five failures.
let private tally (checks: Judged.Check list) =
    let having (verdict: Verdict) = checks |> List.filter (fun check -> check.Verdict = verdict) |> List.length

    [ $"""{Text.count (having Verdict.Pass) "check"} passed"""
      for verdict, words in
          [ Verdict.Fail, "failed"
            Verdict.Inconclusive, "inconclusive"
            Verdict.NotApplicable, "not judged" ] do
          if having verdict > 0 then $"{having verdict} {words}" ]
    |> String.concat "; "

let render
    (results: Judged.Results)
    (problem: Explanation.Problem option)
    (index: int)
    (run: Judged.Run)
    : XmlNode list =
    let charts = RunCharts.create results index run

    [ if run.Verdict = Verdict.Pass then
          Html.remark
              "This verdict is about the steps and their invariants, not about accuracy. For the error against the real model, use groma accuracy."
      yield! FailureView.picture charts
      match problem with
      | Some problem -> yield! FailureView.details problem @ ChecksView.failures run
      | None -> yield! [ for note in run.Notes -> p [ _class "note" ] [ str note ] ]
      if run.Checks |> List.exists (fun check -> check.Frames > 0) && not (Explanation.gaveNothing run) then
          Html.heading (tally run.Checks)
          yield! ChecksView.overview [ for check in run.Checks -> check, "" ]
          Html.folded false "Every inequality at its worst" [ ChecksView.clauseTable run ]
          yield! ChartView.grid "pairs" charts.Usage
      if not charts.Quantities.IsEmpty then
          Html.heading "The solution's quantities"
          yield! ChartView.grid "thirds" charts.Quantities
      Html.heading "What was run"
      facts run ]
