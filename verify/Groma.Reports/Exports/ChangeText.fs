/// A comparison in the terminal.
module internal Groma.Reports.ChangeText

open Groma.Verification

let private line (row: Digest.Row) =
    match row.Amount with
    | Some(values, excess) -> $"  {row.What}: {values}, {excess}"
    | None -> $"  {row.What}"

let ofCause (cause: Causes.Cause) : string = $"{cause.Label}: {cause.Difference}"

let ofSlowdown (flag: string) : string = $"Slower: {flag}."

/// The causes, and the largest changes or all of them.
let lines (showsAll: bool) (digest: Digest.Digest) : string list =
    let shown = if showsAll then digest.Groups else List.truncate Digest.leadingGroups digest.Groups
    let hidden = digest.Groups.Length - shown.Length

    [ yield! List.map ofCause digest.Causes
      for change in digest.Overall do
          $"Overall: {change}"
      for group in shown do
          $"{group.Heading}: {group.Tally}"
          yield! List.map line (if showsAll then group.Rows else group.Leading)
      if hidden > 0 then
          $"""And changes in {hidden} more {if hidden = 1 then "study" else "studies"}."""
      yield! digest.Unjudged ]

let verdict (showsAll: bool) (digest: Digest.Digest) : string =
    let isCut =
        digest.Groups.Length > Digest.leadingGroups
        || digest.Groups |> List.exists (fun g -> g.Leading <> g.Rows)

    let hint = if isCut && not showsAll then " --all lists them." else ""
    $"""{if digest.Count = 0 then "PASS" else "FAIL"}: {Digest.conclusion digest}.{hint}"""
