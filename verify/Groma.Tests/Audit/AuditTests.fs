module Groma.Tests.AuditTests

open System
open System.IO
open Expecto
open Groma.Verification

let private sample name = fixture $"trajectories/{name}.h5"

let private auditFile path = Audit.run Context.Plain (AuditedFile.request path)

let private audit = sample >> auditFile

[<Tests>]
let tests =
    testList
        "audits"
        [ for name in [ "right"; "chunked"; "gzip"; "appended"; "big-endian"; "big-endian-gzip"; "matlab" ] do
              test $"the file {name} passes with the same numbers" {
                  let result = audit name
                  equal (Verdict.Pass, 8) (result.Verdict, result.StepsChecked)
                  equal (audit "right").Fingerprint result.Fingerprint
                  equal Verdict.Pass (checkOf "residual" result).Verdict
                  equal Verdict.NotApplicable (checkOf "symbol" result).Verdict
              }

          test "float32 passes with its own tolerances, which still catch a wrong solver" {
              equal Verdict.Pass (audit "float32").Verdict
              remarks _.IsSinglePrecision (audit "float32")
              equal Verdict.Fail (checkOf "residual" (audit "float32-wrong")).Verdict
          }

          for fault in [ "explicit-velocity"; "kernel-sign" ] do
              test $"a file with the fault {fault} fails, and the fault is named" {
                  equal
                      (Verdict.Fail, [ fault ])
                      ((audit $"wrong-{fault}").Verdict, faultsNamed (audit $"wrong-{fault}"))
              }

          for name, hint in [ "swapped", Remark.LayoutPasses(true, false); "ramp", Remark.LayoutPasses(false, true) ] do
              test $"the file {name} fails with a hint" {
                  equal Verdict.Fail (audit name).Verdict
                  remarks ((=) hint) (audit name)
              }

          inSandbox "the flags accept another layout" (fun box ->
              mentions "--swap-axes" (groma box 1 [ "audit"; sample "swapped" ])
              mentions "PASS" (groma box 0 [ "audit"; sample "swapped"; "--swap-axes" ])
              mentions "PASS" (groma box 0 [ "audit"; sample "ramp"; "--remove-ramp" ]))

          inSandbox "a file that skips steps without saying so fails, but its solver is not called wrong" (fun box ->
              let path = written box Solver.builtIn (ExperimentSupport.experiment []).Case
              let unnumbered = auditFile (bareCopy box path ignore)
              equal (Verdict.Fail, Remark.MaySkipSteps) (unnumbered.Verdict, unnumbered.Facts.Summary.Head)
              let numbered (last: int) = auditFile (bareCopy box path (fun file -> file.["step"] <- [| 0; last |]))
              equal Verdict.Pass (numbered 16).Verdict
              remarks _.IsSolverWrong (numbered 1))

          inSandbox "settings that cannot be right are refused" (fun box ->
              let path = written box Solver.builtIn small

              for name, value, cause in
                  [ "L", 0.0 :> obj, "L must be positive"
                    "regularisation", "1 - y", "Name the weights with --regularisation"
                    "regularisation", 1.0, "not a text that can be read" ] do
                  let copy = bareCopy box path (fun file -> file.Attributes.[name] <- value)
                  mentions cause (refusal (fun () -> auditFile copy)))

          inSandbox "a miss just beyond the tolerance names no fault" (fun box ->
              let path = written box Solver.builtIn { small with Output = Output.Every 1 }

              let raisedBy (amount: float) =
                  let raised (values: float[]) = Array.updateAt (values.Length - 1) (Array.last values + amount) values
                  let plus = framesOf path Groma.Solver.Species.Plus raised
                  auditFile (bareCopy box path (fun file -> file.["rho_plus"] <- plus))

              let tolerance = (checkOf "residual" (raisedBy 1e-6)).Tolerance
              let barely = raisedBy (1.5 * tolerance)
              equal (Verdict.Fail, []) (barely.Verdict, faultsNamed barely))

          test "a NaN fails" {
              equal (Verdict.Fail, Some 4) ((audit "nan").Verdict, (checkOf "finite" (audit "nan")).FirstViolation)
          }

          for name, message in
              [ "lzf", "gzip is supported"
                "no-m", "the root attribute M is missing"
                "large-m", "M = 11, but the scheme needs"
                "no-a", "the dataset a is missing"
                "short-a", "a has 8 values, but t has 9"
                "backwards", "t must increase"
                "oblong", "must have shape [F, N, N]" ] do
              test $"the file {name} is refused with its cause" { mentions message (refusal (fun () -> audit name)) }

          inSandbox "a file cut off anywhere is refused" (fun box ->
              let bytes = File.ReadAllBytes(sample "right")

              for length in [ 8; 100; 3000; bytes.Length - 1 ] do
                  File.WriteAllBytes(box.Path "cut.h5", Array.take length bytes)
                  mentions "cut off" (refusal (fun () -> auditFile (box.Path "cut.h5")))

              mentions "cut off" (groma box 2 [ "audit"; "cut.h5" ])
              mentions "not an HDF5 file" (refusal (fun () -> auditFile (caseFile "short"))))

          inSandbox "a damaged header gives a refusal or a verdict, and never another solution that passes" (fun box ->
              let bytes, random, right = File.ReadAllBytes(sample "right"), Random 4, audit "right"

              for _ in 1..200 do
                  File.WriteAllBytes(
                      box.Path "damaged.h5",
                      Array.updateAt (random.Next 2048) (byte (random.Next 256)) bytes
                  )

                  try
                      let result = auditFile (box.Path "damaged.h5")

                      holds
                          "It passes only whole"
                          (result.Verdict <> Verdict.Pass || result.Fingerprint = right.Fingerprint)
                  with :? BadFileException as error ->
                      mentions "damaged.h5" error.Message)

          inSandbox "our own trajectory audits to the run's own numbers" (fun box ->
              let case = box.Write("case.toml", CaseFile.write { small with Output = Output.Every 1 })
              groma box 0 [ "run"; case; "--out"; "out" ] |> ignore
              let result = auditFile (box.Path "out/trajectory.h5")
              equal (Verdict.Pass, 12) (result.Verdict, result.StepsChecked)
              equal (box.Results "out").Runs.Head.Fingerprint result.Fingerprint) ]
