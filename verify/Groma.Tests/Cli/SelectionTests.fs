module Groma.Tests.SelectionTests

open System.IO
open Expecto
open Groma.Cli
open Groma.Verification

let private namesOf (studies: Study list) = studies |> List.map _.Name

let private quick = namesOf (Suites.quick ())

let private decay, table, generated =
    "Linear decay", "The paper's Table 1 as printed is unstable", "Properties of generated problems"

/// The cheapest study's results, from which those of a red night are made up.
let private cheap = lazy (resultsOf (Recipes.part Scale.Quick 1UL [] [ decay ]).Studies)

let private night (plan: Plan) (verdicts: (string * Verdict) list) =
    { begun plan with
        Complete = true
        Verdict = Verdict.combine (List.map snd verdicts)
        Studies = [ for name, verdict in verdicts -> { cheap.Value.Studies.Head with Name = name; Verdict = verdict } ] }

let private store (box: Sandbox) (folder: string) (results: Judged.Results) =
    box.Write($"{folder}/results.json", Json.write results)

let private listed (output: string) =
    [ for line in output.TrimEnd().Split '\n' |> Array.tail -> line.TrimEnd().Substring 20 ]

let private choosing =
    [ test "--only takes pieces of names in any case, and keeps the suite's order" {
          let chosen = Selection.matching "" quick
          equal [ decay; table ] (chosen [ "TABLE 1"; "near dec"; "decay" ])
          equal [ generated; $"Groma (third-order): {generated}" ] (List.take 2 (chosen [ generated ]))
          equal [ generated ] (chosen [ "=" + generated ])
          equal quick (chosen [])
      }

      test "a text that matches nothing is refused with near names, even beside one that matches" {
          let refused texts = refusal (fun () -> Selection.matching "here" quick texts)
          mentions $"'linear decya' matches no study here. Did you mean '{decay}'?" (refused [ "wall"; "linear decya" ])
          mentions "'Theorem 2: time alone'?" (refused [ "theorem 2 time alone" ])
          omits "Did you mean" (refused [ "xyzzy" ])
          mentions "needs a piece" (refused [ " " ])
      }

      test "every study of each suite can be chosen alone, whatever the seed" {
          for _, scale in Recipes.scales do
              equal (namesOf (Suites.create scale 1UL)) (namesOf (Suites.create scale 77UL))
              let names = List.distinct (namesOf (Suites.create scale 1UL))

              for name in names do
                  equal [ name ] (Selection.matching "" names [ SuiteRuns.textFor names name ])
      }

      test "each selection has its own title and identity, and only a seed that it uses counts" {
          let part seed names = Recipes.part Scale.Nightly seed names names

          let plans =
              [ for names in List.windowed 1 quick @ List.windowed 3 quick -> Recipes.partTitle Scale.Quick names ]

          equal plans (List.distinct plans)
          equal (Plan.identity (part 5UL [ decay ])) (Plan.identity (part 6UL [ decay ]))
          Expect.notEqual (Plan.identity (part 5UL [ generated ])) (Plan.identity (part 6UL [ generated ])) "The seeds"
          equal (Some 5UL, None) ((part 5UL [ generated ]).Invocation.Seed, (part 5UL [ decay ]).Invocation.Seed)
      }

      inSandbox "slow: --list prints the chosen names and writes nothing" (fun box ->
          equal (namesOf (Suites.nightly 1UL)) (listed (groma box 0 [ "verify"; "--list"; "--suite"; "nightly" ]))
          equal [ decay ] (listed (groma box 0 [ "verify"; "--list"; "--only"; "DECAY"; "--out"; "out" ]))
          mentions decay (groma box 2 [ "verify"; "--only"; "decya" ])
          equal [||] (Directory.GetFileSystemEntries(box.Path ""))) ]

