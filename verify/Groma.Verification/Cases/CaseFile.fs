/// Case files: TOML in, and TOML out.
[<RequireQualifiedAccess>]
module Groma.Verification.CaseFile

open System
open System.IO
open Groma.Solver
open Groma.Verification.CaseValues
open Groma.Verification.Toml

/// A parsed file, which can place a later refusal on its line.
[<NoEquality; NoComparison>]
type internal Parsed =
    { Case: Case
      Terms: ModelTerms
      Source: string
      Lines: Map<string, int>
      Notes: string list }

let private sections = [ "model"; "initial"; "mesh"; "time"; "output" ]

let private keys =
    [ "name"
      "model.L"
      "model.M"
      "model.stress"
      ModelTerms.kernelKey
      ModelTerms.viscosityKey
      ModelTerms.extraStressKey
      yield! InitialSection.keys
      "initial.smoothing"
      "initial.quadrature"
      "mesh.N"
      "time.end"
      "time.steps"
      "output.times"
      "output.every" ]

let private sameWord (a: string) (b: string) = a.Trim().Equals(b.Trim(), StringComparison.OrdinalIgnoreCase)

let private lastPart (key: string) = Array.last (key.Split '.')

/// A key that is misspelt or misplaced, or else those that its section has.
let private adviceOn (unknown: string) =
    let parent (key: string) = key.Substring(0, key.LastIndexOf '.' + 1)
    let siblings = keys |> List.filter (fun key -> sameWord (parent key) (parent unknown))
    let plain = keys |> List.filter (fun key -> key.Split('.').Length < 3)

    let among (candidates: string list) =
        Input.nearest (List.map lastPart candidates) (lastPart unknown)
        |> Option.map (fun near -> candidates |> List.find (fun key -> lastPart key = near))

    let misplaced = plain |> List.tryFind (fun key -> sameWord (lastPart key) (lastPart unknown))

    match
        misplaced
        |> Option.orElse (among siblings)
        |> Option.orElse (among (plain |> List.filter (fun key -> (lastPart key).Length > 3)))
    with
    | None when not siblings.IsEmpty -> $" Known here: {Text.list (List.map lastPart siblings)}."
    | meant -> Input.offer meant

let private byKey (source: string) (entries: Entry list) =
    let add (found: Map<string, Entry>) (entry: Entry) =
        let refuse (cause: string) = Input.refuse $"{source}:{entry.Line}: {cause}"

        match List.tryFind (sameWord entry.Key) keys with
        | Some key when found.ContainsKey key -> refuse $"{key} is given twice; it is on line {found.[key].Line} too."
        | Some key -> found.Add(key, entry)
        | None when entry.Value = Section && List.exists (sameWord entry.Key) sections -> found
        | None when entry.Value = Section && not (entry.Key.Contains '.') ->
            refuse
                $"unknown section {Text.excerpt entry.Key}.{Input.suggestion sections entry.Key} Known: {Text.list sections}."
        | None when (Input.nearest [ "regularisation" ] (lastPart entry.Key)).IsSome ->
            refuse "a regularisation is no part of a case. Choose it with --regularisation NAME."
        | None -> refuse $"unknown key {Text.excerpt entry.Key}.{adviceOn entry.Key}"

    List.fold add Map.empty entries

let private unknownWord (key: string) (value: Value) (known: string list) (allowed: string) =
    match value with
    | Words word -> Input.refuseKey key $"must be {allowed}, but is {shown value}.{Input.suggestion known word}"
    | _ -> Input.refuseKey key $"must be {allowed}, but is {shown value}."

let private steps (key: string) (value: Value) =
    match value with
    | Words word when sameWord word "auto" -> Steps.Auto
    | Words word when sameWord word "theorem" -> Steps.Theorem
    | Words word when sameWord word "guaranteed" -> Steps.guaranteed
    | Numeric _ -> Steps.Count(whole key value)
    | _ -> unknownWord key value [ "auto"; "guaranteed"; "theorem" ] "a number, \"auto\", \"guaranteed\" or \"theorem\""

let private smoothing (key: string) (value: Value) =
    match value with
    | Words word when sameWord word "fejer" || sameWord word "fejér" -> Smoothing.Fejer
    | Words word when sameWord word "none" -> Smoothing.Sampled
    | Words word when Regularisation.all |> List.exists (_.Name >> sameWord word) ->
        Input.refuseKey key $"must be \"fejer\" or \"none\". Choose other weights with --regularisation {word.Trim()}."
    | _ -> unknownWord key value [ "fejer"; "none" ] "\"fejer\" or \"none\""

let private times (key: string) (value: Value) =
    match value with
    | Items items -> Output.Times(List.map (real key) items)
    | _ -> Output.Times [ real key value ]

let private build (source: string) (entries: Map<string, Entry>) =
    let optional key read = entries.TryFind key |> Option.map (fun entry -> read key entry.Value)

    let required key read =
        optional key read |> Option.defaultWith (fun () -> Input.refuseKey key "this key is missing.")

    let l, m, n = required "model.L" real, required "model.M" whole, required "mesh.N" whole
    let folder = defaultArg (Option.ofObj (Path.GetDirectoryName source)) ""
    let data = InitialSection.read folder (l, n) (entries.TryFind >> Option.map _.Value)
    let plus, minus = data Species.Plus, data Species.Minus

    { Name = optional "name" formula |> Option.defaultValue (string (Path.GetFileNameWithoutExtension source))
      L = l
      M = m
      N = n
      Stress = Stress.Formula(required "model.stress" formula)
      Plus = plus
      Minus = minus
      Smoothing =
        match optional "initial.smoothing" smoothing, optional "initial.quadrature" whole with
        | Some Smoothing.Fejer, _
        | _, Some _ when plus.IsNodes && minus.IsNodes ->
            Input.refuseKey
                "initial.smoothing"
                "arrays in the case file are nodal values and cannot be smoothed; leave this out, or read them from a file."
        | Some Smoothing.Sampled, Some _ ->
            Input.refuseKey "initial.quadrature" "has no use when smoothing is \"none\"."
        | _, Some q -> Smoothing.FejerWith q
        | given, None -> defaultArg given Smoothing.Fejer
      Forcing = None
      End = required "time.end" real
      Steps = optional "time.steps" steps |> Option.defaultValue Steps.Auto
      Output =
        match optional "output.times" times, optional "output.every" whole with
        | Some _, Some _ -> Input.refuseKey "output.every" "give either times or every, not both."
        | _, Some every -> Output.Every every
        | given, None -> defaultArg given (Output.Times []) }

