/// groma order.
module internal Groma.Cli.OrderCommand

open System
open System.CommandLine
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let private asJson (tables: Judged.Table list) =
    let orNull (value: float option) = defaultArg value nan

    [ for table in tables do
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
                    "table", box table.Title
                    "resolution", box table.Parameter ] ]
    |> fun columns -> Json.writeIndented (dict [ "columns", columns ])

let private asText (tables: Judged.Table list) =
    [ for table in tables ->
          String.concat "\n" ([ if tables.Length > 1 then Text.oneLine table.Title ] @ Terminal.table table)
          + "\n" ]
    |> String.concat "\n"

/// Writes the output folder. Standard output holds the result alone, so the session's lines go with the notes.
let private report (folder: string) (words: string list) (path: string) (analysis: TableOrders.Analysis) =
    let study =
        Work([], fun _ -> { Evidence.empty with Convergence = analysis.Plotted })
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
    let standardOutput = Console.Out
    Console.SetOut Console.Error

    try
        Session.run renderer options [] { plan with Invocation = { plan.Invocation with Caller = Caller.Table } }
    finally
        Console.SetOut standardOutput

let command: Command * string =
    let file = Commands.file "TABLE.csv" "A resolution, such as h, dx, dt, N or cells, and columns of values."

    let errors, json =
        Options.flag "--errors" "The columns are errors, not values.",
        Options.flag "--json" "The same as --format json."

    let dimension =
        Options.text "--dimension" "D" "The dimension of the mesh, if the column cells or N counts all its cells."

    let resolution =
        Options.text
            "--resolution"
            "COLUMN"
            "The resolution's name or number. Before it, h=, N=, cells= or level= says how it gives the mesh size."

    let columns = Options.text "--columns" "A,B" "The names or numbers of the columns to judge."
    let table = Options.text "--table" "K" "Which of the file's tables or zones to read, from 1. The default is all."
    let floor = Options.text "--floor" "F" "Errors or differences at or below this are round-off."
    let format = Options.text "--format" "text|json|csv|markdown|latex" "How to print the result."
    let out = Options.text "--out" "DIR" "Also write a report with the plot to this folder."

    let deciding =
        [ dimension
          resolution
          columns
          table
          RunCommands.expect
          RunCommands.atLeast
          RunCommands.within
          floor ]

    let formats =
        [ "text", asText; "json", asJson ]
        @ [ for name, _, write in Tables.formats -> name.ToLowerInvariant(), List.map write >> String.concat "\n" ]

    Commands.define
        "order"
        "Estimate orders of convergence from any solver's table."
        "groma order errors.csv --errors --expect 2"
        [ file ]
        [ yield errors
          for option in deciding -> option
          yield json
          yield format
          yield out ]
    <| fun parsed ->
        let expected, path, folder = RunCommands.expected parsed, Commands.path parsed file, Options.folder parsed out

        let write =
            defaultArg (Options.choice parsed format formats) (if Options.isSet parsed json then asJson else asText)

        let analysis =
            TableOrders.analyse
                { Path = path
                  AreErrors = Options.isSet parsed errors
                  Dimension = Options.whole parsed dimension 10
                  Expectation = defaultArg expected Expectation.Observed
                  Floor = Options.number parsed floor "a number from 0 up" (fun x -> x >= 0.0)
                  Resolution = Options.value parsed resolution
                  Columns = Options.value parsed columns
                  Table = Options.whole parsed table FileLimits.tableRows }

        List.iter Exit.note analysis.Notes

        let words =
            [ "order"
              path
              if Options.isSet parsed errors then errors.Name
              for option in deciding do
                  for value in Option.toList (Options.value parsed option) do
                      yield! [ option.Name; value ] ]

        let reported = folder |> Option.map (fun folder -> report folder words path analysis)
        Console.Out.Write(write analysis.Tables)
        let verdicts = analysis.Tables |> List.collect _.Columns |> List.map _.Verdict

        if reported = Some Exit.interrupted then Exit.interrupted
        elif expected.IsSome then Exit.ofVerdict (Verdict.combine verdicts)
        elif List.contains Verdict.Fail verdicts then Exit.failed
        else Exit.passed
