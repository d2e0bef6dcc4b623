/// groma order.
module internal Groma.Cli.OrderCommand

open System
open System.CommandLine
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let private labelOf (reading: TableOrders.Reading) = Text.list [ for name, cell in reading.Group -> $"{name} = {cell}" ]

let private leftOut (analysis: TableOrders.Analysis) =
    let more =
        if analysis.LeftOut.Length > 12 then
            $" and {Text.whole (analysis.LeftOut.Length - 12)} more"
        else
            ""

    [ if not analysis.LeftOut.IsEmpty then
          Text.oneLine $"""{String.concat "; " (List.truncate 12 analysis.LeftOut)}{more}""" ]

let private asJson (analysis: TableOrders.Analysis) =
    let orNull (value: float option) = defaultArg value nan

    [ for { Table = table; Group = group } in analysis.Readings do
          for column in table.Columns ->
              let estimate, apparent = column.Estimate, column.Facts.Apparent

              dict
                  [ "name", box column.Name
                    "behaviour", box (Json.word estimate.Behaviour)
                    "order", box (orNull estimate.Order)
                    "orders", box estimate.Orders
                    "extrapolated", box (orNull estimate.Extrapolated)
                    "gci", box (orNull estimate.Gci)
                    "uncertainty", box (orNull column.Facts.Uncertainty)
                    "asymptotic", box column.Facts.IsAsymptotic
                    "apparentOrder", box (orNull (apparent |> Option.map _.Order))
                    "apparentGci", box (orNull (apparent |> Option.map _.Gci))
                    "fittedOrder", box (orNull estimate.FittedOrder)
                    "confidence", box (orNull estimate.Confidence)
                    "leftOut", box estimate.LeftOut
                    "verdict", box (Verdict.name column.Verdict)
                    "reason", box column.Reason
                    "remedy", box (Option.map RemedyWords.ofRemedy column.Facts.Remedy)
                    "remedyFacts", box column.Facts.Remedy
                    "table", box table.Title
                    "group", (if group.IsEmpty then null else box (Text.list (List.map snd group)))
                    "resolution", box table.Parameter ] ]
    |> fun columns -> Json.writeIndented (dict [ "columns", box columns; "omitted", box analysis.LeftOut ])

let private asText (analysis: TableOrders.Analysis) =
    [ for table in analysis.Tables ->
          String.concat "\n" ([ if analysis.Tables.Length > 1 then Text.oneLine table.Title ] @ Terminal.table table)
          + "\n" ]
    @ [ for text in leftOut analysis -> $"Left out: {text}.\n" ]
    |> String.concat "\n"

/// An export has no titles, so a group's label goes into the names of its columns.
let private exported (write: string list -> Judged.Table -> string) (analysis: TableOrders.Analysis) =
    [ for k, reading in List.indexed analysis.Readings do
          let label = if reading.Group.IsEmpty then "" else $" ({labelOf reading})"
          let columns = [ for column in reading.Table.Columns -> { column with Name = column.Name + label } ]

          write
              (if k = analysis.Readings.Length - 1 then leftOut analysis else [])
              { reading.Table with Columns = columns } ]
    |> String.concat "\n"

/// Each quantity of a long table, with a line for each group.
let private groupCharts (analysis: TableOrders.Analysis) =
    [ for reading in analysis.Readings do
          for column in reading.Plotted.Columns do
              if not reading.Group.IsEmpty then
                  let line = StudyCharts.pointsOf reading.Plotted column
                  (line.Name, reading.Plotted.Parameter), (labelOf reading, List.ofArray (Array.zip line.X line.Y)) ]
    |> List.groupBy fst
    |> List.map (fun ((name, parameter), lines) ->
        let isPositive =
            lines |> List.forall (fun (_, (_, points)) -> points |> List.forall (fun (_, y) -> not (y < 0.0)))

        (if isPositive then Evidence.logChart else Evidence.chart)
            $"{name}, by group"
            parameter
            name
            (List.map snd lines))

/// Writes the output folder. Standard output holds the result alone, so the session's lines go with the notes.
let private report (folder: string) (words: string list) (path: string) (analysis: TableOrders.Analysis) =
    let study =
        let tables = { Evidence.empty with Convergence = analysis.Readings |> List.map _.Plotted }
        let omitted = [ for text in leftOut analysis -> Evidence.notShown $"anything about {text}" ]

        Work([], fun _ -> Evidence.all (tables :: groupCharts analysis @ omitted))
        |> Study.define (string (IO.Path.GetFileName path))
        |> Study.describe (String.concat " " analysis.Notes)

    let options =
        { Out = Some folder
          Threads = 1
          Resume = false
          Shard = None
          CheckpointSeconds = infinity }

    let renderer =
        { ReportFolders.renderer with
            TerminalText = fun results -> $"The report's verdict: {Verdict.name results.Verdict}." }

    let plan = Recipes.create $"Orders of {study.Name}" words (Json.write analysis.Tables :: words) [ study ]

    Commands.aside (fun () ->
        Session.run renderer options [] { plan with Invocation = { plan.Invocation with Caller = Caller.Table } })

let command: Command * string =
    let json = Options.flag "--json" "The same as --format json."
    let format = Options.text "--format" "text|json|csv|markdown|latex" "How to print the result."
    let out = Options.text "--out" "DIR" "Also write a report with the plot to this folder."

    let formats =
        [ "text", asText; "json", asJson ]
        @ [ for name, _, write in Tables.formats -> name.ToLowerInvariant(), exported write ]

    Commands.define
        "order"
        "Estimate orders of convergence from any solver's table."
        "groma order errors.csv --errors --expect 2"
        [ OrderRequest.file ]
        [ yield! OrderRequest.options; yield json; yield format; yield out ]
    <| fun parsed ->
        let request, folder = OrderRequest.read parsed, Options.folder parsed out

        let write =
            defaultArg (Options.choice parsed format formats) (if Options.isSet parsed json then asJson else asText)

        let analysis = TableOrders.analyse request |> OrderFlags.add parsed request
        List.iter Exit.note analysis.Notes

        // On one terminal, the result says it already.
        if Console.IsOutputRedirected || Console.IsErrorRedirected then
            List.iter (fun text -> Exit.note $"Left out: {text}.") (leftOut analysis)

        let reported =
            folder |> Option.map (fun folder -> report folder (OrderRequest.words parsed) request.Path analysis)

        Console.Out.Write(write analysis)
        let verdicts = analysis.Tables |> List.collect _.Columns |> List.map _.Verdict

        if reported = Some Exit.interrupted then
            Exit.interrupted
        elif request.Expectation <> Expectation.Observed || not request.Demands.IsEmpty then
            Exit.ofVerdict (Verdict.combine verdicts)
        elif List.contains Verdict.Fail verdicts then
            Exit.failed
        else
            Exit.passed
