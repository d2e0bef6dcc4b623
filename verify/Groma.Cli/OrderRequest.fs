/// The flags of groma order that decide its result.
module internal Groma.Cli.OrderRequest

open System.CommandLine
open System.Text.RegularExpressions
open Groma.Sessions
open Groma.Verification

let file: Argument<string> =
    Commands.file "TABLE.csv" "A resolution, such as h, dx, dt, N or cells, and columns of values."

let private errors = Options.flag "--errors" "The columns are errors, not values."

let private dimension =
    Options.text "--dimension" "D" "The dimension of the mesh, if the column cells or N counts all its cells."

let private resolution =
    Options.text
        "--resolution"
        "COLUMN"
        "The resolution's name or number. Before it, h=, N=, cells= or level= says how it gives the mesh size."

let private ratio =
    Options.text "--ratio" "R" "For a table with no resolution: each row is R times as fine as the one before."

let private columns = Options.text "--columns" "A,B" "The names or numbers of the columns to judge."
let private by = Options.text "--by" "A,B" "The columns that tell the series of a long table apart, or none."

let private table =
    Options.text "--table" "K" "Which of the file's tables or zones to read, from 1. The default is all."

let private lines =
    Options.text "--lines" "A-B" "Read only these lines of the file, header included. A- goes to the end."

let floor: Option<string> = Options.text "--floor" "F" "Errors or differences at or below this are round-off."

let private ofReading = [ dimension; resolution; ratio; columns; by; table; lines ]

let private ofJudging = [ OrderDemands.expect; OrderDemands.atLeast; SweepCommand.within; floor ]

let options: Option list = [ yield errors; for option in ofReading @ ofJudging -> option ]

let private rangeOf (given: string) : TableLines.Range =
    let found = Regex.Match(given, @"\A([0-9]{1,9})-([0-9]{1,9})?\z")
    let first, last = found.Groups.[1], found.Groups.[2]

    if not found.Success || int first.Value < 1 || last.Success && int last.Value < int first.Value then
        Options.refuse lines "A-B with 1 ≤ A ≤ B, or A- for all from line A" given

    { First = int first.Value; Last = if last.Success then Some(int last.Value) else None }

let read (parsed: ParseResult) : TableOrders.Request =
    let ofOthers, demands = OrderDemands.read parsed

    { Path = Commands.path parsed file
      AreErrors = Options.isSet parsed errors
      Mesh =
        { Resolution = Options.value parsed resolution
          Dimension = Options.whole parsed dimension 10
          Ratio = Options.number parsed ratio "a number above 1" (fun x -> x > 1.0) }
      Expectation = ofOthers
      Demands = demands
      Floor = Options.number parsed floor "a number from 0 up" (fun x -> x >= 0.0)
      By = Options.value parsed by
      Columns = Options.value parsed columns
      Table = Options.whole parsed table FileLimits.tableRows
      Lines = Options.value parsed lines |> Option.map rangeOf }

let private given (parsed: ParseResult) (options: Option<string> list) =
    [ for option in options do
          match Options.value parsed option with
          | Some value -> yield! [ option.Name; value ]
          | None -> () ]

/// The command that reads the file in the same way.
let readingWords (parsed: ParseResult) : string list =
    [ "order"; Commands.path parsed file; if Options.isSet parsed errors then errors.Name ]
    @ given parsed ofReading

/// The command that gives the same result.
let words (parsed: ParseResult) : string list = readingWords parsed @ given parsed ofJudging
