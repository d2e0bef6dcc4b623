namespace Groma.Verification

open System
open Groma.Solver

/// The entropy S and the dissipation D of one state.
type internal Account = { S: float; D: float }

/// The third-order scheme as two plain solvers, and the entropy guard that blends their steps. A wrong one changes one field.
[<NoEquality; NoComparison>]
type internal GuardedSolver =
    {
        Stages: PlainSolver
        /// The paper's step.
        Fallback: PlainSolver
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
    }

module internal GuardedSolver =
    let right: GuardedSolver =
        { Stages = PlainSolver.ofScheme Scheme.thirdOrder
          Fallback = PlainSolver.paper
          Entropy = fun _ d -> if d > 0.0 then d * log d else 0.0
          Paid = min
          Acts = fun isForced isBroken -> isBroken && not isForced
          Branch = fun paid before ofPaper own -> if paid before ofPaper = before then before else own
          Theta = fun g -> if g 0.0 < 0.0 then g 0.0 / (g 0.0 - g 1.0) else 0.0 }

    /// Fields come in lists, in this order.
    let private both = [ Species.Plus; Species.Minus ]

    let private between (share: float) =
        List.map2 (Array.map2 (fun (from: float) towards -> from + share * (towards - from)))

    let private stepper (solver: GuardedSolver) (problem: Problem) (n: int) =
        let convolve, l = Model.convolution n (solver.Stages.Symbol problem.Regularisation n problem.M), problem.L

        let stages, paper =
            PlainSolver.stepper solver.Stages problem n, lazy (PlainSolver.stepper solver.Fallback problem n)

        let account (fields: float[] list) =
            let d = List.map (Floats.density n l) fields

            { S = List.map2 (solver.Entropy >> Array.averageBy) both d |> List.sum
              D = Mesh.pairing (Floats.subtract d.[0] d.[1]) (Floats.density n 0.0 (convolve fields.[0] fields.[1])) }

        let step (time: float) (dt: float) (start: float[] list) =
            let takenBy (one: IStepper) =
                let fields = List.map Array.copy start
                one.Advance(fields.[0], fields.[1], time, dt)
                fields

            let staged, before = takenBy stages, account start
            let excess (paid: float -> float) (state: Account) = state.S + dt * paid state.D - before.S
            let size = Floats.maxAbs (Array.concat staged) + l
            let roundOff = float (2 * n + 8) * Floats.epsilon * size * (2.0 + abs (Math.Log l))
            let isBroken = excess (solver.Paid before.D) (account staged) > roundOff

            if solver.Acts (not (isNull problem.Forcing)) isBroken then
                let safe = takenBy paper.Value
                let paid = solver.Branch solver.Paid before.D (account safe).D
                between (solver.Theta(fun theta -> excess paid (account (between theta safe staged)))) safe staged
            else
                staged

        { new IStepper with
            member _.Advance(plus, minus, time, dt) =
                let next = step time dt [ plus; minus ]
                next.[0].CopyTo(plus, 0)
                next.[1].CopyTo(minus, 0) }

    /// As a solver that is held to the third-order scheme.
    let solver (name: string) (guarded: GuardedSolver) : Solver =
        Implementation(name, fun problem n -> stepper guarded problem n)
            .WithSymbol(PlainSolver.onAllModes guarded.Stages)
        |> Solver.ofImplementation
        |> Solver.following Scheme.thirdOrder
