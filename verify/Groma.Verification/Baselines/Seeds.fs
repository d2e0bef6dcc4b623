/// Which results may depend on a seed.
module internal Groma.Verification.Seeds

open System
open System.Text.RegularExpressions

let private inCommand = Regex @" --seed (\d+)"

/// A script's seed is only in its command.
let ofResults (results: Results) : string list =
    [ for seed in results.Provenance.Seeds -> string seed ]
    @ [ for found in inCommand.Matches results.Provenance.Command -> found.Groups.[1].Value ]
    |> List.distinct

let withoutSeed (command: string) : string = inCommand.Replace(command, "")

/// Whether the two drew from different seeds, and the study may have used them. Of Groma's own studies only the
/// generated problems do; a script can hand its seed to any.
let mayExplain (before: Results) (after: Results) (study: string) : bool =
    let old, next, command = ofResults before, ofResults after, before.Provenance.Command

    not (old.IsEmpty || next.IsEmpty || old = next)
    && (command = ""
        || command.StartsWith("groma script ", StringComparison.Ordinal)
        || study.Contains("generated problems", StringComparison.OrdinalIgnoreCase))
