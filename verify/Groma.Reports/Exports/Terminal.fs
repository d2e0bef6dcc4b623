/// Results as plain text for standard output.
module internal Groma.Reports.Terminal

open System
open Groma.Verification

let aligned (rows: string list list) : string list =
    let cleaned = rows |> List.map (List.map Text.oneLine)
    let widths = cleaned |> List.transpose |> List.map (List.map String.length >> List.max)

    [ for row in cleaned ->
          ("  "
           + String.Join("  ", List.map2 (fun (cell: string) (width: int) -> cell.PadRight width) row widths))
              .TrimEnd() ]

let table (table: Judged.Table) : string list =
    [ yield! aligned (Cells.header table :: Cells.rounded 5 table)
      ""
      for column in table.Columns do
          let verdict = if column.Verdict = Verdict.NotApplicable then "" else $" [{Verdict.name column.Verdict}]"

          Text.oneLine $"  {column.Name}{verdict}: {column.Reason} {Cells.extras column}" |> _.TrimEnd()

          match column.Facts.Remedy with
          | Some remedy when column.Facts.Role.Cause.IsNone ->
              Text.oneLine $"    {Words.remedyMark}{RemedyWords.ofRemedy remedy}"
          | _ -> () ]

let private checks (run: Judged.Run) =
    let verdict (check: Judged.Check) =
        if check.Facts.Standing.IsWaived then Problems.unjudged check else Verdict.name check.Verdict

    let place (check: Judged.Check) =
        match Explanation.brokenClause check with
        | Some clause -> Explanation.placeOf clause
        | None -> ""

    [ "check"
      "verdict"
      "used at most"
      (if List.exists (place >> (<>) "") run.Checks then "first broken at" else "") ]
    :: [ for check in run.Checks -> [ check.Id; verdict check; Problems.usage check; place check ] ]
    |> aligned

/// The report and its files have the rest.
let private mostRows = 30

let private listed (listing: Displays.Listing) =
    let rows = [ for cells, verdict in Listings.rows listing -> cells @ [ Verdict.name verdict ] ]

    [ $"  {Listings.caption listing}"
      yield! aligned ((Listings.header listing @ [ "verdict" ]) :: List.truncate mostRows rows)
      if rows.Length > mostRows then $"  … and {rows.Length - mostRows} more"
      "" ]

let private barChart (bars: Displays.Bars) =
    let row (bar: Displays.Bar) =
        let length (value: float) = int (round (30.0 * bars.Share value))
        let solid = String('#', length (defaultArg bar.Measured bar.Value))
        [ ""; bar.Label; Words.ofBar bar; solid.PadRight(length bar.Value, '?') ]

    Text.oneLine $"  {bars.Title}" :: aligned (List.map row bars.Rows)

let private details (study: Judged.Study) =
    let charts = defaultArg study.Facts.Bars []
    let estimates = charts |> List.collect _.Rows |> List.filter _.Measured.IsSome

    let isDrawn (finding: Judged.Finding) =
        finding.Verdict.IsNotApplicable && estimates |> List.exists (fun bar -> bar.Value = finding.Value)

    [ for one in study.Tables do
          if study.Tables.Length > 1 then Text.oneLine $"  {one.Title}"
          yield! table one
      yield! List.collect listed (defaultArg study.Facts.Listings [])
      yield! List.collect barChart charts
      if not estimates.IsEmpty then
          "  # is what was measured, and ? how far that may be off."
      if not study.Faults.IsEmpty then
          yield!
              aligned
                  [ for fault in study.Faults ->
                        [ fault.Name; (if fault.CaughtBy.IsEmpty then "SURVIVED" else Text.list fault.CaughtBy) ] ]
      for finding in List.filter (isDrawn >> not) study.Findings do
          let verdict = if finding.Verdict = Verdict.NotApplicable then "observed" else Verdict.name finding.Verdict

          Text.oneLine $"  [{verdict}] {finding.Claim}: {Words.valueOf finding} ({finding.Detail})" ]

let private inFull (run: Judged.Run) =
    (if run.Checks.IsEmpty || Explanation.gaveNothing run then [] else checks run)
    @ List.map Text.oneLine run.Notes

/// One run and up to three studies are shown in full; of more, a line each.
let render (results: Judged.Results) : string =
    let runs = results.Runs |> List.filter _.Study.IsNone
    let studies = List.map (Explanation.pruned results) results.Studies

    [ match runs, studies with
      | [], [] -> ()
      | [ run ], [] -> yield! inFull run
      | [], [ study ] ->
          yield! details study

          match Explanation.decidingColumn results study with
          | _ when not (Verdict.isTrouble study.Verdict) -> ()
          // A column's reason and remedy stand under its table.
          | Some column when column.Facts.Role.Cause.IsNone -> yield! (Explanation.ofStudy results study).Remedies.[1..]
          | _ -> Text.oneLine (Explanation.reasonOf results study)
      | _ ->
          if results.Studies.Length <= 3 then
              for name, lines in
                  [ for run in (if runs.Length = 1 then runs else []) -> run.Name, inFull run
                    for study in studies -> study.Name, details study ] do
                  yield! Text.oneLine name :: lines @ [ "" ]

          yield!
              [ [ "verdict"; "order"; "expected"; "" ] ]
              @ [ for run in runs -> [ Verdict.name run.Verdict; ""; ""; run.Name ] ]
              @ [ for study in results.Studies ->
                      [ Verdict.label study.Verdict; Problems.order study; Problems.expectedOrder study; study.Name ] ]
              |> aligned

          for problem in Explanation.problems results do
              "\n" + Text.oneLine $"{problem.Name}: {Explanation.oneLine problem}"
      ""
      Text.oneLine $"{(Verdict.label results.Verdict).ToUpperInvariant()}: {results.Summary}" ]
    |> String.concat "\n"
