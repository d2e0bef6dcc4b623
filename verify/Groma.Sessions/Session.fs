/// Runs a plan into an output folder, so that nothing is lost however it ends.
module internal Groma.Sessions.Session

open System
open System.Diagnostics
open System.IO
open System.Threading
open Groma.Verification

/// How results are shown.
[<NoEquality; NoComparison>]
type Renderer =
    {
        PageName: string
        /// The files that are written whatever the results.
        StandardNames: string list
        /// The name and the text of every file.
        Files: Judged.Results -> (string * string) list
        TerminalText: Judged.Results -> string
    }

/// The seed given; or that of the run being resumed; or a fresh one, which shards take from the date so as to agree.
let seedFor (options: SessionOptions) (title: string) (given: uint64 option) : uint64 =
    let recorded () =
        if options.Resume then
            OutputFolder.Peek(Folders.choose options title)
            |> Option.bind (fun results -> List.tryHead results.Provenance.Seeds)
        else
            None

    let today = DateTime.UtcNow

    given
    |> Option.orElseWith recorded
    |> Option.defaultWith (fun () ->
        if options.Shard.IsSome then
            uint64 (today.Year * 10_000 + today.Month * 100 + today.Day) * 1000UL
        else
            uint64 (Random.Shared.NextInt64 1_000_000_000_000L))

let private identityOf (script: ScriptRecipe option) (plan: Plan) =
    { Plan.identity plan with Script = script |> Option.map _.CodeHash }

let private exitCode (options: SessionOptions) (results: Judged.Results) =
    // A shard has no verdict of its own, but has done its part unless a run failed.
    if options.Shard.IsSome && results.Verdict = Verdict.Inconclusive then
        Exit.passed
    else
        Exit.ofVerdict results.Verdict

let private show (renderer: Renderer) (path: string) (results: Judged.Results) =
    Console.Out.WriteLine(renderer.TerminalText results)
    Console.Out.WriteLine(Text.oneLine $"Report: {Path.Combine(path, renderer.PageName)}")
    SuiteRuns.rerunAdvice path results |> Option.iter Console.Out.WriteLine

/// Results with hashes of the script and the solvers that they came from, by which a comparison names a cause.
let private sourced (script: ScriptRecipe option) (plan: Plan) (results: Judged.Results) : Judged.Results =
    let source (kind: SourceKind) (name: string) (hash: string) : SourceHash = { Kind = kind; Name = name; Hash = hash }

    let sources =
        [ match script with
          | Some recipe when recipe.TextHash <> "" ->
              source SourceKind.Script (string (Path.GetFileName recipe.Path)) recipe.TextHash
          | _ -> ()
          for solver in Plan.solvers plan do
              if solver.IsCommand then
                  source SourceKind.Solver solver.Name (Text.sha256 (defaultArg solver.Identity "")) ]

    { results with Sources = List.distinct sources }

/// Stages the rendered files and those of the jobs, and moves them all into place.
let private publish
    (renderer: Renderer)
    (folder: OutputFolder)
    (finished: Map<int, JobResult>)
    (staged: (string * string) list)
    (stored: Judged.Results, texts: (string * string) list)
    =
    let outputs =
        [ for index, result in Map.toList finished do
              match result with
              | Ok output -> index, output
              | Error _ -> () ]

    let written =
        [ for name, text in renderer.Files stored @ texts do
              Storage.writeText (folder.Stage name) text
              name, folder.Stage name ]

    let attached =
        [ for index, output in outputs do
              for name in output.Attached -> name, JobStore.attachment (folder.Scratch index) name ]

    folder.Publish(stored, written @ attached @ staged)

/// Holds the folder while the work runs. After an error, the folder's earlier results are put back.
let private within
    (folder: OutputFolder)
    (begun: Judged.Results)
    (names: string list)
    (keepJobs: bool)
    (work: unit -> Judged.Results)
    =
    folder.Begin(begun, names, keepJobs)

    try
        work ()
    with error when not (error :? OperationCanceledException) ->
        folder.RestoreEarlier()
        reraise ()

let private compute
    (renderer: Renderer)
    (options: SessionOptions)
    (script: ScriptRecipe option)
    (plan: Plan)
    (folder: OutputFolder)
    (begun: Judged.Results)
    (slots: Slot list, cancellation: CancellationToken)
    =
    let clock = Stopwatch.StartNew()

    let finished, pace =
        Progress.show slots (fun report ->
            let contextOf (slot: Slot) =
                { Context.Plain with
                    Progress = report slot
                    Scratch = Some(folder.Scratch slot.Index)
                    CheckpointSeconds = options.CheckpointSeconds }

            FixedWorkload.around (fun () -> Scheduler.run options.Threads contextOf cancellation slots))

    let timed = { begun with Provenance = { begun.Provenance with Seconds = clock.Elapsed.TotalSeconds } }

    match options.Shard with
    | None ->
        let results, texts = Plan.conclude folder.Path plan finished timed
        // A resumed run holds seconds from another sitting, which this pace says nothing about.
        let stored = { sourced script plan results with Pace = if options.Resume then None else Some pace }
        publish renderer folder finished [] (stored, texts)
    | Some shard ->
        let staged = folder.Stage Shards.fileName

        Shards.write
            staged
            { Shard = shard
              Identity = identityOf script plan
              Recipe = script |> Option.map ScriptRecipe.write |> Option.defaultValue plan.Recipe
              Command = plan.Command
              Invocation = plan.Invocation
              Finished = finished }

        publish renderer folder finished [ Shards.fileName, staged ] (Plan.part finished timed, [])

