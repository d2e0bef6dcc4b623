/// groma order on documents that hold more than a table, and the flags that its refusals suggest. The numbers are ours.
module Groma.Tests.TableDocumentTests

open System.IO
open Expecto
open Groma.Tests.TableSupport
open Groma.Verification

let private sample (name: string) = File.ReadAllText(fixture $"tables/reading/{name}")

let private hasOrders (expected: (string * float) list) (analysis: TableOrders.Analysis) =
    let columns = analysis.Tables |> List.collect _.Columns
    equal (List.map fst expected) (columns |> List.map _.Name)
    allNear (List.map snd expected) 0.01 [ for column in columns -> defaultArg column.Estimate.Order nan ]

let private ofFirstOrder = "0.2 4.00e-01\n0.1 2.00e-01\n0.05 1.00e-01\n"
let private ofSecondOrder = "0.025 2.53e-03\n0.0125 6.33e-04\n0.00625 1.58e-04\n"
let private log = "h = 0.2, e = 0.400\nh = 0.1, e = 0.100\n"
let private tabs = sample "tabs-read-as-spaces.tsv"
let private threeNorms = [ "L2 error", 2.0; "H1 error", 1.0; "H2 error", 1.0 ]
let private twoFields = [ "err_p", 1.0; "err_u", 2.0 ]

let private samples =
    [ "second-header-false-pass.txt", [], twoFields
      "second-header-merged.txt", [], twoFields
      "log-with-settings.txt", [], [ "error", 3.0 ]
      "log-with-settings.txt", [ "--lines"; "3-" ], [ "error", 3.0 ]
      "timing-table-after.md", [ "--table"; "1" ], [ "error", 2.0 ]
      "timing-table-after.md", [ "--lines"; "1-5" ], [ "error", 2.0 ]
      "norm-bars-in-header.txt", [], [ "|u|_1", 2.0; "|u|_0", 3.0; "|u|_max", 3.0 ]
      "grid-pairs.txt", [ "--ratio"; "2" ], [ "max error", 2.0 ]
      "grid-pairs.txt", [], [ "max error", 2.0 ]
      "comma-in-label.csv", [], [ "error", 1.995 ]
      "empty-note-column.csv", [], [ "error", 1.995 ]
      "two-orders.csv", [ "--expect"; "L2=2,H1=1" ], [ "L2", 2.0; "H1", 1.0 ] ]

let private ofTheSameKinds =
    [ "another resolution in a comment",
      $"# h err_p\n{ofFirstOrder}# N L2 error\n8 0.400\n16 0.100",
      [],
      [ "err_p", 1.0; "L2 error", 2.0 ]
      "more columns under a comment",
      $"# h err_p\n{ofFirstOrder}# h u v\n0.02 0.400 0.800\n0.01 0.100 0.100",
      [],
      [ "err_p", 1.0; "u", 2.0; "v", 3.0 ]
      "levels across in a comment", "N 10 20\nu 0.400 0.100\n# N 10 40\nv 0.400 0.100", [], [ "u", 2.0; "v", 1.0 ]
      "a remark that names the mesh", "h e\n0.4 1.600\n0.2 0.400\n# finer mesh\n0.1 0.100", [], [ "e", 2.0 ]
      "timings after CSV", "N,e\n8,0.400\n16,0.100\n\npart,time\nsetup,0.5\nsolve,2.0", [ "--table"; "1" ], [ "e", 2.0 ]
      "timings after spaces",
      "N e\n8 0.400\n16 0.100\n\nPart  wall time\nSetup 0.5\nSolve 2.0",
      [ "--table"; "1" ],
      [ "e", 2.0 ]
      "norms in Markdown",
      "| h | ||u - v||_0 | |u|_1 |\n|--|--|--|\n| 0.2 | 0.400 | 0.400 |\n| 0.1 | 0.100 | 0.200 |",
      [],
      [ "||u - v||_0", 2.0; "|u|_1", 1.0 ]
      "commas in the header alone", "h e(u,v)\n0.2 0.400\n0.1 0.100", [], [ "e(u,v)", 2.0 ]
      "blank cells between tabs, under spaces",
      "# h u rate v rate\n0.2\t0.400\t\t0.800\t\n0.1\t0.100\t2.00\t0.100\t3.00",
      [],
      [ "u", 2.0; "v", 3.0 ]
      "tabs that align", "# h u v\n0.2\t\t0.400\t0.800\n0.10000000\t0.100\t0.100", [], [ "u", 2.0; "v", 3.0 ]
      "three sides in brackets", "size e\n[8, 8, 4] 0.400\n[16, 16, 8] 0.100", [ "--ratio"; "2" ], [ "e", 2.0 ]
      "labels that start with digits",
      "kind,N,e\n\"2 stages, a\",8,0.400\n\"2 stages, a\",16,0.100\n3rd order,8,0.800\n3rd order,16,0.100",
      [],
      [ "e", 2.0; "e", 3.0 ]
      "JSON within a log", "Run 7\n{\"N\": [8, 16], \"e\": [0.412, 0.103]}\nDone", [ "--lines"; "2-2" ], [ "e", 2.0 ] ]

