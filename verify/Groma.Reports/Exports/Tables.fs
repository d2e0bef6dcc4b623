/// Convergence tables as CSV, Markdown and LaTeX. Names stay text in each.
[<RequireQualifiedAccess>]
module Groma.Reports.Tables

open System
open System.Globalization
open System.IO
open System.Text.RegularExpressions
open CsvHelper
open Groma.Verification

/// Programs take each row of the CSV for a level, so a summary is a further column, filled at the level that it is of.
let private summaryColumns (table: Judged.Table) =
    [ for column in table.Columns do
          let finest =
              table.Levels.Length
              - 1
              - (if column.Estimate.Behaviour = Behaviour.Exact then 0 else column.Estimate.LeftOut)

          for summary in Cells.summaries table do
              match summary.Of column with
              | None -> ()
              | Some value ->
                  // Programs may count on the places of the earlier columns.
                  LanguagePrimitives.PhysicalEquality summary Cells.uncertainty,
                  ($"{column.Name} {summary.Label}",
                   (fun (level: int) -> if level = finest then Text.exact value else "")) ]
    |> List.sortBy fst
    |> List.map snd

/// A spreadsheet would run a name that starts like a formula.
let internal inert (name: string) : string =
    if name.TrimStart().IndexOfAny [| '='; '+'; '-'; '@' |] = 0 then "'" + name else name

let private asCsv (leftOut: string list) (table: Judged.Table) =
    use text = new StringWriter()
    use writer = new CsvWriter(text, Configuration.CsvConfiguration(CultureInfo.InvariantCulture, NewLine = "\n"))

    let header =
        table.Parameter
        :: (table.Columns |> List.collect (fun column -> [ column.Name; $"{column.Name} order" ]))

    let value (x: float) = Text.exact (if Double.IsFinite x then x else nan)

    let inLastRow (text: string) (level: int) = if level = table.Levels.Length - 1 then inert text else ""
    let omitted = [ for text in leftOut -> "left out", inLastRow text ]
    let remedies = [ for column, remedy in Cells.remedies table -> $"{column.Name} remedy", inLastRow remedy ]

    // Programs may count on the places of the earlier columns.
    let along = [ for axis in Cells.along table -> axis.Name, (fun (level: int) -> Text.exact axis.Values.[level]) ]
    let names, cells = List.unzip (summaryColumns table @ omitted @ along @ remedies)

    let rows =
        Cells.rows (fun _ -> value) Text.exact { table with Along = None }
        |> List.mapi (fun level row -> row @ [ for cell in cells -> cell level ])

    for row in List.map inert (header @ names) :: rows do
        List.iter<string> writer.WriteField row
        writer.NextRecord()

    writer.Flush()
    text.ToString()

let internal markdownText (text: string) : string = Regex.Replace(Text.oneLine text, @"[\\`*_\[\]<>|&~$#!@]", @"\$0")

let internal markdownTable (header: string list) (alignment: string) (rows: string list list) : string =
    let line (cells: string list) = "| " + String.Join(" | ", cells) + " |\n"

    line (List.map markdownText header)
    + line [ for _ in header -> alignment ]
    + String.Join("", [ for row in rows -> line (List.map markdownText row) ])

/// A line for each column that does not pass.
let private advice (table: Judged.Table) =
    [ for column, remedy in Cells.remedies table ->
          Text.oneLine $"{column.Name} [{Verdict.name column.Verdict}]: {column.Reason} {Words.remedyMark}{remedy}" ]

let private asMarkdown (leftOut: string list) (table: Judged.Table) =
    markdownTable (Cells.header table) "---:" (Cells.rounded 5 table @ Cells.foot table)
    + String.concat "" [ for text in leftOut -> $"\nLeft out: {markdownText text}.\n" ]
    + String.concat "" [ for line in advice table -> $"\n{markdownText line}\n" ]

let private asLatex (leftOut: string list) (table: Judged.Table) =
    let line (cells: string list) = String.Join(" & ", cells) + @" \\"

    let number (cell: string) = if Regex.IsMatch(cell, @"^-?\d") then Latex.number cell else cell
    let header = Cells.header table
    let ruled (rows: string list list) = List.map (List.map number >> line) rows @ [ @"\hline" ]

    [ @"\begin{tabular}{" + String('r', header.Length) + "}"
      @"\hline"
      line (List.map Latex.text header)
      @"\hline"
      yield! ruled (Cells.rounded 5 table)
      match Cells.foot table with
      | [] -> ()
      | foot -> yield! ruled foot
      @"\end{tabular}"
      for text in leftOut do
          $"%% Left out: {text}."
      for line in advice table do
          $"%% {line}"
      "" ]
    |> String.concat "\n"

/// Name, file extension and writer. That takes a line on what was left out of the table, if anything.
let internal formats: (string * string * (string list -> Judged.Table -> string)) list =
    [ "CSV", "csv", asCsv; "Markdown", "md", asMarkdown; "LaTeX", "tex", asLatex ]

/// A script asks for the numbers alone.
let private numbersOf (table: ConvergenceTable) =
    let whole = Views.toTable table

    { whole with
        Columns = [ for column in whole.Columns -> { column with Facts.Remedy = None } ] }

/// With every digit.
let csv (table: ConvergenceTable) : string = asCsv [] (numbersOf table)

/// A pipe table.
let markdown (table: ConvergenceTable) : string = asMarkdown [] (numbersOf table)

/// A tabular environment that needs no package.
let latex (table: ConvergenceTable) : string = asLatex [] (numbersOf table)
