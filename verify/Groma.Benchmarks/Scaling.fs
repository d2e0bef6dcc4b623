/// How the cost grows with N, what a prime N costs, and how far the machine's limits are.
module internal Groma.Benchmarks.Scaling

open System
open Groma.Verification

/// About 10⁸ node-steps at C ≤ 0.75, and enough steps to get past the first few, which take more iterations.
let sized (n: int) (m: int) : Workload =
    let steps = max 48 (100_000_000 / (n * n))
    { N = n; M = m; Steps = steps; End = min 1.0 (float steps / float n / 8.0) }

let nanoseconds (workload: Workload) (timing: Timing) : float =
    timing.Seconds * 1e9 / float workload.Steps / pown (float workload.N) 2

let private perNodeStep (workloads: Workload list) =
    Workload.fastest [ for workload in workloads -> fun () -> Workload.solve 1 workload ]
    |> List.map2 nanoseconds workloads

let growth () : bool =
    Print.header "Nanoseconds a node and step, one thread" [ "N"; "M = 8"; "M = N" ]

    for n in [ 64; 128; 256; 512; 1024; 2048 ] do
        Print.row (string n :: [ for cost in perNodeStep [ sized n 8; sized n n ] -> $"%.2f{cost}" ])

    true

let primes () : bool =
    Print.header "A prime N beside its smooth neighbour, M = N" [ "Prime"; "Neighbour"; "Cost a node and step" ]

    [ for prime, smooth in [ 61, 60; 67, 64; 127, 128; 263, 256; 521, 512; 1031, 1024 ] do
          let costs = perNodeStep [ sized prime prime; sized smooth smooth ]
          Print.row [ string prime; string smooth; Print.ratio (costs.[0] / costs.[1]) ]
          costs.[0] / costs.[1] <= 5.0 ]
    |> List.forall id

/// An iteration of the banded solver reads and writes both species, and makes two products with the padded basis;
/// parity halves the second, and the first too unless the modes are few.
let limits () : bool =
    let peak, bandwidth = Peak.operations.Value, Peak.bandwidth.Value

    Print.header "The solver on one core" [ "N, M"; "Gflop/s"; "Of the peak"; "GB/s"; "Of the streaming rate" ]

    for workload in [ sized 256 256; sized 512 16; sized 2048 8 ] do
        let timing = (Workload.fastest [ fun () -> Workload.solve 1 workload ]).Head
        let perIteration = nanoseconds workload timing * 1e-9 / timing.Iterations

        // The update takes 25 operations a node. The FFT takes 10 log₂ N, and streams six past stresses and three work arrays too.
        let flops, bytes =
            if workload.M = workload.N then
                37.0 + 10.0 * Math.Log2(float workload.N), 32.0 + 8.0 * 14.0
            else
                let padded = Groma.Solver.HartleyBasis.StrideFor
                25.0 + float (padded (2 * workload.M - 2) + 2 * padded workload.M), 32.0

        Print.row
            [ $"{workload.N}, {workload.M}"
              $"%.0f{flops / perIteration / 1e9}"
              $"%.0f{100.0 * flops / perIteration / peak}%%"
              $"%.0f{bytes / perIteration / 1e9}"
              $"%.0f{100.0 * bytes / perIteration / bandwidth}%%" ]

    true
