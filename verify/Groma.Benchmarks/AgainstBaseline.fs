/// The solver and the checks beside the C program on FFTW, in one run.
module internal Groma.Benchmarks.AgainstBaseline

open Groma.Verification

/// Speeds against C's. A missed floor fails the benchmark; the aim is what the work is heading for.
type Targets = { SolverFloor: float; CheckedFloor: float; CheckedAim: float }

/// The solver runs on one thread, and every check on two.
let workloads: (Workload * Targets) list =
    [ for workload, (solver, floor, aim) in
          [ { N = 50; M = 50; Steps = 40560; End = 3.38 }, (1.0, 1.0, 2.0)
            { N = 256; M = 256; Steps = 2048; End = 1.0 }, (1.0, 3.0, 5.0)
            { N = 512; M = 16; Steps = 1024; End = 0.5 }, (3.0, 4.0, 8.0)
            { N = 2048; M = 8; Steps = 64; End = 0.0078125 }, (4.0, 6.0, 6.0) ] ->
          workload, { SolverFloor = solver; CheckedFloor = floor; CheckedAim = aim } ]

let private baseline (program: string) (workload: Workload) =
    let words =
        (Shell.run program [ string workload.N; string workload.M; string workload.Steps; Text.exact workload.End ])
            .Split
            ' '

    { Seconds = float words.[1]; Iterations = float words.[3]; MeanSquare = float words.[5] }

/// Prints the table, and says whether every floor was met with answers that agree to 1e-8.
let run () : bool =
    let program = Shell.compile "fftw_baseline" [ "-lfftw3"; "-lm" ]

    Print.header
        "Against C on FFTW"
        [ "N, M, steps, T"
          "Baseline (iterations)"
          "Solver, 1 thread (iterations)"
          "Speed (floor)"
          "Second thread"
          "Every check, 2 threads"
          "Speed (floor, aim)"
          "Answers differ by" ]

    [ for workload, targets in workloads do
          let timings =
              Workload.fastest
                  [ (fun () -> baseline program workload)
                    (fun () -> Workload.solve 1 workload)
                    (fun () -> Workload.solve 2 workload)
                    (fun () -> Workload.check Solver.builtIn 2 workload) ]

          let c, one, two, judged = timings.[0], timings.[1], timings.[2], timings.[3]
          let gap = Floats.largest [ for timing in timings -> abs (timing.MeanSquare / c.MeanSquare - 1.0) ]

          Print.row
              [ Workload.label workload
                $"%.2f{c.Seconds} s (%.2f{c.Iterations})"
                $"%.2f{one.Seconds} s (%.2f{one.Iterations})"
                $"{Print.ratio (c.Seconds / one.Seconds)} ({targets.SolverFloor})"
                Print.ratio (one.Seconds / two.Seconds)
                $"%.2f{judged.Seconds} s"
                $"{Print.ratio (c.Seconds / judged.Seconds)} ({targets.CheckedFloor}, {targets.CheckedAim})"
                Text.digits 1 gap ]

          gap <= 1e-8
          && c.Seconds / one.Seconds >= targets.SolverFloor
          && c.Seconds / judged.Seconds >= targets.CheckedFloor ]
    |> List.forall id
