/// Measures the harness's power: which checks catch which wrong solvers.
module internal Groma.Verification.FaultStudy

let probes: Case list = Scheme.imexUpwind.Probes

let longRun: Case =
    { probes.Head with
        Name = "A long run"
        N = 7
        M = 4
        End = 60.0
        Steps = Steps.Count 2500 }

/// The ways of choosing steps that the probes leave out. Only Groma's own solver can take the last.
let private timetables: Case list =
    let probe = { probes.Head with M = 2; End = 0.05 }

    [ { probe with
          Name = "The theorem's step size"
          Stress = Stress.Formula "9*cos(9*t)"
          Steps = Steps.Theorem }
      { probe with
          Name = "Automatic steps with an output time"
          End = 0.3
          Steps = Steps.Auto
          Output = Output.Times [ 0.123 ] } ]

let private hunt (checks: Check list) (cases: Case list) (fault: Fault) =
    Work.computeLong fault.Name 2e6 (fun job ->
        let caughtBy =
            cases
            |> List.collect (fun case -> (fst (Run.measure fault.Solver checks Probe.result case)).Checks)
            |> List.groupBy _.Id
            |> List.filter (snd >> List.exists (fun result -> result.Verdict = Verdict.Fail))
            |> List.map fst

        if caughtBy.IsEmpty then
            job.Fail $"The wrong solver {fault.Name} passes every check."

        { Name = fault.Name; Description = fault.Description; CaughtBy = caughtBy })

/// Each fault runs its cases. The controls must pass, or a check that always fails would catch every fault.
let matrix
    (name: string)
    (checks: Check list)
    (controls: (Solver * Case) list)
    (casesOf: Fault -> Case list)
    (faults: Fault list)
    : Study =
    Work.together {
        let! _ = Work.all [ for solver, case in controls -> Work.runChecked checks solver Probe.result case ]
        and! hunted = Work.all [ for fault in faults -> hunt checks (casesOf fault) fault ]
        let survivors = hunted |> List.filter _.CaughtBy.IsEmpty |> List.map _.Name
        let named = if survivors.IsEmpty then "" else $" ({Text.list survivors})"

        return
            Evidence.all
                [ Evidence.faults hunted
                  Evidence.atMost $"Wrong solvers that pass every check{named}" (float survivors.Length) 0.0
                  |> Evidence.withId "survivors" ]
    }
    |> Study.define name
    |> Study.describe
        $"Each of {faults.Length} wrong solvers runs a few small problems, and some check must fail. The same code with no fault must pass."

/// The matrix of the paper's scheme.
let create (checks: Check list) (faults: Fault list) : Study =
    let plain = Solver.ofImplementation (PlainSolver.implementation "the same code with no fault" PlainSolver.paper)
    let controls = [ for case in probes -> plain, case ] @ [ for case in timetables -> Solver.builtIn, case ]
    let casesOf (fault: Fault) = if fault.Plain.IsSome then probes else probes @ timetables
    matrix "Wrong solvers" checks controls casesOf faults
