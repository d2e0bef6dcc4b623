/// An absolute error bar on the finest of some values. Mesh sizes and values run from coarse to fine.
module internal Groma.Verification.ErrorBar

open System
open MathNet.Numerics
open MathNet.Numerics.LinearAlgebra

/// An observed order bears out the known one within this share of it, by Oberkampf and Roy's rule.
let private orderWindow = 0.1

let isNear (order: float) (observed: float) : bool = abs (observed - order) <= orderWindow * order

/// After Oberkampf and Roy, Verification and Validation in Scientific Computing (2010).
let ofKnownOrder (order: float) (observed: float option) (h: float[]) (values: float[]) : float =
    let fine = h.Length - 1

    let safety, p =
        match observed with
        | Some p when isNear order p -> Richardson.safety, order
        | Some p -> Richardson.wideSafety, min order (max Richardson.lowestOrder p)
        | None -> Richardson.wideSafety, min order Richardson.lowestOrder

    Richardson.remainder (h.[fine - 1] / h.[fine]) p (safety * abs (values.[fine] - values.[fine - 1]))

/// φ₀ plus powers of h, fitted to the values.
type Fit = { Order: float; Limit: float; AtFinest: float; Deviation: float }

let private fitPowers (h: float[]) (values: float[]) (weights: float[]) (parameters: int) (powers: float list) =
    let n, terms = h.Length, Array.ofList (0.0 :: powers)
    let design = CreateMatrix.Dense(n, terms.Length, fun row column -> h.[row] ** terms.[column])
    let scaling, given = CreateMatrix.DenseOfDiagonalArray(Array.map sqrt weights), CreateVector.Dense values
    let coefficients = (scaling * design).QR().Solve(scaling * given)
    let fitted = design * coefficients

    { Order = powers.Head
      Limit = coefficients.[0]
      AtFinest = fitted.[n - 1]
      Deviation = sqrt (float n / float (n - parameters)) * (scaling * (fitted - given)).L2Norm() }

/// Equal weights, and weights like 1/h.
let private weightings (h: float[]) =
    [ for raw in [ Array.map (fun _ -> 1.0) h; Array.map ((/) 1.0) h ] -> raw |> Array.map (fun w -> w / Array.sum raw) ]

/// φ₀ + α hᵖ under each weighting. The deviation can have several minima in p, so a scan comes before the search.
let powerFits (h: float[]) (values: float[]) : Fit list =
    [ for weights in weightings h do
          let fit (p: float) = fitPowers h values weights 3 [ p ]
          let deviation (p: float) = (fit p).Deviation |> fun found -> if Double.IsNaN found then infinity else found
          let rough = List.minBy deviation [ -6.05 .. 0.1..12.0 ]

          let narrowed (best: float) (reach: float) = List.minBy deviation [ best; best - reach; best + reach ]
          fit (List.fold narrowed rough [ for k in 1..30 -> 0.0999 * 0.5 ** float k ]) ]

/// Eça and Hoekstra keep a fitted order between these two, of which the higher is that of the usual schemes.
let private lowestFittedOrder, highestFittedOrder = 0.5, 2.0

/// From this order on they take the wide factor of safety.
let highestTrustedOrder: float = 2.1

/// Eça and Hoekstra's least squares (J. Comput. Phys. 262, 2014), for four levels or more.
let ofLeastSquares (sizes: float[]) (numbers: float[]) : float =
    let h, values =
        sizes |> Array.map (fun size -> size / Array.last sizes), numbers |> Array.map (fun x -> x - Array.last numbers)

    let best: Fit list -> Fit = List.minBy _.Deviation
    let free = powerFits h values

    let order, fit =
        match free |> List.filter (fun fit -> lowestFittedOrder <= fit.Order && fit.Order <= highestFittedOrder) with
        | [] ->
            let positive = free |> List.filter (fun fit -> fit.Order > 0.0)
            let order = (best (if positive.IsEmpty then free else positive)).Order

            order,
            best
                [ for weights in weightings h do
                      for powers in [ [ 1.0 ]; [ 2.0 ] ] @ (if order > highestFittedOrder then [] else [ [ 1.0; 2.0 ] ]) ->
                          fitPowers h values weights (1 + powers.Length) powers ]
        | usual -> (best usual).Order, best usual

    let spread = (Array.max values - Array.min values) / float (h.Length - 1)
    let error, rest = abs (fit.AtFinest - fit.Limit), fit.Deviation + abs fit.AtFinest

    if fit.Deviation < spread then
        let isTrusted = lowestFittedOrder <= order && order < highestTrustedOrder
        (if isTrusted then Richardson.safety else Richardson.wideSafety) * error + rest
    else
        Richardson.wideSafety * fit.Deviation / spread * (error + rest)
