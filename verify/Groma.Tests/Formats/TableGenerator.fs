/// Tables with known answers, whose columns get misleading names, groups, damage and layouts at random.
module internal Groma.Tests.TableGenerator

open System
open Groma.Verification

let private pick (random: Random) (choices: 'T list) = choices.[random.Next choices.Length]

/// A table's text, and the order of each column of errors in each group; NaN where it is damaged.
type Known =
    { Text: string
      Dimension: int option
      Meshes: string list
      Orders: Map<string * string, float> }

let private honest = [ "L2"; "err"; "u_max"; "H1 error"; "energy" ]

let private misleading =
    [ "h"
      "H"
      "dx"
      "dt"
      "tau"
      "m"
      "p"
      "r"
      "rate"
      "order"
      "time"
      "cpu"
      "tol"
      "cells"
      "level"
      "iter"
      "mesh"
      "cfl"
      "gci" ]

let private layouts: (string list list -> string list) list =
    let aligned (rows: string list list) =
        let widths = List.transpose rows |> List.map (List.map String.length >> List.max)

        [ for row in rows ->
              List.map2 (fun (cell: string) (width: int) -> cell.PadLeft(width + 3)) row widths
              |> String.concat "" ]

    let record (names: string list) (row: string list) =
        "{" + Text.list (List.map2 (fun name cell -> $"\"{name}\": {Json.write cell}") names row) + "}"

    [ List.map (String.concat ",")
      List.map (String.concat "\t")
      List.map (fun row -> $"""| {String.concat " | " row} |""")
      List.map (fun row -> String.concat " & " row + @" \\")
      aligned
      aligned >> List.mapi (fun k line -> if k % 3 = 1 then $"\u001b[31m{line}\u001b[0m" else line)
      fun rows -> List.map (record rows.Head) rows.Tail ]

let generate (isMisleading: bool) (random: Random) : Known =
    let sometimes (share: float) = random.NextDouble() < share
    let levels, labelled = random.Next(3, 6), pick random [ "method"; "degree"; "approach"; "k" ]

    let groups =
        if sometimes 0.4 then
            List.init (random.Next(2, 4)) (fun g ->
                if labelled = "k" || labelled = "degree" then string (g + 1) else $"S{g}")
        else
            [ "" ]

    let meshes: (string * (float -> float)) list =
        pick
            random
            [ [ "N", id ]
              [ "h", (/) 1.0 ]
              [ "dx", (/) 2.0; "nx", id ]
              [ "cells", (fun n -> n * n) ]
              [ "h", (/) 1.0; "dofs", (fun n -> pown (n + 1.0) 2) ] ]

    let names =
        List.init (random.Next(1, 4)) (fun _ ->
            pick random (if isMisleading && sometimes 0.5 then misleading else honest))
        |> List.distinctBy _.ToLowerInvariant()
        |> List.filter (fun name ->
            meshes |> List.forall (fun (own, _) -> not (own.Equals(name, StringComparison.OrdinalIgnoreCase))))
        |> function
            | [] -> [ "err" ]
            | names -> names

    let hasRates, hasTime, isStaggered = sometimes 0.4, sometimes 0.3, sometimes 0.3

    let series (g: int) (group: string) =
        let counts = List.init levels (fun k -> (if isStaggered then 8.0 + float g else 8.0) * pown 2.0 k)

        let errors (name: string) =
            let order, size =
                pick random [ 2.0; 2.0; 2.0; 2.0; 0.0; 1.4; 3.0 ], 10.0 ** (2.0 * random.NextDouble() - 2.0)

            let clean = [ for n in counts -> size * n ** -order * (1.0 + 0.1 / n) ]
            let damage = if sometimes 0.1 then pick random [ nan; clean.[levels - 2] ] else List.last clean
            let values = List.updateAt (levels - 1) damage clean

            ((group, name), (if damage = List.last clean then order else nan)),
            [ name :: [ for value in values -> if Double.IsNaN value then "NaN" else Text.scientific 5 value ]
              if hasRates then
                  "EOC" + string (List.findIndex ((=) name) names)
                  :: "-"
                  :: [ for a, b in List.pairwise values -> Text.order (Math.Log2(a / b)) ] ]

        let orders, columns = List.unzip (List.map errors names)

        orders,
        List.transpose
            [ if group <> "" then labelled :: List.replicate levels group
              for name, size in meshes do
                  name :: List.map (size >> Text.exact) counts
              yield! List.concat columns
              if hasTime then
                  "wall_time_s"
                  :: [ for n in counts -> Text.number (1e-4 * n * n * (1.0 + 0.3 * random.NextDouble())) ] ]

    let orders, tables = List.unzip (List.mapi series groups)

    let rows =
        if sometimes 0.3 then
            List.concat (List.transpose (List.map List.tail tables))
        else
            List.collect List.tail tables

    { Text = pick random layouts (tables.Head.Head :: rows) |> String.concat "\n"
      Dimension = if fst meshes.Head = "cells" then Some 2 else None
      Meshes = List.map fst meshes
      Orders = Map(List.concat orders) }
