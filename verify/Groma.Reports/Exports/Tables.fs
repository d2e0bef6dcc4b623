/// Convergence tables as CSV, Markdown and LaTeX. Names stay text in each.
[<RequireQualifiedAccess>]
module Groma.Reports.Tables

open System
open System.Globalization
open System.IO
open System.Text.RegularExpressions
open CsvHelper
open Groma.Verification

/// With every digit.
let csv (table: ConvergenceTable) : string =
    use text = new StringWriter()
    use writer = new CsvWriter(text, Configuration.CsvConfiguration(CultureInfo.InvariantCulture, NewLine = "\n"))
    // A spreadsheet would run a name that starts like a formula.
    let inert (name: string) = if Regex.IsMatch(name, @"^\s*[=+\-@]") then "'" + name else name

    let header =
        table.Parameter
        :: (table.Columns |> List.collect (fun column -> [ column.Name; $"{column.Name} order" ]))

    let value (x: float) = Text.exact (if Double.IsFinite x then x else nan)

    for row in List.map inert header :: Cells.rows value Text.exact table do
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

/// A pipe table.
let markdown (table: ConvergenceTable) : string = markdownTable (Cells.header table) "---:" (Cells.rounded table)

let private latexCharacter (c: char) =
    match c with
    | '\\' -> @"\textbackslash{}"
    | '~' -> @"\textasciitilde{}"
    | '^' -> @"\textasciicircum{}"
    | '<' -> @"\textless{}"
    | '>' -> @"\textgreater{}"
    | '|' -> @"\textbar{}"
    | '#'
    | '$'
    | '%'
    | '&'
    | '_'
    | '{'
    | '}' -> $"\\{c}"
    // After a line's end, these two would be read as its options.
    | '['
    | '*' -> $"{{{c}}}"
    | 'ρ' -> @"$\rho$"
    | 'π' -> @"$\pi$"
    | '⁺' -> "$^{+}$"
    | '⁻' -> "$^{-}$"
    | '¹' -> "$^{1}$"
    | '²' -> "$^{2}$"
    | _ -> string c

/// A tabular environment that needs no package.
let latex (table: ConvergenceTable) : string =
    let line (cells: string list) = String.Join(" & ", cells) + @" \\"

    let number (cell: string) =
        if Regex.IsMatch(cell, @"^-?\d") then
            "$" + Regex.Replace(cell, @"e(-?\d+)", @" \times 10^{$1}") + "$"
        else
            cell

    let header = Cells.header table

    [ @"\begin{tabular}{" + String('r', header.Length) + "}"
      @"\hline"
      line (List.map (Text.oneLine >> String.collect latexCharacter) header)
      @"\hline"
      yield! Cells.rounded table |> List.map (List.map number >> line)
      @"\hline"
      @"\end{tabular}"
      "" ]
    |> String.concat "\n"

/// Name, file extension and writer.
let internal formats: (string * string * (ConvergenceTable -> string)) list =
    [ "CSV", "csv", csv; "Markdown", "md", markdown; "LaTeX", "tex", latex ]
