/// Users' text in LaTeX. That it compiles is for tools/check-latex.sh to show.
module Groma.Tests.LatexTests

open System
open Expecto
open Groma.Reports

let private spelled =
    [ "L∞", @"L$\infty$"
      "‖e‖₂", @"$\|$e$\|_{2}$"
      "10⁻¹²", "10$^{-12}$"
      "ρ⁺ − ρ⁻", @"$\rho^{+}$ $-$ $\rho^{-}$"
      "u²ᵢ³ⱼ⁴", "u$^{2}_{i}{}^{3}_{j}{}^{4}$"
      "f′ⁿ", @"f$^{{\prime}n}$"
      "Fejér", "Fejér"
      "Feje\u0301r", @"Fej\'{e}r"
      "ρ\u0304 v\u20D7", @"$\bar{\rho}$ $\vec{v}$"
      "\u0301", "{[U+0301]}"
      "---N", "-{}-{}-N"
      "a\n\nb\u200B", "a  b"
      @"\end{tabular} 5%", @"\textbackslash{}end\{tabular\} 5\%"
      "[a]*", "{[}a]{*}" ]

[<Tests>]
let tests =
    testList
        "latex"
        [ for k, (plain, latex) in List.indexed spelled do
              testCase $"text {k + 1} is spelled {latex}" (fun () -> equal latex (Latex.text plain))

          testCase "an unknown character shows its number, or itself where the document can print it" (fun () ->
              mentions @"[U+8BEF]\else 误\fi" (Latex.text "误")
              mentions @"[U+1F600]\else 😀\fi" (Latex.text "😀")
              mentions "[U+FFFD]" (Latex.text (String(char 0xD83D, 1))))

          testCase "a long label is cut between characters" (fun () ->
              let cut = Latex.label ("a" + String.replicate 500 "😀")
              equal 160 (cut.Split("[U+1F600]").Length)
              omits "FFFD" cut
              mentions @"\dots" cut)

          testCase "in a figure a lone letter is a variable, but an article or a unit is not" (fun () ->
              equal @"${d}$ in ${L}^{1}$, $\Delta{x}$ {[}m]" (Latex.label "d in L¹, Δx [m]")
              equal "a wall's ${a}$(${t}$)" (Latex.label "a wall's a(t)"))

          testCase "numbers are mathematics" (fun () ->
              equal
                  [ "$10^{-3}$"; "$-10^{5}$"; @"$2.5 \times 10^{7}$"; @"$-4\%$" ]
                  (List.map Latex.number [ "1e-3"; "-1e5"; "2.5e7"; "-4%" ])) ]
