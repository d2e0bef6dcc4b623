// Refines the mesh at fixed M. The number of steps scales with N, and the differences should halve.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

let case =
    { Cases.secondExperiment with
        Name = "The second experiment to t = 0.5"
        M = 8
        N = 16
        End = 0.5
        Steps = Steps.Count 32
        Output = Output.Times [] }

let sweep = case |> Sweep.over Parameter.N [ 16; 32; 64; 128; 256 ] |> Sweep.expecting 1.0 0.1

[ Sweep.toStudy sweep ] |> Script.run fsi.CommandLineArgs "A mesh sweep" |> exit
