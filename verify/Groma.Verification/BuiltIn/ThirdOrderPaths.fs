/// Every path that a third-order run can take. A study with such runs counts for no theorem, so it stands apart.
module internal Groma.Verification.ThirdOrderPaths

let private solver = Solver.thirdOrder

/// The same mesh and kernel, on a problem that keeps the guard, and so the paper's step, at work.
let private guarding (case: Case) =
    { ThirdOrderFaults.guarded with
        Name = $"{case.Name}, guarded"
        M = case.M
        N = case.N
        Stress = Stress.Formula $"0.24*cos(3*t)/{case.N}"
        End = 6.0
        Steps = Steps.Count 6 }

let private guardActs (run: RunResult) =
    let guarded = ThirdOrderRates.guardedSteps run

    Evidence.atLeast $"{run.Name}: steps in which the guard acted" guarded 1.0
    |> Evidence.withId $"guarded-steps/{Text.slug run.Name}"

let private landsOnOutput (case: Case) =
    let asked =
        match case.Output with
        | Output.Times times -> times
        | Output.Every _ -> []

    Work.run solver (Probe.everyStep _.Time) case
    |> Work.map (fun reached ->
        [ Evidence.near
              $"{case.Name}: output times that a step lands on"
              (float (Set.intersect (Set asked) (Set reached)).Count)
              2.0
              0.0
          |> Evidence.withId "output-times" ])

let study () : Study =
    let threaded, restarted = Solver.onThreads 3 solver, Solver.restartingEvery 4 solver
    let rough, forced, automatic = SolverPaths.rough, SolverPaths.forced, SolverPaths.automatic

    let plainTwins =
        [ "on 3 threads", threaded, rough "Matrix products" 150 20
          "on 3 threads", threaded, rough "FFT" 150 150
          "from checkpoints",
          restarted,
          { automatic (rough "Matrix products" 12 7) with Stress = Stress.Formula "60*t" }
          "from checkpoints", restarted, forced (rough "FFT" 80 80) ]

    let guardedTwins =
        [ "on 3 threads", threaded, guarding (rough "Matrix products" 150 20)
          "on 3 threads", threaded, guarding (rough "Chirp FFT" 163 163)
          "from checkpoints", restarted, guarding (rough "Matrix products" 12 7)
          "from checkpoints", restarted, guarding (rough "FFT" 80 80) ]

    [ for twin in plainTwins do
          SolverPaths.sameBits solver twin |> Work.map (fun (claim, _) -> [ claim ])
      for twin in guardedTwins do
          SolverPaths.sameBits solver twin |> Work.map (fun (claim, run) -> [ claim; guardActs run ])
      for case in SolverPaths.transforms () do
          Work.run solver Probe.result case |> Work.map (fun _ -> [])
      landsOnOutput SolverPaths.suddenLoad ]
    |> Work.all
    |> Work.map (List.concat >> Evidence.all)
    |> ThirdOrderRates.define
        "every path through the solver"
        "Short checked runs through each transform, with forcing and automatic steps, on several threads and from checkpoints, with and without the guard."
