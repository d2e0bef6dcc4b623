/// A fixed workload, against which the time of a run is measured. It shares no code with the solver or the judge,
/// whose slowdown would otherwise cancel. Changing it makes every stored pace incomparable.
module internal Groma.Verification.FixedWorkload

open System
open System.Diagnostics
open System.Runtime.CompilerServices

/// Smooths an array back and forth. It is compiled once and fully, so that no sample times the compiler's tiers.
[<MethodImpl(MethodImplOptions.AggressiveOptimization ||| MethodImplOptions.NoInlining)>]
let private smooth (first: float[]) (second: float[]) =
    for sweep in 1..64 do
        let source = if sweep % 2 = 0 then first else second
        let target = if sweep % 2 = 0 then second else first

        for i in 1 .. source.Length - 2 do
            target.[i] <- 0.5 * source.[i] + 0.25 * (source.[i - 1] + source.[i + 1])

/// The best of several samples, each short enough to escape an interruption.
let private seconds () =
    let first, second = Array.create 16_384 1.0, Array.create 16_384 1.0

    List.min
        [ for _ in 1..8 ->
              let clock = Stopwatch.StartNew()
              smooth first second
              clock.Elapsed.TotalSeconds ]

/// Does some work, and says how fast the machine was meanwhile.
let around (work: unit -> 'T) : 'T * Pace =
    let before = seconds ()
    let clock, used = Stopwatch.StartNew(), Environment.CpuUsage.TotalTime
    let result = work ()
    let cores = (Environment.CpuUsage.TotalTime - used).TotalSeconds / clock.Elapsed.TotalSeconds
    result, {| SecondsBefore = before; SecondsAfter = seconds (); Cores = cores |}
