// Ever larger M, against the true limit of diagonal data: order 1 in 1/M, with bounds uniform in M.
// Scale.Nightly refines further.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

Studies.orderLimit Scale.Quick |> Script.run fsi.CommandLineArgs "Theorem 3" |> exit
