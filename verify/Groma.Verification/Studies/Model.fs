/// The parts of the model in the judge's own numerics, for writing solvers, references and checks.
[<RequireQualifiedAccess>]
module Groma.Verification.Model

open Groma.Solver

/// The Fourier coefficient p1² p2² / |p|⁴ of the kernel with no regularisation.
let kernelCoefficient (p1: int) (p2: int) : float = GromaBalogh.kernelCoefficient p1 p2

/// The Fejér weight max(0, 1 − |p|/M).
let weight (m: int) (p: int) : float = Taper.weight Regularisation.fejer m p

/// The Fourier coefficient of the kernel of order M.
let coefficient (m: int) (p1: int) (p2: int) : float = Taper.coefficient Regularisation.fejer ModelTerms.plain m p1 p2

/// The sum of coefficients over the frequencies that an N×N mesh cannot tell from the mode (m1, m2).
let fold (n: int) (coefficient: int -> int -> float) (m1: int) (m2: int) : float = Taper.fold n coefficient m1 m2

let private kernelWith (terms: ModelTerms) (regularisation: Regularisation) (n: int) (m: int) =
    Validation.checkRanges { Cases.blank with N = n; M = m }
    MeshKernel(regularisation, terms, n, m)

let private kernelOf = kernelWith ModelTerms.plain

/// A solver's kernel and weights for N and M. The next four functions know only the paper's kernel.
let kernelFor (solver: Solver) (n: int) (m: int) : MeshKernel = kernelWith solver.Terms solver.Regularisation n m

/// The symbol s of a regularisation for N and M, as a function of a mode with 0 ≤ m1, m2 < N.
let symbol (regularisation: Regularisation) (n: int) (m: int) : (int -> int -> float) =
    let kernel = kernelOf regularisation n m
    fun m1 m2 -> kernel.Symbol(m1, m2)

/// Its largest |s|, or 1/4 if that is larger. Times 2·dt·max(d), it bounds how stiff a step is.
let symbolPeak (regularisation: Regularisation) (n: int) (m: int) : float = (kernelOf regularisation n m).Peak

/// ‖σ‖₁ on the mesh. While no density is negative, |v| ≤ L(1 − 1/N)‖σ‖₁.
let kernelNorm (regularisation: Regularisation) (n: int) (m: int) : float = (kernelOf regularisation n m).Norm

/// Whether s ≥ 0, which the hypotheses need.
let isAdmissible (regularisation: Regularisation) (n: int) (m: int) : bool =
    not ((kernelOf regularisation n m).IsNegative)

/// The stress of ρ⁺ and ρ⁻ under any symbol that is even in each direction, given for 0 ≤ m1, m2 ≤ N/2. One thread may use the result at a time.
let convolution (n: int) (symbol: int -> int -> float) : (float[] -> float[] -> float[]) =
    let operator = StressOperator(n, 0, n / 2, symbol, true, WorkerTeam.Solo)

    fun plus minus ->
        if plus.Length <> n * n || minus.Length <> n * n then
            Input.refuse $"A convolution for N = {n} needs {n * n} values of each species."

        operator.Of(plus, minus)

/// A case's a(t).
let appliedStress (case: Case) : (float -> float) =
    let a = Outline.appliedStress case
    a.Invoke

/// A case's ‖a‖∞, from samples.
let largestStress (case: Case) : float = (Outline.ofCase case).LargestStress

/// A case as a solver gets it, with its initial data on the mesh. Bad input raises an InputException.
let problem (case: Case) : Problem = (Prepared.ofCase case).Problem

/// The same under any regularisation.
let problemUnder (regularisation: Regularisation) (case: Case) : Problem =
    (Prepared.ofOutline (Outline.create regularisation ModelTerms.plain 1.0 case)).Problem

/// The same under a solver's regularisation and model.
let problemFor (solver: Solver) (case: Case) : Problem = (Prepared.ofOutline (solver.Outline case)).Problem

/// What the terms of a solver's model can add to C·dx/dt on a case, judged from its initial data; 0 for the paper's model.
let extraSpeed (solver: Solver) (case: Case) : float =
    if solver.Terms.IsPlain then 0.0 else TermSpeeds.extraSpeed (solver.Outline case)

/// Refuses a model that a solver's scheme cannot take, or that is ill-posed already at uniform densities.
let requireSolvable (solver: Solver) : unit =
    match TermSpeeds.illPosed (solver.Outline Cases.blank) with
    | Some remark -> Input.refuseKey ModelTerms.extraStressKey (Words.ofRemark remark)
    | None -> ()

/// How many equal steps a case takes with the paper's scheme and weights; none for automatic ones.
let stepCount (case: Case) : int option =
    if case.Steps = Steps.Auto then None else Some(int (Outline.ofCase case).ExpectedSteps)
