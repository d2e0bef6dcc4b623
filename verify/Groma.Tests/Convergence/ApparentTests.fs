module Groma.Tests.ApparentTests

open System
open Expecto
open Groma.Reports
open Groma.Verification

let private tableOf
    (measure: Measure)
    (meshSize: float -> float)
    (levels: float list)
    (columns: (string * float list) list)
    : Judged.Table =
    let h = Array.ofList (List.map meshSize levels)

    { Title = "A table"
      Parameter = "N"
      Along = None
      Levels = Array.ofList levels
      Columns =
        [ for name, values in columns -> columnOf measure h 1e-14 name Expectation.Converges (Array.ofList values) ] }

/// Table 1 of Celik et al. (2008), second and third column.
let private celik =
    [ "u", [ 10.605; 10.725; 10.788 ]; "v", [ 6.0909; 5.9624; 6.0042 ] ]
    |> tableOf Measure.Values (fun cells -> 1.0 / sqrt cells) [ 980.0; 4500.0; 18000.0 ]

let private apparentOf (table: Judged.Table) =
    (List.last table.Columns).Facts.Apparent |> Option.map (fun found -> found.Order, found.Gci)

/// A copy of the released record, which has only the words.
let private copied (table: Judged.Table) = Json.read<ConvergenceTable> "a table" (Json.write table)

let private doubling (measure: Measure) (values: float list) =
    tableOf measure ((/) 1.0) (List.init values.Length (pown 2.0)) [ "u", values ]

[<Tests>]
let tests =
    testList
        "Apparent orders"
        [ test "Celik's oscillating column gives the published figures, and still fails" {
              let order, gci = Option.get (apparentOf celik)
              let column = List.last celik.Columns
              near 1.51 0.005 order
              near 0.005 0.0005 gci
              equal (Verdict.Fail, None, None) (column.Verdict, column.Estimate.Order, column.Estimate.Gci)
              mentions "apparent order is 1.508 and the apparent GCI 0.472%" (String.concat "\n" (Terminal.table celik))
              equal (Some(order, gci)) (apparentOf (Views.toTable (copied celik)))
          }

          test "values that swing with an amplitude of C hᵖ give p, whatever the levels count" {
              let random = Random 3

              for _ in 1..200 do
                  let p, power = 0.3 + 3.0 * random.NextDouble(), [ 1.0; -1.0; -0.5; -1.0 / 3.0 ].[random.Next 4]
                  let h = [ 1..3 ] |> List.scan (fun size _ -> size / (1.1 + 3.0 * random.NextDouble())) 1.0
                  let values = h |> List.mapi (fun k size -> 2.0 + pown -1.0 k * size ** p)
                  let levels = h |> List.map (fun size -> size ** (1.0 / power))
                  let table = tableOf Measure.Values (fun level -> level ** power) levels [ "u", values ]
                  near p 1e-7 (fst (Option.get (apparentOf table)))
                  near p 1e-7 (fst (Option.get (apparentOf (Views.toTable (copied table)))))
          }

          test "levels at the round-off floor are left out" {
              near 1.0 1e-12 (fst (Option.get (apparentOf (doubling Measure.Values [ 5.0; -1.0; 2.0; 2.0 ]))))
          }

          test "there is none for errors, growing swings, monotone values, or a finest value of zero" {
              for table in
                  [ doubling Measure.Errors [ 1.0; 0.1; 0.4; 0.2 ]
                    doubling Measure.Values [ 1.0; 1.1; 0.5 ]
                    doubling Measure.Values [ 1.0; 1.5; 1.75 ]
                    doubling Measure.Values [ 3.0; -1.0; 0.0 ]
                    doubling Measure.Values [ nan; 1.0; 3.0; 2.0 ] ] do
                  equal None (apparentOf table)

                  omits
                      "apparent"
                      (Tables.csv (copied table) + Tables.markdown (copied table) + table.Columns.Head.Reason)
          }

          test "Markdown and LaTeX end with labelled rows" {
              for row in
                  [ "| extrapolated | 1.088010e1 |  |  |  |"
                    "| GCI | 1.067% |  |  |  |"
                    "| apparent order |  |  |  | 1.508 |"
                    "| apparent GCI |  |  | 0.472% |  |" ] do
                  mentions row (Tables.markdown (copied celik))

              mentions "\\hline\nextrapolated & $1.088010 \\times 10^{1}$" (Tables.latex (copied celik))
              mentions "apparent GCI &  &  & $0.472\\%$ &  \\\\\n\\hline\n\\end" (Tables.latex (copied celik))
          }

          test "the CSV keeps a row a level and its first columns, and gains further ones" {
              let rows = (Tables.csv (copied celik)).TrimEnd().Split '\n' |> Array.map _.Split(',')
              let order, gci = Option.get (apparentOf celik)
              let estimate = celik.Columns.Head.Estimate

              equal
                  "N,u,u order,v,v order,u extrapolated,u GCI,v apparent order,v apparent GCI"
                  (String.Join(',', rows.[0]))

              equal [| "980"; "4500"; "18000" |] (Array.map Array.head rows.[1..])
              equal [| ""; ""; ""; "" |] rows.[2].[5..]
              equal [| estimate.Extrapolated.Value; estimate.Gci.Value; order; gci |] (Array.map float rows.[3].[5..])
          } ]
