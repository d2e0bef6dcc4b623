/// A run's error and its parts, as bars, findings and pictures.
module internal Groma.Verification.BudgetEvidence

let labelled (split: ErrorSplit) : (string * ErrorPart option) list =
    [ "mesh", split.Mesh
      "step", split.Step
      "regularisation", split.Regularisation
      "total", split.Total ]

let private bars (id: string) (subject: string) (budget: ErrorBudget) (measure: ErrorMeasure) =
    let split = budget.Split.Of measure

    let told =
        [ for name, part in labelled split do
              match part with
              | Some one -> name, one
              | None -> () ]

    let untold = labelled split |> List.filter (snd >> Option.isNone) |> List.map fst

    Evidence.all
        [ if not told.IsEmpty then
              { Evidence.empty with
                  BarCharts =
                      [ { Title = $"The error of {subject} is at most"
                          Rows =
                            [ for name, part in told ->
                                  { Label = name; Value = part.Bar; Measured = Some part.Measured } ] } ] }
          for name, part in told do
              Evidence.finding
                  { Claim = $"The error of {subject} ({name}) is at most"
                    Value = part.Bar
                    Verdict = Verdict.NotApplicable
                    Detail = $"measured as {Text.digits 3 part.Measured} ± {Text.digits 2 part.Unsure}" }
              |> Evidence.withId $"{id}/{name}"
          if not (untold.IsEmpty || budget.IsRoundOff measure) then
              Evidence.notShown
                  $"the error of {subject} ({Text.list untold}), which could not be measured closely enough" ]

/// For the species with the larger error: each part as a field, and the row on which the run is furthest off.
let private pictures (stages: float[] list) =
    let errors = Mesh.subtract stages.Head (List.last stages) |> Array.map abs
    let size = errors.Length / 2
    let worst, n = System.Array.IndexOf(errors, Norm.max errors), Mesh.size errors.[.. size - 1]

    let name, fields =
        (if worst < size then "ρ⁺" else "ρ⁻"), [ for stage in stages -> Array.sub stage (worst / size * size) size ]

    let j = worst % size / n
    let row (field: float[]) = [ for i in 0 .. n - 1 -> float i / float n, field.[j * n + i] ]

    [ Evidence.chart
          $"{name} at the end, along x2 = {Text.digits 3 (float j / float n)}"
          "x1"
          name
          [ "this run", row fields.Head; "the real model", row (List.last fields) ]
      Evidence.heatmaps
          $"The error of {name} at the end: the first three add up to the last"
          [ for label, from, until in [ "mesh", 1, 2; "step", 0, 1; "regularisation", 2, 3; "total", 0, 3 ] ->
                Heatmap.ofField label (Mesh.subtract fields.[from] fields.[until]) ] ]

let private untold (case: Case) =
    let why =
        if case.Plus.IsNodes || case.Minus.IsNodes then
            "The error cannot be told, since nodal values say nothing of the data between the nodes.",
            "Give the data as formulas, or read them from a file."
        else
            "The error cannot be told, since no affordable reference is clearly more accurate than this run.",
            "Try a coarser mesh or a shorter time; or let groma sweep estimate the error from the run's own levels."

    Premise.nothingShown "total-told" "the total error can be told" why

/// How large the error is, and in which norm. It is measured at the nodes, so detail between them may not show in it.
let private headline (case: Case) (budget: ErrorBudget) (total: ErrorPart) =
    let tooFine = Unresolved.ofDataEitherWay case case.N
    let matters = budget.Measure.IsMean || tooFine >= total.Measured / 2.0

    [ $"At the end, ρ is within {Text.bound 3 total.Bar} of the real model {ByMeasure.where budget.Measure}."
      if budget.IsRoundOff budget.Measure then
          "That is round-off."
      elif budget.Measure.IsMean then
          "That is the norm to go by, since the data have walls, or waves too short to tell from walls."
      if matters && tooFine > budget.RoundOff then
          $"The data have detail of size {Text.digits 2 tooFine} that is too fine for N = {case.N}." ]

let create (case: Case) (budget: ErrorBudget) : Evidence =
    let ofNodes = bars "fields" "ρ" budget ErrorMeasure.Largest
    let inL1 = bars "l1" "ρ in L¹" budget ErrorMeasure.Mean

    Evidence.all
        [ if budget.Measure.IsMean then
              inL1
              // At a wall it is as large as the wall, if it can be told at all.
              { ofNodes with Caveats = [] }
          else
              ofNodes
              { inL1 with Caveats = [] }
          bars "strain" "the plastic strain" budget ErrorMeasure.Strain
          match (budget.Split.Of budget.Measure).Total with
          | Some total ->
              yield! List.map Evidence.saying (headline case budget total)
              if not budget.Stages.IsEmpty then yield! pictures budget.Stages
          | None -> untold case ]
