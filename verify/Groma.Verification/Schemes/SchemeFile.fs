/// Scheme files: a definition in TOML.
[<RequireQualifiedAccess>]
module Groma.Verification.SchemeFile

open System
open System.IO
open System.Text.RegularExpressions
open Groma.Verification.CaseValues
open Groma.Verification.Toml

let private keys = [ "name"; "rate"; "theta"; "stages"; "order"; "courant"; "promise" ]

let private section = "values"

/// Each named value costs a row of numbers on every thread.
let private mostValues = 100

/// The entries by their keys in lower case, and the named values in their order.
let private sorted (source: string) (entries: Entry list) =
    let refuse (entry: Entry) (cause: string) = Input.refuse $"{source}:{entry.Line}: {cause}"
    let isValue (entry: Entry) = entry.Key.StartsWith(section + ".", StringComparison.OrdinalIgnoreCase)

    let values, own =
        entries
        |> List.filter (fun entry -> not (entry.Value = Section && sameWord entry.Key section))
        |> List.partition isValue

    let nameOf (entry: Entry) = entry.Key.Substring(section.Length + 1)

    match own |> List.tryFind (fun entry -> entry.Value = Section) with
    | Some entry when List.exists (sameWord entry.Key) [ "model"; "initial"; "mesh"; "time" ] ->
        refuse entry "this is a case file. A scheme file has a rate; `groma init --scheme` writes one."
    | Some entry ->
        refuse
            entry
            $"unknown section {Text.excerpt entry.Key}. A scheme file has only [{section}], after its other keys."
    | None -> ()

    for entry in own do
        if not (List.exists (sameWord entry.Key) keys) then
            refuse
                entry
                $"unknown key {Text.excerpt entry.Key}.{Input.suggestion keys entry.Key} Known: {Text.list keys}; names of your own go under [{section}]."

    for entry in values do
        let name = nameOf entry

        if List.exists (sameWord name) keys then
            refuse
                entry
                $"{name} stands under [{section}], where it would be a name of your own. Move it above that line."
        elif not (Regex.IsMatch(name, @"\A\p{L}[\p{L}0-9_]*\z")) then
            refuse
                entry
                $"{Text.excerpt name} is no name: it must start with a letter, and hold only letters, digits and _."
        elif
            List.exists (sameWord name) ("pi" :: "e" :: StencilInput.names)
            || Formula.isFunction (name.ToLowerInvariant())
        then
            refuse entry $"the name {name} is taken in formulas, where letter case does not count. Choose another."

    for _, same in own @ values |> List.groupBy _.Key.ToLowerInvariant() do
        if same.Length > 1 then
            refuse
                same.[1]
                $"{same.[1].Key} is given twice; it is on line {same.Head.Line} too. Letter case does not count."

    if values.Length > mostValues then
        refuse values.[mostValues] $"a scheme may have {mostValues} named values."

    Map [ for entry in own -> entry.Key.ToLowerInvariant(), entry ], [ for entry in values -> nameOf entry, entry ]

let private stagesOf (key: string) (value: Value) =
    let names = Stages.named |> List.map _.Title

    match value with
    | Words word when List.exists (sameWord word) names -> Stages.named |> List.find (_.Title >> sameWord word)
    | _ ->
        Input.refuseKey
            key
            $"""must be "heun" or "ssp3", but is {shown value}. For a single explicit step, write theta = 0."""

let private promisesOf (key: string) (value: Value) =
    let words (item: Value) =
        match item with
        | Words text -> List.ofArray (text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries))
        | _ -> Input.refuseKey key $"must be a list of invariants in quotes, but holds {shown item}."

    match value with
    | Items items -> List.collect words items
    | single -> words single
    |> function
        | [ "none" ] -> []
        | ids -> ids

