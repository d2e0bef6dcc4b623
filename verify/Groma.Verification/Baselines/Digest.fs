/// A comparison as it is told, in the terminal and on pages alike: the causes, then the largest changes by study.
module internal Groma.Verification.Digest

open System

/// One change in a list of them.
type Row =
    {
        What: string
        /// For a drift: "0.0612 → 0.0613", and its multiple of the allowance.
        Amount: (string * string) option
    }

/// The changes of one study, or of a run that has none.
type Group =
    {
        Heading: string
        /// How many there are of each kind.
        Tally: string
        /// The few that say most.
        Leading: Row list
        /// All of them, the largest first.
        Rows: Row list
    }

type Digest =
    {
        Causes: Causes.Cause list
        /// What changed of the results as a whole.
        Overall: string list
        Groups: Group list
        /// What was not judged, though one might think so.
        Unjudged: string list
        MovedUnjudged: int
        Count: int
        /// What was compared, such as "4 runs and 1 study".
        Scope: string
    }

/// So many groups are shown before the rest is only counted.
let leadingGroups = 4

let private rowBudget = 8

let studies (count: int) : string = if count = 1 then "1 study" else $"{Text.whole count} studies"

/// What is no drift comes first, and then the drifts by how far they exceed what is allowed.
let private rank (change: Change) =
    match change.Drift with
    | None when change.Aspect = Aspect.Case -> 2, 0.0, change.Aspect
    // The check that failed says more than the run that failed with it.
    | None when change.Aspect = Aspect.Verdict -> 0, -float change.Path.Length, change.Aspect
    | None -> 0, 0.0, change.Aspect
    | Some(_, drift) -> 1, -drift.Excess, change.Aspect

let private amount (drift: Shift) =
    let lost = log10 (max (abs drift.Before) (abs drift.After) / abs (drift.Before - drift.After))
    // Enough digits to show where the two part.
    let digits = if Double.IsFinite lost then Math.Clamp(3 + int lost, 4, 17) else 4

    $"{Text.digits digits drift.Before} → {Text.digits digits drift.After}",
    if Double.IsFinite drift.Excess then $"{Text.digits 2 drift.Excess} × allowed" else "never allowed"

let private row (change: Change) : Row =
    // The heading names the owner already.
    let local =
        [ for place in change.Path do
              match place.Local with
              | Some name -> { place with Name = name }
              | None -> () ]

    let path = if local.IsEmpty && change.Aspect.IsGone then change.Path else local

    match change.Drift, path with
    | None, _ -> { What = { change with Path = path }.Sentence; Amount = None }
    | Some(name, drift), place :: _ when place.Kind <> "finding" && place.Kind <> "check" ->
        { What = $"{name} ({place.Name})"; Amount = Some(amount drift) }
    | Some(name, drift), _ -> { What = name; Amount = Some(amount drift) }

let private tally (changes: Change list) =
    [ for aspect, own in changes |> List.groupBy _.Aspect |> List.sortBy fst do
          let runs = (own |> List.distinctBy _.Path).Length
          let inRuns = if runs = 1 then "" else $" in {runs} runs"
          let changed (noun: string) = $"{Text.count own.Length noun} changed"

          match aspect with
          | Aspect.Case -> $"the case changed{inRuns}"
          | Aspect.Solution -> $"the solution drifted{inRuns}"
          | Aspect.NotFinite -> $"""{Text.count own.Length "number"} not finite on both sides"""
          | Aspect.Unfinished
          | Aspect.Levels
          | Aspect.Gone -> $"{own.Length} missing"
          | Aspect.Verdict -> changed "verdict"
          | Aspect.Order -> changed "order"
          | Aspect.Value -> changed "table value"
          | Aspect.Finding -> changed "finding"
          | Aspect.Margin -> $"""the margin of {Text.count own.Length "check"} changed""" ]
    |> Text.list

/// The largest of each kind in turn, and no quantity twice, so that fifty margins cannot crowd out one order.
let private leading (count: int) (ranked: Change list) =
    let isOwnerGone (change: Change) = change.Aspect.IsGone && (List.last change.Path).Local.IsNone

    match List.tryFind isOwnerGone ranked with
    | Some gone -> [ gone ]
    | None ->
        ranked
        |> List.filter (fun change -> change.Aspect <> Aspect.Case)
        |> List.distinctBy (fun change ->
            match change.Drift with
            // A study's order is also that of its first column.
            | Some(_, drift) when change.Aspect = Aspect.Order -> $"{drift.Before} {drift.After}"
            | Some(name, _) -> name
            | None -> $"{(List.last change.Path).Name} {change.Text}")
        |> List.groupBy _.Aspect
        |> List.collect (snd >> List.indexed)
        |> List.sortBy fst
        |> List.truncate count
        |> List.map snd
        |> List.sortBy rank

let create (before: Judged.Results) (after: Judged.Results) : Digest =
    let changes = Changes.between before after
    let overall, owned = changes |> List.partition _.Path.IsEmpty

    // Among studies with changes that are no drifts, the one with the largest drift leads.
    let groupRank (_, ranked: Change list) =
        let tier, _, _ = rank ranked.Head

        match ranked |> List.tryPick _.Drift with
        | Some(_, drift) -> tier, -drift.Excess
        | None -> tier, 0.0

    let groups = owned |> List.sortBy rank |> List.groupBy _.Owner |> List.sortBy groupRank
    let moved = Changes.unjudged before after
    let rowsEach = rowBudget / Math.Clamp(groups.Length, 1, leadingGroups)

    { Causes = Causes.find before after changes
      Overall = overall |> List.map _.Text
      Groups =
        [ for owner, ranked in groups ->
              { Heading = owner
                Tally = tally ranked
                Leading = List.map row (leading rowsEach ranked)
                Rows = List.map row ranked } ]
      Unjudged =
        [ for side, results in [ "the old results", before; "the new results", after ] do
              match Baseline.ofUnchecked side results with
              | Some sentence -> sentence
              | None -> ()
          for study, finding, value in moved do
              let values, _ = amount { Shift.Before = finding.Value; After = value; Allowed = infinity }
              let why = if finding.Facts.Kind.IsPlain then "it may be all round-off" else "it is named like a timing"
              $"Moved, but not judged since {why}: '{finding.Claim}' in '{study.Name}', {values}."
          if not moved.IsEmpty then
              "To have such a finding judged, wrap it in Evidence.asResults." ]
      MovedUnjudged = moved.Length
      Count = changes.Length
      Scope = $"""{Text.count before.Runs.Length "run"} and {studies before.Studies.Length}""" }

let conclusion (digest: Digest) : string =
    if digest.Count = 0 && digest.MovedUnjudged > 0 then
        $"""no judged number moved beyond round-off in {digest.Scope}; {Text.count digest.MovedUnjudged "finding"} moved unjudged"""
    elif digest.Count = 0 then
        $"nothing changed beyond round-off in {digest.Scope}"
    else
        Text.count digest.Count "change"
