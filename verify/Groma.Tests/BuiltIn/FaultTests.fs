/// The harness's power: faults, generated problems, conformance and traceability.
module Groma.Tests.FaultTests

open Expecto
open FsCheck.FSharp
open Groma.Solver
open Groma.Verification

let private right = PlainSolver.implementation "plain" PlainSolver.paper

let private faultStudy = lazy (resultsOf [ Studies.faults () ])

let private fails (test: Test) =
    Test.toTestCodeList test
    |> List.exists (fun case ->
        try
            (match case.test with
             | Sync run -> run ()
             | _ -> invalidOp "The conformance tests are synchronous.")

            false
        with :? AssertException ->
            true)

[<Tests>]
let tests =
    testList
        "guards"
        [ test "every fault is caught, and the same code with no fault passes" {
              let study = faultStudy.Value.Studies.Head
              passes study
              holds "There are at least 20" (study.Faults.Length >= 20)
              equal [] (study.Faults |> List.filter _.CaughtBy.IsEmpty)
          }

          test "the paper's bounds alone let faults survive, and that fails the study" {
              let loose =
                  Catalogue.all
                  |> List.filter (fun check -> List.contains check.Id [ "monotonicity"; "oscillation"; "entropy" ])

              let study = studyOf (FaultStudy.create loose [ Faults.halvedStress ])
              equal Verdict.Fail study.Verdict
              mentions "halved-stress" study.Reason
          }

          test "a check that always fails does not count as catching faults" {
              let broken = Check.create "broken" "" (fun _ -> [ Comparison.atMost "" 1.0 0.0 0.0 ])
              equal Verdict.Fail (studyOf (FaultStudy.create [ broken ] [ Faults.halvedStress ])).Verdict
          }

          Conformance.asTest (Studies.properties 2024UL 400)

          test "generated problems reach the edges" {
              let cases =
                  Array.ofList (Generators.sample 5UL 300)
                  |> Array.map (fun draw ->
                      draw,
                      Ran.check
                          Catalogue.all
                          (Generators.toCase (Scheme.withStiffness 8.0 Scheme.imexUpwind) Solver.builtIn draw))

              let some claim condition = holds claim (Array.exists condition cases)
              some "N = 1" (fun (draw, _) -> draw.N = 1)
              some "a prime N with M = N" (fun (draw, _) -> draw.N = 13 && draw.M = 13)
              some "M = 1" (fun (draw, _) -> draw.M = 1 && draw.N > 1)
              some "a small L" (fun (_, run) -> run.Case.L < 1.1e-3)
              some "a large L" (fun (_, run) -> run.Case.L > 0.9e3)
              some "a zero density" (fun (_, run) -> (checkOf "monotonicity" run).Margin < 1e-10 * run.Case.L)

              some "a single jump" (fun (draw, run) ->
                  draw.N > 4 && (checkOf "oscillation-sharp" run).Margin < 1e-10 * run.Case.L)

              some "a stress that changes sign" (fun (draw, _) ->
                  draw.Amplitude <> 0 && draw.Turns > 0 && draw.Steps > 2)

              some "C just under 1" (fun (_, run) -> run.MaxCourant > 0.9999 && run.MaxCourant < 1.0)
          }

          inSandbox "a failure is shrunk to a case file that replays it" (fun box ->
              let wrong = stepperOf Faults.halvedStress
              let study = Properties.study (Solver.ofImplementation wrong) 3UL 100
              let concluded = Conclusion.ofStudy "" id study [ Ok(study.Jobs.Head.Run Context.Plain) ]
              mentions "Seed 3" concluded.Result.Value.Findings.Head.Claim
              let path = box.Write concluded.Texts.Head
              let case = CaseFile.read path
              equal (2, 2, Steps.Count 1) (case.N, case.M, case.Steps)
              equal Verdict.Fail (Ran.checkWith wrong Catalogue.all case).Verdict
              mentions "PASS" (groma box 0 [ "run"; path ]))

          test "each symmetry holds for the solver, and notices a solver that breaks it" {
              let prepared = Prepared.ofCase small

              let gap solver (symmetry: Symmetry) =
                  let last case =
                      snd (Runner.run Context.Plain { RunRequest.Standard with Checks = None; Solver = solver } case)

                  let plain, image =
                      last prepared, last (Prepared.ofCase (Symmetries.apply symmetry small prepared.Problem))

                  Floats.distance image.Plus (fst (symmetry.Fields small.N small.L (plain.Plus, plain.Minus)))

              let lopsided =
                  { PlainSolver.paper with
                      Around =
                          fun _ _ step plus minus ->
                              step plus minus
                              plus.[11] <- plus.[11] + 1e-6 * (1.0 + plus.[11]) }

              for symmetry in Symmetries.all do
                  atMost 1e-12 (gap Solver.builtIn symmetry)

                  holds
                      symmetry.Name
                      (gap (Solver.ofImplementation (PlainSolver.implementation "" lopsided)) symmetry > 1e-7)
          }

          Conformance.tests right

          test "slow: conformance takes a modest tolerance, and is inconclusive under one that hides everything" {
              let verdict (solver: Implementation) tolerance =
                  (resultsOf (Conformance.studies (solver.WithTolerance tolerance))).Verdict

              equal [ Verdict.Pass; Verdict.Inconclusive ] [ verdict right 1e-9; verdict right 1e3 ]
          }

          Conformance.asTest (Studies.solverPaths ())

          test "the sizes of the path study select every transform and kind of FFT" {
              let kind (case: Case) =
                  let transform =
                      StressTransform.Cheapest<PortableLanes>(
                          MeshSymbol(Regularisation.fejer, ModelTerms.plain, case.N, case.M),
                          WorkerTeam.Solo
                      )

                  if transform :? BandTransform then "Matrix products"
                  elif MixedRadixFft<PortableLanes>.Suits case.N then "FFT"
                  else "Chirp FFT"

              for case in (SolverPaths.transforms ()).Tail @ [ for _, _, case in SolverPaths.twins () -> case ] do
                  Expect.stringStarts case.Name (kind case) "The transform"

              for _, solver, case in SolverPaths.twins () do
                  solver.FixedThreads
                  |> Option.iter (fun threads -> equal threads (WorkerTeam.SizeFor(case.N, threads)))
          }

          test "a failed residual, or a run outside the hypotheses, refutes no theorem" {
              let explicit = (Faults.all |> List.find (fun fault -> fault.Name = "two-iterations")).Solver

              for study in
                  [ Properties.study explicit 1UL 100
                    Study.ofRun explicit Catalogue.all small
                    KnownSolutions.manufactured explicit [ 8; 16; 32 ]
                    Study.ofCase Catalogue.all (CaseFile.read (caseFile "table-1-as-printed")) ] do
                  let results = resultsOf [ study ]
                  equal Verdict.Fail results.Verdict
                  equal [] (results.Traceability |> List.filter (fun trace -> trace.Verdict = Verdict.Fail))
                  Expect.exists results.Traceability (fun trace -> trace.Verdict = Verdict.Inconclusive) study.Name
          }

          test "a wrong stepper fails the conformance tests, and one that throws fails the studies" {
              holds "It fails" (fails (Conformance.tests (stepperOf Faults.halvedStress)))

              let throwing =
                  Implementation(
                      "throws",
                      fun _ _ ->
                          { new IStepper with
                              member _.Advance(_, _, _, _) = failwith "boom" }
                  )

              equal
                  [ Verdict.Fail ]
                  ((resultsOf (Conformance.studies throwing)).Studies |> List.map _.Verdict |> List.distinct)
          }

          test "every statement of the paper has a check, a study, or a reason why not" {
              let names = [ for statement, _, _, _ in Traceability.statements -> statement.Name ]

              // How many of each kind the paper has.
              [ for kind, count in [ "Theorem", 3; "Lemma", 9; "Proposition", 4; "Corollary", 2 ] do
                    for k in 1..count -> $"{kind} {k}" ]
              |> equal names

              let cited = Suites.quick () |> List.collect _.Cites

              for statement, checks, _, remark in Traceability.statements do
                  let isUntestable = remark |> Option.exists _.Contains("no run could contradict")
                  Expect.notEqual (not checks.IsEmpty || List.contains statement cited) isUntestable statement.Name
                  // The table and the source that each check shows must agree.
                  equal
                      checks
                      [ for check in Catalogue.all do
                            if List.contains statement (Recovered.citations check.Source) then check.Id ]
          }

          test "traceability carries the faults caught and today's result" {
              let trace name (results: Judged.Results) =
                  results.Traceability |> List.find (fun trace -> trace.Statement = name)

              Expect.contains (trace "Theorem 1" faultStudy.Value).Faults "downwind" "Theorem 1's checks catch it"
              equal Verdict.Pass (trace "Theorem 1" faultStudy.Value).Verdict
              equal Verdict.NotApplicable (trace "Theorem 3" faultStudy.Value).Verdict

              equal
                  Verdict.Fail
                  (trace "Theorem 1" (resultsOf [ Study.ofRun Faults.all.Head.Solver Catalogue.all small ])).Verdict
          } ]
