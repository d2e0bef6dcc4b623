namespace Groma.Verification

open System
open System.IO
open System.Text.RegularExpressions

/// A solver in any language, as the command that starts it.
type internal SolverCommand =
    {
        Text: string
        Words: string list
        /// Short, for reports: "solver.py" for `python3 -u ../x/solver.py`.
        Name: string
        /// A hash of the words and of the code, as they were when the command was parsed.
        Identity: string
        /// False if there was more code than the hash could cover, so that a change may go unseen.
        IsFullyHashed: bool
        /// The seconds for which the solver may write nothing; by default, more for a larger problem.
        Timeout: float option
        /// The full path of what the first word names.
        Program: string
        WorkingDirectory: string
        Platform: Text.Platform
    }

module internal SolverCommand =
    let private variable (name: string) = Option.ofObj (Environment.GetEnvironmentVariable name)

    /// What Windows can start. PATHEXT may list more, such as .py, which only a shell can.
    let private windowsEndings = [ ".com"; ".exe"; ".bat"; ".cmd" ]

    let private isExecutable (platform: Text.Platform) (path: string) =
        let byAnyone = UnixFileMode.UserExecute ||| UnixFileMode.GroupExecute ||| UnixFileMode.OtherExecute

        try
            File.Exists path
            && match platform with
               | Text.Windows -> List.contains (FileInfo(path).Extension.ToLowerInvariant()) windowsEndings
               | Text.Posix -> File.GetUnixFileMode path &&& byAnyone <> UnixFileMode.None
        with Storage.DiskError _ ->
            false

    /// Searches as a shell does. .NET would look beside Groma first, and in whatever folder is current at the call.
    let private locate (platform: Text.Platform) (directory: string) (word: string) =
        let isPath = word.IndexOfAny [| '/'; Path.DirectorySeparatorChar |] >= 0
        let isWindows, folders = platform = Text.Windows, (defaultArg (variable "PATH") "").Split Path.PathSeparator
        let endings = "" :: (if isWindows then windowsEndings else [])

        let candidates =
            [ for listed in (if isPath then [| "" |] else folders) do
                  let folder = if isWindows then listed.Trim '"' else listed

                  for ending in endings -> Path.GetFullPath(Path.Combine(directory, folder, word + ending)) ]

        let refuse (cause: string) = Input.refuse $"The solver's program {Text.excerpt word} {cause}"
        let interpreter = $"put its interpreter first, as in '{Text.python} solver.py'."

        match List.tryFind (isExecutable platform) candidates with
        | Some program -> program
        | None when List.exists File.Exists candidates ->
            refuse
                $"""is not executable. {if isWindows then "Name an .exe or .bat file" else "Use chmod +x"}, or {interpreter}"""
        | None when endings |> List.exists (fun ending -> File.Exists(Path.Combine(directory, word + ending))) ->
            refuse $"is not on the PATH. For the file in this folder, put ./ before its name, or {interpreter}"
        | None when Regex.IsMatch(word, @"\A\w+=") ->
            let remedy = if isWindows then "set it before you start Groma" else "start with 'env'"
            refuse $"was not found. No shell is involved: to set a variable, {remedy}."
        | None when word.StartsWith '~' -> refuse "was not found. No shell is involved, so ~ is not expanded."
        | None -> refuse (if isPath then "was not found." else "was not found on the PATH.")

    /// Baselines pair studies by this name, so a program has it as it was typed, without the ending that Windows adds.
    let private nameOf (directory: string) (program: string) (arguments: string list) =
        let script =
            arguments
            |> List.tryFind (fun word -> SolverIdentity.isScript word && File.Exists(Path.Combine(directory, word)))

        let entryPoint =
            List.pairwise arguments
            |> List.tryFind (fun (option, word) ->
                List.contains option [ "-m"; "-batch"; "--eval" ] && Regex.IsMatch(word, @"\A[A-Za-z][\w.]*\z"))

        Text.oneLine (FileInfo(script |> Option.orElse (Option.map snd entryPoint) |> Option.defaultValue program).Name)

    /// A command that is to run in the given folder.
    let parseOn (platform: Text.Platform) (directory: string) (text: string) : SolverCommand =
        match ShellWords.split platform text with
        | _ when text.Contains '\000' -> Input.refuse "The solver's command holds a null character."
        | None -> Input.refuse $"The solver's command has a quote that is not closed: {Text.excerpt text}."
        | Some([] | "" :: _) ->
            Input.refuse $"The solver's command is empty. Give one such as '{Text.python} solver.py'."
        | Some(first :: arguments) ->
            let program = locate platform directory first
            let identity, isFullyHashed = SolverIdentity.compute variable directory program arguments

            { Text = text
              Words = first :: arguments
              Name = nameOf directory first arguments
              Identity = identity
              IsFullyHashed = isFullyHashed
              Timeout = None
              Program = program
              WorkingDirectory = directory
              Platform = platform }

    let parseIn (directory: string) (text: string) : SolverCommand = parseOn Text.platform directory text

    let parse (text: string) : SolverCommand = parseIn Environment.CurrentDirectory text

    /// Names a text file that lists IN, OUT, IN, OUT and so on, one path a line. Every solver gets it.
    let pairsVariable: string = "GROMA_PAIRS"

    /// Whether any word names a program that fits the pattern; `env` or `srun` may come before it.
    let runs (pattern: string) (command: SolverCommand) : bool =
        command.Words
        |> List.exists (fun word -> Regex.IsMatch(word, $@"(\A|[/\\])(?i:{pattern}(\.exe)?)\z"))

    /// The words after the program. `matlab -batch solver` and `octave --eval solver` can hand no arguments to
    /// solver.m, so they get none: it reads the file that getenv('GROMA_PAIRS') names.
    let arguments (command: SolverCommand) (files: string list) : string list =
        let takesCode (program: string, option: string) = runs program command && List.contains option command.Words
        let isFileless = List.exists takesCode [ "matlab", "-batch"; "octave(-cli)?", "--eval" ]
        command.Words.Tail @ (if isFileless then [] else files)
