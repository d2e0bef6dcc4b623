/// Keeps F# Interactive from exiting 0 after a run that did not pass, or after no run at all.
module internal Groma.Sessions.ScriptExit

open System
open System.Collections.Concurrent
open System.Reflection

/// The code and the note that replace an exit code of 0, given the codes that Script returned, in order.
let correction (isOwn: Assembly -> bool) (topLevel: MethodBase list) (codes: int list) : (int * string) option =
    // After a last run that failed, 0 cannot have been passed on.
    let isDeliberate (code: MethodBase) =
        ScriptCode.alwaysExits code && (List.last codes <> Exit.passed || ScriptCode.choosesCode code)

    match codes with
    | [] when ScriptCode.worksDirectly isOwn topLevel -> None
    | [] ->
        Some(
            Exit.badInput,
            "the script ran nothing. End it with: studies |> Script.run fsi.CommandLineArgs \"Title\" |> exit"
        )
    | _ when List.max codes = Exit.passed || Option.exists isDeliberate (List.tryLast topLevel) -> None
    | _ ->
        let worst = List.max codes
        Some(worst, $"the exit code is {worst}, which Script.run returned and the script did not pass to exit.")

let private returned = ConcurrentQueue<int>()

let private correct () =
    if Environment.ExitCode = Exit.passed && (returned.IsEmpty || Seq.max returned <> Exit.passed) then
        match correction Bytecode.isScript (ScriptCode.topLevel ()) (List.ofSeq returned) with
        | Some(code, cause) ->
            Exit.note $"groma: {cause}"
            Environment.ExitCode <- code
        | None -> ()

let private watching = lazy (AppDomain.CurrentDomain.ProcessExit.Add(fun _ -> correct ()))

let isUnderFsi () : bool =
    Assembly.GetEntryAssembly()
    |> Option.ofObj
    |> Option.exists (fun host -> host.GetName().Name = "fsi")

let isInterpreted () : bool = Signals.isSupervised () || isUnderFsi ()

/// Any other program that calls Script decides on its exit code alone.
let watch () : unit = if isInterpreted () then watching.Force()

let record (code: int) : int =
    returned.Enqueue code
    watch ()
    code
