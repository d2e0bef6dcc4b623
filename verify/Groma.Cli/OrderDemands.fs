/// The orders that groma order demands: one for all columns, or one for each, as in --expect 2,H1=1,div=exact.
module internal Groma.Cli.OrderDemands

open System
open System.CommandLine
open System.Globalization
open System.Text.RegularExpressions
open Groma.Sessions
open Groma.Verification

let expect: Option<string> =
    Options.text
        "--expect"
        "P|exact|COLUMN=P,..."
        "The order that the finest levels must show; or that all errors are round-off. A bare P is for the columns not named."

let atLeast: Option<string> =
    Options.text "--at-least" "P|COLUMN=P,..." "The least order that they must show; any higher one will do."

/// A bare order, or a name and its order. The order follows the last = of its item, so a name may hold others.
let private item =
    Regex(
        @"\G\s*((?<order>[-+.\d][-+.\de]*|exact)|(""(?<name>([^""]|"""")+)""|(?<name>.+?))\s*=(?<order>[^,=]*))\s*(,(?!$)|$)",
        RegexOptions.IgnoreCase ||| RegexOptions.CultureInvariant
    )

/// What one option demands, each with its column if it names one.
let private demandsIn (option: Option<string>) (window: float) (given: string) : (string option * Expectation) list =
    let isLowerBound = option.Name = atLeast.Name
    let needed = if isLowerBound then "a positive number" else "a positive number, or exact"

    let expectation (place: string) (word: string) =
        match Double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture) with
        | true, order when Double.IsFinite order && order > 0.0 ->
            if isLowerBound then Expectation.atLeastWithin order window else Expectation.Order(order, window)
        | _ when not isLowerBound && word.Equals("exact", StringComparison.OrdinalIgnoreCase) -> Expectation.exact
        | _ -> Input.refuse $"{place} must be {needed}, but is {Text.excerpt word}."

    let items = List.ofSeq (item.Matches given)

    if items.IsEmpty || List.sumBy (fun (found: Match) -> found.Length) items < given.Length then
        Options.refuse option $"{needed}, or one for each column as in L2=2,H1=1" given

    [ for found in items ->
          let order = found.Groups.["order"].Value.Trim()

          match found.Groups.["name"].Value.Replace("\"\"", "\"") with
          | "" -> None, expectation option.Name order
          | name -> Some name, expectation $"{option.Name} for {Text.excerpt name}" order ]

/// What is demanded of the columns that are not named, and of those that are.
let read (parsed: ParseResult) : Expectation * TableDemands.ColumnDemand list =
    let window = Options.positive parsed SweepCommand.within

    let demands =
        [ for option in [ expect; atLeast ] do
              match Options.value parsed option with
              | Some given -> yield! demandsIn option (defaultArg window SweepCommand.defaultWindow) given
              | None -> () ]

    if window.IsSome && demands.IsEmpty then
        Input.refuse "--within needs --expect or --at-least."

    if window.IsSome && demands |> List.forall (fun (_, demand) -> demand = Expectation.exact) then
        Input.refuse "--within has no use with --expect exact."

    let named: TableDemands.ColumnDemand list =
        [ for column, expectation in demands do
              match column with
              | Some name -> { TableDemands.Column = name; TableDemands.Expectation = expectation }
              | None -> () ]

    match demands |> List.filter (fst >> Option.isNone) with
    | [] -> Expectation.Observed, named
    | [ _, ofOthers ] -> ofOthers, named
    | _ ->
        Input.refuse
            "Give either --expect or --at-least one order for all columns, not two. Any other needs its column, as in H1=1."