/// Each with the flags given, all that are suggested, and the orders that the first of those gives.
let private advised =
    [ "tabs", tabs, [], [ "--resolution level=1" ], threeNorms
      "commas for those tabs", tabs.Replace("\t", ", "), [], [ "--resolution level=1" ], threeNorms
      "semicolons for those tabs", tabs.Replace("\t", " ; "), [], [ "--resolution level=1" ], threeNorms
      "timings", sample "timing-table-after.md", [], [ "--table 1" ], [ "error", 2.0 ]
      "settings like a level", $"Tolerances: e = 1e-8\n\n{log}", [], [ "--lines 3-4" ], [ "e", 2.0 ]
      "settings right above the levels", $"tol = 1e-8, e = 1e-3\n{log}", [], [ "--lines 2-3" ], [ "e", 2.0 ]
      "numbers after the table", "h e\n0.2 0.400\n0.1 0.100\n\n2 runs took 5 s", [], [ "--lines 1-3" ], [ "e", 2.0 ]
      "a title between two tables",
      $"h e\n{ofFirstOrder}# velocity\n{ofSecondOrder}",
      [ "--expect"; "2" ],
      [ "--lines 1-4"; "--lines 5-8" ],
      [ "e", 1.0 ]
      "two things unsaid", "dofs,e,work\n64,0.400,10\n512,0.100,90", [], [ "--dimension 3 --columns e" ], [ "e", 2.0 ]
      "two columns with gaps", "h,a,b,c\n0.2,0.400,1,1\n0.1,0.100,,", [], [ "--columns a" ], [ "a", 2.0 ]
      "named meshes", "run,u,v\ncoarse,0.412,0.824\nfine,0.103,0.103", [], [ "--ratio 2" ], [ "u", 2.0; "v", 3.0 ] ]

/// No flag helps, so none is suggested.
let private hopeless =
    [ "variables as rows", sample "variables-as-rows.txt", [], "no column has the name of a resolution"
      "variables as rows of CSV", "field,a,b\nmass,0.4,0.1\nheat,0.2,0.05", [], "no column has the name"
      "comments alone", sample "all-commented.txt", [], "every line is a comment"
      "other comments alone", "// h e\n// 0.2 0.4\n// 0.1 0.1", [], "every line is a comment"
      "comments under a title", "Errors\n# h e\n# 0.2 0.4\n# 0.1 0.1", [], "every line with numbers is a comment"
      "prose, with a ratio", "Nothing here", [ "--ratio"; "2" ], "no table was found"
      "prose", "Nothing here", [], "no table was found"
      "a crash", "h e\n0.2 0.400\n0.1 0.100\nthe third run crashed", [], ":4:"
      "a crash after a blank line", "h e\n0.2 0.400\n0.1 0.100\n\nthe third run crashed", [], ":5:"
      "a spreadsheet's error", "N,e\n#DIV/0!,1.600\n16,0.400\n32,0.100", [], "must be positive"
      "a damaged last row", "h,e\n0.2,0.400\n0.1,0.100\n0.05,oops", [], "'oops' is not a number"
      "a gap in the columns given", "h,u,v\n0.2,4,4\n0.1,1,", [ "--columns"; "u,v" ], "the value is missing"
      "cells and a damaged row", "cells,e\n16,0.4\n64,oops", [], "Besides"
      "errors missing in one group", "p,N,e\n1,8,0.4\n1,16,0.1\n2,8,\n2,16,", [], "the value is missing" ]

