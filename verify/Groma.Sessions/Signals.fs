/// The first SIGINT or SIGTERM asks for a checkpoint and a stop; a second ends the process at once.
module internal Groma.Sessions.Signals

open System.Runtime.InteropServices
open System.Threading

let mutable private hasParent = false
let mutable private wasSignalled = false

/// `groma script` passes signals on, so one that is sent to both processes arrives here twice. It does the counting.
let leaveSecondToParent () : unit = hasParent <- true

let isSupervised () : bool = hasParent

/// Whether `groma script` waits for this process to end, after a signal.
let isEnding () : bool = hasParent && wasSignalled

let untilSignalled (work: CancellationToken -> 'T) : 'T =
    let stop = new CancellationTokenSource()

    let listen (signal: PosixSignal) =
        PosixSignalRegistration.Create(
            signal,
            fun context ->
                context.Cancel <- hasParent || not stop.IsCancellationRequested
                wasSignalled <- true
                stop.Cancel()
        )

    use _interrupt = listen PosixSignal.SIGINT
    use _terminate = listen PosixSignal.SIGTERM
    work stop.Token
