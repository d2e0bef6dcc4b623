/// The estimator applied to a table from any solver.
module internal Groma.Verification.TableOrders

open System

type Request =
    { Path: string
      AreErrors: bool
      Dimension: int option
      Expectation: Expectation
      Floor: float option }

let private meshSizes (request: Request) (resolution: TableFile.NumericColumn) =
    match resolution.Name.ToLowerInvariant(), request.Dimension with
    | "cells", Some dimension -> resolution.Values |> Array.map (fun cells -> cells ** (-1.0 / float dimension))
    | "cells", None ->
        Input.refuse
            $"{request.Path}: the column {resolution.Name} needs --dimension, to turn a number of cells into a mesh size."
    | "n", _ -> resolution.Values |> Array.map (fun n -> 1.0 / n)
    | _ -> resolution.Values

/// A table does not say how large its solution is, so errors are taken as those of a quantity of size 1.
/// Errors that fall at a steady rate, or are all far below any round-off of 1, are in small units instead.
let private floorOfErrors (levels: (float * float) list) =
    let unfloored = Estimator.ofErrors 0.0 levels

    let isSteady =
        match Array.rev unfloored.Orders |> Array.truncate 2 with
        | [| finest; before |] -> abs (finest - before) < 0.1 * before
        | _ -> false

    let largest = Floats.largest (List.map (snd >> abs) levels)
    if isSteady || largest < Floats.epsilon / 64.0 then 0.0 else 256.0 * Floats.epsilon

let private floorOfValues (levels: (float * float) list) =
    let finest = abs (snd (List.minBy fst levels))
    if Double.IsFinite finest then 64.0 * Floats.epsilon * finest else 0.0

/// The table with its orders, and notes on how it was read.
let analyse (request: Request) : ConvergenceTable * string list =
    let table = TableFile.read request.Path
    let h = meshSizes request table.Resolution
    let coarseToFine (values: float[]) = Array.zip h values |> Array.sortByDescending fst |> Array.map snd

    let defaultFloor, estimate =
        if request.AreErrors then floorOfErrors, Estimator.ofErrors else floorOfValues, Estimator.ofValues

    { Title = request.Path
      Parameter = table.Resolution.Name
      Levels = coarseToFine table.Resolution.Values
      Columns =
        [ for column in table.Columns do
              let levels = List.ofArray (Array.zip h column.Values)
              let floor = request.Floor |> Option.defaultWith (fun () -> defaultFloor levels)
              Columns.create column.Name request.Expectation floor (coarseToFine column.Values) (estimate floor levels) ] },
    table.Notes
