namespace Groma.Verification

/// A check, and the step at which it first failed.
type internal Breach = { Check: string; Step: int }

/// How far the known wrong solvers were tried on frames that are not the scheme's.
[<RequireQualifiedAccess>]
type internal FaultSearch =
    | NoneMatches
    | TooLarge
    | NoneForScheme

/// One thing that there is to say about a run. Words makes the sentence, and the remedy if there is one.
/// results.json stores the names of the cases and of their fields, so those must stay.
[<RequireQualifiedAccess>]
type internal Remark =
    // What the checks showed.
    | Passed of checks: int * waived: int * inapplicable: int * steps: int * frames: int
    | OnlyPromisesShown
    | OnlyDefinitionShown
    | SolverWrong of breaches: Breach list
    | PromisesBroken of breaches: Breach list
    | OwnCheckFailed of breaches: Breach list
    | Broke of clause: ClauseResult
    | DemandedBroke of breaches: Breach list
    | UnpromisedBroke of breaches: Breach list
    | Undecided of check: string * reason: string
    | NothingApplied
    | NothingAsked
    | NotShown of what: string
    /// What to do, where no other remark says.
    | Next of step: NextStep
    | GuardActed of count: int * steps: int
    | Regularised of name: string * restated: string list * ruledOut: string list
    | OtherModel of terms: string list * restated: string list * ruledOut: string list
    | KernelFolds
    | Continued of start: float * strain: float
    | ModelChanged of key: string * was: string * is: string
    | Stopped of time: float
    | UntilMet of condition: string * time: float
    | UntilMetAtOnce of condition: string
    | UntilNeverMet of condition: string
    | UntilNotFinite of condition: string * step: int
    | ErrorAgainstExact of sup: float * l1: float * l2: float * densityL1: float
    | DataSampled of regularisation: string
    // Leaving the hypotheses.
    | SymbolNegative of m1: int * m2: int * value: float
    | KernelNegative of m1: int * m2: int * value: float
    | IllPosed of step: int * diffusivity: float
    | NotHyperbolic of step: int * imaginarySpeed: float
    | ExtraStressNotFinite of step: int
    | StartsOutside of isOfPaper: bool
    | LeftHypotheses of isOfPaper: bool * step: int * limit: float * isStrict: bool * peak: float
    | Excused of breaches: Breach list
    | MayBeUnstable
    | StepsSuffice of steps: int * courant: float
    | StepsNeeded of steps: float
    // Ending early.
    | Diverged of step: int * time: float
    | NotFinite of step: int
    | Unsolved of step: int * time: float * iterations: int * residual: float
    // A solver that is a command.
    | SolverBroke of cause: string
    | LastWords of printed: string
    | FilesKept of folder: string * command: string
    | FilesRemoved
    | FramesLeftOut of written: int * frames: int * wereReplayed: bool
    | NotOfScheme of scheme: string
    | NotOfDefinition
    | OtherWeights of claimed: string * matches: string list
    | TermIgnored of term: string
    // A definition that Groma runs.
    | RateNotFinite
    | MayHaveNoFixedPoint
    // An audited file.
    | OtherLayout
    | MaySkipSteps
    | LayoutPasses of swapAxes: bool * removeRamp: bool
    | OtherScheme of claimed: string
    | SchemePasses of scheme: string
    | TolerancePasses of tolerance: float
    | KnownFault of faults: FaultResult list
    | NoKnownCause of search: FaultSearch * skipsSteps: bool
    | OtherCase of clauses: ClauseResult list
    | OnlyBounds
    | Replayed of steps: int * isStressLinear: bool
    | SinglePrecision
    /// Words that came as words: from a checkpoint, an older file, or a user's own record.
    | Said of text: string * remedy: string

module internal Remark =
    /// Whether it says that the frames are right for other weights, or another model.
    let isOtherProblem (remark: Remark) : bool = remark.IsOtherWeights || remark.IsTermIgnored

    let sufficientSteps (remarks: Remark list) : int option =
        remarks
        |> List.tryPick (function
            | Remark.StepsSuffice(steps, _) -> Some steps
            | _ -> None)
