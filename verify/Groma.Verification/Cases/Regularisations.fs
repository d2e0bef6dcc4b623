/// The regularisations that Groma knows, and making others. Give one to a solver with Solver.regularisedBy.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Groma.Verification.Regularisation

open System
open Groma.Solver

/// The paper's weights 1 − |p|/M, and the default. Their order in 1/M is 1.
let fejer: Regularisation = Regularisation.Fejer

/// Weights of order 2 in 1/M, whose kernel is nonnegative too.
let jackson: Regularisation = Regularisation.Jackson

/// The weights min(1, 2 − 2|p|/M).
let valleePoussin: Regularisation = Regularisation.ValleePoussin

/// The weight 1 below M.
let sharp: Regularisation = Regularisation.Sharp

/// The model itself. Each of the mesh's frequencies counts once, and M plays no part.
let none: Regularisation = Regularisation.None

/// The five that have a name.
let all: Regularisation list = List.ofArray Regularisation.Known

/// Weights of your own, as a function of M and p. It is asked only for 0 < p < M.
let ofWeights (name: string) (weight: int -> int -> float) : Regularisation =
    Validation.under "regularisation" (fun () -> Regularisation.FromWeights(name, weight))

/// As after --regularisation: a name, or a formula in x = |p|/M, which may use M too.
let parse (text: string) : Regularisation =
    let names, given = all |> List.map _.Name, (Text.oneLine text).Trim()
    let word = (TextFile.plain given).ToLowerInvariant().Replace('é', 'e').Replace('_', '-').Replace(' ', '-')

    match all |> List.tryFind (fun known -> known.Name = word), Formula.compile [ "x"; "M" ] nan given with
    | Some known, _ -> known
    | None, Ok w -> Regularisation(given, (fun m p -> w.Invoke(float p / float m, float m)), IsFormula = true)
    | None, Error problem ->
        let advice =
            match Input.nearest names word with
            | None when not (String.forall (fun c -> Char.IsLetter c || c = '-') word) ->
                $" At character {problem.Position}: {problem.Cause}"
            | near -> Input.offer near

        Input.refuse
            $"A regularisation is {Text.list names}, or a formula in x = |p|/M, but {Text.excerpt text} is neither.{advice}"

/// In a solver's name.
let internal label (regularisation: Regularisation) : string =
    if regularisation = none then "no regularisation"
    elif regularisation.IsFormula then $"w = {regularisation.Name}"
    else regularisation.Name

/// Whether parsing its name gives it back.
let internal isWritable (regularisation: Regularisation) : bool =
    regularisation.IsFormula || List.contains regularisation all