let private build (source: string) (own: Map<string, Entry>, values: (string * Entry) list) =
    let optional (key: string) (read: string -> Value -> 'T) =
        own.TryFind key |> Option.map (fun entry -> read key entry.Value)

    /// Changes the scheme if the key is given. What the change refuses is put down to that key.
    let setting (key: string) (read: string -> Value -> 'T) (change: 'T -> Scheme -> Scheme) (scheme: Scheme) =
        match optional key read with
        | None -> scheme
        | Some given ->
            try
                change given scheme
            with :? InputException as error ->
                Input.refuseKey key error.Message

    let text =
        match optional "rate" formula with
        | Some given -> given
        | None ->
            Input.refuseKey "rate" "this key is missing. The paper's is \"max(speed, 0)*ahead + min(speed, 0)*behind\"."

    let rate = RateFormula([ for name, entry in values -> name, formula $"{section}.{name}" entry.Value ], text)

    for name in rate.Unused do
        Input.refuseKey $"{section}.{name}" "the rate does not use this value."

    if own.ContainsKey "theta" && own.ContainsKey "stages" then
        Input.refuseKey "stages" "give either theta or stages: each stage is explicit."

    let stem = string (Path.GetFileNameWithoutExtension source)

    Scheme.ofDefinition
        (if (Scheme.tryKnown stem).IsSome then string (Path.GetFileName source) else stem)
        { Rate = Rate.Formula(Lazy<_> rate); Time = TimeRule.Theta 1.0 }
    |> setting "name" formula (Text.oneLine >> Scheme.named)
    |> setting "theta" real Scheme.withTheta
    |> setting "stages" stagesOf Scheme.withStages
    |> setting "order" real Scheme.ofOrder
    |> setting "courant" real Scheme.withCourantLimit
    |> setting "promise" promisesOf Scheme.promising

/// The source names it in messages, and by default in reports.
let internal parse (source: string) (text: string) : Scheme =
    let own, values = sorted source (Toml.parse source text)

    let lines =
        [ for entry in own -> entry.Key, entry.Value.Line ]
        @ [ for name, entry in values -> $"{section}.{name}", entry.Line ]

    Toml.locating source (Map lines) (fun () -> build source (own, values))

/// A scheme that `groma run --scheme` finds in this file.
let internal foundIn (path: string) (scheme: Scheme) : Scheme =
    { scheme with
        Origin = Some { File = path; FilePromises = scheme.Promises; FileCourant = scheme.CourantLimit } }

/// Reads a scheme file. Bad input raises an InputException.
let read (path: string) : Scheme = parse path (fst (Input.fromFile (fun () -> TextFile.read path))) |> foundIn path

/// The same from the text of one.
let ofText (text: string) : Scheme = parse "scheme.toml" text

/// The names of the scheme files that come with Groma.
let examples: string list = [ "rusanov"; "crank-nicolson"; "muscl" ]

let internal exampleText (name: string) : string =
    if not (List.contains name examples) then
        Input.refuse $"{Text.excerpt name} is none of the example schemes: {Text.list examples}."

    use reader =
        new StreamReader(nonNull (Reflection.Assembly.GetExecutingAssembly().GetManifestResourceStream $"{name}.toml"))

    reader.ReadToEnd()

/// One of those.
let example (name: string) : Scheme = parse $"{name}.toml" (exampleText name)

/// What results record of a user's definition.
let internal factsOf (scheme: Scheme) : Judged.DefinitionFacts option =
    scheme.Definition
    |> Option.filter (fun _ -> scheme.IsDefined)
    |> Option.map (fun definition ->
        let rate, values =
            match definition.Rate with
            | Rate.Formula formula -> Some formula.Value.Text, formula.Value.Values
            | Rate.Function _ -> None, []

        let theta, stages =
            match definition.Time with
            | TimeRule.Theta theta -> Some theta, None
            | TimeRule.Staged stages -> None, Some stages.Title

        { Name = scheme.Name
          Rate = rate
          Values = [ for name, formula in values -> { Name = name; Formula = formula } ]
          Theta = theta
          Stages = stages
          Order = scheme.Order
          Courant = scheme.CourantLimit
          Promise = Scheme.promisable |> List.filter (fun id -> List.contains id scheme.Promises) })

/// Each key that a definition has, with its value as a file would hold it. The named values come last.
let internal entriesOf (facts: Judged.DefinitionFacts) : (string * string) list =
    [ "name", Some(quote facts.Name)
      "rate", Some(defaultArg (Option.map quote facts.Rate) "a function")
      "theta", Option.map Text.exact facts.Theta
      "stages", Option.map quote facts.Stages
      "order", Option.map Text.exact facts.Order
      "courant", Some(Text.exact facts.Courant)
      "promise", Some $"[{Text.list (List.map quote facts.Promise)}]"
      for value in facts.Values do
          $"{section}.{if String.forall Char.IsAscii value.Name then value.Name else quote value.Name}",
          Some(quote value.Formula) ]
    |> List.choose (fun (key, value) -> value |> Option.map (fun given -> key, given))

/// The text of a file with this definition. It reads back if the definition came from one.
let internal write (facts: Judged.DefinitionFacts) : string =
    String.concat "" [ for key, value in entriesOf facts -> $"{key} = {value}\n" ]

/// That text for a user's definition.
let internal textOf (scheme: Scheme) : string option = Option.map write (factsOf scheme)