/// The results to resume from, if there are any. Those of another case or build are refused.
let private resumable (path: string) (begun: Judged.Results) =

    OutputFolder.Peek path
    |> Option.map (fun earlier ->
        match
            Plan.difference { earlier.Facts.Identity with Script = None } { begun.Facts.Identity with Script = None }
        with
        | Some what ->
            Input.refuse $"{path}: cannot resume: the run there is of {what}. Leave out --resume to start afresh."
        | None -> earlier)

/// A script or another solver can depend on more than its hash shows, so its verdict is never repeated. A script's
/// changed hash is no error: one that reads the clock has a new one every time.
let private isReusable (path: string) (plan: Plan) (begun: Judged.Results) (earlier: Judged.Results) =
    let isOursAlone = begun.Facts.Identity.Script.IsNone && not (Plan.solvers plan |> List.exists _.IsCommand)

    if not (isOursAlone || OutputFolder.IsInterrupted path) then
        Exit.note
            $"{path} holds a finished run; starting afresh, since the verdict on a script or another solver is always computed."

        false
    elif earlier.Facts.Identity <> begun.Facts.Identity then
        Exit.note
            $"{path} holds an interrupted run; starting afresh, since code or data that the script uses has changed."

        false
    else
        true

let private execute
    (renderer: Renderer)
    (script: ScriptRecipe option)
    (options: SessionOptions)
    (attached: string list)
    (plan: Plan)
    =
    if options.Resume then Plan.checkResumable plan

    let path = Folders.choose options plan.Title
    let begun = Plan.unfinished options.Threads { identityOf script plan with Shard = options.Shard } plan
    let names = if options.Shard.IsSome then [ Shards.fileName ] else attached
    use folder = new OutputFolder(path)
    let isInterrupted = OutputFolder.IsInterrupted path

    let earlier =
        (if options.Resume then resumable path begun else None)
        |> Option.filter (isReusable path plan begun)

    if isInterrupted && not options.Resume then
        Exit.note $"{path} holds an interrupted run; starting afresh, since --resume was not given."

    try
        let results =
            match earlier with
            | Some finished when not isInterrupted && finished.Files.Length > 1 ->
                folder.ClearWork()
                finished
            | _ ->
                let all = Scheduler.slots plan.Studies

                let slots =
                    options.Shard |> Option.map (fun shard -> Shards.select shard all) |> Option.defaultValue all

                Signals.untilSignalled (fun cancellation ->
                    within folder begun (renderer.StandardNames @ names) earlier.IsSome (fun () ->
                        Progress.budgeted options.Threads (List.map _.Job slots) (fun () ->
                            compute renderer options script plan folder begun (slots, cancellation))))

        show renderer path results
        exitCode options results
    with :? OperationCanceledException ->
        let part =
            match options.Shard with
            | Some shard -> [ $"--shard={shard.Index}/{shard.Count}" ]
            | None -> []

        let resume = Text.commandLine ([ "--out"; path; "--resume" ] @ part)
        Exit.note $"Stopped. To continue: {plan.Command} {resume}"
        Exit.interrupted

/// Runs a plan, prints its results, and returns the exit code. The names are of files that its jobs attach.
let run (renderer: Renderer) (options: SessionOptions) (attached: string list) (plan: Plan) : int =
    execute renderer None options attached plan

/// The same for a script, whose recipe cannot hold all that its studies were made from.
let runScript (renderer: Renderer) (script: ScriptRecipe) (options: SessionOptions) (plan: Plan) : int =
    execute renderer (Some script) options [] plan

let private join
    (renderer: Renderer)
    (script: ScriptRecipe option)
    (options: SessionOptions)
    (remade: Plan)
    (shards: ShardRecord)
    =
    let plan, finished = { remade with Command = shards.Command; Invocation = shards.Invocation }, shards.Finished
    let path, begun = Folders.choose options plan.Title, Plan.unfinished options.Threads (Plan.identity plan) plan
    use folder = new OutputFolder(path)

    let results =
        within folder begun renderer.StandardNames false (fun () ->
            let concluded, texts = Plan.conclude path plan finished begun
            publish renderer folder finished [] (sourced script plan concluded, texts))

    show renderer path results
    Exit.ofVerdict results.Verdict

/// Concludes a plan from the jobs of its shards.
let merge (renderer: Renderer) (options: SessionOptions) (plan: Plan) (shards: ShardRecord) : int =
    join renderer None options plan shards

/// The same for a script, which must have made again the very studies that its shards ran.
let mergeScript
    (renderer: Renderer)
    (script: ScriptRecipe)
    (options: SessionOptions)
    (plan: Plan)
    (shards: ShardRecord)
    : int =
    if { shards.Identity with Script = None } <> Plan.identity plan then
        Input.refuse "The shards are of another script, or its text, title or cases have changed since they ran."

    if shards.Identity.Script <> Some script.CodeHash then
        Input.refuse "The shards do not match the script: code or data that it uses has changed since they ran."

    join renderer (Some script) options plan shards
