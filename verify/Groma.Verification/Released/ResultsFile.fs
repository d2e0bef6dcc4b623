/// Reading results.json.
[<RequireQualifiedAccess>]
module Groma.Verification.ResultsFile

open System.IO
open System.Text.Json

let internal name = Judged.fileName

/// The format, and whether the results were accepted.
let private statedKind (text: string) =
    try
        use document = JsonDocument.Parse text
        let isFound, accepted = document.RootElement.TryGetProperty "accepted"
        Some(document.RootElement.GetProperty("format").GetInt32(), isFound && accepted.ValueKind <> JsonValueKind.Null)
    with
    | :? JsonException
    | :? System.InvalidOperationException
    | :? System.FormatException
    | :? System.Collections.Generic.KeyNotFoundException -> None

let internal load (path: string) : Judged.Results =
    let file = if Directory.Exists path then Path.Combine(path, name) else path
    let text, _ = Input.fromFile (fun () -> TextFile.read file)

    match statedKind text with
    | Some(stated, true) when stated = Judged.compactFormat -> { CompactReader.read file text with Files = [ name ] }
    | Some(stated, _) when stated <> Judged.format ->
        Input.refuse
            $"{file}: the results have format {stated}, but this Groma reads format {Judged.format}, and baselines up to {Judged.compactFormat}."
    | _ -> Recovered.results (Json.read file text)

/// Reads a results.json, or the one in a folder. Of a compact baseline, all that is not compared is blank.
let read (path: string) : Results = Views.ofResults (load path)
