/// Studies without an output folder: as values, and as Expecto tests.
[<RequireQualifiedAccess>]
module Groma.Verification.Testing

open System
open Expecto

let internal conclude (threads: int) (title: string) (studies: Study list) =
    let invocation: Invocation = { Caller = Caller.Library; Request = ""; Seed = None; IsPart = false }

    let plan: Plan =
        { Title = title
          Studies = Study.withCompanions studies
          OtherSolvers = []
          Command = ""
          Invocation = invocation
          Recipe = [] }

    let finished =
        Scheduler.run threads (fun _ -> Context.Plain) (Cancellation.current ()) (Scheduler.slots plan.Studies)

    Plan.conclude "" plan finished (Plan.unfinished threads (Plan.identity plan) plan)

/// Runs studies on all cores, and returns what results.json would hold.
let results (title: string) (studies: Study list) : Results =
    Views.ofResults (fst (conclude Environment.ProcessorCount title studies))

/// A study as a test, which fails unless the study passes. A failure carries the text of the study's files.
let test (study: Study) : Test =
    testCase study.Name
    <| fun () ->
        // Expecto runs its tests side by side already.
        let results, files = conclude 1 study.Name [ study ]

        if results.Verdict = Verdict.NotApplicable then
            skiptest results.Summary
        elif results.Verdict <> Verdict.Pass then
            let reason =
                results.Studies
                |> List.tryFind (fun one -> one.Verdict <> Verdict.Pass)
                |> Option.map (fun one -> Words.ofStudy (results.RunsOf one) one)
                |> Option.defaultValue results.Summary

            failtest (String.concat "\n" (reason :: List.map snd files))

/// Studies as a list of tests.
let tests (name: string) (studies: Study list) : Test = testList name (List.map test studies)
