// Every study at full scale, generated problems from a fresh seed, and the wrong solvers.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

Suites.nightly |> Script.runSeeded fsi.CommandLineArgs "The nightly suite" |> exit
