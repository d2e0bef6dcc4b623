using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Groma.Solver;

/// <summary>
/// A count that some threads raise and others wait for. Unlike at a semaphore or a barrier, they stay awake for a while,
/// since waking one costs as much as a whole step on a small mesh.
/// </summary>
[StructLayout(LayoutKind.Explicit)]
internal sealed class SharedCount
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(5);

    [FieldOffset(0)]
    private readonly object bell = new();

    // On a cache line of their own.
    [FieldOffset(64)]
    private long count;

    [FieldOffset(72)]
    private int sleepers;

    [FieldOffset(136)]
    private readonly byte padding;

    // Both sides change their own number atomically before they read the other's, so no wake-up is lost.
    public void Add(long amount)
    {
        Interlocked.Add(ref count, amount);
        if (Volatile.Read(ref sleepers) == 0)
            return;
        lock (bell)
            Monitor.PulseAll(bell);
    }

    /// <summary>Returns the count once it is at least the target.</summary>
    [MethodImpl(AggressiveOptimization)]
    public long Await(long target)
    {
        long since = 0;
        // The spinner yields its core to any thread that needs it.
        for (SpinWait spinner = default; Volatile.Read(ref count) < target; spinner.SpinOnce(sleep1Threshold: -1))
        {
            if (since == 0)
                since = Stopwatch.GetTimestamp();
            else if (Stopwatch.GetElapsedTime(since) > Patience)
                Sleep(target);
        }

        return Volatile.Read(ref count);
    }

    private void Sleep(long target)
    {
        lock (bell)
        {
            Interlocked.Increment(ref sleepers);
            while (Volatile.Read(ref count) < target)
                Monitor.Wait(bell);
            Interlocked.Decrement(ref sleepers);
        }
    }
}
