/// Tables in JSON: an object of lists, or a list of records, at any depth.
module internal Groma.Formats.TableJson

open System.Text.Json
open System.Text.RegularExpressions
open Groma.Formats.TableText

/// Python writes NaN and Infinity bare, which JSON does not allow.
let private notFinite = Regex @"(""(?:[^""\\]|\\.)*"")|(-?Infinity|NaN)"

/// The members of an object, or the items of a list by their index.
let private parts (element: JsonElement) =
    match element.ValueKind with
    | JsonValueKind.Object -> [ for field in element.EnumerateObject() -> field.Name, field.Value ]
    | JsonValueKind.Array -> [ for k, item in Seq.indexed (element.EnumerateArray()) -> string k, item ]
    | _ -> []

let private isScalar (element: JsonElement) =
    element.ValueKind <> JsonValueKind.Object && element.ValueKind <> JsonValueKind.Array

/// A list of scalars; or an object of them by row numbers, as pandas writes a column.
let private isColumn (element: JsonElement) =
    not (parts element).IsEmpty
    && parts element
       |> List.forall (fun (name, item) -> isScalar item && Seq.forall System.Char.IsAsciiDigit name)

/// The fields of a record, with those of the objects within it.
let rec private fields (record: JsonElement) =
    [ for name, value in parts record do
          if value.ValueKind = JsonValueKind.Object then
              yield! [ for inner, part in fields value -> $"{name} {inner}", part ]
          else
              name, value ]

/// The tables within an element, and the names of the numbers that belong to none.
let rec private search (place: string) (element: JsonElement) : Found list * string list =
    let all, within = parts element, (fun (name: string) -> $"{place} {name}".Trim())

    let ofColumns (columns: (string * string list) list) =
        let height = columns |> List.map (snd >> List.length) |> List.max
        // A list of rates is one short.
        let padded (name: string, cells: string list) =
            Array.ofList (
                if TableNames.couldNameRate name then List.replicate (height - cells.Length) "" @ cells else cells
            )

        let cells = List.map padded columns

        let rows =
            [ for k in 0 .. height - 1 -> row (k + 1) [| for own in cells -> defaultArg (Array.tryItem k own) "" |] ]

        { table 1 (Array.ofList (List.map fst columns)) rows with
            Title = Option.filter ((<>) "") (Some place) }

    match List.partition (snd >> isColumn) all with
    | _ when isScalar element -> [], [ if element.ValueKind = JsonValueKind.Number then place ]
    | [], _ :: _ when
        element.ValueKind = JsonValueKind.Array
        && all
           |> List.forall (fun (_, record) -> not (isScalar record) && List.forall (snd >> isScalar) (fields record))
        ->
        let records = [ for _, record in all -> fields record ]

        let cell (name: string) (record: (string * JsonElement) list) =
            match List.tryFind (fst >> (=) name) record with
            | Some(_, value) -> string value
            | None -> ""

        [ ofColumns
              [ for name in List.distinct (List.collect (List.map fst) records) -> name, List.map (cell name) records ] ],
        []
    | columns, others ->
        let isTable = not columns.IsEmpty && element.ValueKind = JsonValueKind.Object

        let tables, rest =
            List.unzip [ for name, part in (if isTable then others else all) -> search (within name) part ]

        let own =
            [ if isTable then
                  ofColumns [ for name, list in columns -> name, List.map (snd >> string) (parts list) ] ]

        own @ List.concat tables, List.concat rest

/// None if the text is not JSON. A record on each line counts as a list of them.
let tryRead (text: string) : (Found list * string list) option =
    let strict =
        notFinite.Replace(
            text.Trim(),
            (fun found -> if found.Groups.[1].Success then found.Value else $"\"{found.Value}\"")
        )

    [ if strict.StartsWith '{' || strict.StartsWith '[' then
          yield! [ strict; "[" + Regex.Replace(strict, @"\}\s*\n\s*\{", "},{") + "]" ] ]
    |> List.tryPick (fun candidate ->
        try
            use document = JsonDocument.Parse candidate
            Some(search "" document.RootElement)
        with :? JsonException ->
            None)
