namespace Groma.Verification

open System
open System.IO

/// The temporary folder of one call. Its files count the problems from 1.
[<Sealed>]
type internal CallFolder(command: SolverCommand, questions: Question[]) =
    let path =
        try
            Directory.CreateTempSubdirectory("groma-").FullName
        with Storage.DiskError cause ->
            raise (
                IOException
                    $"No folder can be made in {Path.GetTempPath()} ({CallFolder.Variable} chooses another): {cause}"
            )

    let mutable isKept = false

    let file (name: string) = Path.Combine(path, name)
    let input (index: int) = file $"in-{index + 1}.h5"
    let output (index: int) = file $"out-{index + 1}.h5"

    let files =
        [ for index in 0 .. questions.Length - 1 do
              yield! [ input index; output index ] ]

    let writeList (listFile: string) (paths: string list) = File.WriteAllText(listFile, String.concat "\n" paths + "\n")

    /// Only a batch file sets a folder and a variable for both cmd and PowerShell.
    let batchFile (listFile: string) (arguments: string list) =
        let words = String.Join(' ', List.map Text.doubleQuoted (command.Program :: arguments))
        let path = nonNull (Path.ChangeExtension(listFile, ".cmd"))

        let lines =
            [ "@setlocal"
              $"@pushd \"{command.WorkingDirectory}\""
              $"@set \"{SolverCommand.pairsVariable}={listFile}\""
              $"@{words}" ]

        let encoding = if lines |> List.forall (String.forall Char.IsAscii) then [] else [ "@chcp 65001 >nul" ]
        File.WriteAllText(path, String.concat "" [ for line in encoding @ lines -> line.Replace("%", "%%") + "\r\n" ])
        path

    let commandLine (listFile: string) (paths: string list) =
        let arguments, line = SolverCommand.arguments command paths, Text.commandLineOn command.Platform

        match command.Platform with
        | Text.Windows -> line [ "cmd"; "/c"; "call"; batchFile listFile arguments ]
        | Text.Posix ->
            let variable = $"{SolverCommand.pairsVariable}={line [ listFile ]}"
            $"cd {line [ command.WorkingDirectory ]} && {variable} {line (command.Words.Head :: arguments)}"

    /// The variable that chooses where these folders are made.
    static member Variable: string = if Text.platform = Text.Windows then "TMP" else "TMPDIR"

    /// No file of a call has a longer path. The folder's name ends in up to 12 random characters.
    static member LongestPath: string = Path.Combine(Path.GetTempPath(), "groma-12345678.123", "out-200.h5")

    member _.Path: string = path

    /// IN, OUT, IN, OUT and so on.
    member _.Files: string list = files

    member _.PairsFile: string = file "pairs.txt"

    member _.Output(index: int) : string = output index

    /// The length of each OUT that is there.
    member _.OutputSizes() : int64 option[] =
        Array.init questions.Length (fun index ->
            let found = FileInfo(output index)
            if found.Exists then Some found.Length else None)

    member this.WriteQuestions(token: Threading.CancellationToken) : unit =
        questions |> Array.iteri (input >> Question.write token)
        writeList this.PairsFile files

    /// Leaves the folder behind, and returns a command line for one problem. That writes beside the first OUT.
    member this.Keep(index: int, errors: string, printed: string) : string =
        let pair, listFile = [ input index; file $"again-{index + 1}.h5" ], file $"pair-{index + 1}.txt"

        lock files (fun () ->
            writeList listFile pair
            File.WriteAllText(file "command.txt", commandLine this.PairsFile files + "\n")
            File.WriteAllText(file "stderr.txt", errors)
            File.WriteAllText(file "stdout.txt", printed)
            isKept <- true
            commandLine listFile pair)

    interface IDisposable with
        member _.Dispose() =
            try
                if not isKept then Directory.Delete(path, true)
            with Storage.DiskError _ ->
                // The solver has removed the folder or locked a part of it, which changes no verdict.
                ()
