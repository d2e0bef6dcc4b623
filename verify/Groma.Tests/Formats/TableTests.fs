/// groma order: published tables, and tables as people save them.
module Groma.Tests.TableTests

open System.IO
open System.Text.Json
open Expecto
open Groma.Verification

let private analyse areErrors dimension path =
    TableOrders.analyse
        { TableOrders.request path with
            AreErrors = areErrors
            Mesh = { Resolution = None; Dimension = dimension; Ratio = None } }
    |> _.Tables
    |> List.exactlyOne

let private clean = "h,error\n0.5,0.004\n0.25,0.001\n0.125,0.00025\n"

let private spellings =
    [ "semicolons and decimal commas", "h;error\n0,5;0,004\n0,25;0,001\n0,125;2,5E-04\n"
      "quoted decimal commas", "\"H\",\"error\"\n\"0,5\",\"0,004\"\n\"0,25\",\"0,001\"\n\"0,125\",\"0,00025\"\n"
      "a title, blank rows and an empty column",
      "Run 7, refined in h,,\n,,\ndx,error,\n0.5,0.004,\n\n0.25,0.001,\n0.125,0.00025,\n,,\n"
      "Excel's separator line", "sep=;\nDT;error\n0.5;0.004\n0.25;0.001\n0.125;0.00025"
      "tabs and another order", "error\tN\n0.001\t4\n0.00025\t8\n0.004\t2\n"
      "Fortran's columns",
      "# convergence test\n#   h   error\n  5.0D-01  4.0D-03\n  2.5D-01  1.0D-03\n  1.25D-01  2.5D-04\n"
      "remarks and its own orders",
      "h,error,Order,Remarks\n0.5,0.004,-,coarse\n0.25,0.001,2.0,\n0.125,0.00025,2.0,\"run 3, ok\"\n"
      "row numbers as R prints them", "   N   error\n1  2 0.00400\n2  4 0.00100\n3  8 0.00025\n"
      "row numbers in a column n", "n,h,error\n1,0.5,0.004\n2,0.25,0.001\n3,0.125,0.00025\n"
      "rules and a row commented out", "h,error\n#####\n0.5,0.004\n#0.3,0.9\n0.25,0.001\n0.125,0.00025\n"
      "a pasted minus", "h, error\n1/2, 4e−3\n1/4, 1e−3\n1/8, 2.5e−4\n" ]

let private sameAsClean name (bytes: byte[]) =
    inSandbox $"a table with {name} gives the clean result" (fun box ->
        File.WriteAllBytes(box.Path "saved.csv", bytes)
        let column = (inGerman (fun () -> analyse true None (box.Path "saved.csv"))).Columns |> List.exactlyOne
        equal ("error", [| 0.004; 0.001; 0.00025 |]) (column.Name, column.Values)
        allNear [ 2.0; 2.0 ] 1e-12 column.Estimate.Orders)

let private badTables =
    [ "size,error\n", "no table was found"
      "size,error\n0.5,2\n0.25,1\n", "--resolution size"
      "h,error\n1,2\n0.5,oops\n", ":3: in column 'error', 'oops' is not a number"
      "h,error\n1,2\n0.5,\n", "the value is missing"
      "h,u,v\n1,2,n/a\n0.5,1,n/a\n", "'n/a' is not a number"
      "h,u,v\n1,2,3\n0.5,1,\n", "in column 'v', the value is missing"
      "h,error\n1,2\n1,3\n", "is on line 2 too"
      "h,error\n0,2\n1,3\n", "must be positive"
      "h,error\n0,5,0,1\n", "gives it no name"
      "h;error\n0,5;0.1\n", "one decimal mark"
      "N;error\n512;2\n1.024;1\n", "ambiguous"
      "dx,dt,error\n1,1,1\n0.5,0.25,0.5\n", "refine at different rates"
      "h,error\n0.1,0.04\n0.05,0.01\n#DIV/0!,0.3\n", ":4: in column 'h', the resolution must be positive"
      "h;error\n#WERT!;0,3\n0,1;0,04\n0,05;0,01\n", ":2: in column 'h'"
      "h error\n0.1 0.04\n0.05 0.01\n#### 0.3\n", ":4: in column 'h'"
      "N L2 error\n1 10 0.04\n2 20 0.01\n3 40 0.0025\n", "looks like row numbers"
      "cells,error\n4,1\n16,0.5\n", "--dimension 2" ]

