/// The characteristics: against the third-order scheme, against the peak, and within groma accuracy.
module internal Groma.Benchmarks.TrueSolutions

open System.IO
open Groma.Solver
open Groma.Verification

let private real = Solver.regularisedBy Regularisation.none Solver.thirdOrder

/// At N = 400 it is 1.2e-3 off. Its 72N equal steps all cost the same, so a 32nd of them is timed.
let private ofThirdOrder () =
    32.0 * (Workload.check real 2 { N = 400; M = 50; Steps = 72 * 400 / 32; End = 3.38 / 32.0 }).Seconds

/// Of one core, with so many modes.
let private shareOfPeak (modes: int) =
    let outline, labels, rates = Run.outline real Cases.secondExperiment, 3 * modes - 1, 2_000_000 / pown modes 3 + 20
    let series (species: Species) = ((LabelledData.ofSpecies outline species).Series(labels / 2)).Value

    let flow =
        Flow(outline, (Load.Of outline).Value, modes, [| series Species.Plus; series Species.Minus |], WorkerTeam.Solo)

    let state, velocities = Array.zeroCreate flow.Length, Array.zeroCreate flow.Length

    let round () =
        for _ in 1..rates do
            flow.Rate(1.0, state, velocities)

    let seconds = List.min [ for _ in 1..10 -> Workload.seconds round ]
    float rates * Flow.Operations(labels, modes) / seconds / Peak.operations.Value

let private rough (stress: string) (plus: string) (minus: string) =
    { Cases.blank with
        Stress = Stress.Formula stress
        Plus = Field.Formula plus
        Minus = Field.Formula minus
        N = 32
        End = 0.5
        Steps = Steps.Auto }

let private questions =
    [ "A switched load", real, rough "0.5*(1 + sign(t - 0.2))" "0.1*sin(2*pi*(x1 + x2))" "0.05*cos(2*pi*(x1 - 2*x2))"
      "A kink",
      real,
      { Cases.secondExperiment with
          N = 64
          End = 0.5
          Steps = Steps.Auto
          Output = Output.Times [] }
      "A thin band",
      Solver.builtIn,
      { rough "0.3" "0.1*sin(2*pi*x1)*exp(-((x2 - 0.5)/0.001)^2)" "0.02*sin(2*pi*x1)" with
          M = 32
          N = 64
          End = 0.2 }
      "Crossing walls",
      Solver.builtIn,
      { rough "0.3" "0.5 - mod(x1 + x2, 1)" "0.5 - mod(x1 - 0.3, 1)" with
          Smoothing = Smoothing.Sampled } ]

/// Prints the tables, and says whether the truth takes under a tenth of the scheme's time, and each accuracy under ten starter runs.
let run () : bool =
    let folder = Directory.CreateTempSubdirectory("groma-").FullName
    let file, out = Path.Combine(folder, "case.toml"), Path.Combine(folder, "out")

    let timed (command: string) (options: string list) =
        let once () = Shell.run "dotnet" ([ Shell.tool; command; file; "--out"; out ] @ options) |> ignore
        min (Workload.seconds once) (Workload.seconds once)

    Shell.run "dotnet" [ Shell.tool; "init"; folder ] |> ignore
    let starter = timed "run" []
    File.WriteAllText(file, CaseFile.write Cases.secondExperiment)
    let truth, scheme = timed "truth" [ "--regularisation"; "none"; "--target"; "1e-5" ], ofThirdOrder ()
    Print.header "The second experiment" [ "The truth to 1e-5"; "Third order, N = 400"; "Ratio (at most 0.1)" ]
    Print.row [ $"%.1f{truth} s"; $"%.0f{scheme} s"; $"%.3f{truth / scheme}" ]
    Print.header "The rate of the characteristics, on one core" [ "Modes"; "Of the peak" ]

    for modes in [ 16; 32; 64 ] do
        Print.row [ string modes; $"%.0f{100.0 * shareOfPeak modes}%%" ]

    Print.header "groma accuracy" [ "Case"; "Time"; "Over the starter's run (at most 10)" ]

    let ratios =
        [ for name, solver, case in questions do
              File.WriteAllText(file, CaseFile.write case)
              let seconds = timed "accuracy" solver.Options.Value
              Print.row [ name; $"%.1f{seconds} s"; $"%.1f{seconds / starter}" ]
              seconds / starter ]

    Directory.Delete(folder, true)
    truth <= scheme / 10.0 && List.forall (fun ratio -> ratio <= 10.0) ratios
