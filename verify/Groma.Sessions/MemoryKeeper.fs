/// Keeps garbage from taking a run past the memory that was announced. Left to itself, the collector lets large arrays
/// pile up to several times what is in use.
module internal Groma.Sessions.MemoryKeeper

open System
open System.Threading

/// Collects whenever the heap has grown by half the forecast. It is no limit: what is really in use may outgrow it.
let during (forecast: float) (work: unit -> 'T) : 'T =
    let allowed = float (GC.GetTotalMemory false) + forecast / 2.0
    use isDone = new ManualResetEventSlim()

    let watch () =
        let mutable threshold = allowed

        while not (isDone.Wait 20) do
            if float (GC.GetTotalMemory false) > threshold then
                GC.Collect()
                threshold <- max allowed (1.25 * float (GC.GetTotalMemory false))

    let keeper = Thread(watch, IsBackground = true)
    keeper.Start()

    try
        work ()
    finally
        isDone.Set()
        keeper.Join()
