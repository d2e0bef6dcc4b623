/// groma truth, as users call it.
module Groma.Tests.TruthCommandTests

open System.IO
open System.Text.Json
open Expecto
open Groma.Solver
open Groma.Verification

let private kinked =
    { Cases.blank with
        Stress = Stress.Formula "1"
        Plus = Field.Formula "0.5*abs(frac(x1 + x2) - 0.5)"
        Smoothing = Smoothing.Sampled
        M = 4
        N = 12
        End = 0.1
        Output = Output.Times [ 0.03 ] }

let private asked (box: Sandbox) code (text: string) options =
    box.Write("case.toml", text) |> ignore
    JsonDocument.Parse(groma box code ([ "truth"; "case.toml"; "--json"; "--out"; "out" ] @ options)).RootElement

[<Tests>]
let tests =
    testList
        "slow: groma truth"
        [ inSandbox "writes the frames that the case asks for, with their errors, and audit refuses them" (fun box ->
              let json, path = asked box 0 (CaseFile.write kinked) [ "--target"; "1e-6" ], box.Path "out/trajectory.h5"
              use trajectory = Trajectory.read path
              equal [| 0.0; 0.03; 0.1 |] trajectory.Times
              let wanted = (Truth.states [ 0.03 ] kinked Truth.characteristics).Head.Of(Species.Plus, 12)
              atMost 1e-6 (Floats.distance wanted (trajectory.Frame Trajectory.plainLayout 1).Plus)
              use file = Hdf5File.openFile path

              for dataset, field in
                  [ "error", "error"; "error_l1", "errorL1"; "strain", "strain"; "strain_error", "strainError" ] do
                  equal
                      (json.GetProperty(field).GetDouble())
                      (Array.last (Hdf5.vector path dataset (Hdf5.dataset path file dataset).Value))

              groma box 2 [ "audit"; path; "--out"; "audit" ] |> mentions "no steps to audit")
          inSandbox "a target beyond reach is no pass, and what was reached is kept" (fun box ->
              let json =
                  asked
                      box
                      1
                      (CaseFile.write { kinked with End = 0.001; Output = Output.Times [] })
                      [ "--target"; "1e-17" ]

              holds "Not confirmed" (not (json.GetProperty("target").GetProperty("confirmed").GetBoolean()))
              atMost 1e-6 (json.GetProperty("error").GetDouble())
              holds "A trajectory" (File.Exists(box.Path "out/trajectory.h5")))
          test "too many frames are refused at once" {
              let dense = { kinked with Steps = Steps.Count 20_000; Output = Output.Every 1 }
              mentions "times at most" (refusal (fun () -> TruthStudy.create Solver.builtIn None dense))
          }
          inSandbox "follows viscosity, by collocation" (fun box ->
              let case = { kinked with Plus = Field.Formula "0.1*sin(2*pi*x1)"; Stress = Stress.Formula "0" }
              let json = asked box 0 (CaseFile.writeWith (ModelTerms.withViscosity 0.01 ModelTerms.plain) case) []
              mentions "collocation" (string (json.GetProperty "method"))
              use trajectory = Trajectory.read (box.Path "out/trajectory.h5")

              near
                  (0.1 * exp (-0.004 * pown System.Math.PI 2))
                  1e-9
                  (trajectory.Frame Trajectory.plainLayout 2).Plus.[3])
          inSandbox "at a wall with no regularisation, only the error in L¹ is told" (fun box ->
              let case = { crossingWalls with End = 0.05 }
              let json = asked box 0 (CaseFile.write case) [ "--regularisation"; "none"; "--target"; "0.1" ]
              equal JsonValueKind.Null (json.GetProperty "error").ValueKind
              atMost 0.1 (json.GetProperty("errorL1").GetDouble()))
          inSandbox "accuracy points to it where no scheme reaches a target, and that works" (fun box ->
              box.Write("case.toml", CaseFile.write { kinked with Plus = Field.Formula "0.5*abs(frac(x1) - 0.5)" })
              |> ignore

              let command = [ "truth"; "case.toml"; "--regularisation"; "none"; "--target"; "1e-9" ]

              groma box 1 [ "accuracy"; "case.toml"; "--target"; "1e-9"; "--out"; "a" ]
              |> mentions (String.concat " " command)

              groma box 0 (command @ [ "--out"; "b" ]) |> mentions "PASS") ]
