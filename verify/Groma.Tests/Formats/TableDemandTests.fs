/// groma order: an order for each column.
module Groma.Tests.TableDemandTests

open Expecto
open Groma.Tests.TableSupport
open Groma.Verification

let private norms = "N,L2,H1,div\n8,4.00e-2,3.00e-1,0\n16,1.01e-2,1.51e-1,0\n32,2.53e-3,7.56e-2,0\n"
let private oddNames = "N,\"e(u,v)\",k=2\n8,0.400,0.400\n16,0.100,0.200\n"
let private twoTables = "h u\n0.2 0.400\n0.1 0.100\n\nh p\n0.2 0.400\n0.1 0.200\n"
let private pass, fail, observed = Verdict.Pass, Verdict.Fail, Verdict.NotApplicable

let private judged =
    [ norms, [ "--expect"; "L2=2,H1=1,div=exact" ], [ pass; pass; pass ]
      norms, [ "--expect"; "L2=1, h1 = 2" ], [ fail; fail; observed ]
      norms, [ "--expect"; "2,4=exact" ], [ pass; fail; pass ]
      norms, [ "--at-least"; "1"; "--expect"; "div=exact" ], [ pass; pass; pass ]
      norms, [ "--expect"; "L2=2"; "--at-least"; "H1=0.5" ], [ pass; pass; observed ]
      norms, [ "--expect"; "L2=2.3,div=exact"; "--within"; "0.4" ], [ pass; observed; pass ]
      oddNames, [ "--expect"; "\"e(u,v)\"=2,k=2=1" ], [ pass; pass ]
      oddNames, [ "--expect"; "e(u,v)=1" ], [ fail; observed ]
      twoTables, [ "--expect"; "u=2,p=1" ], [ pass; pass ]
      "N,e,time\n8,0.400,1.00\n16,0.100,4.00\n", [ "--expect"; "2,time=2" ], [ pass; fail ] ]

let private refused =
    [ norms, [ "--expect"; "L3=2" ], "'L3', which is no column. The columns are 1 'N', 2 'L2'"
      norms, [ "--expect"; "L2=2,L2=2" ], "twice of the column 'L2'"
      norms, [ "--expect"; "L2=2"; "--at-least"; "2=1" ], "twice of the column 'L2'"
      norms, [ "--expect"; "N=1" ], "'N', which is the resolution"
      norms, [ "--expect"; "2"; "--at-least"; "1" ], "not two"
      norms, [ "--expect"; "2,5" ], "not two"
      norms, [ "--expect"; "L2=two" ], "--expect for 'L2' must be a positive number, or exact"
      norms, [ "--expect"; "L2=NaN" ], "must be a positive number"
      norms, [ "--expect"; "L2=2,H1" ], "one for each column"
      norms, [ "--expect"; "" ], "one for each column"
      norms, [ "--at-least"; "div=exact" ], "must be a positive number, but is 'exact'"
      norms, [ "--expect"; "div=exact"; "--within"; "1" ], "no use"
      "p,N,e\n1,8,0.4\n1,16,0.1\n2,8,0.4\n2,16,0.1\n", [ "--expect"; "p=2" ], "tells the series apart" ]

[<Tests>]
let tests =
    testList
        "table demands"
        [ for text, words, verdicts in judged do
              test $"""{String.concat " " words} judges each column by its own order""" {
                  equal verdicts ((analyse text words).Tables |> List.collect _.Columns |> List.map _.Verdict)
              }

          for text, words, cause in refused do
              test $"""{String.concat " " words} is refused""" {
                  mentions cause (refusal (fun () -> analyse text words))
              }

          inSandbox "a column with no demand is listed as not judged, and the others decide" (fun box ->
              let order code demand =
                  groma box code [ "order"; box.Write("t.csv", norms); "--errors"; "--expect"; demand ]

              mentions "'H1' (its order is not judged" (order 0 "L2=2")
              mentions "not within 0.1 of 2" (order 1 "L2=2,H1=2")) ]
