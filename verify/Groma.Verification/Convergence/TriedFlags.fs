/// A command suggests a flag only once it has judged its own numbers again with it.
module internal Groma.Verification.TriedFlags

/// What came of claiming what some columns show.
[<NoEquality; NoComparison>]
type Trial =
    {
        /// The same tables, judged again.
        Tables: Judged.Table list
        /// The flag that is meant for a column, by its name and what it shows.
        FlagFor: string * Shown -> string
        Command: string option
    }

let private claimOf (column: Judged.Column) =
    match column.Facts.Remedy with
    | Some { Shown = Some(Shown.LowerBound _ | Shown.Exact as shown) }
    | Some { Shown = Some(Shown.OrderDownTo _ as shown); Next = NextStep.DeclareRoundOff } -> Some(column.Name, shown)
    | _ -> None

/// Adds to each remedy a flag under which its column passes, and so does every column that passed before. One command for all
/// columns is preferred. `attempt` judges the tables again with some claims; it gives none if no flag makes them.
let add (attempt: (string * Shown) list -> Trial option) (tables: Judged.Table list) : Judged.Table list =
    let byPlace (all: Judged.Table list) =
        [ for k, table in List.indexed all do
              for j, column in List.indexed table.Columns -> (k, j), column ]

    let columns = byPlace tables

    let harmless (claims: (string * Shown) list) =
        attempt claims
        |> Option.bind (fun trial ->
            let after = Map [ for place, column in byPlace trial.Tables -> (place, column.Name), column.Verdict ]

            let passes (place: int * int, column: Judged.Column) =
                after.TryFind((place, column.Name)) = Some Verdict.Pass

            let isKept = columns |> List.filter (snd >> _.Verdict.IsPass) |> List.forall passes
            if isKept then Some(trial, passes) else None)

    let together = lazy (harmless (columns |> List.choose (snd >> claimOf) |> List.distinct))

    let advised (place: int * int) (column: Judged.Column) =
        let mends (_, passes) = passes (place, column)

        match claimOf column with
        | None -> column
        | Some claim ->
            match
                together.Value
                |> Option.filter mends
                |> Option.orElseWith (fun () -> harmless [ claim ] |> Option.filter mends)
            with
            | Some(trial, _) ->
                { column with
                    Facts.Remedy =
                        Some
                            { column.Facts.Remedy.Value with
                                Flag = Some(trial.FlagFor claim)
                                Command = trial.Command } }
            | None -> column

    [ for k, table in List.indexed tables ->
          { table with Columns = table.Columns |> List.mapi (fun j -> advised (k, j)) } ]
