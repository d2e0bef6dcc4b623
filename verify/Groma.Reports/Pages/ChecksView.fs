/// Checks: the failed ones in a table, and the others as how much of each bound was used.
module internal Groma.Reports.ChecksView

open Giraffe.ViewEngine
open Groma.Verification

/// A check, and the run that it is of, if a page has several.
type Entry = Judged.Check * string

let private within (run: string) (place: string) = if run = "" || place = "" then place else $"{run}: {place}"

let private statement (check: Judged.Check) = Html.annotated (str check.Statement) check.Source

let private failureTable (checks: Judged.Check list) =
    [ for check in checks ->
          [ Html.mono check.Id
            statement check
            match Explanation.brokenClause check with
            | Some clause ->
                Html.annotated (str (Explanation.placeOf clause)) $"{clause.Name}: {Explanation.numbers clause}"
            | None -> str (defaultArg check.Reason "") ] ]
    |> Html.grid "wide" [ "Check"; "Statement and source"; "Where it broke" ]

/// The first failure is the cause, and is told before this.
let failures (run: Judged.Run) : XmlNode list =
    match RunRemedy.failedChecks run with
    | [] -> []
    | first :: others ->
        [ p
              []
              [ Html.mono first.Id
                str $" states: {first.Statement} "
                span [ _class "quiet" ] [ str $"({first.Source})" ] ]
          if not others.IsEmpty then
              Html.folded true $"""{Text.count others.Length "other check"} failed too""" [ failureTable others ] ]

let private bar (check: Judged.Check, run: string) (used: Judged.Used) =
    let from = if run = "" then "" else $", in {run}"

    div
        [ _class "use"; _title $"{check.Statement} Tightest: {used.Clause}{from}" ]
        [ Html.mono check.Id; Html.bar used.Share; Html.number (Problems.share used.Share) ]

let private bars (label: string) (entries: (Entry * Judged.Used) list) =
    [ if not entries.IsEmpty then
          Html.remark label
          Html.group "uses" [ for entry, used in entries |> List.sortByDescending (snd >> _.Share) -> bar entry used ] ]

let private everyCheck (entries: Entry list) =
    [ for check, run in entries ->
          [ Html.mono check.Id
            statement check
            Html.annotated (Html.badgeOr (Problems.unjudged check) check.Verdict) (defaultArg check.Reason "")
            Html.annotated (Html.number (Problems.usage check)) (defaultArg (check.Used |> Option.map _.Clause) "")
            if check.Id = CheckNames.finite || check.Frames = 0 then
                str ""
            else
                Html.annotated
                    (Html.number $"{Problems.margin check} (tolerance {Text.digits 2 check.Tolerance})")
                    (within run (Problems.placeOf check)) ] ]
    |> Html.grid "wide" [ "Check"; "Statement and source"; "Verdict"; "Used at most"; "Least room left" ]

let clauseTable (run: Judged.Run) : XmlNode =
    [ for check in run.Checks do
          for clause in check.Clauses ->
              [ Html.mono check.Id
                str clause.Name
                yield! [ clause.Value; clause.Bound; clause.Margin ] |> List.map (Text.number >> Html.number)
                str (Explanation.placeOf clause) ] ]
    |> Html.grid "wide" [ "Check"; "Inequality"; "Value"; "Bound"; "Room left"; "Where" ]

/// All but the failed checks at a glance, and every check in a folded table.
let overview (entries: Entry list) : XmlNode list =
    let passed = entries |> List.filter (fun (check, _) -> check.Verdict = Verdict.Pass)

    let ofTolerance, ofBound =
        [ for check, run in passed do
              match check.Used with
              | Some used -> (check, run), used
              | None -> () ]
        |> List.partition (snd >> _.IsOfTolerance)

    let word (check: Judged.Check) =
        match check.Verdict with
        | Verdict.Pass -> if check.Used.IsSome then None else Some "held"
        | Verdict.Fail -> Some "failed"
        | Verdict.Inconclusive -> Some "inconclusive"
        | Verdict.NotApplicable -> Some(Problems.unjudged check)

    let others =
        [ for word, own in entries |> List.map fst |> List.groupBy word do
              match word with
              | None -> ()
              | Some word ->
                  $"""{System.Char.ToUpperInvariant word.[0]}{word.Substring 1}: {Text.list (List.map (fun (check: Judged.Check) -> check.Id) own)}.""" ]

    [ yield! bars "How much of each bound was used. A sharp bound comes near 100%; above that a check fails." ofBound
      yield! bars "How much of its round-off tolerance each equation used." ofTolerance
      if not others.IsEmpty then Html.remark (String.concat " " others)
      Html.folded false "Every check, with its statement" [ everyCheck entries ] ]
