namespace Groma.Verification

open System
open Groma.Solver

/// Values, and how far the largest of their errors can be.
[<NoComparison>]
type internal Barred = { Values: float[]; Bar: float }

/// One thing for ρ at the end time, both species in one array, and one for the plastic strain then.
type internal Both<'T> = { OfFields: 'T; OfStrain: 'T }

module internal Both =
    let map2 (combine: 'A -> 'B -> 'C) (a: Both<'A>) (b: Both<'B>) : Both<'C> =
        { OfFields = combine a.OfFields b.OfFields; OfStrain = combine a.OfStrain b.OfStrain }

    let ofState (state: State) : Both<float[]> =
        { OfFields = Array.append state.Plus state.Minus; OfStrain = [| state.PlasticStrain |] }

    /// The distance of values from a reference, whose bar it takes over.
    let distance: Both<float[]> -> Both<Barred> -> Both<float * float> =
        map2 (fun values reference -> Floats.distance values reference.Values, reference.Bar)

/// Spectral solutions of one problem on ever more points, each computed when it is first needed. Their differences give
/// the last one's error bar, also where the data have kinks and the solutions converge only slowly.
[<Sealed>]
type internal Ladder(outline: Outline, stepsOfRun: float) =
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
               grid, lazy (Spectral.solve (operator ()) grid [| 0.0; case.End |] outline) |]

    let multiplications (rung: int) = 8.0 * pown (float (fst rungs.[rung]).Points) 3 * float (fst rungs.[rung]).Steps

    let sampled (n: int) (rung: int) (time: int) =
        let state = (TrueStates.ofFrames outline (snd rungs.[rung]).Value).[time]
        Array.concat [ for species in both -> state.Of(species, n) ]

    let strain (rung: int) =
        let frames = (snd rungs.[rung]).Value

        [| State.MeanDifference(frames.[0].Plus, frames.[0].Minus)
           - State.MeanDifference(frames.[1].Plus, frames.[1].Minus) |]

    /// Spectral solutions can converge faster than any power, but a difference can also be small by chance. So no order above
    /// this is believed, and no difference below what it leaves of the one before.
    let highestOrder = 4.0

    /// The finest values, with Richardson's estimate of their error. No order is known, so it takes the wide factor of safety.
    let barred (floor: float) (values: float[] list) : Barred =
        let earlier, later = Floats.distance values.[0] values.[1], Floats.distance values.[1] values.[2]
        let observed = if later = 0.0 then highestOrder else log (earlier / later) / log ratio
        let order = Math.Clamp(observed, Richardson.lowestOrder, highestOrder)
        let lastChange = max later (earlier / ratio ** highestOrder)

        { Values = values.[2]
          Bar = Richardson.remainder ratio order (Richardson.wideSafety * lastChange) + floor }

    let missedLoad = Unresolved.ofLoad outline
    let missedExtra = Unresolved.ofExtraStress outline

    /// What lies between the points of every rung would go unseen, but for a look at the data themselves.
    let at (n: int) (start: float[]) (missedData: int -> float) (rung: int) : Both<Barred> =
        let grid, last = fst rungs.[rung], [ rung - 2 .. rung ]
        let fields = [ for one in last -> sampled n one 1 ]

        let roundOff = 8.0 * sqrt (float grid.Steps) * Floats.epsilon * (Floats.maxAbs fields.[2] + case.L)

        let floor = roundOff + missedLoad (2 * grid.Steps) + missedExtra grid.Points

        { OfFields = barred (floor + max (missedData grid.Points) (Floats.distance (sampled n rung 0) start)) fields
          OfStrain = barred floor (List.map strain last) }

    /// The solution on a mesh, from the first rung that is good enough for the function, or else the last that can be
    /// afforded; none if not even three can. The function says how many multiplications another rung is worth.
    member _.On(n: int, worth: Both<Barred> -> float) : Both<Barred> option =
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
            let found = at n start missedData rung
            let next = rung + 1

            // No rung helps if even the last would miss most of what this one does.
            let isHopeless = missedExtra (fst (Array.last rungs)).Points > found.OfFields.Bar / 2.0

            if next < rungs.Length && not isHopeless && multiplications next <= worth found then
                climb next
            else
                found

        if multiplications 2 <= 10.0 * Ladder.Patience then Some(climb 2) else None

    /// The most that one rung may cost: some ten seconds.
    static member Patience: float = 1.5e11
