namespace Groma.Verification

open Groma.Solver

/// The plain stepper, for a solver that takes a definition's steps and changes something around them. To run a definition as it
/// is, use `Solver.following`. A step that cannot be solved gives NaN.
[<Sealed>]
type PlainStepper
    private
    (
        scheme: Scheme,
        problem: Problem,
        n: int,
        stress: (float[] -> float[] -> float[]) option,
        iteration: Iteration option
    ) =

    let definition =
        match scheme.Definition with
        | Some given -> given
        | None -> Input.refuse $"The scheme {scheme.Name} has no definition to step by."

    do scheme.Require problem.Terms

    let kernel = lazy MeshKernel(problem.Regularisation, problem.Terms, n, problem.M)

    let steps =
        lazy
            (let convolve: float[] -> float[] -> float[] -> unit =
                match stress with
                | Some own -> fun plus minus target -> (own plus minus).CopyTo(target, 0)
                | None ->
                    let operator = kernel.Value.Operator WorkerTeam.Solo
                    fun plus minus target -> operator.Apply(plus, minus, target)

             let solving = iteration |> Option.defaultWith (fun () -> Iteration.Damped kernel.Value.Peak)

             PlainSteps(
                 definition,
                 problem.Terms,
                 n,
                 problem.L,
                 Option.ofObj problem.Forcing,
                 convolve,
                 solving,
                 WorkerTeam.Solo
             ))

    /// For a problem on N×N nodes. The third-order scheme has no guard here.
    new(scheme: Scheme, problem: Problem, n: int) = PlainStepper(scheme, problem, n, None, None)

    /// With another internal stress, from ρ⁺ and ρ⁻. A step asks first for that of its start, and then of each stage or iterate.
    member _.WithStress(stress: float[] -> float[] -> float[]) : PlainStepper =
        PlainStepper(scheme, problem, n, Some stress, iteration)

    /// With an undamped fixed point that starts from the old stress, and ends after so many iterations or at this change in v.
    member _.WithPlainIteration(most: int, tolerance: float) : PlainStepper =
        PlainStepper(scheme, problem, n, stress, Some(Iteration.Plain(most, tolerance)))

    interface IStepper with
        member _.Advance(plus, minus, time, dt) =
            steps.Value.Start(plus, minus)

            let result =
                match steps.Value.Step(time, time + dt, problem.AppliedStress.Invoke).Status with
                | StepStatus.Solved -> steps.Value.Fields
                | _ -> Array.create 2 (Array.create (n * n) nan)

            result.[0].CopyTo(plus, 0)
            result.[1].CopyTo(minus, 0)
