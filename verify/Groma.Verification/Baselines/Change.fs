namespace Groma.Verification

open System

/// What a change is of, the gravest first.
[<RequireQualifiedAccess>]
type internal Aspect =
    | Unfinished
    | Verdict
    | Gone
    | Levels
    | Case
    /// A number is NaN or infinite on both sides.
    | NotFinite
    | Solution
    | Order
    | Value
    | Finding
    | Margin

[<RequireQualifiedAccess>]
type internal Shift =
    { Before: float
      After: float
      Allowed: float }

    /// The drift as a multiple of what is allowed.
    member this.Excess: float =
        let ratio = abs (this.Before - this.After) / this.Allowed
        if Double.IsNaN ratio then infinity else ratio

/// One of the things that a change lies in.
[<RequireQualifiedAccess>]
type internal Place =
    {
        Kind: string
        Name: string
        /// Its name under the heading of its owner; none for the owner itself.
        Local: string option
    }

/// One difference between two results that round-off does not explain.
[<RequireQualifiedAccess>]
type internal Change =
    {
        /// The study, or the run that has none; empty for the results as a whole.
        Owner: string
        /// Outermost first.
        Path: Place list
        Aspect: Aspect
        /// What happened to the last of those.
        Text: string
        /// For a number that moved, its name within the run or table.
        Drift: (string * Shift) option
    }

    member this.Sentence: string =
        match [ for place in this.Path -> $"{place.Kind} '{place.Name}'" ] with
        | path when this.Aspect.IsGone -> String.Join(": ", path) + " " + this.Text
        | path -> String.Join(": ", path @ [ this.Text ])
