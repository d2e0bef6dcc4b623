/// The released records as views of the model, and back.
module internal Groma.Verification.Views


let ofCheck (check: Judged.Check) : CheckResult = Mirror.copy check
let ofRun (run: Judged.Run) : RunResult = Mirror.copy run
let ofResults (results: Judged.Results) : Results = Mirror.copy results

let toCheck (view: CheckResult) : Judged.Check = Recovered.check (Mirror.copy view)

let toRun (view: RunResult) : Judged.Run =
    Recovered.run { (Mirror.copy view: Judged.Run) with GuardedSteps = view.GuardedSteps }

let toTable (view: ConvergenceTable) : Judged.Table = Recovered.table (Mirror.copy view)
let toFinding (view: Finding) : Judged.Finding = Recovered.finding [] (Mirror.copy view)
let toResults (view: Results) : Judged.Results = Recovered.results (Mirror.copy view)
