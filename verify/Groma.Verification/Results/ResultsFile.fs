/// Reading results.json.
[<RequireQualifiedAccess>]
module Groma.Verification.ResultsFile

open System.IO
open System.Text.Json

let internal format = 1

let internal name = "results.json"

/// The fields of the root that the record Results lacks. Older files have none.
type private Additions = {| Sources: SourceHash list option; Pace: Pace option |}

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

let internal readStored (path: string) : Stored =
    let file = if Directory.Exists path then Path.Combine(path, name) else path
    let text, _ = Input.fromFile (fun () -> TextFile.read file)

    let results =
        match statedKind text with
        | Some(stated, true) when stated = CompactReader.format -> CompactReader.read file [ name ] text
        | Some(stated, _) when stated <> format ->
            Input.refuse
                $"{file}: the results have format {stated}, but this Groma reads format {format}, and baselines up to {CompactReader.format}."
        | _ -> Json.read<Results> file text

    let additions = Json.read<Additions> file text

    { Stored.Results = results
      Sources = defaultArg additions.Sources []
      Pace = additions.Pace
      IsCompact = results.Format = CompactReader.format }

/// Reads a results.json, or the one in a folder. Of a compact baseline, all that is not compared is blank.
let read (path: string) : Results = (readStored path).Results

let private additionsOf (stored: Stored) : Additions = {| Sources = Some stored.Sources; Pace = stored.Pace |}

/// The fields of two JSON objects in one.
let private joined (first: string) (second: string) =
    first.Substring(0, first.LastIndexOf '}').TrimEnd() + "," + second.Substring 1

let internal write (stored: Stored) : string = joined (Json.write stored.Results) (Json.write (additionsOf stored))

let internal writeIndented (stored: Stored) : string =
    joined (Json.writeIndented stored.Results) (Json.writeIndented (additionsOf stored))
