namespace Groma.Verification

open Groma.Solver

/// A step that Groma knows.
[<NoEquality; NoComparison>]
type internal KnownStep =
    {
        Method: StepMethod
        Equation: Brief -> WorkerTeam -> IEquation
        Marcher: Brief -> WorkerTeam -> IMarcher
        /// One step by the sums as they are printed, with no guard.
        Literal: Problem -> Frame -> float -> Frame
        Probes: Case list
        OwnStiffness: float
        /// By id, what to say of a check that applies only to some steps, if it met none.
        Occasional: Map<string, string>
        /// What the solver itself has to say of its steps, and the scheme's last word on a run's result.
        OfSimulation: Simulation -> Remark list
        Finish: Judged.Run -> Judged.Run
    }

/// The file that a definition was read from, and what that promised.
type internal SchemeOrigin = { File: string; FilePromises: string list; FileCourant: float }

/// A way of stepping, and what it promises. Take one from the Scheme module, or define your own there or in a file.
[<NoEquality; NoComparison>]
type Scheme =
    internal
        {
            Title: string
            Rate: float option
            Limit: CourantLimit
            StiffnessLimit: float
            /// In the scheme's own form.
            Promised: Check list
            Waived: (string * string) list
            /// Whether it promises, without a residual, that data shifted by whole cells give the shifted answer.
            PromisesShift: bool
            /// The time and the memory of a checked step, as multiples of the paper's.
            Expense: {| Time: float; Memory: float |}
            Known: KnownStep option
            Definition: Definition option
            Origin: SchemeOrigin option
        }

    /// The name in reports, and after --scheme.
    member this.Name: string = this.Title
    /// Its order of convergence on smooth solutions, if one is claimed.
    member this.Order: float option = this.Rate
    /// The Courant number up to which its promises hold.
    member this.CourantLimit: float = this.Limit.Largest
    /// The largest dt·max(d)/2 in the problems that are generated for it; less in proportion where max |s| exceeds 1/4.
    member this.Stiffness: float = this.StiffnessLimit
    static member internal ShiftId: string = "shift"

    /// The ids of the checks that it promises, and "shift" if it promises that.
    member this.Promises: string list = (this.Promised |> List.map _.Id) @ [ if this.PromisesShift then Scheme.ShiftId ]

    /// The id of each other check of the catalogue, with the reason. These are watched, but decide nothing.
    member this.Waivers: (string * string) list = this.Waived
    /// Whether it is built in: Groma has a tuned solver for it, and knows that its step solves the model.
    member this.IsKnown: bool = this.Known.IsSome
    /// Whether each step of another solver can be certified: it is built in, or has a definition.
    member this.HasResidual: bool = List.contains Catalogue.residual.Id this.Promises

    /// Its definition's rate at a stencil, for a variant that changes it.
    member this.RateAt(stencil: Stencil) : float =
        match this.Definition with
        | Some definition -> definition.Rate.At stencil
        | None -> Input.refuse $"The scheme {this.Name} has no definition, and so no rate."

    /// Whether it is a definition of a user's own.
    member internal this.IsDefined: bool = this.Known.IsNone && this.Definition.IsSome

    member internal this.Finish(run: Judged.Run) : Judged.Run =
        match this.Known with
        | Some known -> known.Finish run
        | None -> run

    /// What makes a Simulation take its steps, if Groma knows them.
    member this.Method: StepMethod option = this.Known |> Option.map _.Method

    /// If Groma knows its step: small problems between which every part of that matters. Any solver can take them.
    member this.Probes: Case list =
        match this.Known with
        | Some known -> known.Probes
        | None -> []

    /// The Stiffness that Groma's own solver gets through.
    member this.OwnStiffness: float =
        match this.Known with
        | Some known -> known.OwnStiffness
        | None -> this.Stiffness

    /// If Groma knows its step: the last frame of so many equal steps, by the sums as printed, with no guard.
    /// It costs N⁴ a step.
    member this.SolveLiterally(problem: Problem, n: int, endTime: float, steps: int) : Frame option =
        this.Known |> Option.map (fun known -> Literal.solveBy known.Literal problem n endTime steps)

    /// Whether a guard may blend its step with another.
    member this.HasGuard: bool = this.Method = Some StepMethod.ThirdOrder

    /// Whether it is the paper's, which alone is evidence for the paper's theorems.
    member this.IsOfPaper: bool = this.Method = Some StepMethod.ImexUpwind

    /// The key of a model's term that its step has no place for, and what to do instead. An implicit viscosity within stages would
    /// cost them their order.
    member internal this.Obstacle(terms: ModelTerms) : (string * string) option =
        let isStaged = this.Definition |> Option.exists _.Time.IsStaged

        if terms.Viscosity > 0.0 && isStaged then
            Some(
                ModelTerms.viscosityKey,
                $"the scheme {this.Name} has explicit stages, which take no viscosity. Use the paper's scheme, or a scheme file with theta."
            )
        elif terms.ExtraStress <> "" && isStaged && this.IsKnown then
            Some(
                ModelTerms.extraStressKey,
                $"the scheme {this.Name} takes no extra stress, since its guard needs an entropy that falls. Use the paper's scheme, or a scheme file such as muscl.toml."
            )
        else
            None

    /// Refuses such a term.
    member internal this.Require(terms: ModelTerms) : unit =
        this.Obstacle terms |> Option.iter (fun (key, cause) -> Input.refuseKey key cause)

    /// A solver's name in reports, with the scheme, the regularisation and the model's terms unless they are the paper's.
    member internal this.Label(solver: string, regularisation: Regularisation, terms: ModelTerms) : string =
        match
            [ if not this.IsOfPaper then this.Name
              if regularisation <> Regularisation.fejer then
                  Regularisation.label regularisation
              yield! ModelTerms.names terms ]
        with
        | [] -> solver
        | parts -> $"{solver} ({Text.list parts})"

/// What the schemes share.
module internal SchemeParts =
    /// These hold of any frames whatever their scheme, or else there is nothing to judge.
    let basics: Check list =
        [ SchemeChecks.finite
          CaseChecks.initialData
          CaseChecks.clock
          KernelChecks.symbol
          KernelChecks.symbolSharp
          KernelChecks.kernelBound
          KernelChecks.kernelGradient ]

    /// Where a face's density is at most twice its cell's, a stage keeps d ≥ 0 for C ≤ 1/2; see docs/third-order.md.
    let half: CourantLimit = { Largest = 0.5; IsStrict = false }
