/// A script's call of Script.run: its options, and whether it runs its studies or merges their shards.
module internal Groma.Sessions.ScriptSession

open System
open System.CommandLine
open System.IO
open Groma.Verification

/// What a script was asked to do.
[<NoEquality; NoComparison>]
type Request =
    {
        Script: string
        Title: string
        Options: SessionOptions
        GivenSeed: uint64 option
        /// The shards to merge, as one.
        Shards: ShardRecord option
    }

let private accepted: Option list = Options.running @ [ Options.seed; Options.shard ]

/// The words of a command line that follow the script's name and are none of Groma's options.
let ownArguments (script: string) (commandLine: string list) : string list =
    let rec own (words: string list) =
        match words with
        | [] -> []
        | word :: rest ->
            match accepted |> List.tryFind (fun option -> option.Name = word.Split('=', ':').[0]) with
            | Some option when option.Name = word && word <> Options.resume.Name ->
                own (List.skip (min 1 rest.Length) rest)
            | Some _ -> own rest
            | None -> word :: own rest

    match List.skipWhile ((<>) script) commandLine with
    | _ :: "--" :: words
    | _ :: words -> own words
    | [] -> []

let mutable private hasSharded = false

/// A second call would replace the first one's shard, and the merge would judge only a part of the script.
let private refuseSecondSharding () =
    if hasSharded && ScriptExit.isInterpreted () then
        Input.refuse "A script with shards can call Script.run only once. Give all its studies to one call."

    hasSharded <- true

let private request (script: string) (title: string) (parsed: ParseResult) =
    let options, folders =
        Options.session parsed, Option.ofObj (parsed.GetValue Options.merge) |> Option.filter (Array.isEmpty >> not)

    if folders.IsSome && (options.Shard.IsSome || options.Resume) then
        Input.refuse "--merge has no use with --shard or --resume."

    if folders.IsSome || options.Shard.IsSome then refuseSecondSharding ()

    { Script = script
      Title = title
      Options = options
      GivenSeed = Options.givenSeed parsed
      Shards = folders |> Option.map (List.ofArray >> Shards.gather) }

/// The arguments are the script's own path and then its options.
let start (arguments: string[]) (title: string) (action: Request -> int) : int =
    Exit.guard (fun () ->
        let command = Command("script", title)
        List.iter command.Options.Add (accepted @ [ Options.merge; Help.HelpOption() ])
        let words = arguments |> List.ofArray |> List.skip (min 1 arguments.Length) |> List.filter ((<>) "--")
        let parsed = Options.parse command words

        if Signals.isEnding () then
            Exit.interrupted
        elif isNull parsed.Action then
            action (request (defaultArg (Array.tryHead arguments) "script") title parsed)
        else
            parsed.Invoke())
    |> ScriptExit.record

/// A merge takes the seed of its shards.
let seedFor (request: Request) : uint64 =
    let recorded = request.Shards |> Option.bind ScriptRecipe.tryRead |> Option.bind _.Seed
    Session.seedFor request.Options request.Title (Option.orElse recorded request.GivenSeed)

/// The folders in which this process has left results that did not pass.
let private troubled = Collections.Concurrent.ConcurrentDictionary<string, bool>()

let private noteReplacing (options: SessionOptions) (run: unit -> int) =
    let folder = options.Out |> Option.map Path.GetFullPath

    if folder |> Option.exists (troubled.TryRemove >> fst) then
        Exit.note
            $"This run replaces the results in {options.Out.Value}, which did not pass. Give all studies to one call."

    let code = run ()

    if folder.IsSome && code = Exit.failed then troubled.[folder.Value] <- true

    code

let execute
    (renderer: Session.Renderer)
    (request: Request)
    (seed: uint64 option)
    (cases: ResolvedCase list)
    (studies: Study list)
    : int =
    let file = if File.Exists request.Script then Some(FileInfo request.Script) else None

    let folders =
        match file with
        | Some found -> [ "."; string found.DirectoryName ]
        | None -> [ "." ]

    let recipe: ScriptRecipe =
        {| Title = request.Title
           Path =
            file
            |> Option.filter (fun _ -> ScriptExit.isInterpreted ())
            |> Option.map _.FullName
            |> Option.defaultValue ""
           TextHash = ScriptRecipe.textHash request.Script
           IsUnderFsi = ScriptExit.isUnderFsi ()
           WorkingFolder = Environment.CurrentDirectory
           OwnArguments = ownArguments request.Script (List.ofArray (Environment.GetCommandLineArgs()))
           Seed = seed
           CodeHash = ScriptHash.compute Bytecode.isScript folders studies |}

    let seedWords = seed |> Option.map (fun seed -> [ "--seed"; string seed ]) |> Option.defaultValue []

    let words = [ "groma"; "script"; request.Script ] @ recipe.OwnArguments

    let plan: Plan =
        { Title = request.Title
          Studies = Study.withCompanions studies
          OtherSolvers = []
          Command = Text.commandLine (words @ seedWords)
          Invocation =
            { Caller = Caller.Script
              Request = Text.commandLineOn Text.Posix words
              Seed = seed
              IsPart = false }
          Recipe = [ "script"; recipe.TextHash; Json.write (Array.ofList cases) ] }

    match request.Shards with
    | Some shards -> Session.mergeScript renderer recipe request.Options plan shards
    | None -> noteReplacing request.Options (fun () -> Session.runScript renderer recipe request.Options plan)
