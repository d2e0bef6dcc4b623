// Fixed M and ever finer meshes, against a spectral solution: order 1 in space, in time, and in both.
// Scale.Nightly refines further.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

Studies.meshLimit Scale.Quick |> Script.run fsi.CommandLineArgs "Theorem 2" |> exit
