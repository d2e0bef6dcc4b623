namespace Groma.Verification

open System
open System.Collections.Generic
open Groma.Verification.CaseValues
open Groma.Verification.Toml

/// The numbers that a case file's formulas may read by name: its parameters, and six of its own keys. Each may itself be a
/// formula in the others.
[<Sealed>]
type internal NamedValues(entries: Entry list) =
    static let ofKeys =
        [ "L", "model.L"
          "M", "model.M"
          "N", "mesh.N"
          "steps", "time.steps"
          "end", "time.end"
          "viscosity", ModelTerms.viscosityKey ]

    static let prefix = "parameters."

    let parameters =
        [ for entry in entries do
              if entry.Key.StartsWith(prefix, StringComparison.Ordinal) then
                  entry.Key.Substring prefix.Length, entry.Key ]

    let named = parameters @ ofKeys
    let find (word: string) = named |> List.tryFind (fun (name, _) -> sameWord name word)
    let stated (key: string) = entries |> List.tryFind (fun entry -> entry.Key = key) |> Option.map _.Value
    let known, pending = Dictionary<string, float>(), ResizeArray<string>()

    /// A count from a formula is rounded if it is whole to 12 digits: (0.1 + 0.2)*10 is 3 steps, not 4. Any other
    /// number of steps is rounded up.
    let counted (key: string) (x: float) =
        match key with
        | "time.steps"
        | "mesh.N"
        | "model.M" when abs (x - round x) <= 1e-12 * abs x -> round x
        | "time.steps" -> ceil x
        | _ -> x

    let rec number (key: string) (value: Value) : float =
        match value with
        | Numeric x -> x
        | Words text ->
            let names = [ for name, _ in named -> name, (fun () -> valueOf name) ]

            match Formula.parse Formula.asFunction names text with
            | Ok compute -> counted key (compute ())
            | Error problem ->
                Input.refuseKey key $"must be a number, but is {shown value}. As a formula: {problem.Cause}"
        | _ -> real key value

    and valueOf (name: string) : float =
        let key = snd (find name).Value

        if pending.Contains name then
            let circle = Seq.append (Seq.skipWhile ((<>) name) pending) [ name ]
            Input.refuseKey key $"""it is defined by itself: {String.Join(" reads ", circle)}."""

        if not (known.ContainsKey name) then
            pending.Add name

            try
                known.[name] <-
                    match name, stated key with
                    | "viscosity", None -> 0.0
                    | "steps", (None | Some StepRule) ->
                        Input.refuseKey key "a formula reads steps, so this must be a number."
                    | _, None -> Input.refuseKey key "this key is missing."
                    | _, Some value -> number key value
            finally
                pending.Remove name |> ignore

            if not (Double.IsFinite known.[name]) then
                Input.refuseKey key $"must be finite, but is {Text.exact known.[name]}."

        known.[name]

    /// The six names of a case's own numbers, and their keys.
    static member OfKeys: (string * string) list = ofKeys

    /// How the key of a parameter starts.
    static member Prefix: string = prefix

    /// Those under [parameters], in the file's order.
    member _.Parameters: string list = List.map fst parameters

    member _.Names: string list = List.map fst named

    /// A name as the file spells it, and the key that gives its value.
    member _.Find(word: string) : (string * string) option = find word

    member _.ValueOf(name: string) : float = valueOf name

    /// The value of a key that takes a number, as a number.
    member _.Evaluated(key: string, value: Value) : Value =
        match value with
        | Words _ -> Number(number key value)
        | _ -> value

    /// The text of a formula in some variables, with a number in place of every other name.
    member _.Formula(key: string, variables: string list, value: Value) : string =
        let text, others = formula key value, List.except variables (List.map fst named)
        Validation.formula key text (Formula.reads (variables @ others) text) |> ignore
        text |> Formula.withValues (fun word -> List.tryFind (sameWord word) others |> Option.map valueOf)

    /// The names that some keys read, also through other names.
    member _.ReadBy(keys: string list) : Set<string> =
        let rec visit (seen: Set<string>) (key: string) =
            match stated key with
            | Some(Words text) ->
                (seen, Formula.namesIn text |> List.choose (snd >> find))
                ||> List.fold (fun sofar (name, own) ->
                    if sofar.Contains name then sofar else visit (sofar.Add name) own)
            | _ -> seen

        List.fold visit Set.empty keys
