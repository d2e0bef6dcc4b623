/// The inputs of two runs that their resolved cases do not hold.
module internal Groma.Verification.ChangedInputs

/// Each key in which the definitions of two runs differ, with its two values. Spaces in a formula do not count.
let ofDefinition (before: Judged.Run) (after: Judged.Run) : (string * string * string) list =
    let entries (run: Judged.Run) = defaultArg (Option.map SchemeFile.entriesOf run.Facts.Definition) []
    Toml.differences (entries before) (entries after)

/// The same for what their case files state besides the case: parameters, an exact solution and conditions. A new check is none.
let ofStated (before: Judged.Run) (after: Judged.Run) : (string * string * string) list =
    let entries (run: Judged.Run) =
        match run.Facts.Stated with
        | None -> []
        | Some stated ->
            [ for one in stated.Parameters -> NamedValues.Prefix + one.Name, Text.exact one.Value
              for one in stated.Exact -> $"exact.{one.Name}", one.Formula
              if stated.Until.IsSome then yield CaseKeys.untilKey, stated.Until.Value
              for one in stated.Checks -> CaseKeys.checkPrefix + one.Name, one.Formula ]

    // Giving a number a name changes nothing, and nor does the reverse.
    Toml.differences (entries before) (entries after)
    |> List.filter (fun (key, _, _) ->
        let isOn (run: Judged.Run) = entries run |> List.exists (fst >> (=) key)
        key = CaseKeys.untilKey || isOn before && isOn after)
