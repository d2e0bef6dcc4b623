namespace Groma.Benchmarks

open System.Diagnostics
open System.Runtime.Intrinsics
open Groma.Solver
open Groma.Verification

/// The baseline's problem at one size: L = 1, a = 3t, and the Gaussian sampled at the nodes.
type internal Workload = { N: int; M: int; Steps: int; End: float }

type internal Timing =
    {
        Seconds: float
        Iterations: float
        /// ⟨(ρ⁺)²⟩ at the end, by which the answers are compared.
        MeanSquare: float
    }

module internal Workload =
    let private prepareFor (solver: Solver) (workload: Workload) =
        (solver.Outline >> Prepared.ofOutline)
            { Cases.secondExperiment with
                N = workload.N
                M = workload.M
                Smoothing = Smoothing.Sampled
                End = workload.End
                Steps = Steps.Count workload.Steps
                Output = Output.Times [] }

    let prepare (workload: Workload) : Prepared = prepareFor Solver.builtIn workload

    let label (workload: Workload) : string = $"{workload.N}, {workload.M}, {workload.Steps}, {workload.End}"

    let start (threads: int) (prepared: Prepared) : Simulation =
        // fsharplint:disable-next-line RedundantNewKeyword
        new Simulation(prepared.Problem, prepared.Case.N, prepared.Stepping, SolverOptions(Threads = threads))

    /// Runs to the end, and returns the number of iterations.
    let finish (simulation: Simulation) : int64 =
        let mutable iterations = 0L

        while not simulation.IsFinished do
            let report = simulation.Advance()
            iterations <- iterations + int64 report.Iterations

            if report.Status <> StepStatus.Solved then
                failwith $"Step {report.Step} was not solved."

        iterations

    let private meanSquare (frame: Frame) = pown (Floats.rootMeanSquare frame.Plus) 2

    /// The time loop alone, as the baseline times it.
    let solve (threads: int) (workload: Workload) : Timing =
        use simulation = start threads (prepare workload)
        let clock = Stopwatch.StartNew()
        let iterations = finish simulation

        { Seconds = clock.Elapsed.TotalSeconds
          Iterations = float iterations / float workload.Steps
          MeanSquare = meanSquare simulation.View }

    /// A whole checked run, with its set-up and the checks that are made once.
    let check (solver: Solver) (threads: int) (workload: Workload) : Timing =
        let prepared = prepareFor solver workload
        let clock = Stopwatch.StartNew()

        let result, last =
            Runner.run { Context.Plain with Threads = threads } { RunRequest.Standard with Solver = solver } prepared

        let seconds = clock.Elapsed.TotalSeconds

        if result.Verdict <> Verdict.Pass then failwith result.Summary

        { Seconds = seconds; Iterations = result.MeanIterations; MeanSquare = meanSquare last }

    /// The fastest of three rounds of each. They take turns, so that a slow spell of the machine meets them all.
    let fastest (contenders: (unit -> Timing) list) : Timing list =
        List.init 3 (fun _ -> contenders |> List.map (fun run -> run ()))
        |> List.transpose
        |> List.map (List.minBy _.Seconds)

    let seconds (action: unit -> unit) : float =
        let clock = Stopwatch.StartNew()
        action ()
        clock.Elapsed.TotalSeconds

    let fastestSeconds (action: unit -> unit) : float = List.min [ for _ in 1..5 -> seconds action ]

module internal Print =
    let row (cells: string list) : unit = printfn "| %s |" (String.concat " | " cells)

    let header (title: string) (columns: string list) : unit =
        printfn "\n### %s\n" title
        row columns
        row [ for _ in columns -> "---" ]

    let ratio (value: float) : string = $"%.2f{value}×"

module internal Shell =
    let tool: string = System.IO.Path.Combine(System.AppContext.BaseDirectory, "Groma.Cli.dll")

    /// Runs a program to its end and returns its output.
    let run (program: string) (arguments: string list) : string =
        use child = new Process(StartInfo = ProcessStartInfo(program, arguments, RedirectStandardOutput = true))
        child.Start() |> ignore
        let output = child.StandardOutput.ReadToEnd()
        child.WaitForExit()
        if child.ExitCode = 0 then output else failwith $"{program} exited with {child.ExitCode}."

    /// Compiles a program of the folder baselines, for the vectors that .NET may use here.
    let compile (name: string) (options: string list) : string =
        let program = System.IO.Path.Combine(System.AppContext.BaseDirectory, "baselines", name)

        let narrowed =
            [ if X86.X86Base.IsSupported && not Vector512.IsHardwareAccelerated then
                  "-mno-avx512f" ]

        run "cc" ([ "-O3"; "-march=native"; program + ".c"; "-o"; program ] @ narrowed @ options) |> ignore
        program
