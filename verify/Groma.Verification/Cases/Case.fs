namespace Groma.Verification

open Groma.Solver

/// The periodic part of one species at t = 0.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type Field =
    /// In x1 and x2, as in a case file.
    | Formula of text: string
    | Function of f: (float -> float -> float)
    /// Nodal values at index j·N + i; never smoothed.
    | Nodes of values: float[]

/// The applied stress a(t).
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type Stress =
    /// In t, as in a case file.
    | Formula of text: string
    | Function of f: (float -> float)

/// How functions become nodal values.
[<RequireQualifiedAccess>]
type Smoothing =
    /// The paper's Fejér mean, or Jackson's under that regularisation. Under any other, data are sampled.
    | Fejer
    /// The same from a given Q×Q rule.
    | FejerWith of quadrature: int
    /// The values at the nodes.
    | Sampled

/// How [0, T] is divided.
[<RequireQualifiedAccess>]
type Steps =
    | Count of steps: int
    /// The fewest equal steps that meet the conditions of Theorem 1.
    | Theorem
    /// Each step is chosen so that C < 1.
    | Auto

/// More ways to divide [0, T].
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Steps =
    /// The fewest equal steps that keep C within the scheme's limit whatever the data, by the bound V on the stress.
    /// The union cannot grow, so this is a Count that no number of steps can be; Model.stepCount resolves it.
    let guaranteed: Steps = Steps.Count System.Int32.MinValue

/// The frames that a trajectory keeps besides the first and the last.
[<RequireQualifiedAccess>]
type Output =
    | Times of times: float list
    | Every of steps: int

/// One run, fully described. Copy one from Cases and change what differs.
[<NoEquality; NoComparison>]
type Case =
    {
        Name: string
        /// The mean density of each species.
        L: float
        /// The order of the regularisation, from 1 to N.
        M: int
        /// The nodes on a side of the mesh.
        N: int
        /// The applied stress a(t).
        Stress: Stress
        /// The periodic part of ρ⁺ at t = 0.
        Plus: Field
        /// The same of ρ⁻.
        Minus: Field
        /// How the data come onto the mesh.
        Smoothing: Smoothing
        /// A source term, as Manufactured.force derives one.
        Forcing: Forcing option
        /// The end time T.
        End: float
        Steps: Steps
        Output: Output
    }

/// Cases to start from.
[<RequireQualifiedAccess>]
module Cases =
    /// Uniform densities at rest, with L = T = 1, M = 8, N = 32 and automatic steps.
    let blank: Case =
        { Name = "Unnamed case"
          L = 1.0
          M = 8
          N = 32
          Stress = Stress.Formula "0"
          Plus = Field.Formula "0"
          Minus = Field.Formula "0"
          Smoothing = Smoothing.Fejer
          Forcing = None
          End = 1.0
          Steps = Steps.Auto
          Output = Output.Times [] }

    let private gaussian (divisor: int) = Field.Formula $"exp(-10*((x1-0.5)^2 + (x2-0.5)^2))/{divisor}"

    /// The paper's first experiment, with 2,028 stable steps in place of its 200.
    let firstExperiment: Case =
        { blank with
            Name = "External stress (the paper's first experiment)"
            M = 50
            N = 50
            Stress = Stress.Formula "3*t"
            Plus = gaussian 6
            Minus = gaussian 6
            End = 3.38
            Steps = Steps.Count 2028
            Output = Output.Times [ 1.98 ] }

    /// The paper's second experiment, with 2,028 stable steps in place of its 200.
    let secondExperiment: Case =
        { firstExperiment with
            Name = "Internal and external stress (the paper's second experiment)"
            Minus = gaussian 12 }
