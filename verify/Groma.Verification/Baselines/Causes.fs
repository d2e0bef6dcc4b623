/// What differs in the making of two results, and how far that is known to explain their changes.
module internal Groma.Verification.Causes

open System

[<RequireQualifiedAccess>]
type Weight =
    /// An input of the very runs that changed.
    | Shown
    /// It differs, and nothing else explains some of the changes.
    | Likely
    /// There are changes, and nothing that is recorded differs.
    | Unknown
    /// It differs, but there is nothing left for it to explain.
    | Aside
    /// It differs, and the results do not.
    | Harmless

type Cause =
    { Weight: Weight
      Difference: string }

    member this.Label: string =
        match this.Weight with
        | Weight.Shown -> "Cause"
        | Weight.Likely -> "Likely cause"
        | Weight.Unknown -> "Cause unknown"
        | Weight.Aside -> "Also differs"
        | Weight.Harmless -> "Differs, with no effect"

/// By the keys of a case file, where it has one.
let private inputs (run: Judged.Run) =
    let case = run.Case

    [ "the regularisation", run.Weights
      "model.L", Text.exact case.L
      "model.M", string case.M
      "model.stress", case.Stress
      "initial.plus", case.Plus
      "initial.minus", case.Minus
      "initial.smoothing", case.Smoothing
      "initial.quadrature", defaultArg (Option.map string case.Quadrature) "none"
      "mesh.N", string case.N
      "time.end", Text.exact case.End
      "time.steps", defaultArg (Option.map string case.Steps) "auto"
      "the forcing", (if case.Forced then "present" else "none")
      "name", case.Name
      "the solver", run.Solver ]

/// The key, the run, and the two values of each input that differs.
let private changedInputs (before: Judged.Results) (after: Judged.Results) =
    [ for old, partner in Changes.pairs Changes.runKey before.Runs (snd (Changes.aligned before after)).Runs do
          match partner with
          | Some next ->
              for key, was, is in ChangedInputs.ofStated old next do
                  key, old, $"{was} → {is}"

              for (key, was), (_, is) in List.zip (inputs old) (inputs next) do
                  if was <> is then key, old, $"{was} → {is}"

              for key, was, is in ModelTerms.differences old.Facts.Model next.Facts.Model do
                  key, old, $"{was} → {is}"

              for key, was, is in ChangedInputs.ofDefinition old next do
                  $"the scheme's {key}", old, $"{was} → {is}"
          | None -> () ]

let private describe (runCount: int) (key: string, found: (string * Judged.Run * string) list) =
    let values = found |> List.map (fun (_, _, values) -> values) |> List.distinct
    let others = if values.Length > 1 then $""", and {Text.count (values.Length - 1) "other change"}""" else ""
    let reach = if found.Length < runCount then $" (in {found.Length} of {runCount} runs)" else ""
    $"{key}: {values.Head}{others}{reach}"

let shortCommit (results: Judged.Results) : string =
    results.Provenance.Commit.Substring(0, min 10 results.Provenance.Commit.Length)

let private buildOf (results: Judged.Results) = results.Facts.Identity.Build

let private build (before: Judged.Results) (after: Judged.Results) =
    [ if before.Provenance.Commit <> after.Provenance.Commit then
          $"the build of Groma: commit {shortCommit before} → {shortCommit after}"
      elif buildOf before <> buildOf after then
          $"the build of Groma: {buildOf before} → {buildOf after}, both at commit {shortCommit after}" ]

/// Only what both sides recorded can be said to differ.
let private sources (before: Judged.Results) (after: Judged.Results) =
    let key (source: SourceHash) = if source.Kind.IsScript then "" else source.Name

    [ for old, next in Changes.pairs key before.Sources after.Sources do
          match next with
          | Some next when next.Hash <> old.Hash && next.Kind.IsScript ->
              $"the text of the script {next.Name}".TrimEnd() + " has changed"
          | Some next when next.Hash <> old.Hash -> $"the command or the files of the solver {next.Name} have changed"
          | _ -> () ]

