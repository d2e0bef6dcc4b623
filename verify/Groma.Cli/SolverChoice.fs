namespace Groma.Cli

open System
open System.CommandLine
open Groma.Sessions
open Groma.Verification

/// The solver, the scheme and the regularisation as the options name them, with the text of a scheme file and the terms of a
/// model. It is plain data, so that a shard can carry it.
type internal SolverChoice =
    {| Command: string option
       Scheme: string
       Definition: string option
       Regularisation: string option
       ModelFile: string option
       Terms: Judged.ModelFacts option
       Order: float option
       Promises: string list option
       Courant: float option
       Stiffness: float option
       Tolerance: float option
       Timeout: float option |}

module internal SolverChoice =
    let solver = Options.text "--solver" "COMMAND" "A solver in any language, run as COMMAND IN OUT [IN OUT ...]."

    let scheme =
        Options.text
            "--scheme"
            "NAME|FILE.toml"
            "imex-upwind (the paper's, and the default), third-order, a file that defines your own, or other for one with no definition."

    let regularisation =
        let option =
            Options.text
                "--regularisation"
                "NAME"
                "fejer (the paper's, and the default), jackson, vallee-poussin, sharp, none, or weights as a formula in x = |p|/M."

        option.Aliases.Add "--regularization"
        option

    let model =
        Options.text "--model" "CASE.toml" "Take the kernel, viscosity and extra_stress under [model] in this file."

    let order =
        Options.text "--order" "P" "The least order at which a scheme of your own must converge. By default, any."

    let promise =
        Options.text
            "--promise"
            "ID,..."
            "The invariants that a scheme of your own must keep, or none. The default is monotonicity,oscillation,entropy."

    let courant = Options.text "--courant" "C" "The Courant number up to which it keeps them. The default is 0.5."

    let stiffness =
        Options.text
            "--stiffness"
            "S"
            "The largest dt·max(d)/2 in generated problems. The default is 1 for other, and else 0.3."

    let tolerance =
        Options.text
            "--tolerance"
            "TOL"
            "How closely the solver solves its fixed point, times max(1, L). The default is 1e-12."

    let timeout =
        Options.text "--timeout" "SECONDS" "How long --solver may go without writing before it counts as hung."

    /// What a command that starts a solver takes.
    let options: Option list = [ solver; scheme; regularisation; order; promise; courant; tolerance; timeout ]

    let standard: SolverChoice =
        {| Command = None
           Scheme = Scheme.imexUpwind.Name
           Definition = None
           Regularisation = None
           ModelFile = None
           Terms = None
           Order = None
           Promises = None
           Courant = None
           Stiffness = None
           Tolerance = None
           Timeout = None |}

    let idsOf (given: string) =
        match given.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries) with
        | [| "none" |] -> []
        | ids -> List.ofArray ids

    /// The name of a built-in scheme; or a file, and its definition.
    let private schemeIn (parsed: ParseResult) =
        let names = Scheme.all |> List.map _.Name

        match Options.value parsed scheme with
        | None -> standard.Scheme, None
        | Some word when List.contains (word.Trim().ToLowerInvariant()) names -> word.Trim().ToLowerInvariant(), None
        | Some path when IO.File.Exists path || IO.Path.HasExtension path ->
            path, SchemeFile.textOf (SchemeFile.read path)
        | Some word ->
            let files = [ for name in SchemeFile.examples -> $"{name}.toml" ]

            let hint =
                if IO.File.Exists $"{word}.toml" then
                    Input.offer (Some $"{word}.toml")
                elif (Input.nearest SchemeFile.examples word).IsSome then
                    $" `groma init --scheme` writes {Text.list files}."
                else
                    Input.suggestion names word

            Input.refuse $"--scheme must be {Text.list names} or a scheme file, but is {Text.excerpt word}.{hint}"

    let private termsIn (path: string) =
        let text, notes = TextFile.read path
        List.iter Exit.note notes
        let terms = CaseReader.terms (CaseSource.ofText path text)

        if terms.IsPlain then
            Exit.note $"{path} has no kernel, viscosity or extra_stress, so the model is the paper's."

        ModelTerms.facts terms

    let read (parsed: ParseResult) : SolverChoice =
        let name, definition = schemeIn parsed

        {| Command = Options.value parsed solver
           Scheme = name
           Definition = definition
           Regularisation =
            Options.value parsed regularisation |> Option.map (fun text -> (Regularisation.parse text).Name)
           ModelFile = Options.value parsed model
           Terms = Options.value parsed model |> Option.bind termsIn
           Order = Options.positive parsed order
           Promises = Options.value parsed promise |> Option.map idsOf
           Courant = Options.positive parsed courant
           Stiffness = Options.positive parsed stiffness
           Tolerance = Options.positive parsed tolerance
           Timeout = Options.positive parsed timeout |}

    /// With the terms of a case file.
    let solving (terms: Groma.Solver.ModelTerms) (choice: SolverChoice) : SolverChoice =
        {| choice with Terms = ModelTerms.facts terms |}

    /// The options that say the same.
    let words (choice: SolverChoice) : string list =
        let number = Option.map Text.exact

        [ solver, choice.Command
          scheme, Some choice.Scheme |> Option.filter ((<>) standard.Scheme)
          regularisation, choice.Regularisation
          model, choice.ModelFile
          order, number choice.Order
          promise, choice.Promises |> Option.map (fun ids -> if ids.IsEmpty then "none" else String.Join(',', ids))
          courant, number choice.Courant
          stiffness, number choice.Stiffness
          tolerance, number choice.Tolerance
          timeout, number choice.Timeout ]
        |> List.collect (fun (option, value) ->
            match value with
            | Some given -> [ option.Name; given ]
            | None -> [])

    /// For a command that solves no shifted problem, where that promise would pass untested.
    let withoutShift (choice: SolverChoice) : SolverChoice =
        if choice.Promises |> Option.exists (List.contains Scheme.ShiftId) then
            Input.refuse
                $"Only conform, run, sweep and accuracy test the promise {Scheme.ShiftId}. Leave it out of --promise here."

        choice

    let private given (change: 'Value -> 'T -> 'T) (value: 'Value option) (subject: 'T) =
        match value with
        | Some chosen -> change chosen subject
        | None -> subject

    let toScheme (choice: SolverChoice) : Scheme =
        let named =
            match choice.Definition with
            // A run that goes on from another has its definition, but no file.
            | Some text when choice.Scheme = standard.Scheme -> SchemeFile.ofText text
            | Some text -> SchemeFile.ofText text |> SchemeFile.foundIn choice.Scheme
            | None -> Scheme.all |> List.find (fun known -> known.Name = choice.Scheme)

        if named.IsKnown && (choice.Promises.IsSome || choice.Courant.IsSome) then
            Input.refuse $"--promise and --courant need a scheme file or --scheme other; {named.Name} has its own."

        if not named.HasResidual && choice.Tolerance.IsSome then
            Input.refuse "--tolerance is that of the residual, which --scheme other does not have."

        if named.IsKnown && choice.Order.IsSome && choice.Order <> named.Order then
            Input.refuse
                $"The order of {named.Name} is {Text.exact named.Order.Value}. For a scheme of another order, add --scheme other."

        named
        |> given Scheme.ofOrder choice.Order
        |> given Scheme.promising choice.Promises
        |> given Scheme.withCourantLimit choice.Courant
        |> given Scheme.withStiffness choice.Stiffness

    let toSolver (choice: SolverChoice) : Solver =
        let claimed = toScheme choice

        match choice.Command with
        | Some command ->
            Solver.command command
            |> given Solver.withTolerance choice.Tolerance
            |> given Solver.withTimeout choice.Timeout
        | None when not claimed.HasResidual ->
            Input.refuse
                "--scheme other needs --solver COMMAND. For Groma to run your scheme, define it in a file: groma init --scheme"
        | None when choice.Tolerance.IsSome || choice.Timeout.IsSome ->
            Input.refuse "--tolerance and --timeout need --solver COMMAND."
        | None -> Solver.builtIn
        |> Solver.following claimed
        |> given Solver.regularisedBy (Option.map Regularisation.parse choice.Regularisation)
        |> Solver.solving (ModelTerms.ofFacts choice.Terms)
