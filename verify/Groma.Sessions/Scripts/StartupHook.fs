namespace global

open System
open Groma.Sessions

/// `groma script` has the runtime call this before the interpreter starts, to watch a script that never calls Script
/// or does not compile. The runtime looks for these very names.
[<AbstractClass; Sealed>]
type internal StartupHook =
    /// The variable that lists the hooks.
    static member Variable: string = "DOTNET_STARTUP_HOOKS"

    static member Initialize() : unit =
        WarmStart.start "interpreter"

        // The programs that a script starts must not inherit the hook.
        let others =
            (string (Environment.GetEnvironmentVariable StartupHook.Variable)).Split IO.Path.PathSeparator
            |> Array.except [ typeof<StartupHook>.Assembly.Location ]

        Environment.SetEnvironmentVariable(StartupHook.Variable, String.Join(IO.Path.PathSeparator, others))
        let errors = new IO.StreamWriter(Console.OpenStandardError(), Text.UTF8Encoding false, AutoFlush = true)
        // fsharplint:disable-next-line RedundantNewKeyword
        let filter = new ErrorFilter(errors)
        Console.SetError filter

        // The interpreter has one exit code for every error.
        AppDomain.CurrentDomain.ProcessExit.Add(fun _ ->
            if lock Console.Error filter.Finish && Environment.ExitCode <> Exit.passed then
                Environment.ExitCode <- Exit.badInput)

        Signals.leaveSecondToParent ()
        ScriptExit.watch ()
