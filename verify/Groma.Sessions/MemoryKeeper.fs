/// Keeps garbage from taking a run past the memory that was announced. Left to itself, the collector lets large arrays
/// pile up to several times what is in use.
module internal Groma.Sessions.MemoryKeeper

open System
open System.Threading

/// Collects whenever the heap has grown past half the bound. It is no limit: what is really in use may outgrow it.
let during (bound: float) (work: unit -> 'T) : 'T =
    use isDone = new ManualResetEventSlim()

    let watch () =
        let mutable threshold = bound / 2.0

        while not (isDone.Wait 20) do
            if float (GC.GetTotalMemory false) > threshold then
                GC.Collect()
                threshold <- max (bound / 2.0) (1.25 * float (GC.GetTotalMemory false))

    let keeper = Thread(watch, IsBackground = true)
    keeper.Start()

    try
        work ()
    finally
        isDone.Set()
        keeper.Join()
