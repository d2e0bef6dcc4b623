// When does the strain reach 0.1? Each run stops there, and the mesh is refined until that time is known to 0.005.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

let case =
    { Cases.blank with
        Stress = Stress.Formula "0.2*t"
        Plus = Field.Formula "0.1*sin(2*pi*(x1 + x2))"
        N = 16
        End = 2.0
        Steps = Steps.Count 32 }

// A run stops on a step, so the time is taken back to the crossing, at the rate of strain 2La.
let crossing =
    Probe.stopWhen (fun state -> state.PlasticStrain >= 0.1) (fun state ->
        state.Time - (state.PlasticStrain - 0.1) / (2.0 * case.L * state.AppliedStress))
    |> Probe.map (Option.defaultValue nan)

let time = Quantity.value "t" id

let bar (found: Levels<float>) =
    if found.Items.Length < 3 then infinity else defaultArg (Quantity.uncertainty (time found)) infinity

[ Levels.refine Parameter.N [ 16; 32; 64; 128; 256; 512 ] case
  |> Work.until (fun found -> bar found <= 0.005) (Work.run Solver.builtIn crossing)
  |> Work.map (fun found ->
      Evidence.all
          [ Evidence.table "The time at which γ = 0.1" [ time found ]
            Evidence.atMost "Its error bar" (bar found) 0.005 ])
  |> Study.define "Refining until a time is known" ]
|> Script.run fsi.CommandLineArgs "Stopping and refining"
|> exit
