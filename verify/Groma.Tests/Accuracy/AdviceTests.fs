/// What `groma accuracy` says of its figures.
module Groma.Tests.AdviceTests

open System.Text.RegularExpressions
open Expecto
open Groma.Verification

let private caseWith changes = (ExperimentSupport.experiment changes).Case
let private reasonFor solver changes = (studyOf (Accuracy.study solver (caseWith changes))).Reason

let private totalOf (study: Judged.Study) =
    (study.Findings |> List.find (fun finding -> finding.Facts.Id = Some "fields/total")).Value

/// Does as `groma accuracy` advises on a case. Each change must lower the error, to the figure that it gave.
let private followed (box: Sandbox) changes =
    box.Write("case.toml", ExperimentSupport.caseText changes) |> ignore

    let measure flags =
        groma box 0 ([ "accuracy"; "case.toml"; "--out"; "out" ] @ flags) |> ignore
        let study = (box.Results "out").Studies.Head
        study.Reason, totalOf study

    let reason, total = measure []

    for advice in Regex.Matches(reason, @"(?:use|or) (--[^(]*) \(tried: ([^)]*)\)") do
        let _, lowered = measure (List.ofArray (advice.Groups.[1].Value.Split ' '))
        atMost (0.9 * total) lowered
        near lowered (0.05 * lowered) (float advice.Groups.[2].Value)

    reason

[<Tests>]
let tests =
    testList
        "advice on accuracy"
        [ test "it names the largest part, and the settings that lower it" {
              let coarse = reasonFor Solver.builtIn [ "model.M = 2" ]

              mentions
                  "The largest part is the mesh's. To lower the error, use --set N=32 --set steps=32 (tried: "
                  coarse

              mentions "or --scheme third-order --set steps=32 (tried: " coarse

              reasonFor Solver.thirdOrder [ "model.M = 2" ]
              |> mentions "the regularisation's. To lower the error, use --regularisation none (tried: "

              [ "model.stress = '9*t'"
                "time.steps = 'auto'"
                "initial.plus = '1e-4*sin(2*pi*x1)'"
                "initial.minus = '0'" ]
              |> reasonFor Solver.builtIn
              |> mentions "The largest part is the steps'. To lower the error, use --set steps="
          }

          test "a change that is refused is not advised" {
              reasonFor
                  Solver.builtIn
                  [ "model.M = 1"; "model.stress = '0'"; "initial.smoothing = 'fejer'"; "time.steps = 'theorem'" ]
              |> omits "--regularisation none"
          }

          inSandbox "slow: where the steps cancel the mesh's error, a higher order is not advised" (fun box ->
              // At a Courant number near 1, upwinding nearly shifts the data by a cell, which is exact.
              let reason =
                  followed box [ "model.stress = '0.999'"; "time.steps = 8"; "initial.plus = '0.1*sin(2*pi*x1)'" ]

              mentions "cancel" reason
              mentions "--set N=32 --set steps=16 (tried" reason
              omits "third-order" reason)

          inSandbox "slow: the figure of a change is that of the file, in which M may follow N" (fun box ->
              followed box [ "model.M = 'N/4'" ] |> mentions "--set N=32 --set steps=32 (tried")

          inSandbox "slow: waves that the smoothing wipes out get no advice that does nothing" (fun box ->
              [ "mesh.N = 32"; "initial.smoothing = 'fejer'"; "model.stress = '0.5'"; "time.end = 0.3" ]
              @ [ "initial.plus = '0.012*sin(2*pi*10*x1)'"; "initial.minus = '0'" ]
              |> followed box
              |> mentions "None of the changes that were tried")

          inSandbox "slow: parts that a jump of the load leaves untold are tried too" (fun box ->
              [ "model.stress = '0.4*sign(0.2 - t)'"; "time.steps = 17"; "model.M = 16" ]
              |> followed box
              |> mentions "(tried")

          inSandbox "slow: a change that would pose another problem is left out, and no other" (fun box ->
              let reason = followed box [ "model.stress = '0.5 + 4/N'"; "model.M = 16" ]
              omits "--set N=" reason
              mentions "--scheme third-order" reason)

          test "an error at round-off gets no advice" {
              let study =
                  caseWith [ "model.stress = '1'"; "initial.plus = '0'"; "initial.minus = '0'" ]
                  |> Accuracy.study Solver.builtIn
                  |> studyOf

              Expect.stringEnds study.Reason "That is round-off." "Nothing follows"
              equal [] study.Facts.NotShown
          }

          test "slow: waves that the mesh cannot hold are named, and smooth data have none" {
              // The first moves by its own length, and so leaves no error at the nodes.
              for wave in [ 200; 203; 20 ] do
                  [ $"initial.plus = '5e-4*sin(2*pi*{wave}*x1)'"; "initial.minus = '0'"; "model.stress = '0.01'" ]
                  |> reasonFor Solver.builtIn
                  |> mentions "detail of size 5e-4 that is too fine for N = 16"

              omits "too fine" (reasonFor Solver.builtIn [])
          }

          inSandbox "the true solution's answer stands once, and its baseline sees the fields move" (fun box ->
              let solve (shift: float) (folder: string) =
                  box.Write(
                      "case.toml",
                      ExperimentSupport.caseText [ $"initial.plus = '0.1*sin(2*pi*(x1 + {shift}))'" ]
                  )
                  |> ignore

                  groma box 0 [ "truth"; "case.toml"; "--target"; "1e-3"; "--out"; folder ]

              let said, page = solve 0.0 "old", box.Read "old/index.html"

              for text in [ said; Regex.Match(page, "<header.*</header>", RegexOptions.Singleline).Value ] do
                  equal 2 (text.Split "ρ is within").Length

              // A whole period changes the data by round-off alone.
              solve 1.0 "same" |> ignore
              equal [] (Baseline.changes (box.Results "old") (box.Results "same"))
              solve 0.5 "new" |> ignore

              Baseline.changes (box.Results "old") (box.Results "new")
              |> String.concat " "
              |> mentions "A weighted mean of ρ⁺")

          test "the terminal gives each figure once, with the bound of the last line and a legend" {
              let results = resultsOf [ Accuracy.study Solver.builtIn (caseWith []) ]
              let text = Groma.Reports.Terminal.render results
              let bound = Groma.Formats.Text.bound 3 (totalOf results.Studies.Head)

              omits "[observed]" text
              mentions "? how far that may be off" text
              mentions $"total           {bound} (" text
              mentions $"ρ is within {bound} of" text
          } ]
