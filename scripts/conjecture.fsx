// Two conjectures on generated problems. The first is false, and comes back as a small case file; the second survives.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

let stressBelow (name: string) (share: float) =
    Check.create name $"The internal stress stays below {share} L." (fun seen ->
        [ Comparison.atMost "|v|" (Norm.max seen.Stress) (share * seen.L) seen.StressTolerance ])

let bold =
    Search.closest (stressBelow "bold" 0.2) Solver.builtIn 1UL 300
    |> Work.allowingFailure
    |> Work.map (fun found ->
        Evidence.all
            [ Evidence.atLeast "Counterexamples" (if found.IsCounterexample then 1.0 else 0.0) 1.0
              for case in Option.toList found.Case do
                  Evidence.file "found/bold.toml" (CaseFile.write case) ])

[ Study.define "A bold conjecture is refuted" bold
  Search.study (stressBelow "modest" 2.0) Solver.builtIn 1UL 300 ]
|> Script.run fsi.CommandLineArgs "Two conjectures"
|> exit
