/// The one place where a run's stored result is made.
module internal Groma.Verification.RunRecord

open System
open System.Numerics.Tensors
open Groma.Solver

/// The extremes and the root mean square of a species, and its means against some waves.
let fingerprintOf (n: int) (rho: float[]) : float[] =
    // Waves at frequencies that fit no symmetry of the torus, so that any change shows in some mean.
    let along, across = [| 0.0; 1.3; -0.7; 3.1 |], [| 0.0; 0.4; 1.9; 2.3 |]
    let wave (k: float) (shift: float) (i: int) = cos (2.0 * Math.PI * k * float i / float n + shift)
    let waves = along |> Array.map (fun k -> Array.init n (wave k 0.5))
    let w0, w1, w2, w3, sums = waves.[0], waves.[1], waves.[2], waves.[3], Array.zeroCreate<float> 4
    let mutable squares = 0.0

    for j in 0 .. n - 1 do
        let mutable s0, s1, s2, s3 = 0.0, 0.0, 0.0, 0.0

        for i in 0 .. n - 1 do
            let value = rho.[j * n + i]
            squares <- squares + value * value
            s0 <- s0 + value * w0.[i]
            s1 <- s1 + value * w1.[i]
            s2 <- s2 + value * w2.[i]
            s3 <- s3 + value * w3.[i]

        [ s0; s1; s2; s3 ] |> List.iteri (fun k row -> sums.[k] <- sums.[k] + row * wave across.[k] -0.3 j)

    let highest, lowest = TensorPrimitives.Max(ReadOnlySpan rho), TensorPrimitives.Min(ReadOnlySpan rho)
    let nodes = float (n * n)
    Array.append [| highest; -lowest; sqrt (squares / nodes) |] (sums |> Array.map (fun sum -> sum / nodes))

let plots (judge: Judge option) (ending: Ending) (snapshots: Snapshot list) (symbol: Grid option) : RunPlots =
    let tallies = judge |> Option.map _.Tallies |> Option.defaultValue [||]

    { Margins = [ for tally in tallies -> tally.Margins ]
      Quantities =
        [ yield! judge |> Option.map _.Quantities |> Option.defaultValue []
          yield! ending.Timeline.Curves
          for tally in tallies do
              if CheckResults.hasRoom tally then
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
    : Judged.Run =
    let total (pick: Totals -> 'T) (otherwise: 'T) =
        judge |> Option.map (_.Totals >> pick) |> Option.defaultValue otherwise

    (source.Scheme.Finish >> RunRemedy.complete)
        { Name = case.Name
          Verdict = judgement.Verdict
          Diagnosis = judgement.Diagnosis
          Outcome = judgement.Outcome
          Summary = Words.ofRemarks judgement.Summary
          Notes = List.map Words.ofRemark judgement.Notes
          Study = None
          Solver = source.Name
          Case = case
          Steps = ending.Last.Step
          StepsChecked = total _.StepsSeen 0
          Time = ending.Last.Time
          StressCadence =
            if source.ReportStress.IsNone then
                1
            else
                judge |> Option.map _.Witness.Cadence |> Option.defaultValue 0
          FixedPointTolerance = source.Brief.Precision.FixedPoint
          MaxCourant = total _.MaxCourant ending.MaxReportedCourant
          MeanIterations = if source.ReportStress.IsSome then ending.Iterations / float ending.Last.Step else nan
          MaxResidual = ending.MaxResidual
          LeftHypothesesAt = total _.LeftHypothesesAt None
          SufficientSteps = Remark.sufficientSteps judgement.Summary
          Seconds = ending.Seconds
          Fingerprint = Array.collect (fingerprintOf ending.Last.N) [| ending.Last.Plus; ending.Last.Minus |]
          Uncertainty =
            match judge with
            | Some judge -> judge.Totals.Uncertainty
            | None ->
                let brief = source.Brief

                Tolerances.ofUnwatched
                    brief.Precision
                    (brief.L, brief.Kernel.Terms.Viscosity)
                    ending.Last.Step
                    ending.Last
          Checks = judgement.CheckResults
          Plots = drawn
          GuardedSteps = None
          Regularisation = Some source.Brief.Kernel.Regularisation.Name
          Facts =
            { Scheme = Some source.Scheme.Name
              Definition = SchemeFile.factsOf source.Scheme
              Model = ModelTerms.facts source.Brief.Kernel.Terms
              Stated = None
              Summary = judgement.Summary
              Notes = judgement.Notes } }
