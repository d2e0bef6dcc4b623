namespace Groma.Verification

open System
open Groma.Solver

/// A definition on the plain stepper, and all that a solver can get wrong around it. A wrong solver changes one field.
[<NoEquality; NoComparison>]
type internal PlainSolver =
    {
        Scheme: Scheme
        /// In place of the scheme's own. It is made anew for each run, given N.
        Rate: (int -> Stencil -> float) option
        /// Of the weights, N, M and a mode with 0 ≤ m1, m2 ≤ N/2.
        Symbol: Regularisation -> int -> int -> int -> int -> float
        /// The stress from N, the convolution of a difference, and the two species.
        Stress: int -> (float[] -> float[] -> float[]) -> float[] -> float[] -> float[]
        /// The stage whose stress a stage uses, counting from 0.
        StressOfStage: int -> int
        /// From a(t), the start and length of a step, and the time at which the definition reads a.
        Applied: (float -> float) -> float * float -> float -> float
        /// The time at which the forcing is read, from the same start, length and time.
        ForcedAt: float * float -> float -> float
        MeanDensity: float -> float
        /// From the step's number, and the lengths of the first step and of this one.
        StepLength: int -> float -> float -> float
        /// Of the fixed point, which accepts its last iterate as many real solvers do. The tolerance is relative to L.
        Iterations: int
        Tolerance: float
        /// Wraps a whole step, given N, the step's number, the step, and the two species.
        Around: int -> int -> (float[] -> float[] -> unit) -> float[] -> float[] -> unit
    }

module internal PlainSolver =
    /// With nothing wrong.
    let ofScheme (scheme: Scheme) : PlainSolver =
        { Scheme = scheme
          Rate = None
          Symbol = Model.symbol
          Stress = fun _ convolve -> convolve
          StressOfStage = id
          Applied = fun a _ -> a
          ForcedAt = fun _ -> id
          MeanDensity = id
          StepLength = fun _ _ dt -> dt
          Iterations = 200
          Tolerance = 1e-13
          Around = fun _ _ step -> step }

    let paper: PlainSolver = ofScheme Scheme.imexUpwind

    let withRate (rate: Stencil -> float) (solver: PlainSolver) : PlainSolver =
        { solver with Rate = Some(fun _ -> rate) }

    /// With a wrong symbol, from N and the right one.
    let changingSymbol
        (change: int -> (int -> int -> float) -> int -> int -> float)
        (solver: PlainSolver)
        : PlainSolver =
        { solver with
            Symbol = fun regularisation n m -> change n (solver.Symbol regularisation n m) }

    let stepper (solver: PlainSolver) (problem: Problem) (n: int) : IStepper =
        let convolve = solver.Stress n (Model.convolution n (solver.Symbol problem.Regularisation n problem.M))
        let step, lengths, stresses = ref (0.0, 0.0), ResizeArray<float>(), ResizeArray<float[]>()

        let stress (plus: float[]) (minus: float[]) =
            stresses.Add(convolve plus minus)
            stresses.[solver.StressOfStage(stresses.Count - 1)]

        let forced (f: Func<float, float, float, float>) =
            Func<float, float, float, float>(fun t x1 x2 -> f.Invoke(solver.ForcedAt step.Value t, x1, x2))

        let asRead =
            Problem(
                solver.MeanDensity problem.L,
                problem.M,
                (fun t -> solver.Applied problem.AppliedStress.Invoke step.Value t),
                problem.Plus,
                problem.Minus,
                Forcing =
                    match problem.Forcing with
                    | null -> null
                    | given -> Forcing(forced given.Plus, forced given.Minus)
            )

        let scheme =
            match solver.Rate with
            | Some make -> Scheme.withRate (make n) solver.Scheme
            | None -> solver.Scheme

        let plain: IStepper =
            PlainStepper(scheme, asRead, n)
                .WithStress(stress)
                .WithPlainIteration(solver.Iterations, solver.Tolerance * problem.L)

        { new IStepper with
            member _.Advance(plus, minus, time, dt) =
                lengths.Add dt
                let length = solver.StepLength lengths.Count lengths.[0] dt
                step.Value <- time, length
                stresses.Clear()
                solver.Around n lengths.Count (fun plus minus -> plain.Advance(plus, minus, time, length)) plus minus }

    /// Its symbol as an implementation reports it, for Fejér's weights.
    let onAllModes (solver: PlainSolver) : Func<int, int, float[]> =
        Func<int, int, float[]>(fun n m ->
            let s = solver.Symbol Regularisation.fejer n m
            Floats.onNodes n (fun m1 m2 -> s (min m1 (n - m1)) (min m2 (n - m2))))

    /// It reports no symbol, as a solver in another language does not.
    let silent (name: string) (solver: PlainSolver) : Implementation =
        Implementation(name, fun problem n -> stepper solver problem n)

    let implementation (name: string) (solver: PlainSolver) : Implementation =
        (silent name solver).WithSymbol(onAllModes solver)
