/// Small case files, and what commands make of them.
module internal Groma.Tests.ExperimentSupport

open System
open Groma.Verification

/// A case with these dotted keys in place of its own, or beside them. A key with no value is left out.
let caseText (changes: string list) =
    let keyOf (line: string) = line.Split('=').[0].Trim()

    [ "model.L = 1"
      "model.M = 4"
      "model.stress = 't'"
      "initial.plus = '0.1*sin(2*pi*(x1 + x2))'"
      "initial.minus = '0.05*cos(2*pi*x1)'"
      "initial.smoothing = 'none'"
      "mesh.N = 16"
      "time.end = 0.5"
      "time.steps = 'N'" ]
    |> List.filter (fun line -> not (changes |> List.exists (fun change -> keyOf change = keyOf line)))
    |> fun kept -> String.concat "\n" (kept @ List.filter _.Contains("=") changes)

/// Uniform densities, whose strain under a(t) is 2L∫a, and under the paper's scheme 2L Σ dt a(tₙ₊₁).
let uniform = [ "initial.plus = '0'"; "initial.minus = '0'" ]

let exact plus =
    [ "initial.plus"
      "initial.minus"
      "initial.smoothing"
      $"exact.plus = '{plus}'"
      "exact.minus = '0.05*cos(t)*cos(2*pi*x1)'" ]

let experiment changes = Experiment.loadText (caseText changes)

let ranWith solver changes =
    (resultsOf [ Study.ofJob (Experiment.run solver Probe.result (experiment changes)).Jobs.Head ]).Runs.Head

let ran = ranWith Solver.builtIn

let plainSweep: SweepRequest =
    { Solver = Solver.builtIn; Axes = []; Varied = []; Against = None; Expectation = None }

let overN levels = { plainSweep with Axes = [ Parameter.N, levels ] }

/// The results of a sweep, and its files.
let swept (request: SweepRequest) changes =
    let study =
        if request.Varied.IsEmpty then
            Refinement.study request (experiment changes)
        else
            GridStudy.study request (CaseSource.ofText "case.toml" (caseText changes))

    let plan = Groma.Cli.Recipes.create "" [] [] [ study ]
    Plan.validate plan.Studies |> ignore
    let results, files = concluded plan
    results, Map files

/// The cells of a CSV file, by column.
let cells (csv: string) =
    let lines = csv.TrimEnd().Split '\n' |> List.ofArray |> List.map _.Split(',')
    Map [ for k, name in Array.indexed lines.Head -> name, [ for line in lines.Tail -> line.[k] ] ]

let column name csv =
    (cells csv).[name]
    |> List.map (fun cell -> Double.Parse(cell, Globalization.CultureInfo.InvariantCulture))
