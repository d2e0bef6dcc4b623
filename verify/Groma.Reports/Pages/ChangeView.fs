/// A comparison on a page. The history and the page of groma compare both show it so.
module internal Groma.Reports.ChangeView

open Giraffe.ViewEngine
open Groma.Verification

/// A page lists so many changes of one study.
let private longestList = 200

let causes (digest: Digest.Digest) : XmlNode list =
    [ for cause in digest.Causes do
          if cause.Weight.IsAside || cause.Weight.IsHarmless then
              Html.remark (ChangeText.ofCause cause)
          else
              p [] [ strong [] [ str $"{cause.Label}: " ]; str cause.Difference ]
      for text in digest.Unjudged do
          p [ _class "note" ] [ str text ] ]

let slowdown (flag: string option) : XmlNode list =
    match flag with
    | Some text -> [ p [ _class "note" ] [ str (ChangeText.ofSlowdown text) ] ]
    | None -> []

let private rows (items: Digest.Row list) =
    let item (row: Digest.Row) =
        match row.Amount with
        | Some(values, excess) ->
            li [] [ str $"{row.What}: {values} "; span [ _class "quiet number" ] [ str $"({excess})" ] ]
        | None -> li [] [ str row.What ]

    ul [] (List.map item items)

let private group (showsAll: bool) (group: Digest.Group) =
    [ p [] [ strong [] [ str group.Heading ]; str $": {group.Tally}" ]
      if not group.Leading.IsEmpty then rows group.Leading
      if showsAll && group.Rows.Length > group.Leading.Length then
          let listed = List.truncate longestList group.Rows
          let label = if listed.Length < group.Rows.Length then "The largest" else "All"
          Html.folded false $"{label} {listed.Length}" [ rows listed ] ]

/// The largest changes by study: of every study, with all the rest folded away, or of the first few.
let changes (showsAll: bool) (digest: Digest.Digest) : XmlNode list =
    let shown, rest = List.splitAt (min digest.Groups.Length Digest.leadingGroups) digest.Groups

    [ for change in digest.Overall do
          Html.paragraph $"Overall: {change}."
      yield! List.collect (group showsAll) (if showsAll then digest.Groups else shown)
      if not (showsAll || rest.IsEmpty) then
          Html.remark $"""Also changed: {String.concat "; " (rest |> List.map _.Heading)}.""" ]

/// When results were begun, to the second.
let date (results: Judged.Results) : string =
    (results.Provenance.Started.Replace('T', ' ').PadRight 19).Substring(0, 19)
