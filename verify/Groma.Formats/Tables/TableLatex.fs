/// The rows of LaTeX tabulars.
module internal Groma.Formats.TableLatex

open System
open System.Text.RegularExpressions
open Groma.Formats.TableText

let private argument = @"\{(?>[^{}]|\{(?>[^{}]|\{[^{}]{0,200}\}){0,200}\}){0,400}\}"
let private comment = Regex @"(?<!\\)%.*"

let private layout =
    Regex(
        String.concat
            "|"
            [ @"\\(begin|end|caption|label|cline|cmidrule|rowcolor|noalign|renewcommand|setlength)(\[[^\]\n]{0,20}\]|\([lr]{1,2}\)|"
              + argument
              + ")+"
              @"\\(hline|(top|mid|bottom)rule|addlinespace|centering|small|footnotesize|endhead)\b(\[\w{1,9}\])?"
              @"\\multirow\{\w{1,3}\}\{[^{}]{0,20}\}" ]
    )

let private rowEnd = Regex @"\\\\(\[[\w.-]{1,9}\])?|\\tabularnewline"
let private ampersand = Regex @"(?<!\\)&"
let private multicolumn = Regex(@"\\multicolumn\{([1-9][0-9]?)\}" + argument)

let private markup =
    Regex @"\\([#$%&_{}])|\\(text(bf|it|rm)?|math(rm|bf|cal)|num|emph|bf|rm|left|right)\b|\\[,;!()]|[${}]"

let private symbols =
    [ @"\textbackslash{}", @"\"
      @"\textasciitilde{}", "~"
      @"\textasciicircum{}", "^"
      @"\textless{}", "<"
      @"\textgreater{}", ">"
      @"\textbar{}", "|"
      @"\|", "‖"
      @"\rho", "ρ"
      @"\pi", "π"
      @"\Delta", "Δ"
      @"\infty", "∞" ]

let private plain (cell: string) =
    if TableCell.isValue cell then
        TableCell.bare cell
    else
        let spelled = symbols |> List.fold (fun (text: string) (command, symbol) -> text.Replace(command, symbol)) cell
        markup.Replace(spelled, "$1").Trim()

/// A cell that spans columns stands in the first of them.
let private cells (content: string) =
    [| for cell in ampersand.Split content do
           let span = multicolumn.Match cell
           plain (multicolumn.Replace(cell, "").Trim())
           if span.Success then yield! Array.create (int span.Groups.[1].Value - 1) "" |]

let isTabular (text: string) : bool = text.Contains '&' && (text.Contains @"\\" || text.Contains @"\tabularnewline")

/// A row ends at \\ or with its environment, wherever the lines end.
let rows (text: string) : Row list =
    let found, pending = ResizeArray<Row>(), Text.StringBuilder()

    let finish (line: int) =
        found.Add(row line (cells (pending.ToString())))
        pending.Clear() |> ignore

    for line, content in lines text do
        let code = comment.Replace(content, "")

        if code.Contains @"\begin{" || String.IsNullOrWhiteSpace content then
            finish (line - 1)

        for k, part in Array.indexed (layout.Replace(rowEnd.Replace(code, "\n"), "").Split '\n') do
            if k > 0 then finish line
            pending.Append(' ').Append part |> ignore

        if code.Contains @"\end{" then finish line

    finish (text.AsSpan().Count '\n' + 1)
    List.ofSeq found
