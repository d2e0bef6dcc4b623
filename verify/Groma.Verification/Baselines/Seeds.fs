/// Which results may depend on a seed.
module internal Groma.Verification.Seeds

let ofResults (results: Judged.Results) : uint64 list =
    List.distinct (results.Provenance.Seeds @ Option.toList results.Invocation.Seed)

/// Whether the two drew from different seeds, and the study may have used them. A script can hand its seed to any.
let mayExplain (before: Judged.Results) (after: Judged.Results) (name: string) : bool =
    let old, next, caller = ofResults before, ofResults after, before.Invocation.Caller

    not (old.IsEmpty || next.IsEmpty || old = next)
    && (caller.IsLibrary
        || caller.IsScript
        || before.Studies @ after.Studies
           |> List.exists (fun study -> study.Name = name && study.Facts.IsSeeded))
