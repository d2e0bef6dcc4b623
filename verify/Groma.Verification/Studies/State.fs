namespace Groma.Verification

open System
open System.Threading
open Groma.Solver

/// A run at one time, as a probe sees it. Its arrays are its own, so they may be kept.
[<Sealed>]
type State internal (l: float, m: int, kernel: float[], initialMean: float, frame: Frame) =
    // Building the operator costs more than applying it. The reference is weak, since it takes as much memory as a run.
    static let lastOperator = new ThreadLocal<WeakReference<float[] * StressOperator> option>(fun () -> None)

    // States are stored, so a kernel is plain numbers: the N + 1 weights on the paper's, or the N² values of another's symbol.
    static let operatorOf (n: int) (kernel: float[]) =
        if kernel.Length = n + 1 then
            StressOperator(kernel, WorkerTeam.Solo)
        else
            StressOperator(n, 0, n / 2, (fun m1 m2 -> kernel.[m2 * n + m1]), false, WorkerTeam.Solo)

    static let operatorFor (n: int) (kernel: float[]) =
        match lastOperator.Value |> Option.map _.TryGetTarget() with
        | Some(true, (kept, operator)) when kept = kernel && operator.N = n -> operator
        | _ ->
            let operator = operatorOf n kernel
            lastOperator.Value <- Some(WeakReference<_>((kernel, operator)))
            operator

    let stress = lazy ((operatorFor frame.N kernel).Of(frame.Plus, frame.Minus))

    /// The time t.
    member _.Time: float = frame.Time
    /// How many steps led here; between two steps, the later.
    member _.Step: int = frame.Step
    /// a(t).
    member _.AppliedStress: float = frame.AppliedStress
    /// Nodes a side.
    member _.N: int = frame.N
    /// The order of the regularisation.
    member _.M: int = m
    /// The mean density.
    member _.L: float = l
    /// The periodic part of ρ⁺, at index j·N + i.
    member _.Plus: float[] = frame.Plus
    /// The periodic part of ρ⁻.
    member _.Minus: float[] = frame.Minus
    /// The periodic part of a species.
    member _.Of(species: Species) : float[] = frame.Of species
    /// The density of a species, halfway between each node and the next along x1.
    member _.Density(species: Species) : float[] = Floats.density frame.N l (frame.Of species)
    /// The internal stress v at the nodes, as the judge computes it under the run's regularisation and kernel.
    member _.Stress: float[] = stress.Value
    /// The plastic strain γ = ⟨δ⟩(0) − ⟨δ⟩(t).
    member _.PlasticStrain: float = initialMean - State.MeanDifference(frame.Plus, frame.Minus)
    /// The bilinear interpolant of a species at any point.
    member _.ValueAt(species: Species, x1: float, x2: float) : float = frame.ValueAt(species, x1, x2)

    member internal _.Parts: float * int * float[] * float * Frame = l, m, kernel, initialMean, frame

    static member internal MeanDifference(plus: float[], minus: float[]) : float =
        Array.average plus - Array.average minus

/// Working with states.
[<RequireQualifiedAccess>]
module State =
    /// Makes states of a run's frames.
    let internal ofFrame (prepared: Prepared) : Frame -> State =
        let case, problem = prepared.Case, prepared.Problem

        let initialMean =
            State.MeanDifference(problem.Plus.OnMesh(case.N, case.M), problem.Minus.OnMesh(case.N, case.M))

        let kernel =
            if prepared.Kernel.HasOwnKernel then
                Floats.onNodes case.N (fun m1 m2 -> prepared.Kernel.Symbol(m1, m2))
            else
                prepared.Kernel.Weights

        fun frame -> State(case.L, case.M, kernel, initialMean, frame)

    let private initialOf (outline: Outline) =
        let prepared, case = Prepared.ofOutline outline, outline.Case
        let onMesh (field: InitialField) = field.OnMesh(case.N, case.M)

        ofFrame
            prepared
            (Frame(
                0,
                0.0,
                prepared.Clock.Applied 0.0,
                case.N,
                onMesh prepared.Problem.Plus,
                onMesh prepared.Problem.Minus
            ))

    /// A case at t = 0, under a solver's regularisation and model.
    let initialFor (solver: Solver) (case: Case) : State = initialOf (solver.Outline case)

    /// The same for the paper's model, under any regularisation.
    let initialUnder (regularisation: Regularisation) (case: Case) : State =
        initialOf (Outline.create regularisation ModelTerms.plain 1.0 case)

    /// The same under Fejér's.
    let initial (case: Case) : State = initialUnder Regularisation.fejer case

    /// The finer solution minus the coarser, on the coarser nodes, by polynomials through so many nodes a side.
    let internal differenceBy (points: int) (species: Species) (coarse: State) (fine: State) : float[] =
        Floats.subtract (Resampling.onto coarse.N points fine.N (fine.Of species)) (coarse.Of species)

    /// The finer solution minus the coarser, on the coarser nodes. Between meshes that are not nested, it interpolates
    /// with order 6.
    let difference (species: Species) (coarse: State) (fine: State) : float[] = differenceBy 6 species coarse fine

    /// Another name of difference.
    let smoothDifference (species: Species) (coarse: State) (fine: State) : float[] = difference species coarse fine
