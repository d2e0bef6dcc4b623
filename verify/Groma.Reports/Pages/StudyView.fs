/// One study in full.
module internal Groma.Reports.StudyView

open Giraffe.ViewEngine
open Groma.Verification

let private exports (name: string) (table: Judged.Table) =
    [ for format, extension, write in Tables.formats -> Html.download format $"{name}.{extension}" (write [] table) ]
    |> Html.group "exports"

/// A reason that was told as the cause is not told again.
let private convergence (cause: Judged.Column option) (table: Judged.Table) (name: string, chart: Chart.Chart) =
    let isCause (column: Judged.Column) =
        column.Facts.Role.Cause.IsNone
        && cause |> Option.exists (LanguagePrimitives.PhysicalEquality column)

    let told (column: Judged.Column) =
        match column.Facts.Remedy with
        | _ when isCause column -> "As above."
        | Some remedy when column.Facts.Role.Cause.IsNone ->
            $"{column.Reason} {Words.remedyMark}{RemedyWords.ofRemedy remedy}"
        | _ -> column.Reason

    [ Html.group
          "beside"
          [ ChartView.render (name, chart)
            div
                []
                [ Html.grid "numbers" (Cells.header table) (Cells.rounded 4 table |> List.map (List.map str))
                  exports name table ] ]
      [ for column in table.Columns ->
            [ str column.Name
              Html.badgeOr "observed" column.Verdict
              Html.annotated (str (told column)) (Cells.extras column) ] ]
      |> Html.grid "wide" [ "Quantity"; "Verdict"; "On the finest levels" ] ]

/// Claims stand apart from numbers that are only reported. Those are folded away where bars show them.
let private findings (study: Judged.Study) =
    let observed, claims = study.Findings |> List.partition _.Verdict.IsNotApplicable
    let value (finding: Judged.Finding) = Html.number (Words.valueOf finding)

    let ofObserved =
        [ for finding in observed -> [ str finding.Claim; value finding; str finding.Detail ] ]
        |> Html.grid "wide" [ "Reported, not judged"; "Value"; "" ]

    [ if not claims.IsEmpty then
          [ for finding in claims ->
                [ str finding.Claim; Html.badge finding.Verdict; value finding; str finding.Detail ] ]
          |> Html.grid "wide" [ "Claim"; "Verdict"; "Measured"; "Judged by" ]
      if not observed.IsEmpty then
          if study.Facts.Bars.IsSome then
              Html.folded true "The figures as a table" [ ofObserved ]
          else
              ofObserved ]

let private barChart (bars: Displays.Bars) =
    let row (bar: Displays.Bar) =
        match bar.Measured with
        | Some measured -> Html.splitBar (bars.Share measured) (bars.Share bar.Value)
        | None -> Html.bar (bars.Share bar.Value)

    figure
        []
        [ figcaption [] [ str bars.Title ]
          Html.group
              "amounts"
              [ for bar in bars.Rows do
                    span [] [ str bar.Label ]
                    row bar
                    Html.number (Words.ofBar bar) ]
          if bars.Rows |> List.exists _.Measured.IsSome then
              Html.remark "Solid: what was measured. Hatched: how far that may be off." ]

let private listed (listing: Displays.Listing) =
    let rows = [ for cells, verdict in Listings.rows listing -> List.map Html.number cells @ [ Html.badge verdict ] ]
    let table = Html.grid "numbers" (Listings.header listing @ [ "verdict" ]) rows

    if rows.Length > 24 then
        [ Html.folded true $"{Listings.caption listing}: {rows.Length} rows" [ table ] ]
    else
        [ Html.heading (Listings.caption listing); table ]

let private faultMatrix (checks: string list) (faults: FaultResult list) =
    let mark (text: string) = td [ _class "mark" ] [ str text ]
    let caughtCount (id: string) = faults |> List.filter (fun fault -> List.contains id fault.CaughtBy) |> List.length

    let row (fault: FaultResult) =
        tr
            []
            [ td [] [ Html.annotated (Html.mono fault.Name) fault.Description ]
              td
                  []
                  [ if fault.CaughtBy.IsEmpty then span [ _class "verdict fail" ] [ str "✗ survived" ] else str "caught" ]
              yield! [ for id in checks -> mark (if List.contains id fault.CaughtBy then "●" else "") ] ]

    Html.group
        "scroll"
        [ table
              [ _class "wide matrix" ]
              [ thead
                    []
                    [ tr
                          []
                          ([ th [] [ str "Wrong solver (● marks a check that failed)" ]; th [] [] ]
                           @ [ for id in checks -> th [ _class "turned" ] [ span [] [ str id ] ] ]) ]
                tbody
                    []
                    (List.map row faults
                     @ [ tr
                             []
                             ([ td [] [ str "Faults caught" ]; td [] [] ]
                              @ [ for id in checks -> mark (string (caughtCount id)) ]) ]) ] ]

/// Whether a figure has a line for each table, and so says more than any one of them.
let private comparesTables (study: Judged.Study) =
    study.Tables.Length > 1
    && study.Figures |> List.exists (fun figure -> figure.Lines.Length = study.Tables.Length)

let private culprit (results: Judged.Results) (study: Judged.Study) (problem: Explanation.Problem) =
    let drawn = Charts.drawnCulprits results |> List.filter (fun (_, run) -> run.Study = Some study.Name)

    [ for index, run in drawn do
          yield! FailureView.picture (RunCharts.create results index run)
      yield! FailureView.details problem
      for _, run in drawn do
          yield! ChecksView.failures run ]

/// The picture first. The page gives the verdict and the cause before this.
let render
    (results: Judged.Results)
    (problem: Explanation.Problem option)
    (index: int)
    (study: Judged.Study)
    : XmlNode list =
    let runs = Explanation.runsOf results study |> List.map snd
    let passed = runs |> List.filter (fun run -> run.Verdict = Verdict.Pass)
    let figures = ChartView.grid "pairs" (StudyCharts.figures index study)
    let maps = List.map ChartView.render (StudyCharts.maps index study)

    let leadsWithFigures =
        study.Tables.IsEmpty
        && (Explanation.culprit results study).IsNone
        && (problem.IsNone || study.Facts.Bars.IsSome)
        || comparesTables study
        || study.Facts.Listings.IsSome

    let told =
        match Explanation.culprit results study with
        | Some(_, run) -> $" The failure shown is that of '{run.Name}'."
        | None -> ""

    [ match problem with
      | Some found ->
          yield! culprit results study found
          if study.Description <> "" then Html.remark study.Description
      | None -> ()
      match study.Facts.Bars with
      | Some bars -> Html.group "pairs" (List.map barChart bars)
      | None -> ()
      yield! List.collect listed (defaultArg study.Facts.Listings [])
      if leadsWithFigures then yield! figures @ maps
      yield!
          List.concat (
              List.map2
                  (convergence (Explanation.decidingColumn results study))
                  study.Tables
                  (StudyCharts.tables index study)
          )
      yield! findings study
      if not study.Faults.IsEmpty then
          let ids = (runs |> List.collect _.Checks |> List.map _.Id) @ (study.Faults |> List.collect _.CaughtBy)
          let matrix = faultMatrix (List.distinct ids) study.Faults

          if results.Studies.Length > 2 && problem.IsNone then
              Html.folded true $"""Which check catches which of {Text.count study.Faults.Length "fault"}""" [ matrix ]
          else
              matrix
      if not leadsWithFigures then yield! maps @ figures
      if not runs.IsEmpty then
          Html.remark $"""{passed.Length} of its {Text.count runs.Length "run"} passed the checks.{told}""" ]
