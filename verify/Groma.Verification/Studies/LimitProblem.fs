/// What the problems share on which a solver's limit is tested.
module internal Groma.Verification.LimitProblem

open Groma.Solver

/// The last of a solver's unequal steps is three times the first, and so 1.5 times their mean.
let private longestUnequalStep = 1.5

/// Room for the internal stress to grow beyond that of the initial data. It is a choice: more costs steps.
let private stressGrowth = 1.5

/// The case on some meshes, with at least its own share of steps, and enough for the scheme on the coarsest. What an extra stress
/// diffuses limits them most on the finest.
let onMeshes (solver: Solver) (meshes: int list) (case: Case) =
    let coarsest = { case with N = meshes.Head }
    let peak = (Model.kernelFor solver coarsest.N coarsest.M).Peak

    let first, longest =
        State.initialFor solver coarsest, (if solver.HasUnequalSteps then longestUnequalStep else 1.0)

    let speed =
        Model.largestStress { case with Steps = Steps.Auto }
        + stressGrowth * Norm.max first.Stress
        + Model.extraSpeed solver { case with N = List.last meshes }

    let densest = Norm.max (Array.append (first.Density Species.Plus) (first.Density Species.Minus))

    let safe =
        case.End
        * max (float first.N * speed / solver.Scheme.CourantLimit) (2.0 * peak * densest / solver.Scheme.Stiffness)

    let given =
        (if case.Steps = Steps.Auto then 1.0 else (solver.Outline case).ExpectedSteps) * float first.N
        / float case.N

    // Steps that were rounded on each mesh would bend the extrapolation, so they must scale exactly.
    let unit =
        float first.N
        / float (MathNet.Numerics.Euclid.GreatestCommonDivisor [| for n in meshes -> int64 n |])

    let steps = unit * ceil (max given (longest * safe) / unit)
    Levels.refine Parameter.N meshes { coarsest with Steps = Steps.Count(int (min 1e9 steps)) }

/// An ill-posed problem has no true solution, so nothing can be shown of a solver on it.
let unlessIllPosed (solver: Solver) (case: Case) (work: unit -> Work<Evidence>) =
    match TermSpeeds.illPosed (solver.Outline case) with
    | None -> work ()
    | Some remark ->
        let why = Words.statement remark, Words.remedy remark
        Work([], fun _ -> Premise.nothingShown "well-posed" "the problem is well-posed" why)

/// The share of the solution's shape that a reference's own error may be. It is a choice, well below the quarter to which a limit
/// is held: the error counts twice in the allowance, and so takes 2% of those 25%.
let private referenceShare = 0.01

/// Whether the reference is good enough to speak of a limit.
let isResolved (levels: Levels<Limit.Level>) (found: Limit.Extrapolation) =
    found.OwnError <= referenceShare * max found.Scales.Shape levels.RoundOff + levels.RoundOff

let ofChange (found: Limit.Extrapolation) = max found.Scales.Change found.Scales.Shape, "the solution's change or shape"

let hidesStress (levels: Levels<Limit.Level>) (found: Limit.Extrapolation) =
    found.Miss <= found.Unsure
    && found.Scales.OfStress > Limit.negligibleEffect (max found.Scales.Shape levels.RoundOff)
    && not (found.Unsure <= found.Scales.OfStress / Limit.signalToNoise)
