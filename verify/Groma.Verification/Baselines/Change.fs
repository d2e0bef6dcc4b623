namespace Groma.Verification

open System

/// What a change is of, the gravest first.
[<RequireQualifiedAccess>]
type internal Aspect =
    | Unfinished
    | Verdict
    | Missing
    | Case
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

/// One difference between two results that round-off does not explain.
[<RequireQualifiedAccess>]
type internal Change =
    {
        /// The study, or the run that has none; empty for the results as a whole.
        Owner: string
        /// The kind and name of each thing that it lies in, outermost first.
        Path: (string * string) list
        Aspect: Aspect
        /// What happened to the last of those.
        Text: string
        /// For a number that moved, its name within the run or table.
        Drift: (string * Shift) option
    }

    member this.Sentence: string =
        match [ for kind, name in this.Path -> $"{kind} '{name}'" ] with
        | path when this.Text = Change.Gone -> String.Join(": ", path) + " " + this.Text
        | path -> String.Join(": ", path @ [ this.Text ])

    static member Gone: string = "has gone missing"