let private termsOf (entries: Map<string, Entry>) =
    let given key read add =
        Option.foldBack add (entries.TryFind key |> Option.map (fun entry -> read key entry.Value))

    ModelTerms.plain
    |> given ModelTerms.kernelKey formula ModelTerms.withKernel
    |> given ModelTerms.viscosityKey real ModelTerms.withViscosity
    |> given ModelTerms.extraStressKey formula ModelTerms.withExtraStress

/// The terms of a file's [model]. The file need hold nothing else.
let internal parseTerms (source: string) (text: string) : ModelTerms =
    let entries = byKey source (Toml.parse source text)
    Toml.locating source (entries |> Map.map (fun _ entry -> entry.Line)) (fun () -> termsOf entries)

/// Runs an action, and adds the file and line to any refusal of a key.
let internal locating (parsed: Parsed) (action: unit -> 'T) : 'T = Toml.locating parsed.Source parsed.Lines action

let internal parse (source: string) (text: string) : Parsed =
    let entries = byKey source (Toml.parse source text)
    let lines = entries |> Map.map (fun _ entry -> entry.Line)

    let case = Toml.locating source lines (fun () -> build source entries)
    let isSmoothingGiven = List.exists entries.ContainsKey [ "initial.smoothing"; "initial.quadrature" ]

    { Case = case
      Terms = Toml.locating source lines (fun () -> termsOf entries)
      Source = source
      Lines = lines
      Notes = InitialSection.notes isSmoothingGiven case }

/// All that a case file holds.
[<Sealed>]
type Contents internal (case: Case, terms: ModelTerms) =
    /// The case.
    member _.Case: Case = case
    /// Its kernel, viscosity and extra stress, for Solver.solving.
    member _.Terms: ModelTerms = terms

let private validated (parsed: Parsed) =
    locating parsed (fun () ->
        let outline = Outline.create Regularisation.fejer parsed.Terms 1.0 parsed.Case
        Contents((Prepared.ofOutline outline).Case, parsed.Terms))

let private parseFile (path: string) = parse path (fst (Input.fromFile (fun () -> TextFile.read path)))

/// A Case has no room for a model's terms, which must not be lost on the way.
let private caseAlone (instead: string) (parsed: Parsed) =
    match ModelTerms.entries (ModelTerms.facts parsed.Terms) with
    | [] -> (validated parsed).Case
    | (key, _) :: _ ->
        locating parsed (fun () ->
            Input.refuseKey
                $"model.{key}"
                $"a Case cannot hold this. Call {instead}, and give its Terms to the solver with Solver.solving.")

/// Reads and validates a case file, with its model's terms. Bad input raises an InputException.
let load (path: string) : Contents = validated (parseFile path)

/// The same from the text of one.
let loadText (text: string) : Contents = validated (parse "case.toml" text)

/// The case of a file that has the paper's model. One with other terms is refused.
let read (path: string) : Case = caseAlone "CaseFile.load" (parseFile path)

/// The same from the text of one.
let ofText (text: string) : Case = caseAlone "CaseFile.loadText" (parse "case.toml" text)

/// The text of a case file that loads as this case and this model. The case must hold no F# functions.
let writeWith (terms: ModelTerms) (case: Case) : string =
    let notText () = Input.refuse $"The case {Text.excerpt case.Name} holds a function, which a file cannot."

    let numbers (values: float seq) = "[" + Text.list (Seq.map Text.exact values) + "]"

    let data (species: Species) = InitialSection.write case species |> Option.defaultWith notText

    [ $"name = {quote case.Name}"
      $"\n[model]\nL = {Text.exact case.L}\nM = {case.M}"
      match case.Stress, case.Forcing with
      | Stress.Formula text, None -> $"stress = {quote text}"
      | _ -> notText ()
      yield! ModelTerms.lines terms
      $"\n[initial]\n{data Species.Plus}\n{data Species.Minus}"
      match case.Smoothing with
      | Smoothing.Sampled -> "smoothing = \"none\""
      | Smoothing.FejerWith q when not (case.Plus.IsNodes && case.Minus.IsNodes) -> $"quadrature = {q}"
      | _ -> ()
      $"\n[mesh]\nN = {case.N}\n\n[time]\nend = {Text.exact case.End}"
      match case.Steps with
      | steps when steps = Steps.guaranteed -> "steps = \"guaranteed\""
      | Steps.Count count -> $"steps = {count}"
      | Steps.Theorem -> "steps = \"theorem\""
      | Steps.Auto -> "steps = \"auto\""
      match case.Output with
      | Output.Times [] -> ()
      | Output.Times stops -> $"\n[output]\ntimes = {numbers stops}"
      | Output.Every every -> $"\n[output]\nevery = {every}"
      "" ]
    |> String.concat "\n"

/// The same for the paper's model.
let write (case: Case) : string = writeWith ModelTerms.plain case
