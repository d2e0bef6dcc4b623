/// The flags of groma order under which a column that does not pass would.
module internal Groma.Cli.OrderFlags

open System
open System.Text.RegularExpressions
open Groma.Verification

/// The window that a column is held to.
let private windowOf (tables: Judged.Table list) (name: string) =
    tables
    |> List.collect _.Columns
    |> List.pick (fun column -> if column.Name = name then Some column.Window else None)

let private expectationOf (tables: Judged.Table list) (name: string, shown: Shown) =
    match shown with
    | Shown.LowerBound order -> Some(Expectation.atLeastWithin order (windowOf tables name).Value)
    | Shown.Exact -> Some Expectation.exact
    | _ -> None

/// The option that makes a demand, and its value for one column or for all.
let private wordsOf (column: string option, expectation: Expectation) =
    let named (order: string) =
        match column with
        | None -> order
        | Some name when Regex.IsMatch(name, "\\A[^-+.\\d\\s,=\"][^,=\"]*\\z") -> $"{name}={order}"
        | Some name -> "\"" + name.Replace("\"", "\"\"") + "\"=" + order

    match Demand.Of expectation with
    | Demand.Order(order, _) -> Some(OrderDemands.expect.Name, named (Text.exact order))
    | Demand.AtLeast(order, _) -> Some(OrderDemands.atLeast.Name, named (Text.exact order))
    | Demand.Exact -> Some(OrderDemands.expect.Name, named "exact")
    | _ -> None

/// The options that make a request's demands, and give its floor.
let private demandWords (request: TableOrders.Request) (isWindowGiven: bool) =
    let demands = (None, request.Expectation) :: [ for one in request.Demands -> Some one.Column, one.Expectation ]

    [ for option, same in List.choose wordsOf demands |> List.groupBy fst do
          yield! [ option; String.Join(',', List.map snd same) ]
      match demands |> List.tryPick (fun (_, one) -> (Demand.Of one).Named) with
      | Some(_, window) when isWindowGiven -> yield! [ SweepCommand.within.Name; Text.exact window ]
      | _ -> ()
      match request.Floor with
      | Some floor -> yield! [ OrderRequest.floor.Name; Text.exact floor ]
      | None -> () ]

/// Judges the file again, claiming what some columns show. One claim for all columns needs no names.
let private attempt
    (commandWith: TableOrders.Request -> string)
    (request: TableOrders.Request)
    (tables: Judged.Table list)
    (claims: (string * Shown) list)
    : TriedFlags.Trial option =
    let changed =
        [ for claim in claims do
              match expectationOf tables claim with
              | Some expectation -> fst claim, expectation
              | None -> () ]

    let floors =
        claims
        |> List.choose (function
            | _, Shown.OrderDownTo(_, _, floor) -> Some floor
            | _ -> None)

    let isChanged (name: string) =
        changed |> List.exists (fun (own, _) -> own.Equals(name, StringComparison.OrdinalIgnoreCase))

    let isForAll =
        (List.distinctBy snd changed).Length = 1
        && tables |> List.collect _.Columns |> List.forall (_.Name >> isChanged)

    let demanding =
        if isForAll then
            { request with Expectation = snd changed.Head; Demands = [] }
        else
            { request with
                Demands =
                    List.filter (fun (one: TableDemands.ColumnDemand) -> not (isChanged one.Column)) request.Demands
                    @ [ for name, expectation in changed -> { Column = name; Expectation = expectation } ] }

    let tried = if floors.IsEmpty then demanding else { demanding with Floor = Some(List.max floors) }

    let flagFor (name: string, shown: Shown) =
        match
            expectationOf tables (name, shown)
            |> Option.bind (fun one -> wordsOf ((if isForAll then None else Some name), one))
        with
        | Some(option, value) -> Text.commandLine [ option; value ]
        | None -> Text.commandLine [ OrderRequest.floor.Name; Text.exact tried.Floor.Value ]

    try
        Some
            { Tables = (TableOrders.analyse tried).Tables
              FlagFor = flagFor
              Command = Some(commandWith tried) }
    with Input.Refused _ ->
        None

/// The analysis with those flags in its remedies.
let add
    (parsed: CommandLine.ParseResult)
    (request: TableOrders.Request)
    (analysis: TableOrders.Analysis)
    : TableOrders.Analysis =
    let isWindowGiven = (Groma.Sessions.Options.value parsed SweepCommand.within).IsSome

    let commandWith (changed: TableOrders.Request) =
        Text.commandLine ("groma" :: OrderRequest.readingWords parsed @ demandWords changed isWindowGiven)

    let advised = TriedFlags.add (attempt commandWith request analysis.Tables) analysis.Tables

    { analysis with
        Readings =
            [ for reading, table in List.zip analysis.Readings advised ->
                  { reading with Table = table; Plotted.Columns = table.Columns } ] }