let private running =
    [ inSandbox
          "slow: a part says that it is one, has the numbers that it has among others, and is no baseline"
          (fun box ->
              let output = groma box 0 [ "verify"; "--only"; "decay"; "--out"; "part" ]
              let part = box.Results "part"
              mentions "the rest was not run" (output.Split '\n' |> Array.find _.StartsWith("PASS"))
              omits "--failed" output
              equal $"Part of the quick suite: {decay}" part.Title
              equal [ decay ] (part.Traceability |> List.collect _.Studies)
              equal Verdict.NotApplicable (part.Traceability |> List.find (fun t -> t.Statement = "Theorem 3")).Verdict

              let among = resultsOf (Recipes.part Scale.Quick 1UL [] [ "The Q1 reconstruction"; decay ]).Studies
              let runs = among.Runs |> List.filter (fun run -> run.Study = Some decay)
              equal (numbers { among with Runs = runs; Studies = among.Studies.Tail }) (numbers part)

              mentions "part of a suite" (groma box 2 [ "accept"; "part"; "--reason"; "It passes" ])
              holds "No baseline is written" (not (box.Has "reports")))

      test "a part traces a statement only to the checks that ran" {
          let traced (plan: Plan) =
              let plan = { plan with Studies = [ Study.ofCase [ Catalogue.residual ] small ] }
              (fst (concluded plan)).Traceability |> List.collect _.Checks

          let whole = traced (Recipes.suite Scale.Quick 1UL)
          holds "The whole suite names every check" (whole.Length > 5)

          equal
              (List.filter ((=) Catalogue.residual.Id) whole)
              (traced (Recipes.part Scale.Quick 1UL [ decay ] [ decay ]))
      }

      inSandbox "slow: shards of a part merge and resume, but not with another part" (fun box ->
          let shard code text index folder =
              groma
                  box
                  code
                  [ "verify"; "--suite"; "nightly"; "--only"; text; "--shard"; index; "--out"; folder; "--resume" ]

          shard 0 "decay" "1/2" "1" |> ignore
          shard 0 decay "2/2" "2" |> ignore
          shard 0 "Q1" "2/2" "other" |> ignore
          mentions "cannot resume" (shard 2 "Q1" "2/2" "2")
          mentions "do not match" (groma box 2 [ "merge"; "1"; "other" ])
          mentions "the rest was not run" (groma box 0 [ "merge"; "1"; "2"; "--out"; "merged" ])
          equal (numbers cheap.Value) (numbers (box.Results "merged"))) ]

let private rerunning =
    let nightly = Recipes.suite Scale.Nightly 42UL

    [ inSandbox "slow: --failed takes what failed or was undecided, with the suite and the seed" (fun box ->
          let red = night nightly [ table, Verdict.Pass; generated, Verdict.Fail; decay, Verdict.Inconclusive ]
          let lone = { cheap.Value.Runs.Head with Study = None; Name = quick.Head; Verdict = Verdict.Fail }
          let failures = Selection.failuresIn (store box "red" { red with Runs = [ lone ] })

          equal
              (Scale.Nightly, Some 42UL, [ quick.Head; generated; decay ])
              (failures.Scale, failures.Seed, failures.Names)

          let chosen = listed (groma box 0 [ "verify"; "--failed"; "red"; "--list" ])
          equal [ quick.Head; decay; generated ] (List.distinct chosen)

          // One shard of very many has no job, so this shows the plan without its cost.
          groma box 0 [ "verify"; "--failed"; "red"; "--only"; "generated"; "--shard"; "99/99"; "--out"; "again" ]
          |> ignore

          let again = (box.Results "again").Provenance
          equal $"groma verify --suite nightly --seed 42 --only '={generated}'" again.Command
          equal 42UL again.Seeds.Head)

      inSandbox "slow: --failed runs nothing after a pass, and refuses what it cannot repeat" (fun box ->
          let red = night nightly [ decay, Verdict.Fail ]
          let refused results = refusal (fun () -> Selection.failuresIn (store box "bad" results))
          mentions "--resume" (refused { red with Complete = false })
          mentions "no study is named" (refused { red with Studies = [] })

          mentions "To repeat them" (refused (invoked (fun asked -> { asked with Caller = Caller.Script }) red))

          store box "green" (night nightly [ decay, Verdict.Pass ]) |> ignore

          equal
              "Nothing was run, since no study failed in green."
              ((groma box 0 [ "verify"; "--failed"; "green" ]).Trim())

          store box "red" (night nightly [ decay, Verdict.Fail; "Linear decay of a mode", Verdict.Fail ])
          |> ignore

          let refusedWith words = groma box 2 ([ "verify"; "--failed"; "red" ] @ words)
          mentions $"no longer has a study of that name. Did you mean '{decay}'?" (refusedWith [])
          mentions "Leave out --suite" (refusedWith [ "--suite"; "quick" ])
          mentions "the seed 42" (refusedWith [ "--seed"; "1" ])
          mentions "would replace" (refusedWith [ "--out"; "./red/" ])
          holds "Nothing is written" (not (box.Has "reports")))

      test "the page's command for one study chooses no other" {
          let red = night nightly [ generated, Verdict.Fail; $"Groma (third-order): {generated}", Verdict.Pass ]
          mentions $"--seed 42 --only &#39;={generated}&#39;" (Groma.Reports.ReportPage.render red)
      }

      inSandbox "a red suite ends with the command that runs its failures again" (fun box ->
          let plan = Recipes.suite Scale.Quick 1UL
          // A finished run is shown again by --resume, with nothing computed.
          let red = { night plan [ decay, Verdict.Fail ] with Files = [ "results.json"; "index.html" ] }
          store box "red night" red |> ignore
          let output = groma box 1 [ "verify"; "--resume"; "--out"; "red night" ]
          Expect.stringEnds (output.TrimEnd()) "groma verify --failed 'red night'" "The last line"
          equal None (SuiteRuns.rerunAdvice "" (invoked (fun asked -> { asked with Caller = Caller.Command }) red))) ]

[<Tests>]
let tests = testList "selection" (choosing @ running @ rerunning)
