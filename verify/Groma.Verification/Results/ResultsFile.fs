/// Reading results.json.
[<RequireQualifiedAccess>]
module Groma.Verification.ResultsFile

open System.IO
open System.Text.Json

let internal format = 1

let internal name = "results.json"

let private statedFormat (text: string) =
    try
        use document = JsonDocument.Parse text
        Some(document.RootElement.GetProperty("format").GetInt32())
    with
    | :? JsonException
    | :? System.InvalidOperationException
    | :? System.FormatException
    | :? System.Collections.Generic.KeyNotFoundException -> None

/// Reads a results.json, or the one in a folder.
let read (path: string) : Results =
    let file = if Directory.Exists path then Path.Combine(path, name) else path
    let text, _ = TextFile.read file

    match statedFormat text with
    | Some stated when stated <> format ->
        Input.refuse $"{file}: the results have format {stated}, but this Groma reads format {format}."
    | _ -> Json.read<Results> file text
