/// Reading a compact baseline as results, in which all that is not compared is blank.
module internal Groma.Verification.CompactReader

type private Species = {| Max: float; Min: float; Rms: float; Means: float[] |}

type private StoredRun =
    {| Study: string option
       Name: string
       Verdict: Verdict
       Solver: string
       Regularisation: string option
       Steps: int
       Uncertainty: float
       Case: ResolvedCase
       Definition: Judged.DefinitionFacts option
       Model: Judged.ModelFacts option
       Stated: Judged.StatedFacts option
       Plus: Species option
       Minus: Species option
       Fingerprint: float[] option
       NotApplicable: string list
       Checks: {| Id: string; Verdict: Verdict; Margin: float; Tolerance: float |} list |}

type private StoredColumn =
    {| Name: string
       Verdict: Verdict
       Estimate: {| Order: float option |}
       Floor: float
       Values: float[] |}

type private StoredTable = {| Title: string; Parameter: string; Levels: float[]; Columns: StoredColumn list |}

type private StoredFinding =
    {| Id: string option
       Claim: string
       Value: float
       Verdict: Verdict
       Detail: string
       Kind: FindingKind option |}

type private StoredStudy =
    {| Name: string
       Verdict: Verdict
       Order: float option
       IsSeeded: bool option
       Tables: StoredTable list option
       Findings: StoredFinding list option
       Faults: {| Name: string; CaughtBy: string list |} list option |}

type private Origin =
    {| Command: string
       Seeds: uint64 list
       Version: string
       Commit: string
       Identity: string
       Runtime: string
       Processor: string |}

type private Root =
    {| Format: int
       Title: string
       Verdict: Verdict
       Summary: string
       Complete: bool
       Accepted: {| Reason: string |}
       Provenance: Origin
       Facts: Judged.ResultsFacts option
       Sources: SourceHash list option
       Studies: StoredStudy list
       Runs: StoredRun list |}

let private run (stored: StoredRun) : Judged.Run =
    let idle =
        [ for id in stored.NotApplicable ->
              {| Id = id; Verdict = Verdict.NotApplicable; Margin = nan; Tolerance = nan |} ]

    let withFacts (copy: Judged.Run) =
        let run = Recovered.run copy

        { run with
            Facts.Definition = stored.Definition
            Facts.Model = stored.Model
            Facts.Stated = stored.Stated }

    (Mirror.copy >> withFacts)
        {| stored with
            Diagnosis = ""
            Outcome = if Verdict.isTrouble stored.Verdict then Outcome.Other "" else Outcome.Completed
            Seconds = 0.0
            Checks = stored.Checks @ idle
            Fingerprint =
                [| for species in List.choose id [ stored.Plus; stored.Minus ] do
                       yield! [ species.Max; -species.Min; species.Rms ]
                       yield! species.Means
                   yield! defaultArg stored.Fingerprint [||] |] |}

let private table (source: string) (stored: StoredTable) : Judged.Table =
    if stored.Columns |> List.exists (fun one -> one.Values.Length <> stored.Levels.Length) then
        Input.refuse $"{source}: damaged: the table {Text.excerpt stored.Title} needs one value for each level."

    let blank = Estimator.undefined Behaviour.Invalid (Some "A compact baseline keeps only the order.")
    let column (one: StoredColumn) = {| one with Estimate = { blank with Order = one.Estimate.Order } |}
    Mirror.copy {| stored with Columns = List.map column stored.Columns |}

let private finding (stored: StoredFinding) : Judged.Finding =
    match stored.Kind with
    | Some kind ->
        { Mirror.copy stored with
            Facts =
                { Id = stored.Id
                  Kind = kind
                  Role = ClaimRole.Plain
                  OwnDetail = None
                  Digits = None
                  Remedy = None
                  Case = None } }
    | None -> Mirror.copy stored

let private study (source: string) (stored: StoredStudy) : Judged.Study =
    let copy: Judged.Study =
        Mirror.copy
            {| stored with
                Tables = defaultArg stored.Tables [] |> List.map (table source)
                Findings = defaultArg stored.Findings [] |> List.map finding
                Faults = defaultArg stored.Faults [] |}

    match stored.IsSeeded with
    | Some isSeeded ->
        { copy with
            Facts =
                { Cites = []
                  Family = None
                  IsSeeded = isSeeded
                  NotShown = []
                  Bars = None
                  Listings = None
                  Answer = None
                  Remedy = None } }
    | None -> copy

let read (source: string) (text: string) : Judged.Results =
    let root = Json.read<Root> source text

    Mirror.copy
        {| root with
            Provenance = {| root.Provenance with Seconds = 0.0; Cases = [ for one in root.Runs -> one.Case ] |}
            Accepted = Some { Reason = root.Accepted.Reason; Date = "" }
            Runs = List.map run root.Runs
            Studies = List.map (study source) root.Studies
            Sources = defaultArg root.Sources []
            Facts = defaultArg root.Facts Unchecked.defaultof<_> |}
    |> Recovered.results
