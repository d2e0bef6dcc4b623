/// Finding what has changed between two results by more than round-off.
module internal Groma.Verification.Changes

open System

/// The entries of a run's fingerprint, and the sign that makes each what its name says.
let solutionNames: (string * float) list =
    [ for rho in [ "ρ⁺"; "ρ⁻" ] do
          $"the maximum of {rho}", 1.0
          $"the minimum of {rho}", -1.0
          $"the root mean square of {rho}", 1.0

          for k in 1..4 do
              $"weighted mean {k} of {rho}", 1.0 ]

let private change (aspect: Aspect) (text: string) : Change =
    { Change.Owner = ""; Path = []; Aspect = aspect; Text = text; Drift = None }

let private verdictChange (before: Verdict) (after: Verdict) =
    [ if before <> after then
          change Aspect.Verdict $"the verdict went from {Verdict.name before} to {Verdict.name after}" ]

/// The subject opens the sentence; the name stands alone in a list of drifts.
let private drift (aspect: Aspect) (subject: string, name: string) (allowed: float) (before: float) (after: float) =
    let part = if aspect = Aspect.Solution then $" in {name}" else ""

    [ if not (Double.IsFinite before || Double.IsFinite after) then
          change Aspect.NotFinite $"{subject} is NaN or infinite on both sides{part}, so it cannot be compared"
      // A run that holds a NaN has no allowance, but equal numbers need none.
      elif not (before = after || abs (before - after) <= allowed) then
          let text =
              if Double.IsNaN(before - after) then
                  $"{subject} is NaN on one side{part}: it was {Text.digits 9 before} and is {Text.digits 9 after}"
              else
                  let explained =
                      if Double.IsNaN allowed then
                          "its round-off is not known"
                      else
                          $"round-off explains {Text.digits 2 allowed}"

                  $"{subject} drifted{part} from {Text.digits 12 before} to {Text.digits 12 after}; {explained}"

          { change aspect text with
              Drift = Some(name, { Shift.Before = before; After = after; Allowed = allowed }) } ]

let private orderDrift (name: string) (allowed: float) (before: float option) (after: float option) =
    if before.IsNone && after.IsNone then
        []
    else
        drift Aspect.Order ("the order", name) allowed (defaultArg before nan) (defaultArg after nan)

