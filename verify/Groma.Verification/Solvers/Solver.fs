namespace Groma.Verification

open System
open Groma.Solver

/// A case that was asked with many others, and its place among them.
[<NoEquality; NoComparison>]
type internal Answered = { Batch: Batch; Index: int; Prepared: Prepared }

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Engine =
    | Own of StepMethod
    /// The plain stepper, on the definition of the solver's scheme.
    | Plain
    | Stepper of Implementation
    | Command of SolverCommand * answered: (Case -> Answered option)

/// Who computes the frames of a run. Make one with the functions of the Solver module.
[<NoEquality; NoComparison>]
type Solver =
    internal
        {
            Engine: Engine
            Claimed: Scheme
            Weights: Regularisation
            Model: ModelTerms
            /// How closely another solver solves its fixed point, relative to max(1, L).
            Tolerance: float
            Misreading: (Case -> Case) option
            FixedThreads: int option
            RestartEvery: int option
            HasUnequalSteps: bool
        }

    /// The name in reports, with the scheme, the regularisation and the model's terms unless they are the paper's.
    member this.Name: string =
        match this.Engine with
        | Engine.Own _
        | Engine.Plain -> "Groma"
        | Engine.Stepper implementation -> implementation.Name
        | Engine.Command(command, _) -> command.Name
        |> fun name -> this.Claimed.Label(name, this.Weights, this.Model)

    /// The scheme that it is held to.
    member this.Scheme: Scheme = this.Claimed

    /// The weights that it is given, and held to.
    member this.Regularisation: Regularisation = this.Weights

    /// The kernel, viscosity and extra stress that it is given, and held to.
    member this.Terms: ModelTerms = this.Model

    /// Whether it has the paper's scheme, weights and model, which alone are evidence for the paper's theorems.
    member this.IsOfPaper: bool = this.Claimed.IsOfPaper && this.Weights = Regularisation.fejer && this.Model.IsPlain

    /// Whether it is Groma's own.
    member this.IsBuiltIn: bool = this.Engine.IsOwn || this.Engine.IsPlain

    /// Whether it is a program of its own.
    member this.IsCommand: bool = this.Engine.IsCommand

    /// The options that make `groma run` use it; none for a stepper, a function as weights or a definition in no file, which only a script can name.
    /// The model's terms go in the case file.
    member this.Options: string list option =
        let scheme, standard = this.Claimed, Scheme.other

        let name, promises, courant =
            match scheme.Origin with
            | Some origin -> origin.File, origin.FilePromises, origin.FileCourant
            | None -> standard.Name, standard.Promises, standard.CourantLimit

        let ofScheme =
            [ if scheme.IsKnown then
                  if not scheme.IsOfPaper then yield! [ "--scheme"; scheme.Name ]
              else
                  yield! [ "--scheme"; name ]

                  if scheme.Promises <> promises then
                      let kept = Scheme.promisable |> List.filter (fun id -> List.contains id scheme.Promises)
                      yield! [ "--promise"; (if kept.IsEmpty then "none" else String.Join(',', kept)) ]

                  if scheme.CourantLimit <> courant then
                      yield! [ "--courant"; Text.exact scheme.CourantLimit ]
              if this.Weights <> Regularisation.fejer then
                  yield! [ "--regularisation"; this.Weights.Name ] ]

        match this.Engine with
        | _ when not (Regularisation.isWritable this.Weights) -> None
        | _ when scheme.IsDefined && scheme.Origin.IsNone -> None
        | Engine.Own _
        | Engine.Plain -> Some ofScheme
        | Engine.Stepper _ -> None
        | Engine.Command _ when this.HasUnequalSteps -> None
        | Engine.Command(command, _) ->
            Some
                [ yield! "--solver" :: command.Text :: ofScheme
                  if scheme.HasResidual && this.Tolerance <> Precision.fixedPoint then
                      yield! [ "--tolerance"; Text.exact this.Tolerance ]
                  match command.Timeout with
                  | Some seconds -> yield! [ "--timeout"; Text.exact seconds ]
                  | None -> () ]

    /// With no residual, nothing would notice a tolerance wide enough to excuse anything; so then none can be declared.
    member internal this.Precision(l: float) : Precision =
        Precision.declared l (if this.Claimed.HasResidual then this.Tolerance else Precision.fixedPoint)

    /// A case under its regularisation and model, in steps for its scheme. The longest of unequal steps is 1.5 times their mean.
    member internal this.Outline(case: Case) : Outline =
        this.Claimed.Require this.Model

        Outline.create
            this.Weights
            this.Model
            (this.Claimed.CourantLimit / (if this.HasUnequalSteps then 1.5 else 1.0))
            case

    /// The time of a step, in a run of so many.
    member internal this.TimeOf(case: Case, steps: int, step: int) : float =
        let share = float step / float steps
        case.End * (if this.HasUnequalSteps then share * (1.0 + share) / 2.0 else share)

    member internal this.Answered(case: Case) : Answered option =
        match this.Engine with
        | Engine.Command(_, answered) -> answered case
        | _ -> None

    /// What tells this version of a command from another.
    member internal this.Identity: string option =
        match this.Engine with
        | Engine.Command(command, _) -> Some command.Identity
        | _ -> None

