namespace Groma.Solver;

/// <summary>
/// Zeroed doubles that start on a cache line and never move. The pointer is valid while the buffer is reachable.
/// </summary>
internal sealed unsafe class AlignedBuffer
{
    private const int CacheLine = 64;

    private readonly double[] storage;
    private readonly int offset;
    private readonly int length;

    public AlignedBuffer(int length)
    {
        this.length = length;
        storage = GC.AllocateArray<double>(length + CacheLine / sizeof(double), pinned: true);
        double* first = (double*)Unsafe.AsPointer(ref storage[0]);
        offset = (int)(-(long)first & (CacheLine - 1)) / sizeof(double);
        Start = first + offset;
    }

    public double* Start { get; }

    public Span<double> Values => storage.AsSpan(offset, length);

    public static AlignedBuffer[] Several(int count, int length) =>
        [.. Enumerable.Range(0, count).Select(_ => new AlignedBuffer(length))];

    public static int RoundUp(int value, int multiple) => (value + multiple - 1) / multiple * multiple;
}
