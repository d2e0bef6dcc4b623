// Walls, zero densities and an unbounded density. A straight wall has order 1/2 in L¹; the others must converge.
// Scale.Nightly refines further.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

Studies.roughData Scale.Quick |> Script.run fsi.CommandLineArgs "Rough data" |> exit
