/// Reading a compact baseline as results, in which all that is not compared is blank.
module internal Groma.Verification.CompactReader

let format = 2

type private Check = {| Id: string; Verdict: Verdict; Margin: float; Tolerance: float |}

type private Species = {| Max: float; Min: float; Rms: float; Means: float[] |}

type private Run =
    {| Study: string option
       Name: string
       Verdict: Verdict
       Solver: string
       Steps: int
       Uncertainty: float
       Case: ResolvedCase
       Plus: Species option
       Minus: Species option
       Fingerprint: float[] option
       NotApplicable: string list
       Checks: Check list |}

type private StoredColumn =
    {| Name: string
       Verdict: Verdict
       Estimate: {| Order: float option |}
       Floor: float
       Values: float[] |}

type private Table = {| Title: string; Parameter: string; Levels: float[]; Columns: StoredColumn list |}

type private Study =
    {| Name: string
       Verdict: Verdict
       Order: float option
       Tables: Table list option
       Findings: Finding list option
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
    {| Title: string
       Verdict: Verdict
       Summary: string
       Complete: bool
       Accepted: {| Reason: string |}
       Provenance: Origin
       Studies: Study list
       Runs: Run list |}

let private check (id: string) (verdict: Verdict) (margin: float) (tolerance: float) : CheckResult =
    { Id = id
      Statement = ""
      Source = ""
      Verdict = verdict
      Reason = None
      Margin = margin
      Tolerance = tolerance
      Step = None
      Time = None
      Species = None
      Node = None
      FirstViolation = None
      Frames = 0
      Clauses = [] }

let private run (stored: Run) : RunResult =
    { Name = stored.Name
      Verdict = stored.Verdict
      Diagnosis = ""
      Outcome = if stored.Verdict = Verdict.Pass then Outcome.Completed.Name else ""
      Summary = ""
      Notes = []
      Study = stored.Study
      Solver = stored.Solver
      Case = stored.Case
      Steps = stored.Steps
      StepsChecked = 0
      Time = nan
      StressCadence = 0
      FixedPointTolerance = nan
      MaxCourant = nan
      MeanIterations = nan
      MaxResidual = nan
      LeftHypothesesAt = None
      SufficientSteps = None
      Seconds = 0.0
      Fingerprint =
        [| for species in List.choose id [ stored.Plus; stored.Minus ] do
               yield! [ species.Max; -species.Min; species.Rms ]
               yield! species.Means
           yield! defaultArg stored.Fingerprint [||] |]
      Uncertainty = stored.Uncertainty
      Checks =
        [ for one in stored.Checks -> check one.Id one.Verdict one.Margin one.Tolerance ]
        @ [ for name in stored.NotApplicable -> check name Verdict.NotApplicable nan nan ]
      Plots = None }

let private column (stored: StoredColumn) : Column =
    { Name = stored.Name
      Values = stored.Values
      Floor = stored.Floor
      Estimate =
        { Behaviour = Behaviour.Invalid
          Order = stored.Estimate.Order
          Orders = [||]
          FittedOrder = None
          Confidence = None
          Extrapolated = None
          Gci = None
          LeftOut = 0
          TooFewLevels = false
          Note = Some "A compact baseline keeps only the order." }
      Expected = None
      Window = None
      Verdict = stored.Verdict
      Reason = "" }

let private table (source: string) (stored: Table) : ConvergenceTable =
    if stored.Columns |> List.exists (fun one -> one.Values.Length <> stored.Levels.Length) then
        Input.refuse $"{source}: damaged: the table {Text.excerpt stored.Title} needs one value for each level."

    { Title = stored.Title
      Parameter = stored.Parameter
      Levels = stored.Levels
      Columns = List.map column stored.Columns }

let private study (source: string) (stored: Study) : StudyResult =
    { Name = stored.Name
      Verdict = stored.Verdict
      Reason = ""
      Order = stored.Order
      Description = ""
      Source = ""
      Tables = defaultArg stored.Tables [] |> List.map (table source)
      Findings = defaultArg stored.Findings []
      Figures = []
      Panels = []
      Faults =
        [ for fault in defaultArg stored.Faults [] -> { Name = fault.Name; Description = ""; CaughtBy = fault.CaughtBy } ] }

let read (source: string) (ownFiles: string list) (text: string) : Results =
    let root = Json.read<Root> source text
    let origin = root.Provenance

    { Format = format
      Verdict = root.Verdict
      Title = root.Title
      Summary = root.Summary
      Complete = root.Complete
      Provenance =
        { Version = origin.Version
          Commit = origin.Commit
          Runtime = origin.Runtime
          System = ""
          Processor = origin.Processor
          Threads = 0
          Started = ""
          Seconds = 0.0
          Command = origin.Command
          Identity = origin.Identity
          Seeds = origin.Seeds
          Cases = [ for one in root.Runs -> one.Case ] }
      Runs = List.map run root.Runs
      Studies = List.map (study source) root.Studies
      Traceability = []
      Accepted = Some { Reason = root.Accepted.Reason; Date = "" }
      Files = ownFiles }
