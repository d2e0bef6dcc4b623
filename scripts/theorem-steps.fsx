// The second experiment with the step size that Theorem 1 asks for: 7,605,001 steps, every one checked.
// It keeps checkpoints, so after Ctrl-C, --resume continues it.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

[ Study.ofCase Catalogue.all { Cases.secondExperiment with Steps = Steps.Theorem } ]
|> Script.run fsi.CommandLineArgs "The theorem's own step size"
|> exit
