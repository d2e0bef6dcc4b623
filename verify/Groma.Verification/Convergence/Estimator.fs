/// The one estimator of convergence orders. It classifies first, and judges the finest levels.
[<RequireQualifiedAccess>]
module Groma.Verification.Estimator

open System
open MathNet.Numerics
open MathNet.Numerics.Distributions

let internal undefined (behaviour: Behaviour) (note: string option) : Estimate =
    { Behaviour = behaviour
      Order = None
      Orders = [||]
      FittedOrder = None
      Confidence = None
      Extrapolated = None
      Gci = None
      LeftOut = 0
      TooFewLevels = false
      Note = note }

let private tooFew (needed: int) =
    { undefined Behaviour.Invalid (Some $"An order needs at least {needed} levels.") with
        TooFewLevels = true }

let private whyInvalid (h: float[]) (values: float[]) =
    if not (Array.forall (fun size -> size > 0.0 && Double.IsFinite size) h) then
        Some "A mesh size is not positive and finite."
    elif (Array.distinct h).Length < h.Length then
        Some "Two levels have the same mesh size."
    elif not (Array.forall Double.IsFinite values) then
        Some "A value is not finite."
    else
        None

let private finite (value: float) = if Double.IsFinite value then Some value else None

/// The slope of log e against log h on the four finest points, and the half-width of its 95% interval.
let private fit (h: float[]) (errors: float[]) =
    let points = Array.zip h errors |> Array.skip (max 0 (h.Length - 4))
    let x, y = points |> Array.map (fun (size, error) -> log size, log (abs error)) |> Array.unzip
    let struct (intercept, slope) = Fit.Line(x, y)
    let freedom, centre = float (x.Length - 2), Array.average x
    let scatter = Array.map2 (fun a b -> pown (b - intercept - slope * a) 2) x y |> Array.sum
    let spread = x |> Array.sumBy (fun a -> pown (a - centre) 2)

    finite slope,
    if freedom < 1.0 then
        None
    else
        finite (StudentT.InvCDF(0.0, 1.0, freedom, 0.975) * sqrt (scatter / freedom / spread))

/// A logarithmic drift has order zero, and round-off must not make that positive. So differences that shrink by less than this
/// share, beyond what order zero gives, have order zero.
let private zeroOrderTolerance = 1e-9

/// The p, of either sign, for which φ = φ₀ + C hᵖ makes the coarser difference so many times the finer.
/// For p > 0 this is the equation of Celik et al. (2008); their absolute value would hide divergence.
let internal orderOfDifferences (coarse: float) (middle: float) (fine: float) (ratio: float) : float =
    let a, b = log (coarse / middle), log (middle / fine)
    // ln|eˣ − 1| through tanh, since Math.NET's Expm1 keeps only about eight digits near zero.
    let logAbsExpm1 (x: float) = max x 0.0 + log (2.0 / (1.0 + 1.0 / tanh (abs x / 2.0)))

    let mismatch (p: float) = (if p = 0.0 then log (a / b) else logAbsExpm1 (p * a) - logAbsExpm1 (-p * b)) - log ratio

    if not (ratio > 0.0 && Double.IsFinite ratio) then
        nan
    elif abs (mismatch 0.0) < zeroOrderTolerance then
        0.0
    else
        let reach = 1.0 + (abs (log ratio) + abs (log (a / b)) + 2.0) / min a b
        RootFinding.Brent.FindRoot(mismatch, -reach, reach, 1e-13, 500)

