/// groma order: random tables, printed in every layout, read back to the same numbers.
module Groma.Tests.TableRoundTripTests

open System
open Expecto
open Groma.Reports
open Groma.Verification

let private pick (random: Random) (choices: 'T list) = choices.[random.Next choices.Length]

/// Errors of five digits, which every export keeps.
let private randomTable (random: Random) : Judged.Table =
    let parameter, first = pick random [ "h"; "Δx"; "dt"; "N"; "nx"; "Ny" ], float (pick random [ 4; 5; 10; 16 ])
    let counts = Array.init (random.Next(3, 7)) (fun k -> first * pown 2.0 k)
    let h = Array.map ((/) 1.0) counts
    let names = [| "L2 error"; "u_max"; "H1"; "energy norm"; "e" |]
    random.Shuffle names

    let column (name: string) =
        let size, order = 10.0 ** float (random.Next(-3, 4)), 0.5 + 3.0 * random.NextDouble()

        [| for step in h -> float (Text.scientific 5 (size * step ** order * (1.0 + 0.1 * random.NextDouble()))) |]
        |> columnOf Measure.Errors h 0.0 name Expectation.Observed

    { Title = "Random"
      Parameter = parameter
      Along = None
      Levels = if "Nn".Contains parameter.[0] then counts else h
      Columns = [ for name in Array.take (random.Next(1, 4)) names -> column name ] }

let private cells (table: Judged.Table) =
    (table.Parameter :: List.map (fun (column: Judged.Column) -> column.Name) table.Columns)
    :: [ for k, level in Array.indexed table.Levels ->
             Text.exact level :: [ for column in table.Columns -> Text.scientific 5 column.Values.[k] ] ]

let private joined (between: string) (rows: string list list) = rows |> List.map (String.concat between)

let private padded (pad: string -> int -> string) (rows: string list list) =
    let widths = rows |> List.transpose |> List.map (List.map String.length >> List.max)
    [ for row in rows -> List.map2 pad row widths ]

let private left, right =
    padded (fun cell width -> cell.PadRight width), padded (fun cell width -> cell.PadLeft width)

let private indexed (name: string) (rows: string list list) =
    rows |> List.mapi (fun k row -> (if k = 0 then name else string (k - 1)) :: row)

let private quoted (cell: string) = $"\"{cell}\""

let private plainLayouts: (string * (string list list -> string list)) list =
    [ "CSV with an index", indexed "" >> joined ","
      "decimal commas", joined ";" >> List.map _.Replace('.', ',')
      "tabs and a summary", fun rows -> joined "\t" (rows @ [ [ "Mean order"; "2.0" ] ])
      "aligned left", left >> joined "   "
      "aligned right, fenced", fun rows -> "```" :: joined "  " (right rows) @ [ "```" ]
      "pandas", indexed "" >> right >> joined "  "
      "R's write.table", fun rows -> joined " " (List.map quoted rows.Head :: (indexed "" rows).Tail)
      "boxes", fun rows -> "┌──┬──┐" :: [ for line in joined " │ " (left rows) -> $"│ {line} │" ] @ [ "└──┴──┘" ]
      "Julia",
      fun rows ->
          (("Row" :: rows.Head) :: ("" :: [ for _ in rows.Head -> "Float64" ]) :: (indexed "" rows).Tail)
          |> left
          |> List.map (fun row -> $""" {row.Head} │ {String.concat "  " row.Tail}""")
      "Tecplot",
      fun rows -> "VARIABLES = " + String.Join(", ", List.map quoted rows.Head) :: "ZONE I=3" :: joined " " rows.Tail
      "a log", fun rows -> joined ", " [ for row in rows.Tail -> List.map2 (sprintf "%s=%s") rows.Head row ]
      "levels across", List.transpose >> joined "," ]

let private exports = [ for name, _, write in Tables.formats -> $"our {name}", write [ "line 3 'NaN 7'" ] ]

let private layouts = exports @ [ for name, print in plainLayouts -> name, cells >> print >> String.concat "\n" ]

let private readBack (box: Sandbox) (areErrors: bool) (text: string) =
    (TableOrders.analyse { TableOrders.request (box.Write("table.txt", text)) with AreErrors = areErrors }).Tables
    |> List.exactlyOne

let private numbersOf (table: Judged.Table) =
    table.Parameter, table.Levels, [ for column in table.Columns -> column.Name, Array.map Text.exact column.Values ]

[<Tests>]
let tests =
    testList
        "table round trips"
        [ for name, print in layouts do
              inSandbox $"random tables as {name} read back" (fun box ->
                  let random = Random 12

                  for _ in 1..15 do
                      let table = randomTable random
                      let text = (print table).Replace("\n", pick random [ "\n"; "\r\n"; "\r" ])
                      Expect.equal (numbersOf (readBack box true text)) (numbersOf table) text)

          for name, print in exports do
              inSandbox $"values and a sweep's differences in {name} read back" (fun box ->
                  let levels = [| 8.0; 12.0; 32.0; 64.0 |]

                  for parameter, measure, numbers in
                      [ "N", Measure.Values, [| 1.5; 1.25; 1.05; 1.02 |]
                        "steps", Measure.Values, [| 1.5; 0.75; 1.05; 0.99 |]
                        "M = N", Measure.Differences, [| 0.2; 0.1; 0.01 |] ] do
                      let column = columnOf measure (Array.map ((/) 1.0) levels) 0.0 "u" Expectation.Observed numbers

                      let table: Judged.Table =
                          { Title = "Ours"
                            Parameter = parameter
                            Along = None
                            Levels = levels
                            Columns = [ column ] }

                      let again = readBack box false (print table)

                      equal
                          (numbersOf table, column.Estimate.Order)
                          (numbersOf again, again.Columns.Head.Estimate.Order)) ]
