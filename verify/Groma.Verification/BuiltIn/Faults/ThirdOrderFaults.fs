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

let private right = GuardedSolver.right

let private fault (name: string) (description: string) (guarded: GuardedSolver) : Fault =
    { Name = name
      Description = description
      Plain = None
      Solver = GuardedSolver.solver name guarded }

let private inStages (change: PlainSolver -> PlainSolver) = { right with Stages = change right.Stages }

/// The parts of the scheme's rate.
[<NoEquality; NoComparison>]
type private Reconstruction =
    {
        IsFromAhead: Stencil -> bool
        /// The cell beyond the one behind.
        Behind2: Stencil -> float
        /// The density at a node from the far, the upwind and the downwind cell.
        Face: float -> float -> float -> float
        /// Limits that density, given the upwind cell's.
        Clamp: float -> float -> float
    }

let private parts =
    { IsFromAhead = fun s -> s.Speed > 0.0
      Behind2 = _.Behind2
      Face = fun far up down -> (5.0 * up + 2.0 * down - far) / 6.0
      Clamp = fun up face -> min (max face 0.0) (2.0 * max up 0.0) }

let private reconstructing (name: string) (description: string) (wrong: Reconstruction) =
    let rate (s: Stencil) =
        let far, up, down =
            if wrong.IsFromAhead s then s.Ahead2, s.Ahead, s.Behind else wrong.Behind2 s, s.Behind, s.Ahead

        s.Speed * wrong.Clamp up (wrong.Face far up down)

    fault name description (inStages (PlainSolver.withRate rate))

let private staged (shares: (float * float) list) =
    inStages (fun plain -> { plain with Scheme = Scheme.withStages (Stages.ofShares shares) plain.Scheme })

let centredSlope: Fault =
    reconstructing
        "centred-slope"
        "Reconstructs with Fromm's weights, of order 2."
        { parts with Face = fun far up down -> up + (down - far) / 4.0 }

let twoStages: Fault = fault "two-stages" "Takes Heun's two stages, of order 2." (staged [ 1.0, 0.0; 0.5, 1.0 ])

let private inTheFlux =
    [ centredSlope
      reconstructing
          "point-values"
          "Takes the cell means for point values, as QUICK does."
          { parts with Face = fun far up down -> (6.0 * up + 3.0 * down - far) / 8.0 }
      reconstructing
          "mirrored-weights"
          "Swaps the far and the downwind cell."
          { parts with Face = fun far up down -> parts.Face down up far }
      reconstructing "no-reconstruction" "Carries the upwind cell's mean." { parts with Face = fun _ up _ -> up }
      reconstructing
          "no-clamp-below"
          "Lets a reconstructed density be negative."
          { parts with Clamp = fun up face -> min face (2.0 * max up 0.0) }
      reconstructing
          "no-clamp-above"
          "Lets it exceed twice the upwind cell's."
          { parts with Clamp = fun _ face -> max face 0.0 }
      reconstructing
          "clamp-at-one"
          "Clamps it at the upwind cell's."
          { parts with Clamp = fun up -> parts.Clamp(up / 2.0) }
      reconstructing
          "clamp-at-three"
          "Clamps it at three times the upwind cell's."
          { parts with Clamp = fun up -> parts.Clamp(1.5 * up) }
      reconstructing "downwind" "Reconstructs from the wrong side." { parts with IsFromAhead = fun s -> s.Speed < 0.0 }
      reconstructing
          "upwind-by-applied-stress"
          "Chooses the side by the sign of a alone."
          { parts with IsFromAhead = fun s -> s.AppliedSpeed > 0.0 }
      reconstructing
          "one-ghost-cell"
          "Wraps round by one cell, where the stencil needs two."
          { parts with Behind2 = fun s -> if s.Index = 0 then s.Behind else s.Behind2 }
      fault
          "halved-stress"
          "Loses a factor 2 in the stress."
          (inStages (PlainSolver.changingSymbol (fun _ s m1 m2 -> s m1 m2 / 2.0)))
      fault
          "no-fold"
          "Does not fold the kernel's modes modulo N."
          (inStages (fun plain -> { plain with Symbol = fun _ _ -> Model.coefficient })) ]

let private inTheStages =
    let withShares (second: float) (third: float) = staged [ 1.0, 0.0; second, 1.0; third, 0.5 ]
    let withTimes (first: float) (second: float) (third: float) = staged [ 1.0, first; 0.25, second; 2.0 / 3.0, third ]

    [ fault "second-stage-weights" "Swaps 3/4 and 1/4." (withShares 0.75 (2.0 / 3.0))
      fault "third-stage-weights" "Swaps 1/3 and 2/3." (withShares 0.25 (1.0 / 3.0))
      fault "rounded-weights" "Writes 2/3 with seven digits." (withShares 0.25 0.6666667)
      twoStages
      fault "one-stage" "Takes a single Euler step." (staged [ 1.0, 0.0 ])
      fault "old-applied-stress" "Takes a at the old time in every stage." (withTimes 0.0 0.0 0.0)
      fault "midpoint-applied-stress" "Takes a halfway in every stage." (withTimes 0.5 0.5 0.5)
      fault "stage-times-in-order" "Takes a at t, t + dt/2 and t + dt." (withTimes 0.0 0.5 1.0)
      fault
          "new-forcing"
          "Takes the forcing at the new time in every stage."
          (inStages (fun plain -> { plain with ForcedAt = fun (start, dt) _ -> start + dt }))
      fault
          "frozen-stress"
          "Keeps the stress of ρⁿ through all stages."
          (inStages (fun plain -> { plain with StressOfStage = fun _ -> 0 }))
      fault
          "stale-last-stress"
          "Keeps the second stage's stress for the third."
          (inStages (fun plain -> { plain with StressOfStage = min 1 })) ]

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
          { right with Fallback = { PlainSolver.paper with Iterations = 1 } }
      fault
          "early-fallback"
          "Blends with a paper's step that takes a at the old time."
          { right with
              Fallback = { PlainSolver.paper with Applied = fun a (start, _) _ -> a start } } ]

let all: Fault list = inTheFlux @ inTheStages @ inTheGuard

/// The matrix of these faults against the checks.
let study (faults: Fault list) : Study =
    let cases = probes @ [ forced ]

    let controls =
        [ for solver in [ GuardedSolver.solver "the same code with no fault" right; Solver.thirdOrder ] do
              for case in cases -> solver, case ]

    FaultStudy.matrix "Wrong third-order solvers" Catalogue.all controls (fun _ -> cases) faults
