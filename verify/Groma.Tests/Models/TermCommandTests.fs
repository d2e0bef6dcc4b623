/// Case files carry a model's terms, and every command honours each or refuses it.
module Groma.Tests.TermCommandTests

open Expecto
open Groma.Solver
open Groma.Verification

let private caseText (terms: string) (ending: float) =
    $"[model]\nL = 1.0\nM = 4\nstress = \"0.3*t\"\n{terms}\n[initial]\nplus = \"0.08*sin(2*pi*(x1+x2))\"\nminus = \"0.05*cos(2*pi*(x1-2*x2))\"\n"
    + $"smoothing = \"none\"\n[mesh]\nN = 12\n[time]\nend = {ending}\nsteps = {int (round (40.0 * ending))}\n[output]\nevery = 1\n"

let private terms =
    [ "kernel", "kernel = \"(p1 + 2*p2)^2/(p1^2 + p2^2)/8\""
      "viscosity", "viscosity = 0.01"
      "extra_stress", "extra_stress = \"0.2*cos(2*pi*x1 + 5*t) - 0.001*slope_plus\"" ]

let private refused (line: string) = refusal (fun () -> CaseFile.loadText (caseText line 0.4))

let private ofEveryCommand (key: string, line: string) =
    inSandbox $"slow: every command follows {key}" (fun box ->
        for name, text in
            [ "case.toml", caseText line 0.4; "half.toml", caseText line 0.2; "plain.toml", caseText "" 0.4 ] do
            box.Write(name, text) |> ignore

        let stated = ModelTerms.facts (CaseFile.load (box.Path "case.toml")).Terms

        let runs code (folder: string) (words: string) =
            let out = groma box code (List.ofArray (words.Split ' ') @ [ "--out"; folder ])
            out, (box.Results folder).Runs

        let follows (folder: string) (words: string) =
            let found = snd (runs 0 folder words)
            holds $"{words} must make runs" (not found.IsEmpty)
            found |> List.iter (fun run -> equal stated run.Facts.Model)
            found

        let whole, plain = (follows "run" "run case.toml").Head, (snd (runs 0 "plain" "run plain.toml")).Head
        holds "The term must act" (Floats.distance whole.Fingerprint plain.Fingerprint > 1e-5)
        mentions $"model.{key}" (groma box 1 [ "compare"; "plain"; "run"; "--out"; "changed" ])
        groma box 0 [ "accept"; "run"; "--out"; "kept"; "--reason"; "A test" ] |> ignore
        groma box 0 [ "compare"; "kept"; "run"; "--out"; "same" ] |> ignore

        follows "half" "run half.toml" |> ignore
        atMost 1e-11 (Floats.distance whole.Fingerprint (follows "rest" "run case.toml --from half").Head.Fingerprint)

        for words in
            [ "audit run/trajectory.h5"
              "audit rest/trajectory.h5"
              "audit run/trajectory.h5 --case case.toml"
              "sweep case.toml --N 12,24,48,96"
              "accuracy case.toml --target 1e-2"
              "conform --model case.toml" ] do
            follows "any" words |> ignore

        mentions $"model.{key}" (groma box 2 [ "audit"; "run/trajectory.h5"; "--case"; "plain.toml" ])
        remarks _.IsTermIgnored (snd (runs 1 "ignored" "audit plain/trajectory.h5 --model case.toml")).Head
        mentions $"{key} was" (fst (runs 0 "dropped" "run plain.toml --from half"))

        runs 0 "properties" "properties --model case.toml --cases 20 --seed 1" |> ignore
        mentions (key.Replace('_', ' ')) (box.Results "properties").Studies.Head.Name
        runs 0 "search" "search --check monotonicity --model case.toml --problems 50" |> ignore
        equal stated (ModelTerms.facts (CaseFile.load (box.Path "search/closest/monotonicity.toml")).Terms)

        for part in 1..2 do
            groma box 0 [ "sweep"; "case.toml"; "--N"; "12,24,48,96"; "--shard"; $"{part}/2"; "--out"; $"shard{part}" ]
            |> ignore

        follows "merged" "merge shard1 shard2" |> ignore)

[<Tests>]
let tests =
    testList
        "terms in files and commands"
        [ test "a case file with terms is written and loaded whole, and never read as a bare case" {
              for key, line in terms do
                  let given = CaseFile.loadText (caseText line 0.4)
                  holds "It must have a term" (not given.Terms.IsPlain)
                  equal given.Terms (CaseFile.loadText (CaseFile.writeWith given.Terms given.Case)).Terms
                  let message = refusal (fun () -> CaseFile.ofText (caseText line 0.4))
                  mentions $"case.toml:5: model.{key}" message
                  mentions "CaseFile.loadText" message
          }

          test "zero terms are the paper's model" {
              holds
                  "It must be plain"
                  (CaseFile.loadText (caseText "viscosity = 0\nextra_stress = 0.0" 0.4)).Terms.IsPlain
          }

          test "a bad term is refused on its line, with the cause" {
              for line, cause in
                  [ "kernel = \"p1/(p1^2 + p2^2)\"", "must be even in p"
                    "kernel = \"p2^2/p1^2\"", "at p = (0, 1)"
                    "kernel = \"1/(p1^2 + p2^2 - 18)^2\"", "must be finite"
                    "kernel = \"k1^2\"", "Known here: p1, p2"
                    "viscosity = -0.1", "ill-posed"
                    "viscosity = nan", "must be from 0"
                    "extra_stress = \"dplus\"", "Did you mean 'd_plus'"
                    "extra_stress = \"log(x1)\"", "not finite on the initial data" ] do
                  mentions "case.toml:5: model." (refused line)
                  mentions cause (refused line)
          }

          test "a continued run's extra stress keeps the clock" {
              let later = ModelTerms.startingAt 2.0 (ModelTerms.withExtraStress "sqrt(t)*tan(t)+t" ModelTerms.plain)
              near (sqrt 3.0 * tan 3.0 + 3.0) 1e-15 (later.ExtraStressAt(1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0))
              equal (Some "sqrt(t)*tan(t)+t") (ModelTerms.facts later).Value.ExtraStress
          }

          inSandbox "a checkpoint is not continued under another model" (fun box ->
              let run terms =
                  use stop = new System.Threading.CancellationTokenSource()
                  stop.Cancel()
                  let solver = Solver.solving terms Solver.builtIn
                  let context = { Context.Plain with Cancellation = stop.Token; Scratch = Some(box.Path "run") }

                  Runner.run
                      context
                      { RunRequest.Standard with Solver = solver }
                      (Prepared.ofOutline (solver.Outline small))

              Expect.throwsT<System.OperationCanceledException>
                  (fun () -> ignore (run OtherModels.viscous))
                  "It must stop"

              mentions "another model" (refusal (fun () -> run ModelTerms.plain)))

          inSandbox "a trajectory's term that cannot be read is not shown" (fun box ->
              let path = written box Solver.builtIn { small with Output = Output.Every 1 }
              let copy = bareCopy box path (fun file -> file.Attributes.["extra_stress"] <- "np.sin(x1)")
              let run = Audit.run Context.Plain (AuditedFile.request copy)
              equal Verdict.Pass run.Verdict
              mentions "Not shown: that the frames follow the file's extra_stress" run.Summary)

          yield! List.map ofEveryCommand terms ]
