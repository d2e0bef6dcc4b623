module Groma.Tests.DistanceTests

open System.IO
open Expecto
open Groma.Tests.ExperimentSupport
open Groma.Verification

let private stored (box: Sandbox) name changes =
    File.Move(written box Solver.builtIn (experiment changes).Case, box.Path name)
    box.Path name

let private between box old next = FieldDistance.between (stored box "old.h5" old) (stored box "new.h5" next)

/// Nothing moves, so the fields are the formula's at all times.
let private resting = [ "model.M = 1"; "model.stress = '0'" ]

[<Tests>]
let tests =
    testList
        "the distance between trajectories"
        [ inSandbox "a run agrees with itself, at the times that both stored" (fun box ->
              let distance = between box [ "output.every = 2" ] [ "output.every = 3" ]
              equal [ 0.0; 0.1875; 0.375; 0.5 ] (distance.Frames |> List.map _.Time)
              equal Verdict.Pass (FieldDistance.verdict None distance))

          inSandbox "a change of 1e-9 fails, unless that much is allowed" (fun box ->
              let distance = between box uniform ("model.stress = 't + 2e-9'" :: uniform)
              near 1e-9 1e-14 distance.Worst.Sup

              equal
                  [ Verdict.Fail; Verdict.Fail; Verdict.Pass ]
                  [ for within in [ None; Some 9e-10; Some 2e-9 ] -> FieldDistance.verdict within distance ])

          for n in [ 8; 32; 24 ] do
              inSandbox $"N = 16 against {n} gives the distance of the formulas" (fun box ->
                  let distance =
                      between box resting ($"mesh.N = {n}" :: "initial.minus = '0.06*cos(2*pi*x1)'" :: resting)

                  near 0.01 1e-6 distance.Worst.Sup
                  equal (n = 24) (distance.Worst.Doubt > 0.0)
                  near 0.01 1e-6 distance.Pictures.[1].Values.[0].[0])

          inSandbox "a distance within the doubt of interpolation decides nothing" (fun box ->
              equal
                  Verdict.Inconclusive
                  (FieldDistance.verdict (Some 1e-8) (between box resting ("mesh.N = 24" :: resting))))

          for change in [ "time.end = 0.25"; "model.L = 2" ] do
              inSandbox $"equal fields with {change} do not pass" (fun box ->
                  let distance = between box resting (change :: resting)
                  equal (0.0, Verdict.Fail) (distance.Worst.Sup, FieldDistance.verdict (Some 1.0) distance))

          inSandbox "NaN fails" (fun box ->
              let distance = between box [] []
              let broken = { distance with Frames = { distance.Frames.Head with Sup = nan } :: distance.Frames.Tail }
              equal Verdict.Fail (FieldDistance.verdict (Some 1.0) broken)
              mentions "not finite" (Groma.Reports.DistanceText.conclusion None broken)) ]
