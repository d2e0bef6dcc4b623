/// What the judge costs, how far that is from the machine's limits, and what the third-order scheme adds.
module internal Groma.Benchmarks.Judging

open System.Threading
open Groma.Solver
open Groma.Verification

/// Seconds a node for the pass over a frame: its measures, the step's defect and the projection.
let private passSeconds (workload: Workload) =
    let n, team = workload.N, WorkerTeam.Solo
    use source = Sources.create 1 (CancellationToken.None, ignore) Solver.builtIn (Workload.prepare workload)
    let before = source.Current()
    source.Advance() |> ignore

    let frame, operator =
        source.Current(), MeshKernel(Regularisation.fejer, ModelTerms.plain, n, workload.M).Operator(WorkerTeam.Solo)

    let measurer, stress = Measurer(n, 1.0, team), operator.Of(frame.Plus, frame.Minus)
    let defect = (Upwind.equation source.Brief team).Alongside(before, frame)
    let work, rounds = Projection(n, operator, team).Alongside 1 :: Option.toList defect, workload.Steps / 2

    Workload.fastestSeconds (fun () ->
        for _ in 1..rounds do
            measurer.Measure(frame, stress, work) |> ignore)
    / float (rounds * n * n)

let limits () : bool =
    let peak, bandwidth = Peak.operations.Value, Peak.bandwidth.Value
    // A species takes 64 operations a node, 51 of them for its entropies; the stress 21, the defects 27, the projection 7.
    let operations, bytes = 183.0, 7.0 * 8.0

    Print.header
        "The judge on one core, in nanoseconds a node and step"
        [ "N, M"; "Solver"; "Judge"; "Its pass over the frame"; "Of the peak"; "Of the streaming rate" ]

    for workload, _ in AgainstBaseline.workloads do
        let costs =
            Workload.fastest
                [ (fun () -> Workload.solve 1 workload); (fun () -> Workload.check Solver.builtIn 1 workload) ]
            |> List.map (Scaling.nanoseconds workload)

        let pass = passSeconds workload

        Print.row
            [ $"{workload.N}, {workload.M}"
              $"%.1f{costs.[0]}"
              $"%.1f{costs.[1] - costs.[0]}"
              $"%.1f{pass * 1e9}"
              $"%.0f{100.0 * operations / pass / peak}%%"
              $"%.0f{100.0 * bytes / pass / bandwidth}%%" ]

    true

/// Both schemes take the same steps, half as many and half as long as against C, since one of them needs C ≤ 1/2.
let thirdOrder () : bool =
    Print.header
        "A checked third-order step, in checked steps of the paper's scheme (limit 5)"
        [ "N, M"; "One thread"; "Two" ]

    [ for whole, _ in AgainstBaseline.workloads do
          let workload = { whole with Steps = whole.Steps / 2; End = whole.End / 4.0 }

          let ratios =
              [ for threads in [ 1; 2 ] do
                    let timings =
                        Workload.fastest
                            [ for solver in [ Solver.thirdOrder; Solver.builtIn ] ->
                                  fun () -> Workload.check solver threads workload ]

                    timings.[0].Seconds / timings.[1].Seconds ]

          Print.row ($"{workload.N}, {workload.M}" :: List.map Print.ratio ratios)
          yield! ratios ]
    |> List.forall (fun ratio -> ratio <= 5.0)

/// A checked run at N = 256 in those of the built-in scheme, on one thread and two, with few modes and with all.
let private against (name: string, solver: Solver, limit: float) : bool =
    let whole = AgainstBaseline.workloads |> List.map fst |> List.find (fun workload -> workload.N = 256)

    [ for workload in [ whole; { whole with M = 16 } ] do
          let ratios =
              [ for threads in [ 1; 2 ] do
                    let timings =
                        Workload.fastest
                            [ for one in [ solver; Solver.builtIn ] -> fun () -> Workload.check one threads workload ]

                    timings.[0].Seconds / timings.[1].Seconds ]

          Print.row ([ name; $"{workload.N}, {workload.M}" ] @ List.map Print.ratio (ratios @ [ limit ]))
          yield! ratios ]
    |> List.forall (fun ratio -> ratio <= limit)

let private compared (title: string) (contenders: (string * Solver * float) list) =
    Print.header title [ "With"; "N, M"; "One thread"; "Two"; "Limit" ]
    contenders |> List.map against |> List.forall id

/// The paper's scheme from a file, with the same promises.
let definition () : bool =
    let defined =
        SchemeFile.ofText "rate = 'max(speed, 0)*ahead + min(speed, 0)*behind'\ncourant = 1"
        |> Scheme.promising Scheme.invariants

    compared
        "A checked run of the paper's scheme from a file, in built-in ones"
        [ "a file", Solver.following defined Solver.builtIn, 5.0 ]

/// The back stress is weak enough for the same steps.
let terms () : bool =
    [ "an anisotropic kernel", OtherModels.anisotropic, 1.3
      "a turned kernel", OtherModels.turned, 1.3
      "viscosity", OtherModels.viscous, 5.0
      "a back stress", OtherModels.withBackStress 0.0002 ModelTerms.plain, 5.0 ]
    |> List.map (fun (name, model, limit) -> name, Solver.solving model Solver.builtIn, limit)
    |> compared "A checked run of another model, in those of the paper's"
