using System.Runtime.ExceptionServices;

namespace Groma.Solver;

/// <summary>Work on the items from <paramref name="first"/> up to <paramref name="end"/>. A worker may get any number of ranges.</summary>
internal delegate void RangeWork(int worker, int first, int end);

/// <summary>
/// Threads that share out a range, and allocate nothing. Each starts on the same part in every call, which is in its
/// cache, and then takes from the ends of the others' parts. So a slow or sleeping thread holds nobody up.
/// </summary>
internal sealed class WorkerTeam : IDisposable
{
    // With fewer rows than this, a thread's share takes less time than handing it over.
    private const int RowsPerThread = 48;

    // Keeps the workers' parts on different cache lines.
    private const int Apart = 16;

    private readonly Thread[] helpers;
    private readonly SharedCount calls = new(), finished = new();

    // What is left of each part: its first item in the upper half of a word, and its end in the lower.
    private readonly long[] parts;
    private RangeWork? work;
    private Exception? failure;
    private int smallestRange;
    private long handedOut;
    private volatile bool isDisposed;

    public WorkerTeam(int size)
    {
        Size = size;
        parts = new long[(size + 1) * Apart];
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

        (work, failure, smallestRange) = (job, null, items / (16 * Size) + 1);
        for (int worker = 0; worker < Size; worker++)
            Volatile.Write(ref Part(worker), Range(items * worker / Size, items * (worker + 1) / Size));
        calls.Add(1);
        WorkOff(0);
        finished.Await(handedOut += items);
        if (failure is not null)
            ExceptionDispatchInfo.Throw(failure);
    }

    public void Dispose()
    {
        isDisposed = true;
        calls.Add(1);
        foreach (Thread helper in helpers)
            helper.Join();
    }

    private static long Range(int first, int end) => (long)first << 32 | (uint)end;

    private ref long Part(int worker) => ref parts[(worker + 1) * Apart];

    private void Serve(int worker)
    {
        for (long seen = calls.Await(1); !isDisposed; seen = calls.Await(seen + 1))
            WorkOff(worker);
    }

    [MethodImpl(AggressiveOptimization)]
    private void WorkOff(int worker)
    {
        int done = 0;
        for (int turn = 0; turn < Size; turn++)
        {
            while (Take(ref Part((worker + turn) % Size), isOwn: turn == 0) is (int first, int end))
            {
                try
                {
                    // Read only now: a call cannot end while one of its ranges is taken.
                    work!(worker, first, end);
                }
                catch (Exception error)
                {
                    failure = error;
                }

                done += end - first;
            }
        }

        if (done > 0)
            finished.Add(done);
    }

    /// <summary>Three quarters from the start of one's own part, or half from the end of another's.</summary>
    private (int First, int End)? Take(ref long part, bool isOwn)
    {
        while (true)
        {
            long left = Volatile.Read(ref part);
            int first = (int)(left >> 32), end = (int)left, length = end - first;
            if (length == 0)
                return null;
            int count = Math.Min(length, Math.Max(smallestRange, isOwn ? length * 3 / 4 : length / 2));
            if (Interlocked.CompareExchange(ref part, isOwn ? Range(first + count, end) : Range(first, end - count), left) == left)
                return isOwn ? (first, first + count) : (end - count, end);
        }
    }
}
