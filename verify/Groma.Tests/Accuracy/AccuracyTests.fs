/// How far a run is from the real model.
module Groma.Tests.AccuracyTests

open System.Text.Json
open Expecto
open Groma.Solver
open Groma.Verification

let private real = Solver.regularisedBy Regularisation.none Solver.thirdOrder

let private smooth seed =
    { Cases.blank with
        Stress = Stress.Formula $"{0.2 * float (seed % 4)}*cos(3*t)"
        Plus = Field.random (2 * seed) (1 + seed % 2) 0.6
        Minus = Field.random (2 * seed + 1) 1 0.6
        N = 12 + 4 * (seed % 3)
        M = 2 + seed % 5
        End = 0.3
        Steps = Steps.Count(12 + 8 * (seed % 2)) }

let private asked solver candidates target case =
    let goal error : AccuracyStudy.Goal =
        { Error = error; Candidates = candidates; Folder = ""; CaseFile = [ "case.toml" ] }

    let study = AccuracyStudy.create solver (Option.map goal target) None case
    let results, files = Testing.conclude 1 "A test" [ study ]
    results.Studies.Head, JsonDocument.Parse((Map files).[AccuracyStudy.jsonName]).RootElement

let private number (name: string) (json: JsonElement) = json.GetProperty(name).GetDouble()
let private isUntold (name: string) (json: JsonElement) = json.GetProperty(name).ValueKind = JsonValueKind.Null
let private last solver case = snd (Run.measure solver [] (Probe.atEnd id) case)

/// By finite differences on a finer mesh, which share nothing with the spectral references.
let private trueErrors solver (case: Case) =
    let fine =
        last
            real
            { case with
                N = 8 * case.N
                Smoothing = Smoothing.Sampled
                Steps = Steps.Count(8 * case.N) }

    let own, n = last solver case, case.N
    let thinned (field: float[]) = onNodes n (fun i j -> field.[8 * j * 8 * n + 8 * i])

    max (Floats.distance own.Plus (thinned fine.Plus)) (Floats.distance own.Minus (thinned fine.Minus)),
    abs (own.PlasticStrain - fine.PlasticStrain)

