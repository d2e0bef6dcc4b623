/// Memory.
module internal Groma.Benchmarks.Footprint

open System
open Groma.Verification

let private live () = float (GC.GetTotalMemory true)

let private solverBytes (workload: Workload) =
    let prepared = Workload.prepare workload
    let before = live ()
    use simulation = Workload.start 2 prepared
    simulation.Advance() |> ignore
    let allocated = GC.GetTotalAllocatedBytes true
    Workload.finish simulation |> ignore
    let inSteps = GC.GetTotalAllocatedBytes true - allocated
    let perNode = (live () - before) / pown (float workload.N) 2
    GC.KeepAlive((prepared, simulation))

    Print.row
        [ $"The solver at N = {workload.N}, M = {workload.M}"
          $"%.1f{perNode} bytes a node; {inSteps} bytes allocated in {workload.Steps - 1} steps" ]

    perNode <= 120.0

/// The live heap at the last step of a checked run.
let private heapAfter (steps: int) =
    let heap = ref nan

    let watch: Recorder =
        { Record = fun _ _ isLast -> if isLast then heap.Value <- live ()
          Save = ignore
          Restore = ignore }

    let prepared = Workload.prepare { N = 16; M = 16; Steps = steps; End = 3.38 }
    let result, _ = Runner.run Context.Plain { RunRequest.Standard with Recorders = [ watch ] } prepared
    if result.Verdict = Verdict.Pass then heap.Value else nan

let private allocatedInStep () =
    let bytes (steps: int) =
        let before = GC.GetTotalAllocatedBytes true
        Workload.check Solver.builtIn 1 { N = 16; M = 16; Steps = steps; End = 3.38 } |> ignore
        float (GC.GetTotalAllocatedBytes true - before)

    Print.row [ "Short-lived objects in a checked step"; $"%.1f{(bytes 40_000 - bytes 20_000) / 2e7} kB" ]

let private flatInSteps () =
    let short, long = heapAfter 10_000, heapAfter 1_000_000

    Print.row
        [ "The live heap at the end of checked runs of 10⁴ and 10⁶ steps, N = 16"
          $"%.3f{short / 1e6} and %.3f{long / 1e6} MB" ]

    long <= 1.05 * short

let memory () : bool =
    Print.header "Memory" [ "What"; "Measured" ]
    let isFlat = flatInSteps ()
    allocatedInStep ()

    [ for m in [ 8; 4096 ] -> solverBytes { N = 4096; M = m; Steps = 4; End = 2e-4 } ] |> List.forall id
    && isFlat
