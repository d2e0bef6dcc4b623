namespace Groma.Solver;

/// <summary>Work on the items from <paramref name="first"/> up to <paramref name="end"/>. It must not throw.</summary>
internal delegate void RangeWork(int worker, int first, int end);

/// <summary>Threads that share out a range. Unlike <see cref="Parallel"/>, a call allocates nothing.</summary>
internal sealed class WorkerTeam : IDisposable
{
    private readonly Barrier barrier;
    private readonly Thread[] helpers;
    private RangeWork? work;
    private int count;
    private bool disposed;

    public WorkerTeam(int size)
    {
        Size = size;
        barrier = new Barrier(size);
        helpers = [.. Enumerable.Range(1, size - 1).Select(worker => new Thread(() => Serve(worker)) { IsBackground = true })];
        foreach (Thread helper in helpers)
            helper.Start();
    }

    public int Size { get; }

    public void Share(int items, RangeWork job)
    {
        if (Size == 1)
        {
            job(0, 0, items);
            return;
        }

        (work, count) = (job, items);
        barrier.SignalAndWait();
        DoShare(0, job);
    }

    public void Dispose()
    {
        if (disposed)
            return;
        (disposed, work) = (true, null);
        barrier.SignalAndWait();
        foreach (Thread helper in helpers)
            helper.Join();
        barrier.Dispose();
    }

    private void Serve(int worker)
    {
        barrier.SignalAndWait();
        while (work is { } job)
        {
            DoShare(worker, job);
            barrier.SignalAndWait();
        }
    }

    private void DoShare(int worker, RangeWork job)
    {
        job(worker, count * worker / Size, count * (worker + 1) / Size);
        barrier.SignalAndWait();
    }
}
