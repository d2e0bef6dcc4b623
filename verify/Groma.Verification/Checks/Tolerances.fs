namespace Groma.Verification

open System
open Groma.Solver

/// How far a right solver's numbers can be from exact. docs/checks.md derives each.
[<Struct>]
type internal Tolerances =
    {
        /// Round-off in one nodal value of ρ, in one step.
        RoundOff: float
        /// In a nodal value of the stress.
        Stress: float
        /// In a nodal value of ρ after one step: round-off, and what the stress and the time are off by.
        Node: float
        /// How far below zero round-off can have pushed a density by now.
        Density: float
        /// Relative, in a mean over the mesh.
        Sum: float
        /// In Σ±⟨d ln d⟩, or Σ±⟨d ln(d + e)⟩.
        Entropy: float
        Dissipation: float
    }

module internal Tolerances =
    let inline private larger ([<InlineIfLambda>] pick: SpeciesMeasures -> float) (measures: Measures) =
        max (pick measures.Plus) (pick measures.Minus)

    let magnitude (measures: Measures) : float = larger _.Magnitude.Value measures
    let private deficit (measures: Measures) = max 0.0 (larger (fun s -> -s.MinDensity.Value) measures)
    let private largestDensity (measures: Measures) = max (larger _.MaxDensity.Value measures) (deficit measures)

    let private common (brief: Brief) (now: Measures) (size: float) (roundOff: float) (density: float) =
        let n = float brief.N
        let stress = brief.Precision.FixedPoint + Precision.stressRoundOff brief.Precision brief.N size
        // A mean is two sums of N terms, along the rows and over them. The 8 is for the roundings within a term.
        let sum = (2.0 * n + 8.0) * Floats.epsilon
        let gap = max (max density (2.0 * roundOff * n)) EntropyRow.Thinnest
        // |x ln x − y ln y| ≤ gap·(2 + |ln x|), with x kept at or above the gap, where the slope is worst.
        let steepest =
            max (abs (log (max gap -(larger (fun s -> -s.MinDensity.Value) now)))) (log (largestDensity now + Math.E))

        { RoundOff = roundOff
          Stress = stress
          Node = roundOff
          Density = density
          Sum = sum
          Entropy = 2.0 * (gap + sum * brief.L) * (2.0 + steepest)
          // ⟨|d⁺ − d⁻|⟩ ≤ 2L while both are nonnegative.
          Dissipation =
            4.0 * (brief.L + deficit now) * (stress + sum * max now.Stress.Rise now.Stress.Fall) * n
            + 2.0 * gap * max now.Stress.Rise now.Stress.Fall * n }

    let initial (brief: Brief) (now: Measures) : Tolerances =
        let size = magnitude now + brief.L
        let roundOff = Prepared.initialRoundings * brief.Precision.FieldEpsilon * size
        common brief now size roundOff (2.0 * roundOff * float brief.N)

    /// For a frame that comes one or more steps after the last one seen.
    let after (brief: Brief) (last: Tolerances) (before: Frame * Measures) (frame: Frame) (now: Measures) : Tolerances =
        let previous, earlier = before
        let n, steps = float brief.N, float (frame.Step - previous.Step)
        let dt = (frame.Time - previous.Time) / steps
        let size = max (magnitude now) (magnitude earlier) + brief.L
        let drive, viscosity = now.Drive, brief.Kernel.Terms.Viscosity

        let roundOff =
            Precision.updateRoundOff brief.Precision size (dt * n * drive.Outflow.Value)
            + Precision.viscousRoundOff brief.Precision brief.N size (viscosity * dt)

        // A step carries the deficit that it inherits like any density, and adds its own round-off.
        let growth = 1.0 + dt * n * max drive.Rise drive.Fall
        let density = growth * min last.Density (deficit earlier) + steps * 2.0 * roundOff * n
        let basic = common brief now size roundOff density
        let inTime = Precision.travelRoundOff brief.Precision frame.Time dt drive.Speed.Value frame.AppliedStress

        // The rounding of t changes dt, and so ε dt Δρ.
        let ofViscosity =
            if viscosity = 0.0 then
                0.0
            else
                let laplacian = 2.0 * n * (largestDensity now + larger _.X2Gradient.Value now)
                2.0 * brief.Precision.TimeEpsilon * abs frame.Time * viscosity * laplacian

        { basic with
            Node = roundOff + largestDensity earlier * (dt * basic.Stress + inTime) + ofViscosity }

    /// In the entropy that a step loses, less what it dissipates.
    let ofEntropyStep (before: Tolerances) (now: Tolerances) (dt: float) : float =
        before.Entropy + now.Entropy + dt * now.Dissipation

    /// The sum of the nodal tolerances over so many steps that nobody watched, judged from the last frame.
    let ofUnwatched (precision: Precision) (l: float, viscosity: float) (steps: int) (last: Frame) : float =
        let size = max (Floats.maxAbs last.Plus) (Floats.maxAbs last.Minus) + l
        let densest = [ last.Plus; last.Minus ] |> List.map (Floats.density last.N l >> Floats.maxAbs) |> List.max
        let viscous = viscosity * last.Time / float (max 1 steps)

        float steps
        * (Precision.updateRoundOff precision size 1.0
           + Precision.viscousRoundOff precision last.N size viscous)
        + last.Time * densest * precision.FixedPoint