[<Tests>]
let tests =
    testList
        "accuracy"
        [ for seed in 1..4 do
              test $"the total is one to four times the true error, on smooth problem {seed}" {
                  let study, json = asked Solver.builtIn [] None (smooth seed)
                  let ofFields, ofStrain = trueErrors Solver.builtIn (smooth seed)
                  equal Verdict.NotApplicable study.Verdict
                  near 2.5 1.51 (number "total" json / ofFields)
                  near 2.5 1.51 (number "total" (json.GetProperty "strain") / ofStrain)

                  atMost
                      (List.sum [ for part in [ "mesh"; "step"; "regularisation" ] -> number part json ])
                      (0.999 * ofFields)
              }
          test "slow: each part falls with its own setting, and the others stay" {
              let parts solver case =
                  let json = snd (asked solver [] None case)
                  [ for part in [ "mesh"; "step"; "regularisation" ] -> number part json ]

              let case = { smooth 2 with Steps = Steps.Count 8 }
              let ratios solver other = List.map2 (/) (parts solver other) (parts Solver.builtIn case)
              allNear [ 0.5; 1.0; 1.0 ] 0.2 (ratios Solver.builtIn { case with N = 2 * case.N })
              allNear [ 1.0; 0.5; 1.0 ] 0.2 (ratios Solver.builtIn { case with Steps = Steps.Count 16 })
              equal 0.0 (ratios (RegularisedSupport.own Regularisation.none) case).[2]
          }
          test "of nodal data only the step's part can be told" {
              let case =
                  { smooth 1 with
                      Plus = Field.Nodes(onNodes 16 (fun i _ -> 0.01 * float (i % 2)))
                      Smoothing = Smoothing.Sampled }

              let study, json = asked Solver.builtIn [ real ] (Some 1e-3) case
              equal Verdict.Inconclusive study.Verdict
              equal [ true; true; false ] [ for part in [ "total"; "mesh"; "step" ] -> isUntold part json ]
          }
          test "what every collocation passes over counts in its error bar" {
              let barOf (case: Case) =
                  CollocationLevels(Run.outline real case, [| 0.0; case.End |], 12.0)
                      .On(16, fun _ -> 0.0)
                      .Value.AtEnd.InSup.Bar

              let plain =
                  { smooth 4 with
                      Plus = Field.Formula "0"
                      Minus = Field.Formula "0"
                      Smoothing = Smoothing.Sampled }

              atMost 1e-12 (barOf plain)
              atMost (barOf { plain with Plus = Field.Formula "7e-4*exp(-(sin(pi*(x1-0.3))/0.003)^2)" }) 6e-4
              atMost (barOf { plain with End = 0.5; Stress = Stress.Formula "1e4*exp(-((t-0.2137)/1e-6)^2)" }) 0.0177
          }
          test "a load that all the refined steps alias is not blamed on the mesh" {
              let case =
                  { smooth 4 with
                      Stress = Stress.Formula "cos(2*pi*256*t)"
                      End = 0.25
                      Steps = Steps.Count 16 }

              let json = snd (asked Solver.builtIn [] None case)
              equal [ true; true ] [ for part in [ "mesh"; "step" ] -> isUntold part json ]
          }
          test "a wrong solver fails, and gets no figures" {
              let study, json =
                  asked
                      (Solver.misreading (fun case -> { case with L = 1.1 * case.L }) Solver.builtIn)
                      []
                      None
                      (smooth 1)

              equal Verdict.Fail study.Verdict
              holds "No total" (isUntold "total" json)
          }
          test "slow: rough cases get the errors that an independent implementation found" {
              let switched =
                  { Cases.blank with
                      Stress = Stress.Formula "0.5*(1 + sign(t - 0.2))"
                      Plus = Field.Formula "0.1*sin(2*pi*(x1 + x2))"
                      Minus = Field.Formula "0.05*cos(2*pi*(x1 - 2*x2))"
                      N = 32
                      End = 0.5
                      Steps = Steps.Count 77 }

              let band =
                  { Cases.blank with
                      Stress = Stress.Formula "0.3"
                      Plus = Field.Formula "0.1*sin(2*pi*x1)*exp(-((x2 - 0.5)/0.001)^2)"
                      Minus = Field.Formula "0.02*sin(2*pi*x1)"
                      M = 32
                      N = 64
                      End = 0.2
                      Steps = Steps.Auto }

              let json = snd (asked real [] None switched)
              allNear [ 3.17e-4; 3.84e-4 ] 5e-7 [ number "total" json; number "total" (json.GetProperty "strain") ]
              near 0.095 5e-4 (number "total" (snd (asked Solver.builtIn [] None band)))

              let kinked =
                  { Cases.secondExperiment with
                      N = 64
                      End = 0.5
                      Steps = Steps.Auto
                      Output = Output.Times [] }

              near 1.428e-3 5e-6 (number "total" (snd (asked real [] None kinked)))
          }
          test "slow: walls are judged in L¹" {
              let study, json = asked Solver.builtIn [] None crossingWalls
              equal Verdict.NotApplicable study.Verdict
              holds "No largest error" (isUntold "total" json)
              near 0.06 0.02 (number "total" (json.GetProperty "l1"))
          }
          test "a script gets the command's figures, and NaN for what cannot be told" {
              let totalOf case =
                  Accuracy.errors Solver.builtIn case
                  |> Work.map (fun errors -> Evidence.atMost "The error" errors.L1.Total 1.0)
                  |> Study.define "Mine"
                  |> studyOf

              let json = snd (asked Solver.builtIn [] None (smooth 1))
              equal (number "total" (json.GetProperty "l1")) (totalOf (smooth 1)).Findings.Head.Value
              equal Verdict.Fail (totalOf { smooth 1 with Plus = Field.Nodes(Array.zeroCreate 256) }).Verdict
          }
          test "a target beyond reach is not confirmed" {
              let study, json = asked Solver.builtIn [ Solver.builtIn ] (Some 1e-9) (smooth 2)
              equal Verdict.Inconclusive study.Verdict
              holds "Not confirmed" (not (json.GetProperty("target").GetProperty("confirmed").GetBoolean()))
          }
          inSandbox "slow: the case for a target runs, and is truly that near" (fun box ->
              box.Write("case.toml", CaseFile.write (smooth 2)) |> ignore

              let json =
                  JsonDocument
                      .Parse(groma box 0 [ "accuracy"; "case.toml"; "--target"; "1e-4"; "--json"; "--out"; "a" ])
                      .RootElement

              let target = json.GetProperty "target"
              equal "third-order" (string (target.GetProperty "scheme"))
              let error = fst (trueErrors real (CaseFile.read (box.Path "a/target/case.toml")))
              atMost 1e-4 error
              near error (0.1 * error) (number "total" target)

              Expect.stringEnds
                  (box.Results "a").Summary
                  (string (target.GetProperty "command"))
                  "It ends in the command"

              groma box 0 [ "accuracy"; "case.toml"; "--out"; "b" ] |> mentions "NO CLAIM") ]
