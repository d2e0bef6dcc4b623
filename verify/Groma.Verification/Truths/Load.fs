namespace Groma.Verification

open Groma.Solver

/// What a case's loads do in time: the integral of a(t) to round-off, and the times at which a(t) is not smooth.
[<Sealed>]
type internal Load private (outline: Outline, applied: Primitive, probe: (float -> float) option) =
    /// Breaks that are closer than this share of the run, to each other or to its ends, are not told apart.
    static let breakResolution = 1e-9

    /// With nine points each, these show a pulse as short as a millionth of the run.
    static let firstPanels = 16_384

    static let integralOf (ending: float) (size: float) (f: float -> float) =
        Primitive.Of((fun share -> f (share * ending)), size, firstPanels)

    let ending = outline.Case.End
    let probed = probe |> Option.map (fun f -> f, integralOf ending outline.Case.L f)

    /// None if a(t) has thousands of jumps, or is not finite.
    static member Of(outline: Outline) : Load option =
        let probe =
            match outline.Kernel.Terms.Extra with
            | NonNull extra when extra.ReadsTime ->
                // Unequal weights, so that the values at these points do not cancel.
                let points =
                    Unresolved.pointsInTime outline |> List.mapi (fun k point -> 1.0 / sqrt (float k + 1.0), point)

                Some(fun t ->
                    points |> List.sumBy (fun (weight, (x1, x2)) -> weight * Unresolved.extraAtRest outline t x1 x2))
            | _ -> None

        integralOf outline.Case.End (outline.LargestStress + outline.Case.L) outline.Applied.Invoke
        |> Option.map (fun applied -> Load(outline, applied, probe))

    /// ∫a from 0.
    member _.Travel(t: float) : float = if t = 0.0 then 0.0 else ending * applied.At(t / ending)

    /// The jumps and kinks of a(t) within the run. Those that round-off cannot tell apart count once.
    member _.Breaks: float list =
        [ for before, share in List.pairwise (0.0 :: applied.Breaks) do
              if share - before > breakResolution && share < 1.0 - breakResolution then
                  share * ending ]

    /// The sum of the sizes of its jumps.
    member this.Jumps: float =
        let a, reach = outline.Applied, breakResolution * ending
        this.Breaks |> List.sumBy (fun t -> abs (a.Invoke(t + reach) - a.Invoke(t - reach)))

    /// Whether a few points between two times give the integral of the extra stress, so that no pulse of it lies unseen there.
    member _.Sees(tolerance: float, from: float, until: float) : bool =
        match probed with
        | None -> true
        | Some(_, None) -> false
        | Some(f, Some integral) ->
            let mean =
                Array.fold2
                    (fun sum x weight -> sum + weight * f (from + (until - from) * x))
                    0.0
                    Adams.gauss.Abscissas
                    Adams.gauss.Weights

            let exact = ending * (integral.At(until / ending) - integral.At(from / ending))

            abs ((until - from) * mean - exact)
            <= tolerance + 64.0 * Floats.epsilon * ending * abs integral.Total
