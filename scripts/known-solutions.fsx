// Transport, linear decay and a manufactured solution: order 1. The spectral reference against the same: order 4.
// Scale.Nightly refines further.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

Studies.knownSolutions Scale.Quick
|> Script.run fsi.CommandLineArgs "Against known solutions"
|> exit
