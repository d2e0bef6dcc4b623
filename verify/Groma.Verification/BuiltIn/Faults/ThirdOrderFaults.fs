/// Mistakes that someone implementing the third-order scheme could make, and the problems that bring them out.
module internal Groma.Verification.ThirdOrderFaults

open System
open Groma.Solver

let probes: Case list = Scheme.thirdOrder.Probes

/// The probe on which the guard acts in every step.
let guarded: Case = probes.[3]

/// The source is too weak to keep the stages from gaining entropy, so a guard that is left on acts.
let private forced =
    let source (phase: float) =
        Func<float, float, float, float>(fun t x1 x2 -> 1e-5 * sin (t + 2.0 * Math.PI * (x1 - x2) + phase))

    { guarded with
        Name = "Forcing, under which the guard rests"
        Forcing = Some(Forcing(source 0.0, source 1.0)) }

let private right = StagedVariant.right

let private fault (name: string) (description: string) (variant: StagedVariant) : Fault =
    { Name = name
      Description = description
      Variant = None
      Solver = StagedVariant.solver name variant }

let centredSlope: Fault =
    fault
        "centred-slope"
        "Reconstructs with Fromm's weights, of order 2."
        { right with Face = fun far up down -> up + (down - far) / 4.0 }

let twoStages: Fault =
    fault "two-stages" "Takes Heun's two stages, of order 2." { right with Stages = [ 1.0, 0.0; 0.5, 1.0 ] }

let private inTheFlux =
    [ centredSlope
      fault
          "point-values"
          "Takes the cell means for point values, as QUICK does."
          { right with Face = fun far up down -> (6.0 * up + 3.0 * down - far) / 8.0 }
      fault
          "mirrored-weights"
          "Swaps the far and the downwind cell."
          { right with Face = fun far up down -> right.Face down up far }
      fault "no-reconstruction" "Carries the upwind cell's mean." { right with Face = fun _ up _ -> up }
      fault
          "no-clamp-below"
          "Lets a reconstructed density be negative."
          { right with Clamp = fun up face -> min face (2.0 * max up 0.0) }
      fault "no-clamp-above" "Lets it exceed twice the upwind cell's." { right with Clamp = fun _ face -> max face 0.0 }
      fault "clamp-at-one" "Clamps it at the upwind cell's." { right with Clamp = fun up -> right.Clamp(up / 2.0) }
      fault
          "clamp-at-three"
          "Clamps it at three times the upwind cell's."
          { right with Clamp = fun up -> right.Clamp(1.5 * up) }
      fault "downwind" "Reconstructs from the wrong side." { right with IsFromRight = fun _ lambda -> lambda < 0.0 }
      fault
          "upwind-by-applied-stress"
          "Chooses the side by the sign of a alone."
          { right with IsFromRight = fun a _ -> a > 0.0 }
      fault
          "one-ghost-cell"
          "Wraps round by one cell, where the stencil needs two."
          { right with Cell = fun n i -> right.Cell n (max i -1) }
      fault
          "halved-stress"
          "Loses a factor 2 in the stress."
          { right with Kernel = Variant.changed (fun _ s m1 m2 -> s m1 m2 / 2.0) }
      fault "no-fold" "Does not fold the kernel's modes modulo N." { right with Kernel = fun _ _ -> Model.coefficient } ]