/// The hashes of the work and of a script's code also move with the build and the options, so they tell only when
/// those are the same.
let private hashedInputs (before: Judged.Results) (after: Judged.Results) =
    [ if
          before.Facts.Identity <> after.Facts.Identity
          && buildOf before = buildOf after
          && before.Invocation = after.Invocation
      then
          if after.Facts.Identity.Script.IsSome then
              "code or data that the script uses has changed"
          else
              "a file that the command reads has changed" ]

/// A case's name is in the names of its studies, so another name leaves them without partners.
let private title (before: Judged.Results) (after: Judged.Results) =
    [ if before.Title <> after.Title && not (before.Invocation.IsPart || after.Invocation.IsPart) then
          $"the title: {before.Title} → {after.Title}" ]

let private command (before: Judged.Results) (after: Judged.Results) =
    [ if before.Invocation.Request <> after.Invocation.Request then
          $"the command: {before.Invocation.Request} → {after.Invocation.Request}" ]

let private machine (before: Provenance) (after: Provenance) =
    [ for name, old, next in
          [ "runtime", before.Runtime, after.Runtime; "processor", before.Processor, after.Processor ] do
          if old <> next then $"the {name}: {old} → {next}" ]

/// The causes of some changes, the surest first.
let find (before: Judged.Results) (after: Judged.Results) (changes: Change list) : Cause list =
    let weighted (weight: Weight) (texts: string list) = [ for text in texts -> { Weight = weight; Difference = text } ]
    let changed = changes |> List.map _.Owner |> Set
    let isTelling (_, run: Judged.Run, _) = changed.Contains(Changes.ownerOf run)
    let telling, idle = changedInputs before after |> List.partition isTelling
    let described found = found |> List.groupBy (fun (key, _, _) -> key) |> List.map (describe before.Runs.Length)

    let present = Set((after.Studies |> List.map _.Name) @ List.map Changes.ownerOf after.Runs)
    let leftOut = if after.Invocation.IsPart then changed.Remove "" - present else Set.empty
    let explained = leftOut + Set [ for _, run, _ in telling -> Changes.ownerOf run ]

    // Unfinished results explain whatever is missing from them.
    let unexplained = if before.Complete && after.Complete then List.ofSeq (changed.Remove "" - explained) else []

    let seeded, unseeded = unexplained |> List.partition (Seeds.mayExplain before after)

    let own =
        match sources before after with
        | [] when telling.IsEmpty && (title before after).IsEmpty -> hashedInputs before after
        | found -> found

    let isAnyGone = unexplained |> List.exists (present.Contains >> not)
    let setting = (if isAnyGone then title before after else []) @ command before after @ build before after

    let likely =
        if unexplained.IsEmpty then []
        elif own.IsEmpty then setting
        else own

    let aside = if changes.IsEmpty then Weight.Harmless else Weight.Aside

    [ yield! weighted Weight.Shown (described telling)
      if not leftOut.IsEmpty then
          yield!
              weighted
                  Weight.Shown
                  [ $"the new results are of a part of the suite ({after.Provenance.Command}); compare that part with --only" ]
      yield! weighted Weight.Likely likely
      if not seeded.IsEmpty then
          let seeds = Seeds.ofResults >> List.map string >> Text.list
          yield! weighted Weight.Likely [ $"the seed: {seeds before} → {seeds after}" ]
      if likely.IsEmpty && not unseeded.IsEmpty then
          let scope = if explained.IsEmpty && seeded.IsEmpty then "" else $"for {Text.excerpt unseeded.Head}, "
          yield! weighted Weight.Unknown [ $"{scope}the recorded cases, command and build are the same" ]
      yield! weighted aside (described idle @ List.except likely (own @ build before after))
      // It may demand less, as with a wider window.
      if changes.IsEmpty then yield! weighted aside (command before after)
      if not unexplained.IsEmpty then
          yield! weighted Weight.Aside (List.except likely (command before after))
          yield! weighted Weight.Aside (machine before.Provenance after.Provenance) ]
