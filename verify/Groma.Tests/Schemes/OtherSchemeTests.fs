/// Schemes that Groma does not know.
module Groma.Tests.OtherSchemeTests

open Expecto
open Groma.Solver
open Groma.Verification

let private claiming scheme (variant: PlainSolver) =
    Implementation("mine", fun problem n -> PlainSolver.stepper variant problem n)
    |> Solver.ofImplementation
    |> Solver.following scheme

let private explicit = { PlainSolver.paper with Iterations = 1 }

let private scaled factor = explicit |> PlainSolver.changingSymbol (fun _ s m1 m2 -> factor * s m1 m2)

let private central = explicit |> PlainSolver.withRate (fun s -> s.Speed * (s.Behind + s.Ahead) / 2.0)

let private surveyOf solver =
    let study = Studies.propertiesOf solver 1UL 40
    let concluded = Conclusion.ofStudy "" id study [ for job in study.Jobs -> Ok(job.Run Context.Plain) ]
    concluded.Result.Value, Map concluded.Texts

let private finding (part: string) (study: Judged.Study) = study.Findings |> List.find _.Claim.Contains(part)

let private convergence scheme variant = studyOf (Conformance.convergence (claiming scheme variant))

[<Tests>]
let tests =
    testList
        "other schemes"
        [ test "an explicit velocity keeps the default promises, and what it breaks is shrunk and replays" {
              let study, files = surveyOf (claiming Scheme.other explicit)
              passes study
              equal Verdict.Pass (finding "keeps monotonicity" study).Verdict
              equal Verdict.NotApplicable (finding "breaks density-growth" study).Verdict
              let case = (CaseFile.parse "" files.["counterexamples/breaks-density-growth.toml"]).Case
              atMost 4.0 (float case.N)
              let promising = claiming (Scheme.promising [ "density-growth" ] Scheme.other) explicit
              equal Diagnosis.SolverWrong (fst (Ran.measure promising Catalogue.all Probe.result case)).Diagnosis
          }

          test "a broken promise fails, unless it is not made" {
              let study, _ = surveyOf (claiming Scheme.other central)
              equal (Verdict.Fail, Verdict.Fail) (study.Verdict, (finding "breaks monotonicity" study).Verdict)
              passes (fst (surveyOf (claiming (Scheme.promising [] Scheme.other) central)))
          }

          test "a step that blows up does not excuse itself by its Courant number" {
              let wild =
                  { explicit with
                      Around =
                          fun n _ step plus minus ->
                              step plus minus
                              if n = 7 then plus.[0] <- plus.[0] * 1e6 + 1e6 }

              let study, _ = surveyOf (claiming Scheme.other wild)
              equal Verdict.Fail (finding "breaks monotonicity" study).Verdict
          }

          test "a declared tolerance excuses no broken promise" {
              let solver =
                  claiming (Scheme.promising [ "energy" ] Scheme.other) (scaled -1.0) |> Solver.withTolerance 1.0

              equal Verdict.Fail (fst (Ran.measure solver Catalogue.all Probe.result FaultStudy.probes.[2])).Verdict
          }

          test "a NaN fails even a scheme that promises nothing" {
              let study, _ = surveyOf (claiming (Scheme.promising [] Scheme.other) (scaled nan))
              equal Verdict.Fail study.Verdict
              mentions "not finite" study.Reason
          }

          test "generated problems come close to the Courant limit and the stiffness, and stay within them" {
              for limit, stiffness in [ 0.5, 1.0; 0.2, 0.1 ] do
                  let scheme = Scheme.other |> Scheme.withCourantLimit limit |> Scheme.withStiffness stiffness

                  let courants, stiffnesses =
                      [ for draw in Generators.sample 3UL 60 do
                            let case = Generators.toCase scheme Solver.builtIn draw

                            let densest (state: State) =
                                Norm.max (Array.append (state.Density Species.Plus) (state.Density Species.Minus))

                            let run, densities =
                                Ran.measure (claiming scheme explicit) Catalogue.all (Probe.everyStep densest) case

                            run.MaxCourant, case.End / float run.Steps * List.max densities / 2.0 ]
                      |> List.unzip

                  near (0.95 * limit) (0.05 * limit) (Norm.max courants)
                  near stiffness (1e-9 * stiffness) (Norm.max stiffnesses)
          }

          test "it must converge to the true solution, at its order" {
              passes (convergence (Scheme.ofOrder 1.0 Scheme.other) explicit)
              equal Verdict.Fail (firstColumn (convergence (Scheme.ofOrder 2.0 Scheme.other) explicit)).Verdict
              passes (convergence (Scheme.ofOrder 0.5 Scheme.other) explicit)
              equal Verdict.Fail (convergence Scheme.other (scaled 0.5)).Verdict
          }

          test "errors that still fall do not hide a stress that is 5% off" {
              let study = convergence Scheme.other (scaled 0.95)
              equal (Verdict.Fail, Verdict.Pass) (study.Verdict, (firstColumn study).Verdict)
              equal Verdict.Fail (finding "extrapolated limit" study).Verdict
          }

          test "a scheme too far from its limit to show the stress does not pass" {
              let drifting =
                  { explicit with
                      Around =
                          fun n _ step plus minus ->
                              step plus minus
                              // An error at the end that is large, and that no power of dx describes.
                              let error = (if n = 32 then 0.6 else 0.8) * 16.0 / float n
                              (Array.map ((+) (error * 2.0 / float n)) plus).CopyTo(plus, 0) }

              equal Verdict.Inconclusive (convergence Scheme.other drifting).Verdict
          }

          test "beyond the Courant limit a kept promise passes, and a broken one does not accuse" {
              let walls = FaultStudy.probes.[1]
              let ran variant = fst (Ran.measure (claiming Scheme.other variant) Catalogue.all Probe.result walls)
              equal Verdict.Pass (ran explicit).Verdict
              remarks _.IsOnlyPromisesShown (ran explicit)
              equal (Verdict.Fail, Diagnosis.LeftHypotheses) ((ran central).Verdict, (ran central).Diagnosis)
          }

          inSandbox "an audit passes the promises only if it saw them kept" (fun box ->
              let audited scheme every =
                  let path = written box (claiming Scheme.other explicit) { small with Output = Output.Every every }
                  Audit.run Context.Plain { AuditedFile.request path with Scheme = scheme }

              equal Verdict.Fail (audited Scheme.imexUpwind 1).Verdict
              equal Verdict.Pass (audited Scheme.other 1).Verdict
              // The last gap is a single step, so the entropy's sum has something to compare.
              equal Verdict.Inconclusive (checkOf "entropy" (audited Scheme.other 11)).Verdict
              equal Verdict.Pass (audited (Scheme.promising [ "monotonicity" ] Scheme.other) 11).Verdict)

          inSandbox "options that do not go together are refused" (fun box ->
              for words, cause in
                  [ [ "conform" ], "--solver"
                    [ "conform"; "--solver"; "dotnet"; "--promise"; "energy" ], "--scheme other"
                    [ "conform"; "--solver"; "dotnet"; "--order"; "2" ], "--scheme other"
                    [ "conform"; "--solver"; "dotnet"; "--scheme"; "other"; "--promise"; "energi" ], "energy"
                    [ "run"; caseFile "short"; "--scheme"; "other" ], "--solver"
                    [ "run"; caseFile "short"; "--scheme"; "muscl" ], "third-order" ] do
                  mentions cause (groma box 2 words)) ]
