/// Runs a script again whenever it is saved. Each run has a process of its own, so that nothing is left over from the
/// last; that process starts its compiler while the user types.
module internal Groma.Cli.Watch

open System
open System.IO
open System.Text.RegularExpressions
open System.Threading
open Groma.Cli.ScriptSources
open Groma.Sessions
open Groma.Verification

/// The file behind a link is the one that is saved.
let private savedAt (path: string) =
    try
        (File.ResolveLinkTarget(path, true) |> Option.ofObj |> Option.defaultValue (FileInfo path)).LastWriteTimeUtc
    with Storage.DiskError _ ->
        DateTime.MinValue

/// Notes how files stand, and returns a test for a change. Saving code always counts. Another file counts by its
/// content, since the script may write it on every run.
let changeOf (paths: string list) : unit -> bool =
    let before = [ for path in paths -> path, savedAt path, tryRead path ]

    fun () ->
        before
        |> List.exists (fun (path, time, text) -> savedAt path <> time && (isCode path || tryRead path <> text))

/// The same for whatever lies beside some files, such as a solver's modules and data. Logs and editors' own files aside.
let changeBeside (paths: string list) : unit -> bool =
    let folders = paths |> List.filter File.Exists |> List.map Path.GetDirectoryName |> List.distinct
    let isInput (path: string) = not (Regex.IsMatch(string (Path.GetFileName path), @"^[.#~]|(~|\.log|\.out)$"))

    let stamps () =
        try
            set
                [ for folder in folders do
                      for path in Directory.GetFiles(string folder) |> Array.filter isInput -> path, savedAt path ]
        with Storage.DiskError _ ->
            Set.empty

    let before = stamps ()
    fun () -> stamps () <> before

let private pause = TimeSpan.FromMilliseconds 50.0

let run (script: string) (arguments: string list) : int =
    let mutable hasChanged: unit -> bool = fun () -> true
    let mutable isStopped = false

    while not isStopped do
        use lifeline = ScriptProcess.openLifeline ()
        use child = ScriptProcess.startOwn lifeline Interpreter.later Environment.CurrentDirectory script arguments

        // Polling also works on a network drive. A signal ends this process, and the closed lifeline its child.
        while not (hasChanged ()) do
            Thread.Sleep pause

        Thread.Sleep pause
        let files = sources script
        let codeHasChanged = changeOf (List.filter isCode files)
        let sourceHasChanged = changeOf files

        let code, wasSignalled =
            ScriptProcess.supervise child (fun () ->
                ScriptPackages.warnOfVersions script
                if not child.HasExited then lifeline.WriteByte 0uy

                while not (child.WaitForExit pause) do
                    if codeHasChanged () then child.Kill true)

        isStopped <- wasSignalled

        if sourceHasChanged () then
            Exit.note "A file was saved during that run; starting again."
        elif not isStopped then
            ScriptPackages.explainFailure script code
            let stale = if code = Exit.badInput then " A report may be an earlier run's." else ""
            Exit.note $"Exit code {code}.{stale} Waiting for a change to {script} or a file beside it; Ctrl-C ends."

        // From now on only, since the run itself may write there.
        let neighbourHasChanged = changeBeside files
        hasChanged <- fun () -> sourceHasChanged () || neighbourHasChanged ()

    Exit.interrupted
