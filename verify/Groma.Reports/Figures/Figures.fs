/// The folder figures/: each chart for LaTeX and as data, and one document that shows them all.
module internal Groma.Reports.Figures

open System
open Groma.Verification
open Groma.Reports.Chart

let private joined (lines: string list) = String.Join('\n', lines) + "\n"

/// As wide as the line. The legend is a paragraph below the picture, so it wraps and hides nothing.
let latex (chart: Chart) : string =
    let picture, legend =
        match chart.Content with
        | Lines lines -> CurveFigure.draw lines
        | Fields fields -> FieldFigure.draw fields

    [ "% " + Text.oneLine (Latex.shortened chart.Title)
      @"% Written by Groma for pdfLaTeX. It needs \usepackage{pgfplots}."
      @"\noindent\begin{minipage}{\linewidth}\centering\footnotesize"
      yield! picture
      if not legend.IsEmpty then
          @"\par\smallskip"
          String.Join("\\hskip 1.5em\\relax\n", legend) + @"\par"
      @"\end{minipage}%" ]
    |> joined

let private preamble =
    """% Every figure and table of these results. In this folder, run: pdflatex all.tex
\documentclass[a4paper]{article}
\usepackage{pgfplots}
\pgfplotsset{compat=1.16}
\addtolength{\textwidth}{3cm}\addtolength{\oddsidemargin}{-1.5cm}
\addtolength{\textheight}{4cm}\addtolength{\topmargin}{-2cm}
\setlength{\parindent}{0pt}
\raggedbottom
\newsavebox{\shown}
% \entry{title}{file as it is printed}{file}; what is too large for the page is scaled down.
\newcommand{\entry}[3]{%
  \sbox{\shown}{\input{#3}\unskip}%
  \ifdim\wd\shown>\linewidth \sbox{\shown}{\resizebox{\linewidth}{!}{\usebox{\shown}}}\fi
  \ifdim\dimexpr\ht\shown+\dp\shown>0.9\textheight \sbox{\shown}{\resizebox*{!}{0.9\textheight}{\usebox{\shown}}}\fi
  \begin{minipage}{\linewidth}\raggedright
    \textbf{#1}\par{\footnotesize\texttt{#2}}\par\medskip\centerline{\usebox{\shown}}
  \end{minipage}\par\vspace{4ex}}
\begin{document}"""

let private document (tables: (string * string) list) (charts: (string * Chart) list) =
    let entry (title: string) (folder: string) (from: string) (name: string) =
        @"\entry{"
        + Latex.text (Latex.shortened title)
        + "}{"
        + Latex.text (folder + name)
        + ".tex}{"
        + from
        + name
        + ".tex}"

    [ preamble
      for name, chart in charts do
          entry chart.Title "figures/" "./" name
      for name, title in tables do
          entry title "tables/" "../tables/" name
      @"\end{document}" ]
    |> joined

/// Each file's name in the output folder, and its text. Tables are a name in tables/ and a title. Names are slugs
/// without an extension, and no chart's is "all".
let files (tables: (string * string) list) (charts: (string * Chart) list) : (string * string) list =
    [ for name, chart in charts do
          "figures/" + name + ".tex", latex chart
          "figures/" + name + ".csv", FigureData.csv chart
      if not (tables.IsEmpty && charts.IsEmpty) then
          "figures/all.tex", document tables charts ]
