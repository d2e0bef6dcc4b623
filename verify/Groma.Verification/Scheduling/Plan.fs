namespace Groma.Verification

open System.IO
open System.Runtime.InteropServices

/// Studies to run as one report.
[<NoEquality; NoComparison>]
type internal Plan =
    {
        Title: string
        Studies: Study list
        /// Solvers that its jobs call without being runs of them.
        OtherSolvers: Solver list
        /// The command that reproduces it.
        Command: string
        Invocation: Invocation
        /// Everything that the studies were made from. Equal recipes on one build give equal results.
        Recipe: string list
    }

module internal Plan =
    let private jobs (plan: Plan) = plan.Studies |> List.collect _.Jobs

    let solvers (plan: Plan) : Solver list = (jobs plan |> List.choose _.Solver) @ plan.OtherSolvers

    /// Refuses a bad case before any job starts. Of the large cases only the largest keeps its data for its run, so a single run
    /// smooths them once, and a sweep does not hold them all.
    let validate (studies: Study list) : ResolvedCase list =
        let all = studies |> List.collect _.Jobs
        let largest = all |> List.sortByDescending (fun job -> job.N, job.Cost) |> List.tryHead

        [ for job in all do
              let isLargest = Option.exists (LanguagePrimitives.PhysicalEquality job) largest
              yield! Job.withinMemory job (fun () -> if isLargest then job.Cases() else Job.casesAlone job) ]

    let identity (plan: Plan) : Identity =
        let parts =
            plan.Title :: plan.Recipe
            @ [ for job in jobs plan -> job.Name ]
            @ List.choose (fun (solver: Solver) -> solver.Identity) (solvers plan)
            @ List.choose SchemeFile.textOf (solvers plan |> List.map _.Scheme)
            @ List.collect (fun (solver: Solver) -> ModelTerms.lines solver.Terms) (solvers plan)

        { Build = Machine.build ()
          Work = (Text.sha256 (Json.write parts)).Substring(0, 16)
          Shard = None
          Script = None }

    /// Refuses to reuse the work of a command of which a changed version could go unnoticed.
    let checkResumable (plan: Plan) : unit =
        for solver in solvers plan do
            match solver.Engine with
            | Engine.Command(command, _) when not command.IsFullyHashed ->
                Input.refuse
                    $"--resume cannot tell whether {command.Name} has changed, since too many sources lie around it. Start afresh, from a folder that holds the solver alone."
            | _ -> ()

    /// What differs between two identities, if anything.
    let difference (before: Identity) (after: Identity) : string option =
        if before.Build <> after.Build then Some "another build of Groma"
        elif before = after then None
        else Some "another case or command, or another version of the solver or the scheme"

    /// Results that say only that the plan has begun. They are no pass.
    let unfinished (threads: int) (identity: Identity) (plan: Plan) : Judged.Results =
        { Format = Judged.format
          Verdict = Verdict.Inconclusive
          Title = plan.Title
          Summary = "This run has not finished. If it was stopped, the same command with --resume continues it."
          Complete = false
          Provenance =
            { Version = Machine.version ()
              Commit = Machine.commit ()
              Runtime = RuntimeInformation.FrameworkDescription
              System = RuntimeInformation.OSDescription
              Processor = Machine.processor ()
              Threads = threads
              Started = Machine.now ()
              Seconds = 0.0
              Command = plan.Command
              Identity = identity.Text
              Seeds = plan.Studies |> List.collect _.Seeds
              Cases = [] }
          Runs = []
          Studies = []
          Traceability = []
          Accepted = None
          Files = []
          Sources = []
          Pace = None
          Facts = { Invocation = plan.Invocation; Identity = identity } }

    let private withRuns (runs: Judged.Run list) (results: Judged.Results) =
        { results with
            Runs = runs
            Provenance = { results.Provenance with Cases = runs |> List.map _.Case } }

    /// A run names its study, so no two studies may share a name.
    let private distinctlyNamed (studies: Study list) =
        let owners = studies |> List.indexed |> List.filter (snd >> _.Conclude.IsSome)

        let names =
            owners
            |> List.map (snd >> _.Name)
            |> Text.numbered (fun name -> name, "")
            |> List.zip (List.map fst owners)
            |> Map

        studies
        |> List.mapi (fun index study ->
            let name = defaultArg (names.TryFind index) study.Name
            let number = name.Substring study.Name.Length

            { study with
                Name = name
                Family = study.Family |> Option.map (fun family -> { family with Name = family.Name + number }) })

    /// A function that makes the names of files differ, by a number before the extension of each later one.
    let private fileNamer () =
        let asked = ResizeArray<string>()

        let beforeExtension (name: string) =
            let extension = string (Path.GetExtension name)
            name.Substring(0, name.Length - extension.Length), extension

        fun (name: string) ->
            asked.Add name
            List.last (Text.numbered beforeExtension (List.ofSeq asked))

    /// The finished results from the result of every job, and the text files that the studies add to the folder.
    let conclude
        (folder: string)
        (plan: Plan)
        (finished: Map<int, JobResult>)
        (begun: Judged.Results)
        : Judged.Results * (string * string) list =
        let rename = fileNamer ()

        let concludeFrom (first: int) (study: Study) =
            Conclusion.ofStudy folder rename study [ for k in 0 .. study.Jobs.Length - 1 -> finished.[first + k] ],
            first + study.Jobs.Length

        let concluded =
            List.mapFold concludeFrom 0 (distinctlyNamed plan.Studies)
            |> fst
            |> Vouching.qualify plan.Invocation.Caller

        let runs, studies = concluded |> List.collect _.OwnRuns, concluded |> List.choose _.Result
        let verdict, summary = Conclusion.overall runs studies
        let isPart, traces = plan.Invocation.IsPart, Traceability.ofResults concluded

        { withRuns runs begun with
            Verdict = verdict
            Summary = if isPart then $"{summary} This is part of the suite; the rest was not run." else summary
            Complete = true
            Studies = studies
            Traceability = if isPart then List.map (Traceability.narrowedTo runs) traces else traces },
        concluded |> List.collect _.Texts

    /// The results of some of the jobs. They can fail, but never pass.
    let part (finished: Map<int, JobResult>) (begun: Judged.Results) : Judged.Results =
        let runs = finished.Values |> Seq.choose Result.toOption |> Seq.collect _.Runs |> List.ofSeq

        let hasFailed (output: JobOutput) =
            output.Failure.IsSome || output.Runs |> List.exists (fun run -> run.Verdict <> Verdict.Pass)

        let failures = finished.Values |> Seq.filter (Result.forall hasFailed) |> Seq.length

        let reasons =
            finished.Values
            |> Seq.choose (function
                | Ok output -> output.Failure
                | Error cause -> Some $"A job crashed with {cause}")

        let summary =
            $"""One shard: {Text.count finished.Count "job"} done, of which {failures} failed. Only groma merge gives the verdict."""

        { withRuns runs begun with
            Verdict = if failures > 0 then Verdict.Fail else Verdict.Inconclusive
            Summary = String.concat " " (summary :: List.ofSeq (Seq.truncate 3 reasons)) }
