/// groma order on generated tables, and on others whose roles or groups are in doubt.
module Groma.Tests.TableGenerationTests

open System
open Expecto
open Groma.Tests.TableGenerator
open Groma.Tests.TableSupport
open Groma.Verification

let private read (box: Sandbox) (change: TableOrders.Request -> TableOrders.Request) (text: string) =
    TableOrders.analyse (
        change
            { TableOrders.request (box.Write("table.txt", text)) with
                AreErrors = true
                Expectation = Expectation.Order(2.0, 0.1) }
    )

/// Every column that is judged must be one of errors, with its true order and verdict. Returns how many there are.
let private checkOrders (known: Known) (words: string list) (analysis: TableOrders.Analysis) =
    let place = $"""with {String.concat " " words} in:{"\n"}{known.Text}"""

    for reading in analysis.Readings do
        for column in reading.Table.Columns do
            let key = String.Join("", List.map snd reading.Group), column.Name
            let order = Expect.wantSome (known.Orders.TryFind key) $"{key} must not be judged {place}"
            Expect.equal (column.Verdict = Verdict.Pass) (order = 2.0) $"The verdict of {key} {place}"

            holds
                $"The order of {key} {place}"
                (Double.IsNaN order || abs (defaultArg column.Estimate.Order nan - order) < 0.05)

    analysis.Tables |> List.sumBy _.Columns.Length

/// Whether a user who knows the table would take a suggestion: it calls no error the resolution or a label.
let private isTrue (known: Known) (flags: string list) =
    let isError (name: string) = known.Orders.Keys |> Seq.exists (fun (_, own) -> own = name)

    flags
    |> List.chunkBySize 2
    |> List.forall (function
        | [ "--resolution"; column ] -> List.contains column known.Meshes
        | [ "--by"; columns ] -> columns <> "none" && not (Array.exists isError (columns.Split ','))
        | _ -> true)

/// Whether the table was asked about. If not, all its columns must be right. If so, every suggestion must lead to a
/// reading, the true ones to the right orders, and there must be a true one.
let private isAsked (box: Sandbox) (isDimensionGiven: bool) (known: Known) =
    let words =
        [ box.Write("table.txt", known.Text)
          yield! [ "--errors"; "--expect"; "2" ]
          match known.Dimension with
          | Some dimension when isDimensionGiven -> yield! [ "--dimension"; string dimension ]
          | _ -> () ]

    try
        let judged = checkOrders known words (TableOrders.analyse (orderRequest words))
        Expect.equal judged known.Orders.Count $"All errors are judged in:\n{known.Text}"
        false
    with Input.Refused cause ->
        let followed = [ for flags in suggestedIn cause -> flags, TableOrders.analyse (orderRequest (words @ flags)) ]

        let judged =
            [ for flags, analysis in followed do
                  if isTrue known flags then checkOrders known flags analysis ]

        holds $"A suggestion must be true of:\n{known.Text}\n{cause}" (not judged.IsEmpty)
        true

let private verdicts (analysis: TableOrders.Analysis) = analysis.Tables |> List.collect _.Columns |> List.map _.Verdict
let private pass, fail = Verdict.Pass, Verdict.Fail
let private withRatio (request: TableOrders.Request) = { request with Mesh.Ratio = Some 2.0 }
let private ofValues (request: TableOrders.Request) = { request with AreErrors = false }
let private inPlane (request: TableOrders.Request) = { request with Mesh.Dimension = Some 2 }

let private judgedAs =
    [ "a label in the first row of each group",
      id,
      "scheme,N,e\nA,8,0.400\n,16,0.100\nB,8,0.400\n,16,0.200",
      [ pass; fail ]
      "groups by a flag",
      (fun (request: TableOrders.Request) -> { request with By = Some "dt" }),
      "dt,N,e\n1,8,0.400\n1,16,0.100\n2,8,0.400\n2,16,0.200",
      [ pass; fail ]
      "a remark that repeats in one series", id, "N,e,note\n8,1.600,a\n16,0.400,a\n32,0.100,b\n64,0.025,b", [ pass ]
      "NaN where a rate could be",
      (fun (request: TableOrders.Request) -> { request with Expectation = Expectation.exact }),
      "N,u,v\n32,1e-16,2e-16\n64,0,4e-16\n128,2e-16,NaN",
      [ pass; fail ]
      "a depth called h",
      (fun (request: TableOrders.Request) -> { request with Mesh.Resolution = Some "N" }),
      "N,h,hu\n25,0.0200,1.28e-3\n50,0.0190,3.2e-4",
      [ fail; pass ]
      "a temperature called ΔT", ofValues >> inPlane, "cells,ΔT [K]\n100,13.600\n400,12.400\n1600,12.100", [ pass ]
      "a size by its unit", id, "resolution (km),e\n30,0.00018\n60,0.00072", [ pass ]
      "mixed units in cells", ofValues, "dx T\n2 mm 50.64\n1 mm 50.16\n500 µm 50.04", [ pass ]
      "an exact row", ofValues, "N,u,v\n8,1.0400,2.0400\n16,1.0100,2.0100\nexact,1,1.9", [ pass; fail ]
      "an exact row for all groups",
      ofValues,
      "method,N,u\nA,8,1.0400\nA,16,1.0100\nB,8,1.0400\nB,16,1.0200\n,exact,1",
      [ pass; fail ]
      "Trixi's two tables",
      withRatio,
      "l2\nu  v\nerror EOC error EOC\n8.00e-4 - 4.00e-4 -\n2.00e-4 2.00 1.00e-4 2.00\n\nmean 2.00 mean 2.00\nlinf\nu  v\nerror EOC error EOC\n8.00e-3 - 4.00e-3 -\n4.00e-3 1.00 1.00e-3 2.00",
      [ pass; pass; fail; pass ]
      "a value near 2 that is called a rate",
      ofValues,
      "N,u,flow rate\n8,1.1600,2.040\n16,1.0400,2.020\n32,1.0100,2.010\n64,1.0025,2.005",
      [ pass; fail ]
      "costs that are flat, or in mixed units",
      id,
      "N,e,memory (MB),cpu\n8,0.400,120,45 s\n16,0.100,120.5,3.1 min",
      [ pass ]
      "a degree in the first row of each group", id, "p,N,e\n1,8,0.400\n,16,0.100\n2,8,0.400\n,16,0.050", [ pass; fail ]
      "records within records", id, """[{"N": 8, "e": {"u": 0.412}}, {"N": 16, "e": {"u": 0.103}}]""", [ pass ]
      "one column", withRatio, "0.0400\n0.0100", [ pass ]
      "levels in a row with no names", id, "16 32 64\n0.0400 0.0100 0.0025", [ pass ]
      "Python's JSON",
      id,
      """{"A": {"N": [8, 16], "e": [0.412, 0.103], "rate": [2.0]}, "B": {"N": [8, 16], "e": [0.4, NaN]}}""",
      [ pass; fail ]
      "pandas' JSON", id, """{"N": {"0": 8, "1": 16}, "e": {"0": 0.412, "1": 0.103}}""", [ pass ] ]

