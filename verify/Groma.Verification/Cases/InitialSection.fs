/// The data of one species in a case file: a formula, rows of numbers or a file, for the periodic part or the density.
module internal Groma.Verification.InitialSection

open System
open System.IO
open System.Text.RegularExpressions
open Groma.Solver
open Groma.Verification.CaseValues
open Groma.Verification.Toml

let private keyOf (species: Species) (isDensity: bool) = "initial." + InitialData.name species isDensity

let keys: string list =
    [ for species in [ Species.Plus; Species.Minus ] do
          for isDensity in [ false; true ] do
              keyOf species isDensity

              for part in [ "file"; "frame"; "variable"; "sha256"; "values" ] do
                  $"{keyOf species isDensity}.{part}"

          for part in [ "seed"; "modes"; "contrast" ] do
              $"{keyOf species false}.{part}" ]

/// The keys that seed random data.
let seedKeys: string list = [ for species in [ Species.Plus; Species.Minus ] -> $"{keyOf species false}.seed" ]

let private rowsOf (n: int) (key: string) (items: Value list) =
    let row (j: int) (item: Value) =
        match item with
        | Items values when values.Length = n -> [| for value in values -> real key value |]
        | Items values -> Input.refuseKey key $"row j = {j} has {values.Length} values, but N = {n}."
        | _ ->
            Input.refuseKey key $"must be a list of N rows, each a list of N numbers, but row j = {j} is {shown item}."

    let rows = List.mapi row items

    if rows.Length <> n then
        Input.refuseKey key $"has {rows.Length} rows, but N = {n}."

    Array.ofList rows

let private ofFile (folder: string) (find: string -> Value option) (species: Species) (isDensity: bool) =
    let key = keyOf species isDensity

    let text (part: string) =
        find $"{key}.{part}"
        |> Option.map (function
            | Words words when words.Trim() <> "" && not (String.exists Char.IsControl words) -> words
            | Words words when words.Trim() <> "" ->
                Input.refuseKey $"{key}.{part}" "holds a control character. Write a path with / or in single quotes."
            | other -> Input.refuseKey $"{key}.{part}" $"must be text in quotes, but is {shown other}.")

    let source: ArraySource =
        { Path =
            Path.Combine(
                folder,
                text "file"
                |> Option.defaultWith (fun () -> Input.refuseKey key "a table here needs file = \"...\".")
            )
          Variable = defaultArg (text "variable") (InitialData.variable species isDensity)
          Frame = find $"{key}.frame" |> Option.map (whole $"{key}.frame") }

    let data =
        try
            InitialData.read isDensity source
        with :? InputException as error ->
            Input.refuseKey $"{key}.file" error.Message

    match data, text "sha256" with
    | InitialData.Samples(rows, _, _), Some expected when InitialData.hash rows <> expected ->
        Input.refuseKey
            $"{key}.sha256"
            $"the numbers in {source.Path} have changed: their hash is {InitialData.hash rows}, not {Text.excerpt expected}."
    | _ -> data

/// Rows of any one length, which stand for a function as a file's do.
let private ofValues (find: string -> Value option) (key: string) (isDensity: bool) =
    let refuse (cause: string) = Input.refuseKey $"{key}.values" cause

    let numbers (row: Value) =
        match row with
        | Items values -> [| for value in values -> real $"{key}.values" value |]
        | _ -> [||]

    match (find $"{key}.values").Value with
    | _ when
        keys
        |> List.exists (fun other ->
            other.StartsWith(key + ".", StringComparison.Ordinal)
            && other <> $"{key}.values"
            && (find other).IsSome)
        ->
        refuse "give either values or a file, not both."
    | Items items when InitialData.areRows (Array.map numbers (Array.ofList items)) ->
        InitialData.Samples(Array.map numbers (Array.ofList items), isDensity, None)
    | _ -> refuse "must be a list of rows, all of one length, with finite numbers."

/// One seed gives the two species different waves: equal ones would leave no internal stress.
let private ofSeed (values: NamedValues) (find: string -> Value option) (species: Species) =
    let key = keyOf species false

    let part (name: string) (read: string -> Value -> 'T) (otherwise: 'T) =
        match find $"{key}.{name}" with
        | Some value -> read $"{key}.{name}" (values.Evaluated($"{key}.{name}", value))
        | None -> otherwise

    if
        [ "file"; "frame"; "variable"; "sha256"; "values" ]
        |> List.exists (fun other -> (find $"{key}.{other}").IsSome)
    then
        Input.refuseKey key "give either a seed or an array, not both."

    let seed, modes, contrast = part "seed" whole 0, part "modes" whole 3, part "contrast" real 0.5
    Validation.require $"{key}.seed" (seed >= 0) $"must be a whole number from 0 up, but is {seed}."
    Validation.require $"{key}.modes" (1 <= modes && modes <= 8) $"must be from 1 to 8, but is {modes}."

    Validation.require
        $"{key}.contrast"
        (0.0 <= contrast && contrast <= 1.0)
        $"must be from 0 to 1, but is {Text.exact contrast}."

    Field.random (if species = Species.Plus then seed else -1 - seed) modes contrast

