namespace Groma.Verification

open System

/// Explicit stages. Each takes an Euler step from the stage before, and mixes that with the fields at the step's start.
[<NoComparison>]
type Stages =
    internal
        {
            Title: string
            /// Each stage's share in that mix, and its time as a fraction of the step.
            Shares: (float * float) list
        }

/// The methods of stages.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Stages =
    /// Heun's method, of order 2.
    let heun: Stages = { Title = "heun"; Shares = [ 1.0, 0.0; 0.5, 1.0 ] }

    /// Shu and Osher's three stages, of order 3.
    let ssp3: Stages = { Title = "ssp3"; Shares = [ 1.0, 0.0; 0.25, 1.0; 2.0 / 3.0, 0.5 ] }

    let internal named: Stages list = [ heun; ssp3 ]

    /// Any others: for each stage, the share of its Euler step, and its time as a fraction of the step. Heun's are
    /// `[ 1.0, 0.0; 0.5, 1.0 ]`.
    let ofShares (stages: (float * float) list) : Stages =
        if
            stages.IsEmpty
            || not (stages |> List.forall (fun (share, time) -> Double.IsFinite share && 0.0 <= time && time <= 1.0))
        then
            Input.refuse "A method needs one stage or more, each with a finite share and a time from 0 to 1."

        { Title = Text.list [ for share, time in stages -> $"({Text.exact share}, {Text.exact time})" ]
          Shares = stages }

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Rate =
    /// The built-in schemes' are compiled only if they are used.
    | Formula of Lazy<RateFormula>
    | Function of (Stencil -> float)

    member this.At(stencil: Stencil) : float =
        match this with
        | Formula formula -> formula.Value.At stencil
        | Function rate -> rate stencil

[<RequireQualifiedAccess; NoComparison>]
type internal TimeRule =
    /// The weight of the new time in the speed, and in a forcing.
    | Theta of float
    | Staged of Stages

/// How a scheme steps: ρⁿ⁺¹ = ρⁿ + dt · rate(speed, the densities of frame n), with
/// speed± = ∓((1 − θ)(aⁿ + vⁿ) + θ (aⁿ⁺¹ + vⁿ⁺¹)); or that with θ = 0, inside stages. An extra stress joins a, from the densities
/// of frame n. Viscosity is implicit: (1 − ε dt Δ) ρⁿ⁺¹ stands on the left.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Definition = { Rate: Rate; Time: TimeRule }
