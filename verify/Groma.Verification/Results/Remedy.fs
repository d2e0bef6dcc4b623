namespace Groma.Verification

// results.json stores the names of these cases and of their fields, so those must stay.

/// What the numbers of a column do show, where they do not show what was demanded.
[<RequireQualifiedAccess>]
type internal Shown =
    /// The column passes if this is demanded as a lower bound.
    | LowerBound of order: float
    /// It passes if it is expected to be exact.
    | Exact
    /// It passes on the sizes from this one up, which is what this floor leaves.
    | OrderDownTo of order: float * size: float * floor: float
    /// Its order has settled, but elsewhere.
    | OtherOrder of order: float
    /// Its finest orders, which have not settled.
    | Trend of orders: float list

/// What to do about a column, a claim, a run or a study that did not pass.
[<RequireQualifiedAccess>]
type internal NextStep =
    // A column.
    | AddLevels of count: int
    | AddFinerLevel
    | StayAboveRoundOff
    | PrintMoreDigits
    | ClaimWhatIsShown
    | DeclareRoundOff
    | LowerFloor
    | CheckZeros
    | FindOtherTerm
    | FindUnrefinedError
    | FindGrowth
    | FindInexactness
    | FindNotFinite
    | MeasureNorm
    // A run.
    | InspectSetUp
    | InspectStep of step: int * sawEveryStep: bool
    | CompareFirstFrame
    | CompareClock
    | MendDensities
    | ShortenSteps
    | ReviewOwnCheck
    | WaiveOrChangeScheme
    | RunByHand
    | AddCheck
    | LetChecksDecide
    // A claim or a study.
    | ReviewClaim
    | MeetPremise
    | AddClaim
    | MendCrash
    /// The study's own words, or a run's.
    | Said of text: string

/// The way on from a result that is not a pass.
[<RequireQualifiedAccess>]
type internal Remedy =
    {
        Next: NextStep
        Shown: Shown option
        /// The flag that claims what is shown. It has been tried.
        Flag: string option
        /// A whole command, for the folder that Groma was started in: with that flag, or to replay a counterexample.
        Command: string option
    }

    static member Of(next: NextStep) : Remedy = { Next = next; Shown = None; Flag = None; Command = None }

/// A case file in the output folder, and the options with which `groma run` runs it as the study did.
[<RequireQualifiedAccess>]
type internal CaseToRun =
    { File: string
      Options: string list }

    /// Without a folder, the file goes by its name alone.
    member this.Command(folder: string) : string =
        let file =
            if folder = "" then
                this.File
            else
                $"{System.IO.Path.TrimEndingDirectorySeparator folder}/{this.File}"

        Text.commandLine ([ "groma"; "run"; file ] @ this.Options)