/// Files are looked for in the folder. The function gives the value of a key.
let read (folder: string) (values: NamedValues) (find: string -> Value option) (species: Species) : Field =
    let l, n = values.ValueOf "L", int (values.ValueOf "N")

    let isGiven (isDensity: bool) =
        keys
        |> List.exists (fun key ->
            key.StartsWith(keyOf species isDensity, StringComparison.Ordinal) && (find key).IsSome)

    let isDensity = isGiven true
    let key = keyOf species isDensity

    if isDensity && isGiven false then
        Input.refuseKey key $"give either this or {InitialData.name species false}, not both."
    elif not (isGiven isDensity) then
        Input.refuseKey
            key
            $"this key is missing. Give the periodic part here, or the density as {InitialData.name species true}."

    let formula (value: Value) = values.Formula(key, [ "x1"; "x2"; "L" ], value)

    match defaultArg (find key) Section with
    | Section when (find $"{key}.seed").IsSome -> ofSeed values find species
    | Section when (find $"{key}.modes").IsSome || (find $"{key}.contrast").IsSome ->
        Input.refuseKey key "modes and contrast are for random data, which need seed = 1 or another number."
    | Section when (find $"{key}.values").IsSome -> InitialData.toField (Some l) (ofValues find key isDensity)
    | Section -> InitialData.toField (Some l) (ofFile folder find species isDensity)
    | Items items ->
        let rows = rowsOf n key items
        Field.Nodes(Array.concat (if isDensity then Densities.ofCells key l rows else rows))
    | Words text when Regex.IsMatch(text, @"\.(np[yz]|csv|tsv|txt|dat|h5|hdf5|mat|jld2)\s*\z", RegexOptions.IgnoreCase) ->
        Input.refuseKey
            key
            $"this is read as a formula. For a file, write {InitialData.name species isDensity} = {{ file = {quote text} }}."
    | value when isDensity -> InitialData.toField (Some l) (InitialData.DensityFormula(formula value))
    | value -> Field.Formula(formula value)

/// Warnings on data that are allowed, but probably not what the user meant.
let notes (isSmoothingGiven: bool) (case: Case) : string list =
    let files =
        [ for field in [ case.Plus; case.Minus ] do
              match field with
              | InitialData.Of(InitialData.Samples(rows, _, Some source)) -> rows, source
              | _ -> () ]

    let isClosed (rows: float[][]) =
        let size = Floats.largest (Array.map Floats.maxAbs rows)
        let repeats (a: float[]) (b: float[]) = Floats.distance a b <= 1e-12 * size
        let column (i: int) = rows |> Array.map (fun row -> row.[i])
        let last = rows.[0].Length - 1

        last > 2
        && repeats rows.[0] (Array.last rows)
        && repeats (column 0) (column last)
        && not (repeats (column 0) (column 1))

    List.distinct
        [ for rows, source in files do
              if rows.Length > 1 && rows.Length <> rows.[0].Length then
                  $"{Path.GetFileName source.Path}: its {rows.Length} rows of {rows.[0].Length} are taken to cover the unit square."

              if isClosed rows then
                  $"{Path.GetFileName source.Path}: its last row and column repeat the first. If they are the values at x = 1, leave them out."
          if not (files.IsEmpty || isSmoothingGiven) then
              "Data from files are smoothed whenever formulas are. To take them as they are, set smoothing = \"none\"." ]

/// The line that reads back as a species' data; none for an F# function. A file is pinned by the hash of its numbers.
let write (case: Case) (species: Species) : string option =
    let numbers (values: float[]) = "[" + Text.list (Array.map Text.exact values) + "]"

    let table (rows: float[][]) = "[\n" + String.Join("", [ for row in rows -> $"  {numbers row},\n" ]) + "]"

    match InitialData.fieldOf case species with
    | InitialData.Of(InitialData.Samples(rows, _, Some source)) ->
        let frame =
            match source.Frame with
            | Some index -> $", frame = {Text.exact (float index)}"
            | None -> ""

        Some
            $"{{ file = {quote source.Path}, variable = {quote source.Variable}{frame}, sha256 = {quote (InitialData.hash rows)} }}"
    | InitialData.Of(InitialData.DensityFormula text)
    | Field.Formula text -> Some(quote text)
    | InitialData.Of(InitialData.Samples(rows, _, None)) -> Some $"{{ values = {table rows} }}"
    | Field.Nodes values -> Some(table (Array.chunkBySize case.N values))
    | Field.Function _ -> None
    |> Option.map (fun value -> $"""{(InitialData.key case species).Substring "initial.".Length} = {value}""")