[<Tests>]
let tests =
    testList
        "tables"
        [ for name, dimension, expected in
              [ "celik", Some 2, [ 1.533969; 6.168496; 2.174987 ]
                "nasa", None, [ 1.786170; 0.971300; 0.103083 ] ] do
              test $"the table {name} reproduces" {
                  let estimate = (analyse false dimension (fixture $"tables/{name}.csv")).Columns.Head.Estimate

                  allNear
                      expected
                      1e-6
                      [ estimate.Order.Value; estimate.Extrapolated.Value; 100.0 * estimate.Gci.Value ]
              }

          test "deal.II's table reproduces" {
              let columns = (analyse true (Some 2) (fixture "tables/dealii.csv")).Columns
              allNear [ 1.25; 0.66; 0.98; 1.00 ] 5e-3 columns.[0].Estimate.Orders
              allNear [ 5.69; 1.58; 1.97; 1.99 ] 5e-3 columns.[1].Estimate.Orders
          }

          for name, bytes in encodings clean do
              sameAsClean name bytes
          for name, text in spellings do
              sameAsClean name (System.Text.Encoding.UTF8.GetBytes text)
          for k, (text, message) in List.indexed badTables do
              inSandbox $"bad table {k} is refused with its cause" (fun box ->
                  mentions message (refusal (fun () -> analyse true None (box.Write("bad.csv", text)))))

          inSandbox "with a dimension, N counts cells unless another column does" (fun box ->
              let order dimension text =
                  (analyse true dimension (box.Write("t.csv", text))).Columns.Head.Estimate.Order.Value

              near 2.0 1e-12 (order (Some 2) "N,e\n400,0.04\n1600,0.01\n")
              near 1.0 1e-12 (order None "N,e\n400,0.04\n1600,0.01\n")
              near 2.0 1e-12 (order (Some 2) "N,cells,e\n20,400,0.04\n40,1600,0.01\n")
              near 2.0 1e-12 (order (Some 2) "h,N,e\n0.05,400,0.04\n0.025,1600,0.01\n"))

          inSandbox "printed row numbers are not taken for N" (fun box ->
              let table =
                  analyse
                      true
                      None
                      (box.Write("t.txt", "    N  L2 error\n1  10  0.040000\n2  20  0.010000\n3  40  0.002500\n"))

              equal ([| 10.0; 20.0; 40.0 |], [ "L2 error" ]) (table.Levels, table.Columns |> List.map _.Name))

          inSandbox "--out adds a report, and standard output stays JSON" (fun box ->
              let table = box.Write("swing.csv", "cells,<b>u</b>,v\n16,1.16,1\n64,0.96,2\n256,1.01,3\n")
              let flags = [ "--dimension"; "2"; "--columns"; "2"; "--expect"; "2"; "--json"; "--out"; "report" ]
              use json = JsonDocument.Parse(groma box 1 ([ "order"; table ] @ flags))
              near 2.0 1e-9 (json.RootElement.GetProperty("columns").[0].GetProperty("apparentOrder").GetDouble())
              let results = box.Results "report"

              equal
                  (Verdict.Fail, [| 0.25; 0.125; 0.0625 |])
                  (results.Verdict, results.Studies.Head.Tables.Head.Levels)

              mentions "'v' (not in --columns)" results.Summary
              omits "<b>u" (box.Read "report/index.html")

              holds
                  "The exports are written"
                  (box.Has "report/junit.xml" && box.Has "report/tables/01-swing-csv-1.tex"))

          inSandbox "exactness is asked for by name" (fun box ->
              let zeros = box.Write("zeros.csv", "h,error\n0.1,0\n0.05,0\n")
              mentions "inconclusive" (groma box 1 [ "order"; zeros; "--errors"; "--expect"; "7" ])
              mentions "Exact" (groma box 0 [ "order"; zeros; "--errors"; "--expect"; "exact" ]))

          inSandbox "the command prints the contract's JSON, and a miss exits 1" (fun box ->
              let table = box.Write("clean.csv", clean)
              use json = JsonDocument.Parse(groma box 0 [ "order"; table; "--errors"; "--expect"; "2"; "--json" ])
              let field (name: string) = json.RootElement.GetProperty("columns").[0].GetProperty name
              equal [ "error"; "monotone" ] [ for name in [ "name"; "behaviour" ] -> string (field name) ]
              allNear [ 2.0; 2.0 ] 1e-12 [ (field "order").GetDouble(); (field "orders").[1].GetDouble() ]

              equal
                  [ JsonValueKind.Null; JsonValueKind.Null ]
                  [ (field "extrapolated").ValueKind; (field "gci").ValueKind ]

              mentions "not within 0.1 of 1" (groma box 1 [ "order"; table; "--errors"; "--expect"; "1" ])
              mentions "not finite" (groma box 1 [ "order"; box.Write("nan.csv", clean + "0.0625,NaN\n"); "--errors" ])
              mentions "at least 3" (groma box 1 [ "order"; box.Write("two.csv", "h,u\n1,1\n2,2\n"); "--expect"; "1" ])) ]