[<Tests>]
let tests =
    testList
        "tables in documents"
        [ for name, words, orders in samples do
              test $"""{name} {String.concat " " words} gives its orders""" {
                  hasOrders orders (analyse (sample name) words)
              }

          for name, text, words, orders in ofTheSameKinds do
              test $"a table with {name} gives its orders" { hasOrders orders (analyse text words) }

          for sign in [ ""; "# "; "#"; "## "; "% "; "! "; "// "; "-- "; "; " ] do
              test $"a second header behind '{sign}' starts a second table" {
                  for delimiter in [ " "; ","; "\t"; " | " ] do
                      for gap in [ ""; "\n" ] do
                          let divided (text: string) = text.Replace(" ", delimiter)
                          let part (name: string) (rows: string) = sign + divided $"h {name}\n{rows}"

                          hasOrders
                              twoFields
                              (analyse (part "err_p" ofFirstOrder + gap + part "err_u" ofSecondOrder) [])
              }

          test "words between two rows are listed, and decide no pass" {
              for words in [ "# velocity"; "size err_u"; "# h err_u (p = 2)"; "Now the velocity:"; "# 2nd run" ] do
                  let text = $"h e\n{ofFirstOrder}{words}\n{ofSecondOrder}"
                  equal [ $"line 5 '{words}'" ] (analyse text []).LeftOut

                  mentions
                      ":5: this line may start another table"
                      (refusal (fun () -> analyse text [ "--expect"; "2" ]))
          }

          test "a blank line or a rule joins no steady order to another, but may follow coarse meshes" {
              for gap in [ ""; "-----" ] do
                  let read (coarse: string) = analyse $"h e\n{coarse}{gap}\n{ofSecondOrder}" [ "--expect"; "2" ]
                  mentions ":5: this line may start another table" (refusal (fun () -> read ofFirstOrder))
                  equal Verdict.Pass (read "0.2 0.0800\n0.1 0.0350\n0.05 0.0100\n").Tables.Head.Columns.Head.Verdict
          }

          test "a remark within one series is listed, and it passes" {
              for text in
                  [ "h e\n0.4 1.600\n0.2 0.400\n# restarted\n0.1 0.100"
                    "h & e \\\\\n0.4 & 1.600 \\\\\n0.2 & 0.400 \\\\\n% restarted\n0.1 & 0.100 \\\\" ] do
                  let analysis = analyse text [ "--expect"; "2" ]
                  equal Verdict.Pass analysis.Tables.Head.Columns.Head.Verdict
                  mentions "restarted" (List.exactlyOne analysis.LeftOut)
          }

          test "an empty column is listed, and refused if an order is demanded of it" {
              equal [ "the column 'note' (empty)" ] (analyse (sample "empty-note-column.csv") []).LeftOut
              mentions "missing" (refusal (fun () -> analyse (sample "empty-note-column.csv") [ "--expect"; "note=2" ]))
          }

          test "--lines keeps the file's line numbers, and lists the rest" {
              let text = "Run 7\nof 9\nh e\n0.2 0.400\n0.1 0.100\n0.05 oops\n"

              equal
                  [ "lines 1-2 (outside --lines)"; "line 6 (outside --lines)" ]
                  (analyse text [ "--lines"; "3-5" ]).LeftOut

              mentions ":6: in column 'e'" (refusal (fun () -> analyse text [ "--lines"; "3-" ]))
              mentions "has 6 lines" (refusal (fun () -> analyse text [ "--lines"; "7-9" ]))

              for range in [ "3"; "0-2"; "5-3"; "-3"; "a-b"; "1-99999999999" ] do
                  mentions "--lines must be A-B" (refusal (fun () -> analyse text [ "--lines"; range ]))
          }

          for name, text, words, suggested, orders in advised do
              test $"with {name}, what is suggested works" {
                  let message = refusal (fun () -> analyse text words)
                  Expect.equal (flagsIn message) suggested message
                  let readings = [ for flags in suggestedIn message -> analyse text (words @ flags) ]
                  hasOrders orders readings.Head
              }

          for name, text, words, cause in hopeless do
              test $"with {name}, no flag is suggested" {
                  let message = refusal (fun () -> analyse text words)
                  mentions cause message
                  omits "--" message
              }

          inSandbox "suggested flags can be pasted into a shell" (fun box ->
              let table = box.Write("t.csv", "N,L2 (u) $x,it's,time\n8,0.400,0.800,0.52\n16,0.100,0.200,0.48\n")
              let flags = (flagsIn (groma box 2 [ "order"; table; "--errors" ])).Head
              let command = Text.commandLine [ "dotnet"; tool; "order"; table; "--errors"; "--expect"; "2" ]
              let printed = finish (launch box [] "sh" [ "-c"; $"{command} {flags}" ]) |> exitsWith 0
              List.iter (fun part -> mentions part printed.Out) [ "L2 (u) $x [pass]"; "it's [pass]" ]) ]
