/// A suite's orders at a glance, grouped by theorem.
module internal Groma.Reports.Glance

open System
open Giraffe.ViewEngine
open Groma.Verification

/// A plain run or a study, by its name under its heading.
type Entry = { Anchor: string; Name: string; Verdict: Verdict; Column: Judged.Column option }

let private others = "Other studies"

let private theoremOf (study: Judged.Study) = study.Facts.Cites |> List.tryFind _.IsTheorem |> Option.map _.Name

/// The theorem that a study cites first; or its family, if another such study has the same.
let private groupOf (studies: Judged.Study list) (study: Judged.Study) =
    let headings =
        studies
        |> List.filter (theoremOf >> Option.isNone)
        |> List.choose _.Facts.Family
        |> List.countBy _.Heading
        |> Map

    match theoremOf study, study.Facts.Family with
    | Some theorem, _ -> theorem
    | None, Some family when headings.[family.Heading] > 1 -> family.Heading
    | _ -> others

let private shortName (group: string) (study: Judged.Study) =
    match study.Facts.Family with
    | Some family when family.Heading = group ->
        family.Name
        |> String.mapi (fun k c -> if k = 0 && Char.IsAsciiLetterLower c then Char.ToUpperInvariant c else c)
    | _ -> study.Name

/// The order that decides: that of a column which did not pass, or else of the first.
let private decisive (study: Judged.Study) =
    study.Columns
    |> List.tryFind (fun column -> column.Verdict = Verdict.Fail && column.Estimate.Order.IsSome)
    |> Option.orElse (List.tryHead study.Columns)

/// The entries under each heading. The theorems come first, in their order, and then the other groups with orders.
let groups (results: Judged.Results) : (string * Entry list) list =
    [ for index, study in List.indexed results.Studies do
          let group = groupOf results.Studies study

          group,
          { Anchor = Problems.studyAnchor index
            Name = shortName group study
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
    |> List.sortBy (fun (group, entries) ->
        if List.contains group (List.choose theoremOf results.Studies) then 0, group
        elif group = others then 3, ""
        elif entries |> List.exists _.Column.IsSome then 1, ""
        else 2, "")

/// The window is the middle third of the strip. Coarser orders are rings, and what lies beyond stops at the edge.
let private strip (column: Judged.Column) =
    match column.Expected, column.Window, column.Estimate.Order with
    | Some expected, Some window, Some order when window > 0.0 && not column.Facts.IsLowerBound ->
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
              Html.number (defaultArg (Option.map Text.order column.Estimate.Order) "")
              span [ _class "quiet number" ] [ str (Problems.expectation column) ]
          | None -> () ]

let render (results: Judged.Results) : XmlNode list =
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
