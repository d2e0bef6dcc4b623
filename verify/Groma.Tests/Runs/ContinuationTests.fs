/// Going on from a finished run.
module Groma.Tests.ContinuationTests

open System.IO
open Expecto
open Groma.Verification

let private write (box: Sandbox) name (until: float) steps change =
    let case =
        { Cases.blank with
            N = 12
            M = 4
            Stress = Stress.Formula "0.5*sin(5*t)"
            Plus = Field.random 1 2 0.8
            End = until
            Steps = Steps.Count steps }

    box.Write(name, CaseFile.write (change case))

let private everyFourth (case: Case) = { case with Output = Output.Every 4 }

let private rows (box: Sandbox) folder =
    [ for line in Array.tail (File.ReadAllLines(box.Path $"{folder}/series.csv")) ->
          [ for cell in line.Split ',' -> float cell ] ]

let private storedSteps (box: Sandbox) folder =
    using (Trajectory.read (box.Path $"{folder}/trajectory.h5")) (fun stored -> List.ofArray stored.Steps)

[<Tests>]
let tests =
    testList
        "going on"
        [ inSandbox "slow: three runs in a chain end as one does, with its scheme, series and frames" (fun box ->
              let run name until steps more =
                  groma box 0 ([ "run"; write box $"{name}.toml" until steps everyFourth; "--out"; name ] @ more)
                  |> ignore

              let solver = [ "--scheme"; "third-order"; "--regularisation"; "jackson" ]
              run "whole" 0.75 30 solver
              run "a" 0.25 10 solver
              run "b" 0.5 20 [ "--from"; "a" ]
              run "c" 0.75 30 [ "--from"; "b/trajectory.h5" ]
              let whole, last = EarlierRun.read true (box.Path "whole"), EarlierRun.read true (box.Path "c")
              equal (0.75, 10) (last.Run.Time, last.Run.Steps)
              atMost 1e-13 (Floats.distance whole.Last.Plus last.Last.Plus)
              near whole.Strain 1e-13 last.Strain

              equal [ [ 10; 12; 16; 20 ]; [ 20; 24; 28; 30 ] ] (List.map (storedSteps box) [ "b"; "c" ])

              for unbroken, continued in List.zip (List.skip 20 (rows box "whole")) (rows box "c") do
                  allNear unbroken 1e-13 continued

              let drawn = last.Run.Plots.Value.Quantities |> List.find (fun curve -> curve.Name = "dissipated")
              near whole.Dissipated 1e-13 (Array.last drawn.Y)

              groma box 0 [ "audit"; "c/trajectory.h5"; "--stress"; "0.5*sin(5*t)"; "--out"; "audit" ] |> ignore)
          inSandbox "slow: a failure is at the step that the series gives it" (fun box ->
              let surging (case: Case) = { case with Stress = Stress.Formula "min(9, max(0.1, 1000*(t - 0.31)))" }
              groma box 0 [ "run"; write box "a.toml" 0.25 10 surging; "--out"; "a" ] |> ignore
              let longer = write box "b.toml" 0.5 20 surging
              groma box 1 [ "run"; longer; "--out"; "whole" ] |> ignore
              groma box 1 [ "run"; longer; "--from"; "a"; "--out"; "b" ] |> ignore

              for folder in [ "whole"; "b" ] do
                  let run = (box.Results folder).Runs.Head
                  mentions "step 13" run.Summary
                  mentions "step 13" (checkOf "courant" run).Reason.Value
                  equal (Some 13, Some 13) (run.LeftHypothesesAt, (checkOf "courant" run).FirstViolation))
          test "a run that an older version continued keeps its case's step numbers, and no false sum" {
              let earlier = EarlierRun.read true (fixture "continued")
              equal 20 earlier.Step
              near 0.0788010482263579 1e-13 earlier.Strain
              near 0.0306116687941757 1e-13 earlier.Courant
              holds "What was dissipated before it is not known" (System.Double.IsNaN earlier.Dissipated)
          }
          inSandbox "slow: what cannot go on is refused" (fun box ->
              let from case more = groma box 2 ([ "run"; case; "--from" ] @ more)
              let first, later = write box "a.toml" 0.25 10 id, write box "b.toml" 0.5 20 id
              groma box 0 [ "run"; first; "--out"; "a" ] |> ignore
              groma box 0 [ "run"; first; "--checks"; "none"; "--out"; "unchecked" ] |> ignore
              from later [ "unchecked" ] |> mentions "was not checked"
              groma box 0 [ "run"; later; "--from"; "unchecked"; "--checks"; "none"; "--out"; "on" ] |> ignore
              from later [ "a/results.json"; "--out"; "a" ] |> mentions "would replace"
              from later [ first ] |> mentions "name the output folder"
              from first [ "a" ] |> mentions "must be later"
              from (write box "fine.toml" 0.5 40 (fun case -> { case with N = 24 })) [ "a" ] |> mentions "mesh.N"
              from later [ "a"; "--out"; "a/" ] |> mentions "would replace"

              groma
                  box
                  1
                  [ "run"
                    write box "long.toml" 0.25 1 (fun case -> { case with Stress = Stress.Formula "9" })
                    "--out"
                    "bad" ]
              |> ignore

              from later [ "bad" ] |> mentions "did not pass") ]
