// The peak stress of twenty random arrangements under one load: their mean and spread. It only looks, and claims nothing.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

let arrangement seed =
    { Cases.blank with
        Name = $"Seed {seed}"
        Stress = Stress.Formula "0.1*sin(2*pi*t)"
        Plus = Field.random (2 * seed) 3 0.9
        Minus = Field.random (2 * seed + 1) 3 0.9
        Steps = Steps.Count 64 }

let peak = Probe.everyStep (fun state -> state.Time, Norm.max state.Stress)

[ Work.all [ for seed in 1..20 -> Work.run Solver.builtIn peak (arrangement seed) ]
  |> Work.map (Evidence.ensemble "The largest internal stress" "t" "max |v|")
  |> Study.define "Random arrangements"
  |> Study.exploring ]
|> Script.run fsi.CommandLineArgs "An ensemble"
|> exit
