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

    /// The steps are stable, outpace the points, and resolve whatever of a(t) the run's did.
    let resolution (points: int) : Spectral.Resolution =
        let p, speed = float points, Spectral.speedBound outline

        let steps =
            List.max
                [ 2.0 * p * case.End * speed + stepsForTerms points
                  p * p / 16.0
                  min stepsOfRun 4096.0 * p / 45.0 ]

        { Points = points; Steps = int (min 1e9 (ceil steps)) }

    let rungs =
        [| for grid in List.map resolution [ 21; 31; 45; 63; 91; 127; 181; 255 ] ->
               let operator () = Spectral.stressOf grid.Points outline
               grid, lazy (Spectral.solve (operator ()) grid times outline) |]

    let multiplications (rung: int) = 8.0 * pown (float (fst rungs.[rung]).Points) 3 * float (fst rungs.[rung]).Steps

    let sampled (n: int) (rung: int) (time: int) =
        let state = (TrueStates.ofFrames outline [| (snd rungs.[rung]).Value.[time] |]).[0]
        Array.concat [ for species in both -> state.Of(species, n) ]

    let strain (rung: int) (time: int) =
        let frames = (snd rungs.[rung]).Value

        State.MeanDifference(frames.[0].Plus, frames.[0].Minus)
        - State.MeanDifference(frames.[time].Plus, frames.[time].Minus)

    let missedLoad = Unresolved.ofLoad outline
    let missedExtra = Unresolved.ofExtraStress outline

    /// What lies between the points of every rung would go unseen, but for a look at the data themselves.
    let at (n: int) (start: float[]) (missedData: int -> float) (rung: int) (time: int) : ByMeasure<WithErrorBar> =
        let grid = fst rungs.[rung]
        let levels = [ for one in rung - 2 .. rung -> ByMeasure.ofValues (sampled n one time) (strain one time) ]
        let roundOff = 8.0 * sqrt (float grid.Steps) * Floats.epsilon * (Floats.maxAbs levels.[2].InSup + case.L)
        let floor = roundOff + missedLoad (2 * grid.Steps) + missedExtra grid.Points
        let ofData = max (missedData grid.Points) (Floats.distance (sampled n rung 0) start)

        ByMeasure.init (fun measure ->
            let change (k: int) = ByMeasure.distance measure (levels.[k].Of measure) (levels.[k + 1].Of measure)

            { Values = levels.[2].Of measure
              Bar =
                Richardson.errorAtUnknownOrder ratio (change 0) (change 1)
                + (if measure = ErrorMeasure.Strain then floor else floor + ofData) })

    /// The solution on a mesh, from the first rung that is good enough for the function, or else the last that can be
    /// afforded; none if not even three can. The function says how many multiplications another rung is worth.
    member _.On(n: int, worth: TrueEstimate -> float) : TrueEstimate option =
        let quadrature = Prepared.quadratureOf regularisation case

        let start =
            Array.concat
                [ for species in both ->
                      let f = (InitialData.functionOf case species).Value

                      match quadrature with
                      | Some q -> InitialField.Smoothed(f, q).Under(regularisation, n, case.M)
                      | None -> InitialField.Sampled(f).OnMesh(n, 1) ]

        let missedData = if quadrature.IsSome then (fun _ -> 0.0) else Unresolved.ofData case n

        let rec climb (rung: int) =
            let points = (fst rungs.[rung]).Points

            let found =
                { Method = $"collocation on {points} points a side"
                  Side = points
                  At = at n start missedData rung
                  AtEnd = at n start missedData rung (times.Length - 1) }

            let next = rung + 1

            // No rung helps if even the last would miss most of what this one does.
            let isHopeless = missedExtra (fst (Array.last rungs)).Points > found.AtEnd.InSup.Bar / 2.0

            if next < rungs.Length && not isHopeless && multiplications next <= worth found then
                climb next
            else
                found

        if multiplications 2 <= 30.0 * CollocationLevels.CostLimit then Some(climb 2) else None

    /// The most that one rung may cost: a few seconds.
    static member CostLimit: float = 5e10
