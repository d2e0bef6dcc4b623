namespace Groma.Verification

open System
open Groma.Solver

/// Spectral solutions of one problem on ever more points, each computed when it is first needed. Their differences give
/// the last one's error bar, also where the data have kinks and the solutions converge only slowly.
[<Sealed>]
type internal CollocationLevels(outline: Outline, times: float[], stepsOfRun: float) =
    let case, regularisation = outline.Case, outline.Kernel.Regularisation
    let both, ratio = [ Species.Plus; Species.Minus ], sqrt 2.0
    let stepsForTerms = Spectral.stepsForTerms outline

    /// The steps are stable, outpace the points, and resolve whatever of a(t) the run's did. The factors only set the
    /// cost: steps that are too long show in the levels' differences, and so in the bar.
    let resolution (points: int) : Spectral.Resolution =
        let p, speed = float points, Spectral.speedBound outline

        let steps =
            List.max
                [ 2.0 * p * case.End * speed + stepsForTerms points
                  p * p / 16.0
                  min stepsOfRun 4096.0 * p / 45.0 ]

        { Points = points; Steps = int (min 1e9 (ceil steps)) }

    /// Odd numbers of points that grow by about `ratio`.
    let solutions =
        [| for grid in List.map resolution [ 21; 31; 45; 63; 91; 127; 181; 255 ] ->
               let operator () = Spectral.stressOf grid.Points outline
               grid, lazy (Spectral.solve (operator ()) grid times outline) |]

    let multiplications (level: int) =
        8.0 * pown (float (fst solutions.[level]).Points) 3 * float (fst solutions.[level]).Steps

    let sampled (n: int) (level: int) (time: int) =
        let state = (TrueStates.ofFrames outline [| (snd solutions.[level]).Value.[time] |]).[0]
        Array.concat [ for species in both -> state.Of(species, n) ]

    let strain (level: int) (time: int) =
        let frames = (snd solutions.[level]).Value

        State.MeanDifference(frames.[0].Plus, frames.[0].Minus)
        - State.MeanDifference(frames.[time].Plus, frames.[time].Minus)

    let missedLoad = Unresolved.ofLoad outline
    let missedExtra = Unresolved.ofExtraStress outline

    /// The bar also holds the short waves of the data and the loads, which every level may miss alike.
    let at (n: int) (start: float[]) (missedData: int -> float) (level: int) (time: int) : ByMeasure<WithErrorBar> =
        let grid = fst solutions.[level]
        let levels = [ for one in level - 2 .. level -> ByMeasure.ofValues (sampled n one time) (strain one time) ]
        // The steps' roundings add up like a random walk; eight to a step is a generous count.
        let roundOff = 8.0 * sqrt (float grid.Steps) * Floats.epsilon * (Floats.maxAbs levels.[2].InSup + case.L)
        let floor = roundOff + missedLoad (2 * grid.Steps) + missedExtra grid.Points
        let ofData = max (missedData grid.Points) (Floats.distance (sampled n level 0) start)

        ByMeasure.init (fun measure ->
            let change (k: int) = ByMeasure.distance measure (levels.[k].Of measure) (levels.[k + 1].Of measure)

            { Values = levels.[2].Of measure
              Bar =
                Richardson.errorAtUnknownOrder ratio (change 0) (change 1)
                + (if measure = ErrorMeasure.Strain then floor else floor + ofData) })

    /// The solution on a mesh, from the first level that is good enough, or else the last that can be
    /// afforded; none if not even three can. `budget` says how many multiplications the next level may take.
    member _.On(n: int, budget: TrueEstimate -> float) : TrueEstimate option =
        let quadrature = Prepared.quadratureOf regularisation case

        let start =
            Array.concat
                [ for species in both ->
                      let f = (InitialData.functionOf case species).Value

                      match quadrature with
                      | Some q -> InitialField.Smoothed(f, q).Under(regularisation, n, case.M)
                      | None -> InitialField.Sampled(f).OnMesh(n, 1) ]

        let missedData = if quadrature.IsSome then (fun _ -> 0.0) else Unresolved.ofData case n

        let rec refine (level: int) =
            let points = (fst solutions.[level]).Points

            let found =
                { Method = $"collocation on {points} points a side"
                  Side = points
                  At = at n start missedData level
                  AtEnd = at n start missedData level (times.Length - 1) }

            let next = level + 1

            // No level helps if even the last would miss most of what this one does.
            let isHopeless = missedExtra (fst (Array.last solutions)).Points > found.AtEnd.InSup.Bar / 2.0

            if next < solutions.Length && not isHopeless && multiplications next <= budget found then
                refine next
            else
                found

        if multiplications 2 <= 30.0 * CollocationLevels.CostLimit then Some(refine 2) else None

    /// The most that one level may cost: a few seconds.
    static member CostLimit: float = 5e10
