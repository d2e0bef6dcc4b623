/// The keys that a case file may have, and the advice on one that it may not.
module internal Groma.Verification.CaseKeys

open System
open System.Text.RegularExpressions
open Groma.Verification.CaseValues
open Groma.Verification.Toml

let exactKeys: string list = [ "exact.plus"; "exact.minus" ]
let untilKey = "time.until"

/// How the key of a check starts.
let checkPrefix = "checks."

let private sections = [ "parameters"; "model"; "initial"; "exact"; "mesh"; "time"; "output"; "checks" ]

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
      yield! exactKeys
      "mesh.N"
      "time.end"
      "time.steps"
      untilKey
      "output.times"
      "output.every" ]

let private lastPart (key: string) = Array.last (key.Split '.')

/// A key that is misspelt or misplaced, or else those that its section has.
let private adviceOn (unknown: string) =
    let parent (key: string) = key.Substring(0, key.LastIndexOf '.' + 1)
    let siblings = keys |> List.filter (fun key -> sameWord (parent key) (parent unknown))
    let plain = keys |> List.filter (fun key -> key.Split('.').Length < 3 && not (List.contains key exactKeys))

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

/// What a name already stands for in some formula or condition.
let private meaningOf (name: string) =
    let variables = ModelTerms.kernelVariables @ ModelTerms.extraStressVariables
    let isAmong = List.exists (sameWord name)

    match NamedValues.OfKeys |> List.tryFind (fst >> sameWord name) with
    | Some(own, key) -> Some $"{own}, which {key} gives"
    | None when isAmong variables -> Some $"the variable {List.find (sameWord name) variables}"
    | None when isAmong [ "pi"; "π"; "e" ] -> Some "a constant"
    | None when Formula.isFunction (name.ToLowerInvariant()) -> Some "a function"
    | None when isAmong Condition.words -> Some "a word of conditions"
    | None when isAmong ("verdict" :: "error" :: "error_l1" :: Quantities.all) -> Some "a quantity of the results"
    | None when Regex.IsMatch(name, @"\A(previous|initial)_|_uncertainty\z", RegexOptions.IgnoreCase) ->
        Some "a quantity of the results"
    | None -> None

/// The key of a parameter or a check, which the user names; or why it cannot have that name.
let private (|Named|_|) (key: string) : Result<string, string> option =
    match key.Split('.', 2) with
    | [| section; name |] when sameWord section "parameters" ->
        match meaningOf name with
        | _ when not (Regex.IsMatch(name, @"\A\p{L}[\p{L}0-9_]*\z")) ->
            Some(Error $"{Text.excerpt name} cannot name a parameter. Use a letter, and then letters, digits or _.")
        | Some meaning ->
            Some(Error $"the parameter {name} would shadow {meaning}. Choose another name; letter case does not count.")
        | None -> Some(Ok(NamedValues.Prefix + name))
    | [| section; name |] when sameWord section "checks" ->
        if Regex.IsMatch(name, @"\A[\p{L}0-9][\p{L}0-9_ -]*\z") then
            Some(Ok(checkPrefix + name))
        else
            Some(Error $"{Text.excerpt name} cannot name a check. Use letters, digits, - and _.")
    | _ -> None

/// The entries under their proper keys, in the file's order.
let recognise (source: string) (entries: Entry list) : Entry list =
    let add (found: Entry list) (entry: Entry) =
        let refuse (cause: string) = Input.refuse $"{source}:{entry.Line}: {cause}"

        let under (key: string) =
            match found |> List.tryFind (fun earlier -> sameWord earlier.Key key) with
            | Some earlier -> refuse $"{key} is given twice; it is on line {earlier.Line} too."
            | None -> { entry with Key = key } :: found

        match List.tryFind (sameWord entry.Key) keys, entry.Key with
        | Some key, _
        | None, Named(Ok key) -> under key
        | None, Named(Error cause) -> refuse cause
        | None, key when entry.Value = Section && List.exists (sameWord key) sections -> found
        | None, key when entry.Value = Section && not (key.Contains '.') ->
            refuse $"unknown section {Text.excerpt key}.{Input.suggestion sections key} Known: {Text.list sections}."
        | None, key when (Input.nearest [ "regularisation" ] (lastPart key)).IsSome ->
            refuse "a regularisation is no part of a case. Choose it with --regularisation NAME."
        | None, key -> refuse $"unknown key {Text.excerpt key}.{adviceOn key}"

    List.rev (List.fold add [] entries)

/// Whether a key can hold a formula, and so read a parameter.
let takesFormula (key: string) : bool =
    key.StartsWith(checkPrefix, StringComparison.Ordinal)
    || key.StartsWith(NamedValues.Prefix, StringComparison.Ordinal)
    || not (List.contains (lastPart key) [ "name"; "file"; "frame"; "variable"; "sha256"; "values"; "smoothing" ])