/// Each item with its partner among the others: the k-th of a name with the k-th.
let pairs (name: 'T -> string) (items: 'T list) (others: 'T list) : ('T * 'T option) list =
    let waiting = dict [ for key, group in List.groupBy name others -> key, Collections.Generic.Queue<'T> group ]

    [ for item in items ->
          match waiting.TryGetValue(name item) with
          | true, queue when queue.Count > 0 -> item, Some(queue.Dequeue())
          | _ -> item, None ]

/// Each finding with its partner: by id where both have one, and otherwise by sentence.
let findingPairs
    (items: Judged.Finding list)
    (others: Judged.Finding list)
    : (Judged.Finding * Judged.Finding option) list =
    let waiting = ResizeArray others

    let take (isPartner: Judged.Finding -> bool) =
        match waiting.FindIndex isPartner with
        | -1 -> None
        | index ->
            let partner = waiting.[index]
            waiting.RemoveAt index
            Some partner

    // All ids come first, so that no sentence takes a partner that an id asks for.
    let byId =
        [ for item in items -> item, take (fun other -> item.Facts.Id.IsSome && other.Facts.Id = item.Facts.Id) ]

    [ for item, partner in byId ->
          match partner with
          | Some _ -> item, partner
          | None ->
              item, take (fun other -> other.Claim = item.Claim && (item.Facts.Id.IsNone || other.Facts.Id.IsNone)) ]

/// An item that is new is no regression; one that is gone is.
let private within (place: Place) (compare: 'T -> Change list) (next: 'T option) =
    [ for found in next |> Option.map compare |> Option.defaultValue [ change Aspect.Gone "has gone missing" ] ->
          { found with Path = place :: found.Path } ]

let private ofPairs
    (kind: string)
    (name: 'T -> string)
    (compare: 'T -> 'T -> Change list)
    (all: ('T * 'T option) list)
    =
    all
    |> List.collect (fun (old, next) ->
        within { Kind = kind; Name = name old; Local = Some(name old) } (compare old) next)

let private paired (kind: string) (name: 'T -> string) (compare: 'T -> 'T -> Change list) before after =
    ofPairs kind name compare (pairs name before after)

let ofCheck (run: Judged.Run) (old: Judged.Check) (next: Judged.Check) : Change list =
    // A check that has come to apply, and passes, is as good as a new one.
    [ if (old.Verdict, next.Verdict) <> (Verdict.NotApplicable, Verdict.Pass) then
          yield! verdictChange old.Verdict next.Verdict
      if old.Verdict <> Verdict.NotApplicable && next.Verdict <> Verdict.NotApplicable then
          let names = "the margin", $"the margin of {old.Id}"
          yield! drift Aspect.Margin names (Allowance.ofMargin run old) old.Margin next.Margin ]

let ofSolution (before: Judged.Run) (after: Judged.Run) : Change list =
    if before.Fingerprint.Length <> after.Fingerprint.Length then
        [ change Aspect.Solution "the solution's fingerprint has another length" ]
    else
        [ for k, (old, next) in Seq.indexed (Seq.zip before.Fingerprint after.Fingerprint) do
              let name, sign = List.tryItem k solutionNames |> Option.defaultValue ($"measure {k + 1}", 1.0)

              yield!
                  drift Aspect.Solution ("the solution", name) (Allowance.ofSolution before) (sign * old) (sign * next) ]

let private ofRun (before: Judged.Run) (after: Judged.Run) =
    [ yield! verdictChange before.Verdict after.Verdict
      if not (ChangedInputs.ofStated before after).IsEmpty then
          let key, was, is = (ChangedInputs.ofStated before after).Head
          change Aspect.Case $"its {key} has changed from {was} to {is}"
      elif Json.write before.Case <> Json.write { after.Case with Name = before.Case.Name } then
          change Aspect.Case "its case has changed"
      elif before.Weights.Replace(" ", "") <> after.Weights.Replace(" ", "") then
          change Aspect.Case "its regularisation has changed"
      elif not (ModelTerms.differences before.Facts.Model after.Facts.Model).IsEmpty then
          change Aspect.Case "its model has changed"
      elif not (ChangedInputs.ofDefinition before after).IsEmpty then
          change Aspect.Case "the definition of its scheme has changed"
      yield! ofSolution before after
      yield! paired "check" (fun (check: Judged.Check) -> check.Id) (ofCheck before) before.Checks after.Checks ]

let ofColumn (table: Judged.Table) (old: Judged.Column) (next: Judged.Column) : Change list =
    [ yield! verdictChange old.Verdict next.Verdict
      yield! orderDrift $"the order of {old.Name}" (Allowance.ofOrder table old) old.Estimate.Order next.Estimate.Order
      for k, (level, a, b) in Seq.indexed (Seq.zip3 table.Levels old.Values next.Values) do
          // The coarsest level has no difference.
          if not (k = 0 && Double.IsNaN a && Double.IsNaN b) then
              let place = $"at {table.Parameter} = {level}"
              yield! drift Aspect.Value ($"the value {place}", $"{old.Name} {place}") (Allowance.ofValue old) a b ]

let private ofTable (before: Judged.Table) (after: Judged.Table) =
    if before.Levels <> after.Levels then
        let levels (table: Judged.Table) = Text.list (Array.map Text.exact table.Levels)
        [ change Aspect.Levels $"its levels have changed from {levels before} to {levels after}" ]
    else
        paired "column" (fun (column: Judged.Column) -> column.Name) (ofColumn before) before.Columns after.Columns

let ofFinding (allowed: float) (old: Judged.Finding) (next: Judged.Finding) : Change list =
    verdictChange old.Verdict next.Verdict
    @ drift Aspect.Finding ("the value", old.Claim) allowed old.Value next.Value

let ofStudyOrder (before: Judged.Study) (after: Judged.Study) : Change list =
    orderDrift "the study's order" (Allowance.ofStudyOrder before) before.Order after.Order

let private ofStudy (allowed: Judged.Finding -> float) (before: Judged.Study) (after: Judged.Study) =
    let ofFault (old: FaultResult) (next: FaultResult) =
        [ if next.CaughtBy.IsEmpty && not old.CaughtBy.IsEmpty then
              change Aspect.Verdict "it is no longer caught" ]

    let ofClaim (old: Judged.Finding) = ofFinding (allowed old) old

    verdictChange before.Verdict after.Verdict
    @ ofStudyOrder before after
    @ paired "table" (fun (table: Judged.Table) -> table.Title) ofTable before.Tables after.Tables
    @ ofPairs
        "finding"
        (fun (finding: Judged.Finding) -> finding.Claim)
        ofClaim
        (findingPairs before.Findings after.Findings)
    @ paired "fault" (fun (fault: FaultResult) -> fault.Name) ofFault before.Faults after.Faults

let studyKey (study: Judged.Study) : string = Recovered.pairedName study.Name

let runKey (run: Judged.Run) : string =
    match run.Study with
    | Some study -> $"{Recovered.pairedName study} / {run.Name}"
    | None -> run.Name

let ownerOf (run: Judged.Run) : string = defaultArg run.Study run.Name

let private placeOfStudy (study: Judged.Study) : Place = { Kind = "study"; Name = studyKey study; Local = None }

let private placeOfRun (run: Judged.Run) : Place =
    { Kind = "run"; Name = runKey run; Local = run.Study |> Option.map (fun _ -> run.Name) }

/// What is new is no change, but one that does not pass explains why the whole no longer does.
let private newFailures (before: Judged.Results) (after: Judged.Results) =
    let unpaired (key: 'T -> string) (news: 'T list) (olds: 'T list) =
        [ for item, old in pairs key news olds do
              if Option.isNone old then item ]

    [ for study in unpaired studyKey after.Studies before.Studies do
          study.Name, placeOfStudy study, study.Verdict
      for run in unpaired runKey after.Runs before.Runs do
          ownerOf run, placeOfRun run, run.Verdict ]
    |> List.filter (fun (_, _, verdict) -> not (Verdict.isTrouble before.Verdict) && Verdict.isTrouble verdict)
    |> List.map (fun (owner, place, verdict) ->
        { change Aspect.Verdict $"it is new, and its verdict is {Verdict.name verdict}" with
            Owner = owner
            Path = [ place ] })

/// Earlier releases called a run with no checks a pass.
let private withoutUnearnedPass (results: Judged.Results) =
    match results.Runs, results.Studies with
    | [ run ], [] when run.IsUnchecked && results.Verdict.IsPass ->
        { results with
            Verdict = Verdict.NotApplicable
            Runs = [ { run with Verdict = Verdict.NotApplicable } ] }
    | _ -> results

/// The two sides as they are compared. A single run is paired with a single run whatever their names, and so is
/// the one study of a user's table, with its tables.
let aligned (old: Judged.Results) (next: Judged.Results) : Judged.Results * Judged.Results =
    let before, after = withoutUnearnedPass old, withoutUnearnedPass next
    let plain (results: Judged.Results) = results.Runs |> List.filter _.Study.IsNone

    match plain before, plain after, before.Studies, after.Studies with
    | _, _, [ old ], [ next ] when before.Invocation.Caller.IsTable && after.Invocation.Caller.IsTable ->
        let widened =
            [ for table in old.Tables -> { table with Columns = List.map Allowance.withUnknownRoundOff table.Columns } ]

        let titled (k: int) (table: Judged.Table) =
            { table with Title = (defaultArg (List.tryItem k old.Tables) table).Title }

        { before with Studies = [ { old with Tables = widened } ] },
        { after with
            Studies = [ { next with Name = old.Name; Tables = List.mapi titled next.Tables } ] }
    | [ old ], [ _ ], _, _ ->
        before,
        { after with
            Runs = [ for run in after.Runs -> if run.Study.IsNone then { run with Name = old.Name } else run ] }
    | _ -> before, after

/// Findings that moved by more than round-off, and were let pass for their name or their size alone.
let unjudged (before: Judged.Results) (after: Judged.Results) : (Judged.Study * Judged.Finding * float) list =
    [ for old, next in pairs studyKey before.Studies after.Studies do
          let news = defaultArg (next |> Option.map _.Findings) []

          for finding, partner in findingPairs old.Findings news do
              let value, size = (defaultArg partner finding).Value, abs finding.Value
              let move, kind = abs (value - finding.Value), finding.Facts.Kind

              if
                  (kind.IsPresumedTiming || kind.IsPlain && size < 1e-9)
                  && move > 1e-12 + 1e-6 * size
                  && move <= Allowance.ofFinding (before.RunsOf old) finding
              then
                  old, finding, value ]

let between (given: Judged.Results) (other: Judged.Results) : Change list =
    let before, after = aligned given other
    let owned (owner: string) (changes: Change list) = [ for found in changes -> { found with Owner = owner } ]

    [ for side, results in [ "old", before; "new", after ] do
          if not results.Complete then
              change Aspect.Unfinished $"the {side} results are unfinished"

          if results.Runs.IsEmpty && results.Studies.IsEmpty then
              change Aspect.Unfinished $"the {side} results hold nothing to compare"
      yield! verdictChange before.Verdict after.Verdict
      if before.Verdict <> after.Verdict then yield! newFailures before after
      for old, next in pairs studyKey before.Studies after.Studies do
          let allowed =
              if Seeds.mayExplain before after old.Name then
                  fun _ -> infinity
              else
                  Allowance.ofFinding (before.RunsOf old)

          yield! within (placeOfStudy old) (ofStudy allowed old) next |> owned old.Name
      for old, next in pairs runKey before.Runs after.Runs do
          yield! within (placeOfRun old) (ofRun old) next |> owned (ownerOf old) ]
