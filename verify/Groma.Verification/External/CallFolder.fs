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
            raise (IOException $"No folder can be made in {Path.GetTempPath()} (TMPDIR chooses another): {cause}")

    let mutable isKept = false

    let file (name: string) = Path.Combine(path, name)
    let input (index: int) = file $"in-{index + 1}.h5"
    let output (index: int) = file $"out-{index + 1}.h5"

    let files =
        [ for index in 0 .. questions.Length - 1 do
              yield! [ input index; output index ] ]

    let writeList (listFile: string) (paths: string list) = File.WriteAllText(listFile, String.concat "\n" paths + "\n")

    let commandLine (listFile: string) (paths: string list) =
        let words = Text.commandLine (command.Words.Head :: SolverCommand.arguments command paths)
        let variable = $"{SolverCommand.pairsVariable}={Text.commandLine [ listFile ]}"
        $"cd {Text.commandLine [ command.WorkingDirectory ]} && {variable} {words}"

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

    member this.WriteQuestions() : unit =
        questions |> Array.iteri (input >> Question.write)
        writeList this.PairsFile files

    /// Leaves the folder behind, and returns a command line for one problem. That writes beside the first OUT.
    member this.Keep(index: int, errors: string, printed: string) : string =
        let pair, listFile = [ input index; file $"again-{index + 1}.h5" ], file $"pair-{index + 1}.txt"

        lock files (fun () ->
            writeList listFile pair
            File.WriteAllText(file "command.txt", commandLine this.PairsFile files + "\n")
            File.WriteAllText(file "stderr.txt", errors)
            File.WriteAllText(file "stdout.txt", printed)
            isKept <- true)

        commandLine listFile pair

    interface IDisposable with
        member _.Dispose() =
            try
                if not isKept then Directory.Delete(path, true)
            with Storage.DiskError _ ->
                // The solver has removed the folder or locked a part of it, which changes no verdict.
                ()
