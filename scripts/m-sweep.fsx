// Raises the Fejér order on one mesh. The weights are 1 − O(1/M), so the differences should halve.
#load "groma.fsx"

open System.IO
open Groma.Verification
open Groma.Reports

let short = CaseFile.read (Path.Combine(__SOURCE_DIRECTORY__, "../cases/short.toml"))

let sweep =
    { short with N = 128; Steps = Steps.Count 256 }
    |> Sweep.over Parameter.M [ 4; 8; 16; 32; 64 ]
    |> Sweep.expecting 1.0 0.1

[ Sweep.toStudy sweep ] |> Script.run fsi.CommandLineArgs "A sweep over M" |> exit
