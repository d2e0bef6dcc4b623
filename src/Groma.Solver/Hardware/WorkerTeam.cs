using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Groma.Solver;

/// <summary>Work on the items from <paramref name="first"/> up to <paramref name="end"/>.</summary>
internal delegate void RangeWork(int worker, int first, int end);

/// <summary>
/// Threads that share out a range. Unlike <see cref="Parallel"/>, a call allocates nothing; and unlike at a
/// <see cref="Barrier"/>, they stay awake between calls, since waking one costs as much as a step at N = 256.
/// </summary>
internal sealed class WorkerTeam : IDisposable
{
    // With fewer rows than this, a thread's share takes less time than handing it over.
    private const int RowsPerThread = 48;

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(1);

    private readonly Thread[] helpers;
    private readonly object bell = new();
    private RangeWork? work;
    private Exception? failure;
    private int count;
    private int sleepers;
    private long started;
    private long finished;

    public WorkerTeam(int size)
    {
        Size = size;
        helpers = [.. Enumerable.Range(1, size - 1).Select(worker => new Thread(() => Serve(worker)) { IsBackground = true })];
        foreach (Thread helper in helpers)
            helper.Start();
    }

    /// <summary>The calling thread alone; any number of callers may use it at once.</summary>
    public static WorkerTeam Solo { get; } = new(1);

    public int Size { get; }

    /// <summary>How many of so many threads are worth using on an N×N mesh.</summary>
    public static int SizeFor(int n, int threads) => Math.Clamp(n / RowsPerThread, 1, threads);

    public void Share(int items, RangeWork job)
    {
        if (Size == 1)
        {
            job(0, 0, items);
            return;
        }

        (work, count, failure) = (job, items, null);
        Signal(ref started);
        DoShare(0, job);
        Await(ref finished, started * helpers.Length);
        if (failure is not null)
            ExceptionDispatchInfo.Throw(failure);
    }

    public void Dispose()
    {
        work = null;
        Signal(ref started);
        foreach (Thread helper in helpers)
            helper.Join();
    }

    private void Serve(int worker)
    {
        for (long round = 1; ; round++)
        {
            Await(ref started, round);
            if (work is not { } job)
                return;
            DoShare(worker, job);
            Signal(ref finished);
        }
    }

    private void DoShare(int worker, RangeWork job)
    {
        try
        {
            job(worker, count * worker / Size, count * (worker + 1) / Size);
        }
        catch (Exception error)
        {
            failure = error;
        }
    }

    // Both sides change their own counter atomically before they read the other's, so no wake-up is lost.
    private void Signal(ref long counter)
    {
        Interlocked.Increment(ref counter);
        if (Volatile.Read(ref sleepers) == 0)
            return;
        lock (bell)
            Monitor.PulseAll(bell);
    }

    private void Await(ref long counter, long target)
    {
        long since = Stopwatch.GetTimestamp();
        // The spinner yields its core to any thread that needs it.
        for (SpinWait spinner = default; Stopwatch.GetElapsedTime(since) < Patience; spinner.SpinOnce(sleep1Threshold: -1))
        {
            if (Volatile.Read(ref counter) >= target)
                return;
        }

        lock (bell)
        {
            Interlocked.Increment(ref sleepers);
            while (Volatile.Read(ref counter) < target)
                Monitor.Wait(bell);
            Interlocked.Decrement(ref sleepers);
        }
    }
}