/// Classifies magnitudes (errors or differences, from coarse to fine), given the orders between neighbours.
let private classify
    (floor: float)
    (sizes: float[])
    (ordersOf: float[] -> float[])
    (fitOf: float[] -> float -> float option * float option)
    =
    let usable = sizes |> Array.rev |> Array.skipWhile (fun size -> abs size <= floor) |> Array.rev
    let leftOut = sizes.Length - usable.Length

    let floorNote =
        if leftOut = 0 then
            None
        else
            Some $"""{Text.count leftOut "level"} at the round-off floor ({Text.digits 2 floor}) left out."""

    if usable.Length < 2 then
        { undefined Behaviour.Exact floorNote with LeftOut = leftOut }
    else
        let orders = ordersOf usable
        let finest, last = Array.last orders, usable.Length - 1
        let shrinks (back: int) = abs usable.[last] < abs usable.[max 0 (last - back)]
        let changesSign = Math.Sign usable.[last] * Math.Sign usable.[last - 1] < 0
        // A fall that only undoes the rise before it is a zigzag. A coarse level that is exact by chance starts none.
        let isZigzag = last >= 2 && orders.[last - 2] <= 0.0 && not (shrinks 2) && abs usable.[last - 2] > floor

        let behaviour =
            if changesSign then (if shrinks 1 then Behaviour.Oscillatory else Behaviour.Divergent)
            elif not (finest > 0.0) then Behaviour.Divergent
            elif isZigzag then Behaviour.Oscillatory
            else Behaviour.Monotone

        let fitted, confidence = if behaviour = Behaviour.Monotone then fitOf usable finest else None, None

        { undefined behaviour floorNote with
            Order = if behaviour = Behaviour.Oscillatory then None else finite finest
            Orders = orders |> Array.map (fun order -> defaultArg (finite order) nan)
            FittedOrder = fitted
            Confidence = confidence
            LeftOut = leftOut }

let private coarseToFine (levels: (float * float) list) =
    levels |> List.sortByDescending fst |> Array.ofList |> Array.unzip

/// Orders from (h, error) pairs in any order. The finest errors at or below the floor are left out.
let ofErrors (floor: float) (levels: (float * float) list) : Estimate =
    let h, signed = coarseToFine levels

    let orders (errors: float[]) =
        Array.init (errors.Length - 1) (fun k -> log (errors.[k] / errors.[k + 1]) / log (h.[k] / h.[k + 1]))

    match whyInvalid h (Array.append [| floor |] signed) with
    | Some cause -> undefined Behaviour.Invalid (Some cause)
    | None when h.Length < 2 -> tooFew 2
    | None -> classify floor signed orders (fun errors _ -> fit (Array.take errors.Length h) errors)

/// Orders from the differences between successive levels; h runs from coarse to fine and has one entry more.
let internal ofDifferences (floor: float) (h: float[]) (differences: float[]) : Estimate =
    let orders (usable: float[]) =
        Array.init (usable.Length - 1) (fun k ->
            orderOfDifferences h.[k] h.[k + 1] h.[k + 2] (usable.[k] / usable.[k + 1]))

    // Dividing by 1 − r⁻ᵖ turns a difference into the coarser level's error, whatever the ratio r.
    let fitted (usable: float[]) (p: float) =
        fit (Array.take usable.Length h) (usable |> Array.mapi (fun k gap -> gap / (1.0 - (h.[k + 1] / h.[k]) ** p)))

    match whyInvalid h (Array.append [| floor |] differences) with
    | Some cause -> undefined Behaviour.Invalid (Some cause)
    | None when h.Length < 3 -> tooFew 3
    | None -> classify floor differences orders fitted

/// Celik's figures, if the values oscillate. They and the mesh sizes run from coarse to fine.
let internal apparent (h: float[]) (values: float[]) (estimate: Estimate) : Judged.Apparent option =
    let usable = Array.take (h.Length - estimate.LeftOut)
    if estimate.Behaviour.IsOscillatory then Apparent.ofValues (usable h) (usable values) else None

/// Orders, Richardson's extrapolation and the grid convergence index from (h, value) pairs in any order.
/// The finest differences at or below the floor are left out.
let ofValues (floor: float) (levels: (float * float) list) : Estimate =
    let h, values = coarseToFine levels
    let differences = values |> Array.pairwise |> Array.map (fun (coarse, fine) -> coarse - fine)

    match whyInvalid h values, ofDifferences floor h differences with
    | Some cause, _ -> undefined Behaviour.Invalid (Some cause)
    | None, ({ Behaviour = Behaviour.Monotone; Order = Some p } as estimate) ->
        let fine = h.Length - 1 - estimate.LeftOut
        let correction = Richardson.remainder (h.[fine - 1] / h.[fine]) p (values.[fine] - values.[fine - 1])

        { estimate with
            Extrapolated = finite (values.[fine] + correction)
            Gci = finite (Richardson.safety * abs (correction / values.[fine])) }
    | None, ({ Behaviour = Behaviour.Exact } as estimate) -> { estimate with Extrapolated = Some(Array.last values) }
    | None, estimate ->
        match apparent h values estimate with
        | Some found ->
            { estimate with
                Note =
                    match estimate.Note with
                    | Some note -> Some $"{note} {Apparent.sentence found}"
                    | None -> Some(Apparent.sentence found) }
        | None -> estimate
