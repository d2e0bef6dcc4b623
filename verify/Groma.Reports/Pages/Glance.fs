/// A suite's orders at a glance, grouped by theorem.
module internal Groma.Reports.Glance

open System
open Giraffe.ViewEngine
open Groma.Verification

/// A plain run or a study, by its name under its heading.
type Entry = { Anchor: string; Name: string; Verdict: Verdict; Column: Column option }

let private others = "Other studies"

let private theoremOf (study: StudyResult) =
    study.Source.Split ", " |> Array.tryFind _.StartsWith("Theorem ", StringComparison.Ordinal)

/// The theorem that a study names first; or the words before its colon, if other such studies start with them too.
let private groupOf (studies: StudyResult list) (study: StudyResult) =
    let family = study.Name.Split(": ").[0]

    let isKin (other: StudyResult) =
        (theoremOf other).IsNone && other.Name.StartsWith($"{family}: ", StringComparison.Ordinal)

    match theoremOf study with
    | Some theorem -> theorem
    | None when List.length (List.filter isKin studies) > 1 -> family
    | None -> others

let private shortName (group: string) (name: string) =
    if name.StartsWith($"{group}: ", StringComparison.Ordinal) && name.Length > group.Length + 2 then
        let rest = name.Substring(group.Length + 2)

        if Char.IsAsciiLetterLower rest.[0] then
            $"{Char.ToUpperInvariant rest.[0]}{rest.Substring 1}"
        else
            rest
    else
        name

/// The order that decides: that of a column which did not pass, or else of the first.
let private decisive (study: StudyResult) =
    let columns = study.Tables |> List.collect _.Columns

    columns
    |> List.tryFind (fun column -> column.Verdict = Verdict.Fail && column.Estimate.Order.IsSome)
    |> Option.orElse (List.tryHead columns)

/// The entries under each heading. Groups with orders come first.
let groups (results: Results) : (string * Entry list) list =
    [ for index, study in List.indexed results.Studies do
          let group = groupOf results.Studies study

          group,
          { Anchor = Problems.studyAnchor index
            Name = shortName group study.Name
            Verdict = study.Verdict
            Column = decisive study }
      for index, run in Charts.featuredRuns results do
          "Single runs",
          { Anchor = Problems.runAnchor index
            Name = run.Name
            Verdict = run.Verdict
            Column = None } ]
    |> List.groupBy fst
    |> List.map (fun (group, entries) -> group, List.map snd entries)
    |> List.sortBy (fun (group, entries) -> group = others, entries |> List.forall _.Column.IsNone)

/// The window is the middle third of the strip. Coarser orders are rings, and what lies beyond stops at the edge.
let private strip (column: Column) =
    match column.Expected, column.Window, column.Estimate.Order with
    | Some expected, Some window, Some order when window > 0.0 ->
        let dot (kind: string) (value: float) =
            let place = Math.Clamp(50.0 + 100.0 * (value - expected) / (6.0 * window), 0.0, 100.0)
            span [ _class kind; _style $"left:{Text.exact (round place)}%%" ] []

        let orders = column.Estimate.Orders |> Array.filter Double.IsFinite

        span
            [ _class "strip"; _title $"{column.Name}: {Text.list (Array.map Text.order orders)}" ]
            [ yield! Array.map (dot "coarse") orders; dot $"finest {Verdict.name column.Verdict}" order ]
    | _ -> span [] []

let private row (entry: Entry) =
    div
        [ _class "study" ]
        [ Html.sign entry.Verdict
          Html.linkTo entry.Anchor entry.Name
          match entry.Column with
          | Some column ->
              strip column
              Html.number (column.Estimate.Order |> Option.fold (fun _ order -> Text.order order) "")
              span [ _class "quiet number" ] [ str (Problems.expectation column) ]
          | None -> () ]

let render (results: Results) : XmlNode list =
    let hasOrders = results.Studies |> List.exists _.Order.IsSome

    let subject (group: string) =
        [ for trace in results.Traceability do
              if trace.Statement = group then
                  span [ _class "quiet" ] [ str $" {trace.Subject}" ] ]

    [ Html.section "glance" (if hasOrders then "Orders at a glance" else "At a glance")
      if hasOrders then
          Html.remark "The dot is the order on the finest levels, which must lie in the band. Rings are coarser levels."
      Html.group
          "glance"
          [ for group, studies in groups results ->
                section [] (h3 [] (str group :: subject group) :: List.map row studies) ] ]
