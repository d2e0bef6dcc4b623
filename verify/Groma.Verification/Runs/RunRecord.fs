/// The one place where a run's stored result is made.
module internal Groma.Verification.RunRecord

open System
open Groma.Solver

let private fingerprint (frame: Frame) =
    let n = frame.N

    [| for rho in [ frame.Plus; frame.Minus ] do
           Floats.largest rho
           Floats.largest (Seq.map (~-) rho)
           Floats.rootMeanSquare rho

           // Waves at frequencies that fit no symmetry of the torus, so that any change shows in some mean.
           for k1, k2 in [ 0.0, 0.0; 1.3, 0.4; -0.7, 1.9; 3.1, 2.3 ] do
               let wave (k: float) (shift: float) =
                   Array.init n (fun i -> cos (2.0 * Math.PI * k * float i / float n + shift))

               let along, across = wave k1 0.5, wave k2 -0.3
               let mutable sum = 0.0

               for j in 0 .. n - 1 do
                   let mutable row = 0.0

                   for i in 0 .. n - 1 do
                       row <- row + rho.[j * n + i] * along.[i]

                   sum <- sum + row * across.[j]

               sum / float (n * n) |]

let plots (judge: Judge option) (ending: Ending) (snapshots: Snapshot list) (symbol: Grid option) : RunPlots =
    let tallies = judge |> Option.map _.Tallies |> Option.defaultValue [||]

    { Margins = [ for tally in tallies -> tally.Margins ]
      Quantities =
        [ yield! judge |> Option.map _.Quantities |> Option.defaultValue []
          yield! ending.Timeline.Curves
          for tally in tallies do
              if CheckResults.hasRoom tally.Check then
                  tally.Usage.ToSeries(CurveNames.usedBy tally.Check.Id) ]
      Snapshots = snapshots
      Symbol = symbol }

/// A run belongs to no study until one is concluded from it.
let create
    (case: ResolvedCase)
    (source: FrameSource)
    (judge: Judge option)
    (ending: Ending)
    (judgement: Judgement)
    (drawn: RunPlots option)
    : RunResult =
    let total (pick: Totals -> 'T) (otherwise: 'T) =
        judge |> Option.map (_.Totals >> pick) |> Option.defaultValue otherwise

    { Name = case.Name
      Verdict = judgement.Verdict
      Diagnosis = judgement.Diagnosis.Name
      Outcome = judgement.Outcome.Name
      Summary = judgement.Summary
      Notes = judgement.Notes
      Study = None
      Solver = source.Name
      Case = case
      Steps = ending.Last.Step
      StepsChecked = total _.StepsSeen 0
      Time = ending.Last.Time
      StressCadence = if source.ReportStress.IsNone then 1 else judge |> Option.map _.Cadence |> Option.defaultValue 0
      FixedPointTolerance = source.Brief.Precision.FixedPoint
      MaxCourant = total _.MaxCourant ending.MaxReportedCourant
      MeanIterations = if source.ReportStress.IsSome then ending.Iterations / float ending.Last.Step else nan
      MaxResidual = ending.MaxResidual
      LeftHypothesesAt = total _.LeftHypothesesAt None
      SufficientSteps = judgement.SufficientSteps
      Seconds = ending.Seconds
      Fingerprint = fingerprint ending.Last
      Uncertainty =
        match judge with
        | Some judge -> judge.Totals.Uncertainty
        | None -> Tolerances.ofUncheckedRun source.Brief ending.Last
      Checks = judgement.CheckResults
      Plots = drawn }