/// Making solvers.
[<RequireQualifiedAccess>]
module Solver =
    /// Groma's own, with the paper's scheme.
    let builtIn: Solver =
        { Engine = Engine.Own StepMethod.ImexUpwind
          Claimed = Scheme.imexUpwind
          Weights = Regularisation.fejer
          Model = ModelTerms.plain
          Tolerance = Precision.fixedPoint
          Misreading = None
          FixedThreads = None
          RestartEvery = None
          HasUnequalSteps = false }

    /// Holds a solver to a scheme. Groma's own also takes the steps of any scheme that is built in, or has a definition.
    let following (scheme: Scheme) (solver: Solver) : Solver =
        match solver.Engine, scheme.Known with
        | (Engine.Own _ | Engine.Plain), Some known ->
            { solver with Engine = Engine.Own known.Method; Claimed = scheme }
        | (Engine.Own _ | Engine.Plain), None when scheme.IsDefined ->
            { solver with Engine = Engine.Plain; Claimed = scheme }
        | Engine.Plain, None ->
            Input.refuse $"{solver.Name} runs its definition, but the scheme {scheme.Name} has none."
        | _ -> { solver with Claimed = scheme }

    /// Gives a solver other weights than Fejér's, and holds it to them. A command finds their symbol in IN, and a
    /// stepper in its problem.
    let regularisedBy (regularisation: Regularisation) (solver: Solver) : Solver =
        { solver with Weights = regularisation }

    /// Gives a solver another model than the paper's, and holds it to that. A command finds the terms in IN, and a stepper in
    /// its problem. States, truths and manufactured forcing follow.
    let solving (terms: ModelTerms) (solver: Solver) : Solver = { solver with Model = terms }

    /// Groma's own, with the third-order scheme.
    let thirdOrder: Solver = following Scheme.thirdOrder builtIn

    /// A stepper in .NET. Its cases need equal steps.
    let ofImplementation (implementation: Implementation) : Solver =
        { builtIn with
            Engine = Engine.Stepper implementation
            Tolerance = implementation.Tolerance }

    /// A program in any language, such as "python3 solver.py". It is run as COMMAND IN OUT [IN OUT ...], with no shell.
    let command (text: string) : Solver =
        { builtIn with Engine = Engine.Command(SolverCommand.parse text, fun _ -> None) }


    /// Declares how closely another solver solves its fixed point: in the stress, times max(1, L). The default is 1e-12,
    /// which a scheme with no residual is always held to.
    let withTolerance (tolerance: float) (solver: Solver) : Solver =

        if solver.IsBuiltIn then
            Input.refuse "Groma's own solver is held to the harness's tolerance, and declares none."

        { solver with Tolerance = Input.positive "The tolerance" tolerance }

    /// A command counts as hung after so many seconds in which it writes no output.
    let withTimeout (seconds: float) (solver: Solver) : Solver =

        match solver.Engine with
        | Engine.Command(command, answered) ->
            { solver with
                Engine = Engine.Command({ command with Timeout = Some(Input.positive "The timeout" seconds) }, answered) }
        | _ -> Input.refuse $"Only a command takes a timeout, not {Text.excerpt solver.Name}."

    /// Another solver gets its number of steps in lengths that grow from half the mean to one and a half times it.
    /// Groma's own takes unequal steps only when they are automatic.
    let withUnequalSteps (solver: Solver) : Solver = { solver with HasUnequalSteps = not solver.IsBuiltIn }

    /// Is handed a changed case but judged by the true one: a wrong solver, to see whether checks notice.
    let misreading (change: Case -> Case) (solver: Solver) : Solver =
        { solver with Misreading = Some(change >> defaultArg solver.Misreading id) }

    let private requireOwn (what: string) (count: int) (solver: Solver) =
        if not solver.IsBuiltIn then
            Input.refuse $"Only Groma's own solver takes a {what}, not {Text.excerpt solver.Name}."

        if count < 1 then Input.refuse $"The {what} must be at least 1, but is {count}."

    /// Groma's own on so many threads, whatever the scheduler offers. A thread needs 48 rows of the mesh.
    let onThreads (threads: int) (solver: Solver) : Solver =
        requireOwn "number of threads" threads solver
        { solver with FixedThreads = Some threads }

    /// Groma's own, stopped after every so many steps and continued from a checkpoint.
    let restartingEvery (steps: int) (solver: Solver) : Solver =
        requireOwn "number of steps between restarts" steps solver
        { solver with RestartEvery = Some steps }
