/// The question that the paper leaves open: whether ε → 0 and M → ∞ reach the same limit. Both sides are solved by collocation,
/// since a scheme's own diffusion would bring them together.
module internal Groma.Verification.VanishingViscosity

open Groma.Solver

let private viscous (viscosity: float) =
    Truth.solving (ModelTerms.withViscosity viscosity ModelTerms.plain) Truth.unregularised

let private distance (a: float[]) (b: float[]) = Norm.l1 (Mesh.subtract a b)

let private define (name: string) (description: string) (work: Work<Evidence>) =
    Study.define name work |> Study.within "Vanishing viscosity" |> Study.describe description

/// Here the real model is known, and both must approach it.
let smooth () : Study =
    let case = { ThirdOrderRates.waves with N = 32 }

    Levels.ofList "M" [ for m in [ 4; 8; 16; 32 ] -> float m, m ]
    |> Work.each (fun m ->
        Work.compute $"M = {m}" (fun () ->
            let last = OtherModels.lastFields 32 { case with M = m }

            let fejer, diffused, real =
                last Truth.spectral, last (viscous (0.004 / float m)), last Truth.unregularised

            {| Between = distance fejer diffused
               Fejer = distance fejer real
               Viscous = distance diffused real |}))
    |> Work.map (fun gaps ->
        Evidence.table
            "Distances in L¹ at the end"
            [ gaps |> Quantity.error "between the two" _.Between |> Quantity.expecting 1.0 0.1
              gaps |> Quantity.error "Fejér's from the real model" _.Fejer |> Quantity.expecting 1.0 0.1
              gaps |> Quantity.error "the viscous from the real model" _.Viscous |> Quantity.expecting 1.0 0.1 ])
    |> define
        "Smooth data"
        "Fejér's weights of order M, beside no weights and ε = 0.004/M. Both must approach the real model at order 1."

/// The jumps lie halfway between the points of any odd grid, so that sampling them does not move them.
let private crossing =
    { Cases.blank with
        Name = "Crossing walls"
        N = 32
        Stress = Stress.Formula "0.3"
        Plus = Field.Formula "0.5 - frac(x1 + x2 + 0.5)"
        Minus = Field.Formula "0.5 - frac(x1 + 0.5)"
        End = 0.5 }

let private onWalls (m: int) =
    let solve (points: int) (truth: Truth) =
        OtherModels.lastFields 127 { crossing with M = m } (Truth.resolved points (max 256 (2 * points)) truth)

    let strain (fields: float[]) =
        let plus, minus = Array.splitAt (fields.Length / 2) fields
        Array.average minus - Array.average plus

    let both (points: int) = solve points Truth.spectral, solve points (viscous (0.25 / float (m * m)))
    let (fejer, diffused), (coarseFejer, coarseDiffused) = both (8 * m - 1), both (6 * m - 1)

    {| Between = distance fejer diffused
       OwnError = distance fejer coarseFejer + distance diffused coarseDiffused
       Fejer = strain fejer
       Viscous = strain diffused |}

/// The share of a distance that may be collocation's error. As M doubles, 10% moves an order by 0.14; only a fall is demanded.
let private largestOwnError = 0.1

/// No solution of the real model is known here, so the two are held against each other.
let walls (orders: int list) : Study =
    Levels.ofList "M" [ for m in orders -> float m, m ]
    |> Work.each (fun m -> Work.computeLong $"M = {m}" (1e5 * pown (float m) 3) (fun _ -> onWalls m))
    |> Work.map (fun gaps ->
        let resolved =
            Evidence.atMost
                "The largest share of a distance that a coarser collocation changes"
                (Norm.max [ for one in gaps.Items -> one.OwnError / one.Between ])
                largestOwnError
            |> Evidence.withId "resolved"

        Evidence.all
            [ Evidence.table
                  "The two regularisations at the end"
                  [ gaps |> Quantity.error "their distance in L¹" _.Between
                    gaps
                    |> Quantity.error "the gap between their strains" (fun one -> abs (one.Fejer - one.Viscous))
                    |> Quantity.observed ]
              |> Evidence.provided resolved
              Evidence.notShown
                  $"that the two limits are equal on walls, since their distance has only fallen to {Text.digits 2 gaps.Finest.Between}"
              Evidence.chart
                  "The plastic strain at the end"
                  "M"
                  "γ"
                  [ "Fejér's weights", gaps |> Levels.curve _.Fejer; "viscosity", gaps |> Levels.curve _.Viscous ] ])
    |> define
        "Crossing walls"
        "Fejér's weights of order M, beside no weights and ε = 1/(4M²), which spreads a wall about as far. Their distance must fall, at any rate."