let private asked =
    [ inPlane, "N,e\n16,0.4\n32,0.2\n64,0.1", "N=1"
      inPlane, "dofs,E,H\n100,0.40,0.25\n400,0.325,0.203", "--resolution"
      id, "cells,dt,e\n256,0.004,0.4\n1024,0.001,0.1", "--resolution"
      id, "h,order of u\n0.25,0\n0.125,1.95\n0.0625,1.99", "--columns"
      id, "N,h,hu\n50,0.0200,0.040\n100,0.01414,0.020\n200,0.0100,0.010", "--resolution"
      id, "N,e,solver\n8,0.400,LU\n16,0.100,LU\n32,0.800,CG\n64,0.200,CG", "--by"
      id, "N,e,time\n8,0.400,0.52\n16,0.100,0.48", "--columns"
      id, "error EOC\n8e-4 -\n1e-4 3.00", "--ratio"
      id, "0.0731 0.0412\n0.0187 0.0104", "--ratio"
      id, "N,e,note\n8,0.4,a\n16,0.2,a\n32,0.004,b\n64,0.001,b", "--by"
      id, "N,e\n8,0.4\n16,0.1\n8,0.3\n16,0.2", "--lines 1-3"
      id, "dx,e\n2 mm,0.4\n1 s,0.1", "another unit"
      withRatio, "N,e\n8,0.4\n24,0.1", "--ratio is for tables with no resolution" ]

[<Tests>]
let tests =
    testList
        "generated tables"
        [ for isMisleading, mostAsked in [ false, 0.1; true, 0.5 ] do
              inSandbox
                  $"""slow: none with {if isMisleading then "misleading" else "honest"} names is misread in silence"""
                  (fun box ->
                      let random = Random 20

                      let share =
                          List.init 1000 (fun _ ->
                              if isAsked box true (generate isMisleading random) then 1.0 else 0.0)
                          |> List.average

                      printfn $"Tables asked about, with misleading names {isMisleading}: {share}"
                      atMost mostAsked share)

          inSandbox
              "without a dimension, each that counts cells suggests the one with which it is read rightly"
              (fun box ->
                  let random = Random 21
                  let counting = List.init 300 (fun _ -> generate false random) |> List.filter _.Dimension.IsSome
                  holds "All are asked about" (counting.Length > 30 && List.forall (isAsked box false) counting))

          for name, change, text, expected in judgedAs do
              inSandbox $"{name} is read" (fun box -> equal expected (verdicts (read box change text)))

          for k, (change, text, flag) in List.indexed asked do
              inSandbox $"ambiguous table {k} is asked about" (fun box ->
                  mentions flag (refusal (fun () -> read box change text)))

          inSandbox "spreadsheets and arrays say what to save instead" (fun box ->
              for name in [ "a.xlsx"; "a.npz" ] do
                  mentions
                      "CSV"
                      (refusal (fun () -> TableOrders.analyse (TableOrders.request (box.Write(name, "PK\000"))))))

          inSandbox
              "slow: every format names the group and what was left out, and the report draws the groups together"
              (fun box ->
                  let table =
                      box.Write(
                          "t.csv",
                          "method,N,e,cpu\nA,8,0.400,1\nA,16,0.100,4\n# A,32,0.090,16\nB,8,0.400,1\nB,16,0.100,4"
                      )

                  for format in [ "text"; "json"; "csv"; "markdown"; "latex" ] do
                      let printed =
                          groma
                              box
                              0
                              [ "order"; table; "--errors"; "--expect"; "2"; "--format"; format; "--out"; "out" ]

                      List.iter (fun part -> mentions part printed) [ "'cpu' (a time or cost)"; "line 4"; "B" ]

                  let results = box.Results "out"
                  mentions "line 4" results.Summary
                  equal [ "method = A"; "method = B" ] (results.Studies.Head.Figures.Head.Lines |> List.map _.Name)) ]
