/// Runs a script with the F# compiler that the tool carries. A script ends its process, so this is a child of groma.
module internal Groma.Cli.Interpreter

open System
open System.IO
open System.Text.RegularExpressions
open FSharp.Compiler.Interactive.Shell
open Groma.Sessions
open Groma.Verification

/// The first argument of such a child. Then come the handle of its lifeline, `now` or `later`, the script, and its options.
let command: string = "[interpret]"

/// With `later`, the child gets ready and waits for a byte on its lifeline.
let now, later = "now", "later"

/// What every script can use. They lie in the tool's folder.
let libraries: string list =
    [ "Groma.Solver"; "Groma.Verification"; "Groma.Reports"; "MathNet.Numerics"; "Expecto"; "FsCheck" ]

/// What the compiler says, one message at a time; what the script prints does not pass here. The compiler has one exit
/// code for every error, and its other ways to run a script lose the warnings, or all that follows a `;;`.
[<Sealed>]
type Messages(target: TextWriter) =
    inherit TextWriter()

    let refusal = $"{typeof<InputException>.FullName}: "
    let mutable wasRefused = false
    let mutable didNotCompile = false

    member _.SawBadInput: bool = wasRefused || didNotCompile

    override _.Encoding = target.Encoding

    override _.Write(message: string | null) =
        let text = string message

        if text.StartsWith(refusal, StringComparison.Ordinal) then
            wasRefused <- true
            target.WriteLine("groma: " + text.Substring(refusal.Length).Split('\n').[0].TrimEnd())
        elif not wasRefused then
            didNotCompile <- didNotCompile || Regex.IsMatch(text, @"\berror FS\d{4}:")
            target.Write text

    override this.Write(letter: char) = this.Write(string letter)

    override this.Write(letters: char[], index: int, count: int) = this.Write(String(letters, index, count))

let private create (messages: TextWriter) (script: string) (arguments: string list) =
    let words = [| "fsi"; "--define:GROMA"; "--consolecolors-"; script; "--"; yield! arguments |]

    let host = FsiEvaluationSession.GetDefaultConfiguration(Settings.fsi, useFsiAuxLib = false)
    FsiEvaluationSession.Create(host, words, Console.In, Console.Out, messages)

/// The libraries' own dependencies must be found as they are imported. If a script's #I reveals them later, the compiler
/// imports them while it holds its import lock, and waits for itself. Its option --lib would split the folder at commas.
let private references =
    let literal (path: string) = "@\"" + path.Replace("\"", "\"\"") + "\""

    [ $"#I {literal AppContext.BaseDirectory}"
      for library in "Groma.Cli" :: libraries do
          let path = Path.Combine(AppContext.BaseDirectory, library + ".dll")
          $"#r {literal path}" ]
    |> String.concat "\n"

/// Code that does nothing, and makes the compiler read what most scripts use.
let private rehearsal =
    """let _ = fun () ->
    [ Groma.Verification.Study.ofCase Groma.Verification.Catalogue.all { Groma.Verification.Cases.blank with N = 8 } ]
    |> List.map (fun study -> sprintf "%A" (study, 1.0 / 2.0))"""

let run (lifeline: string) (start: string) (script: string) (arguments: string list) : int =
    let awaitGo = Lifeline.hold lifeline

    // Without an SDK a script may name any culture, but reads and writes numbers alike on every machine.
    if not Dotnet.runsOnSdk then
        Globalization.CultureInfo.DefaultThreadCurrentCulture <- Globalization.CultureInfo.InvariantCulture

    // The compiler blocks threads of the pool while it imports libraries. On few cores, it would wait seconds for more.
    let workers, ports = Threading.ThreadPool.GetMinThreads()
    Threading.ThreadPool.SetMinThreads(max workers 32, ports) |> ignore
    let messages = new Messages(Console.Error)
    let session = create messages script arguments
    session.EvalInteraction references

    if start = later then
        session.EvalInteractionNonThrowing rehearsal |> ignore
        awaitGo ()

    AppDomain.CurrentDomain.ProcessExit.Add(fun _ ->
        if messages.SawBadInput && Environment.ExitCode <> Exit.passed then
            Environment.ExitCode <- Exit.badInput)

    Signals.leaveSecondToParent ()
    ScriptExit.watch ()
    session.Run()
    // The compiler exits by itself at the end of a script.
    Exit.failed
