/// How far a right solver's rate can be from Groma's, for a rate that Groma has never seen. Its inputs are moved by what they
/// can be off by, one at a time and together, and the rate shows what that does.
module internal Groma.Verification.RateTolerance

open System

/// The inputs that a right solver may have otherwise: the densities, the two speeds, dt and dx.
let uncertainInputs: int = StencilInput.Dx + 1

/// Each input is moved by this many times its error. Then one input alone crosses any tie that all of them could cross
/// together.
let private perturbationFactor = float uncertainInputs

/// For ties that need two inputs to tip: all up, up and down in turn, and in pairs.
let private jointSigns: (int -> float) list =
    [ (fun _ -> 1.0); (fun k -> pown -1.0 k); (fun k -> pown -1.0 (k / 2)) ]

type Spread =
    {
        /// The most by which a right solver's rate differs from Groma's.
        Radius: float
        /// Rates that a right solver may have had. At a tie they lie on each of its branches, or halfway, as sign(0) does.
        Branches: float list
    }

/// The errors are those of the stencil's first inputs.
let at (rate: Rate) (errors: float[]) (stencil: Stencil) : Spread =
    let given, own = Array.copy stencil.Inputs, rate.At stencil

    /// The rate with the inputs moved one way, and the other. Just outside a function's domain it has no value to compare.
    let moved (direction: int -> float) =
        let towards (sign: float) =
            for k in 0 .. uncertainInputs - 1 do
                stencil.Inputs.[k] <- given.[k] + sign * direction k * perturbationFactor * errors.[k]

            let value = rate.At stencil
            if Double.IsNaN value then own else value

        towards 1.0, towards -1.0

    let alone = [ for input in 0 .. uncertainInputs - 1 -> moved (fun k -> if k = input then 1.0 else 0.0) ]
    let together = List.map moved jointSigns
    let change (up: float, down: float) = max (abs (up - own)) (abs (down - own))
    given.CopyTo(stencil.Inputs, 0)

    // The solver rounds as much again.
    let rounding =
        match rate with
        | Rate.Formula formula -> 2.0 * formula.Value.Rounding stencil
        | Rate.Function _ -> 0.0

    { Radius = Floats.largest (List.sumBy change alone :: List.map change together) + rounding
      Branches =
        [ for up, down in alone @ together do
              yield! [ up; down; (up + down) / 2.0 ] ] }
