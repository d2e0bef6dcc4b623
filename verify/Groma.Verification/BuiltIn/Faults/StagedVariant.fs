namespace Groma.Verification

open System
open Groma.Solver

/// The entropy S and the dissipation D of one state.
type internal Account = { S: float; D: float }

/// The choices that an implementation of the third-order scheme makes, each of which it can get wrong.
[<NoEquality; NoComparison>]
type internal StagedVariant =
    {
        /// Of the weights, N, M and a mode with 0 ≤ m1, m2 ≤ N/2.
        Kernel: Regularisation -> int -> int -> int -> int -> float
        /// The density at a node from the far, the upwind and the downwind cell.
        Face: float -> float -> float -> float
        /// Limits that density, given the upwind cell's.
        Clamp: float -> float -> float
        /// Whether upwind is to the right, from the applied part of λ, and λ.
        IsFromRight: float -> float -> bool
        /// The cell that an index from −2 to N stands for, given N.
        Cell: int -> int -> int
        /// Each stage's share against ρⁿ, and its time as a fraction of the step.
        Stages: (float * float) list
        /// The fractions of the step at which a stage takes a and the forcing, from its own.
        AppliedAt: float -> float
        ForcedAt: float -> float
        /// The stage whose stress a stage uses, counting from 0.
        StressOfStage: int -> int
        /// A density's part in S.
        Entropy: Species -> float -> float
        /// What a step must pay for, from Dⁿ and Dⁿ⁺¹.
        Paid: float -> float -> float
        /// Whether the guard acts, from whether there is forcing, and whether ρ* breaks the inequality.
        Acts: bool -> bool -> bool
        /// The dissipation in G, from the rule above, Dⁿ, D(ρ°) and the state's own D.
        Branch: (float -> float -> float) -> float -> float -> float -> float
        /// θ, from G along the line from ρ° to ρ*.
        Theta: (float -> float) -> float
        /// The paper's step.
        Fallback: Variant
    }

/// A plain implementation of the third-order scheme with every choice open. It shares no code with the solver.
module internal StagedVariant =
    let right: StagedVariant =
        { Kernel = Variant.right.Symbol
          Face = fun far up down -> (5.0 * up + 2.0 * down - far) / 6.0
          Clamp = fun up face -> min (max face 0.0) (2.0 * max up 0.0)
          IsFromRight = fun _ lambda -> lambda > 0.0
          Cell = fun n i -> Floats.wrap n i
          Stages = [ 1.0, 0.0; 0.25, 1.0; 2.0 / 3.0, 0.5 ]
          AppliedAt = id
          ForcedAt = id
          StressOfStage = id
          Entropy = fun _ d -> if d > 0.0 then d * log d else 0.0
          Paid = min
          Acts = fun isForced isBroken -> isBroken && not isForced
          Branch = fun paid before ofPaper own -> if paid before ofPaper = before then before else own
          Theta = fun g -> if g 0.0 < 0.0 then g 0.0 / (g 0.0 - g 1.0) else 0.0
          Fallback = Variant.right }

    /// Fields come in lists, in this order.
    let private both = [ Species.Plus; Species.Minus ]

    let private between (share: float) =
        List.map2 (Array.map2 (fun (from: float) towards -> from + share * (towards - from)))

    /// E(ρ) of one species, under a stress and a source.
    let private euler (variant: StagedVariant) (n: int, l: float, dt: float) (a: float, v: float[]) species rho source =
        let densities, sign = Floats.density n l rho, Variant.right.Sign species

        Floats.onNodes n (fun i j ->
            let node = j * n + i
            let lambda = sign * (a + v.[node])
            let up, upwards = if variant.IsFromRight (sign * a) lambda then i, 1 else i - 1, -1
            let d (cells: int) = densities.[j * n + variant.Cell n (up + cells * upwards)]
            let carried = variant.Clamp (d 0) (variant.Face (d 1) (d 0) (d -1))
            rho.[node] + dt * (lambda * carried + source (float i / float n) (float j / float n)))

    let private stages (variant: StagedVariant) (problem: Problem) (n: int) stress (time: float, dt: float) start =
        let source (fraction: float) (species: Species) (x1: float) (x2: float) =
            match problem.Forcing with
            | null -> 0.0
            | forcing ->
                (if species = Species.Plus then forcing.Plus else forcing.Minus)
                    .Invoke(time + variant.ForcedAt fraction * dt, x1, x2)

        let take (reached: float[] list list) (share: float, fraction: float) =
            let a = problem.AppliedStress.Invoke(time + variant.AppliedAt fraction * dt)
            let v = stress reached.[variant.StressOfStage(reached.Length - 1)]
            let move species rho = euler variant (n, problem.L, dt) (a, v) species rho (source fraction species)
            reached @ [ between share start (List.map2 move both (List.last reached)) ]

        variant.Stages |> List.fold take [ start ] |> List.last

    let private stepper (variant: StagedVariant) (problem: Problem) (n: int) =
        let convolve, l = Model.convolution n (variant.Kernel problem.Regularisation n problem.M), problem.L
        let stress (fields: float[] list) = convolve fields.[0] fields.[1]
        let paper = lazy (Variant.stepper variant.Fallback problem n)

        let account (fields: float[] list) =
            let d = List.map (Floats.density n l) fields

            { S = List.map2 (variant.Entropy >> Array.averageBy) both d |> List.sum
              D = Mesh.pairing (Floats.subtract d.[0] d.[1]) (Floats.density n 0.0 (stress fields)) }

        let step (time: float) (dt: float) (start: float[] list) =
            let staged = stages variant problem n stress (time, dt) start
            let before = account start
            let excess (paid: float -> float) (state: Account) = state.S + dt * paid state.D - before.S
            let size = Floats.maxAbs (Array.concat staged) + l
            let roundOff = float (2 * n + 8) * Floats.epsilon * size * (2.0 + abs (Math.Log l))
            let isBroken = excess (variant.Paid before.D) (account staged) > roundOff

            if variant.Acts (not (isNull problem.Forcing)) isBroken then
                let safe = List.map Array.copy start
                paper.Value.Advance(safe.[0], safe.[1], time, dt)
                let paid = variant.Branch variant.Paid before.D (account safe).D
                between (variant.Theta(fun theta -> excess paid (account (between theta safe staged)))) safe staged
            else
                staged

        { new IStepper with
            member _.Advance(plus, minus, time, dt) =
                let next = step time dt [ plus; minus ]
                next.[0].CopyTo(plus, 0)
                next.[1].CopyTo(minus, 0) }

    /// As a solver that is held to the third-order scheme.
    let solver (name: string) (variant: StagedVariant) : Solver =
        Implementation(name, fun problem n -> stepper variant problem n).WithSymbol(Variant.onAllModes variant.Kernel)
        |> Solver.ofImplementation
        |> Solver.following Scheme.thirdOrder
