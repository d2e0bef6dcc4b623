namespace Groma.Verification

open System
open System.Collections.Concurrent
open System.ComponentModel
open System.IO
open System.Text.RegularExpressions
open System.Threading

/// What came of one problem. Causes and reasons are whole sentences.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Reply =
    | Answered of Answer
    | Broke of cause: string
    | NotTried of reason: string

/// Which problem is to blame for the way in which a call ended.
module internal Blame =
    let private signals =
        Map
            [ 1, "SIGHUP"
              2, "SIGINT"
              4, "SIGILL"
              6, "SIGABRT"
              8, "SIGFPE"
              9, "SIGKILL, as when memory runs out"
              11, "SIGSEGV"
              15, "SIGTERM" ]

    let private statuses =
        Map
            [ 0xC0000005, "an access violation"
              0xC00000FD, "a stack overflow"
              0xC0000135, "a DLL was not found" ]

    let private exited (platform: Text.Platform) (code: int) =
        match (if platform = Text.Windows then statuses.TryFind code else signals.TryFind(code - 128)) with
        | Some meaning -> $"The solver ended with exit code {code} ({meaning})"
        | None -> $"The solver ended with exit code {code}"

    let private noOutput = "The solver ended with exit code 0, but wrote no OUT."

    let afterHang: Reply = Reply.NotTried "The solver hung on another problem, so it was not waited for again."

    /// Each output is absent, unusable for some cause, or an answer.
    let replies (command: SolverCommand) (ending: CallEnding) (outputs: Result<Answer, string> option[]) : Reply[] =
        let written =
            [ for index, output in Array.indexed outputs do
                  if output.IsSome then index ]

        let byItself (output: Result<Answer, string> option) =
            match output with
            | Some(Ok answer) -> Reply.Answered answer
            | Some(Error cause) -> Reply.Broke cause
            | None when written = [ 0 ] || written = [ outputs.Length - 1 ] ->
                Reply.Broke(
                    $"The solver wrote only one OUT of {outputs.Length}: it is called as "
                    + "COMMAND IN OUT [IN OUT ...], and must loop over all pairs."
                )
            | None when written.IsEmpty && SolverCommand.runs "octave(-cli)?" command ->
                Reply.Broke $"{noOutput} Octave runs a function file only from its path: use --path FOLDER --eval NAME."
            | None -> Reply.Broke noOutput

        let stoppedAt (culprit: int) (cause: string) =
            outputs
            |> Array.mapi (fun index output ->
                if index < culprit then byItself output
                elif index = culprit then Reply.Broke cause
                else Reply.NotTried "The solver broke on an earlier problem of the same call.")

        let stopped (what: string) (advice: string) =
            match outputs |> Array.tryFindIndex (Option.exists Result.isOk >> not) with
            | None -> Array.create outputs.Length (Reply.Broke $"{what}, after it had written every OUT.{advice}")
            | Some culprit ->
                match outputs.[culprit] with
                // The solver went on to another OUT, so the fault of this one is not that it was cut short.
                | Some(Error cause) when culprit < List.last written -> stoppedAt culprit $"{cause} {what}.{advice}"
                | _ -> stoppedAt culprit $"{what}.{advice}"

        match ending with
        | CallEnding.Exited 0 -> Array.map byItself outputs
        | CallEnding.Exited code -> stopped (exited command.Platform code) ""
        | CallEnding.NotStarted cause -> stopped $"The solver could not be started: {cause}" ""
        | CallEnding.Hung seconds ->
            stopped
                $"The solver was stopped, since no OUT appeared or grew for {Text.digits 3 seconds} s"
                " If it is only slow, --timeout SECONDS raises that limit."
        | CallEnding.Overflowed index ->
            stoppedAt index "The solver was stopped, since its OUT grew far beyond the size of all frames together."
        | CallEnding.Abandoned -> Array.create outputs.Length afterHang

/// One start of a solver, on one or more problems. Its answers can be read until it is disposed.
[<Sealed>]
type internal Call
    private (folder: CallFolder, replies: Reply[], files: IDisposable seq, errors: string, printed: string) =

    static let hung = ConcurrentDictionary<SolverCommand, bool>()

    static let run (command: SolverCommand) (folder: CallFolder) (questions: Question[]) token progress =
        let isAbandoned () = hung.ContainsKey command

        try
            if isAbandoned () || questions.Length = 0 then
                CallEnding.Abandoned, ("", "")
            else
                use solver = new SolverProcess(command, folder.Files, folder.PairsFile)
                let ending = Watchdog.watch solver folder questions command.Timeout isAbandoned token progress
                if ending.IsHung then hung.[command] <- true
                ending, solver.Finish()
        with :? Win32Exception as error ->
            let cause = Win32Exception(error.NativeErrorCode).Message.TrimEnd '.'
            let hint = " (a script needs a first line #! that names its interpreter)"
            CallEnding.NotStarted(if command.Platform = Text.Posix then cause + hint else cause), ("", "")

    /// A solver that had no room to write is not at fault.
    static let checkRoom (folder: CallFolder) (printed: string) =
        let isFull = Directory.Exists folder.Path && DriveInfo(folder.Path).AvailableFreeSpace < (1L <<< 20)

        if
            isFull
            || Regex.IsMatch(
                printed,
                "No space left on device|Disk quota exceeded|File too large|not enough space on the disk"
            )
        then
            raise (
                IOException
                    $"No space was left for the solver's output in {Path.GetTempPath()}. Set {CallFolder.Variable} to a folder with more room, or let the solver leave frames out."
            )

    /// Blocks until the solver is done and none of its processes is left. Progress is the share of the work that has
    /// an OUT. Raises an IOException on a full disk, and an InputException on a problem that is too large.
    static member Make
        (command: SolverCommand, questions: Question list, token: CancellationToken, progress: float -> unit)
        : Call =
        for question in questions do
            Question.checkSize question

        token.ThrowIfCancellationRequested()
        let questions, files = Array.ofList questions, ResizeArray<IDisposable>()
        let folder = new CallFolder(command, questions)

        let read (index: int) (_: int64) =
            Answer.read (folder.Output index) questions.[index]
            |> Result.map (fun (answer, file) ->
                files.Add file
                answer)

        try
            folder.WriteQuestions token
            let ending, (errors, printed) = run command folder questions token progress
            let replies = folder.OutputSizes() |> Array.mapi (read >> Option.map) |> Blame.replies command ending
            token.ThrowIfCancellationRequested()

            if Array.exists (fun (reply: Reply) -> reply.IsBroke) replies then
                checkRoom folder (errors + printed)

            new Call(folder, replies, files, errors, printed)
        with _ ->
            (new Call(folder, [||], files, "", "") :> IDisposable).Dispose()
            reraise ()

    member _.Reply(index: int) : Reply = replies.[index]

    member _.LastWords: Remark = Remark.LastWords(LastWords.excerpt errors printed)

    /// Keeps the folder, with a command line that repeats this one problem.
    member _.Keep(index: int) : Remark =
        if Directory.Exists folder.Path then
            Remark.FilesKept(folder.Path, folder.Keep(index, errors, printed))
        else
            Remark.FilesRemoved

    interface IDisposable with
        member _.Dispose() =
            for file in files do
                file.Dispose()

            (folder :> IDisposable).Dispose()
