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

let private lastRow (box: Sandbox) folder =
    let lines = File.ReadAllLines(box.Path $"{folder}/series.csv")
    Map(Array.zip (lines.[0].Split ',') ((Array.last lines).Split ','))

[<Tests>]
let tests =
    testList
        "going on"
        [ inSandbox "slow: three runs in a chain end as one does, with its scheme, clock and strain" (fun box ->
              let run name until steps more =
                  groma box 0 ([ "run"; write box $"{name}.toml" until steps id; "--out"; name ] @ more) |> ignore

              let solver = [ "--scheme"; "third-order"; "--regularisation"; "jackson" ]
              run "whole" 0.75 30 solver
              run "a" 0.25 10 solver
              run "b" 0.5 20 [ "--from"; "a" ]
              run "c" 0.75 30 [ "--from"; "b" ]
              let whole, last = EarlierRun.read true (box.Path "whole"), EarlierRun.read true (box.Path "c")
              equal (0.75, 10) (last.Run.Time, last.Run.Steps)
              atMost 1e-13 (Floats.distance whole.Last.Plus last.Last.Plus)
              near whole.Strain 1e-13 last.Strain

              for column in [ "t"; CurveNames.stress; CurveNames.strain ] do
                  near (float (lastRow box "whole").[column]) 1e-13 (float (lastRow box "c").[column])

              groma box 0 [ "audit"; "c/trajectory.h5"; "--stress"; "0.5*sin(5*t)"; "--out"; "audit" ] |> ignore)
          inSandbox "slow: what cannot go on is refused" (fun box ->
              let from case more = groma box 2 ([ "run"; case; "--from" ] @ more)
              let first, later = write box "a.toml" 0.25 10 id, write box "b.toml" 0.5 20 id
              groma box 0 [ "run"; first; "--out"; "a" ] |> ignore
              groma box 0 [ "run"; first; "--checks"; "none"; "--out"; "unchecked" ] |> ignore
              from later [ "unchecked" ] |> mentions "was not checked"
              groma box 0 [ "run"; later; "--from"; "unchecked"; "--checks"; "none"; "--out"; "on" ] |> ignore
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