let private inTheStages =
    let withShares (second: float) (third: float) = { right with Stages = [ 1.0, 0.0; second, 1.0; third, 0.5 ] }

    [ fault "second-stage-weights" "Swaps 3/4 and 1/4." (withShares 0.75 (2.0 / 3.0))
      fault "third-stage-weights" "Swaps 1/3 and 2/3." (withShares 0.25 (1.0 / 3.0))
      fault "rounded-weights" "Writes 2/3 with seven digits." (withShares 0.25 0.6666667)
      twoStages
      fault "one-stage" "Takes a single Euler step." { right with Stages = [ 1.0, 0.0 ] }
      fault "old-applied-stress" "Takes a at the old time in every stage." { right with AppliedAt = fun _ -> 0.0 }
      fault "midpoint-applied-stress" "Takes a halfway in every stage." { right with AppliedAt = fun _ -> 0.5 }
      fault
          "stage-times-in-order"
          "Takes a at t, t + dt/2 and t + dt."
          { right with AppliedAt = fun own -> if own = 0.0 then 0.0 else 1.5 - own }
      fault "new-forcing" "Takes the forcing at the new time in every stage." { right with ForcedAt = fun _ -> 1.0 }
      fault "frozen-stress" "Keeps the stress of ρⁿ through all stages." { right with StressOfStage = fun _ -> 0 }
      fault "stale-last-stress" "Keeps the second stage's stress for the third." { right with StressOfStage = min 1 } ]

let private bisected (g: float -> float) =
    let halve (low: float, high: float) _ =
        let middle = (low + high) / 2.0
        if g middle <= 0.0 then middle, high else low, middle

    fst (List.fold halve (0.0, 1.0) [ 1..20 ])

let private inTheGuard =
    let always = { right with Acts = fun isForced _ -> not isForced }
    let withTheta (change: float -> float) = { right with Theta = right.Theta >> change }

    [ fault "no-guard" "Always keeps ρ*." { right with Acts = fun _ _ -> false }
      fault "guard-always-on" "Goes to the chord's root even where ρ* is admitted." always
      fault "paper-step-alone" "Always takes the paper's step." { always with Theta = fun _ -> 0.0 }
      fault "guard-under-forcing" "Guards forced steps too." { right with Acts = fun _ isBroken -> isBroken }
      fault
          "new-dissipation"
          "Has Dⁿ⁺¹ in place of the minimum."
          { right with Paid = (fun _ after -> after); Branch = fun _ _ _ own -> own }
      fault "old-dissipation" "Has Dⁿ in place of the minimum." { right with Paid = fun before _ -> before }
      fault
          "no-dissipation"
          "Only keeps S from rising."
          { right with Paid = (fun _ _ -> 0.0); Branch = fun _ _ _ _ -> 0.0 }
      fault
          "chord-of-the-minimum"
          "Takes the minimum at each end of the chord, and not one branch."
          { right with Branch = fun paid before _ own -> paid before own }
      fault
          "one-species-entropy"
          "Leaves ρ⁻ out of S."
          { right with
              Entropy = fun species d -> if species = Species.Plus then right.Entropy species d else 0.0 }
      fault
          "shifted-entropy"
          "Guards d ln(d + e), the entropy of Theorem 1."
          { right with Entropy = fun _ d -> d * log (d + Math.E) }
      fault "no-blend" "Takes the paper's step wherever the guard acts." (withTheta (fun _ -> 0.0))
      fault "theta-reversed" "Gives θ to the paper's step." (withTheta (fun theta -> 1.0 - theta))
      fault "cautious-theta" "Shortens θ by a thousandth." (withTheta ((*) 0.999))
      fault "bisected-theta" "Finds the root of G, and not of its chord." { right with Theta = bisected }
      fault
          "explicit-fallback"
          "Blends with a paper's step whose velocity is explicit."
          { right with Fallback = { Variant.right with Iterations = 1 } }
      fault
          "early-fallback"
          "Blends with a paper's step that takes a at the old time."
          { right with Fallback = { Variant.right with Applied = fun a t _ -> a t } } ]

let all: Fault list = inTheFlux @ inTheStages @ inTheGuard

/// The matrix of these faults against the checks.
let study (faults: Fault list) : Study =
    let cases = probes @ [ forced ]

    let controls =
        [ for solver in [ StagedVariant.solver "the same code with no fault" right; Solver.thirdOrder ] do
              for case in cases -> solver, case ]

    FaultStudy.matrix "Wrong third-order solvers" Catalogue.all controls (fun _ -> cases) faults
