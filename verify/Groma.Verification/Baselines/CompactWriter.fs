/// A baseline for people to review: JSON with one thing to a line, and only what is compared or names a cause.
module internal Groma.Verification.CompactWriter

let private (=>) (name: string) (value: 'T) = $"\"{name}\": {Json.write value}"

let private braced (fields: string list) = "{" + Text.list fields + "}"

/// Each part is some lines, of which the last takes the comma.
let private separated (parts: string list list) =
    [ for index, part in List.indexed parts do
          for k, line in List.indexed part ->
              if k = part.Length - 1 && index < parts.Length - 1 then line + "," else line ]

let private closedBy (bracket: string) (lines: string list) =
    List.updateAt (lines.Length - 1) (List.last lines + bracket) lines

let private indented (lines: string list) = lines |> List.map ((+) "  ")

/// An object whose first fields share its opening line.
let private block (first: string list) (parts: string list list) =
    separated ([ "{" + Text.list first ] :: List.map indented parts) |> closedBy "}"

let private listed (name: string) (items: string list list) =
    $"\"{name}\": [" :: indented (separated items) |> closedBy "]"

let private solution (fingerprint: float[]) =
    let species (name: string) (values: float[]) =
        let fields = [ "max" => values.[0]; "min" => -values.[1]; "rms" => values.[2]; "means" => values.[3..] ]
        [ $"\"{name}\": {braced fields}" ]

    if fingerprint.Length = Changes.solutionNames.Length then
        List.map2 species [ "plus"; "minus" ] (List.ofArray (Array.splitInto 2 fingerprint))
    else
        [ [ "fingerprint" => fingerprint ] ]

let private run (run: Judged.Run) =
    // Checks of one id are paired by their order, so those stay in it.
    let isIdle (check: Judged.Check) =
        check.Verdict = Verdict.NotApplicable
        && (run.Checks |> List.filter (fun other -> other.Id = check.Id)).Length = 1

    let idle, compared = List.partition isIdle run.Checks

    let checks =
        listed
            "checks"
            [ for check in compared ->
                  [ braced
                        [ "id" => check.Id
                          "verdict" => check.Verdict
                          "margin" => check.Margin
                          "tolerance" => check.Tolerance ] ] ]

    block
        [ "study" => run.Study
          "name" => run.Name
          "verdict" => run.Verdict
          "solver" => run.Solver
          if run.Weights <> Regularisation.fejer.Name then "regularisation" => run.Weights
          "steps" => run.Steps
          "uncertainty" => run.Uncertainty ]
        [ [ "case" => run.Case ]
          match run.Facts.Definition with
          | Some definition -> [ "definition" => definition ]
          | None -> ()
          if run.Facts.Model.IsSome then [ "model" => run.Facts.Model ]
          if run.Facts.Stated.IsSome then [ "stated" => run.Facts.Stated ]
          yield! solution run.Fingerprint
          Text.list [ "notApplicable" => [ for check in idle -> check.Id ]; checks.Head ] :: checks.Tail ]

let private table (table: Judged.Table) =
    let column (column: Judged.Column) =
        [ braced
              [ "name" => column.Name
                "verdict" => column.Verdict
                "estimate" => {| Order = column.Estimate.Order |}
                "floor" => column.Floor
                "values" => column.Values ] ]

    block
        [ "title" => table.Title; "parameter" => table.Parameter; "levels" => table.Levels ]
        [ listed "columns" (List.map column table.Columns) ]

let private study (study: Judged.Study) =
    let finding (one: Judged.Finding) =
        [ braced
              [ if one.Facts.Id.IsSome then "id" => one.Facts.Id
                "claim" => one.Claim
                "value" => one.Value
                "verdict" => one.Verdict
                "detail" => one.Detail
                "kind" => one.Facts.Kind ] ]

    let fault (one: FaultResult) = [ braced [ "name" => one.Name; "caughtBy" => one.CaughtBy ] ]

    block
        [ "name" => study.Name
          "verdict" => study.Verdict
          "order" => study.Order
          "isSeeded" => study.Facts.IsSeeded ]
        [ for name, items in
              [ "tables", List.map table study.Tables
                "findings", List.map finding study.Findings
                "faults", List.map fault study.Faults ] do
              if not items.IsEmpty then listed name items ]

let write (reason: string) (results: Judged.Results) : string =
    let origin = results.Provenance

    let provenance =
        block
            [ "command" => origin.Command; "seeds" => origin.Seeds ]
            [ [ Text.list [ "version" => origin.Version; "commit" => origin.Commit; "identity" => origin.Identity ] ]
              [ Text.list [ "runtime" => origin.Runtime; "processor" => origin.Processor ] ] ]

    block
        [ "format" => Judged.compactFormat
          "title" => results.Title
          "verdict" => results.Verdict
          "complete" => results.Complete ]
        [ [ "summary" => results.Summary ]
          [ "accepted" => {| Reason = reason |} ]
          $"\"provenance\": {provenance.Head}" :: provenance.Tail
          [ "facts" => results.Facts ]
          listed "sources" [ for source in results.Sources -> [ Json.write source ] ]
          listed "studies" (List.map study results.Studies)
          listed "runs" (List.map run results.Runs) ]
    |> List.map (fun line -> line + "\n")
    |> String.concat ""
